"""Finds which balises form a group, and how far apart ETCS balises stand along the track."""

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
    """Returns the balises of each group, ordered by positionInGroup, or else by their offsets."""
    groups = defaultdict(list)
    for balise in network.located.values():
        if isinstance(balise, Balise) and not balise.is_group:
            group = network.located.get(balise.group or balise.parent or "")
            if isinstance(group, Balise) and group.is_group:
                groups[group].append(balise)
    for balises in groups.values():
        balises.sort(key=_order_in_group)
    return groups


def _order_in_group(balise: Balise) -> tuple[list[float], str]:
    numbers = balise.position, balise.spot.offset if balise.spot else None
    return [math.inf if number is None else number for number in numbers], balise.node


@dataclass(slots=True)
class Spacing:
    """Says how far a balise or a group stands from another balise: infinite if no way was found."""

    balise: LocatedElement
    other: LocatedElement
    metres: float
    turns_back: bool = False


class Spacings:
    """Measures between balises that have a place of their own, where ETCS is stated."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._groups = {
            group: balises
            for group, balises in members(network).items()
            if group.is_etcs or any(balise.is_etcs for balise in balises)
        }
        grouped = {balise for balises in self._groups.values() for balise in balises}
        self._spots: dict[LocatedElement, Position] = {}
        self._loose = {element for element, _ in loose_sides(network)}
        for balise in network.located.values():
            if isinstance(balise, Balise) and (balise.is_etcs or balise in grouped):
                if spot := self._measurable(balise):
                    self._spots[balise] = spot
                lacks_group = balise.group and balise not in grouped
                if not balise.is_group and (lacks_group or not spot):
                    network.gaps[Gap.UNMEASURED_BALISE].add(balise.node)

    def _measurable(self, located: LocatedElement) -> Position | None:
        for spot in located.spots:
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

    def _is_near_loose_relation(self, located: LocatedElement) -> bool:
        spot = self._spots[located]
        on = self._network.element_of(spot)
        steps = around(self._network, spot, FARTHEST) if self._loose else ()
        return not self._loose.isdisjoint([on, *(step.entry[0] for step in steps if step.entry)])

    def to_previous(self) -> Iterator[Spacing]:
        for group in self._groups.values():
            is_numbered = all(balise.position is not None for balise in group)
            came_from = None
            for previous, balise in pairwise(group if is_numbered else self._along_track(group)):
                # Across a gap in the numbers, or a number used twice, they are no neighbours.
                is_next = not is_numbered or (previous.position or 0) + 1 == balise.position
                way = self._way(previous, balise) if is_next else None
                if way:
                    turns_back = is_numbered and 0 < way[0] < math.inf and way[1] == came_from
                    yield Spacing(balise, previous, way[0], turns_back)
                came_from = way[2] if way and 0 < way[0] < math.inf else None

    def _along_track(self, group: list[Balise]) -> list[Balise]:
        """Orders balises that have no numbers along the track, from the outermost one on."""
        placed = sorted((balise for balise in group if balise in self._spots), key=lambda b: b.node)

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
        """Pairs each balise with the nearest of those before it by IRI, if that is close."""
        rows: dict[NetElement, list[LocatedElement]] = defaultdict(list)
        for located, spot in self._spots.items():
            element = self._network.element_of(spot)
            if element and isinstance(located, Balise) and not located.is_group:
                rows[element].append(located)
        for row in rows.values():
            row.sort(key=lambda balise: (self._offset(balise), balise.node))
        nearest: dict[LocatedElement, tuple[float, str, LocatedElement]] = {}
        for element in rows:
            for a, b, metres in self._neighbours(element, rows):
                if a is not b and metres < _CLOSE:
                    other, later = (a, b) if a.node < b.node else (b, a)
                    entry = round(metres, 3), other.node, other
                    nearest[later] = min(nearest.get(later, entry), entry, key=lambda e: e[:2])
        return (Spacing(later, other, metres) for later, (metres, _, other) in nearest.items())

    def _offset(self, balise: LocatedElement) -> float:
        return self._spots[balise].offset or 0.0

    def _neighbours(
        self, element: NetElement, rows: dict[NetElement, list[LocatedElement]]
    ) -> Iterator[tuple[LocatedElement, LocatedElement, float]]:
        row = rows[element]
        for a, b in pairwise(row):
            yield a, b, self._offset(b) - self._offset(a)
        for end, balise in enumerate((row[0], row[-1])):
            spot = self._spots[balise]
            if (to_end(element, spot, end) or 0) > _CLOSE:
                continue
            for step in around(self._network, spot, _CLOSE):
                if (entry := step.entry) and step.start[1] == end and entry[0] in rows:
                    other = rows[entry[0]][-entry[1]]
                    if (rest := to_end(entry[0], self._spots[other], entry[1])) is not None:
                        yield balise, other, step.metres + rest
