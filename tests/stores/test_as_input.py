"""The embedded store and real endpoints in the place of a file."""

import hashlib
import re
from contextlib import closing
from datetime import UTC, datetime
from importlib.metadata import version

import pyoxigraph
import pytest

import railml_rdf
from benchmarks.generate import network
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.stores import http
from tests.support.commands import run
from tests.support.every_command import findings, results
from tests.support.graphs import BASE, PREFIXES
from tests.support.inputs import ALL_CORPUS_FILES, MESSY, ROOT, document, example
from tests.support.proxy import Backdoor, proxying

WEEKS = [ROOT / "examples" / f"station-v{number}.xml" for number in (1, 2)]
STOP = '<bufferStop id="stop"><spotLocation id="at" netElementRef="n" intrinsicCoord="1"/></bufferStop>'


@pytest.fixture(params=["folder", "oxigraph", "virtuoso"])
def where(request, tmp_path, monkeypatch, own_base):
    """A store. Those on a server are shared, so the graphs under `own_base` go again."""
    monkeypatch.setenv("RAILML_RDF_USER", "dba")
    monkeypatch.setenv("RAILML_RDF_PASSWORD", "dba")
    if request.param == "folder":
        yield {"store": tmp_path / "store"}
        return
    yield {"endpoint": (address := request.getfixturevalue(request.param))}
    with closing(Backdoor(address)) as backdoor:
        for graph in backdoor.column(
            f"SELECT DISTINCT ?x {{ GRAPH ?x {{ ?s a <{RAIL}RailML> }} }}"
        ):
            if graph.startswith(own_base):
                backdoor.set(graph, b"")


def flags(where):
    return [word for name, value in where.items() for word in (f"--{name}", value)]


def loaded(source, where, base, **options):
    (graph,) = railml_rdf.load(source, base=base, **{"validate": False, **options}, **where).graphs
    return graph


def test_every_function_gives_what_it_gives_for_the_xml(where, own_base):
    graph = loaded(example(), where, own_base)
    assert results(graph=graph, **where) == results(example(), base=own_base) | {
        "era": results(railml_rdf.to_graph(example(), base=own_base))["era"]
    }
    assert not railml_rdf.diff(graph, example(), **where)


def test_a_graph_of_more_than_ten_thousand_triples_is_read_whole(where, own_base):
    xml = "".join(network(13)).encode()
    graph = loaded(xml, where, own_base)
    (expected,) = railml_rdf.convert(xml, base=own_base).documents
    assert expected.triples > 20_000
    assert railml_rdf.convert(graph=graph, **where).documents[0].triples == expected.triples
    assert not railml_rdf.diff(graph, xml, **where)


def assert_same_findings(source, where, base):
    graph = loaded(source, where, base)
    assert findings(graph=graph, **where) == findings(railml_rdf.to_graph(source, base=base))


def test_a_faulty_file_has_the_same_findings(where, own_base):
    assert_same_findings(MESSY, where, own_base)


@pytest.mark.slow
@pytest.mark.parametrize("name", ALL_CORPUS_FILES[1:])
def test_the_corpus_has_the_same_findings(where, own_base, corpus, name):
    assert_same_findings(corpus / name, where, own_base)


def test_an_address_for_queries_is_enough(endpoint, own_base, monkeypatch):
    graph = loaded(example(), {"endpoint": endpoint}, own_base)
    monkeypatch.delenv("RAILML_RDF_USER")
    address = re.sub("-graph-crud-auth$", "", endpoint).replace("/store", "/query")
    assert railml_rdf.validate(endpoint=address, graph=graph).conforms


@pytest.mark.parametrize("cut", ["CONSTRUCT", "SELECT DISTINCT ?g ?root"])
def test_an_endpoint_that_cuts_its_answer_is_an_error(
    oxigraph, own_base, cut, tmp_path, monkeypatch
):
    """A proxy gives the store a limit, of which the answer shows no sign."""
    monkeypatch.setattr(http, "RETRY_DELAYS", ())
    graph = loaded(example(), {"endpoint": oxigraph}, own_base)
    loaded(document(""), {"endpoint": oxigraph}, own_base + "other/")

    def limited(request):
        if (query := request.fields.get("query", "")).startswith(cut):
            limit = 1000 if cut == "CONSTRUCT" else 1
            accept = {"Accept": request.headers["Accept"]}
            answer = proxy.client.get(
                "/query", params={"query": f"{query} LIMIT {limit}"}, headers=accept
            )
            return 200, answer.content, {"Content-Type": answer.headers["Content-Type"]}
        return None

    with proxying(oxigraph) as proxy:
        proxy.fault = limited
        result = run(
            "export",
            "railml",
            "--endpoint",
            proxy.address,
            "--graph",
            graph,
            "-o",
            tmp_path / "out.xml",
        )
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert re.search("does not give the whole|stopped at its limit", result.stderr)


@pytest.fixture
def weeks(where, own_base):
    return [loaded(week, where, own_base) for week in WEEKS]


def test_diff_compares_two_graphs(where, weeks):
    result = run("diff", *flags(where), *weeks)
    assert result.exit_code == 1
    assert f'{weeks[1]}: bufferStop "bs_platform1" moved 60 m along "ne_platform1"' in result.stdout
    assert result.stdout.endswith("0 added, 0 removed, 3 changed\n")
    assert "there is no graph <urn:none>" in run("diff", *flags(where), weeks[0], "urn:none").stderr
    assert "is not a graph's whole IRI" in run("diff", *flags(where), weeks[0], "v2").stderr


def test_a_query_of_one_revision_is_true_of_it(where, weeks, own_base, caplog):
    own = "SELECT ?pos ?super { ?s rail:id 'bs_platform1' ; rail:spotLocation/rail:pos ?pos . rail:HeadRamp rdfs:subClassOf ?super }"
    for week, graph, offset in zip(WEEKS, weeks, (300, 240), strict=True):
        caplog.clear()
        rows = list(railml_rdf.query("places", graph=graph, **where))
        assert len(rows) == len(railml_rdf.query("places", week))
        assert [float(r.offset) for r in rows if r.element.endswith("/bs_platform1")] == [offset]
        assert [float(row.pos) for row in railml_rdf.query(own, graph=f"<{graph}>", **where)] == [
            offset
        ]
        assert not caplog.text


def test_a_query_over_both_revisions_warns(where, weeks):
    both = [word for graph in weeks for word in ("--graph", graph)]
    named = "".join(f"FROM <{graph}> " for graph in weeks)
    for arguments in ["summary", *both], [f"ASK {named} {{ ?s ?p ?o }}"]:
        result = run("query", *arguments, *flags(where))
        assert f"<{weeks[0]}> and <{weeks[1]}> hold the same ids" in result.stderr
        assert (result.exit_code, "--graph" in result.stderr) == (0, True), result.stderr
    assert "hold the same ids" in run("query", "ASK { ?s a rail:Balise }", *flags(where)).stderr
    for apart in "graphs", f"ASK FROM <{weeks[0]}> {{ ?s ?p ?o }}":
        assert run("query", apart, *flags(where)).stderr == ""
    assert "leave out --graph" in run("query", f"ASK {named} {{}}", *both, *flags(where)).stderr
    assert (
        "there is no graph <urn:none>"
        in run("query", "places", "--graph", "urn:none", *flags(where)).stderr
    )


def test_two_revisions_are_never_taken_for_one_network(where, weeks):
    result = run("validate", *flags(where), "--graph", weeks[0], "--graph", weeks[1])
    assert (result.exit_code, result.stdout) == (2, "")
    assert "describe some of the same elements" in result.stderr


@pytest.mark.parametrize("base", [BASE, "https://example.org/railml/net/"])
def test_all_graphs_of_a_store_are_read_as_their_files_are(tmp_path, base, caplog):
    store = tmp_path / "store"
    track = '<netElements><netElement id="n" length="70"/></netElements>'
    for name, body in ("track", track), ("stops", f"<bufferStops>{STOP}</bufferStops>"):
        (file := tmp_path / f"{name}.xml").write_bytes(document(body))
        loaded(file, {"store": store}, base)
    railml_rdf.load(WEEKS[0], store=store, validate=False)
    caplog.clear()
    report = railml_rdf.validate(store=store)
    assert set(report.files) == {
        f"{base}graph/stops",
        f"{base}graph/track",
        "https://example.org/railml/station-v1/",
    }
    assert [f.file[-11:] for f in report.findings if f.rule == "unresolved-reference"] == [
        "station-v1/"
    ]
    assert railml_rdf.query("places", store=store) and not caplog.text
    written = railml_rdf.export_railml(store=store, output=tmp_path / "out").files
    assert len(written) == 3


def test_a_baseline_own_shapes_and_settings_work_on_a_store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    graph = loaded(WEEKS[0], {"store": "store"}, BASE)
    railml_rdf.validate(WEEKS[0], "known.json")
    shape = "<urn:s> sh:targetClass rail:SleeperCross ; sh:property [ sh:path rail:x ; sh:minCount 1 ] ."
    (tmp_path / "own.ttl").write_text(PREFIXES + shape)
    # That graph is where a load would write, and chooses nothing.
    (tmp_path / "railml-rdf.toml").write_text(
        f'baseline = "known.json"\ngraph = "urn:g"\nbase = "{BASE}"'
    )
    assert "baseline: 4 known, 0 fixed" in run("validate", "--store", "store").stdout
    assert run("query", "places", "--store", "store").exit_code == 0
    result = run("validate", "--store", "store", "--shapes", "own.ttl", "-o", "report.html")
    assert (result.exit_code, result.stderr.count("1 error")) == (1, 1)
    assert graph in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_dump_of_a_whole_store_loads_again(tmp_path, caplog):
    graph = loaded(example(), {"store": tmp_path / "old"}, BASE)
    pyoxigraph.Store(tmp_path / "old").dump(dump := tmp_path / "dump.nq")
    report = railml_rdf.load(dump, store=tmp_path / "new").report
    assert not caplog.text
    assert str(report) == str(railml_rdf.validate(store=tmp_path / "old"))
    assert [(str(r.graph), str(r.file)) for r in listed({"store": tmp_path / "new"}, None)] == [
        (graph, str(dump))
    ]
    assert not railml_rdf.diff(graph, example(), store=tmp_path / "new")


def test_the_axis_order_of_the_settings_is_not_that_of_a_store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    loaded(example(), {"store": "store"}, BASE)
    before = run("convert", "--store", "store").stdout
    (tmp_path / "railml-rdf.toml").write_text('axis-order = "lon-lat"')
    assert run("convert", "--store", "store").stdout == before


def test_what_cannot_be_read_is_named(tmp_path):
    store = tmp_path / "store"
    assert "there is no store here" in run("validate", "--store", store).stderr
    assert "give one of FILE" in run("validate", example(), "--store", store).stderr
    assert (
        "may hold no secret" in run("validate", "--endpoint", "http://me:word@127.0.0.1:1/").stderr
    )
    pyoxigraph.Store(store).load(railml_rdf.convert(example()).text, pyoxigraph.RdfFormat.TURTLE)
    assert "in no named graph" in run("validate", "--store", store).stderr
    assert "or give a store with --store" in run("validate", store).stderr
    railml_rdf.load(example("3.1"), store=store)
    assert (
        "warning: railML's triples in no named graph are not read"
        in run("validate", "--store", store).stderr
    )


def listed(where, graph):
    return list(railml_rdf.query("graphs", graph=graph, **where))


def test_a_load_records_where_a_graph_came_from(where, own_base, tmp_path):
    file = tmp_path / 'a "b" \\u0022 } .xml'
    file.write_bytes(example().read_bytes())
    start = datetime.now(UTC).replace(microsecond=0)
    graph = loaded(file, where, own_base, validate=True)
    (row,) = listed(where, graph)
    assert start <= row.loaded.toPython() <= datetime.now(UTC)
    assert {name: str(value) for name, value in row.asdict().items() if name != "loaded"} == {
        "graph": graph,
        "file": str(file),
        "sha256": hashlib.sha256(file.read_bytes()).hexdigest(),
        "railml": "3.2",
        "triples": str(railml_rdf.convert(file).documents[0].triples),
        "verdict": "passed",
        "toolkit": version("railml-rdf"),
    }
    own = f"ASK {{ <{graph}> a void:Dataset ; prov:wasDerivedFrom/dcterms:title ?file }}"
    assert railml_rdf.query(own, **where).askAnswer


def test_a_record_follows_its_graph(where, own_base):
    first, second = document('<a id="a"/>'), document('<a id="b"/>')

    def after(source, **options):
        rows = listed(where, loaded(source, where, own_base, **options))
        return [(str(row.sha256), int(row.triples), str(row.verdict)) for row in rows]

    a, b = (hashlib.sha256(each).hexdigest() for each in (first, second))
    assert after(first) == [(a, 12, "not validated")]
    assert after(second, append=True) == [(a, 15, "not validated"), (b, 15, "not validated")]
    assert after(second, validate=True, ignore="id-*") == [(b, 12, "passed, but for ignored rules")]


def test_the_digest_is_that_of_the_packed_file(tmp_path):
    railml_rdf.convert(example(), packed := tmp_path / "net.nt.gz")
    railml_rdf.validate(WEEKS[0], known := tmp_path / "known.json")
    railml_rdf.load([packed, WEEKS[0]], store=tmp_path / "store", baseline=known)
    rows = {str(row.file): row for row in railml_rdf.query("graphs", store=tmp_path / "store")}
    assert str(rows[str(packed)].sha256) == hashlib.sha256(packed.read_bytes()).hexdigest()
    assert str(rows[str(WEEKS[0])].verdict) == "passed, but for 4 findings in the baseline"


def test_graphs_lists_what_is_there_whoever_has_loaded_it(endpoint, backdoor, own_base):
    where, foreign = {"endpoint": endpoint}, own_base + "foreign"
    dropped = loaded(document(""), where, own_base)
    backdoor.set(dropped, b"")
    backdoor.set(foreign, railml_rdf.convert(document(""), base=own_base, format="nt").text)
    rows = [row for row in railml_rdf.query("graphs", **where) if row.graph.startswith(own_base)]
    assert [{k: str(v) for k, v in row.asdict().items() if v} for row in rows] == [
        {"graph": foreign, "railml": "3.2"}
    ]


def test_a_record_that_is_refused_is_a_warning_and_the_old_one_goes(oxigraph, own_base, caplog):
    graph = loaded(document(""), {"endpoint": oxigraph}, own_base)
    with proxying(oxigraph) as proxy:
        proxy.fault = lambda request: (403, b"no", {}) if b"prov#" in request.body else None
        loaded(document('<a id="a"/>'), {"endpoint": proxy.address}, own_base)
    assert f"the record of where <{graph}> came from is missing" in caplog.text
    assert [row.file for row in listed({"endpoint": oxigraph}, graph)] == [None]
    with closing(Backdoor(oxigraph)) as backdoor:
        assert backdoor.size(graph) == 12
