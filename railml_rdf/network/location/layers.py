"""Lays values such as speeds along the track, to find those that hold on a given span."""

import heapq
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from railml_rdf.network.location.extents import Span, end_of, slack
from railml_rdf.network.model import NetElement, Position


@dataclass(slots=True)
class _Strip:
    """Holds the values along one net element. Each holds from its edge to the next."""

    edges: list[Position]
    fractions: list[float]
    values: list[int | None]


class Layer:
    """Looks up the value on the track: the lowest where spans overlap, and None if not known."""

    def __init__(self, items: Iterable[tuple[Span, int]]) -> None:
        by_element = defaultdict(list)
        # Net elements with a span whose place on them is not known.
        self.blurred: set[NetElement] = set()
        for span, value in items:
            if bounds := span.bounds:
                by_element[span.element].append((*bounds, value, span))
            else:
                self.blurred.add(span.element)
        self._strips = {
            element: _strip(element, row)
            for element, row in by_element.items()
            if element not in self.blurred
        }

    def values(self, span: Span) -> set[int | None]:
        strip, first, last = self._under(span)
        return set(strip.values[first:last]) if strip else {None}

    def at(self, element: NetElement, fraction: float | None) -> int | None:
        """Returns the value at a place. At an edge, that is the lowest of those that meet there."""
        strip = self._strips.get(element)
        if strip is None or fraction is None:
            return strip.values[0] if strip and len(strip.values) == 1 else None
        first = max(bisect_left(strip.fractions, fraction - slack(element)) - 1, 0)
        near = strip.values[first : bisect_right(strip.fractions, fraction + slack(element))]
        return min((value for value in near if value is not None), default=None)

    def cut(self, span: Span) -> list[tuple[Span, int | None]]:
        """Cuts a span where the value changes, and returns the parts in the order of travel."""
        strip, first, last = self._under(span)
        if strip is None or last - first == 1:
            return [(span, strip.values[first] if strip else None)]
        edges = pairwise([span.low, *strip.edges[first + 1 : last], span.high])
        spans = [Span(span.element, low, high, span.rises) for low, high in edges]
        return list(zip(spans, strip.values[first:last], strict=True))[:: 1 if span.rises else -1]

    def _under(self, span: Span) -> tuple[_Strip | None, int, int]:
        strip, bounds = self._strips.get(span.element), span.bounds
        if strip is None or len(strip.values) == 1:
            return strip, 0, 1
        if bounds is None:
            return None, 0, 1
        margin = slack(span.element)
        first = min(bisect_right(strip.fractions, bounds[0] + margin), len(strip.values)) - 1
        return strip, first, max(bisect_left(strip.fractions, bounds[1] - margin), first + 1)


def _strip(element: NetElement, items: list[tuple[float, float, int, Span]]) -> _Strip:
    places = {0.0: end_of(element, 0), 1.0: end_of(element, 1)}
    for low, high, _, span in items:
        places[low], places[high] = span.low, span.high
    waiting = sorted((item[:3] for item in items), reverse=True)
    open_spans: list[tuple[int, float]] = []
    strip = _Strip([], [], [])
    for here, following in pairwise(sorted(places)):
        while waiting and waiting[-1][0] <= here:
            _, high, opened = waiting.pop()
            heapq.heappush(open_spans, (opened, high))
        while open_spans and open_spans[0][1] <= here:
            heapq.heappop(open_spans)
        value = open_spans[0][0] if open_spans else None
        # Rounded positions leave slivers between spans that are meant to meet.
        if value is None and following - here <= slack(element):
            continue
        if not strip.values or value != strip.values[-1]:
            edge = here if strip.values else 0.0
            strip.edges.append(places[edge])
            strip.fractions.append(edge)
            strip.values.append(value)
    strip.edges.append(places[1.0])
    strip.fractions.append(1.0)
    return strip


class Marks:
    """Tells whether any of some spots lies on a span."""

    def __init__(self, spots: Iterable[Position]) -> None:
        self._fractions: dict[str | None, list[float]] = {}
        for at in spots:
            fractions = self._fractions.setdefault(at.element, [])
            if at.fraction is not None:
                fractions.append(at.fraction)
        for fractions in self._fractions.values():
            fractions.sort()

    def any_on(self, span: Span) -> bool:
        row, bounds = self._fractions.get(span.element.node), span.bounds
        if row is None or bounds is None:
            return False
        return bounds == (0, 1) or bisect_left(row, bounds[0]) < bisect_right(row, bounds[1])
