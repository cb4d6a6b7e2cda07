"""What follows from the stated triples is worked out again, whatever an edit has left behind."""

import random
import re
from decimal import Decimal

import pytest
import rdflib
from hypothesis import assume, given
from hypothesis import strategies as st
from rdflib import RDFS, Literal, Namespace

import railml_rdf
from tests.support.graphs import BASE, PREFIXES, outline, parse, triples
from tests.support.inputs import ALL_CORPUS_FILES, MESSY, VERSIONS, document, example
from tests.support.random_documents import random_document, written
from tests.support.reasoning import LIFT, RAIL

NET = Namespace(BASE)
XML = example().read_text(encoding="utf-8")
# Edits of the XML, each of a text that no derived triple has in the same form.
EDITS = {
    "a position": ('applicationDirection="normal" pos="200"', 'applicationDirection="normal" pos="40"'),
    "a name": ('name="Rampe Süd"', 'name="Rampe Nord"'),
    "a language": ('name="Timber siding" language="en"', 'name="Timber siding" language="EN-gb"'),
    "a new name": ('<isValid from="2026-04-01"', '<name name="Holz" language="de"/><isValid from="2026-04-01"'),
    "a type": ('type="headRamp"', 'type="fixedBufferStop"'),
    "no type": (' type="headRamp"', ""),
    "a point": ("54.409856 10.234160", "54.5 10.25"),
    "a faulty point": ("54.409856 10.234160", "north east"),
    "a line": ("54.410000 10.230786 54.410108 10.235393", "54.41 10.230786 54.42 10.24"),
    "a coordinate": ('x="10.233529"', 'x="10.3"'),
    "swapped axes": ('x="10.233529" y="54.409712"', 'x="54.409712" y="10.233529"'),
    "no coordinate": ('<geometricCoordinate positioningSystemRef="wgs84" x="10.233529" y="54.409712"/>', ""),
    "a system": (re.search(r'crsDefinition="[^"]*"', XML)[0], 'crsDefinition="epsg:4258"'),
}  # fmt: skip
FOLLOWING = re.compile(r"geosparql#|#label> |vocab#(HeadRamp|FixedBufferStop)>")


def again(rdf, **options):
    return parse(railml_rdf.convert(rdf, format="nt", **options).text, "nt")


def as_text(statements):
    return "".join(sorted(f"{triple} .\n" for triple in statements)).encode()


def with_stale_triples(new_xml):
    """The triples that the new XML states, with all that followed from the old one."""

    def split(xml):
        every, stated = triples(xml.encode()), triples(xml.encode(), places=False)
        own = {triple for triple in stated if not FOLLOWING.search(str(triple))}
        return own, every - own

    return split(new_xml)[0] | split(XML)[1]


def edited(names):
    xml = XML
    for old, new in map(EDITS.get, names):
        xml = xml.replace(old, new, 1)
    assert xml != XML
    return xml


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_gives_what_the_edited_xml_gives(name):
    xml = edited([name])
    stale, expected = with_stale_triples(xml), triples(xml.encode())
    assert stale != expected
    assert again(as_text(stale)) == expected


@pytest.mark.parametrize("seed", range(6))
def test_several_edits_at_once(seed):
    xml = edited(random.Random(seed).sample(sorted(EDITS), 5))
    assert again(as_text(with_stale_triples(xml))) == triples(xml.encode())


def assert_unchanged(source, caplog, **options):
    before = triples(source, **options)
    caplog.clear()
    assert again(as_text(before)) == before
    assert not caplog.text


@pytest.mark.parametrize("source", [*map(example, VERSIONS), MESSY], ids=lambda path: path.name)
@pytest.mark.parametrize("order", ["declared", "lat-lon"])
def test_unedited_rdf_stays_as_it_is(source, order, caplog):
    assert_unchanged(source, caplog, axis_order=order)


@pytest.mark.slow
@pytest.mark.parametrize("name", ALL_CORPUS_FILES)
def test_the_corpus_stays_as_it_is(corpus, name, caplog):
    assert_unchanged(corpus / name, caplog)


@given(st.integers(0, 10**9))
def test_the_labels_and_geometry_of_random_documents_stay_as_they_are(seed):
    root = random_document(random.Random(seed))
    # In triples, a <name> in a <name> cannot be told from the attribute.
    assume(root.find(".//{*}name/{*}name") is None)
    before = triples(written(root), places=False)
    assert again(as_text(before), places=False) == before


@pytest.fixture
def graph():
    return railml_rdf.to_graph(example(), base=BASE)


def ramp(source, query="places"):
    return next(row for row in railml_rdf.query(query, source) if row[0] == NET.bs_ramp)


def test_a_query_sees_an_edited_position(graph, tmp_path):
    graph.set((NET.bs_ramp_loc, RAIL.pos, Literal(Decimal(40))))
    graph.serialize(file := tmp_path / "edited.nt", format="nt", encoding="utf-8")
    for source in graph, file:
        assert float(ramp(source).offset) == float(ramp(source, "buffer-stops").pos) == 40


def test_an_edit_in_the_default_graph_of_a_dataset_counts():
    dataset = rdflib.Dataset()
    both = railml_rdf.convert([example(), example("3.3")], format="nq").text
    dataset.parse(
        data=both.replace("https://example.org/railml/terminus-3.2/", BASE), format="nquads"
    )
    dataset.set((NET.bs_ramp_loc, RAIL.pos, Literal(Decimal(40))))
    assert len(dataset.default_graph) == 1
    assert float(ramp(dataset).offset) == 40


def test_a_label_of_the_users_own_is_kept_and_named(graph, caplog):
    graph.add(own := (NET.bs_ramp, RDFS.label, Literal("Laderampe", lang="de")))
    assert own in railml_rdf.to_graph(graph)
    assert 'bufferStop "bs_ramp": its label "Laderampe" is that of no name' in caplog.text


def test_blank_children_give_a_label_and_a_warning_in_place_of_a_place(graph, caplog):
    new = "<new> a rail:BufferStop ; rail:id 'new' ; rail:nameNode [ rail:name 'New' ] ; rail:spotLocation [ rail:pos 1.0 ] ."
    graph.parse(data=f"{PREFIXES} @base <{BASE}> . {new}")
    assert railml_rdf.to_graph(graph).value(NET.new, RDFS.label) == Literal("New")
    assert '"new": its <spotLocation> needs an IRI and the class rail:SpotLocation' in caplog.text


def test_a_geometry_of_the_users_own_is_kept(graph):
    geo = rdflib.namespace.GEO
    own = {
        (NET.bs_platform1, geo.hasGeometry, NET["bs_platform1/geometry"]),
        (NET["bs_platform1/geometry"], geo.asWKT, Literal("POINT(1 2)", datatype=geo.wktLiteral)),
    }
    graph += own
    assert own <= set(railml_rdf.to_graph(graph))


def test_a_line_of_single_positions_keeps_its_order(caplog):
    positions = "".join(f"<gml:pos>{north} 10</gml:pos>" for north in (54, 52, 53))
    shape = f'<gmlLocations><lineString srsName="epsg:4326">{positions}</lineString></gmlLocations>'
    gml = 'xmlns:gml="https://www.railml.org/schemas/3.2/gml"'
    source = document(f'<track id="t">{shape}</track>', attributes=gml)
    assert_unchanged(source, caplog)
    moved = as_text(triples(source)).replace(b'#pos> "52 10"', b'#pos> "51 10"')
    assert b"LINESTRING(54 10, 52 10, 53 10)" in as_text(again(moved))
    assert "unlike one gml:posList, so its geometry is kept as given" in caplog.text


def test_the_first_release_did_not_record_the_axis_order():
    stated = triples(example(), axis_order="lon-lat", places=False)
    old = {t for t in stated - outline(stated) if "#axisOrder" not in t.predicate.value}
    assert again(as_text(old), places=False) == old


def test_a_part_without_its_root_keeps_them_and_says_so(graph, caplog):
    graph.remove((NET["railML/1"], None, None))
    assert set(railml_rdf.to_graph(graph)) == set(graph)
    assert re.search(r"<graph>: warning: .*lacks its .*root.* \d+ derived triples", caplog.text)


def test_a_file_apart_from_its_topology_keeps_them_and_says_so(tmp_path, caplog):
    spot = '<spotLocation id="{0}_at" netElementRef="n" {1}/>'
    stops = "".join(
        f'<bufferStop id="{name}">{spot.format(name, at)}</bufferStop>'
        for name, at in [("a", 'intrinsicCoord="0.5"'), ("b", 'pos="93"')]
    )
    for name, body in ("track", '<netElement id="n" length="100"/>'), ("stops", stops):
        (tmp_path / f"{name}.xml").write_bytes(document(body))
    both = railml_rdf.convert(sorted(tmp_path.iterdir()), base=BASE, format="nq").text
    part = "".join(line for line in both.splitlines(True) if line.endswith("graph/stops> .\n"))
    edited = re.sub(r'#pos> "93"', '#pos> "40"', part).encode()
    for source in edited, railml_rdf.to_graph(edited):
        caplog.clear()
        assert [float(row.offset) for row in railml_rdf.query("places", source)] == [50, 40]
        assert 'refers to 1 element of other files, such as "n"' in caplog.text


def test_a_reference_that_never_led_anywhere_keeps_nothing(tmp_path, caplog):
    stop = (
        '<bufferStop id="{0}"><spotLocation id="{0}_at" netElementRef="{1}" pos="9"/></bufferStop>'
    )
    (tmp_path / "a.xml").write_bytes(document(stop.format("a", "none")))
    (tmp_path / "b.xml").write_bytes(
        document('<netElement id="n" length="10"/>' + stop.format("b", "n"))
    )
    both = railml_rdf.convert(sorted(tmp_path.iterdir()), base=BASE, format="nq").text
    edited = re.sub(r"<[^>]*b_at> <[^>]*#pos> .*\n", "", both).encode()
    assert [row.offset for row in railml_rdf.query("places", edited)][1] is None
    assert not caplog.text


def test_what_depended_on_a_removed_element_goes(graph, caplog):
    graph.remove((NET.ne_ramp, None, None))
    assert (NET.bs_ramp_loc, LIFT.fraction, None) not in railml_rdf.to_graph(graph)
    assert not caplog.text


def test_without_places_rdf_gives_what_its_xml_gives():
    options = {"places": False, "axis_order": "lat-lon"}
    rdf = as_text(triples(example(), axis_order="lat-lon"))
    assert again(rdf, places=False) == triples(example(), **options)
