"""`upgrade` gives each value the meaning that it has in railML 2."""

import random

import pytest

import railml_rdf
from railml_rdf.upgrading.railml2 import changes
from tests.support.upgrades import CASES, HALT, Upgraded, network, switch, track


def case(name, *pairs):
    return Upgraded((CASES / f"{name}.xml").read_text(encoding="utf-8"), *pairs)


def speeds(*stated, more='dir="up"'):
    own = (f'<speedChange pos="{pos}" vMax="{speed}" {more}/>' for pos, speed in stated)
    return f"<speedChanges>{''.join(own)}</speedChanges>"


def speeds_at(new, on, pos, direction="normal"):
    return [
        int(section.get("maxSpeed"))
        for section in new.all("speedSection")
        for part in section.iterfind(f"*[@applicationDirection='{direction}']/*")
        if part.get("netElementRef") == on
        and (float(part.get("posBegin")) < pos) != (float(part.get("posEnd")) < pos)
    ]


def states(new):
    return {e.get("refersToElement"): e.get("value") for e in new.all("elementState")}


def test_the_line_speed_goes_on_after_a_restriction():
    new = case("speed-end")
    assert new.parts("line") == [("ne_t", 0, 1000), ("ne_t", 1200, 3000)]
    assert new.parts("slow") == [("ne_t", 1000, 1200)]
    assert (new.result.faults, new.rules()) == ((), [])
    new = case("speed-999")
    assert [speeds_at(new, "ne_t", pos) for pos in (300, 450, 700)] == [[80], [20], [80]]


@pytest.mark.parametrize(
    ("stated", "found"),
    [
        ([(0, 100), (20, 60), (40, 30), (60, "end"), (80, "end")], [100, 60, 30, 60, 100]),
        ([(0, 100), (20, 30), (40, 60), (60, "end")], [100, 30, 60, 100, 100]),
        ([(0, 30), (0, 100), (40, "end")], [30, 30, 100, 100, 100]),
        ([(0, 100), (20, 30), (40, 50), (40, "end"), (80, "end")], [100, 30, 50, 50, 100]),
    ],
)
@pytest.mark.parametrize("way", ["up", "down", None])
def test_restrictions_within_and_after_each_other(stated, found, way):
    if way == "down":
        stated, found = [(100 - pos, speed) for pos, speed in stated], found[::-1]
    new = network(track("a", elements=speeds(*stated, more=f'dir="{way}"' if way else "")))
    for direction, other_way in ("normal", "down"), ("reverse", "up"):
        at = [speeds_at(new, "ne_a", pos, direction) for pos in range(10, 100, 20)]
        assert at == [[] if way == other_way else [speed] for speed in found]


@pytest.mark.parametrize("seed", range(4))
def test_speeds_go_on_over_joints_and_branches_in_any_order_of_the_tracks(seed):
    tracks = [
        track("a", topology=switch("v", "outgoing", b="left"), elements=speeds((0, 100))),
        track("b", "to_b", None, switch("w", "outgoing", c="left"), speeds((20, 30))),
        track("c", "to_c", "d0"),
        track("d", "c1", elements=speeds((50, "end"))),
    ]
    random.Random(seed).shuffle(tracks)
    new = network(*tracks)
    places = ("ne_b", 10), ("ne_b", 30), ("ne_c", 50), ("ne_d", 40), ("ne_d", 60)
    assert [speeds_at(new, *place) for place in places] == [[100], [30], [30], [30], [100]]


def test_an_end_with_no_speed_to_go_on_is_a_fault_and_one_that_ends_nothing_is_counted():
    new = network(track("a", elements=speeds((0, 100), (40, "end"), (60, "end"))))
    assert [fault.split(", ")[1] for fault in new.result.faults] == ["so none is known beyond it"]
    assert new.result.not_carried == {"speedChange": (1, 1)}


def with_profiles(tracks, count=1):
    profiles = "".join(f'<speedProfile id="p{n}" influence="decreasing"/>' for n in range(count))
    return Upgraded(
        f"<infrastructure><tracks>{''.join(tracks)}</tracks>"
        f"<speedProfiles>{profiles}</speedProfiles></infrastructure>"
    )


@pytest.mark.parametrize("ends", [(None, None), ("a1", "a0")])
def test_an_ended_restriction_does_not_come_back_by_a_loop(ends):
    rejoining = '<switch pos="80"><connection id="in" ref="b1" orientation="incoming"/></switch>'
    stated = speeds((10, 60), (30, 40), (30, 50), (60, "end"), more='dir="up" profileRef="p0"')
    main = track("a", *ends, switch("w", "outgoing", b="left") + rejoining, stated)
    new = with_profiles([main, track("b", "to_b", "in")])
    places = ("ne_a_w", 5), ("ne_b", 50), ("ne_a_w", 20), ("ne_a_a_switch_80", 10)
    assert [speeds_at(new, *place) for place in places] == [[40], [40], [], []]


def test_the_work_for_restrictions_grows_with_their_number(monkeypatch):
    steps, cover = [], changes._Spreader._cover
    monkeypatch.setattr(changes._Spreader, "_cover", lambda *own: steps.append(1) or cover(*own))
    tracks = []
    for n in range(100):
        stated = speeds((0, 80), (70, "end"), more=f'dir="up" profileRef="p{n}"')
        joined = n and f"t{n - 1}_1", n < 99 and f"t{n + 1}_0"
        siding = switch(f"w{n}", "outgoing", **{f"s{n}_": "left"})
        tracks += [track(f"t{n}_", *joined, siding, stated), track(f"s{n}_", f"to_s{n}_")]
    assert len(with_profiles(tracks, 100).all("associatedNetElement")) == 600
    assert len(steps) == 300


def test_the_speed_of_a_category_holds_only_for_its_profile():
    new = case("speed-category")
    assert new.by_id["all"].find("{*}validForSpeedProfile") is None
    profile = new.child("tilt", "validForSpeedProfile")["ref"]
    assert new.child(profile, "etcsSpeedProfile") == {"etcsTrainCategoryNumber": "12"}
    assert (new.parts("all"), new.rules()) == (new.parts("tilt"), [])
    for other in 'trainCategory="tilting"', 'profileRef="tilting"':
        new = case("speed-category", 'etcsTrainCategory="12"', other)
        profile = new.child("tilt", "validForSpeedProfile")["ref"]
        assert new.child(profile, "name")["name"] == "tilting"


def test_categories_within_one_profile_do_not_end_each_other():
    profile = '<speedProfiles><speedProfile id="p"/></speedProfiles>'
    new = case(
        "speed-category", " vMax", ' profileRef="p" vMax', "</tracks>", f"</tracks>{profile}"
    )
    refs = [new.child(id, "validForSpeedProfile")["ref"] for id in ("all", "tilt")]
    assert (refs, speeds_at(new, "ne_t", 500)) == (["p", "profile_p_12"], [80, 140])


def test_a_state_closes_only_what_it_covers():
    new = case("partly-closed")
    assert (states(new), new.result.not_carried["state"]) == ({}, (1, 2))
    whole = case("partly-closed", '"400"', '"0"', '"450"', '"1000"')
    assert states(whole) == dict.fromkeys(["t", "bs0", "bs1"], "closed")


@pytest.mark.parametrize(
    ("stated", "value", "lost"),
    [
        ('disabled="true" status="unknown"', "disabled", ["state/@status"]),
        ('disabled="true" status="operational"', "disabled", ["state/@status"]),
        ('disabled="false" status="unknown"', "other:unknown", []),
        ('disabled="false" status="closed"', "closed", ["state/@disabled"]),
        ('disabled="1" endDateTime="2030-01-31T24:00:00+01:00"', "disabled", []),
        ('disabled="1" endDateTime="2030-02-30T00:00:00"', None, ["state"]),
        ('disabled="1" endDateTime="31.1.2030"', None, ["state"]),
    ],
)
def test_disabled_and_status(stated, value, lost):
    new = case("disabled", 'disabled="true" status="unknown"', stated)
    assert (states(new).get("t"), list(new.result.not_carried)) == (value, lost)
    assert ("Everything was carried" in str(new.result)) == (not lost)


def test_sides_are_seen_in_the_direction_of_the_element():
    new = case("derail-side")
    assert [new.by_id[id].get("derailSide") for id in ("up", "down")] == ["left", "right"]
    assert new.child("s", "signalConstruction") == {"positionAtTrack": "right"}


def test_a_bridge_over_the_track():
    new = case("bridge-over-track")
    assert [dict(e.attrib) for e in new.all("overCrossing")] == [
        {"id": "road", "constructionType": "bridge"}
    ]
    assert len(case("bridge-over-track", '"crossing"', '"steel"').all("underCrossing")) == 1


def test_the_defaults_of_the_schema():
    new = case("defaults")
    assert (new.by_id["g"].get("value"), new.result.faults) == ("1.435", ())
    assert new.by_id["e2"].get("contactLineType") == "none"
    assert new.parts("e2") == [("ne_t", 500, 1000)]
    live = case("defaults", ' type="overhead"', "")
    assert ("e1" in live.by_id, len(live.result.faults)) == (False, 1)


def test_a_frequency_with_too_many_places_is_counted():
    new = case("defaults", "16.7", "16.6667")
    assert new.all("electrificationSystem")[0].get("frequency") is None
    assert "electrificationChange/@frequency" in new.result.not_carried


def test_two_gauges_on_one_track():
    new = Upgraded(
        HALT, "<gaugeChanges>", '<gaugeChanges><gaugeChange id="m" pos="0" value="1000"/>'
    )
    assert new.parts("m") == new.parts("gauge") == Upgraded().parts("gauge")


@pytest.mark.parametrize(
    ("stated", "kind"),
    [("", "axleCounter"), ('virtual="true"', None), ('detectionObject="obstacle"', None)],
)
def test_a_detector_that_cannot_count_axles_is_not_said_to(stated, kind):
    assert Upgraded(HALT, 'axleCounting="true"', stated).by_id["counter"].get("type") == kind


def test_a_level_crossing_signal_needs_its_crossing():
    new = case("crossing-signal")
    assert [e.getparent().get("id") for e in new.all("isLevelCrossingSignal")] == ["s2"]
    assert new.child("s2", "isLevelCrossingSignal") == {"type": "supervision"}
    assert new.child("s2", "refersToLevelCrossing") == {"ref": "road"}
    assert new.result.not_carried["signal/levelCrossing"] == (1, 9)


def test_a_track_that_is_cut_off_is_a_fault():
    (fault,) = case("two-connections").result.faults
    assert fault.startswith('<input>:2: connection "c3" gives no relation, since its trackEnd has')
    at_begin = switch("w", "outgoing", b="left").replace('pos="50"', 'pos="0"')
    faults = network(track("a", topology=at_begin), track("b", "to_b")).result.faults
    assert faults[0].endswith("gives no relation, since no track leads up to it")


def test_no_train_turns_on_a_crossing():
    found = {e.get("id"): e.get("navigability") for e in case("crossing").all("netRelation")}
    barred = "nr_t_1_u_1", "nr_t_1_v_0", "nr_t_x_0_u_1", "nr_t_x_0_v_0"
    assert found == {"nr_t_1_t_x_0": "Both", "nr_u_1_v_0": "Both"} | dict.fromkeys(barred, "None")


def test_a_three_way_switch_stands_at_the_toe_of_all_its_ways():
    new = case("three-way")
    ways = [e.get("id") for e in new.all("netRelation") if e.get("navigability") == "Both"]
    assert sorted(ways) == ["nr_l_0_m_1", "nr_m_1_m_w3_0", "nr_m_1_r_0"]
    assert new.spot("w3") == ("ne_m", 500, "normal")
    way = railml_rdf.path("W", "E", new.xml)
    assert (way.metres, [(each.id, each.metres) for each in way.passed]) == (1000, [("w3", 500)])


def test_a_pos_that_contradicts_its_mileage_is_kept_and_found():
    new = case("pos-against-mileage")
    assert (new.spot("s2")[1], new.child("s2", "linearCoordinate")["measure"]) == (400, "6400")
    (finding,) = railml_rdf.validate(new.xml).findings
    assert (finding.rule, finding.id) == ("position-conflict", "s2_at")
    assert "it is 400 m along" in finding.message and "is 1400 m along" in finding.message


def test_the_mileage_is_split_only_for_a_reason_that_the_summary_gives():
    new = case("mileage-2-m-apart")
    assert (len(new.all("linearPositioningSystem")), new.result.mileage) == (1, None)
    new = case("mileage-2-m-apart", "20398", "0", "20802", "404")
    assert len(new.all("linearPositioningSystem")) == 2
    assert "each track has its own, since joined tracks differ in absPos (2 of 2" in str(new.result)


def test_lines_that_meet_keep_their_own_mileages():
    second = '</line><line id="l2"><trackRef ref="loop"/>'
    new = case("mileage-2-m-apart", "20398", "0", "20802", "404", '<trackRef ref="loop"/>', second)
    assert [e.get("id") for e in new.all("linearPositioningSystem")] == ["l1_mileage", "l2_mileage"]
