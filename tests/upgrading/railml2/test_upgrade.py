"""`upgrade`, against the example, against real files, and against a walk along railML 2 itself."""

import heapq
import os
import random

import pytest
from lxml import etree

import railml_rdf
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.topology.ways import shortest_way
from railml_rdf.staging import Need, staged
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import example
from tests.support.upgrades import CASES, EXAMPLE, HALT, Upgraded, network, switch, track


def test_the_example():
    new = Upgraded()
    assert new.rules() == []
    assert (new.result.faults, new.result.course) == ((), "track")
    lengths = {e.get("id"): float(e.get("length")) for e in new.all("netElement")}
    assert lengths == {
        "ne_main": 200,
        "ne_main_w1": 500,
        "ne_main_w2": 200,
        "ne_main_jump": 100,
        "ne_loop": 400,
        "ne_loop_w3": 105,
        "ne_siding": 150,
    }
    assert new.spot("east") == ("ne_main_jump", 100, "normal")
    assert new.spot("west") == ("ne_main", 0, "reverse")
    assert new.spot("w2") == ("ne_main_w2", 0, "reverse")
    assert new.child("w1", "leftBranch")["netRelationRef"] == "nr_loop_0_main_1"
    assert new.child("w2", "rightBranch") == {
        "netRelationRef": "nr_loop_w3_1_main_w2_0",
        "branchingSpeed": "40",
        "joiningSpeed": "40",
    }
    assert new.child("home", "linearCoordinate") == {
        "positioningSystemRef": "valley_mileage",
        "measure": "5100",
    }
    assert new.child("home", "designator")["entry"] == "S-17"
    assert new.child("home", "protectedByBaliseGroup") == {"ref": "home_group"}
    assert new.child("elmfield", "name") == {"name": "Elmfield", "language": "en"}
    assert new.by_id["jump"].get("type") == "gap"
    assert (new.by_id["quay"].get("height"), new.parts("quay")) == (
        "0.55",
        [("ne_main_w1", 150, 350)],
    )
    assert new.by_id["gauge"].get("value") == "1.435"
    assert (
        {part[0] for part in new.parts("gauge")}
        == {part[0] for part in new.parts("wire")}
        == set(lengths)
    )
    assert new.parts("v30") == [("ne_main_w2", 100, 200), ("ne_main_jump", 0, 100)]
    assert new.parts("v80")[:3] == [
        ("ne_main", 0, 200),
        ("ne_main_w1", 0, 500),
        ("ne_main_w2", 0, 100),
    ]
    assert {e.get("refersToElement") for e in new.all("elementState")} == {"loop", "siding", "ramp"}
    assert railml_rdf.path("home", "ramp", new.xml).metres == 650
    assert '"coordinates": [10.23, 54.41]' in railml_rdf.export_geojson(new.xml).text
    assert len(new.all("linearElementProjection")) == 7


def test_the_report_draws_the_schematic(tmp_path):
    railml_rdf.validate(Upgraded().xml, tmp_path / "page.html")
    assert "own schematic" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_coordinates_in_a_reference_system_give_each_net_element_its_line():
    source = HALT
    for x, y in (0, 0), (1000, 0), (200, 0), (700, 0), (600, 40), (300, 40), (750, 60):
        source = source.replace(
            f'coord="{x} {y}"', f'coord="{y / 111195:.7f} {x / 111195:.7f}" epsgCode="4326"'
        )
    new = Upgraded(
        source, '<geoCoord coord="54.41 10.23" epsgCode="urn:ogc:def:crs:EPSG::4326"/>', ""
    )
    assert new.rules() == []
    assert railml_rdf.export_geojson(new.xml).without_geometry == {}
    assert not any("geoCoord" in name for name in new.result.not_carried)


@pytest.mark.parametrize(
    ("way", "reaction"), [("up", "linkReactionNominal"), ("down", "linkReactionReverse")]
)
def test_balises(way, reaction):
    new = Upgraded(HALT, 'dir="up" ndx', f'type="fixed" staticTelegram="FF" dir="{way}" ndx')
    assert new.child("home_group", "isEurobaliseGroup") == {
        "countryID": "1",
        "groupID": "7",
        reaction: "trainTrip",
        "locationAccuracy": "5",
    }
    assert new.spot("home_group") == new.spot("b1")
    assert new.by_id["home_group"].get("numberOfBalisesInGroup") == "2"
    assert new.child("home_group", "functionalType") == {"value": "signal"}
    assert dict(new.by_id["b2"].attrib) == {
        "id": "b2",
        "belongsToBaliseGroup": "home_group",
        "type": "fixed",
    }
    assert new.child("b2", "isEurobalise") == {"positionInGroup": "1"}
    assert [name for name in new.result.not_carried if name.startswith("balise")] == [
        "balise/@staticTelegram"
    ]


def test_balises_that_share_their_numbers_are_a_group():
    root = etree.fromstring(HALT.encode())
    etree.strip_elements(root, "{*}baliseGroup", "{*}baliseGroupRef")
    new = Upgraded(etree.tostring(root))
    assert new.by_id["b2"].get("belongsToBaliseGroup") == "group_1_7"
    assert new.rules() == []


def test_what_is_not_carried_is_counted():
    more = '<timetable id="t">\n<trainParts><trainPart id="a"/><trainPart id="b"/></trainParts></timetable><rollingstock id="r"/>'
    new = Upgraded(
        HALT,
        "</railml>",
        f"{more}</railml>",
        '<track id="loop"',
        '<track xmlns:x="urn:x" x:colour="red" id="loop"',
        "<speedChanges>",
        '<speedChanges><x:y xmlns:x="urn:x"/>',
    )
    lost = new.result.not_carried
    last = HALT.count("\n")
    assert (lost["timetable"], lost["trainPart"], lost["rollingstock"][0]) == (
        (1, last),
        (2, last + 1),
        1,
    )
    assert {
        "geoMapping/@pos",
        "track/@x:colour",
        "x:y",
        "connection/@id",
    } <= lost.keys()
    assert f"  trainPart: 2, first on line {last + 1}" in str(new.result)


@pytest.mark.parametrize(
    "pairs",
    [
        (' xmlns="https://www.railml.org/schemas/2018"', ""),
        ("https://www.railml.org/schemas/2018", "http://www.railml.org/schemas/2009"),
        ("https://www.railml.org/schemas/2018", "urn:wrong"),
        ("<?xml", "    <?xml"),
        ('<railml xmlns="https://www.railml.org/schemas/2018" version="2.4">', "", "</railml>", ""),
        (' id="main_begin"', "", ' id="bend"', ""),
    ],
)
def test_untidy_input_gives_the_same(pairs):
    assert Upgraded(HALT, *pairs).xml == Upgraded().xml


def test_other_encodings_and_ids():
    assert Upgraded(HALT.replace("UTF-8", "UTF-16").encode("utf-16")).xml == Upgraded().xml
    new = Upgraded(HALT, ' id="ramp"', "", 'id="counter"', 'id="7 up"', 'id="quay"', 'id="home"')
    assert {"siding_bufferStop_end", "_7_up", "home", "home_2"} <= new.by_id.keys()
    assert (len(new.result.faults), new.rules()) == (2, [])


def test_an_id_keeps_the_letters_that_xml_allows():
    new = Upgraded(HALT, 'id="counter"', 'id="Zähler①"', 'id="quay"', 'id="승강장·1"')
    assert ({"Zähler_", "승강장·1"} <= new.by_id.keys(), len(new.result.faults)) == (True, 1)


def test_a_track_that_starts_above_0():
    new = Upgraded(
        HALT, '"siding_begin" pos="0"', '"siding_begin" pos="1000"', 'pos="150"', 'pos="1150"'
    )
    assert new.xml == Upgraded().xml


@pytest.mark.parametrize(
    ("ref", "cause"),
    [
        ("nowhere", "is no connection"),
        ("main", "is no connection"),
        ("w1_branch", "does not refer back to it"),
    ],
)
def test_a_connection_that_dangles_or_does_not_answer(ref, cause):
    new = Upgraded(HALT, 'ref="w3_branch"', f'ref="{ref}"')
    line = HALT[: HALT.index('ref="w3_branch"')].count("\n") + 1
    assert (
        f'<input>:{line}: connection "siding_in" gives no relation, since "{ref}" {cause}'
        in new.result.faults
    )
    assert not any("siding" in relation.get("id") for relation in new.all("netRelation"))
    assert new.rules() == ["bare-track-end"]


def test_an_object_beyond_its_track_is_kept_for_validate_to_find():
    new = Upgraded(HALT, 'id="counter" pos="110"', 'id="counter" pos="1200"')
    assert (new.spot("counter")[:2], new.rules()) == (("ne_main_jump", 300), ["pos-on-net-element"])


def test_the_diff_of_two_revisions_shows_only_what_changed():
    signal = '<signals><signal id="new" pos="50" dir="down" switchable="true"/>'
    later = Upgraded(HALT, 'id="counter" pos="110"', 'id="counter" pos="120"', "<signals>", signal)
    assert {change.id for change in railml_rdf.diff(Upgraded().xml, later.xml).changes} == {
        "counter_at",
        "new",
    }


def test_how_course_is_read():
    by_toe = ('orientation="incoming" course="left"', 'orientation="incoming" course="right"')
    new = Upgraded(HALT, *by_toe)
    assert (new.result.course, new.xml) == ("toe", Upgraded().xml)
    assert "passing loops have opposite courses" in str(new.result)
    asked = Upgraded(HALT, course="toe")
    assert asked.child("w2", "leftBranch")["branchingSpeed"] == "40"
    assert [etree.tostring(r) for r in asked.all("netRelation")] == [
        etree.tostring(r) for r in new.all("netRelation")
    ]


def test_two_switches_at_one_position_each_stand_at_their_toe():
    both = switch("v", "incoming", b="left") + switch("w", "outgoing", c="left")
    new = network(track("a", topology=both), track("b", "to_b"), track("c", "to_c"))
    assert (new.spot("v"), new.spot("w")) == (("ne_a_v", 0, "reverse"), ("ne_a", 50, "normal"))


@pytest.mark.parametrize(
    ("way", "b", "c", "sides"),
    [
        ("outgoing", "right", "left", ["nr_a_1_c_0", "nr_a_1_b_0"]),
        ("outgoing", "left", "straight", ["nr_a_1_b_0", "nr_a_1_a_w_0"]),
        ("outgoing", "straight", "right", ["nr_a_1_a_w_0", "nr_a_1_c_0"]),
        ("incoming", "straight", "right", ["nr_a_w_0_c_0", "nr_a_1_a_w_0"]),
        ("outgoing", "left", "left", []),
    ],
)
def test_a_three_way_switch_names_its_outer_legs(way, b, c, sides):
    three = switch("w", way, b=b, c=c)
    new = network(track("a", topology=three), track("b", "to_b"), track("c", "to_c"))
    assert [
        e.get("netRelationRef") for e in new.all("leftBranch") + new.all("rightBranch")
    ] == sides
    assert ("connection/@maxSpeed" in new.result.not_carried) == ({b, c} != {"left", "right"})


def test_a_gauge_keeps_its_own_track_where_like_ends_meet():
    gauge = '<gaugeChanges><gaugeChange id="{}" pos="0" value="{}"/></gaugeChanges>'.format
    new = network(
        track("a", end="b1", elements=gauge("wide", 1435)),
        track("b", None, "a1", switch("w", "outgoing", c="left"), gauge("narrow", 1000)),
        track("c", "to_c"),
    )
    assert new.parts("wide") == [("ne_a", 0, 100)]
    assert [part[0] for part in new.parts("narrow")] == ["ne_b", "ne_b_w", "ne_c"]


def test_a_speed_keeps_its_direction_of_travel_where_like_ends_meet():
    speed = '<speedChanges><speedChange id="v" pos="0" dir="up" vMax="60"/></speedChanges>'
    new = network(track("a", end="b1", elements=speed), track("b", end="a1"))
    found = [(e.get("applicationDirection"), e[0].get("netElementRef")) for e in new.by_id["v"]]
    assert found == [("normal", "ne_a"), ("reverse", "ne_b")]


def test_mileages_and_coordinates_that_have_no_place_are_counted():
    elements = """<geoMappings><geoMapping pos="0"><geoCoord coord="0 0 7"/></geoMapping>
        <geoMapping pos="100"><geoCoord coord="9 0"/></geoMapping>
        <geoMapping pos="100"><geoCoord coord="9 5"/></geoMapping></geoMappings><speedChanges>
        <speedChange id="v" pos="100" absPos="7" dir="up" vMax="60"/></speedChanges>"""
    new = network(track("a", end="b0", elements=elements), track("b", "a1"))
    assert new.result.not_carried == {
        "connection/@id": (2, 1),
        "geoCoord/@coord (height)": (1, 1),
        "geoCoord": (1, 3),
        "geoMapping": (1, 3),
        "geoMapping/@pos": (2, 1),
        "speedChange/@absPos": (1, 4),
    }


def test_a_position_in_a_visualization_that_refers_to_nothing():
    view = '<visualization><ocpVis><position x="1" y="2"/></ocpVis></visualization>'
    more = f"<infrastructureVisualizations>{view}</infrastructureVisualizations></railml>"
    assert "ocpVis" in Upgraded(HALT, ' id="main_begin"', "", "</railml>", more).result.not_carried


def test_a_sequence_may_start_at_0():
    new = Upgraded(HALT, 'sequence="1"', 'sequence="0"')
    assert new.spot("home_group") == new.spot("b1")


def test_a_coordinate_too_large_to_work_with_is_counted():
    new = Upgraded(HALT, 'coord="1000 0"', 'coord="1e40 0"')
    assert "geoCoord" in new.result.not_carried


def test_refusals(tmp_path):
    result = run("upgrade", example(), "-o", tmp_path / "new.xml")
    assert (result.exit_code, "railML 3 already" in result.stderr, list(tmp_path.iterdir())) == (
        2,
        True,
        [],
    )
    for source, cause in (
        (b"<svg/>", "not railML 2"),
        (b"<railml/>", "no <infrastructure>"),
        (HALT[:900].encode(), "cut short"),
    ):
        with pytest.raises(railml_rdf.InputError, match=cause):
            railml_rdf.upgrade(source)
    bare = tmp_path / "bare.xml"
    bare.write_text("<railml><infrastructure/></railml>")
    for command in (
        ["convert"],
        ["validate"],
        ["query", "summary"],
        ["path", "a", "b"],
        ["export", "geojson"],
        ["diff", EXAMPLE],
    ):
        for source in EXAMPLE, bare:
            assert "railml-rdf upgrade OLD -o NEW" in run(*command, source).stderr


@pytest.mark.parametrize("source", [EXAMPLE, CASES / "all-carried.xml"], ids=lambda path: path.name)
def test_damaged_values_never_stop_it(source):
    chance, root = random.Random(5), etree.fromstring(source.read_bytes())
    for _ in range(150):
        damaged = etree.fromstring(etree.tostring(root))
        for each in chance.sample(damaged.findall("{*}infrastructure//{*}*"), 6):
            if each.keys() and chance.random() < 0.8:
                each.set(
                    chance.choice(each.keys()),
                    chance.choice(["", "-5", "0", "1e3", "x y", "200", "main", "NaN"]),
                )
            elif each.getparent() is not None:
                each.getparent().remove(each)
        Upgraded(etree.tostring(damaged))


class OldNetwork:
    """Random tracks, joined end to end or at switches, crossings and slips."""

    def __init__(self, chance):
        self.lengths = [10 * chance.randint(8, 40) for _ in range(chance.randint(2, 7))]
        ends = [(track, end) for track in range(len(self.lengths)) for end in (0, 1)]
        chance.shuffle(ends)
        self.at_ends, self.forks, self.signals = {}, [[] for _ in self.lengths], []
        # From a track, a position and a direction: where a train may go on besides straight ahead.
        self.moves = {}
        free = [[*range(0, length + 1, 10)] for length in self.lengths]
        while len(ends) > 1 and chance.random() < 0.9:
            kind = chance.choice(
                [
                    "join",
                    "switch",
                    "switch",
                    "simpleCrossing",
                    "simpleSwitchCrossing",
                    "doubleSwitchCrossing",
                ]
            )
            if kind == "join":
                a, b = ends.pop(), ends.pop()
                self.at_ends |= {a: f"e{b[0]}_{b[1]}", b: f"e{a[0]}_{a[1]}"}
                self.link(self.leaving(a), self.leaving(b))
                continue
            track = chance.randrange(len(self.lengths))
            if not free[track]:
                break
            pos = free[track].pop(chance.choice([0, -1, *[chance.randrange(len(free[track]))] * 3]))
            arms = {
                way: ends.pop()
                for way in ([chance.random() < 0.5] if kind == "switch" else [True, False])
            }
            turns = {"simpleCrossing": [], "simpleSwitchCrossing": [chance.random() < 0.5]}.get(
                kind, arms
            )
            connections = ""
            for is_outgoing, end in arms.items():
                self.at_ends[end] = f"c{end[0]}_{end[1]}"
                way = "outgoing" if is_outgoing else "incoming"
                connections += f'<connection id="{self.at_ends[end]}" ref="e{end[0]}_{end[1]}" orientation="{way}" course="left" passable="{str(is_outgoing in turns).lower()}"/>'
                if is_outgoing in turns:
                    self.link((track, pos, is_outgoing), self.leaving(end))
            if kind != "switch":
                self.link(*map(self.leaving, arms.values()))
            tag = "switch" if kind == "switch" else f'crossing type="{kind}"'
            self.forks[track].append(f'<{tag} pos="{pos}">{connections}</{tag.split()[0]}>')
        for track, length in enumerate(self.lengths):
            self.signals += [(track, 10 * n + 5) for n in chance.sample(range(length // 10), 2)]

    def leaving(self, end):
        return end[0], self.lengths[end[0]] * end[1], bool(end[1])

    def link(self, a, b):
        for here, (id, pos, is_up) in (a, b), (b, a):
            self.moves.setdefault(here, []).append((id, pos, not is_up))

    def xml(self):
        def end(name, track, side):
            ref = self.at_ends.get((track, side))
            inner = f'<connection id="e{track}_{side}" ref="{ref}"/>' if ref else "<openEnd/>"
            return f'<{name} pos="{self.lengths[track] * side}">{inner}</{name}>'

        tracks = "".join(
            f'<track id="t{n}" type="mainTrack"><trackTopology>{end("trackBegin", n, 0)}{end("trackEnd", n, 1)}'
            f"<connections>{''.join(forks)}</connections></trackTopology><ocsElements><signals>"
            + "".join(
                f'<signal id="s{n}_{pos}" pos="{pos}"/>'
                for track, pos in self.signals
                if track == n
            )
            + "</signals></ocsElements></track>"
            for n, forks in enumerate(self.forks)
        )
        return f'<infrastructure id="i"><tracks>{tracks}</tracks></infrastructure>'

    def distances(self, start):
        """In steps of 5 m."""
        pending, found = [(0, (*start, True)), (0, (*start, False))], {}
        while pending:
            metres, state = heapq.heappop(pending)
            if state not in found:
                found[state] = metres
                track, pos, is_up = state
                if 0 <= (following := pos + (5 if is_up else -5)) <= self.lengths[track]:
                    heapq.heappush(pending, (metres + 5, (track, following, is_up)))
                for other in self.moves.get(state, ()):
                    heapq.heappush(pending, (metres, other))
        return {
            goal: min(
                (found[*goal, way] for way in (True, False) if (*goal, way) in found), default=None
            )
            for goal in self.signals
        }


def model_of(xml):
    with staged([xml], LiftOptions(base=BASE), Need.MODEL) as parts:
        return parts[0].network


def distance(network, a, b):
    way = shortest_way(network, *(network.located[BASE + id].spots for id in (a, b)))
    return way and way.metres


@pytest.mark.parametrize("seed", range(6))
def test_length_reach_and_distances_are_kept(seed):
    chance = random.Random(seed)
    for _ in range(int(os.environ.get("RAILML_FUZZ", "20"))):
        old = OldNetwork(chance)
        network = model_of(Upgraded(old.xml()).xml)
        assert sum(element.length for element in network.elements.values()) == sum(old.lengths)
        for start in old.signals:
            found = {
                goal: distance(network, *("s{}_{}".format(*at) for at in (start, goal)))
                for goal in old.signals
            }
            assert found == old.distances(start), old.xml()


@pytest.mark.parametrize(
    ("name", "counts", "course", "infos"),
    [
        ("norway-2.4.xml", (7, 11, 3, 1630, 1, 2, 5, 5), "track", 0),
        ("../corpus-2/asker-2.2.xml", (36, 59, 19, 21121, 0, 7, 0, 17), "toe", 4),
        ("../corpus-2/weert-2.4.xml", (67, 110, 33, 10425, 8, 5, 0, 0), "toe", 0),
        ("../corpus-2/kr-2.5.xml", (54, 70, 12, 3350, 0, 4, 0, 19), "track", 0),
    ],
)
def test_real_files(corpus, name, counts, course, infos):
    new = Upgraded(corpus / name)
    closed = sum(relation.get("navigability") == "None" for relation in new.all("netRelation"))
    length = round(sum(float(element.get("length")) for element in new.all("netElement")))
    stops, balises, signals = (len(new.all(name)) for name in ("bufferStop", "balise", "signalIS"))
    open_ends = sum(border.get("isOpenEnd") == "true" for border in new.all("border"))
    assert (
        new.result.net_elements,
        new.result.relations,
        closed,
        length,
        stops,
        open_ends,
        balises,
        signals,
    ) == counts
    assert (new.result.course, new.rules()) == (course, ["bare-track-end"] * infos)
    assert new.xml == Upgraded(corpus / name).xml


def test_the_norwegian_pair_agrees(corpus):
    """The twin's ids end in the same numbers."""
    ours, twin = (
        model_of(Upgraded(corpus / "norway-2.4.xml").xml),
        model_of(corpus / "../corpus-2/norway-simplest-3.2.xml"),
    )
    names = {"tr1": 3, "tr68": 70, "tr40": 42, "tr43": 45, "tr32": 34, "tr26": 28, "tr26_id65": 66}
    same = {f"{BASE}ne_{own}": f"{BASE}ne_{other}" for own, other in names.items()}
    assert {same[node]: e.length for node, e in ours.elements.items()} == {
        n: e.length for n, e in twin.elements.items() if e.is_micro
    }

    def joined(relation, rename):
        return frozenset(
            [
                (rename(relation.element_a), relation.end_a),
                (rename(relation.element_b), relation.end_b),
            ]
        ), relation.navigability

    assert {joined(r, same.get) for r in ours.relations} == {
        joined(r, str) for r in twin.relations if r.element_a in same.values()
    }
    pairs = "id11 sig11 id14 sig14 id46 sig46 id103 sig103 id15 tde15 id16 tde16 id71 tde71 id91 tde91 id9 drl9 id18 lcr18 id73 bus73 oe1 ope1 oe2 ope2 id99 bor99 id100 bor100 sw41 swi41 sw27 cro27 id65 top65_mc id4 opp4 id12 stp12 id98 stp98 id12_board stp12_sig"
    for own, other in zip(pairs.split()[::2], pairs.split()[1::2], strict=True):
        a, b = ours.located[BASE + own].spot, twin.located[BASE + other].spot
        assert (same[a.element], a.offset) == (b.element, b.offset), own
    for own, other in (
        ("id17", "tun17"),
        ("id89", "bri89"),
        ("id56", "grc56"),
        ("id20", "grc20"),
        ("id54a", "sps54_1"),
        ("id55a", "sps55_1"),
        ("id19a", "sps19_2"),
        ("id74a", "sps74_1"),
    ):
        a, b = (
            {
                (s.begin.element, s.begin.offset, s.end.offset)
                for s in n.located[BASE + id].stretches
            }
            for n, id in ((ours, own), (twin, other))
        )
        assert {(same[on], *ends) for on, *ends in a} == b, own
