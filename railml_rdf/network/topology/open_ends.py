"""Finds the open ends: those of micro net elements with no relation, buffer stop or border."""

from collections.abc import Iterable, Iterator

from railml_rdf.network.model import End, LocatedElement, NetElement, Network, Position
from railml_rdf.network.read.survey import number
from railml_rdf.network.topology.joints import ends_of
from railml_rdf.network.topology.markers import BORDER_REACH, REACH, Marking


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
