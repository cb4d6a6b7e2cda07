"""A drawn line, and the places along it. As on a screen, y grows downwards."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import accumulate, pairwise, product

Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Line:
    points: list[Point]
    # How far along its net element each point lies, from 0 to 1.
    shares: list[float]

    @classmethod
    def through(cls, points: list[Point]) -> "Line":
        distances = [0.0, *accumulate(math.dist(a, b) for a, b in pairwise(points))]
        return cls(points, [distance / (distances[-1] or 1) for distance in distances])

    @classmethod
    def by_share(cls, placed: list[tuple[float, Point]]) -> "Line":
        ordered = sorted(placed, key=lambda pair: pair[0])
        return cls([point for _, point in ordered], [share for share, _ in ordered])

    def flipped(self) -> "Line":
        return Line([(x, -y) for x, y in self.points], self.shares)

    def side_of(self, other: "Line") -> int:
        """Returns 1 if it is left of the other, seen from where they meet, -1 if right, or 0."""
        own, others = min(
            product((0, 1), repeat=2),
            key=lambda ends: math.dist(self.at(ends[0])[0], other.at(ends[1])[0]),
        )
        turn = math.sin(math.radians(other._leaving(others) - self._leaving(own)))
        return (turn > 0.01) - (turn < -0.01)

    def _leaving(self, end: int) -> float:
        """Returns the direction in which the line leaves one of its ends, in degrees."""
        return self.at(end)[1] + 180 * end

    def between(self, low: float, high: float) -> list[Point]:
        inner = self.points[bisect_right(self.shares, low) : bisect_left(self.shares, high)]
        return [self.at(low)[0], *inner, self.at(high)[0]]

    def at(self, share: float) -> tuple[Point, float]:
        """Returns the point at a share of the line, and the line's direction there in degrees."""
        end = min(max(bisect_left(self.shares, share), 1), len(self.points) - 1)
        (x0, y0), (x1, y1) = self.points[end - 1], self.points[end]
        span = self.shares[end] - self.shares[end - 1]
        part = min(max((share - self.shares[end - 1]) / span, 0), 1) if span else 0
        point = x0 + (x1 - x0) * part, y0 + (y1 - y0) * part
        return point, math.degrees(math.atan2(y1 - y0, x1 - x0))
