"""Files that share a base, loaded one at a time, in the embedded store and at real endpoints."""

import random
import re
import ssl
from contextlib import closing

import pyoxigraph
import pytest

import railml_rdf
from benchmarks import lines
from railml_rdf.stores import embedded, http
from railml_rdf.stores.records import record_of
from railml_rdf.stores.remote import RemoteStore
from tests.support.commands import run
from tests.support.faults import FAULTS
from tests.support.graphs import DERIVED
from tests.support.inputs import document
from tests.support.proxy import Backdoor, proxying, refusing_updates

SYSTEM = '<geometricPositioningSystem id="geo" crsDefinition="epsg:4326"/>'


def track(length=400, name="trunk", east=15.005):
    points = "".join(
        f'<intrinsicCoordinate id="{name}_{end}" intrinsicCoord="{end}">'
        f'<geometricCoordinate positioningSystemRef="geo" x="{x}" y="47"/></intrinsicCoordinate>'
        for end, x in enumerate([15, east])
    )
    system = f'<associatedPositioningSystem id="{name}_p">{points}</associatedPositioningSystem>'
    return f'{SYSTEM}<netElement id="{name}" length="{length}">{system}</netElement>'


def stop(at=1, id="stop"):
    spot = f'<spotLocation id="{id}_at" netElementRef="trunk" intrinsicCoord="{at}"/>'
    return f'<bufferStop id="{id}" type="headRamp">{spot}</bufferStop>'


def end(id="end"):
    return f'<endOfTrack id="{id}" realisation="physicalEnd"><refersTo ref="stop"/></endOfTrack>'


def plain(value):
    return {"true": "1"}.get(value, value)


class Site:
    """A store, and the files that were loaded into it under one base."""

    def __init__(self, folder, base, **where):
        self.folder, self.base, self.where = folder, base, where
        self.through = where
        self.graph = lambda name: f"{base}graph/{name}"

    def write(self, name, body):
        (path := self.folder / f"{name}.xml").write_bytes(document(body))
        return path

    def load(self, append=False, graph=None, **bodies):
        files = [self.write(name, body) for name, body in bodies.items()]
        options = {"base": self.base, "validate": False, "append": append, "graph": graph}
        return railml_rdf.load(files, **options, **self.through)

    def holds(self, name):
        query = f"SELECT ?s ?p (STR(?o) AS ?v) FROM <{self.graph(name)}> {{ ?s ?p ?o }}"
        return {
            (str(s), str(p), plain(str(v))) for s, p, v in railml_rdf.query(query, **self.where)
        }

    def places(self, name):
        return _places(self.holds(name))

    def stated(self, name):
        return {triple for triple in self.holds(name) if not _places([triple])}

    def offsets(self, name):
        return [value for _, p, value in self.places(name) if p.endswith("#offset")]

    def assert_as_if_loaded_together(self, but=None, **bodies):
        files = [self.write(name, body) for name, body in bodies.items()]
        text = railml_rdf.convert(files, format="nq", base=self.base).text
        quads = list(pyoxigraph.parse(text, pyoxigraph.RdfFormat.N_QUADS))
        for name in bodies.keys() - {but}:
            own = (quad.triple for quad in quads if quad.graph_name.value == self.graph(name))
            assert self.places(name) == _places(_plain_triples(own)), name


def _plain_triples(statements):
    return {(s.value, p.value, plain(o.value)) for s, p, o in statements}


def _places(statements):
    """Each file that is loaded alone has the first root."""
    return {
        (re.sub(r"railML/\d+$", "railML", s), p, o)
        for s, p, o in statements
        if p in DERIVED or s.endswith("/defaultGeometry")
    }


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(http, "RETRY_DELAYS", ())
    monkeypatch.setattr(RemoteStore, "add_vocabulary", lambda self, terms: None)
    monkeypatch.setattr(embedded, "_add_vocabulary", lambda *_: None)
    context = ssl.create_default_context()
    monkeypatch.setattr(ssl, "create_default_context", lambda **_: context)


@pytest.fixture(params=["folder", "oxigraph", "virtuoso"])
def site(request, tmp_path, own_base, monkeypatch):
    if request.param == "folder":
        yield Site(tmp_path, own_base, store=tmp_path / "store")
        return
    monkeypatch.setenv(http.USER, "dba")
    monkeypatch.setenv(http.PASSWORD, "dba")
    endpoint = request.getfixturevalue(request.param)
    yield (site := Site(tmp_path, own_base, endpoint=endpoint))
    with closing(Backdoor(endpoint)) as backdoor:  # Other tests query the whole store.
        for file in tmp_path.glob("*.xml"):
            backdoor.set(site.graph(file.stem), b"")


def only(*kinds):
    return pytest.mark.parametrize("site", kinds, indirect=True)


def test_places_follow_a_load_in_both_directions(site, caplog):
    assert site.load(track=track()).renewed == ()
    assert site.load(stops=stop()).renewed == (site.graph("stops"), site.graph("track"))
    assert site.offsets("stops") == ["400"]
    stated = site.stated("stops")
    assert site.graph("stops") in site.load(track=track(330, east=15.004)).renewed
    assert site.offsets("stops") == ["330"]
    assert site.stated("stops") == stated
    site.assert_as_if_loaded_together(track=track(330, east=15.004), stops=stop())
    site.load(stops="")
    site.assert_as_if_loaded_together(track=track(330, east=15.004), stops="")
    site.load(stops=stop())
    site.load(track=track(name="other"))
    assert site.offsets("stops") == []
    assert "already holds" not in caplog.text and "out of date" not in caplog.text


@pytest.mark.slow
def test_any_order_of_loads_gives_the_places_of_one_load(site):
    versions = {
        "track": [track(), track(250), track(east=15.004)],
        "stops": [stop(), stop(0.5), stop(0, "far")],
        "ends": [end(), end("last")],
    }
    chance, held = random.Random(7), {}
    for _ in range(8):
        names = chance.sample(sorted(versions), chance.choice([1, 1, 2]))
        held |= (loaded := {name: chance.choice(versions[name]) for name in names})
        site.load(**loaded)
        site.assert_as_if_loaded_together(**held)


def test_append_renews_the_places_of_the_graph_and_its_neighbours(site):
    site.load(stops=stop(), ends=end())
    site.load(more=track(), graph=site.graph("stops"), append=True)
    site.assert_as_if_loaded_together(stops=stop() + track(), ends=end())
    site.load(more=stop(0, "far"), graph=site.graph("stops"), append=True)
    site.assert_as_if_loaded_together(stops=stop() + track() + stop(0, "far"), ends=end())


@pytest.mark.slow
def test_places_change_throughout_a_whole_line(site):
    whole = "".join(lines.network(40))
    topology = re.search("<topology>.*</topology>", whole, re.S)[0]
    rest = re.search("<railML[^>]*>(.*)</railML>", whole.replace(topology, ""), re.S)[1]
    site.load(track=topology, rest=rest)
    longer = re.sub(r'length="(\d)00"', r'length="\g<1>50"', topology)
    assert site.graph("rest") in site.load(track=longer).renewed
    site.assert_as_if_loaded_together(track=longer, rest=rest)


def test_a_copy_under_another_name_is_warned_of_with_a_remedy_that_works(site):
    site.load(halt=track() + stop())
    copy = site.write("copy", track(330) + stop())
    ((option, where),) = site.where.items()
    command = ["load", copy, "--no-validate", "--base", site.base, f"--{option}", where]
    result = run(*command)
    assert result.exit_code == 0
    assert f"copy.xml: warning: <{site.graph('halt')}> already holds 7 ids" in result.stderr
    assert (site.offsets("halt"), site.offsets("copy")) == (["400"], ["330"])
    run(*command, *re.search(r"(--graph) (\S+)", result.stderr).groups())
    assert site.offsets("halt") == ["330"]


def test_of_two_versions_the_one_just_loaded_counts(site, caplog):
    site.load(old=track(), stops=stop())
    site.load(young=track(330))
    assert f"<{site.graph('young')}> and <{site.graph('old')}> describe some" in caplog.text
    site.assert_as_if_loaded_together(young=track(330), stops=stop())
    site.assert_as_if_loaded_together(old=track(), but="stops", stops=stop())


@only("folder")
def test_a_repeated_container_does_not_keep_files_apart(site, caplog):
    site.load(track=f'<infrastructure id="is">{track()}</infrastructure>')
    site.load(stops=f'<infrastructure id="is">{stop()}</infrastructure>')
    assert 'already holds 1 id of this file, such as "is"' in caplog.text
    assert site.offsets("stops") == ["400"]


@only("folder")
def test_a_graph_that_gets_another_base_leaves_no_place_behind(site):
    site.load(track=track(), stops=stop())
    railml_rdf.load(document(""), graph=site.graph("track"), **site.where)
    assert site.offsets("stops") == []


@only("folder")
def test_rdf_is_a_neighbour_like_its_xml(site):
    site.load(stops=stop())
    rdf = railml_rdf.convert(document(track()), base=site.base).text.encode()
    railml_rdf.load(rdf, graph=site.graph("track"), validate=False, **site.where)
    site.assert_as_if_loaded_together(track=track(), stops=stop())


@only("folder")
def test_a_failure_while_places_are_renewed_leaves_the_folder_as_it_was(site, monkeypatch):
    def fail(*_):
        raise OSError("the disk is gone")

    site.load(track=track(), stops=stop())
    monkeypatch.setattr(embedded.EmbeddedGraphs, "change", fail)
    with pytest.raises(railml_rdf.RailMLError, match="is unchanged"):
        site.load(track=track(330))
    site.assert_as_if_loaded_together(track=track(), stops=stop())


@pytest.fixture
def proxy(site):
    site.load(track=track(), stops=stop())
    with proxying(site.where["endpoint"]) as server:
        site.through = {"endpoint": server.address}
        yield server


@only("oxigraph")
def test_a_graph_that_only_shares_the_base_is_not_read(site, proxy):
    assert site.load(far=track(name="far").replace('"geo"', '"wgs"')).renewed == ()
    touched = {request.fields.get("graph") for request in proxy.seen}
    assert touched == {None, site.graph("far"), record_of(site.graph("far"))}


@only("oxigraph")
def test_a_store_that_refuses_updates_gets_the_data_and_a_warning(site, proxy, caplog):
    proxy.fault = refusing_updates
    site.load(track=track(330))
    assert re.search(f"places in <{site.graph('stops')}>.* may be out of date", caplog.text)
    assert "330" in {value for *_, value in site.holds("track")}


@only("oxigraph")
def test_a_load_that_fails_after_one_graph_leaves_places_that_fit_the_store(site, proxy):
    proxy.fault = lambda request: (400, b"no", {}) if b'"0.5"' in request.body else None
    with pytest.raises(railml_rdf.RailMLError, match="loaded before that"):
        site.load(track=track(330), stops=stop(0.5))
    site.assert_as_if_loaded_together(track=track(330), stops=stop())


@only("oxigraph")
def test_a_fault_while_places_change_loses_nothing_and_is_told(site, proxy, caplog):
    site.load(track=track(330))
    stated = site.stated("stops")
    turns = [
        turn
        for turn, request in enumerate(proxy.seen, 1)
        if "query" not in request.fields and site.graph("stops") in str(request.fields)
    ]
    assert len(turns) == 5  # The download, and the four steps of a change.
    chance, through = random.Random(3), site.through
    for turn in turns:
        site.through = site.where
        site.load(track=track())
        site.assert_as_if_loaded_together(track=track(), stops=stop())
        fault = chance.choice(FAULTS)
        proxy.seen.clear()
        caplog.clear()
        proxy.fault = lambda r, fault=fault, turn=turn: (
            fault(r) if len(proxy.seen) == turn else None
        )
        site.through = through
        site.load(track=track(330))
        assert site.stated("stops") == stated
        if "may be out of date" not in caplog.text:
            site.assert_as_if_loaded_together(track=track(330), stops=stop())
