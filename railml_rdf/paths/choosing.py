"""Finds the elements that FROM or TO of `nearest` stands for: all of one name, or one by its id."""

from railml_rdf.errors import RailMLError
from railml_rdf.network.model import Balise
from railml_rdf.paths import ends
from railml_rdf.rdf.namespaces import RAIL, class_name, local_name
from railml_rdf.rdf.vocabulary import all_terms
from railml_rdf.runtime.notices import counted, log, quoted
from railml_rdf.runtime.suggestions import closest
from railml_rdf.staging.graph import InheritingGraph

Chosen = dict[InheritingGraph, list[str]]


def choose(graphs: list[InheritingGraph], word: str) -> Chosen:
    """Returns the elements in each network. A name of railML goes before an id."""
    if found := {graph: nodes for graph in graphs if (nodes := _all_called(graph, word))}:
        return found
    if found := ends.with_id(graphs, word):
        for graph, nodes in found.items():
            for node in nodes:
                ends.place(graph, node)  # Refuses one that has none.
        return found
    files = ends.files(graphs)
    if word[:1].islower() and class_name(word) in all_terms().rail_names:
        log.warning("%s: warning: there is no <%s>", files, word)
        return {}
    names = sorted({name for graph in graphs for name in _located_names(graph)})
    if match := closest(word, names):
        hint = f"did you mean {quoted(match)}?"
    elif not (hint := ends.similar_id(graphs, word)):
        hint = f"the located elements are {', '.join(names)}" if names else "nothing is located"
    raise RailMLError(f"{files}: no element has the name or the id {quoted(word)}; {hint}")


def warn_of_unplaced(graph: InheritingGraph, word: str, unplaced: list[str]) -> None:
    if unplaced:
        first = min(unplaced)
        log.warning(
            "%s: warning: no way leads to or from %s without a place on the track, such as %s%s",
            ends.files([graph]),
            counted(len(unplaced), f"<{word}> element"),
            quoted(graph.id(first) or first),
            ends.missing_net_element(graph, first),
        )


def _all_called(graph: InheritingGraph, name: str) -> list[str]:
    """Returns the objects of one name. A railML 3.1 balise that is a group is a baliseGroup too."""
    network = graph.network
    nodes = set(graph.instances(RAIL + class_name(name)) if name[:1].islower() else ())
    for node, located in network.located.items() if name == "baliseGroup" else ():
        if isinstance(located, Balise) and located.is_group:
            nodes.add(node)
    return [node for node in nodes if node not in network.roles and ":" in node]


def _located_names(graph: InheritingGraph) -> set[str]:
    located = graph.network.located
    classes = (iri for iri in graph.class_iris() if iri.startswith(RAIL))
    firsts = (next((n for n in graph.instances(iri) if n in located), None) for iri in classes)
    return {graph.xml_name(node) or local_name(node) for node in firsts if node}
