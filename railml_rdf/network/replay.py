"""Feeds the elements of an RDF input to the model, in the same way as those of XML."""

from collections.abc import Mapping

from pyoxigraph import NamedNode

from railml_rdf.lifting.observers import Observer
from railml_rdf.network.graph import Graph
from railml_rdf.network.model import NUMBERED, links

_ATTRIBUTES = """
    applicationDirection baliseGroupType basedOnTemplate belongsToBaliseGroup belongsToParent
    bitmask crsDefinition descriptionLevel from fromDate intrinsicCoord intrinsicCoordBegin
    intrinsicCoordEnd isBaliseGroup isOpenEnd keepsOrientation length measure navigability
    netElementRef pos posBegin posEnd positionInGroup positionOnA positionOnB positionOnElement
    positioningSystemRef realisation refersToElement sequence to type units value x y
""".split()  # noqa: SIM905
_REFERENCES = frozenset(
    [
        *(
            "connector",
            "element",
            "elementA",
            "elementB",
            "elementPart",
            "networkResource",
            "refersTo",
        ),
        *links.REFERENCES,
    ]
)
_LOCATIONS = ("spotLocation", "linearLocation", "areaLocation")
_CHILDREN = """
    anchor associatedNetElement associatedPositioningSystem elementCollectionOrdered
    elementCollectionUnordered elementState functionalType geometricCoordinate intrinsicCoordinate
    isEurobalise isEurobaliseGroup isValid level linearCoordinate linearCoordinateBegin
    linearCoordinateEnd period periodBitmask periodRule validity validityTime
""".split()  # noqa: SIM905
_INNER = frozenset([*_CHILDREN, *_LOCATIONS, *links.CHILDREN, *links.BRANCHES])
# The properties that a graph must have been read with.
NAMES = frozenset([*_ATTRIBUTES, *links.ATTRIBUTES, *_REFERENCES, *_INNER])
# No element that the survey knows lies deeper within another.
_DEEPEST = 5


def replay(graph: Graph, observers: Mapping[str, Observer]) -> None:
    def show(name: str, node: str, parent: str, depth: int) -> None:
        stated = graph.stated(node)
        if name:
            observers[name](node, parent, {key: values[0] for key, values in stated.items()})
        for key in stated if depth < _DEEPEST else ():
            if key in _REFERENCES:
                for reference in stated[key]:
                    observers[key]("", node, {"ref": reference})
            elif key in _INNER:
                for child in graph.in_order(node, key):
                    if graph.railml_name(child) == key and _is_iri(child):
                        show(key, child, node, depth + 1)

    for node in sorted(graph.nodes()):
        name = graph.railml_name(node) or ""
        if (step := node.rpartition("/")[0].rpartition("/")[2]) in NUMBERED:
            observers[f"*:{step}"](node, "", {})
        if name not in _INNER and name not in _REFERENCES and _is_iri(node):
            show(name if name in observers and name != "geometry" else "", node, "", 0)
    for owner, geometry, wkt in graph.geometries():
        # The survey has read a spot's coordinates for itself.
        shape = geometry.removesuffix("/geometry")
        if graph.railml_name(shape) != "geometricCoordinate" and _is_iri(owner):
            observers["geometry"](shape, owner, {"wkt": wkt})


def iri_or_nothing(value: str) -> str:
    """Edited RDF may have any text in the place of a reference."""
    try:
        return NamedNode(value).value
    except ValueError:
        return ""


def _is_iri(node: str) -> bool:
    """The mapping makes no blank nodes, and nothing can be added to one of the user's."""
    return ":" in node
