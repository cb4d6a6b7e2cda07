"""Cuts lines into the sections between neighbouring operational points."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from railml_rdf.network.location import mileage
from railml_rdf.network.location.extents import Span, metres_of, slack, spots_of
from railml_rdf.network.location.layers import Layer
from railml_rdf.network.model import End, NetElement, Network, Position
from railml_rdf.network.topology.walking import either_way

# A point without an area, where it cuts a net element: the fraction, the point and the position.
_Stop = tuple[float, str, Position]


@dataclass(slots=True, eq=False)
class OpenSpan:
    """A span of a line outside all points, with the points and the open spans at each side."""

    span: Span
    points: tuple[set[str], set[str]]
    links: tuple[list[tuple["OpenSpan", int]], ...] = field(default_factory=lambda: ([], []))


@dataclass(eq=False)
class Section:
    """All of a line's track that touches the same points. It is complete if they are two."""

    line: str
    points: tuple[str, ...]
    pieces: list[OpenSpan]

    @property
    def spans(self) -> list[Span]:
        return [piece.span for piece in self.pieces]


class Areas:
    """Looks up which element's area covers the track. Where two do, it goes to the smaller."""

    def __init__(self, spans: Mapping[str, list[Span]]) -> None:
        self.spans = spans
        self.nodes = sorted(spans, key=lambda n: (metres_of(spans[n]) or 0, len(spans[n]), n))
        self.layer = Layer(
            (span, rank) for rank, node in enumerate(self.nodes) for span in spans[node]
        )

    def cut(self, span: Span) -> list[tuple[Span, str | None]]:
        return [(part, self._node(rank)) for part, rank in self.layer.cut(span)]

    def at(self, element: NetElement, fraction: float | None) -> str | None:
        return self._node(self.layer.at(element, fraction))

    def over(self, span: Span) -> set[str]:
        return {self.nodes[rank] for rank in self.layer.values(span) if rank is not None}

    def _node(self, rank: int | None) -> str | None:
        return None if rank is None else self.nodes[rank]


def sections_of(network: Network, lines: Areas, points: Areas) -> Iterator[Section]:
    """Yields each line's sections. They end at a point's area, or at its spot if it has none."""
    stops = _stops(network, lines, points)
    for line in sorted(lines.spans):
        pieces = [
            piece
            for whole in lines.spans[line]
            if whole.bounds and whole.element not in points.layer.blurred
            for part, owner in lines.cut(whole)
            if owner == line
            for span, point in points.cut(part)
            if point is None
            for piece in _pieces(span, stops.get(span.element, []), points)
        ]
        _link(pieces, stops, points)
        by_points: dict[tuple[str, ...], list[OpenSpan]] = defaultdict(list)
        for group in _connected(pieces):
            touched = {point for piece in group for side in piece.points for point in side}
            by_points[tuple(sorted(touched))] += group
        yield from (Section(line, *found) for found in sorted(by_points.items()))


def _stops(network: Network, lines: Areas, points: Areas) -> dict[NetElement, list[_Stop]]:
    """Returns the spots of points without an area. A spot's measure cuts parallel tracks too."""
    stops: dict[NetElement, dict[tuple[str, str], _Stop]] = defaultdict(dict)
    measured: dict[tuple[str | None, str], list[tuple[float, str]]] = defaultdict(list)
    placed = set()
    for point in (point for point, spans in points.spans.items() if not spans):
        for at in spots_of(network, point):
            if (element := network.element_of(at)) and at.fraction is not None:
                stops[element][point, at.node] = at.fraction, point, at
                placed.add((element, point))
                if at.measure:
                    line = lines.at(element, at.fraction)
                    measured[line, at.measure[1]].append((at.measure[2], point))
    for marks in measured.values():
        marks.sort()
    for line, spans in lines.spans.items() if measured else ():
        for span in spans:
            element = span.element
            for system, scale in (element.scales or {}).items():
                marks = measured.get((line, system), [])
                first = bisect_left(marks, scale.lowest, key=lambda mark: mark[0])
                last = bisect_right(marks, scale.highest, key=lambda mark: mark[0])
                is_even = mileage.is_even(network, [span], system)
                for measure, point in marks[first:last]:
                    fraction = scale.fraction(measure, 0, is_even=is_even)
                    if fraction is not None and (element, point) not in placed:
                        at = Position("", element.node, None, None, measure=("", system, measure))
                        at.fraction = fraction
                        at.offset = None if element.length is None else fraction * element.length
                        stops[element][point, ""] = fraction, point, at
    return {element: sorted(row.values(), key=lambda s: s[:2]) for element, row in stops.items()}


def _between(stops: list[_Stop], low: float, high: float) -> list[_Stop]:
    first = bisect_left(stops, low, key=lambda stop: stop[0])
    return stops[first : bisect_right(stops, high, key=lambda stop: stop[0])]


def _points_at(element: NetElement, at: float, stops: list[_Stop], points: Areas) -> set[str]:
    near = _between(stops, at - slack(element), at + slack(element))
    return {point for point in (points.at(element, at), *(stop[1] for stop in near)) if point}


def _pieces(span: Span, stops: list[_Stop], points: Areas) -> Iterator[OpenSpan]:
    assert span.bounds
    element, (low, high) = span.element, span.bounds
    margin = slack(element)
    before, begin = low, span.low
    for fraction, _, at in [*_between(stops, low, high - margin), (high, "", span.high)]:
        if fraction - before > margin:
            sides = [_points_at(element, side, stops, points) for side in (before, fraction)]
            yield OpenSpan(Span(element, begin, at), (sides[0], sides[1]))
            before, begin = fraction, at


def _link(pieces: list[OpenSpan], stops: dict[NetElement, list[_Stop]], points: Areas) -> None:
    at_end: dict[End, OpenSpan] = {
        (piece.span.element, end): piece
        for piece in pieces
        for end in (0, 1)
        if piece.span.reaches(end) and not piece.points[end]
    }
    for (element, end), piece in at_end.items():
        for _, (other, entry) in either_way(element, end):
            piece.points[end].update(_points_at(other, entry, stops.get(other, []), points))
            if following := at_end.get((other, entry)):
                piece.links[end].append((following, entry))


def _connected(pieces: list[OpenSpan]) -> Iterator[list[OpenSpan]]:
    seen: set[OpenSpan] = set()
    for first in pieces:
        if first not in seen:
            seen.add(first)
            group = [first]
            for piece in group:
                more = dict.fromkeys(p for side in piece.links for p, _ in side if p not in seen)
                seen.update(more)
                group += more
            yield group
