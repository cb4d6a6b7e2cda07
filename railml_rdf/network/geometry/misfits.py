"""Finds where the geometry contradicts the topology."""

import math
from collections.abc import Iterator
from functools import cache

from railml_rdf.network.model import End, LocatedElement, NetElement, Network, Relation
from railml_rdf.network.model.polylines import Course, GeoPoint, distance, length_of
from railml_rdf.network.topology.joints import ends_of

# Metres between two ends that still meet. Those of a national file were all within 10.
_MEETING = 20.0
# Metres from the track within which a point still stands beside it.
_BESIDE = 100.0
_LEAST_STEP = 10.0


def _drawn(element: NetElement, end: int) -> GeoPoint | None:
    return element.course.at(end) if element.course else None


def _are_apart(a: GeoPoint | None, b: GeoPoint | None) -> bool:
    return a is not None and b is not None and a != b and distance(a, b) > _MEETING


class Misfits:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._apart = [
            (relation, a, b)
            for relation in network.relations
            if relation.is_sound
            for a, b in [ends_of(network, relation)]
            if a[0].is_micro and b[0].is_micro and _are_apart(_drawn(*a), _drawn(*b))
        ]
        suspects = {end[0] for _, *ends in self._apart for end in ends}
        self.backwards = sorted(filter(self._is_backwards, suspects), key=lambda e: e.node)
        self._even = cache(_evenly)

    def _is_backwards(self, element: NetElement) -> bool:
        """Tells whether turning its line round mends an end and spoils none, however others run."""
        gains = []
        for end in 0, 1:
            sound = (relation for relation in element.relations(end) if relation.is_sound)
            others = [o for r in sound for o, _ in ends_of(self._network, r) if o is not element]
            fits = [
                not any(all(_are_apart(point, _drawn(o, side)) for side in (0, 1)) for o in others)
                for point in (_drawn(element, end), _drawn(element, 1 - end))
            ]
            gains.append(fits[1] - fits[0])
        is_whole = bool(element.course and element.course.is_whole)
        return is_whole and max(gains) > 0 and min(gains) >= 0

    def ends_apart(self) -> Iterator[tuple[Relation, float]]:
        """Yields relations whose ends are drawn apart, one for each end, after turning lines."""
        turned = set(self.backwards)
        blamed: set[End] = set()
        for relation, *ends in sorted(self._apart, key=lambda each: each[0].node):
            a, b = (_drawn(element, end ^ (element in turned)) for element, end in ends)
            if a and b and _are_apart(a, b):
                if blamed.isdisjoint(ends):
                    yield relation, distance(a, b)
                blamed.update(ends)

    def distance_from_track(self, located: LocatedElement) -> float | None:
        """Returns the metres from its point to its spot, if it is beside none of its tracks."""
        point, found = located.shape, []
        has_gml = located.node in self._network.shapes
        is_stated = has_gml or any(spot.coordinates for spot in located.spots)
        if not is_stated or not isinstance(point, tuple):  # Any other point comes from the track.
            return None
        for spot in located.spots:
            element = self._network.element_of(spot)
            if not element or not element.course:
                return None
            on_track = element.course.at(0.5 if spot.fraction is None else spot.fraction)
            if not on_track or not element.course.is_whole or on_track == point:
                return None
            if self._is_beside(point, element):
                return None
            found.append(distance(point, on_track))
        return min(found, default=None)

    def _is_beside(self, point: GeoPoint, element: NetElement) -> bool:
        course, drawn = self._even(element)
        # A line that is shorter than its track cuts the curves, by at most this much.
        length = element.length or drawn * (math.sqrt(2) if len(course.points) == 2 else 1)
        reach = _BESIDE + math.sqrt(max(length**2 - drawn**2, 0)) / 2
        along = 0.0
        while (away := distance(point, course.at(along) or point)) > reach:
            if along == 1 or not drawn:
                return False
            along = min(along + max(away - reach, _LEAST_STEP) / drawn, 1)
        return True


def _evenly(element: NetElement) -> tuple[Course, float]:
    """Returns a net element's line with fractions by distance, and the length of that line."""
    assert element.course
    return Course.through(element.course.points), length_of(element.course.points)
