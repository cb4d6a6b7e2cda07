"""Writes GeoJSON (RFC 7946): lines for net elements and stretches, and points for the rest."""

import datetime
import json
from collections import Counter
from collections.abc import Callable, Iterator
from math import inf
from typing import Any

from railml_rdf.exports import causes
from railml_rdf.network.derived import PLACED
from railml_rdf.network.location import extents
from railml_rdf.network.model import LocatedElement, Network, Position
from railml_rdf.network.model.polylines import GeoPoint, Shape
from railml_rdf.network.objects.states import States
from railml_rdf.network.read.survey import number
from railml_rdf.network.topology.ways import runs_of
from railml_rdf.staging import Part
from railml_rdf.staging.graph import InheritingGraph, StagedGraph

_JSON = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False)

Feature = dict[str, Any]


class Features:
    """Yields the features. Reading them all completes `left_out`, by cause, and `bounds`."""

    def __init__(self, groups: list[list[Part]], day: datetime.date) -> None:
        self._day = day.toordinal()
        self._groups = groups
        self.left_out: Counter[str] = Counter()
        # West, south, east and north.
        self.bounds = (inf, inf, -inf, -inf)

    def __iter__(self) -> Iterator[Feature]:
        for parts in self._groups:
            graph = InheritingGraph(parts)
            states = States(graph.network)
            for node, shape, more in self._of(graph.network, graph):
                state = states.on(node, self._day)
                drawn = geometry(shape, self._bounded)
                yield feature(graph, node, drawn, {"state": state, **more})

    def _of(self, network: Network, graph: StagedGraph) -> Iterator[tuple[str, Shape, Feature]]:
        for node, element in sorted(network.elements.items()):
            if element.course:
                yield node, [element.course.points], {"length": rounded(element.length)}
            else:
                self.left_out[causes.of_net_element(network, graph, element)] += 1
        for node, located in sorted(network.located.items()):
            if node in network.roles:
                continue
            if shape := (located.source and located.source.shape) or _lines(network, node):
                place = _place(network, graph, located.place) if isinstance(shape, tuple) else {}
                yield node, shape, {"kind": _kind(graph, located), **place}
            elif located.source or located.name in PLACED:
                self.left_out[causes.of_located(network, graph, located)] += 1

    def _bounded(self, point: GeoPoint) -> list[float]:
        x, y = _position(point)
        west, south, east, north = self.bounds
        if not (west <= x <= east and south <= y <= north):
            self.bounds = (min(west, x), min(south, y), max(east, x), max(north, y))
        return [x, y]


def _position(point: GeoPoint) -> list[float]:
    return [round(point[0], 7), round(point[1], 7)]


def geometry(shape: Shape, position: Callable[[GeoPoint], list[float]] = _position) -> Feature:
    if isinstance(shape, tuple):
        return {"type": "Point", "coordinates": position(shape)}
    lines = [list(map(position, line)) for line in shape]
    if len(lines) == 1:
        return {"type": "LineString", "coordinates": lines[0]}
    return {"type": "MultiLineString", "coordinates": lines}


def as_line(feature: Feature) -> bytes:
    return _JSON.encode(feature).encode()


def _lines(network: Network, node: str) -> Shape | None:
    """Returns the lines of a stretch or an area on net elements that consist of parts."""
    extent = extents.extent_of(network, node)
    return extents.lines_of(runs_of(extent)) if extent and extent.spans else None


def feature(graph: StagedGraph, node: str, geometry: Feature, more: Feature) -> Feature:
    return {
        "type": "Feature",
        "properties": {
            "id": graph.id(node),
            "type": graph.xml_name(node),
            "kind": None,
            "name": graph.label(node),
            "element": node,
            **more,
        },
        "geometry": geometry,
    }


def _kind(graph: StagedGraph, located: LocatedElement) -> str | None:
    return located.kind if located.name in PLACED else graph.one(located.node, "type")


def _place(network: Network, graph: StagedGraph, spot: Position | None) -> dict[str, object]:
    """Returns the properties of a spot, as the query `places` has them."""
    if spot is None:
        return {}
    if spot in network.on_connectors:
        spot = Position(spot.node, network.on_connectors[spot], None, None)
    coordinates = graph.element(spot.node, ("linearCoordinate",)).children
    stated = coordinates[0].attributes if coordinates else {}
    system = stated.get("positioningSystemRef")
    return {
        "netElement": spot.element,
        "offset": rounded(spot.offset),
        "fraction": rounded(spot.fraction, 9),
        "system": system,
        "measure": number(stated.get("measure")),
        "unit": system and graph.one(system, "units"),
    }


def rounded(value: float | None, places: int = 3) -> float | None:
    return None if value is None else round(value, places)
