"""Measures and cuts lines on the globe. A point is a longitude and a latitude in CRS84."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from railml_rdf.reading.crs import Crs

if TYPE_CHECKING:
    from pyproj import Transformer

GeoPoint = tuple[float, float]
# How an element is drawn on the map: as a point, or as lines.
Shape = GeoPoint | list[list[GeoPoint]]

_METRES_A_DEGREE = 6_371_008.8 * math.pi / 180


def distance(a: GeoPoint, b: GeoPoint) -> float:
    """Returns the metres on a sphere: right to about half a percent between a track's points."""
    east = (b[0] - a[0]) * math.cos(math.radians(a[1] + b[1]) / 2)
    return math.hypot(east, b[1] - a[1]) * _METRES_A_DEGREE


def length_of(points: list[GeoPoint]) -> float:
    return sum(map(distance, points, points[1:]))


def to_crs84(points: list[GeoPoint], crs: Crs) -> list[GeoPoint] | None:
    """Converts points that have east before north. Returns None if any is not on the globe."""
    if crs.code not in ("EPSG:4326", "OGC:CRS84"):
        transformer = _transformer(crs.code)
        if transformer is None:
            return None
        points = [
            transformer.transform(y, x) if crs.is_north_first else transformer.transform(x, y)
            for x, y in points
        ]
    return points if all(abs(x) <= 180 and abs(y) <= 90 for x, y in points) else None


@cache
def _transformer(code: str) -> "Transformer | None":
    """Returns a converter to CRS84 that takes the axes in the system's own order."""
    import pyproj

    try:
        system = pyproj.CRS(code)
        if system.is_geocentric:  # x and y alone say nothing there.
            return None
        return pyproj.Transformer.from_crs(system.to_2d(), "OGC:CRS84")
    except pyproj.exceptions.ProjError:
        return None


@dataclass(slots=True)
class Course:
    """The line on which a net element runs on the map, with the fraction of each point."""

    points: list[GeoPoint]
    fractions: list[float]
    # Its length in metres, had the file's two axes been meant the other way round.
    swapped_length: float | None = None

    @classmethod
    def through(cls, points: list[GeoPoint]) -> "Course":
        distances = [0.0, *accumulate(distance(a, b) for a, b in pairwise(points))]
        if not distances[-1]:
            return cls([points[0], points[-1]], [0, 1])
        return cls(points, [each / distances[-1] for each in distances])

    @property
    def is_whole(self) -> bool:
        return self.fractions[0] == 0 and self.fractions[-1] == 1

    def at(self, fraction: float) -> GeoPoint | None:
        fractions = self.fractions
        if not fractions[0] <= fraction <= fractions[-1]:
            return None
        index = bisect_left(fractions, fraction)
        if fractions[index] == fraction:
            return self.points[index]
        (x0, y0), (x1, y1) = self.points[index - 1], self.points[index]
        part = (fraction - fractions[index - 1]) / (fractions[index] - fractions[index - 1])
        return x0 + (x1 - x0) * part, y0 + (y1 - y0) * part

    def between(self, begin: float, end: float) -> list[GeoPoint] | None:
        low, high = sorted((begin, end))
        first, last = self.at(low), self.at(high)
        if first is None or last is None:
            return None
        inner = self.points[bisect_right(self.fractions, low) : bisect_left(self.fractions, high)]
        return [first, *inner, last] if begin <= end else [last, *reversed(inner), first]
