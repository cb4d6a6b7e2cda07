"""`path`, held against a search that tries every way."""

import json
import random
import re
from itertools import pairwise, permutations

import pytest
from lxml import etree

import railml_rdf
from railml_rdf import RailMLError
from railml_rdf.network.model.polylines import length_of
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import CORPUS_FILES, VERSIONS, document, example
from tests.support.mazes import Maze
from tests.support.tracks import Element, Relation, Thing, Track, stretch


def halt(**things):
    track = Track.sound()
    track.things |= {"sig": Thing("signalIS", "west", 120, "normal"), **things}
    return track


def listed(way, *fields):
    return [tuple(getattr(each, field) for field in ("id", *fields)) for each in way.passed]


@pytest.mark.parametrize("seed", range(60))
def test_no_way_is_shorter_and_none_is_missed(seed):
    maze = Maze(seed)
    for ends in maze.random.sample(list(permutations(maze.signals, 2)), 4):
        found, ways = railml_rdf.path(*ends, maze.xml()), maze.ways(*ends)
        assert bool(found) == bool(ways)
        if not ways:
            continue
        legs = [(leg.id, leg.forwards) for leg in found.net_elements]
        (taken,) = (way for way in ways if [(on, a < b) for on, a, b in way] == legs)
        assert found.metres == maze.metres(taken)
        lengths = [maze.metres(way) for way in ways]
        if found.metres is not None or None not in lengths:
            assert found.metres == min(each for each in lengths if each is not None)
        told = [(p.id, p.metres, p.position or p.facing) for p in found.passed]
        assert told == list(maze.passed(taken, ends))


def test_the_text():
    result = run("path", "border", "stop_east", "-", input=halt().xml())
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.splitlines() == [
        'netElement "west": forwards, 800 m',
        '       120 m  signalIS "sig": facing',
        '       796 m  balise "b0"',
        '       796 m  baliseGroup "group"',
        '       799 m  balise "b1"',
        '       800 m  switchIS "switch": right, facing',
        'netElement "east": forwards, 600 m',
        '       803 m  balise "b2"',
        '"border" to "stop_east": 1,400 m over 2 net elements',
    ]
    back = run("path", "stop_siding", "border", "-", input=halt().xml()).stdout
    assert '200 m  switchIS "switch": left, trailing' in back
    assert '880 m  signalIS "sig": facing away' in back


@pytest.mark.parametrize("style", ["pos", "intrinsicCoord", "measure"])
@pytest.mark.parametrize("turned", ["west", "siding"])
def test_how_the_file_measures_makes_no_difference(style, turned):
    track = halt(halt=Thing("stoppingPlace", "siding", 150))
    track.reverse(turned)
    way = railml_rdf.path("b1", "stop_siding", track.xml(style=style))
    assert (way.metres, listed(way, "metres")) == (201, [("switch", 1), ("halt", 151)])


@pytest.mark.parametrize("version", VERSIONS)
def test_rdf_gives_the_answer_of_its_xml(version):
    way = railml_rdf.path("bo_west", "bs_ramp", example(version))
    rdf = railml_rdf.convert(example(version)).text.encode()
    assert railml_rdf.path("bo_west", "bs_ramp", rdf) == way
    assert [p.id for p in way.passed if p.position] == ["sw_1", "sw_3"]
    assert way.metres == 920


def test_json_and_the_status_of_no_way():
    def ask(start, format):
        return run("path", start, "stop_siding", "-", "-f", format, input=halt().xml())

    found = json.loads(ask("sig", "json").stdout)
    assert (found["found"], found["metres"]) == (True, 880)
    assert [(e["id"], e["metres"]) for e in found["net_elements"]] == [
        ("west", 680),
        ("siding", 200),
    ]
    assert found["passed"][-1].items() >= {"id": "switch", "position": "left", "leg": 0}.items()
    results = [ask("stop_east", format) for format in ("text", "json", "geojson")]
    assert all(r.exit_code == 1 and "no way without reversing" in r.output for r in results)
    assert json.loads(results[1].stdout).items() >= {"found": False, "metres": None}.items()
    assert json.loads(results[2].stdout)["features"] == []


def test_a_loop_passes_a_signal_from_both_sides():
    track = halt()
    track.elements["loop"] = Element(1000)
    track.relations |= {f"r{end}": Relation(("west", 0), ("loop", end)) for end in (0, 1)}
    way = railml_rdf.path("stop_east", "stop_siding", track.xml())
    assert way.metres == 600 + 800 + 1000 + 800 + 200
    passes = [each for each in listed(way, "metres", "facing") if each[0] == "sig"]
    assert passes == [("sig", 1280, False), ("sig", 2520, True)]


def test_metres_are_given_as_far_as_they_are_known():
    xml = re.sub(rb'length="600"|measure="2400.0"', b"", halt().xml())
    way = railml_rdf.path("b1", "stop_east", xml)
    assert (way.metres, listed(way, "metres")) == (None, [("switch", 1), ("b2", None)])
    assert str(way).endswith("an unknown length over 2 net elements")


def test_each_object_is_listed_once_and_no_template():
    again = '<spotLocation id="again" netElementRef="east" pos="0"/>'
    track = halt(
        joint=Thing("signalIS", "west", 800, attributes='basedOnTemplate="kind"', children=again),
        kind=Thing("signalIS", None),
        heir=Thing("signalIS", None, attributes='belongsToParent="sig"'),
    )
    way = railml_rdf.path("border", "stop_east", track.xml())
    assert [p.id for p in way.passed if p.type == "signalIS"] == ["heir", "sig", "joint"]


@pytest.mark.parametrize(
    ("other", "metres"), [("border", 900), ("stop_east", 300), ("inside", 0), ("station", 0)]
)
def test_an_element_that_covers_track_is_reached_at_its_edge(other, metres):
    track = halt(slow=stretch('posBegin="100" posEnd="300"'), inside=Thing("signalIS", "east", 150))
    at = '<spotLocation id="halt_at" netElementRef="station"/>'
    track.things["halt"] = Thing("operationalPoint", None, children=at)
    other = other.replace("station", "halt")
    for ends in permutations(("slow", other)):
        assert railml_rdf.path(*ends, track.xml()).metres == metres


@pytest.mark.parametrize(("on", "offset"), [("west", 800), ("east", 0), ("siding", 0)])
def test_a_switch_stands_on_all_its_legs(on, offset):
    track = halt()
    track.things["switch"].on, track.things["switch"].offset = on, offset
    for other, metres in ("border", 800), ("stop_east", 600), ("stop_siding", 200):
        assert railml_rdf.path("switch", other, track.xml()).metres == metres


def test_geojson_follows_the_way(tmp_path):
    track = halt()
    track.reverse("siding")
    railml_rdf.path("sig", "stop_siding", track.xml(), tmp_path / "way.geojson")
    line, *points = json.loads((tmp_path / "way.geojson").read_text())["features"]
    assert line["geometry"]["coordinates"] == [[0.00108, 0], [0.0072, 0], [0.0072, 0.0018]]
    assert length_of(line["geometry"]["coordinates"]) == pytest.approx(880, abs=1)
    assert [p["properties"]["id"] for p in points] == ["b0", "group", "b1", "switch"]
    assert points[-1]["properties"]["position"] == "left"
    assert points[-1]["geometry"] == {"type": "Point", "coordinates": [0.0072, 0]}


def test_geojson_without_geometry_is_refused(tmp_path):
    track, output = halt(), tmp_path / "way.geojson"
    track.elements["siding"].line = None
    result = run("path", "sig", "stop_siding", "-", "-o", output, input=track.xml())
    assert (result.exit_code, output.exists()) == (2, False)
    assert 'no geometry: "siding" is among the net elements with no coordinates' in result.stderr


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("bs_rampe", 'no element has the id "bs_rampe"; did you mean "bs_ramp"'),
        ("Timber siding", 'did you mean "bs_siding"'),
        ("\x1b?", r'id "\\u001b\?"; give the id of a located element, such as "ac_'),
        ("il_sig_a", r'xml:\d+: signalIL "il_sig_a" has no place.*did you mean "sig_a"'),
        ("ne_ramp", 'netElement "ne_ramp" has no place.*such as "bs_ramp"'),
        ("rt_yard", 'route "rt_yard" has no place.*such as'),
    ],
)
def test_a_wrong_id_gets_a_suggestion(name, message):
    result = run("path", "sig_a", name, example())
    assert (result.exit_code, result.stdout) == (2, "")
    assert re.search(message, result.stderr)


def test_files_are_one_network_only_with_a_base(tmp_path):
    systems, topology, things = halt().pieces()
    far = (
        '<bufferStop id="far"><spotLocation id="far_at" netElementRef="east" pos="9"/></bufferStop>'
    )
    files = tmp_path / "net.xml", tmp_path / "more.xml"
    files[0].write_bytes(document(systems + topology + things))
    files[1].write_bytes(document(far))
    assert railml_rdf.path("sig", "far", files, base=BASE).metres == 689
    assert railml_rdf.path("sig", "b0", files).metres == 676
    with pytest.raises(RailMLError, match=r"separate networks.*--base"):
        railml_rdf.path("sig", "far", files)
    with pytest.raises(railml_rdf.InputError, match=r"its net element is missing.*--base"):
        railml_rdf.path("far", "far", files)


def test_an_iri_says_which_of_two_files_is_meant():
    files = [example("3.2"), example("3.3")]
    with pytest.raises(RailMLError, match='2 elements are called "sig_a"') as error:
        railml_rdf.path("sig_a", "bs_ramp", files)
    way = railml_rdf.path(str(error.value).split()[-1], "bs_ramp", files)
    assert all("terminus-3.2" in leg.element for leg in way.net_elements)
    assert way.metres == 520


def test_a_repeated_id_means_the_first_element():
    xml = halt().xml().replace(b'signalIS id="sig"', b'signalIS id="b0"')
    assert railml_rdf.path("border", "b0", xml).metres == 796


@pytest.mark.parametrize("name", CORPUS_FILES[1:5])
def test_real_ways_follow_the_relations_of_their_file(corpus, name):
    from lxml import etree

    root = etree.parse(corpus / name)
    steps = set()
    for relation in root.iter("{*}netRelation"):
        a, b = (
            (relation.find(f"{{*}}element{side}").get("ref"), relation.get(f"positionOn{side}"))
            for side in "AB"
        )
        allowed = {"Both": [(a, b), (b, a)], "AB": [(a, b)], "BA": [(b, a)]}
        steps.update(allowed.get(relation.get("navigability"), ()))
    ids = [e.get("id") for e in root.iter("{*}signalIS") if e.find("{*}spotLocation") is not None]
    rng = random.Random(1)
    ways = [railml_rdf.path(*rng.sample(ids, 2), corpus / name) for _ in range(5)]
    taken = {
        ((a.id, str(int(a.forwards))), (b.id, str(int(not b.forwards))))
        for way in ways
        for a, b in pairwise(way.net_elements)
    }
    assert taken and taken <= steps
    for way in ways:
        metres = [0, *(each.metres for each in way.passed), way.metres]
        known = [each for each in metres if each is not None]
        assert known == sorted(known)


@pytest.mark.parametrize("format", ["xml", "turtle", "jsonld"])
@pytest.mark.parametrize("id", ["sig_a.1", "Süd 1", 'a"b\\c', "a\tb", "ü"])
def test_an_end_is_found_however_its_id_is_escaped(id, format):
    root = etree.parse(example()).getroot()
    root.find(".//*[@id='sig_a']").set("id", id)
    source = etree.tostring(root)
    if format != "xml":
        source = railml_rdf.convert(source, format=format).text.encode()
    assert railml_rdf.path(id, "bs_ramp", source).metres == 520
