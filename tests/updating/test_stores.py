"""`update --store`: one step, with the gate and fresh derived triples."""

import hashlib
import shutil
import subprocess
import sys
from datetime import timedelta

import pyoxigraph
import pytest

import railml_rdf
from benchmarks.generate import network
from railml_rdf.rdf.namespaces import QUERY_PREFIXES
from railml_rdf.stores import embedded
from tests.support import servers
from tests.support.commands import SABOTEUR, run
from tests.support.graphs import BASE
from tests.support.inputs import ROOT, document, example

GRAPH = BASE + "graph/terminus-3.2"
WEEKS = [ROOT / "examples" / f"station-v{number}.xml" for number in (1, 2)]


def setting(node, name, value):
    return f"DELETE {{ {node} rail:{name} ?old }} INSERT {{ {node} rail:{name} {value} }} WHERE {{ {node} rail:{name} ?old }}"


MOVE = setting("<bs_ramp_loc>", "pos", "190.0")
RENAME = setting("<bs_ramp/name/1>", "name", '"Ramp"')


def held(store, graph=GRAPH):
    quads = pyoxigraph.Store.read_only(str(store)).quads_for_pattern(
        None, None, None, pyoxigraph.NamedNode(graph)
    )
    return {quad.triple for quad in quads}


def as_loaded(tmp_path, *sources, graph=GRAPH):
    """What a store holds that was loaded with these files in the first place."""
    railml_rdf.load(
        sources,
        store=tmp_path / "expected",
        base=BASE,
        validate=False,
        graph=None if sources[1:] else graph,
    )
    return held(tmp_path / "expected", graph)


def with_another_tool(store, request):
    pyoxigraph.Store(store).update(request, prefixes=QUERY_PREFIXES, base_iri=BASE)


@pytest.fixture
def store(tmp_path):
    railml_rdf.load(example(), store=tmp_path / "store", base=BASE)
    return tmp_path / "store"


def test_the_store_is_as_if_the_edited_file_had_been_loaded(store, tmp_path):
    (request := tmp_path / "edit.ru").write_text(f"{MOVE} ; {RENAME}")
    result = run("update", request, "--store", store)
    assert (result.exit_code, result.stdout) == (0, "")
    assert f'{GRAPH}: bufferStop "bs_ramp" moved 10 m' in result.stderr
    assert result.stderr.endswith(f"changed <{GRAPH}>\n")
    assert held(store) == as_loaded(tmp_path, railml_rdf.update(request, example()).text.encode())
    load, update = railml_rdf.query("graphs", store=store)
    assert [str(each) for each in (load.file, update.file, update.verdict)] == [
        str(example()),
        str(request),
        "no new errors",
    ]
    assert str(update.sha256) == hashlib.sha256(request.read_bytes()).hexdigest()
    assert update.loaded.toPython() - load.loaded.toPython() > timedelta()


def test_the_gate_leaves_the_store_as_it_was(store):
    before, request = (
        set(pyoxigraph.Store.read_only(str(store))),
        "DELETE WHERE { <bs_platform2> ?p ?o }",
    )
    with pytest.raises(railml_rdf.ValidationError) as kept:
        railml_rdf.update(request, store=store)
    assert {(f.file, f.rule) for f in kept.value.report.findings} >= {
        (GRAPH, "unresolved-reference")
    }
    assert run("update", request, "--store", store).exit_code == 1
    assert set(pyoxigraph.Store.read_only(str(store))) == before
    assert railml_rdf.update(request, store=store, ignore="unresolved-reference").graphs == (GRAPH,)
    assert list(store.parent.iterdir()) == [store]
    assert (
        str(list(railml_rdf.query("graphs", store=store))[-1].verdict)
        == "no new errors, but for ignored rules"
    )


def test_triples_of_other_vocabularies_and_other_graphs_stay(store):
    own = f'GRAPH <{GRAPH}> {{ <bs_ramp> owl:sameAs <urn:other> ; rdfs:seeAlso [ rdfs:label "note" ] }}'
    with_another_tool(
        store,
        f"INSERT DATA {{ {own} GRAPH <urn:mine> {{ <bs_ramp> <urn:p> 1 }} <urn:a> <urn:b> 2 }}",
    )
    railml_rdf.update(MOVE, store=store)
    assert railml_rdf.query(
        f"BASE <{BASE}> ASK {{ {own} <bs_ramp> <urn:p> 1 . <urn:a> <urn:b> 2 }}", store=store
    ).askAnswer


def test_a_blank_node_that_another_graph_has_too_stays_the_same_node(store):
    shared = f"GRAPH <{GRAPH}> {{ <bs_ramp> <urn:checked> _:b }} GRAPH <urn:mine> {{ _:b <urn:by> 'me' }}"
    with_another_tool(store, f"INSERT DATA {{ {shared} }}")
    assert railml_rdf.update(MOVE, store=store).graphs == (GRAPH,)
    assert railml_rdf.query("ASK { ?s <urn:checked>/<urn:by> 'me' }", store=store).askAnswer


def test_a_label_of_the_users_own_outlasts_an_edit_of_its_element(store):
    with_another_tool(
        store, f"INSERT DATA {{ GRAPH <{GRAPH}> {{ <bs_ramp> rdfs:label 'Quai'@fr }} }}"
    )
    for request in [], [RENAME]:
        said = run("update", *request, "--store", store).stderr
        assert said.startswith(f'{GRAPH}: warning: bufferStop "bs_ramp": its label "Quai"')
        assert said.count("warning") == 1
    labels = railml_rdf.query(f"SELECT ?label {{ <{BASE}bs_ramp> rdfs:label ?label }}", store=store)
    assert {str(label) for (label,) in labels} == {"Quai", "Ramp", "Rampe Süd"}


def test_an_edit_that_missed_its_graph_is_pointed_out(store):
    with_another_tool(store, "INSERT DATA { <bs_ramp_loc> rail:pos 150.0 }")
    assert "triples in no named graph are not read" in run("update", "--store", store).stderr


def test_without_a_request_it_follows_the_edits_of_another_tool(store, tmp_path):
    edits = [MOVE, RENAME, setting("<bs_ramp>", "type", '"sleeperCross"')]
    assert str(railml_rdf.update(store=store)) == "the derived triples are up to date"
    with_another_tool(store, " ; ".join(f"WITH <{GRAPH}> {edit}" for edit in edits))
    expected = as_loaded(tmp_path, railml_rdf.update(" ; ".join(edits), example()).text.encode())
    assert held(store) != expected
    assert (
        run("update", "--store", store).stderr
        == f"worked out the derived triples again in <{GRAPH}>\n"
    )
    assert held(store) == expected
    assert [
        (bool(row.file), str(row.verdict)) for row in railml_rdf.query("graphs", store=store)
    ] == [(True, "passed"), (False, "refreshed, not validated")]


def test_a_request_that_changes_nothing_leaves_no_record(store):
    result = railml_rdf.update("DELETE WHERE { <none> ?p ?o }", store=store)
    assert (str(result), len(railml_rdf.query("graphs", store=store))) == (
        "the request changed nothing",
        1,
    )


def test_one_revision_is_edited_and_the_other_left(tmp_path):
    store, (first, second) = tmp_path / "store", (f"{BASE}graph/{week.stem}" for week in WEEKS)
    for week in WEEKS:
        railml_rdf.load(week, store=store, base=BASE, validate=False)
    before, mend = held(store, second), ROOT / "examples" / "mend-letter-case.ru"
    assert "choose with --graph" in run("update", mend, "--store", store).stderr
    assert railml_rdf.update(mend, store=store, graph=first).graphs == (first,)
    assert held(store, second) == before
    assert held(store, first) == as_loaded(
        tmp_path, railml_rdf.update(mend, WEEKS[0]).text.encode(), graph=first
    )
    assert railml_rdf.update(store=store).graphs == ()


@pytest.fixture(params=["together", "one by one"])
def network_in_two_graphs(request, tmp_path):
    spot = '<spotLocation id="at" netElementRef="n" intrinsicCoord="1"/>'
    bodies = {
        "stops": f'<infrastructure id="is"><functionalInfrastructure><bufferStops><bufferStop id="stop" type="headRamp">{spot}</bufferStop></bufferStops></functionalInfrastructure></infrastructure>',
        "track": '<infrastructure id="is"><topology><netElements><netElement id="n" length="70"/></netElements></topology></infrastructure>',
    }
    for name, body in bodies.items():
        (tmp_path / f"{name}.xml").write_bytes(document(body))
    files = [tmp_path / f"{name}.xml" for name in bodies]
    for each in [files] if request.param == "together" else files:
        railml_rdf.load(each, store=tmp_path / "store", base=BASE, validate=False)
    return tmp_path / "store", BASE + "graph/stops", BASE + "graph/track"


def offsets(store):
    return [float(row.offset) for row in railml_rdf.query("places", store=store)]


def test_the_graphs_that_share_the_ids_are_seen_but_not_edited(network_in_two_graphs):
    store, stops, track = network_in_two_graphs
    assert railml_rdf.update(setting("<n>", "length", "90.0"), store=store, graph=track).graphs == (
        track,
        stops,
    )
    assert offsets(store) == [90]
    assert not railml_rdf.update(setting("<n>", "length", "80.0"), store=store, graph=stops).diff
    by_place = "DELETE { <stop> rail:type ?old } WHERE { <stop> rail:type ?old ; lift:place/lift:offset 90.0 }"
    assert railml_rdf.update(by_place, store=store, graph=stops).diff
    assert offsets(store) == [90]
    for format in None, "nq":
        with pytest.raises(railml_rdf.ValidationError) as raised:
            railml_rdf.update("DELETE WHERE { <n> ?p ?o }", store=store, graph=track, format=format)
        assert (stops, "unresolved-reference") in {
            (f.file, f.rule) for f in raised.value.report.findings
        }


def test_a_whole_network_is_edited_and_each_element_stays_in_its_graph(network_in_two_graphs):
    store, stops, track = network_in_two_graphs
    request = f"{setting('<n>', 'length', '90.0')} ; {setting('<at>', 'intrinsicCoord', '0.5e0')}"
    assert railml_rdf.update(request, store=store).graphs == (stops, track)
    assert offsets(store) == [45]
    rows = railml_rdf.query("SELECT ?id ?g { GRAPH ?g { ?s rail:id ?id } }", store=store)
    assert {(str(id), str(g)) for id, g in rows} >= {("stop", stops), ("n", track)}
    roots = railml_rdf.query("SELECT DISTINCT ?root { ?root lift:schemaVersion ?v }", store=store)
    assert len(roots) == 2


def test_revisions_of_several_graphs_each_keep_their_own_places(tmp_path):
    store, stop = (
        tmp_path / "store",
        '<bufferStop id="b"><spotLocation id="at" netElementRef="n" intrinsicCoord="1"/></bufferStop>',
    )
    for week in 1, 2, 3:
        (track := tmp_path / f"track-{week}.xml").write_bytes(
            document(f'<netElement id="n" length="{week}00"/>')
        )
        (stops := tmp_path / f"stops-{week}.xml").write_bytes(document(stop))
        assert railml_rdf.load([track, stops], store=store, base=BASE, validate=False).renewed == ()
    assert railml_rdf.update(store=store).graphs == ()
    for week in 1, 2, 3:
        graphs = [f"{BASE}graph/{name}-{week}" for name in ("track", "stops")]
        assert [
            float(row.offset) for row in railml_rdf.query("places", store=store, graph=graphs)
        ] == [week * 100]


def test_a_root_keeps_its_number(tmp_path):
    railml_rdf.load([document(""), example()], store=tmp_path / "store", base=BASE)
    railml_rdf.update(MOVE, store=tmp_path / "store", graph=GRAPH)
    edited = tmp_path / "terminus-3.2.xml"
    railml_rdf.update(MOVE, example(), edited)
    (first := tmp_path / "first.xml").write_bytes(document(""))
    assert held(tmp_path / "store") == as_loaded(tmp_path, first, edited)


def test_with_an_output_the_store_is_only_read(store, tmp_path):
    before = held(store)
    assert run("update", MOVE, "--store", store, "-o", tmp_path / "edited.xml").exit_code == 0
    assert 'pos="190"' in (tmp_path / "edited.xml").read_text(encoding="utf-8")
    assert 'pos="190"' in run("update", MOVE, "--store", store, "-f", "railml").stdout
    assert held(store) == before


def test_the_advice_for_an_endpoint_works(endpoint, own_base, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (graph,) = railml_rdf.load(example(), endpoint=endpoint, base=own_base).graphs
    where = ["--endpoint", endpoint, "--graph", graph]
    refused = run("update", MOVE, *where)
    assert refused.exit_code == 2
    assert "add `-o edited.nq`, and then run `load edited.nq --endpoint URL`" in refused.stderr
    assert run("update", MOVE, *where, "-o", "edited.nq").exit_code == 0
    assert run("load", "edited.nq", "--endpoint", endpoint).exit_code == 0
    rows = railml_rdf.query("places", endpoint=endpoint, graph=graph)
    assert [float(row.offset) for row in rows if row.element.endswith("/bs_ramp")] == [190]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([f"WITH <{GRAPH}> {MOVE}"], "choose the graph with --graph"),
        ([MOVE, "--graph", "urn:none"], "there is no graph <urn:none>"),
        (["-o", "out.ttl"], "give a REQUEST"),
        ([MOVE, example()], "give one of FILE"),
    ],
)
def test_mistakes(store, arguments, message):
    result = run("update", *arguments, "--store", store)
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_only_a_store_that_nobody_else_writes_is_edited(store, tmp_path):
    assert "there is no store here" in run("update", MOVE, "--store", tmp_path / "none").stderr
    with servers.oxigraph(store):
        assert "locked by another program" in run("update", MOVE, "--store", store).stderr
    with embedded.changing(store, "load"):
        assert "locked by another" in run("update", "--store", store).stderr
    railml_rdf.load(example("3.1"), store=store)
    assert (
        "do not share their ids; choose one with --graph"
        in run("update", MOVE, "--store", store).stderr
    )
    assert list(tmp_path.iterdir()) == [store]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sabotage", "outcomes"),
    [
        ("on_step('updating', kill)", {"old"}),
        ("on_step('changing', lambda: os.kill(os.getpid(), 9))", {"old"}),
        *[(f"on_step('changing', lambda: kill({s}))", {"old", "new"}) for s in (0.05, 0.2, 0.5)],
        ("swap._exchange = lambda *_: os.kill(os.getpid(), 9)", {"old"}),
        ("swap._sync = lambda *_: os.kill(os.getpid(), 9)", {"new"}),
        (
            "swap._exchange = lambda a, b: (b.rename(a.with_name('old')), os.kill(os.getpid(), 9))",
            {"old"},
        ),
    ],
)
def test_an_update_that_dies_leaves_the_old_store_or_the_new(tmp_path, sabotage, outcomes):
    store, xml = tmp_path / "store", "".join(network(10)).encode()
    request = 'DELETE { ?s rail:type "headRamp" } INSERT { ?s rail:type "sleeperCross" } WHERE { ?s rail:type "headRamp" }'
    railml_rdf.load(xml, store=store, base=BASE, graph=GRAPH, validate=False)
    twin = shutil.copytree(store, tmp_path / "twin")
    railml_rdf.update(request, store=twin, validate=False)
    states = {"old": (held(store), 1), "new": (held(twin), 2)}
    assert states["old"][0] != states["new"][0]

    def state():
        return held(embedded.existing(store)), len(railml_rdf.query("graphs", store=store))

    arguments = ["update", request, "--store", store, "--no-validate"]
    environment = {"TMPDIR": str(tmp_path), "PYTHONPATH": ":".join(sys.path)}
    result = subprocess.run(
        [sys.executable, "-c", SABOTEUR, sabotage, *arguments], capture_output=True, env=environment
    )
    assert result.returncode == -9 or len(outcomes) > 1
    assert state() in [states[name] for name in outcomes]
    assert run(*arguments).exit_code == 0
    assert state() == states["new"]
    assert not list(tmp_path.glob(".store*"))
