"""Which balises form a group, and how far apart ETCS balises stand along the track."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from railml_rdf.network.model import Balise, Gap, LocatedElement, NetElement, Network, Position
from railml_rdf.network.topology.joints import loose_sides
from railml_rdf.network.topology.walking import around, to_end, way_between

# The widest least spacing that any line speed asks for.
_CLOSE = 5.0
# The search for a group's next balise gives up here.
FARTHEST = 1000.0


def members(network: Network) -> dict[Balise, list[Balise]]:
    """The balises of each group, by positionInGroup, or without that by their offsets."""
    groups = defaultdict(list)
    for balise in network.located.values():
        if isinstance(balise, Balise) and not balise.is_group:
            group = network.located.get(balise.group or balise.parent or "")
            if isinstance(group, Balise) and group.is_group:
                groups[group].append(balise)
    for own in groups.values():
        own.sort(
            key=lambda b: (
                _or_last(b.position),
                _or_last(b.spot.offset if b.spot else None),
                b.node,
            )
        )
    return groups


def _or_last(value: float | None) -> float:
    return math.inf if value is None else value


@dataclass(frozen=True, slots=True)
class Spacing:
    """How far a balise or a group stands from another balise. Infinite if no way was found."""

    own: LocatedElement
    other: LocatedElement
    metres: float
    turns_back: bool = False


class Spacings:
    """Only balises with a place of their own are measured, and only where ETCS is stated."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._groups = {
            group: own
            for group, own in members(network).items()
            if group.is_etcs or any(balise.is_etcs for balise in own)
        }
        grouped = {balise for own in self._groups.values() for balise in own}
        self._spots: dict[LocatedElement, Position] = {}
        self._loose = {element for element, _ in loose_sides(network)}
        for thing in network.located.values():
            if isinstance(thing, Balise) and (thing.is_etcs or thing in grouped):
                if spot := self._measurable(thing):
                    self._spots[thing] = spot
                lacks_group = thing.group and thing not in grouped
                if not thing.is_group and (lacks_group or not spot):
                    network.gaps[Gap.UNMEASURED_BALISE].add(thing.node)

    def _measurable(self, thing: LocatedElement) -> Position | None:
        for spot in thing.spots:
            element = self._network.element_of(spot)
            is_agreed = spot.by_intrinsic is None and spot.by_measure is None
            if element and element.is_micro and spot.offset is not None and is_agreed:
                return spot
        return None

    def _way(self, start: LocatedElement, goal: LocatedElement) -> tuple[float, int, int] | None:
        if start not in self._spots or goal not in self._spots:
            return None
        way = way_between(self._network, self._spots[start], self._spots[goal], FARTHEST)
        if way and way[0] == math.inf and any(map(self._is_near_loose_relation, (start, goal))):
            way = None  # That relation may be the missing link.
        if way is None:
            self._network.gaps[Gap.UNMEASURED_BALISE].add(goal.node)
        return way

    def _is_near_loose_relation(self, thing: LocatedElement) -> bool:
        spot = self._spots[thing]
        own = self._network.element_of(spot)
        steps = around(self._network, spot, FARTHEST) if self._loose else ()
        return not self._loose.isdisjoint([own, *(step.entry[0] for step in steps if step.entry)])

    def to_previous(self) -> Iterator[Spacing]:
        for own in self._groups.values():
            is_numbered = all(balise.position is not None for balise in own)
            came_from = None
            for previous, balise in pairwise(own if is_numbered else self._along_track(own)):
                # Across a gap in the numbers, or a number used twice, they are no neighbours.
                is_next = not is_numbered or (previous.position or 0) + 1 == balise.position
                way = self._way(previous, balise) if is_next else None
                if way:
                    turns_back = is_numbered and 0 < way[0] < math.inf and way[1] == came_from
                    yield Spacing(balise, previous, way[0], turns_back)
                came_from = way[2] if way and 0 < way[0] < math.inf else None

    def _along_track(self, own: list[Balise]) -> list[Balise]:
        """Balises without numbers, from the outermost one on."""
        placed = sorted((balise for balise in own if balise in self._spots), key=lambda b: b.node)

        def seen_from(start: Balise) -> list[Balise]:
            ways = {balise: self._way(start, balise) or (math.inf,) for balise in placed}
            return sorted(placed, key=lambda balise: round(ways[balise][0], 3))

        return seen_from(seen_from(placed[0])[-1]) if len(placed) > 2 else placed

    def to_first(self) -> Iterator[Spacing]:
        for group, (first, *_) in self._groups.items():
            if (spot := self._measurable(group)) and first.position == 0:
                self._spots[group] = spot
                if way := self._way(group, first):
                    yield Spacing(group, first, way[0])

    def to_close(self) -> Iterator[Spacing]:
        """Each balise with the nearest of those before it by IRI, if that is close."""
        rows: dict[NetElement, list[LocatedElement]] = defaultdict(list)
        for thing, spot in self._spots.items():
            element = self._network.element_of(spot)
            if element and isinstance(thing, Balise) and not thing.is_group:
                rows[element].append(thing)
        for row in rows.values():
            row.sort(key=lambda balise: (self._offset(balise), balise.node))
        nearest: dict[LocatedElement, tuple[float, str, LocatedElement]] = {}
        for row in rows.values():
            for a, b, metres in self._neighbours(row, rows):
                if a is not b and metres < _CLOSE:
                    other, own = (a, b) if a.node < b.node else (b, a)
                    entry = round(metres, 3), other.node, other
                    nearest[own] = min(nearest.get(own, entry), entry, key=lambda e: e[:2])
        return (Spacing(own, other, metres) for own, (metres, _, other) in nearest.items())

    def _offset(self, balise: LocatedElement) -> float:
        return self._spots[balise].offset or 0.0

    def _neighbours(
        self, row: list[LocatedElement], rows: dict[NetElement, list[LocatedElement]]
    ) -> Iterator[tuple[LocatedElement, LocatedElement, float]]:
        for a, b in pairwise(row):
            yield a, b, self._offset(b) - self._offset(a)
        for end, balise in enumerate((row[0], row[-1])):
            for step in around(self._network, self._spots[balise], _CLOSE):
                if (entry := step.entry) and step.start[1] == end and entry[0] in rows:
                    other = rows[entry[0]][-entry[1]]
                    if (rest := to_end(entry[0], self._spots[other], entry[1])) is not None:
                        yield balise, other, step.metres + rest
