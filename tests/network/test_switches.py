"""Switches that share a relation, three-way switches, diamond crossings, and several spots."""

import pytest

import railml_rdf
from tests.support.model import added_to_rdf, derived
from tests.support.tracks import (
    Element,
    Relation,
    Thing,
    Track,
    asset,
    detector,
    route,
    section,
    switch,
)


def joined(*pairs):
    """Net elements of 100 m. Each pair joins the end of one to the start of the other."""
    elements = {name: Element(100) for pair in pairs for name in pair}
    return Track(elements, {pair: Relation((pair[0], 1), (pair[1], 0)) for pair in pairs})


def messages(track):
    report = railml_rdf.validate(track.xml(), ignore=["bare-*", "joint-*"])
    assert not [note for note in report.notes if "route" in note]
    return [finding.message for finding in report.findings]


def switches_between(track, start, end):
    passed = railml_rdf.path(start, end, track.xml()).passed
    return [(p.id, p.metres, p.position, p.facing) for p in passed if p.type == "switchIS"]


def with_switches(track, **switches):
    for name, branches in switches.items():
        track.things[name] = switch(*branches)
        track.things[f"{name}_il"] = asset("switchIL", refersTo=name)
    for name in track.elements:
        track.things[f"on_{name}"] = detector(name, 50)
    return track


def test_two_switches_on_one_relation():
    track = with_switches(joined("ab", "ad", "cd"), w2=("ad", "ab"), w1=("ad", "cd"))
    assert switches_between(track, "on_a", "on_d") == [
        ("w2", 50, "left", True),
        ("w1", 50, "left", False),
    ]
    track.things["both"] = route("on_a", "on_d", w1_il="left", w2_il="left")
    track.things["lacks"] = route("on_d", "on_a")
    assert messages(track) == [
        'route "lacks" passes switchIL "w1_il" facing, but names no position for it; on the plan, that switch is "w1"'
    ]


def test_the_middle_road_of_one_switch():
    track = with_switches(joined("al", "am", "ar"), w=("al", "ar"))
    assert switches_between(track, "on_a", "on_m") == [("w", 50, None, True)]
    assert switches_between(track, "on_m", "on_a") == [("w", 50, None, False)]
    track.things["unnamed"] = route("on_a", "on_m")
    track.things["negated"] = route("on_a", "on_m", w_il="not left")
    assert messages(track) == []
    track.things["left"] = route("on_a", "on_m", w_il="left")
    assert derived(track.xml(), "barredBy") == {"left": {"w_il"}}


def test_a_three_way_switch_as_two():
    track = with_switches(joined("al", "am", "ar"), w1=("al", "am"), w2=("am", "ar"))
    track.things["left"] = route("on_a", "on_l", w1_il="left")
    track.things["middle"] = route("on_a", "on_m", w1_il="right", w2_il="left")
    track.things["right"] = route("on_a", "on_r", w1_il="right", w2_il="right")
    assert messages(track) == []


def spots(owner="x", **offsets):
    return "".join(
        f'<spotLocation id="{owner}_{on}" netElementRef="{on}" pos="{pos}" applicationDirection="normal"/>'
        for on, pos in offsets.items()
    )


BRANCHES = '<straightBranch netRelationRef="ab"/><straightBranch netRelationRef="cd"/>'


@pytest.mark.parametrize(
    "crossing", [BRANCHES, spots(a=100, c=100), spots(a=80, d=20), "None relations", ""]
)
def test_a_crossing_joins_its_tracks_into_one_section(crossing, tmp_path):
    track = with_switches(joined("ab", "cd"))
    track.things["over"] = section("on_a on_b on_c on_d")
    if crossing.startswith("<"):
        track.things["x"] = Thing("crossing", None, children=crossing)
    elif crossing:
        track.relations["ac"] = Relation(("a", 1), ("c", 1), "None")
    assert derived(track.xml(), "unmetLimit") == ({} if crossing else {"over": {"on_c"}})
    assert "TVD section" not in str(railml_rdf.validate(track.xml()).notes)
    assert added_to_rdf(track.xml(), tmp_path) == set()


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(("on", "offset", "far"), [("a", 100, "a"), ("b", 0, "b")])
def test_a_section_that_ends_at_a_crossing_does_not_take_it_in(on, offset, far, turned):
    track = with_switches(joined("ab", "cd"))
    if turned:
        track.relations["ab"] = Relation(("b", 0), ("a", 1))
    track.things["x"] = Thing("crossing", None, children=BRANCHES)
    track.things["edge"] = detector(on, offset)
    track.things["beside"] = section(f"edge on_{far}")
    track.things["over"] = section(" ".join(["edge", *(f"on_{n}" for n in "abcd" if n != far)]))
    assert messages(track) == []


@pytest.mark.parametrize("known", [spots(a=100), spots(a=80, c=80).replace('pos="80"', "")])
def test_a_crossing_without_a_place_on_both_tracks_leaves_its_section_unjudged(known):
    track = with_switches(joined("ab", "cd"))
    track.things["x"] = Thing("crossing", None, children=known)
    track.things["over"] = section("on_a on_b on_c on_d")
    assert derived(track.xml(), "unmetLimit") == {}
    assert "1 TVD section whose track could not be found" in str(railml_rdf.validate(track.xml()))


def test_an_exit_on_both_legs_of_a_switch_is_reached_on_either():
    track = with_switches(joined("al", "ar"), w=("al", "ar"))
    track.relations["lr"] = Relation(("l", 0), ("r", 0), "None")
    track.things["exit"] = Thing("signalIS", None, children=spots(l=0, r=0))
    track.things |= {side: route("on_a", "exit", w_il=side) for side in ("left", "right")}
    assert messages(track) == []


def test_a_signal_with_spots_on_two_tracks_starts_and_ends_routes_on_both():
    track = with_switches(joined("ab", "cd"))
    track.things["both"] = Thing("signalIS", None, children=spots(a=70, c=70))
    for name, end in ("to_b", "on_b"), ("to_d", "on_d"):
        track.things[name] = route("both", end)
    track.things["from_c"] = route("on_c", "both")
    lengths = {"to_b": {"80"}, "to_d": {"80"}, "from_c": {"20"}}
    assert derived(track.xml(), "routeLength") == lengths


def test_a_detector_on_a_joint_is_one_limit_however_many_spots_it_has():
    track = with_switches(joined("ab"))
    track.things["joint"] = Thing("trainDetectionElement", None, children=spots(a=100, b=0))
    track.things |= {"west": section("on_a joint"), "east": section("joint on_b")}
    assert messages(track) == []


def test_an_element_with_spots_on_two_tracks_is_on_both():
    track = joined("ab", "cd")
    for kind, on in ("line", "a"), ("line", "c"), ("track", "a"), ("track", "c"):
        where = f'<linearLocation><associatedNetElement netElementRef="{on}"/></linearLocation>'
        track.things[f"{kind}_{on}"] = Thing(kind, None, children=where)
    for name, kind in ("road", "levelCrossingIS"), ("junction", "operationalPoint"):
        track.things[name] = Thing(kind, None, children=spots(name, a=20, c=20))
    lines, tracks = derived(track.xml(), "onLine", "onTrack")
    assert lines["road"] == lines["junction"] == {"line_a", "line_c"}
    assert tracks["road"] == {"track_a", "track_c"}
