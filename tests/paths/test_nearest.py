"""`nearest`, held against a search that tries every way."""

import json
import math
import re
from collections import defaultdict

import pytest

import railml_rdf
from railml_rdf import RailMLError
from railml_rdf.network.topology import first_met
from tests.support.answers import cells
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import CORPUS_FILES, VERSIONS, document, example
from tests.support.mazes import Maze
from tests.support.tracks import Element, Relation, Thing, Track, stretch

_ = None
TOWARDS = {"normal": (1,), "reverse": (0,), "both": (1, 0), None: (1, 0)}


def rows(start, end, source, **options):
    """Without the names."""
    return [row[:4] for row in cells(railml_rdf.nearest(start, end, source, base=BASE, **options))]


class CrowdedMaze(Maze):
    """Signals and detectors on few places, so that some share one, and some stand at ends."""

    def __init__(self, seed):
        super().__init__(seed)
        rng, self.signals = self.random, {}
        self.things = {
            f"{name[0]}{n}": (
                name,
                rng.choice(list(self.lengths)),
                rng.choice([0, 25, 25, 50, 75, 100]),
                rng.choice(["normal", "reverse", "normal", "reverse", "both", None]),
            )
            for name in ("signalIS", "trainDetectionElement")
            for n in range(rng.randint(1, 5))
        }
        for id, (name, on, percent, direction) in self.things.items():
            stated = f'applicationDirection="{direction}"' if direction else ""
            spot = f'id="{id}_at" netElementRef="{on}" intrinsicCoord="{percent / 100}" {stated}'
            self.body += f'<{name} id="{id}"><spotLocation {spot}/></{name}>'

    def called(self, word):
        return [id for id, (name, *_) in self.things.items() if word in (id, name)]

    def firsts(self, start, goals, towards, steps, counts):
        """Each first goal on every way that runs no track twice in one direction, with the legs."""

        def onwards(legs, on, at, towards):
            ahead = [
                (abs(percent - at), id, percent)
                for id in goals
                for _, there, percent, direction in [self.things[id]]
                if there == on and id != start and counts(towards, direction)
                if min(at, 100 * towards) <= percent <= max(at, 100 * towards)
            ]
            for apart, id, percent in ahead:
                if apart == min(ahead)[0]:
                    yield id, (*legs, (on, at, percent))
            legs = (*legs, (on, at, 100 * towards))
            for left, (beyond, entry) in steps if not ahead else ():
                if (
                    left == (on, towards)
                    and (beyond, 100 * entry, 100 - 100 * entry) not in legs[1:]
                ):
                    yield from onwards(legs, beyond, 100 * entry, 1 - entry)

        return onwards((), *self.things[start][1:3], towards)

    def ways_by_row(self, start, goals, facing):
        """For each goal and side, each way's known metres, and whether that is all of them."""
        applies, found = TOWARDS[self.things[start][3]], defaultdict(list)
        for side, towards in ("ahead", applies[0]), ("behind", 1 - applies[0]):
            steps, counts = self.steps, lambda *_: True
            if facing and len(applies) == 1 and side == "ahead":
                counts = lambda way, direction: way in TOWARDS[direction]  # noqa: E731
            elif facing and len(applies) == 1:
                steps = [step[::-1] for step in steps]
                counts = lambda way, direction: 1 - way in TOWARDS[direction]  # noqa: E731
            for goal, legs in self.firsts(start, goals, towards, steps, counts):
                run_on = [leg for leg in legs if leg[1] != leg[2]]
                known = sum(self.metres([leg]) or 0 for leg in run_on)
                found[goal, side].append((known, self.metres(run_on) is not None))
        return found


@pytest.mark.parametrize("seed", range(120))
def test_each_first_one_is_listed_with_its_shortest_way(seed):
    maze = CrowdedMaze(seed)
    rng, names = maze.random, ["signalIS", "trainDetectionElement"]
    for start, end in names, names[::-1], names[:1] * 2, (names[0], rng.choice(list(maze.things))):
        facing, within = rng.random() < 0.5, rng.choice([None, None, 0, 1500, 4000])
        found = rows(start, end, maze.xml(), facing=facing, within=within)
        assert {row[0] for row in found} == set(maze.called(start))
        for one in maze.called(start):
            ways = maze.ways_by_row(one, maze.called(end), facing)
            limit = math.inf if within is None else within
            least = {key: min(own)[0] for key, own in ways.items() if min(own)[0] <= limit}
            own = [row[1:] for row in found if row[0] == one]
            assert sorted((to, side) for to, _, side in own if to) == sorted(least)
            assert ((None, None, None) in own) == (not least)
            for to, metres, side in own if least else ():
                shortest = least[to, side]
                assert (shortest if metres is None else metres, metres is not None) in ways[
                    to, side
                ]
                assert metres in (None, shortest)


@pytest.mark.parametrize("seed", range(60))
def test_walks_from_either_side_give_the_same_rows(seed, monkeypatch):
    """Some spots have metres in place of a fraction, and some have neither."""
    maze = CrowdedMaze(seed)
    rng, tables = maze.random, []

    def restate(found):
        return found[1] + rng.choice([found[2], found[2], f'pos="{rng.randrange(50)}"', ""])

    xml = re.sub(
        r'(_at" netElementRef="\w+" )(intrinsicCoord="[\d.]+")', restate, maze.xml().decode()
    )
    options = {"facing": rng.random() < 0.5, "within": rng.choice([None, None, 1500])}
    for side in 0, 1:

        def only(searches, side=side):
            return [each for meetings in list(searches.values())[side] for each in meetings]

        monkeypatch.setattr(first_met, "_quickest", only)
        tables.append(rows("signalIS", "trainDetectionElement", xml.encode(), **options))
    assert tables[0] == tables[1]


def test_the_mazes_have_every_kind_of_case():
    mazes = [CrowdedMaze(seed) for seed in range(120)]
    assert sum("doubleSwitchCrossing" in maze.body for maze in mazes) > 20
    assert sum(any(step[::-1] not in m.steps for step in m.steps) for m in mazes) > 40
    assert sum(any(a[0] == b[0] for a, b in maze.steps) for maze in mazes) > 20
    assert sum(None in maze.lengths.values() for maze in mazes) > 15


@pytest.mark.parametrize("version", VERSIONS)
def test_the_last_group_before_each_buffer_stop(version):
    """In railML 3.1, a group is a balise. The file of 3.3 has rounded positions."""
    found = cells(railml_rdf.nearest("bufferStop", "baliseGroup", example(version), base=BASE))
    assert [(*row[:2], round(row[2], 1), *row[3:]) for row in found] == [
        ("bs_platform1", "bg_exit1", 230, "behind", "Platform 1", "Exit signal P1"),
        ("bs_platform2", "bg_entry", 620, "behind", "Platform 2", "Entry signal A"),
        ("bs_ramp", "bg_entry", 540, "behind", "Rampe Süd", "Entry signal A"),
        ("bs_siding", "bg_entry", 500, "behind", "Timber siding", "Entry signal A"),
    ]


def test_facing_passes_the_group_for_trains_that_leave():
    assert rows("bs_platform1", "baliseGroup", example(), facing=True) == [
        ("bs_platform1", "bg_entry", 620, "behind")
    ]


@pytest.mark.parametrize("file", CORPUS_FILES[1:5])
def test_no_way_is_shorter_than_that_of_path(corpus, file):
    found = [row for row in rows("signalIS", "switchIS", corpus / file) if row[2] is not None]
    assert found
    for start, end, metres, _side in found[:4]:
        assert railml_rdf.path(start, end, corpus / file).metres <= metres


@pytest.mark.parametrize("turned", [None, "east", "west"])
def test_a_buffer_stop_without_a_direction_faces_the_end_that_it_closes(turned):
    track = Track.sound()
    track.things["stop_east"].direction = None
    if turned:
        track.reverse(turned)
    assert rows("stop_east", "balise", track.xml()) == [("stop_east", "b2", 597, "behind")]


@pytest.mark.parametrize(("on", "offset"), [("west", 800), ("east", 0), ("siding", 0)])
def test_a_switch_stands_on_all_its_legs(on, offset):
    track = Track.sound()
    switch = track.things["switch"]
    switch.on, switch.offset, switch.direction = on, offset, "normal"
    assert rows("switch", "bufferStop", track.xml()) == [
        ("switch", "stop_siding", 200, "ahead"),
        ("switch", "stop_east", 600, "ahead"),
    ]
    assert rows("switch", "border", track.xml()) == [("switch", "border", 800, "behind")]
    assert rows("bufferStop", "switchIS", track.xml()) == [
        ("stop_east", "switch", 600, "behind"),
        ("stop_siding", "switch", 200, "behind"),
    ]


def test_what_covers_track_is_met_at_its_edge_and_is_0_m_from_what_stands_on_it():
    track = Track.sound()
    track.things |= {
        "slow": stretch('posBegin="100" posEnd="500"'),
        "in": Thing("signalIS", "east", 300),
    }
    assert rows("stop_east", "speedSection", track.xml()) == [("stop_east", "slow", 100, "behind")]
    assert rows("slow", "balise", track.xml()) == [("slow", "b2", 97, "behind")]
    for ends in ("in", "slow"), ("slow", "in"):
        assert rows(*ends, track.xml()) == [(*ends, 0, "ahead"), (*ends, 0, "behind")]


def on_one_element(**spots):
    things = "".join(
        f'<{name} id="{id}"><spotLocation id="{id}_at" netElementRef="n" {spot}/></{name}>'
        for id, spot in spots.items()
        for name in ["signalIS" if id[0] == "s" else "balise"]
    )
    return document(f'<netElement id="n"/>{things}')


def test_without_lengths_there_are_rows_and_no_metres():
    spots = {id: f'intrinsicCoord="{n / 10}"' for n, id in enumerate(["b1", "b2", "s", "b3"], 1)}
    assert rows("s", "balise", on_one_element(**spots), within=1) == [
        ("s", "b3", _, "ahead"),
        ("s", "b2", _, "behind"),
    ]


def test_offsets_give_metres_without_a_length():
    source = on_one_element(b1='pos="5"', b2='pos="2000"', s='pos="2500"')
    assert rows("s", "balise", source) == [("s", "b2", 500, "behind")]


@pytest.mark.parametrize("others", [{}, {"s2": 'pos="1"', "s3": 'pos="2"'}])
def test_in_an_unknown_order_each_that_may_be_the_first_is_listed(others):
    def of_s(**spots):
        found = rows("signalIS", "balise", on_one_element(**spots, **others))
        return {row[1:] for row in found if row[0] == "s"}

    unsure = {("b1", _, "ahead"), ("b1", _, "behind")}
    assert of_s(b1="", b2='pos="30"', s='pos="20"') == {*unsure, ("b2", 10, "ahead")}
    assert of_s(b1='pos="30"', s="") == unsure


def test_one_spot_that_cannot_be_ordered_leaves_the_others_their_order():
    source = on_one_element(
        s='pos="100"', b1='pos="700"', b2='pos="900"', b3='intrinsicCoord="0.9"'
    )
    assert {row[1:3] for row in rows("s", "balise", source)} == {("b1", 600), ("b3", _)}


def test_fractions_give_the_order_where_offsets_by_measures_contradict_it(corpus):
    """The file's fractions follow its drawing, and only the balises state a measure."""
    found = rows("sig153", "balise", corpus / "rail-aid-3.1.railml")
    assert [row[1:] for row in found if row[3] == "behind"] == [("bal388", _, "behind")]


def test_a_crossing_stands_on_both_its_roads():
    track = Track({name: Element(100 * n, level=None) for n, name in enumerate("abcd", 1)})
    track.relations = {a + b: Relation((a, 1), (b, 0), level=None) for a, b in ("ad", "bc")}
    branches = "".join(f'<straightBranch netRelationRef="{each}"/>' for each in track.relations)
    track.things = {f"stop_{on}": Thing("bufferStop", on, at) for on, at in (("b", 0), ("d", 400))}
    track.things["diamond"] = Thing("crossing", "a", 100, children=branches)
    assert rows("bufferStop", "crossing", track.xml()) == [
        ("stop_b", "diamond", 200, "behind"),
        ("stop_d", "diamond", 400, "behind"),
    ]
    assert railml_rdf.path("diamond", "stop_b", track.xml()).metres == 200


def test_templates_do_not_count_and_what_has_no_place_is_named(caplog):
    track = Track.sound()
    track.things |= {
        "model": Thing("signalIS", None),
        "made": Thing("signalIS", "east", 100, "normal", 'basedOnTemplate="model"'),
        "lost": Thing("signalIS", None),
    }
    assert rows("signalIS", "bufferStop", track.xml()) == [
        ("lost", _, _, _),
        ("made", "stop_east", 500, "ahead"),
    ]
    assert '1 <signalIS> element without a place on the track, such as "lost"' in caplog.text
    with pytest.raises(RailMLError, match='signalIS "lost" has no place on the track'):
        rows("lost", "bufferStop", track.xml())


@pytest.mark.parametrize(
    ("word", "hint"),
    [
        ("bufferstop", 'did you mean "bufferStop"?'),
        ("BufferStop", 'did you mean "bufferStop"?'),
        ("signal", 'did you mean "signalIS"?'),
        ("bs_rump", 'did you mean "bs_ramp"?'),
        ("Rampe Süd", 'did you mean "bs_ramp"?'),
        ("station", "the located elements are balise, baliseGroup, border, bufferStop,"),
        ("", "the located elements are"),
    ],
)
def test_an_unknown_name_is_an_error_with_a_suggestion(word, hint, tmp_path):
    for ends in (word, "balise"), ("balise", word):
        result = run("nearest", *ends, example(), "-o", tmp_path / "out.csv")
        assert result.exit_code == 2
        assert f'no element has the name or the id "{word}"; {hint}' in result.stderr
    assert not list(tmp_path.iterdir())


def test_a_name_that_the_file_has_no_element_of(caplog):
    assert rows("bs_ramp", "derailerIS", example()) == [("bs_ramp", _, _, _)]
    assert rows("derailerIS", "bs_ramp", example()) == []
    assert caplog.text.count("there is no <derailerIS>") == 2


@pytest.mark.parametrize("within", ["-1", "nan"])
def test_within_is_a_distance(within):
    result = run("nearest", "bufferStop", "balise", example(), "--within", within)
    assert (result.exit_code, "--within must be 0 or more metres" in result.stderr) == (2, True)


def test_several_files(tmp_path, caplog):
    systems, topology, things = Track.sound().pieces()
    files = tmp_path / "things.xml", tmp_path / "track.xml"
    files[0].write_bytes(document(things))
    files[1].write_bytes(document(systems + topology))
    assert rows("bufferStop", "group", files) == rows("bufferStop", "group", Track.sound().xml())
    railml_rdf.nearest("bufferStop", "balise", files[0])
    assert "its net element is missing; files that belong together need one --base" in caplog.text
    apart = railml_rdf.nearest("bs_ramp", "baliseGroup", [example("3.2"), example("3.3")])
    assert [(row["from"].split("/")[-2], row.to.split("/")[-2]) for row in apart] == [
        ("terminus-3.2", "terminus-3.2"),
        ("terminus-3.3", "terminus-3.3"),
    ]


def test_the_formats_keep_a_name_a_text():
    source = example().read_bytes().replace("Rampe Süd".encode(), b"=1+1&#9;&#10;&quot;\\")
    arguments = "nearest", "bs_ramp", "baliseGroup", "-", "--base", "urn:net:"
    assert run(*arguments, input=source).stdout.splitlines()[:2] == [
        "from,to,metres,side,fromName,toName",
        "urn:net:bs_ramp,urn:net:bg_entry,540,behind,\"'=1+1\t",
    ]
    (row,) = json.loads(run(*arguments, "-f", "json", input=source).stdout)["results"]["bindings"]
    assert row["fromName"]["value"] == '=1+1\t\n"\\'
    frame = railml_rdf.to_frame(railml_rdf.nearest("bufferStop", "baliseGroup", source))
    assert frame["metres"].max() == 620
