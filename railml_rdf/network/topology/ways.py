"""Finds the shortest way that a train can take between places, and chains spans into runs."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from railml_rdf.network.location.extents import Extent, Span, SpanRun, along, end_of, metres_of
from railml_rdf.network.model import End, NetElement, Network, Position, Relation
from railml_rdf.network.topology.walking import Exits, Start, Step, either_way, onward, to_end, walk


@dataclass(frozen=True)
class Way:
    """A path along the track: its spans in the order of travel, and the relations between them."""

    spans: list[Span]
    relations: list[Relation]

    @cached_property
    def metres(self) -> float | None:
        is_at_an_end = (0, 0), (1, 1)
        return metres_of([span for span in self.spans if span.bounds not in is_at_an_end])


@dataclass
class Search:
    """Holds what a walk towards some places has found. `steps` are all that it took."""

    way: Way | None = None
    gave_up: bool = False
    steps: list[Step] = field(default_factory=list)


def shortest_way(
    network: Network, starts: Iterable[Position], goals: Iterable[Position]
) -> Way | None:
    """Finds the shortest way, starting in either direction. An unknown length counts as 0."""
    return search(network, [(at, end) for at in starts for end in (1, 0)], goals).way


def search(
    network: Network,
    starts: list[Start],
    goals: Iterable[Position],
    exits: Exits = onward,
    *,
    most: float = math.inf,
) -> Search:
    found, best = Search(), math.inf
    on: dict[NetElement | None, list[Position]] = defaultdict(list)
    for goal in goals:
        on[network.element_of(goal)].append(goal)
    for at, end in starts:
        element = network.element_of(at)
        for goal in on.get(element, ()):
            if element and is_ahead(at, end, goal):
                way = Way([span_between(element, at, goal, end)], [])
                if (way.metres or 0) < best:
                    found.way, best = way, way.metres or 0
    for step in walk(network, starts, exits, farthest=best, most=most):
        if step.metres >= best:
            break
        if step.entry is None:
            found.gave_up = not found.way
            break
        found.steps.append(step)
        element, end = step.entry
        for goal in on.get(element, ()):
            if (metres := step.metres + (to_end(element, goal, end) or 0)) < best:
                found.way, best = way_to(network, step, goal), metres
    return found


def is_ahead(at: Position, towards: int, goal: Position) -> bool:
    """Tells whether a goal on the same net element lies ahead. In an unknown order, it does."""
    if not are_in_known_order(at, goal):
        return True
    here, there = along(at) or 0, along(goal) or 0
    return there >= here if towards else there <= here


def are_in_known_order(a: Position, b: Position) -> bool:
    """Tells whether two places can be ordered. A fraction and an offset need a length for that."""
    if along(a) is None or along(b) is None:
        return False
    return (a.fraction is None) == (b.fraction is None) or bool({a.fraction, b.fraction} & {0, 1})


def span_between(element: NetElement, first: Position, last: Position, towards: int) -> Span:
    return Span(element, first, last) if towards else Span(element, last, first, rises=False)


def way_to(network: Network, last: Step, goal: Position | None = None) -> Way:
    """Returns the way by which a walk came to a step, on to a goal there or else to the far end."""
    spans, relations = [], []
    step: Step | None = last
    while step and step.entry:
        element, end = step.entry
        until = goal or end_of(element, 1 - end)
        spans.append(span_between(element, end_of(element, end), until, 1 - end))
        relations.append(step.relation)
        step, goal = step.before, None
    return Way([*way_out(network, last.start).spans, *reversed(spans)], relations[::-1])


def way_out(network: Network, start: Start) -> Way:
    """Returns the way from a place to the end of its net element."""
    at, end = start
    element = network.element_of(at)
    assert element
    return Way([span_between(element, at, end_of(element, end), end)], [])


def runs_of(extent: Extent) -> list[SpanRun]:
    """Chains the spans into runs: in their given order, or else by following relations."""
    spans = extent.spans
    if len(spans) == 1:
        return [spans]
    at_end: dict[End, int] = {
        (span.element, end): number
        for number, span in enumerate(spans)
        for end in (0, 1)
        if span.reaches(end)
    }
    used: set[int] = set()

    def following(number: int, leaves_by: int) -> SpanRun:
        run: SpanRun = []
        while spans[number].reaches(leaves_by):
            entries = either_way(spans[number].element, leaves_by)
            choices = [
                (other, entry[1])
                for _, entry in entries
                if (other := at_end.get(entry)) is not None and other not in used
                if not extent.is_ordered or other == number + 1
            ]
            if not choices:
                break
            number, enters_by = min(choices)
            used.add(number)
            leaves_by = 1 - enters_by
            run.append(replace(spans[number], rises=not enters_by))
        return run

    runs = []
    for number, span in enumerate(spans):
        if number not in used:
            used.add(number)
            ahead, behind = following(number, span.rises), following(number, not span.rises)
            if extent.is_ordered and behind:
                runs.append([span.turned(), *behind])
            else:
                runs.append([*(each.turned() for each in reversed(behind)), span, *ahead])
    return runs
