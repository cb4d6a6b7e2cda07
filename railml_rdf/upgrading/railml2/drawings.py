"""The points that a file gives for its tracks: on a map, or in a schematic."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

from railml_rdf.reading.crs import find_crs
from railml_rdf.upgrading.railml2.joints import Joints
from railml_rdf.upgrading.railml2.layout import Piece, Placed, Track
from railml_rdf.upgrading.railml2.source import OldElement, decimal

OldPoint = tuple[Decimal, Decimal]
Vertex = tuple[Decimal, OldPoint]

# These stand on the track, where a signal stands beside it.
_ON_THE_TRACK = (
    *("trackBegin", "trackEnd", "switch", "crossing", "geoMapping", "mileageChange"),
    *("trainDetector", "trackCircuitBorder", "balise"),
)


@dataclass(eq=False)
class OldDrawing:
    """A map or a schematic. `system` is a map's reference system, where x runs east or west."""

    node: OldElement | None = None
    system: str | None = None
    points: dict[OldElement, OldPoint] = field(default_factory=dict)
    lines: dict[Track, list[Vertex]] = field(default_factory=dict)
    # The elements whose points are part of those lines.
    vertices: set[OldElement] = field(default_factory=set)
    # In a visualization: the element that gives each one its point.
    stated_by: dict[OldElement, OldElement] = field(default_factory=dict)

    def take_position(self, node: OldElement) -> None:
        """Counts what a visualization says of an element as carried."""
        entry = self.stated_by[node]
        node.is_carried |= node.name == "geoMapping"
        for each, names in (entry, ["ref"]), (entry.all("position")[0], ["x", "y"]):
            each.is_carried = True
            for name in names:
                each.take(name, str)

    def draw_tracks(self, placed: dict[OldElement, Placed], joints: Joints) -> None:
        """Makes each track's line. A switch without a point has that of the end that joins it."""
        along: dict[Track, dict[Decimal, OldPoint]] = defaultdict(dict)
        drawn = [
            (placed[n], p)
            for n, p in self.points.items()
            if n in placed and (self.node or n.name in _ON_THE_TRACK)
        ]
        drawn.sort(key=lambda each: each[0].node.name not in _ON_THE_TRACK[:4])
        joined = [
            (joints.holders[joints.partners[connection]], point)
            for each, point in drawn
            for connection in each.node.all("connection")
            if connection in joints.partners
        ]
        for each, point in *drawn, *joined:
            if each.pos is not None and each.track.holds(each.pos):
                along[each.track].setdefault(each.pos, point)
        self.lines = {track: sorted(on.items()) for track, on in along.items() if len(on) > 1}
        self.vertices = {
            each.node
            for each, point in drawn
            if each.track in self.lines
            and each.pos is not None
            and along[each.track].get(each.pos) == point
        }

    def at(self, track: Track, pos: Decimal) -> OldPoint | None:
        """Returns a place's point, on the straight line between the two nearest points."""
        line = self.lines.get(track, [])
        index = bisect_left(line, pos, key=lambda vertex: vertex[0])
        if index == len(line) or (not index and line[0][0] != pos):
            return None
        if line[index][0] == pos:
            return line[index][1]
        (before, (x0, y0)), (after, (x1, y1)) = line[index - 1 : index + 1]
        share = (pos - before) / (after - before)
        x, y = x0 + (x1 - x0) * share, y0 + (y1 - y0) * share
        return round(x, 8).normalize(), round(y, 8).normalize()

    def of_piece(self, piece: Piece) -> list[Vertex]:
        line = self.lines.get(piece.track, [])
        first = bisect_right(line, piece.begin, key=lambda vertex: vertex[0])
        inner = line[first : bisect_left(line, piece.end, key=lambda vertex: vertex[0])]
        begin, end = self.at(piece.track, piece.begin), self.at(piece.track, piece.end)
        ends_and_inner = (piece.begin, begin), *inner, (piece.end, end)
        found = [(pos, point) for pos, point in ends_and_inner if point]
        return found if len(found) > 1 else []


def numbers_of(coordinate: OldElement) -> list[Decimal] | None:
    numbers = [n for text in coordinate.get("coord").split() if (n := decimal(text)) is not None]
    return numbers if len(numbers) == len(coordinate.get("coord").split()) in (2, 3) else None


def from_coordinates(owners: list[OldElement]) -> list[OldDrawing]:
    """Returns a drawing for each reference system, and one for coordinates that name none."""
    drawings: dict[str | None, OldDrawing] = {}
    for owner in owners:
        coordinate = owner.first("geoCoord")
        if not coordinate or not (numbers := numbers_of(coordinate)):
            continue
        crs = find_crs(coordinate.get("epsgCode"))
        x, y = numbers[1::-1] if crs and crs.is_north_first else numbers[:2]
        system = crs.code if crs else None
        drawings.setdefault(system, OldDrawing(system=system)).points[owner] = x, y
    return list(drawings.values())


def from_visualization(view: OldElement, by_id: dict[str, list[OldElement]]) -> OldDrawing:
    drawing = OldDrawing(view)
    on_tracks = view.all("lineVis", "trackVis", "trackElementVis")
    for each in *view.all("objectVis"), *view.all("ocpVis"), *on_tracks:
        position, nodes = each.first("position"), by_id.get(each.get("ref"))
        x, y = (decimal(position.get(axis)) if position else None for axis in "xy")
        if position and nodes and x is not None and y is not None:
            drawing.points |= dict.fromkeys(nodes, (x, y))
            drawing.stated_by |= dict.fromkeys(nodes, each)
    return drawing
