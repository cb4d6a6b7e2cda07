"""What the model derives by following the track, and the interlocking of real files."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import railml_rdf
from tests.support.engines import needs_fast_engine
from tests.support.era_line import line
from tests.support.graphs import BASE
from tests.support.inputs import FIXTURES, VERSIONS, document, example
from tests.support.layouts import ladder, station
from tests.support.model import added_to_rdf, derived, rules
from tests.support.track_cases import TRACK_CASES
from tests.support.tracks import Element, Relation, Track, asset, route

HALT = FIXTURES / "halt" / "halt.xml"


def test_a_route_has_its_path_and_its_length():
    length, steps, numbers, along = derived(HALT, "routeLength", "step", "stepNumber", "along")
    assert length == {"to_ramp": {"530"}}
    path = sorted((*numbers[step], *along[step]) for step in steps["to_ramp"])
    assert path == [("1", "trunk/forwards"), ("2", "spur/forwards")]


@pytest.mark.parametrize("style", ["pos", "intrinsicCoord", "measure"])
@given(st.sets(st.sampled_from(["west", "east", "siding"])))
def test_a_route_is_as_long_however_the_track_is_stated(style, turned):
    track = station()
    for name in turned:
        track.reverse(name)
    assert derived(track.xml(style=style), "routeLength") == {"in": {"900"}}


@pytest.mark.parametrize("style", ["pos", "intrinsicCoord"])
def test_without_lengths_routes_and_sections_are_still_judged(style):
    def bare(track):
        root = etree.fromstring(track.xml(style=style))
        etree.strip_attributes(root, "length")
        etree.strip_elements(root, "{*}linearCoordinate")
        return etree.tostring(root)

    length, steps = derived(bare(station()), "routeLength", "step")
    assert (length, len(steps["in"])) == ({}, 2)
    assert rules(bare(station())) == []
    assert rules(bare(station(back=route("home_il", "d1")))) == ["route-unreachable"]


@pytest.mark.parametrize(
    ("navigability", "expected"),
    [
        ("Both", {"a/forwards", "b/forwards"}),
        ("AB", {"a/forwards"}),
        ("BA", {"b/forwards"}),
        ("None", set()),
        ("", {"a/forwards", "b/forwards"}),
    ],
)
def test_what_leads_to_what(navigability, expected):
    track = Track(
        {"a": Element(5), "b": Element(5)}, {"r": Relation(("a", 1), ("b", 1), navigability)}
    )
    leads = derived(track.xml(), "leadsTo")
    other = {"a/forwards": {"b/backwards"}, "b/forwards": {"a/backwards"}}
    assert leads == {direction: other[direction] for direction in expected}


def test_a_switch_without_navigability_is_not_guessed():
    source = station().xml().replace(b' navigability="Both"', b"")
    report = railml_rdf.validate(source)
    assert (derived(source, "leadsTo"), report.findings) == ({}, ())
    assert any(note.startswith("1 route that could not be followed") for note in report.notes)


@pytest.mark.parametrize(
    "edits",
    [
        {"main": {"b": ("nowhere", 0)}},
        {"entry_il": asset("signalIL", refersTo="nowhere")},
        {"in": route("entry_il", "home_il", nowhere="right")},
    ],
    ids=["relation", "entry", "switch"],
)
def test_a_lost_reference_is_the_one_finding_and_its_route_is_counted(edits):
    source = station(**edits).xml()
    assert rules(source) == ["unresolved-reference"]
    assert "1 route that could not be followed in full" in str(railml_rdf.validate(source))


def test_a_barred_route_fails_beside_an_unrelated_fault_that_is_ignored_or_known():
    far = {"far": Element(10), "loose": Relation(("far", 0), ("nowhere", 0))}
    known = station(**far).xml()
    both = station(**far, **{"in": route("entry_il", "home_il", points="left")}).xml()
    railml_rdf.validate(known, baseline := io.BytesIO(), format="json")
    assert rules(both, baseline=baseline.getvalue()) == ["route-unreachable"]
    assert not railml_rdf.validate(both, ignore="unresolved-reference").conforms


def test_one_missing_relation_gives_one_error_for_all_its_routes():
    more = {f"r{n}": route("entry_il", "stop_east", points="right") for n in range(3)}
    source = station(main={"navigability": "None"}, **more).xml()
    found = railml_rdf.validate(source, ignore="balise-*").findings
    assert [(f.rule, len(f.echoes)) for f in found] == [("route-unreachable", 3)]


def test_a_ladder_on_a_ring():
    track = ladder(40)
    track.things["open"] = route("s", "t")
    track.things["named"] = route("s", "t", **{f"i{n}": "right" for n in range(40)})
    assert rules(track.xml()) == ["route-ambiguous"]
    assert derived(track.xml(), "routeLength") == {"named": {"8400"}}


def test_a_walk_that_gives_up_says_so_and_finds_no_error():
    track = ladder(300)
    del track.relations["round"]
    track.things["long"] = route("s", "t")
    report = railml_rdf.validate(track.xml())
    assert {finding.rule for finding in report.findings} == {"bare-track-end"}
    assert "1 route that could not be followed in full" in str(report)


@pytest.mark.parametrize("length", [100, 50_000])
def test_a_walk_that_runs_on_names_no_dead_end(length):
    track = ladder(300)
    track.elements["m1"].length = track.elements["m2"].length = length
    track.elements["island"] = Element(100)
    track.things["t"].on = "island"
    track.things["far"] = route("s", "t")
    (finding,) = railml_rdf.validate(track.xml(), ignore="bare-*").findings
    assert "but no way leads there" in finding.message


def test_the_interlocking_may_come_in_a_file_of_its_own():
    pieces = station(**{"in": route("entry_il", "home_il", points="left")}).pieces()
    assert rules([document(piece) for piece in pieces[::-1]], base=BASE) == ["route-unreachable"]


@pytest.mark.parametrize("case", [c for c in TRACK_CASES if "entry_il" in c.edits], ids=str)
def test_rdf_gives_the_same_as_its_xml(case, tmp_path):
    assert added_to_rdf(case.track().xml(), tmp_path) == set()


@pytest.mark.parametrize("version", VERSIONS)
def test_what_covers_an_element(version):
    points, lines, tracks = derived(line(version), "inOperationalPoint", "onLine", "onTrack")
    assert {node for node, own in points.items() if own == {"birch"}} >= {
        "b",
        "yard",
        "points",
        "quay",
        "spur",
    }
    assert points["main"] == {"aspen", "birch"}
    assert not {"home", "road", "ab1", "birch", "valley"} & points.keys()
    assert {"home", "road", "hill", "cedar", "main", "ab2"} <= lines.keys()
    assert not {"yard", "spur", "valley"} & lines.keys()
    assert (tracks["home"], tracks["yard"], "main" in tracks) == ({"main"}, {"spur"}, False)
    stops = derived(example(version), "inOperationalPoint")
    assert stops["bs_ramp"] == {"op_lindhaven"}


def test_ownership_goes_before_an_area_and_parts_of_a_net_element_count():
    def point(id, begin, end, more=""):
        area = f'<associatedNetElement netElementRef="n" posBegin="{begin}" posEnd="{end}"/>'
        return f'<operationalPoint id="{id}"><areaLocation>{area}</areaLocation>{more}</operationalPoint>'

    signals = "".join(
        f'<signalIS id="s{pos}"><spotLocation netElementRef="n" pos="{pos}"/></signalIS>'
        for pos in (10, 20, 35, 50, 90)
    )
    owning = '<opEquipment><ownsSignal ref="s20"/></opEquipment>'
    points = point("a", 0, 40) + point("inner", 30, 40) + point("b", 80, 100, owning)
    found = derived(
        document(f'<netElement id="n" length="100"/>{signals}{points}'), "inOperationalPoint"
    )
    assert found == {
        "s10": {"a"},
        "s20": {"b"},
        "s35": {"a", "inner"},
        "s90": {"b"},
        "n": {"a", "inner", "b"},
    }


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 20)), max_size=12), st.integers(0, 40))
def test_a_spot_is_on_just_the_tracks_that_reach_it(parts, pos):
    tracks = "".join(
        f'<track id="t{n}" netElementRef="n" posBegin="{begin}" posEnd="{begin + length}"/>'
        for n, (begin, length) in enumerate(parts)
    )
    signal = f'<signalIS id="s"><spotLocation netElementRef="n" pos="{pos}"/></signalIS>'
    found = derived(document(f'<netElement id="n" length="100"/>{signal}{tracks}'), "onTrack")
    reaching = {f"t{n}" for n, (begin, length) in enumerate(parts) if 0 <= pos - begin <= length}
    assert found.get("s", set()) == reaching


@needs_fast_engine
@pytest.mark.parametrize(
    ("name", "routes", "flips"),
    [("norway-station-3.2.xml", 11, 8), ("rail-aid-3.1.railml", 33, 11)],
)
def test_real_routes_have_one_path_and_each_flipped_switch_bars_it(corpus, name, routes, flips):
    assert len(derived(corpus / name, "step")) == routes
    root = etree.parse(corpus / name).getroot()
    by_id = {element.get("id"): element for element in root.iter("*")}

    def is_ordinary(named):
        asset = by_id[named.find("{*}refersToSwitch").get("ref")]
        return by_id[asset.find("{*}refersTo").get("ref")].get("type") == "ordinarySwitch"

    waiting = list(
        filter(is_ordinary, root.iter("{*}facingSwitchInPosition", "{*}trailingSwitchInPosition"))
    )
    assert len(waiting) == flips
    while waiting:
        batch = {each.getparent().get("id"): each for each in waiting}
        for turn in range(2):
            for each in batch.values():
                each.set("inPosition", "left" if each.get("inPosition") == "right" else "right")
            if not turn:
                named = {
                    id: {each.find("{*}refersToSwitch").get("ref")} for id, each in batch.items()
                }
                assert derived(etree.tostring(root), "barredBy") == named
        waiting = [each for each in waiting if each not in batch.values()]
