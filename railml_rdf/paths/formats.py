"""A path as text, as JSON and as GeoJSON."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict

from railml_rdf.errors import RailMLError
from railml_rdf.exports import causes
from railml_rdf.exports.geojson import Feature, as_line, feature, geometry
from railml_rdf.network.location.extents import SpanRun, line_of, point_of
from railml_rdf.network.model import Position
from railml_rdf.paths.model import Leg, Passed, TrackPath, in_metres
from railml_rdf.runtime.notices import quoted
from railml_rdf.staging.graph import InheritingGraph


def as_text(path: TrackPath) -> str:
    """Lists each net element, and under it what is passed there."""
    on_leg = defaultdict(list)
    for each in path.passed:
        on_leg[each.leg].append(each)
    lines = []
    for number, leg in enumerate(path.net_elements):
        length = "" if leg.metres is None else f", {in_metres(leg.metres)}"
        lines.append(f"netElement {_title(leg)}: {'for' if leg.forwards else 'back'}wards{length}")
        lines += map(_line, on_leg[number])
    return "".join(f"{line}\n" for line in [*lines, path])


def _line(passed: Passed) -> str:
    against = "trailing" if passed.type == "switchIS" else "facing away"
    facing = {True: "facing", False: against, None: None}[passed.facing]
    notes = ", ".join(filter(None, (passed.position, facing)))
    metres = "" if passed.metres is None else in_metres(passed.metres)
    return f"{metres:>12}  {passed.type} {_title(passed)}{notes and ': '}{notes}"


def _title(item: Leg | Passed) -> str:
    return quoted(item.id or item.element) + (f" ({quoted(item.name)})" if item.name else "")


def as_json(path: TrackPath) -> str:
    return json.dumps(asdict(path), ensure_ascii=False, indent=2) + "\n"


def as_geojson(features: Iterable[Feature]) -> str:
    lines = ",".join(f"\n{as_line(each).decode()}" for each in features)
    return f'{{"type": "FeatureCollection", "features": [{lines}\n]}}\n'


def features(
    graph: InheritingGraph, path: TrackPath, run: SpanRun, passed: list[tuple[Passed, Position]]
) -> Iterator[Feature]:
    """Yields the line of the way, and a point for each element that it passes."""
    network = graph.network
    if not (line := line_of(run)):
        raise _no_line(graph, path, run)
    own = {"type": "path", "start": path.start, "end": path.end, "metres": path.metres}
    yield {"type": "Feature", "properties": own, "geometry": geometry([line])}
    for each, at in passed:
        if point := point_of(network, at):
            more = {"metres": each.metres, "facing": each.facing, "position": each.position}
            yield feature(graph, each.element, geometry(point), more)


def _no_line(graph: InheritingGraph, path: TrackPath, run: SpanRun) -> RailMLError:
    span = next(span for span in run if not line_of([span]))
    element = span.element
    name = quoted(graph.id(element.node) or element.node)
    if not element.course:
        why = f"{name} is among the {causes.of_net_element(graph.network, graph, element)}"
    elif span.bounds:
        why = f"only a part of {name} has coordinates"
    else:
        why = f"the place of its start or end along {name} is not known"
    return RailMLError(
        f"the way from {quoted(path.start)} to {quoted(path.end)} has no geometry: {why}; "
        "text and JSON need none"
    )
