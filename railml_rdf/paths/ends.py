"""Finds the two elements that the user has named, and the places where a way may start and end."""

from collections.abc import Iterable

from pyoxigraph import NamedNode

from railml_rdf.errors import InputError, RailMLError
from railml_rdf.network.location import extents
from railml_rdf.network.location.extents import Span
from railml_rdf.network.model import Position
from railml_rdf.network.topology.switches import Switches
from railml_rdf.paths.passing import lies_on
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.runtime.suggestions import closest
from railml_rdf.staging.graph import InheritingGraph


def find(graphs: list[InheritingGraph], start: str, end: str) -> tuple[InheritingGraph, str, str]:
    """Returns the one network that has both, and their IRIs in it."""
    starts, ends = _named(graphs, start), _named(graphs, end)
    shared = [graph for graph in starts if graph in ends]
    if not shared:
        raise RailMLError(
            f"{quoted(start)} is in {files(starts)} and {quoted(end)} is in {files(ends)}, "
            "which are separate networks; files that belong together need one --base"
        )
    for name, found in (start, starts), (end, ends):
        if len(nodes := [node for graph in shared for node in found[graph]]) > 1:
            iri = f", or an IRI such as {printable(nodes[0])}" if len(set(nodes)) > 1 else ""
            raise RailMLError(
                f"{files(shared)}: {len(nodes):,} elements are called {quoted(name)}; "
                f"give only one file{iri}"
            )
    (graph,) = shared
    return graph, starts[graph][0], ends[graph][0]


def _named(graphs: list[InheritingGraph], name: str) -> dict[InheritingGraph, list[str]]:
    if found := with_id(graphs, name):
        return found
    hint = similar_id(graphs, name) or _any_of(graphs)
    raise RailMLError(f"{files(graphs)}: no element has the id {quoted(name)}; {hint}")


def with_id(graphs: list[InheritingGraph], name: str) -> dict[InheritingGraph, list[str]]:
    """Returns the elements with this id or IRI, in each network that has any."""
    found = {}
    for graph in graphs:
        nodes = graph.having(RAIL + "id", name)
        nodes.update([name] if ":" in name and graph.class_of(name) else ())
        # Where a file repeats an id, that means the first element, as it does in a reference.
        if firsts := sorted(node for node in nodes if node.rpartition("~")[0] not in nodes):
            found[graph] = firsts
    return found


def similar_id(graphs: list[InheritingGraph], name: str) -> str:
    """Suggests the id that was meant. People also remember an element by its name."""
    ids: dict[str, str] = {}
    for graph in graphs:
        for node, located in sorted(graph.network.located.items()):
            if located.source and (own := graph.id(node)):
                ids[own] = own
                ids.setdefault(graph.title(node), own)
    match = closest(name, ids)
    return f"did you mean {quoted(ids[match])}?" if match else ""


def _any_of(graphs: list[InheritingGraph], on: str | None = None) -> str:
    ids = [
        own
        for graph in graphs
        for node in graph.network.located
        if any(on in (None, at.element) for at in extents.spots_of(graph.network, node))
        if (own := graph.id(node))
    ]
    if not ids:
        return _any_of(graphs) if on else "nothing has a spot location on the micro level"
    return f"give the id of a located element, such as {quoted(min(ids))}"


def files(graphs: Iterable[InheritingGraph]) -> str:
    return ", ".join(dict.fromkeys(part.file for graph in graphs for part in graph.parts))


def places(graph: InheritingGraph, start: str, end: str) -> tuple[list[Position], list[Position]]:
    """Returns where a way may start and end."""
    # An element that covers track is left or reached at its edge, unless the other lies within.
    (starts, around_start), (ends, around_end) = place(graph, start), place(graph, end)
    return _within(ends, around_start) + starts, _within(starts, around_end) + ends


def _within(positions: list[Position], spans: list[Span]) -> list[Position]:
    by_element: dict[str | None, list[Span]] = {}
    for span in spans:
        by_element.setdefault(span.element.node, []).append(span)
    return [at for at in positions if any(lies_on(s, at) for s in by_element.get(at.element, ()))]


def place(graph: InheritingGraph, node: str) -> tuple[list[Position], list[Span]]:
    """Returns where a way may start at an element, and the track that it covers."""
    if spots := extents.spots_of(graph.network, node):
        switches = Switches(graph.network)
        return spots + [extents.end_of(*leg) for at in spots for leg in switches.legs(node, at)], []
    if spans := extents.area_of(graph.network, node):
        return [at for span in spans for at in (span.low, span.high)], spans
    term = NamedNode(node)
    graph.read_lines([term])
    cause = f"{graph.described(term)} has no place on the track{_why(graph, node)}"
    raise InputError(graph.part_of(term).file, graph.line(term), cause)


def missing_net_element(graph: InheritingGraph, node: str) -> str:
    """Returns a clause that ends a message, if that is why an element has no place."""
    located = graph.network.located.get(node)
    if located and located.place and not graph.network.element_of(located.place):
        return ", as its net element is missing; files that belong together need one --base"
    return ""


def _why(graph: InheritingGraph, node: str) -> str:
    network = graph.network
    target = graph.one(node, "refersTo")
    if target and extents.spots_of(network, target):
        return f"; did you mean {quoted(graph.id(target) or target)}, which it refers to?"
    if missing := missing_net_element(graph, node):
        return missing
    located = network.located.get(node)
    level = ", as its location is not on the micro level" if located and located.place else ""
    return f"{level}; {_any_of([graph], node if node in network.elements else None)}"
