"""Says why an element has no geometry, in words that the summary can put after a count."""

from railml_rdf.network.model import LocatedElement, NetElement, Network
from railml_rdf.reading.crs import find_crs
from railml_rdf.staging.graph import StagedGraph


def of_net_element(network: Network, graph: StagedGraph, element: NetElement) -> str:
    if element.vertices and len({fraction for _, fraction, *_ in element.vertices}) < 2:
        cause = "with coordinates for one point only"
    elif element.vertices:
        cause = _of_coordinates(network, [system for system, *_ in element.vertices])
    elif _has_gml(graph, element.node):
        cause = "whose GML is not one line in a known reference system"
    elif element.parts:
        cause = "made of parts, with no line of their own"
    elif graph.instances("InfrastructureVisualization") or graph.instances("Visualization"):
        cause = "with no coordinates (a schematic is not geography)"
    else:
        cause = "with no coordinates"
    return f"net elements {cause}"


def of_located(network: Network, graph: StagedGraph, located: LocatedElement) -> str:
    source, spot = located.source or located, located.place
    element = network.element_of(spot)
    if systems := [at.coordinates[0] for at in source.spots if at.coordinates]:
        cause = _of_coordinates(network, systems)
    elif _has_gml(graph, source.node):
        cause = "whose GML is no point in a known reference system"
    elif spot is None and source.stretches:
        cause = "that cover track which has no line, or whose ends are not known"
    elif spot is None:
        cause = "with no spot location"
    elif element is None:
        cause = "whose net element is missing (files that belong together need one --base)"
    elif element.course is None:
        cause = "on a net element that has no line"
    elif spot.fraction is None:
        cause = "whose place along their net element is not known"
    else:
        cause = "beyond the part of their net element that has coordinates"
    return f"elements {cause}"


def _has_gml(graph: StagedGraph, node: str) -> bool:
    return any(graph.all(node, name) for name in ("gmlLocation", "gmlLocations"))


def _of_coordinates(network: Network, systems: list[str]) -> str:
    definitions = (network.systems[system][0] for system in systems if system in network.systems)
    if any(map(find_crs, definitions)):
        return "whose coordinates are off the globe (those of a drawing, or see --axis-order)"
    return "whose coordinates are in no known reference system (a schematic is not geography)"
