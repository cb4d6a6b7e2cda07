"""Turns an element's place on the track into a point of the drawing."""

import math
from collections.abc import Iterator

from railml_rdf.network.location.extents import Span
from railml_rdf.network.model import Balise, LocatedElement, Network, Position, Relation
from railml_rdf.network.objects.balises import members
from railml_rdf.network.topology.joints import ends_of
from railml_rdf.plan.drawings import Drawing
from railml_rdf.plan.lines import Line, Point

# Where a symbol is drawn, and its angle in degrees.
Pose = tuple[Point, float]


class Placer:
    def __init__(self, network: Network, drawing: Drawing) -> None:
        self._network = network
        self._drawing = drawing
        self._members = members(network)
        self._outwards = {}
        for line in drawing.lines.values():
            self._outwards[line.points[0]] = line.at(0)[1] + 180
            self._outwards[line.points[-1]] = line.at(1)[1]

    def place(self, element: str, *, faces_out: bool = False) -> Pose | None:
        for candidate in self._stand_ins(element):
            located = self._network.located.get(candidate)
            point = self._drawing.spots.get(candidate)
            along = self._along_track(located.source if located and point else located, faces_out)
            if point:
                at_an_end = self._outwards.get(point) if faces_out else None
                return point, (along[1] if along else 0) if at_an_end is None else at_an_end
            if along:
                return along
        return None

    def _stand_ins(self, element: str) -> Iterator[str]:
        """Yields the elements whose place may serve: a schematic may show one with no location."""
        located = self._network.located.get(element)
        if located and located.refers_to and element not in self._drawing.spots:
            yield located.refers_to
        yield element
        if located and located.source:
            yield located.source.node
        if isinstance(located, Balise):
            yield from (member.node for member in self._members.get(located, ()))
            yield located.group or ""

    def _along_track(self, located: LocatedElement | None, faces_out: bool) -> Pose | None:
        for spot in located.spots if located else ():
            if line := self._drawing.lines.get(spot.element or ""):
                share = self._share(spot)
                point, angle = line.at(share)
                is_reverse = spot.direction == "reverse"
                return point, angle + 180 * (share < 0.5 if faces_out else is_reverse)
        return None

    def _share(self, spot: Position) -> float:
        """Returns a spot's fraction: the middle if it is unknown, and the end if it overshoots."""
        if spot.fraction is not None:
            return spot.fraction
        element = self._network.element_of(spot)
        return 1 if element and element.length and (spot.pos or 0) > element.length else 0.5

    def along(self, span: Span) -> list[Point] | None:
        """Returns a span's points in the order of travel, if its net element is drawn."""
        line = self._drawing.lines.get(span.element.node)
        if not line:
            return None
        points = line.between(*sorted((self._share(span.low), self._share(span.high))))
        return points if span.rises else points[::-1]

    def at_joint(self, relation: Relation) -> Pose | None:
        """Places a relation at an end that it joins, or else amid a net element that it names."""
        for element, end in ends_of(self._network, relation):
            if line := self._drawing.lines.get(element.node):
                return line.at(end)
        return self.amid(relation.element_a or "") or self.amid(relation.element_b or "")

    def amid(self, net_element: str) -> Pose | None:
        lines = self._lines_of(net_element)
        return lines[0].at(0.5) if lines else None

    def above_its_parts(self, station: str) -> Pose | None:
        """Places a station above the parts of its meso net element, as only those are drawn."""
        located = self._network.located.get(station)
        if not located or station in self._drawing.spots:
            return None
        areas = (stretch.begin for stretch in located.stretches if stretch.is_area)
        wholes = filter(None, map(self._network.element_of, (*located.spots, *areas)))
        parts = [part for whole in wholes for part in whole.parts or ()]
        points = [p for part in parts for line in self._lines_of(part) for p in line.points]
        if not points:
            return None
        return (math.fsum(x for x, _ in points) / len(points), min(y for _, y in points)), 0

    def _lines_of(self, net_element: str) -> list[Line]:
        """Returns a net element's line, or else those of its parts."""
        lines = self._drawing.lines
        if net_element in lines:
            return [lines[net_element]]
        return [lines[e.node] for e in self._network.micro_parts(net_element) if e.node in lines]
