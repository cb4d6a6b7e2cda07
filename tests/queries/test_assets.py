"""The queries `assets` and `overview`, and the list that starts with them."""

import pytest
from lxml import etree

import railml_rdf
from railml_rdf.queries.listing import BY_TASK
from railml_rdf.queries.text import shipped_queries
from tests.support.answers import answer
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import CORPUS_FILES, VERSIONS, document, example
from tests.support.tracks import Thing, Track

_ = None


def by_id(source):
    rows = answer("assets", source)
    assert len({row[0] for row in rows}) == len(rows)
    return {row[0]: row[1:] for row in rows}


@pytest.mark.parametrize("version", VERSIONS)
def test_the_assets_of_the_example(version):
    columns = "element type kind name station line track km longitude latitude"
    assert list(map(str, railml_rdf.query("assets", example(version)).vars)) == columns.split()
    assets, at = by_id(example(version)), ("Lindhaven", _)
    assert [assets[id] for id in ("bs_platform1", "sig_p2", "sw_1")] == [
        ("bufferStop", "brakingBufferStop", "Platform 1", *at, "Track 1", 12, 10.235, 54.41),
        ("signalIS", _, "P2", *at, "Track 2", 11.75, 10.232, 54.41),
        ("switchIS", "ordinarySwitch", "W1", *at, _, 11.6, 10.229, 54.41),
    ]


@pytest.mark.parametrize("style", ["pos", "intrinsicCoord", "measure"])
@pytest.mark.parametrize("unit", [("metres", 1), ("km", 1000), ("miles", 1609.344)])
def test_km_is_in_kilometres_however_the_file_locates(style, unit):
    found = by_id(Track.sound().xml(style=style, unit=unit))
    assert [found[id][6] for id in ("border", "b1", "b2", "stop_siding")] == [1, 1.799, 1.803, 2]


def test_what_is_a_row():
    track = Track.sound()
    track.things = {
        "empty": Thing("baliseGroup", "west", 10),
        "nowhere": Thing("baliseGroup", None),
        "by_member": Thing("baliseGroup", None),
        "member": Thing("balise", "west", 20, attributes='belongsToBaliseGroup="by_member"'),
        "model": Thing("switchIS", None, attributes='type="ordinarySwitch"'),
        "made": Thing("switchIS", "west", 30, attributes='basedOnTemplate="model"'),
        "slip": Thing("switchIS", None, attributes='type="doubleSwitchCrossing"'),
        "part": Thing(
            "switchIS", "west", 40, None, 'type="switchCrossingPart" belongsToParent="slip"'
        ),
        "derailer": Thing("derailerIS", "west", 50, attributes='type="singleDerailer"'),
        "unplaced_derailer": Thing("derailerIS", None),
    }
    assert {id: (row[0], row[1], row[6]) for id, row in by_id(track.xml()).items()} == {
        "empty": ("baliseGroup", _, 1.01),
        "nowhere": ("baliseGroup", _, _),
        "by_member": ("baliseGroup", _, 1.02),
        "member": ("balise", _, 1.02),
        "made": ("switchIS", "ordinarySwitch", 1.03),
        "slip": ("switchIS", "doubleSwitchCrossing", 1.04),
        "derailer": ("derailerIS", "singleDerailer", 1.05),
    }


def test_a_further_class_does_not_change_the_type():
    rdf = railml_rdf.convert(example(), format="nt", base=BASE).text
    rdf += f"<{BASE}bs_ramp> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://a.example/Asset> .\n"
    assert by_id(rdf.encode()) == by_id(example())


def test_an_extension_has_its_own_type_and_a_station_without_a_name_its_id():
    source = document(
        '<netElement id="n" length="9"/><x:fixedMast xmlns:x="http://x.example/" id="m">'
        '<spotLocation netElementRef="n" pos="1"/></x:fixedMast><operationalPoint id="op">'
        '<areaLocation><associatedNetElement netElementRef="n"/></areaLocation></operationalPoint>'
    )
    assert by_id(source) == {"m": ("fixedMast", _, _, "op", _, _, _, _, _)}


@pytest.mark.parametrize("file", CORPUS_FILES[1:5])
def test_each_element_at_a_spot_of_a_real_file_is_one_row(corpus, file):
    holders = {spot.getparent() for spot in etree.parse(corpus / file).iter("{*}spotLocation")}
    wanted = {
        each.get("id"): etree.QName(each).localname
        + "Group" * (each.get("isBaliseGroup") == "true")
        for each in holders
        if each.get("type") != "switchCrossingPart"
    }
    assert wanted.items() <= {id: row[0] for id, row in by_id(corpus / file).items()}.items()


@pytest.mark.parametrize("version", VERSIONS)
def test_the_overview_of_the_example(version):
    assert answer("overview", example(version)) == [
        ("railML version", version),
        *{"stations": 1, "lines": 0, "tracks": 2, "metres of track": 1780, "switches": 3}.items(),
        *{"crossings": 0, "signals": 3, "buffer stops": 4, "balises": 4}.items(),
        *{"balise groups": 2, "train detectors": 2, "level crossings": 0, "platforms": 0}.items(),
        *{"routes": 3, "ends of track": 0 if version == "3.1" else 3}.items(),
        ("unit of mileage", "metres"),
        ("reference system", "epsg:4326"),
        ("reference system", "urn:ogc:def:crs:EPSG::4326"),
    ]


def test_the_overview_says_what_the_metres_leave_out_and_counts_no_template():
    track = Track.sound()
    track.things = {
        "model": Thing("signalIS", None),
        "made": Thing("signalIS", None, attributes='basedOnTemplate="model"'),
    }
    track.elements["east"].length = track.elements["siding"].length = None
    track.elements["siding"].measures = None
    found = dict(answer("overview", track.xml()))
    assert (found["metres of track"], found["net elements without a length"]) == (1400, 1)
    assert found["signals"] == 1
    assert "metres of track" not in dict(answer("overview", document('<netElement id="n"/>')))


def test_the_list_starts_with_these_two_and_has_each_query_once():
    lines = run("query", "--list").stdout.splitlines()
    assert [line.split()[0] for line in lines[:2]] == ["assets", "overview"]
    assert lines[2:4] == ["", "Where things stand:"]
    assert sorted(name for names in BY_TASK.values() for name in names) == sorted(shipped_queries())
