"""Gives each net element its line on the map, and each located element its point or line."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

from railml_rdf.network.location.extents import point_of
from railml_rdf.network.model import LocatedElement, NetElement, Network, Position
from railml_rdf.network.model.polylines import Course, GeoPoint, Shape, length_of, to_crs84
from railml_rdf.network.read.survey import number
from railml_rdf.reading.crs import Crs, find_crs

_WKT = re.compile(r"<([^>]*)> [A-Z ]+\((.*)\)")

# A GML shape: its reference system, its points there, and its points in CRS84.
_Gml = tuple[Crs, list[GeoPoint], list[GeoPoint]]


def fits(drawn: float, stated: float) -> bool:
    """Tells whether the length of a line on the map is within a tenth of the stated length."""
    return abs(drawn - stated) <= 0.1 * stated


def points_of(wkt: str) -> tuple[Crs, list[GeoPoint]] | None:
    """Returns the system and the points of a WKT literal of the mapping, with east before north."""
    match = _WKT.fullmatch(wkt)
    crs = find_crs(match[1]) if match else None
    if not match or not crs:
        return None
    east = int(crs.is_north_first)
    points = []
    for position in match[2].split(","):
        numbers = [*map(number, position.split()), None, None]
        x, y = numbers[east], numbers[1 - east]
        if x is None or y is None:
            return None
        points.append((x, y))
    return crs, points


class Geography:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._systems = {
            node: (crs, order == "lat-lon")
            for node, (definition, order) in network.systems.items()
            if (crs := find_crs(definition))
        }
        self._drop_schematics()

    def _drop_schematics(self) -> None:
        """Drops the systems that call a drawing's coordinates degrees: most are off the globe."""
        votes: Counter[str] = Counter()
        for element in self._network.elements.values():
            for system, _, x, y in element.vertices:
                votes[system] += 1 if abs(x) <= 180 and abs(y) <= 180 else -1
        for system, (crs, _) in list(self._systems.items()):
            if crs.is_in_degrees and votes[system] < 0:
                del self._systems[system]

    def resolve(self) -> None:
        """Sets all courses and shapes. A course comes from GML, or coordinates, or else a track."""
        network = self._network
        for element in network.elements.values():
            element.course = self._own_course(element, element.node) or self._by_vertices(element)
            if element.course:  # The others can still be drawn, and tell why they have no line.
                element.vertices = ()
        tracks = [located for located in network.located.values() if located.name == "track"]
        for track in sorted(tracks, key=lambda track: track.node):
            self._lend_line(track)
        for located in network.located.values():
            located.shape = self._shape(located)

    def _own_shapes(self, node: str, *, lines: bool) -> list[_Gml]:
        found = []
        for _, wkt in sorted(self._network.shapes.get(node, ())):
            read = points_of(wkt)
            if read and (len(read[1]) > 1) == lines and (points := to_crs84(read[1], read[0])):
                found.append((*read, points))
        return found

    def _own_course(self, element: NetElement, node: str, step: int = 1) -> Course | None:
        lines = self._own_shapes(node, lines=True) if node in self._network.shapes else []
        if len(lines) != 1:
            return None
        crs, stated, points = lines[0]
        return _explained(Course.through(points[::step]), element, crs, stated)

    def _by_vertices(self, element: NetElement) -> Course | None:
        by_system = defaultdict(list)
        for system, *vertex in element.vertices:
            if system in self._systems:
                by_system[system].append(vertex)
        for system in sorted(by_system):
            crs, is_swapped = self._systems[system]
            vertices = sorted(by_system[system])
            stated = [(y, x) if is_swapped else (x, y) for _, x, y in vertices]
            if vertices[0][0] < vertices[-1][0] and (points := to_crs84(stated, crs)):
                course = Course(points, [vertex[0] for vertex in vertices])
                return _explained(course, element, crs, stated)
        return None

    def _lend_line(self, track: LocatedElement) -> None:
        """Gives a track's line to its net element, if it covers all of just that one."""
        if len(track.stretches) != 1:
            return
        (stretch,) = track.stretches
        element = self._network.element_of(stretch.begin)
        ends = stretch.begin.fraction, stretch.end.fraction
        if element and not element.course and ends in ((0, 1), (1, 0)):
            is_against = ends == (1, 0) or stretch.is_against
            element.course = self._own_course(element, track.node, -1 if is_against else 1)

    def _shape(self, located: LocatedElement) -> Shape | None:
        """Returns an element's point or lines. Its coordinates go before its place on the track."""
        has_shapes = located.node in self._network.shapes
        if has_shapes and (points := self._own_shapes(located.node, lines=False)):
            return points[0][2][0]
        for spot in located.spots:
            if point := self._stated_point(spot):
                return point
        for spot in located.spots:
            if point := point_of(self._network, spot):
                return point
        if has_shapes and (lines := self._own_shapes(located.node, lines=True)):
            return [points for *_, points in lines]
        return self._lines_along(located)

    def _stated_point(self, at: Position) -> GeoPoint | None:
        if not at.coordinates or at.coordinates[0] not in self._systems:
            return None
        system, x, y = at.coordinates
        crs, is_swapped = self._systems[system]
        points = to_crs84([(y, x) if is_swapped else (x, y)], crs)
        return points[0] if points else None

    def _lines_along(self, located: LocatedElement) -> list[list[GeoPoint]] | None:
        """Returns the lines of all stretches or None, since a part would pass for the whole."""
        lines: list[list[GeoPoint]] = []
        for stretch in located.stretches:
            element = self._network.element_of(stretch.begin)
            begin, end = stretch.begin.fraction, stretch.end.fraction
            if not element or not element.course or begin is None or end is None:
                return None
            if not (line := element.course.between(begin, end)):
                return None
            if lines and lines[-1][-1] == line[0]:
                lines[-1] += line[1:]
            else:
                lines.append(line)
        return lines or None


def _explained(course: Course, element: NetElement, crs: Crs, stated: list[GeoPoint]) -> Course:
    """Adds to a course its length under swapped axes, where only that fits the net element."""
    length = element.stated_length
    if not length or not course.is_whole or fits(length_of(course.points), length):
        return course
    swapped = to_crs84([(y, x) for x, y in stated], crs)
    if swapped and fits(length_of(swapped), length):
        return replace(course, swapped_length=length_of(swapped))
    return course
