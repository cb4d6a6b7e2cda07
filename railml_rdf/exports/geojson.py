"""Net elements as lines and located elements as points, in the GeoJSON of RFC 7946."""

import json
from collections import Counter
from collections.abc import Iterator
from math import inf
from typing import Any

from railml_rdf.exports import causes
from railml_rdf.network.derived import PLACED
from railml_rdf.network.model import Network, Position, Thing
from railml_rdf.network.polylines import Point
from railml_rdf.staging import Part
from railml_rdf.staging.graph import StagedGraph

_NAMES = ("linearCoordinate", "measure", "positioningSystemRef", "type", "units", *causes.NAMES)

Feature = dict[str, Any]


class Features:
    """Reading them to their end also completes `left_out`, by cause, and `bounds`."""

    def __init__(self, groups: list[list[Part]]) -> None:
        self._groups = groups
        self.left_out: Counter[str] = Counter()
        # West, south, east and north.
        self.bounds = (inf, inf, -inf, -inf)

    def __iter__(self) -> Iterator[Feature]:
        for parts in self._groups:
            assert parts[0].network
            yield from self._of(parts[0].network, StagedGraph(parts, _NAMES))

    def _of(self, network: Network, graph: StagedGraph) -> Iterator[Feature]:
        for node, element in sorted(network.elements.items()):
            if element.course:
                line = [self._position(point) for point in element.course.points]
                yield _feature(graph, node, "LineString", line, length=_rounded(element.length))
            else:
                self.left_out[causes.of_net_element(network, graph, element)] += 1
        for node, thing in sorted(network.things.items()):
            if thing.source and isinstance(point := thing.source.shape, tuple):
                place = _place(graph, thing.place)
                yield _feature(
                    graph, node, "Point", self._position(point), kind=_kind(graph, thing), **place
                )
            elif thing.spots or thing.name in PLACED:
                self.left_out[causes.of_thing(network, graph, thing)] += 1

    def _position(self, point: Point) -> list[float]:
        x, y = round(point[0], 7), round(point[1], 7)
        west, south, east, north = self.bounds
        if not (west <= x <= east and south <= y <= north):
            self.bounds = (min(west, x), min(south, y), max(east, x), max(north, y))
        return [x, y]


def as_line(feature: Feature) -> bytes:
    return json.dumps(feature, ensure_ascii=False, allow_nan=False).encode()


def _feature(
    graph: StagedGraph, node: str, shape: str, coordinates: object, **more: object
) -> Feature:
    return {
        "type": "Feature",
        "properties": {
            "id": graph.id(node),
            "type": graph.element(node),
            "kind": None,
            "name": graph.name(node),
            "element": node,
            **more,
        },
        "geometry": {"type": shape, "coordinates": coordinates},
    }


def _kind(graph: StagedGraph, thing: Thing) -> str | None:
    return thing.kind if thing.name in PLACED else graph.one(thing.node, "type")


def _place(graph: StagedGraph, spot: Position | None) -> dict[str, object]:
    """As the query `places` has it."""
    if spot is None:
        return {}
    coordinate = next(iter(graph.in_order(spot.node, "linearCoordinate")), "")
    return {
        "netElement": spot.element,
        "offset": _rounded(spot.offset),
        "fraction": _rounded(spot.fraction, 9),
        "system": graph.one(coordinate, "positioningSystemRef"),
        "measure": graph.number(coordinate, "measure"),
        "unit": graph.one(coordinate, "positioningSystemRef", "units"),
    }


def _rounded(value: float | None, places: int = 3) -> float | None:
    return None if value is None else round(value, places)
