"""The embedded store: replacing, refusing, and surviving."""

import shutil
import subprocess
import sys

import pyoxigraph
import pytest

import railml_rdf
from benchmarks.generate import network
from railml_rdf.stores import RECORD, embedded, swap
from tests.support import servers
from tests.support.commands import SABOTEUR, run
from tests.support.inputs import document, example

SIZES = "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } FILTER (!CONTAINS(STR(?g), 'w3id')) } GROUP BY ?g"


def sizes(**where):
    return {str(row.g): int(row.n) for row in railml_rdf.query(SIZES, **where)}


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


def test_a_large_load_is_compacted_and_whole(tmp_path, monkeypatch):
    def loaded(name):
        railml_rdf.load([example("3.1"), example("3.2")], store=tmp_path / name)
        quads = {
            quad
            for quad in pyoxigraph.Store.read_only(str(tmp_path / name))
            if "_:" not in str(quad) and RECORD not in str(quad)
        }
        return len(list((tmp_path / name).glob("*.sst"))), quads

    files, quads = loaded("plain")
    monkeypatch.setattr(embedded, "_WORTH_COMPACTING", 1000)
    fewer, same = loaded("compacted")
    assert (fewer < files, same) == (True, quads)


def test_each_file_has_its_graph_and_a_reload_replaces_it(store, tmp_path):
    net = tmp_path / "net.xml"
    net.write_bytes(example().read_bytes())
    loaded = railml_rdf.load([net, example("3.1")], store=store).graphs
    assert sizes(store=store) == loaded
    net.write_bytes(document(""))
    assert run("load", net, "--store", store).exit_code == 0
    assert sizes(store=store) == {**loaded, "https://example.org/railml/net/": 8}
    assert set(tmp_path.iterdir()) == {net, store}


def test_append(store):
    railml_rdf.load(document('<a id="a"/>'), store=store, graph="urn:g")
    for _ in range(2):
        railml_rdf.load(document('<a id="b"/>'), store=store, graph="urn:g", append=True)
        assert sizes(store=store) == {"urn:g": 15}


def test_quads_keep_their_graphs(store):
    quads = railml_rdf.convert([example("3.1"), example("3.2")], format="trig")
    railml_rdf.load(quads.text.encode(), store=store)
    assert sizes(store=store) == {d.graph: d.triples for d in quads.documents}


def test_other_data_in_the_store_is_kept(store):
    pyoxigraph.Store(store).update("INSERT DATA { <urn:a> <urn:b> <urn:c> }")
    railml_rdf.load(example(), store=store)
    assert railml_rdf.query("ASK { <urn:a> ?p ?o }", store=store).askAnswer


@pytest.mark.parametrize(("content", "status"), [(document("<bufferStop/>"), 1), (b"<railML", 2)])
def test_a_bad_file_loads_nothing(store, content, status):
    assert run("load", example(), "-", "--store", store, input=content).exit_code == status
    assert not store.exists()
    before = railml_rdf.load(example(), store=store, graph="urn:g").graphs
    assert run("load", "-", "--graph", "urn:g", "--store", store, input=content).exit_code == status
    assert sizes(store=store) == before


def test_validation_can_be_tuned_or_skipped(store):
    invalid = document("<bufferStops><bufferStop/></bufferStops>")
    with pytest.raises(railml_rdf.ValidationError) as raised:
        railml_rdf.load(invalid, store=store)
    assert raised.value.report.findings[0].rule == "id-required"
    assert railml_rdf.load(invalid, store=store, ignore="id-required").report.conforms
    assert railml_rdf.load(invalid, store=store, validate=False).report is None


def test_a_folder_that_holds_something_else_is_refused(store):
    railml_rdf.load(example(), store=store)
    (store / "notes.txt").write_text("mine")
    assert "also holds notes.txt" in run("load", example(), "--store", store).stderr
    for other in store.parent, store / "notes.txt":
        assert "not an Oxigraph store" in run("load", example(), "--store", other).stderr
    assert (store / "notes.txt").read_text() == "mine"
    assert "--endpoint" in run("load", example(), "--store", "http://127.0.0.1/store").stderr
    assert "no store here" in run("query", "summary", "--store", store / "none").stderr


def test_oxigraph_serves_the_folder_and_locks_it(store):
    loaded = railml_rdf.load(example(), store=store).graphs
    with servers.oxigraph(store) as address:
        assert sizes(endpoint=address) == loaded
        result = run("load", example(), "--store", store)
        asked = run("query", "summary", "--store", store)
    assert (asked.exit_code, asked.stdout) == (2, "")
    assert "open for writing" in asked.stderr
    assert sizes(store=store) == loaded
    assert result.exit_code == 2
    assert "locked by another program" in result.stderr


def test_a_writer_in_this_process_is_noticed_and_keeps_its_lock(store):
    loaded = railml_rdf.load(example(), store=store).graphs
    writer = pyoxigraph.Store(store)
    assert "open for writing" in run("query", "summary", "--store", store).stderr
    other = [sys.executable, "-c", "import pyoxigraph, sys; pyoxigraph.Store(sys.argv[1])", store]
    assert b"LOCK" in subprocess.run(other, capture_output=True).stderr
    del writer
    assert sizes(store=store) == loaded


def test_a_query_during_a_load_sees_the_old_store(store, monkeypatch):
    old = railml_rdf.load(example(), store=store).graphs
    seen, fill = [], embedded._fill
    monkeypatch.setattr(embedded, "_fill", lambda *a: (fill(*a), seen.append(sizes(store=store))))
    railml_rdf.load(example("3.1"), store=store)
    assert seen == [old]


def test_a_store_opens_while_a_load_has_it_merge_its_files(tmp_path):
    loaded = railml_rdf.load(example(), store=tmp_path / "loaded").graphs
    for number in range(5):
        copy = shutil.copytree(tmp_path / "loaded", tmp_path / str(number))
        with swap.replacing(copy) as new:
            held = pyoxigraph.Store(copy)
            held.backup(new)
            assert sizes(store=copy) == loaded


def test_a_store_that_lacks_its_files_is_refused(store):
    railml_rdf.load(example(), store=store)
    for file in store.glob("*.sst"):
        file.unlink()
    with pytest.raises(railml_rdf.RailMLError, match="cannot be opened"):
        sizes(store=store)


def test_two_loads_exclude_each_other(store):
    with swap.replacing(store) as new:
        new.mkdir()
        assert "locked by another load" in run("load", example(), "--store", store).stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sabotage", "outcomes"),
    [
        ("on_step('loading', kill)", {"old"}),
        *[
            (f"on_step('loading', lambda: kill({after}))", {"old", "new"})
            for after in (0.2, 0.5, 0.9)
        ],
        ("swap._exchange = lambda *_: os.kill(os.getpid(), 9)", {"old"}),
        ("swap._sync = lambda *_: os.kill(os.getpid(), 9)", {"new"}),
        # A file system that cannot swap in one step, and then a kill between the two.
        ("swap._exchange = lambda *_: False", {"new"}),
        (
            "swap._exchange = lambda a, b: (b.rename(a.with_name('old')), os.kill(os.getpid(), 9))",
            {"old"},
        ),
        # As a full disk would, this makes the store's writes fail.
        (
            "on_step('loading', lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)))",
            {"old"},
        ),
    ],
)
def test_a_load_that_dies_leaves_the_old_graph_or_the_new(store, tmp_path, sabotage, outcomes):
    large = tmp_path / "large.xml"
    large.write_text("".join(network(50)), encoding="utf-8")
    other = railml_rdf.load(example("3.1"), store=store).graphs
    states = {
        "old": {**other, **railml_rdf.load(example(), store=store, graph="urn:g").graphs},
        "new": {**other, "urn:g": railml_rdf.convert(large).documents[0].triples},
    }
    arguments = ["load", large, "--store", store, "--graph", "urn:g", "--no-validate"]
    result = subprocess.run(
        [sys.executable, "-c", SABOTEUR, sabotage, *arguments],
        capture_output=True,
        env={"TMPDIR": str(tmp_path), "PYTHONPATH": ":".join(sys.path)},
    )
    assert b"Traceback" not in result.stderr
    assert (b"the store is unchanged" in result.stderr) == ("RLIMIT" in sabotage)
    assert sizes(store=store) in [states[name] for name in outcomes]
    assert run(*arguments).exit_code == 0
    assert sizes(store=store) == states["new"]
    assert not list(tmp_path.glob(".store*"))
