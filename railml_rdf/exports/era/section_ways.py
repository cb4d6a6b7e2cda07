"""Finds the direction and the length of a section of line between its two points."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from railml_rdf.exports.era.sections import Areas, OpenSpan, Section
from railml_rdf.network.location import mileage
from railml_rdf.network.location.extents import Span, spots_of
from railml_rdf.network.model import Network, Position
from railml_rdf.network.topology.walking import way_between

# Metres from a point's limit, beyond which its spot is not looked for.
_FARTHEST = 50_000.0


@dataclass(frozen=True)
class SectionWay:
    start: str
    end: str
    metres: float | None
    # The pieces that a train from the start can reach, each as it passes them.
    spans: list[Span]


def way_through(
    network: Network,
    section: Section,
    points: Areas,
    trends: mileage.Trends,
    system: str | None,
    begins_in: str | None,
) -> SectionWay:
    """Returns the way through a section, from the lower measure, or else where the line begins.

    The length is along the track between the points' spots. Failing that, it is the difference of
    their measures, or else the track between their limits.
    """
    start, end = sorted(section.points, key=lambda point: point != begins_in)
    metres, spans = _shortest(section, start, end, lambda *_: 0.0)
    verdicts = [
        span.rises == rises
        for span in spans
        if system and (rises := trends.rises(span.element, system)) is not None
    ]
    if verdicts and not any(verdicts):
        start, end = end, start
        metres, spans = _shortest(section, start, end, lambda *_: 0.0)

    def to_spot(point: str, limit: Position) -> float | None:
        if not points.spans.get(point):
            return 0.0
        ways = (way_between(network, limit, at, _FARTHEST) for at in spots_of(network, point))
        return min((way[0] for way in ways if way and way[0] < math.inf), default=None)

    by_spots, _ = _shortest(section, start, end, to_spot)
    length = by_spots or _by_measures(network, section, system) or metres
    return SectionWay(start, end, length, spans)


def _by_measures(network: Network, section: Section, system: str | None) -> float | None:
    unit = network.units.get(system or "")
    if not system or not unit or not mileage.is_even(network, section.spans, system):
        return None

    def measures(point: str) -> set[float]:
        spots = network.located[point].spots if point in network.located else ()
        return {at.measure[2] for at in spots if at.measure and at.measure[1] == system}

    first, second = map(measures, section.points)
    return abs(first.pop() - second.pop()) * unit if len(first) == len(second) == 1 else None


def _shortest(
    section: Section, start: str, end: str, within: Callable[[str, Position], float | None]
) -> tuple[float | None, list[Span]]:
    """Returns the least length and the spans reached. `within` adds the metres inside a point."""

    def known(metres: float | None) -> float:
        return math.inf if metres is None else metres

    steps = count()
    pending = [
        (known(within(start, piece.span.side(side))), next(steps), piece, side)
        for piece in section.pieces
        for side in (0, 1)
        if start in piece.points[side]
    ]
    heapq.heapify(pending)
    passed: dict[OpenSpan, Span] = {}
    best = math.inf
    while pending:
        metres, _, piece, side = heapq.heappop(pending)
        if piece in passed:
            continue
        passed[piece] = piece.span.turned() if side else piece.span
        metres += known(piece.span.metres)
        if end in piece.points[1 - side]:
            best = min(best, metres + known(within(end, piece.span.side(1 - side))))
        for following, entry in piece.links[1 - side]:
            heapq.heappush(pending, (metres, next(steps), following, entry))
    return (best if best < math.inf else None), list(passed.values())
