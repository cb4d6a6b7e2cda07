"""Walks along the track, for every search. A walk never reverses, and enters each end once."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from railml_rdf.network.model import End, NetElement, Network, Position, Relation

# A relation, and the end that a walk enters by it.
Hop = tuple[Relation, End]
# Gives the hops by which a walk may leave an end.
Exits = Callable[[NetElement, int], Iterable[Hop]]
# A place, and the end of its net element towards which a walk leaves it.
Start = tuple[Position, int]

_MOST_STEPS = 500


class Step(NamedTuple):
    """Records that a walk enters a net element. `metres` leaves out what has no known length."""

    metres: float
    number: int
    is_measured: bool
    # None where the ways were too many to follow. Nothing comes after such a step.
    entry: End | None
    relation: Relation
    before: "Step | None"
    start: Start


def to_end(element: NetElement, at: Position, end: int) -> float | None:
    """Returns the metres from a position to one end of its net element."""
    if at.fraction == end:
        return 0.0
    if at.offset is None or not end:
        return at.offset
    return None if element.length is None else max(element.length - at.offset, 0.0)


def joined(element: NetElement, end: int) -> Iterator[Hop]:
    """Yields the hops by all sound relations at an end, whether a train can pass or not."""
    for relation in element.relations(end):
        if relation.ends:
            a, on_a, b, on_b = relation.ends
            yield relation, (b, on_b) if a is element and on_a == end else (a, on_a)


def either_way(element: NetElement, end: int) -> Iterator[Hop]:
    """Yields the hops that a train can take in at least one direction."""
    return (each for each in joined(element, end) if each[0].navigability != "None")


def onward(element: NetElement, end: int) -> list[Hop]:
    """Returns the hops that a train can take from an end, between micro net elements."""
    return _open_hops(element, end, "AB", "BA")


def inward(element: NetElement, end: int) -> list[Hop]:
    """Returns the hops that lead from an end to where a train can come from."""
    return _open_hops(element, end, "BA", "AB")


def _open_hops(element: NetElement, end: int, from_a: str, from_b: str) -> list[Hop]:
    found = []
    for relation in element.at_end if end else element.at_start:
        if relation.ends and (way := relation.navigability) != "None":
            a, on_a, b, on_b = relation.ends
            is_a = a is element and on_a == end
            is_open = way == "Both" or way == (from_a if is_a else from_b) or is_plain(relation)
            if is_open and a.is_micro and b.is_micro:
                found.append((relation, (b, on_b) if is_a else (a, on_a)))
    return found


def is_plain(relation: Relation) -> bool:
    """Tells whether a relation lacks a navigability and needs none, being alone at both ends."""
    if relation.navigability is not None or not relation.ends:
        return False
    a, on_a, b, on_b = relation.ends
    return len(a.relations(on_a)) == len(b.relations(on_b)) == 1


def walk(
    network: Network,
    starts: Iterable[Start],
    exits: Exits = onward,
    *,
    farthest: float = math.inf,
    most: float = math.inf,
) -> Iterator[Step]:
    """Yields the steps of a walk, nearest first. It gives up once it has seen `most` relations."""
    pending: list[Step] = []
    seen = 0

    def leave(
        element: NetElement, by: int, more: float | None, before: Step | None, start: Start
    ) -> None:
        nonlocal seen
        metres = (before.metres if before else 0.0) + (more or 0.0)
        is_measured = more is not None and (not before or before.is_measured)
        for relation, entry in exits(element, by) if metres <= farthest else ():
            seen += 1
            known = entry if seen <= most else None
            heapq.heappush(pending, Step(metres, seen, is_measured, known, relation, before, start))
            if not known:
                return

    for start in starts:
        if element := network.element_of(start[0]):
            leave(element, start[1], to_end(element, *start), None, start)
    entered: set[End] = set()
    while pending:
        step = heapq.heappop(pending)
        if step.entry is None:
            yield step
            return
        if step.entry not in entered:
            entered.add(step.entry)
            yield step
            element, end = step.entry
            leave(element, 1 - end, element.length, step, step.start)


def around(network: Network, at: Position, farthest: float) -> Iterator[Step]:
    """Walks both ways from a place. At an unknown length, it ends with a step without an entry."""
    starts = [(at, 0), (at, 1)]
    for step in walk(network, starts, either_way, farthest=farthest, most=_MOST_STEPS):
        if not step.is_measured:
            yield step._replace(entry=None)
            return
        yield step


def way_between(
    network: Network, start: Position, goal: Position, farthest: float
) -> tuple[float, int, int] | None:
    """Returns the metres between two places: infinite beyond `farthest`, or None if unknown.

    With them come the end of its net element that the way leaves `start` towards, and the one that
    it reaches `goal` from.
    """
    first, last = network.element_of(start), network.element_of(goal)
    if first is None or last is None or start.offset is None or goal.offset is None:
        return None
    best = math.inf, 0, 0
    if first is last:
        is_ahead = goal.offset > start.offset
        best = abs(goal.offset - start.offset), int(is_ahead), int(not is_ahead)
        if first.length is None or best[0] <= first.length / 2:  # No way round a ring is shorter.
            return best
    for step in around(network, start, farthest):
        if step.metres >= best[0]:
            break
        if step.entry is None:
            return best if best[0] < math.inf else None
        if step.entry[0] is last:
            rest = to_end(last, goal, step.entry[1])
            if rest is None:
                return None
            best = min(best, (step.metres + rest, step.start[1], step.entry[1]))
    return best
