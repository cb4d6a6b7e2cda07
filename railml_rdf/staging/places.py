"""Gives staged inputs to the model of the track, and appends what it works out as triples."""

import shutil
from contextlib import closing
from functools import cache, partial

from pyoxigraph import NamedNode

from railml_rdf.elements.element import Element, class_of, iri_of, name_by_class
from railml_rdf.lifting.syntax import Syntax
from railml_rdf.network.placing import Placing
from railml_rdf.network.read.elements import observer_of, show
from railml_rdf.rdf.namespaces import GEO, RAIL
from railml_rdf.rdf.vocabulary import NODE_SUFFIX
from railml_rdf.staging import text
from railml_rdf.staging.graph import LoadedGraph
from railml_rdf.staging.needs import Need
from railml_rdf.staging.parts import Part
from railml_rdf.writing.text import lines

# No element that the survey knows lies deeper within another, and edited RDF may have cycles.
_DEEPEST = 5


def add_places(placing: Placing, parts: list[Part], needs: Need) -> None:
    """Completes the model of one network, if it is needed. `placing` has seen its railML."""
    lifted = [part for part in parts if part.document]
    given = [part for part in parts if part.roots and not part.document]
    keeps_model = bool(needs & (Need.MODEL | Need.WHOLE_MODEL))
    recompute = keeps_model or Need.RECOMPUTED in needs
    if not recompute and (Need.DERIVED not in needs or all(part.has_places for part in parts)):
        return
    renewed = {*lifted, *(part for part in given if recompute or not part.has_places)}
    for part in given:
        if part in renewed:
            _remove_places(part)
        survey_rdf(placing, part)
    if needs & (Need.DERIVED | Need.RECOMPUTED):
        _append_derived(placing, [*lifted, *given], renewed)
    else:
        placing.resolve()
    for part in parts:
        part.gaps = placing.network.gaps
        part.network = placing.network if keeps_model else None


def _append_derived(placing: Placing, inputs: list[Part], renewed: set[Part]) -> None:
    for number, batch in placing.additions(Syntax()):
        if (part := inputs[number]) in renewed:
            with part.path.open("ab") as triples:
                triples.write(part.blocks.add(batch) if part.blocks else lines(batch))
            part.triples += sum(len(statements) for _, statements in batch)


def survey_rdf(placing: Placing, part: Part) -> None:
    """Shows the model the elements of an RDF input one by one, in the order of their IRIs."""
    with closing(LoadedGraph([part])) as graph:
        _survey(placing, part, graph)


def _survey(placing: Placing, part: Part, graph: LoadedGraph) -> None:
    network = placing.network
    versions = cache(lambda: graph.versions(_named(graph.instances("AssociatedNetElement"))))
    survey = placing.add_input(
        part.roots,
        part.axis_order,
        link=_iri_or_nothing,
        version_of=lambda node: versions().get(NamedNode(node)),
        properties=partial(text.properties_of, part.path),
    )
    outer, inner, observers = survey.outer_observers(), survey.inner_observers(), survey.observers()
    links = (iri_of(name) + ending for name in inner for ending in ("", NODE_SUFFIX))
    nodes = {node for node, _ in graph.pairs(*links)}
    for name in inner:
        nodes.difference_update(graph.instances(class_of(name)))
    for class_iri in graph.class_iris():
        if observer_of(name_by_class(class_iri)) in outer:
            nodes.update(graph.instances(class_iri))
    for node in sorted(nodes):
        if (element := graph.element(node, inner, _DEEPEST)).name not in inner:
            show(element, observers, _is_blank)
    for owner, geometry in graph.pairs(GEO + "hasGeometry"):
        shape = geometry.removesuffix("/geometry")
        # The survey has read a spot's coordinates for itself.
        if ":" in owner and graph.class_of(shape) != RAIL + "GeometricCoordinate":
            for wkt in graph.texts(geometry, GEO + "asWKT")[:1]:
                survey.geometry(shape, owner, {"wkt": wkt})
    if part.roots[1:] and any(state.about is None for state in network.states.values()):
        relations = (relation.node for relation in network.relations)
        known = [*network.states, *network.located, *network.elements, *relations]
        roots = graph.roots(_named([node for node in known if graph.class_of(node)]))
        network.roots |= {node.value: root.value for node, root in roots.items()}


def _is_blank(element: Element) -> bool:
    """Says whether it is a blank node of the user's, to which no triple can be added."""
    return bool(element.iri) and ":" not in element.iri


def _named(nodes: list[str]) -> list[NamedNode]:
    return [NamedNode(node) for node in nodes if ":" in node]


def _iri_or_nothing(reference: str) -> str:
    """Returns the reference if it is an IRI. Edited RDF may have any text in its place."""
    try:
        return NamedNode(reference).value
    except ValueError:
        return ""


def _remove_places(part: Part) -> None:
    kept = part.path.with_suffix(".kept")
    with kept.open("wb") as out:
        for batch in text.lines(part.path):
            stated = list(text.without_places(batch))
            part.triples -= len(batch) - len(stated)
            out.writelines(stated)
    shutil.move(kept, part.path)
