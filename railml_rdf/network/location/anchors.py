"""Finds where a mileage jumps between two measures, from the anchors of its positioning system.

Each anchor starts a section in which the mileage runs evenly. All numbers here are in metres.
"""

import math
from itertools import product

from railml_rdf.network.location.intervals import IntervalIndex
from railml_rdf.network.location.measure_checks import fits_length
from railml_rdf.network.model import Anchor

# The measures at the start and at the end of a piece of track on which the mileage does not jump.
EvenPiece = tuple[float, float]
# Measures that differ by less are the same, and were only rounded.
_SAME = 0.001


class AnchoredMileage:
    def __init__(self, anchors: list[Anchor], unit: float) -> None:
        ordered = sorted(anchors, key=lambda anchor: (anchor.sequence or 0, anchor.measure or 0))
        stated = [(a.measure * unit, a.to_next) for a in ordered if a.measure is not None]
        # What lies before the first anchor is a section too.
        self._starts = [-math.inf, *(start for start, _ in stated)]
        ends = [None, *(start + to_next * unit if to_next else None for start, to_next in stated)]
        # A section without a stated length is taken to end where the next one starts.
        self._unstated = {number for number, end in enumerate(ends) if end is None}
        following = zip(ends, [*self._starts[1:], math.inf], strict=True)
        self._ends = [start if end is None else end for end, start in following]
        # The next anchor's own measure is not in such a section.
        self._sections = IntervalIndex(
            (start, self._ends[number] - 2 * _SAME * (ends[number] is None), number)
            for number, start in enumerate(self._starts)
        )

    def between(self, first: float, last: float, length: float | None) -> list[EvenPiece]:
        """Returns the even pieces between two measures, or none if the anchors leave them open.

        After an overlap, a measure names two places. The length of the track then tells which.
        """
        found = []
        for start, end in product(self._places(first), self._places(last)):
            pieces = self._rising(min(start, end), max(start, end), length)
            pieces = pieces if start <= end else [(b, a) for a, b in reversed(pieces)]
            # A measure at an anchor is in two sections, which makes no difference.
            pieces = [(a, b) for a, b in pieces if abs(b - a) > _SAME]
            if pieces and pieces not in found:
                found.append(pieces)
        return found[0] if len(found) == 1 else []

    def _places(self, measure: float) -> list[tuple[int, float]]:
        near = self._sections.over(measure - _SAME, measure + _SAME)
        return [(section, measure) for section in near]

    def _rising(
        self, low: tuple[int, float], high: tuple[int, float], length: float | None
    ) -> list[EvenPiece]:
        first, last = low[0], high[0]
        starts = [low[1], *self._starts[first + 1 : last + 1]]
        pieces = list(zip(starts, [*self._ends[first:last], high[1]], strict=True))
        unstated = [number - first for number in range(first, last) if number in self._unstated]
        if length is None:
            return [] if unstated else pieces
        span = sum(b - a for a, b in pieces)
        if len(unstated) != 1:
            return pieces if fits_length(span, length) else []
        # The one section without a stated length takes up the rest.
        start, end = pieces[unstated[0]]
        pieces[unstated[0]] = start, end + length - span
        return pieces if end + length - span >= start else []
