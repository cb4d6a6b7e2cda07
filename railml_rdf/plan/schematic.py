"""Reads the schematic drawing of a file that has one."""

from railml_rdf.elements.element import Element
from railml_rdf.network.model import Network
from railml_rdf.network.read.survey import number
from railml_rdf.plan.drawings import Drawing
from railml_rdf.plan.lines import Line, Point
from railml_rdf.staging.graph import StagedGraph


def schematic(network: Network, graph: StagedGraph) -> Drawing | None:
    """Returns the fullest visualization. railML 3.1 has another name and place for it."""
    views = graph.instances("InfrastructureVisualization") + graph.instances("Visualization")
    drawings = [_from_view(network, graph, view) for view in views]
    with_tracks = [drawing for drawing in drawings if drawing.lines]
    return max(with_tracks, key=lambda d: len(d.lines) + len(d.spots), default=None)


def _from_view(network: Network, graph: StagedGraph, view: str) -> Drawing:
    drawing = Drawing("From the file's own schematic.")
    for name in "linearElementProjection", "spotElementProjection":
        for node in graph.all(view, name):
            projection = graph.element(node, ("coordinate",))
            element = projection.attributes.get("refersToElement")
            points = [point for point in map(_point, projection.children) if point]
            if element and len(points) > 1:
                drawing.lines.setdefault(element, Line.through(points))
            elif element and points:
                drawing.spots.setdefault(element, points[0])
    # Some exporters draw a net element by placing its intrinsic coordinates.
    for element in network.elements:
        placed = [
            (share, drawing.spots[node])
            for node in graph.all(element, "associatedPositioningSystem", "intrinsicCoordinate")
            if node in drawing.spots and (share := graph.number(node, "intrinsicCoord")) is not None
        ]
        if len(placed) > 1:
            drawing.lines.setdefault(element, Line.by_share(placed))
    drawing.lend_lines_of_tracks(network)
    if _is_mirrored(network, graph, drawing):
        drawing.spots = {element: (x, -y) for element, (x, y) in drawing.spots.items()}
        drawing.lines = {element: line.flipped() for element, line in drawing.lines.items()}
    return drawing


def _point(coordinate: Element) -> Point | None:
    x, y = (number(coordinate.attributes.get(axis)) for axis in "xy")
    return None if x is None else (x, y or 0)


def _is_mirrored(network: Network, graph: StagedGraph, drawing: Drawing) -> bool:
    """Says whether y grows the other way. Exporters differ, but a left branch must lie left."""
    joined = {r.node: {r.element_a or "", r.element_b or ""} for r in network.relations}
    votes = 0
    for switch in graph.instances("SwitchIS"):
        left, right = (
            joined.get(graph.one(switch, side, "netRelationRef") or "", set())
            for side in ("leftBranch", "rightBranch")
        )
        branches = [drawing.lines.get(e) for e in (*(left - right), *(right - left))]
        if len(left - right) == 1 and len(branches) == 2 and branches[0] and branches[1]:
            votes += branches[0].side_of(branches[1])
    return votes < 0
