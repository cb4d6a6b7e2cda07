"""Chooses the best drawing that the file allows, and puts each element on it."""

from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass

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


class Plan:
    """The tracks and the symbols of one network. Its `marked` elements are sure of a strip."""

    def __init__(
        self, network: Network, graph: StagedGraph, marked: Collection[str], moved: Container[str]
    ) -> None:
        self._network = network
        core = dict(_elements(graph, CORE_SYMBOLS))
        drawing = (
            schematic(network, graph)
            or drawings.plane(network)
            or drawings.geographic(network)
            or drawings.strips(sorted(set(_carriers(network, {*core, *marked}))))
        )
        self.source = drawing.source
        # The line of each element that has one, and whether the lines are in a real plane.
        self.lines, self.is_map = drawing.lines, not drawing.names_its_lines
        self.placer = placer = Placer(network, drawing, moved)
        self.tracks: list[Line] = []
        self.platforms: list[Line] = []
        # Tracks that only an earlier revision has.
        self.gone: list[Line] = []
        self.symbols: dict[str, Symbol] = {}
        for element, shape in core.items():
            faces_out = shape.startswith(("stop", "end"))
            self.add(element, shape, placer.at_spot(element, faces_out=faces_out))
        # Core elements for which the file gives no usable place.
        self.unplaced = len(core) - len(self.symbols)
        for element, shape in _elements(graph, _CONTEXT_SYMBOLS):
            if shape == "place":
                self.add(element, shape, placer.above_its_parts(element) or placer.place(element))
            else:
                self.add(element, shape, placer.at_spot(element))
        self._add_lines(graph)

    def add(self, element: str, shape: str, place: Pose | None) -> None:
        if place and element not in self.symbols:
            located = self._network.located.get(element)
            group = located.group or located.parent if isinstance(located, Balise) else None
            shape = "group" if isinstance(located, Balise) and located.is_group else shape
            self.symbols[element] = Symbol(element, shape, *place, group)

    def _add_lines(self, graph: StagedGraph) -> None:
        drawn = set()
        for element, line in self.lines.items():
            classes = graph.classes(element)
            if _PLATFORMS.intersection(classes):
                self.platforms.append(line)
            elif not self.is_map or _TRACKS.intersection(classes):
                # A track may have lent its line to a net element.
                if (points := frozenset(line.points)) not in drawn:
                    drawn.add(points)
                    self.tracks.append(line)
                self.add(element, "track" if self.is_map else "strip", line.at(0.5))


def _elements(graph: StagedGraph, shapes: dict[str, str]) -> Iterator[tuple[str, str]]:
    seen = set()
    for class_name, shape in shapes.items():
        for element in graph.instances(class_name):
            if element not in seen:
                seen.add(element)
                yield element, shape


def _carriers(network: Network, shown: set[str]) -> Iterator[str]:
    """Yields the micro net elements, and any others that it takes to show these elements."""
    yield from (node for node, element in network.elements.items() if element.is_micro)
    sources = {network.located[node].source for node in shown if node in network.located}
    yield from (at.element for source in sources if source for at in source.spots if at.element)
    yield from shown.intersection(network.elements)
    for relation in network.relations:
        if relation.node in shown:
            named = relation.element_a, relation.element_b
            yield from (node for node in named if node and node in network.elements)
