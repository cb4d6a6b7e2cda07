"""Finds the extent of an element: the spans, or pieces of micro net elements, that it covers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from railml_rdf.network.location.positions import TOLERANCE
from railml_rdf.network.model import NetElement, Network, Position, Relation, Stretch
from railml_rdf.network.model.polylines import GeoPoint


def slack(element: NetElement) -> float:
    """Returns how far apart two fractions of a net element may be, and still name one place."""
    return min(TOLERANCE / 2 / element.length, 0.01) if element.length else 1e-9


def along(at: Position) -> float | None:
    """Returns a key from 0 to 1 that orders places on a net element, also by offsets alone."""
    if at.fraction is not None or at.offset is None:
        return at.fraction
    return at.offset / (at.offset + 1000)


def end_of(element: NetElement, end: int) -> Position:
    offset = element.length if end else 0.0
    return Position("", element.node, None, None, offset=offset, fraction=float(end))


@dataclass(slots=True, eq=False)
class Span:
    """A piece of one micro net element. `rises` is whether it is passed from `low` to `high`."""

    element: NetElement
    low: Position
    high: Position
    rises: bool = True

    @classmethod
    def whole(cls, element: NetElement) -> "Span":
        return cls(element, end_of(element, 0), end_of(element, 1))

    @property
    def bounds(self) -> tuple[float, float] | None:
        low, high = self.low.fraction, self.high.fraction
        return None if low is None or high is None else (low, high)

    @property
    def metres(self) -> float | None:
        low, high = self.low.offset, self.high.offset
        return None if low is None or high is None else abs(high - low)

    @property
    def first(self) -> Position:
        return self.low if self.rises else self.high

    @property
    def last(self) -> Position:
        return self.high if self.rises else self.low

    def side(self, end: int) -> Position:
        return self.high if end else self.low

    def reaches(self, end: int) -> bool:
        fraction = self.side(end).fraction
        return fraction is not None and abs(fraction - end) <= slack(self.element)

    def turned(self) -> "Span":
        return Span(self.element, self.low, self.high, not self.rises)


# Spans that follow each other without a break.
SpanRun = list[Span]


@dataclass(slots=True)
class Extent:
    spans: list[Span]
    is_area: bool = False
    # Whether the file gives the order of the spans.
    is_ordered: bool = False


def extent_of(network: Network, node: str) -> Extent | None:
    """Returns the spans of an element's stretches or levels, or None if one cannot be found."""
    stretches, is_ordered = _stretches_of(network, node)
    if not stretches:
        return Extent(parts_of(network, _levels_of(network, node)), is_area=True)
    spans: list[Span] = []
    for stretch in stretches:
        piece = _piece_of(network, stretch)
        found = [piece] if isinstance(piece, Span) else parts_of(network, [piece or ""])
        if not found:
            return None
        spans += found
    return Extent(merged(spans), all(each.is_area for each in stretches), is_ordered)


def pieces_of(network: Network, node: str) -> list[Span | str]:
    """Returns what `extent_of` does, but a larger net element or a level as its IRI."""
    stretches, _ = _stretches_of(network, node)
    pieces = [_piece_of(network, each) for each in stretches] or _levels_of(network, node)
    return [] if None in pieces else list(filter(None, pieces))


def _stretches_of(network: Network, node: str) -> tuple[list[Stretch], bool]:
    """Returns the stretches, on the micro level if any are, and whether their order is stated."""
    located = network.located.get(node)
    stated = located.source.stretches if located and located.source else ()
    locations = [list(same) for _, same in groupby(stated, lambda each: each.location)]
    micro = [each for each in locations if all(is_on_micro(network, s.begin) for s in each)]
    stretches = [stretch for each in micro or locations for stretch in each]
    return stretches, len(micro) == 1 and all(each.sequence is not None for each in stretches)


def _levels_of(network: Network, node: str) -> list[str]:
    return network.links.all(node, "networkLocation", "networkRef", "level")


def area_of(network: Network, node: str) -> list[Span]:
    """Returns an operational point's area: its extent, its larger net element, or its tracks."""
    if (extent := extent_of(network, node)) and extent.spans:
        return extent.spans
    spots = _spots(network, node)
    upper = [at.element for at in spots if at.element and not is_on_micro(network, at)]
    tracks = network.links.all(node, "opEquipment", "ownsTrack")
    extents = filter(None, (extent_of(network, track) for track in tracks))
    return parts_of(network, upper) or merged(span for each in extents for span in each.spans)


def spots_of(network: Network, node: str) -> list[Position]:
    """Returns an element's spots on the micro level, or those of the one whose place it takes."""
    spots = [at for at in _spots(network, node) if is_on_micro(network, at)]
    if len(spots) < 2:
        return spots
    # railML 3.3 needs two spots to give one place both a measure and coordinates.
    measured = {(at.element, at.fraction, at.direction) for at in spots if at.measure}
    return [
        at
        for at in spots
        if at.measure
        or not at.coordinates
        or (at.element, at.fraction, at.direction) not in measured
    ]


def _spots(network: Network, node: str) -> Sequence[Position]:
    located = network.located.get(node)
    return located.source.spots if located and located.source else ()


def is_on_micro(network: Network, at: Position) -> bool:
    element = network.element_of(at)
    return bool(element and element.is_micro)


def is_micro_relation(network: Network, relation: Relation) -> bool:
    """Tells whether all net elements of a relation are micro ones, as far as they exist."""
    a = network.elements.get(relation.element_a or "")
    b = network.elements.get(relation.element_b or "")
    return (a is None or a.is_micro) and (b is None or b.is_micro)


def parts_of(network: Network, wholes: Iterable[str]) -> list[Span]:
    """Returns the micro net elements of some net elements or levels, as whole spans."""
    nodes = {node for whole in wholes for node in network.resources.get(whole, [whole])}
    parts = (part for node in nodes for part in network.micro_parts(node))
    return [Span.whole(part) for part in sorted(set(parts), key=lambda part: part.node)]


def _piece_of(network: Network, stretch: Stretch) -> Span | str | None:
    element = network.element_of(stretch.begin)
    begin, end = stretch.begin, stretch.end
    if element is None:
        return None
    if not element.is_micro:  # Nothing says which of its parts a piece of it would cover.
        is_whole = {begin.fraction, end.fraction} == {0, 1} or _spans_its_measures(element, stretch)
        return element.node if is_whole else None
    falls = stretch.falls
    low, high = (end, begin) if falls else (begin, end)
    return Span(element, low, high, not falls and not stretch.is_against)


def _spans_its_measures(element: NetElement, stretch: Stretch) -> bool:
    """Tells whether a stretch covers all measures, which a station may state at one fraction."""
    begin, end = stretch.begin.measure, stretch.end.measure
    scale = element.scales.get(begin[1]) if begin and element.scales else None
    if not begin or not end or not scale or begin[1] != end[1]:
        return False
    return min(begin[2], end[2]) <= scale.lowest < scale.highest <= max(begin[2], end[2])


def merged(spans: Iterable[Span]) -> list[Span]:
    """Joins the spans that touch or overlap. Each result takes the place of its earliest span."""
    kept: dict[int, Span] = {}
    by_element = defaultdict(list)
    for number, span in enumerate(spans):
        if bounds := span.bounds:
            by_element[span.element].append((*bounds, number, span))
        else:
            kept[number] = span
    for element, row in by_element.items():
        reach, current = -1.0, 0
        for low, high, number, span in sorted(row):
            if low > reach + slack(element):
                kept[current := number] = span
            else:
                before = kept.pop(current)
                joined = replace(before, high=span.high) if high > reach else before
                kept[current := min(current, number)] = joined
            reach = max(reach, high)
    return [kept[number] for number in sorted(kept)]


def metres_of(run: SpanRun) -> float | None:
    lengths = [span.metres for span in run]
    return None if None in lengths else sum(filter(None, lengths))


def line_of(run: SpanRun) -> list[GeoPoint] | None:
    """Returns a run's line on the map, or None unless all of it has a course."""
    line: list[GeoPoint] = []
    for span in run:
        course, first, last = span.element.course, span.first.fraction, span.last.fraction
        if not course or first is None or last is None:
            return None
        if not (points := course.between(first, last)):
            return None
        line += points[1:] if line[-1:] == points[:1] else points
    return line


def lines_of(runs: list[SpanRun]) -> list[list[GeoPoint]] | None:
    """Returns the lines of all runs or None, since a part would pass for the whole."""
    lines = [line_of(run) for run in runs]
    return [line for line in lines if line] if lines and all(lines) else None


def point_of(network: Network, at: Position) -> GeoPoint | None:
    element = network.element_of(at)
    if element and element.course and at.fraction is not None:
        return element.course.at(at.fraction)
    return None
