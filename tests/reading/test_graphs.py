"""An rdflib Graph or Dataset, and the named graphs of an RDF file, as the input."""

import pytest
import rdflib
from rdflib import RDFS, BNode, Literal, URIRef

import railml_rdf
from railml_rdf.rdf.namespaces import RAIL
from tests.support.commands import run
from tests.support.every_command import results
from tests.support.graphs import BASE, PREFIXES, parse, triples
from tests.support.inputs import ROOT, example

WEEKS = [ROOT / "examples" / f"station-v{number}.xml" for number in (1, 2)]


@pytest.fixture(scope="module")
def expected():
    return results(example(), base=BASE)


@pytest.fixture
def graph():
    return railml_rdf.to_graph(example(), base=BASE)


def in_dataset(graph, name):
    dataset = rdflib.Dataset()
    dataset.graph(URIRef(name)).__iadd__(graph)
    return dataset


@pytest.mark.parametrize("kind", ["graph", "dataset"])
def test_every_function_gives_what_it_gives_for_the_xml(graph, expected, kind):
    source, before = graph if kind == "graph" else in_dataset(graph, "urn:g"), set(graph)
    assert results(source, base=BASE) == expected
    assert not railml_rdf.diff(example(), source)
    assert set(graph) == before


def test_two_graphs_are_compared_or_read_together():
    old, new = map(railml_rdf.to_graph, WEEKS)
    assert railml_rdf.diff(old, new).counts["changed"] == 3
    assert railml_rdf.validate([old, example(), new]).files == (
        "<graph-1>",
        str(example()),
        "<graph-2>",
    )
    assert len(railml_rdf.convert([example(), old]).documents) == 2


def test_shapes_may_be_a_graph(graph):
    turtle = (
        "<urn:s> sh:targetClass rail:HeadRamp ; sh:property [ sh:path rail:x ; sh:minCount 1 ] ."
    )
    shapes = rdflib.Graph().parse(data=PREFIXES + turtle)
    assert [each.id for each in railml_rdf.validate(graph, shapes=shapes).findings] == ["bs_ramp"]


def test_a_graph_is_loaded_under_its_name_or_else_its_base(graph, tmp_path):
    def names(source, **options):
        return list(
            railml_rdf.load(source, store=tmp_path / "store", validate=False, **options).graphs
        )

    assert names(railml_rdf.to_graph(example())) == names(example())
    assert names(graph) == [BASE]
    assert names(in_dataset(graph, "urn:g")) == ["urn:g"]
    assert names(graph, graph="urn:own") == ["urn:own"]


def test_any_text_and_blank_node_stays_as_it_is(graph):
    texts = {
        Literal('a "b" \\u0022 .\n<c> _:d .'),
        Literal("x", lang="de"),
        Literal("x", lang="en"),
    }
    for text in texts:
        graph.add((BNode("no label at all"), RDFS.comment, text))
    found = list(railml_rdf.to_graph(graph).subject_objects(RDFS.comment))
    assert ({text for _, text in found}, len({node for node, _ in found})) == (texts, 1)


@pytest.mark.parametrize(
    "triple",
    [
        (URIRef("b7"), RDFS.label, Literal("x")),
        (URIRef(BASE + "b 7"), RDFS.label, Literal("x")),
        (Literal("b7"), RDFS.label, Literal("x")),
        (URIRef(BASE + "b7"), RDFS.label, Literal("\ud800")),
        (URIRef(BASE + "b7"), RDFS.label, rdflib.Variable("x")),
    ],
    ids=["relative", "space", "literal", "surrogate", "variable"],
)
def test_what_is_no_rdf_is_refused_by_its_triple(graph, triple):
    with pytest.raises(railml_rdf.InputError, match=r"<graph>: .*b ?7.* is not valid RDF"):
        railml_rdf.validate(graph.add(triple))


def test_what_is_no_network_is_refused(graph):
    with pytest.raises(railml_rdf.InputError, match="the graph is empty"):
        railml_rdf.validate(rdflib.Graph())
    with pytest.raises(railml_rdf.InputError, match="railML 3 already"):
        railml_rdf.upgrade(graph)
    with pytest.raises(railml_rdf.RailMLError, match="this int holds none"):
        railml_rdf.validate(7)


def test_graph_chooses_a_revision_in_a_file_or_a_dataset(tmp_path, caplog):
    text = "".join(railml_rdf.convert(week, base=BASE, format="nq").text for week in WEEKS)
    (file := tmp_path / "weeks.nq").write_text(text, encoding="utf-8")
    for source in file, rdflib.Dataset().parse(file):
        caplog.clear()
        for week in WEEKS:
            chosen = railml_rdf.query("places", source, graph=f"{BASE}graph/{week.stem}")
            assert list(chosen) == list(railml_rdf.query("places", week, base=BASE))
        assert not caplog.text
        railml_rdf.query("places", source)
        assert "hold the same ids" in caplog.text and "--graph" in caplog.text
    assert (
        f"no graph <urn:g>; it has <{BASE}graph/station-v1>"
        in run("validate", file, "--graph", "urn:g").stderr
    )
    assert "this is railML" in run("validate", example(), "--graph", "urn:g").stderr


@pytest.fixture
def revisions():
    dataset = rdflib.Dataset()
    for week in WEEKS:
        dataset.graph(URIRef(f"urn:{week.stem}")).__iadd__(railml_rdf.to_graph(week, base=BASE))
    dataset.add((URIRef("urn:note"), RDFS.comment, Literal("about both")))
    return dataset


def test_revisions_are_loaded_as_if_one_by_one(revisions, tmp_path):
    railml_rdf.load(revisions, store=tmp_path / "store", validate=False)
    for week in WEEKS:
        graph = revisions.graph(URIRef(f"urn:{week.stem}"))
        stored = railml_rdf.query("routes", store=tmp_path / "store", graph=graph)
        expected = railml_rdf.query("routes", week, base=BASE)
        assert list(stored) == list(expected)


@pytest.mark.parametrize(
    "function", ["validate", "convert", "to_graph", "export_geojson", "export_railml"]
)
def test_revisions_are_never_taken_for_one_network(revisions, function):
    graphs = [railml_rdf.to_graph(week, base=BASE) for week in WEEKS]
    for source in revisions, revisions.serialize(format="nquads").encode(), graphs:
        with pytest.raises(railml_rdf.InputError, match="as two revisions of one network do"):
            getattr(railml_rdf, function)(source)


def test_convert_takes_one_revision_out(revisions):
    text = railml_rdf.convert(revisions, graph="urn:station-v2").text
    assert parse(text) == triples(WEEKS[1])


def test_revisions_without_names_cannot_be_queried_together():
    with pytest.raises(railml_rdf.InputError, match=f"two graphs that are named <{BASE}>"):
        railml_rdf.query("routes", [railml_rdf.to_graph(week, base=BASE) for week in WEEKS])


@pytest.mark.parametrize(("number", "datatype"), [(190, "integer"), (190.5, "double")])
def test_a_number_of_pythons_is_told_its_datatype(graph, number, datatype):
    graph.set((URIRef(BASE + "bs_ramp_loc"), URIRef(RAIL + "pos"), Literal(number)))
    (finding,) = (f for f in railml_rdf.validate(graph).findings if f.severity == "error")
    assert finding.message.endswith(
        f"as xsd:{datatype}, but must be a decimal number as xsd:decimal"
    )
