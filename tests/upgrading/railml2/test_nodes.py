"""`upgrade` joins the tracks that end in one macroscopic node, and places its station there."""

import re

import pytest

import railml_rdf
from tests.support.upgrades import CASES, Upgraded, switch, track

SETTINGS = """[era]
country = "NOR"
manager = "0076"
valid-from = 2026-01-01
lines."*" = { nature = "regular", marker-appearance = "1", marker-frequency = 1000 }
tracks."*".direction = "both"
"""


def between(id, begin, end, topology="", elements="", mileage=None):
    """100 m long. Each end is a station's id, and after it perhaps a flowDirection."""
    made = track(id, topology=topology, elements=elements)
    for point, _, flow in (begin.partition(" "), end.partition(" ")):
        stated = f' flowDirection="{flow}"' if flow else ""
        made = made.replace("<openEnd/>", f'<macroscopicNode ocpRef="{point}"{stated}/>', 1)
    if mileage is not None:
        made = made.replace('Begin pos="0"', f'Begin pos="0" absPos="{mileage}"')
        made = made.replace('End pos="100"', f'End pos="100" absPos="{mileage + 100}"')
    return made


def macroscopic(*tracks, points="ABCD"):
    listed = "".join(f'<ocp id="{id}"/>' for id in points)
    return Upgraded(
        f"<infrastructure><tracks>{''.join(tracks)}</tracks>"
        f"<operationControlPoints>{listed}</operationControlPoints></infrastructure>"
    )


def relations(new):
    return {e.get("id"): e.get("navigability") for e in new.all("netRelation")}


def places(new, id):
    spots = new.by_id[id].iter("{*}spotLocation")
    return [(e.get("netElementRef"), float(e.get("pos"))) for e in spots]


def open_ends(new):
    return [new.spot(e.get("id"))[:2] for e in new.all("border") if e.get("isOpenEnd") == "true"]


def section_lengths(new, folder):
    (settings := folder / "era.toml").write_text(SETTINGS, encoding="utf-8")
    text = railml_rdf.export_era(new.xml, settings=settings).text
    return sorted(map(float, re.findall(r'lengthOfSectionOfLine "?([\d.]+)', text)))


def test_a_line_of_three_stations(tmp_path):
    new = Upgraded(CASES / "macroscopic.xml")
    assert relations(new) == {"nr_ab_1_bc_0": "Both"}
    assert places(new, "birch") == [("ne_ab", 4000), ("ne_bc", 0)]
    assert new.child("birch", "linearCoordinate")["measure"] == "4000"
    assert open_ends(new) == [("ne_ab", 0), ("ne_bc", 6000)]
    assert (new.rules(), new.result.faults, new.result.mileage) == ([], (), None)
    assert list(new.result.not_carried) == ["trackBegin/@id", "trackEnd/@id"]
    assert railml_rdf.path("alder", "cedar", new.xml).metres == 10_000
    assert section_lengths(new, tmp_path) == [4, 6]


def test_a_double_track_gives_the_same_sections_of_line(tmp_path):
    source = (CASES / "macroscopic.xml").read_text(encoding="utf-8")
    tracks = re.search("<tracks>(.*)</tracks>", source, re.DOTALL)[1]
    twins = re.sub(r'id="(\w+)"', r'id="\1_twin"', tracks)
    refs = '<trackRef ref="ab_twin"/><trackRef ref="bc_twin"/>'
    new = Upgraded(source, "</tracks>", f"{twins}</tracks>", "</line>", f"{refs}</line>")
    assert (new.result.relations, open_ends(new), new.result.mileage) == (8, [], None)
    assert section_lengths(new, tmp_path) == [4, 6]


def test_a_train_can_change_to_each_track_of_a_junction():
    new = macroscopic(between("a", "A", "B"), between("b", "B", "C"), between("c", "D", "B"))
    assert relations(new) == dict.fromkeys(["nr_a_1_b_0", "nr_a_1_c_1", "nr_b_0_c_1"], "Both")
    assert [railml_rdf.path(*ends, new.xml).metres for ends in ("AC", "AD", "DC")] == [200] * 3
    assert railml_rdf.validate(new.xml).conforms


def test_a_ring():
    assert relations(macroscopic(between("a", "A", "A"))) == {"nr_a_0_a_1": "Both"}


@pytest.mark.parametrize(
    ("a", "b", "navigability"),
    [
        ("in", "out", "AB"),
        ("in", "", "AB"),
        ("both", "out", "AB"),
        ("out", "in", "BA"),
        ("", "in", "BA"),
        ("in", "in", "None"),
        ("out", "out", "None"),
        ("unknown", "", "Both"),
        ("unknown", "out", "AB"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_flow_direction(a, b, navigability, order):
    new = macroscopic(*[between("a", "A", f"B {a}"), between("b", f"B {b}", "C")][::order])
    assert relations(new) == {"nr_a_1_b_0": navigability}
    assert ("macroscopicNode/@flowDirection" in new.result.not_carried) == (a == "unknown")


def test_nodes_that_name_the_same_missing_station_are_joined():
    new = macroscopic(between("a", "A", "X"), between("b", "X", "C"))
    assert relations(new) == {"nr_a_1_b_0": "Both"}
    assert new.result.faults == ('<input>:1: macroscopicNode refers to "X", which is no <ocp>',)
    assert new.result.not_carried == {"macroscopicNode/@ocpRef": (2, 1)}


def test_nodes_that_name_no_station_are_open_ends():
    new = macroscopic(between("a", "A", ""), between("b", "", "C"))
    assert (relations(new), len(open_ends(new)), new.rules()) == ({}, 4, [])
    assert new.result.faults == (
        "<input>:1: macroscopicNode has no ocpRef, so its track ends there",
    )


def test_a_station_keeps_its_cross_sections():
    middle = '</connections><crossSections><crossSection pos="90" ocpRef="B"/></crossSections>'
    new = macroscopic(
        between("a", "A", "B").replace("</connections>", middle), between("b", "B", "C")
    )
    assert sorted(places(new, "B")) == [("ne_a", 90), ("ne_a", 100), ("ne_b", 0)]
    assert (railml_rdf.path("A", "C", new.xml).metres, new.rules()) == (200, [])


@pytest.mark.parametrize(("pos", "metres"), [(50, 250), (0, 200)])
def test_a_switch_beyond_a_node_or_right_at_it(pos, metres):
    fork = switch("w", "outgoing", c="left").replace('pos="50"', f'pos="{pos}"')
    branch = track("c", "to_c").replace("<openEnd/>", '<macroscopicNode ocpRef="D"/>')
    new = macroscopic(between("a", "A", "B"), between("b", "B", "C", fork), branch)
    assert railml_rdf.path("A", "D", new.xml).metres == metres
    assert relations(new)[new.child("w", "leftBranch")["netRelationRef"]] == "Both"
    assert (sorted(relations(new).values())[-2:], new.rules()) == (["Both", "None"], [])
    assert new.result.faults == ()


@pytest.mark.parametrize(("count", "related"), [(64, 2016), (65, 0), (3000, 0)])
def test_a_node_has_a_limit(count, related):
    new = macroscopic(*(between(f"t{n}", "A", "") for n in range(count)))
    assert (new.result.relations, len(places(new, "A"))) == (related, count)
    fault = f"joins {count:,} track ends, and the limit is 64, so they get no relations"
    assert any(each.endswith(fault) for each in new.result.faults) == (not related)


def test_a_section_ends_at_a_node():
    changes = """<speedChanges><speedChange id="v" pos="0" dir="up" vMax="60"/></speedChanges>
        <gaugeChanges><gaugeChange id="g" pos="0"/></gaugeChanges>"""
    new = macroscopic(between("a", "A", "B", elements=changes), between("b", "B", "C"))
    assert new.parts("v") == new.parts("g") == [("ne_a", 0, 100)]


@pytest.mark.parametrize(("mileage", "systems"), [(100, 1), (0, 4)])
def test_tracks_that_each_count_from_0_share_no_mileage(mileage, systems):
    first = (between(id, "A", "B", mileage=0) for id in "ab")
    new = macroscopic(*first, *(between(id, "B", "C", mileage=mileage) for id in "cd"))
    assert len(new.all("linearPositioningSystem")) == systems


def test_a_junction_station_is_not_taken_for_a_switch():
    new = macroscopic(between("a", "A", "B"), between("b", "B", "C"), between("c", "B", "D"))
    assert new.rules() == []
    unplaced = re.sub(rb'<spotLocation id="B_at_c[^>]*/>', b"", new.xml)
    assert [each.rule for each in railml_rdf.validate(unplaced).findings] == ["joint-navigability"]


def test_the_way_is_as_long_in_railml_3_3():
    new = railml_rdf.upgrade(CASES / "macroscopic.xml", to="3.3").text.encode()
    assert railml_rdf.path("alder", "cedar", new).metres == 10_000
    assert railml_rdf.validate(new).findings == ()
