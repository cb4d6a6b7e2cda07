"""Finds the first goal that a train meets on each way, for many starts at once."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from railml_rdf.network.model import End, NetElement, Network, Position
from railml_rdf.network.topology.walking import Exits, Hop, Step, inward, onward, to_end, walk

# Sorts after every offset.
_AT_THE_END = 1e15


class Heading(NamedTuple):
    """A place of an element, and the end of its net element towards which a walk passes it."""

    node: str
    at: Position
    towards: int
    # Whether the element faces that way.
    is_ahead: bool

    def turned(self) -> "Heading":
        return Heading(self.node, self.at, 1 - self.towards, self.is_ahead)


# A start, the element that it meets, and the metres between. Those leave out any unknown length, so
# with them comes whether all lengths are known.
Meeting = tuple[Heading, str, float, bool]
_Distance = Callable[[Position], tuple[float, bool]]


def first_met(
    network: Network,
    starts: list[Heading],
    goals: list[Heading],
    within: float,
    *,
    against_trains: bool = False,
) -> Iterator[Meeting]:
    """Yields the first goals from each start. No element meets itself, and a pair may repeat.

    With `against_trains`, the walks lead to where trains come from, and not to where they go.
    """
    exits, entries = (inward, onward) if against_trains else (onward, inward)
    order = _Order([*starts, *goals])
    ahead = _Walker(network, _Rows(order, goals), exits, within)
    # A start that is a goal too passes its own places, where a walk from the goals would stop.
    sought = {goal.node for goal in goals}
    for start in starts:
        if start.node in sought:
            yield from _from_start(ahead, start)
    # Many of the others may each walk the same long way to a few goals, or the other way round.
    others = [start for start in starts if start.node not in sought]
    turned_goals = [goal.turned() for goal in goals]
    turned_starts = _Rows(order, (start.turned() for start in others))
    back = _Walker(network, _Rows(order, turned_goals), entries, within)
    from_starts = (_from_start(ahead, start) for start in others)
    from_goals = (_from_goal(back, goal, turned_starts) for goal in turned_goals)
    yield from _quickest({ahead: from_starts, back: from_goals})


def _quickest(searches: "dict[_Walker, Iterator[Iterator[Meeting]]]") -> list[Meeting]:
    """Runs searches for the same meetings in turn, until the one with the fewest steps is done."""
    found: dict[_Walker, list[Meeting]] = {walker: [] for walker in searches}
    while True:
        walker = min(searches, key=lambda each: each.steps)
        if (meetings := next(searches[walker], None)) is None:
            return found[walker]
        found[walker] += meetings
        walker.steps += 1


class _Order:
    """Orders places along their net elements: by fractions, unless more of them have offsets."""

    def __init__(self, headings: list[Heading]) -> None:
        # Without a length, the one cannot be turned into the other.
        self._more_offsets: Counter[str | None] = Counter()
        for at in (heading.at for heading in headings if heading.at.fraction != 1):
            self._more_offsets[at.element] += (at.offset is not None) - (at.fraction is not None)

    def key(self, heading: Heading) -> float | None:
        """Returns a number that rises in the direction of the walk, if the place is known."""
        at = heading.at
        key = at.offset if self._more_offsets[at.element] > 0 else at.fraction
        key = _AT_THE_END if at.fraction == 1 else key and round(key, 9)
        return key if key is None or heading.towards else -key


class _Rows:
    """Holds the headings on each net element in each direction, in the order of passing."""

    def __init__(self, order: _Order, headings: Iterable[Heading]) -> None:
        self.order = order
        self._unordered: dict[tuple[str | None, int], list[Heading]] = {}
        self._rows: dict[tuple[str | None, int], list[tuple[float, Heading]]] = defaultdict(list)
        for heading in headings:
            way = heading.at.element, heading.towards
            if (key := order.key(heading)) is None:
                self._unordered.setdefault(way, []).append(heading)
            else:
                self._rows[way].append((key, heading))
        for row in self._rows.values():
            row.sort(key=_key)

    def first(self, way: End, since: float, but: str | None) -> float:
        """Returns the key of the first heading from `since` on that is not of the element `but`."""
        row = self._rows.get((way[0].node, way[1]), [])
        numbers = range(bisect_left(row, since, key=_key), len(row))
        return next((row[n][0] for n in numbers if row[n][1].node != but), math.inf)

    def between(self, way: End, first: float, last: float) -> list[Heading]:
        row = self._rows.get((way[0].node, way[1]), [])
        found = row[bisect_left(row, first, key=_key) : bisect_right(row, last, key=_key)]
        return [heading for _, heading in found]

    def anywhere(self, way: End, but: str | None) -> list[Heading]:
        """Returns the headings that are on a net element, but at no known place."""
        return [each for each in self._unordered.get((way[0].node, way[1]), ()) if each.node != but]

    def unsure(self, way: End, key: float | None, but: str | None) -> list[Heading]:
        """Returns the headings on a place's own net element that may lie on either side of it."""
        ordered = self.between(way, -math.inf, math.inf) if key is None else []
        return self.anywhere(way, but) + [each for each in ordered if each.node != but]


def _key(entry: tuple[float, Heading]) -> float:
    return entry[0]


@dataclass(eq=False)
class _Walker:
    """Walks from a place until it meets one of the `stops`."""

    network: Network
    stops: _Rows
    exits: Exits
    within: float
    steps: int = 0

    def beyond(self, origin: Heading, but: str | None) -> Iterator[tuple[End, float, _Distance]]:
        """Yields each further net element with its direction, and the key of its first stop."""
        own = self.network.element_of(origin.at), origin.towards

        def exits(element: NetElement, end: int) -> Iterable[Hop]:
            way, stops = (element, end), self.stops
            is_barred = stops.first(way, -math.inf, but) < math.inf or stops.anywhere(way, but)
            return () if is_barred and way != own else self.exits(element, end)

        for step in walk(self.network, [(origin.at, origin.towards)], exits, farthest=self.within):
            assert step.entry
            self.steps += 1
            way = step.entry[0], 1 - step.entry[1]
            yield way, self.stops.first(way, -math.inf, but), partial(_after_step, step)


def _from_start(walker: _Walker, start: Heading) -> Iterator[Meeting]:
    goals, element = walker.stops, walker.network.element_of(start.at)
    assert element
    way, key, own = (element, start.towards), goals.order.key(start), start.node
    yield from ((start, goal.node, 0.0, False) for goal in goals.unsure(way, key, own))
    if key is not None and (stop := goals.first(way, key, own)) < math.inf:
        for goal in goals.between(way, stop, stop):
            if goal.node != own:
                yield start, goal.node, *_on_own_element(start, goal.at)
        return
    for way, stop, distance in walker.beyond(start, own):
        for goal in goals.between(way, stop, stop) + goals.anywhere(way, own):
            if goal.node != own:
                yield start, goal.node, *distance(goal.at)


def _from_goal(walker: _Walker, goal: Heading, starts: _Rows) -> Iterator[Meeting]:
    """Yields the starts from which no other goal comes first. All headings given are turned."""
    element, key = walker.network.element_of(goal.at), starts.order.key(goal)
    assert element
    own = element, goal.towards
    yield from ((start.turned(), goal.node, 0.0, False) for start in starts.unsure(own, key, None))
    if key is not None:
        stop = walker.stops.first(own, math.nextafter(key, math.inf), None)
        for start in starts.between(own, key, math.nextafter(stop, -math.inf)):
            yield start.turned(), goal.node, *_on_own_element(goal, start.at)
        if stop < math.inf:
            return
    for way, stop, distance in walker.beyond(goal, None):
        before = starts.between(way, -math.inf, math.nextafter(stop, -math.inf))
        for start in before + starts.anywhere(way, None):
            yield start.turned(), goal.node, *distance(start.at)


def _on_own_element(origin: Heading, at: Position) -> tuple[float, bool]:
    low, high = (origin.at, at) if origin.towards else (at, origin.at)
    if low.offset is None or high.offset is None:
        return 0.0, low.fraction is not None and low.fraction == high.fraction
    # Without a length, an offset by a measure and one by a fraction may contradict their order.
    metres = round(high.offset - low.offset, 3)
    return max(metres, 0.0), metres >= 0


def _after_step(step: Step, at: Position) -> tuple[float, bool]:
    assert step.entry
    rest = to_end(step.entry[0], at, step.entry[1])
    return step.metres + (rest or 0.0), step.is_measured and rest is not None
