"""Ordering locations along the track, and cutting lines and tracks."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railml_rdf.network.location.extents import Span
from railml_rdf.network.location.layers import Layer
from railml_rdf.network.model import NetElement, Position
from tests.support.era_export import GENERAL, Export
from tests.support.era_line import ELEMENTS, RELATIONS, SETTINGS, name, over, railml, spot, topology


def track(id, *stretches, direction="both"):
    return f'<track id="{id}" type="mainTrack" mainDirection="{direction}">{over(id, *stretches)}</track>'


def exported(elements, relations, tracks, halts=(), line="", **settings):
    """A halt is an id, a net element, a position and perhaps a measure."""
    points = "".join(
        f'<operationalPoint id="{id}">{name(id)}{spot(id, *where)}</operationalPoint>'
        for id, *where in halts
    )
    objects = (
        f'<lines><line id="line">{over("line", *elements)}{line}</line></lines>'
        f"<operationalPoints>{points}</operationalPoints><tracks>{tracks}</tracks>"
    )
    own = {id: {"uopid": f"NO{id}", **settings.get(id, {})} for id, *_ in halts}
    choices = {"operational-points": {"*": {"type": "station"}, **own}, "lines": SETTINGS["lines"]}
    return Export(railml(topology(elements, relations), objects), {**GENERAL, **choices})


def sections(export):
    facts = "opStart", "opEnd", "lengthOfSectionOfLine"
    return [
        tuple(export.one(node, fact).removesuffix("/era") for fact in facts)
        for node in export.of_class("SectionOfLine")
    ]


@pytest.mark.parametrize(
    ("stretches", "runs"),
    [
        (["ab1 0 2000 2", "ab2 0 1500 1", "a 100 400 3"], [(["ab2", "ab1", "a"], 0, 100)]),
        (["ab2 200 1500", "a 100 400", "ab1"], [(["ab2", "ab1", "a"], 200, 100)]),
        (["a 300 100"], [(["a"], 300, 100)]),
        (["a 0 100", "a 100 250"], [(["a"], 0, 250)]),
        (["a 0 300", "ab1"], [(["a"], 0, 300), (["ab1"], 0, 2000)]),
        # No train passes from one branch of a switch to the other.
        (["b", "yard"], [(["b"], 0, 600), (["yard"], 0, 250)]),
    ],
)
def test_the_order_of_a_location(stretches, runs):
    assert exported(ELEMENTS, RELATIONS, track("t", *stretches)).runs("t/era") == runs


@given(st.lists(st.booleans(), min_size=2, max_size=6), st.randoms(use_true_random=False))
def test_a_chain_is_cut_alike_however_it_is_turned_and_listed(turned, random):
    ids = [f"e{n}" for n in range(len(turned))]
    elements = {
        id: (1000, *(1000 * n, 1000 * n + 1000)[:: -1 if turned[n] else 1])
        for n, id in enumerate(ids)
    }
    relations = [
        (a, int(not turned[n]), b, int(turned[n + 1]), "Both")
        for n, (a, b) in enumerate(pairwise(ids))
    ]
    halts = [(f"p{9 - n}", id, 700 if turned[n] else 300) for n, id in enumerate(ids)]
    export = exported(elements, relations, track("t", *random.sample(ids, len(ids))), halts)
    assert sorted(sections(export)) == sorted((a[0], b[0], "1.0") for a, b in pairwise(halts))
    for node in export.of_class("SectionOfLine"):
        ((own, *_),) = export.runs(export.one(node, "hasPart"))
        assert sorted(own) == export.runs(node)[0][0] and len(own) == 2


def test_double_track_is_one_section_with_a_direction_for_each_track():
    elements = {"up": (3000, 1000, 4000), "down": (3000, 4000, 1000)}
    tracks = track("t1", "up", direction="normal") + track("t2", "down", direction="normal")
    halts = [("x", "up", 0, 1000), ("y", "up", 1200, 2200), ("z", "up", 3000, 4000)]
    export = exported(elements, [], tracks, halts)
    assert sections(export) == [("x", "y", "1.2"), ("y", "z", "1.8")]
    forward, backward = export.all("line/era/x/y", "hasPart")
    assert export.one(forward, "trackDirection") == "track-running-directions/10"
    assert export.one(backward, "trackDirection") == "track-running-directions/20"
    assert export.runs(backward) == [(["down"], 1800, 3000)]
    assert sections(exported(elements, [], tracks, halts, y={"ignore": True})) == [
        ("x", "z", "3.0")
    ]


def test_track_that_is_not_between_two_points_is_in_no_section():
    halts = [("x", "a", 0), ("y", "b", 600), ("z", "yard", 250)]
    export = exported(ELEMENTS, RELATIONS, track("t", "a", "ab1"), halts)
    assert sections(export) == []
    remedies = sorted(each.remedy for each in export.result.left_out)
    assert [remedy.split("where it ")[1] for remedy in remedies] == [
        "branches, on or beyond a",
        "ends, on or beyond bc",
    ]


def test_a_ring_ends():
    relations = [("n", 1, "s", 0, "Both"), ("s", 1, "n", 0, "Both")]
    export = exported({"n": (500, 0, 500), "s": (700, 500, 1200)}, relations, track("t", "n", "s"))
    assert export.runs("t/era") == [(["n", "s"], 0, 700)]


BOUNDS = st.tuples(st.integers(0, 20), st.integers(0, 20)).filter(lambda ends: ends[0] < ends[1])


@given(st.lists(st.tuples(BOUNDS, st.integers(0, 4)), max_size=6), BOUNDS)
def test_a_layer_has_the_lowest_value_at_each_step(items, asked):
    element = NetElement("e", 0, 2000, length=2000)

    def span(ends):
        return Span(
            element, *(Position("", "e", None, None, offset=n * 100, fraction=n / 20) for n in ends)
        )

    layer = Layer((span(ends), value) for ends, value in items)
    steps = [min((v for (a, b), v in items if a <= n < b), default=None) for n in range(*asked)]
    assert layer.values(span(asked)) == set(steps)
    assert [
        v for part, v in layer.cut(span(asked)) for _ in range(round(part.metres / 100))
    ] == steps
