"""Lists the net elements of a way, and what stands on them, in the order of travel."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from railml_rdf.exports.geojson import rounded
from railml_rdf.network.location.extents import Span, spots_of
from railml_rdf.network.model import Position
from railml_rdf.network.topology.switches import Switches
from railml_rdf.network.topology.ways import Way
from railml_rdf.paths.model import Leg, Passed
from railml_rdf.staging.graph import InheritingGraph

_LISTED = ("signalIS", "balise", "baliseGroup", "bufferStop", "stoppingPlace")
# An element, and one of its spots.
_Standing = tuple[str, Position]


def legs(graph: InheritingGraph, way: Way) -> Iterator[Leg]:
    for span in way.spans:
        node = span.element.node
        yield Leg(graph.id(node), graph.label(node), node, span.rises, rounded(_metres(span)))


def passed(
    graph: InheritingGraph, way: Way, ends: Collection[str]
) -> Iterator[tuple[Passed, Position]]:
    """Yields what a way passes, and where. The way's own `ends` count only as switches."""

    def item(
        node: str, leg: int, metres: float | None, facing: bool | None, position: str | None = None
    ) -> Passed:
        names = graph.xml_name(node), graph.id(node), graph.label(node), node
        return Passed(*names, leg, rounded(metres), facing, position)

    standing = _standing(graph, way, ends)
    switches = defaultdict(list)
    for passage in Switches(graph.network).passed(way):
        switches[passage.after].append(passage)
    # An element at a joint may have a spot on either side of it, and is still passed once.
    first_spots: dict[str, Position] = {}
    before: float | None = 0.0
    for leg, span in enumerate(way.spans):
        for node, at in _along(span, standing[span.element.node]):
            if first_spots.setdefault(node, at) is at:
                metres = _sum(before, _metres(Span(span.element, span.first, at)))
                facing = _faces(at, span) if graph.xml_name(node) == "signalIS" else None
                yield item(node, leg, metres, facing), at
        before = _sum(before, _metres(span))
        for each in switches[leg]:
            yield item(each.switch.node, leg, before, each.is_facing, each.position), span.last


def _standing(
    graph: InheritingGraph, way: Way, ends: Collection[str]
) -> dict[str | None, list[_Standing]]:
    network, on_the_way = graph.network, {span.element.node for span in way.spans}
    near = {
        node
        for node, located in network.located.items()
        for at in (located.source.spots if located.source else ())
        if at.element in on_the_way
    }
    by_element = defaultdict(list)
    for node in sorted(near):
        if node not in network.roles and node not in ends and graph.xml_name(node) in _LISTED:
            for at in spots_of(network, node):
                by_element[at.element].append((node, at))
    return by_element


def _along(span: Span, standing: list[_Standing]) -> list[_Standing]:
    """Sorts what stands on a span. Some spots have only an offset, and some only a fraction."""
    found = [(node, at) for node, at in standing if lies_on(span, at)]
    has_offsets = all(at.offset is not None for _, at in found)

    def place(each: _Standing) -> tuple[float, float]:
        at = each[1]
        return 0.5 if has_offsets or at.fraction is None else at.fraction, at.offset or 0.0

    return sorted(found, key=place, reverse=not span.rises)


def lies_on(span: Span, at: Position) -> bool:
    """Says whether a position on the span's net element is known to lie within the span."""
    return _is_in_order(span.low, at) and _is_in_order(at, span.high)


def _is_in_order(low: Position, high: Position) -> bool:
    if low.offset is not None and high.offset is not None:
        return round(high.offset - low.offset, 3) >= 0
    if low.fraction is not None and high.fraction is not None:
        return low.fraction <= high.fraction
    return low.fraction == 0 or high.fraction == 1


def _faces(signal: Position, span: Span) -> bool | None:
    by_direction = {"normal": span.rises, "reverse": not span.rises, "both": True}
    return by_direction.get(signal.direction or "")


def _metres(span: Span) -> float | None:
    return Way([span], []).metres


def _sum(a: float | None, b: float | None) -> float | None:
    return None if a is None or b is None else a + b
