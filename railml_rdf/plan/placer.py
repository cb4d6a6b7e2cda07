"""Turns an element's place on the track into a point of the drawing."""

import math
from collections.abc import Container, Iterator
from functools import cache

from railml_rdf.network.interlocking.assets import Assets
from railml_rdf.network.interlocking.routes import RouteWalk
from railml_rdf.network.location.extents import Span, pieces_of
from railml_rdf.network.model import Balise, LocatedElement, Network, Position, Relation, Stretch
from railml_rdf.network.model.links import OWNING
from railml_rdf.network.objects.balises import members
from railml_rdf.network.topology.joints import ends_of
from railml_rdf.plan.drawings import Drawing
from railml_rdf.plan.lines import Line, Point

# Where a symbol is drawn, and its angle in degrees.
Pose = tuple[Point, float]

# An element without a location is drawn at the first of these that has one.
_LINKS_TO_A_PLACE = (
    *(["refersTo"], ["routeEntry"], ["routeExit"], ["relatedToTrackAsset"], ["isLimitedBy"]),
    *(["hasDemarcatingTraindetector"], ["hasDemarcatingBufferstop"], ["ownsPlatformEdge"]),
    *(["opEquipment", name] for name in OWNING),
)


class Placer:
    """Places elements. A `moved` one goes by its location, since the drawing may lag behind."""

    def __init__(self, network: Network, drawing: Drawing, moved: Container[str]) -> None:
        self._network = network
        self._drawing = drawing
        self._moved = moved
        self._members = members(network)
        self._assets = Assets(network)
        self._relations = {relation.node: relation for relation in network.relations}
        self._lines_of = cache(self._own_lines_or_of_parts)
        self._outwards = {}
        for line in drawing.lines.values():
            self._outwards[line.points[0]] = line.at(0)[1] + 180
            self._outwards[line.points[-1]] = line.at(1)[1]

    def place(self, element: str) -> Pose | None:
        """Places an element of any kind, if only roughly, at the track that it belongs to."""
        if relation := self._relations.get(element):
            return self._at_joint(relation)
        for each in self._with_linked(element):
            if pose := self.at_spot(each) or self._amid(each) or self._on_extent(each):
                return pose
        return None

    def _with_linked(self, element: str) -> Iterator[str]:
        yield element
        for path in _LINKS_TO_A_PLACE:
            targets = map(self._assets.located, self._network.links.all(element, *path))
            yield from (located.node for located in targets if located)

    def at_spot(self, element: str, *, faces_out: bool = False) -> Pose | None:
        for candidate in self._stand_ins(element):
            located = self._network.located.get(candidate)
            point = self._drawing.spots.get(candidate)
            along = self._along_track(located.source if located and point else located, faces_out)
            if point and not (along and candidate in self._moved):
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

    def extent(self, element: str) -> list[list[Point] | None]:
        """Returns the pieces of track that an element covers, if it names each of them."""
        pieces = pieces_of(self._network, element)
        spans = [piece for piece in pieces if isinstance(piece, Span)]
        return list(map(self.along, spans)) if len(spans) == len(pieces) else []

    def on_stretch(self, stretch: Stretch) -> Pose | None:
        net_element = stretch.begin.element or ""
        if line := self._drawing.lines.get(net_element):
            return line.at((self._share(stretch.begin) + self._share(stretch.end)) / 2)
        return self._amid(net_element)

    def _on_extent(self, element: str) -> Pose | None:
        """Places an element on the middle one of its stretches, or else on a larger net element."""
        located = self._network.located.get(element)
        if not located or not (source := located.source):
            return None
        poses = list(filter(None, map(self.on_stretch, source.stretches)))
        poses = poses or [pose for at in source.spots if (pose := self._amid(at.element or ""))]
        return poses[len(poses) // 2] if poses else None

    def where_stopped(self, walk: RouteWalk) -> Pose | None:
        """Returns where a train on a route comes to a stand before the exit, if it does."""
        if not walk.way or not (walk.barred_by or walk.stops_at):
            return None
        points = self.along(walk.way.spans[-1])
        return (points[-1], 0) if points else None

    def _at_joint(self, relation: Relation) -> Pose | None:
        """Places a relation at an end that it joins, or else amid a net element that it names."""
        for element, end in ends_of(self._network, relation):
            if line := self._drawing.lines.get(element.node):
                return line.at(end)
        return self._amid(relation.element_a or "") or self._amid(relation.element_b or "")

    def _amid(self, element: str) -> Pose | None:
        lines = self._lines_of(element)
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

    def _own_lines_or_of_parts(self, net_element: str) -> list[Line]:
        lines = self._drawing.lines
        if net_element in lines:
            return [lines[net_element]]
        return [lines[e.node] for e in self._network.micro_parts(net_element) if e.node in lines]
