"""Finds the track end that each marker closes. A marker is a buffer stop or a border.

An end is free if it has no relation, and bare if it surely has no marker either. It is open
if no buffer stop or border stands at it.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from railml_rdf.network.model import (
    End,
    Gap,
    LocatedElement,
    NetElement,
    Network,
    Position,
    Relation,
)
from railml_rdf.network.read.survey import number
from railml_rdf.network.topology.joints import ends_of, loose_sides
from railml_rdf.network.topology.walking import to_end

# A braking buffer stop has its sliding track behind it. The shapes and queries agree on this.
REACH = 50.0
# A border that is no open end may stand anywhere, so it marks an end only this near to it.
BORDER_REACH = 0.01


@dataclass(slots=True)
class Marking:
    """Holds the end nearest to a buffer stop or an open-end border, and what goes on behind it."""

    marker: LocatedElement
    spot: Position
    end: int
    metres: float
    behind: Relation | None


class Markers:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._marked: set[End] = set()
        # What has no clear place may be meant for a free end. These are the net elements that it is
        # known to be on, the numbers within meso or macro elements, and under None all the others.
        self._unclear = {element for element, end in loose_sides(network) if end is None}
        self._within: Counter[str | None] = Counter()
        self._navigable: dict[End, Relation | None] = {}
        self.markings: list[Marking] = []
        for located in network.located.values():
            if located.name == "bufferStop" or (located.name == "border" and located.kind):
                self._add(located)
            elif located.name == "border":
                self._add_plain_border(located)

    def bare_ends(self) -> list[End]:
        """Returns the bare ends. Those are left out that vaguely placed markers could all close."""
        network = self._network
        marked = self._marked | network.connected
        bare: dict[NetElement, list[int]] = {}
        for element in network.elements.values():
            for end in (0, 1) if element.is_micro else ():
                if not element.relations(end) and (element, end) not in marked:
                    bare.setdefault(element, []).append(end)

        def leave_out(elements: list[NetElement]) -> None:
            network.gaps[Gap.UNCLEAR_END].update(e.node for e in elements if bare.pop(e, None))

        leave_out(list(self._unclear))
        for whole in [*sorted(filter(None, self._within)), None] if bare else ():
            elements = network.micro_parts(whole) if whole else list(bare)
            if sum(len(bare.get(element, ())) for element in elements) <= self._within[whole]:
                leave_out(elements)
        return [(element, end) for element, ends in bare.items() for end in ends]

    def _on_micro(self, marker: LocatedElement) -> list[tuple[Position, NetElement]]:
        elements = ((spot, self._network.element_of(spot)) for spot in marker.spots)
        return [(spot, element) for spot, element in elements if element and element.is_micro]

    def _add_plain_border(self, border: LocatedElement) -> None:
        for spot, element in self._on_micro(border):
            if spot.fraction is not None and min(spot.fraction, 1 - spot.fraction) <= BORDER_REACH:
                self._marked.add((element, round(spot.fraction)))

    def _add(self, marker: LocatedElement) -> None:
        is_stop = marker.name == "bufferStop"
        placed = self._on_micro(marker)
        if not placed:
            gap = Gap.UNPLACED_STOP if is_stop else Gap.UNPLACED_BORDER
            self._network.gaps[gap].add(marker.node)
            self._add_unplaced(marker)
        for spot, element in placed:
            is_agreed = spot.by_intrinsic is None and spot.by_measure is None
            nearest = _nearest_end(element, spot) if is_agreed else None
            if nearest is None:
                self._network.gaps[Gap.UNMEASURED_MARKER].add(spot.node)
                self._unclear.add(element)
                continue
            end, metres = nearest
            is_near = metres <= REACH
            behind = self._behind((element, end), is_stop=is_stop) if is_near else None
            self.markings.append(Marking(marker, spot, end, metres, behind))
            if is_near and not behind:
                self._marked.add((element, end))
            elif marker.kind != "sleeperCross":
                # It has a finding of its own, and was probably meant for the element's free end.
                self._unclear.add(element)

    def _add_unplaced(self, marker: LocatedElement) -> None:
        """Notes where a marker with no micro spot may be. On a missing element it hides no end."""
        positions = [*marker.spots, *(stretch.begin for stretch in marker.stretches)]
        known = [element for at in positions if (element := self._network.element_of(at))]
        self._unclear.update(element for element in known if element.is_micro)
        wholes = [element for element in known if not element.is_micro]
        if wholes or not positions:
            self._within[min((whole.node for whole in wholes if whole.parts), default=None)] += 1

    def _behind(self, end: End, *, is_stop: bool) -> Relation | None:
        """Returns a relation that goes on behind a marker. Behind a stop, it must be navigable."""
        relations = end[0].relations(end[1])
        if not is_stop:
            return relations[0] if relations else None
        if end not in self._navigable:
            sound = (relation for relation in relations if relation.is_sound)
            navigable = (r for r in sound if r.navigability in ("Both", "AB", "BA"))
            self._navigable[end] = min(navigable, key=lambda r: r.node, default=None)
        return self._navigable[end]


def _nearest_end(element: NetElement, at: Position) -> tuple[int, float] | None:
    if at.fraction is None:
        return None
    if element.length is None:
        return (int(at.fraction), 0.0) if at.fraction in (0, 1) else None
    facing = {"reverse": 0, "normal": 1}.get(at.direction or "")
    ranked = []
    for end in 0, 1:
        metres = round(to_end(element, at, end) or 0.0, 3)
        # On a short element both ends are near, and then the free one is meant.
        is_meant = metres <= REACH and not element.relations(end)
        ranked.append((not is_meant, metres, end != facing, end))
    _, metres, _, end = min(ranked)
    return end, metres


def open_ends(network: Network, markings: Iterable[Marking]) -> Iterator[End]:
    """Yields the open ends. Unlike a bare end, one is not excused by a vaguely placed marker."""
    measured = {marking.spot: marking for marking in markings}
    # A sound relation is listed at both of its ends, and any other may not be.
    closed = {end for r in network.relations if not r.is_sound for end in ends_of(network, r)}
    closed |= network.connected
    for marker in network.located.values():
        for spot in marker.spots if marker.name in ("bufferStop", "border") else ():
            if marking := measured.get(spot):
                end = marking.end if marking.metres <= REACH else None
            else:
                end = _likely_end(marker, spot, network.element_of(spot))
            if end is not None and (element := network.element_of(spot)):
                closed.add((element, end))
    for element in network.elements.values():
        for end in (0, 1) if element.is_micro else ():
            if not element.relations(end) and (element, end) not in closed:
                yield element, end


def _likely_end(marker: LocatedElement, spot: Position, element: NetElement | None) -> int | None:
    """Guesses the end that a marker closes. Without a length, any `pos` above 0 counts as end 1."""
    length = max(element.stated_length or 0, 0) if element else 0
    share = number(spot.intrinsic) if spot.fraction is None else spot.fraction
    if share is None:
        if spot.pos is None:
            return None
        share = spot.pos / length if length else float(spot.pos > 0)
    from_end = min(share, 1 - share)
    if marker.name == "border" and not marker.kind:
        is_near = from_end <= BORDER_REACH
    else:
        is_near = round(from_end * length, 3) <= REACH
    return int(share >= 0.5) if is_near else None
