"""Ways to lay out a network that has no schematic: on a map, in a plane, or as plain strips."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from railml_rdf.network.model import Network
from railml_rdf.plan.lines import Line, Point
from railml_rdf.reading.crs import find_crs

_STRIP_LENGTH, _STRIP_GAP = 1400, 90
_HINT = "If mirrored, see --axis-order."


@dataclass
class Drawing:
    source: str
    # By net element, or by a track or platform that was drawn for itself.
    lines: dict[str, Line] = field(default_factory=dict)
    spots: dict[str, Point] = field(default_factory=dict)
    names_its_lines: bool = False

    def lend_lines_of_tracks(self, network: Network) -> None:
        """Gives the line of a drawn track to its net element, if it lies on just one."""
        for node, located in network.located.items():
            on = [stretch.begin.element for stretch in located.stretches if not stretch.is_area]
            if located.name == "track" and node in self.lines and len(on) == 1 and on[0]:
                self.lines.setdefault(on[0], self.lines[node])


def geographic(network: Network) -> Drawing | None:
    drawing = Drawing(f"From geographic coordinates{_systems(network)}, north up. {_HINT}")
    for node, element in network.elements.items():
        if course := element.course:
            drawing.lines[node] = Line(list(map(_mercator, course.points)), course.fractions)
    for node, located in network.located.items():
        if isinstance(located.shape, tuple):
            drawing.spots[node] = _mercator(located.shape)
        elif located.shape and node in network.shapes:  # Any other line lies on the net elements'.
            fullest = max(located.shape, key=len)
            drawing.lines[node] = Line.through(list(map(_mercator, fullest)))
    drawing.lend_lines_of_tracks(network)
    return drawing if drawing.lines or drawing.spots else None


def plane(network: Network) -> Drawing | None:
    """Draws coordinates that are not on the globe, which still show the shape of the tracks."""
    elements = network.elements.values()
    used = Counter(system for element in elements for system, *_ in element.vertices)
    if not used or any(element.course for element in elements):
        return None
    main = used.most_common(1)[0][0]
    is_swapped = network.systems.get(main, ("", ""))[1] == "lat-lon"
    placed = defaultdict(list)
    for element in elements:
        for system, fraction, x, y in element.vertices:
            if system == main:
                placed[element.node].append((fraction, (y, -x) if is_swapped else (x, -y)))
    lines = {node: Line.by_share(points) for node, points in placed.items() if len(points) > 1}
    source = f"From coordinates that have no known place on the globe. {_HINT}"
    return Drawing(source, lines) if lines else None


def strips(net_elements: list[str]) -> Drawing:
    drawing = Drawing(
        "The file has no coordinates, so each net element is a strip.", names_its_lines=True
    )
    rows = max(6, math.ceil(math.sqrt(len(net_elements) * 8)))
    for number, element in enumerate(net_elements):
        column, row = divmod(number, rows)
        x, y = column * (_STRIP_LENGTH + 2 * _STRIP_GAP), row * _STRIP_GAP
        drawing.lines[element] = Line.through([(x, y), (x + _STRIP_LENGTH, y)])
    return drawing


def _systems(network: Network) -> str:
    """Returns the reference systems that the file names, for the plan's note."""
    names = {wkt[1:].partition(">")[0] for shapes in network.shapes.values() for _, wkt in shapes}
    names.update(definition for definition, _ in network.systems.values())
    codes = sorted({crs.code for name in names if (crs := find_crs(name))})
    return f" ({', '.join(codes)})" if codes else ""


def _mercator(point: Point) -> Point:
    """Projects a point onto the plane in a way that keeps angles."""
    north = math.asinh(math.tan(math.radians(min(max(point[1], -89), 89))))
    return point[0], -math.degrees(north)
