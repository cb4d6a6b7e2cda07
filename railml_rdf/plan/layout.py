"""Chooses the best drawing that the file allows, and puts each element on it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from railml_rdf.network.interlocking.routes import RouteWalk
from railml_rdf.network.model import Balise, Network
from railml_rdf.plan import drawings
from railml_rdf.plan.lines import Line, Point
from railml_rdf.plan.placer import Placer, Pose
from railml_rdf.plan.schematic import schematic
from railml_rdf.staging.graph import StagedGraph

# The symbol for each class. The first that an element has is taken.
CORE_SYMBOLS = {
    "FixedBufferStop": "stop-fixed",
    "BrakingBufferStop": "stop-braking",
    "HeadRamp": "stop-ramp",
    "SleeperCross": "stop-cross",
    "BufferStop": "stop",
    "PhysicalEnd": "end-physical",
    "EndOfSupervision": "end-supervision",
    "EndOfTrack": "end",
    "FixedBalise": "balise-fixed",
    "ControlledBalise": "balise-controlled",
    "Balise": "balise",
    "BaliseGroup": "group",
}
# Drawn so that a station can be recognised.
_CONTEXT_SYMBOLS = {
    "OperationalPoint": "place",
    "SignalIS": "signal",
    "SwitchIS": "switch",
    "TrainDetectionElement": "detector",
    "Border": "border",
}
_PLATFORMS = {"Platform", "PlatformEdge"}
_TRACKS = {"NetElement", "Track"}


@dataclass(frozen=True, slots=True)
class Symbol:
    element: str
    shape: str
    point: Point
    # In degrees: towards the end of the track for a buffer stop, else the direction that it serves.
    angle: float
    group: str | None = None


@dataclass
class Plan:
    source: str
    tracks: list[Line] = field(default_factory=list)
    platforms: list[Line] = field(default_factory=list)
    symbols: list[Symbol] = field(default_factory=list)
    # Core elements for which the file gives no usable place.
    unplaced: int = 0
    # The line of each element that has one, and whether the lines are in a real plane.
    lines: dict[str, Line] = field(default_factory=dict)
    is_map: bool = False
    # Tracks that only an earlier revision has.
    gone: list[Line] = field(default_factory=list)
    # The points of each route on each of its net elements, or None where that is not drawn.
    routes: dict[str, list[list[Point] | None]] = field(default_factory=dict)


def lay_out(
    network: Network, graph: StagedGraph, marked: Collection[str], walks: Mapping[str, RouteWalk]
) -> Plan:
    """Lays out the plan. A `marked` element is shown even if its class has no symbol."""
    core = dict(_elements(graph, CORE_SYMBOLS))
    spans = {route: walk.way.spans if walk.way else [] for route, walk in walks.items()}
    walked = (span.element.node for own in spans.values() for span in own)
    drawing = (
        schematic(network, graph)
        or drawings.plane(network)
        or drawings.geographic(network)
        or drawings.strips(sorted(set(_carriers(network, {*core, *marked, *walked}))))
    )
    placer = Placer(network, drawing)
    plan = Plan(drawing.source, lines=drawing.lines, is_map=not drawing.names_its_lines)

    def add(element: str, shape: str, place: Pose | None) -> None:
        if place:
            located = network.located.get(element)
            group = located.group or located.parent if isinstance(located, Balise) else None
            shape = "group" if isinstance(located, Balise) and located.is_group else shape
            plan.symbols.append(Symbol(element, shape, *place, group))

    for element, shape in core.items():
        add(element, shape, placer.place(element, faces_out=shape.startswith(("stop", "end"))))
    plan.unplaced = len(core) - len(plan.symbols)
    for element, shape in _elements(graph, _CONTEXT_SYMBOLS):
        above = placer.above_its_parts(element) if shape == "place" else None
        add(element, shape, above or placer.place(element))
    _add_lines(plan, graph, drawing)
    plan.routes = {route: list(map(placer.along, own)) for route, own in spans.items()}
    relations = {relation.node: relation for relation in network.relations}
    for element in sorted(set(marked).difference(symbol.element for symbol in plan.symbols)):
        if element in relations:
            add(element, "other", placer.at_joint(relations[element]))
        else:
            add(element, "other", placer.place(element) or placer.amid(element))
    return plan


def _elements(graph: StagedGraph, shapes: dict[str, str]) -> Iterator[tuple[str, str]]:
    seen = set()
    for class_name, shape in shapes.items():
        for element in graph.instances(class_name):
            if element not in seen:
                seen.add(element)
                yield element, shape


def _carriers(network: Network, shown: set[str]) -> Iterator[str]:
    """Yields the net elements that it takes to show these elements."""
    sources = {network.located[node].source for node in shown if node in network.located}
    yield from (at.element for source in sources if source for at in source.spots if at.element)
    yield from shown.intersection(network.elements)
    for relation in network.relations:
        if relation.node in shown:
            named = relation.element_a, relation.element_b
            yield from (node for node in named if node and node in network.elements)


def _add_lines(plan: Plan, graph: StagedGraph, drawing: drawings.Drawing) -> None:
    drawn = set()
    for element, line in drawing.lines.items():
        classes = graph.classes(element)
        if _PLATFORMS.intersection(classes):
            plan.platforms.append(line)
        elif drawing.names_its_lines or _TRACKS.intersection(classes):
            # A track may have lent its line to a net element.
            if (points := frozenset(line.points)) not in drawn:
                drawn.add(points)
                plan.tracks.append(line)
            shape = "strip" if drawing.names_its_lines else "track"
            plan.symbols.append(Symbol(element, shape, *line.at(0.5)))
