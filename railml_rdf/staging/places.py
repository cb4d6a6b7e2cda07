"""Gives staged inputs to the model of the track, and appends what it works out as triples."""

from collections.abc import Collection, Sequence
from contextlib import closing
from functools import cache, partial
from pathlib import Path

from pyoxigraph import NamedNode

from railml_rdf.elements.element import Element, class_of, iri_of, name_by_class
from railml_rdf.lifting.syntax import Syntax
from railml_rdf.network.placing import Placing
from railml_rdf.network.read.elements import observer_of, show
from railml_rdf.rdf.namespaces import GEO, GML, RAIL, RDF
from railml_rdf.rdf.vocabulary import NODE_SUFFIX
from railml_rdf.staging import kept, text
from railml_rdf.staging.additions import Corrections, Systems
from railml_rdf.staging.graph import LoadedGraph, StagedGraph
from railml_rdf.staging.needs import Need
from railml_rdf.staging.parts import Part
from railml_rdf.writing.text import lines

# No element that the survey knows lies deeper within another, and edited RDF may have cycles.
_DEEPEST = 5


def add_places(placing: Placing, parts: list[Part], needs: Need) -> None:
    """Completes the model of one network, if it is needed. `placing` has seen its railML."""
    keeps_model = bool(needs & (Need.MODEL | Need.WHOLE_MODEL))
    adds_triples = bool(needs & (Need.DERIVED | Need.RECOMPUTED))
    if not keeps_model and not adds_triples:
        return
    lifted = [part for part in parts if part.document]
    given = [part for part in parts if part.roots and not part.document]
    rootless = [part for part in parts if not part.roots]
    if adds_triples:
        kept.warn_of_rootless(rootless)
    for part in given:
        _remove_places(part)
    # An edit of a Dataset lands in a graph of its own, and completes the documents' elements.
    loose = [part for part in rootless if given and text.has_property_in(part.path, RAIL, GML)]
    new_elements = {node for node, _ in StagedGraph(loose).pairs(RDF + "type")}
    systems = cache(partial(_systems, parts))
    known = None if Need.AS_EDITED in needs else lambda iri: systems()[iri]
    for part in given:
        survey_rdf(placing, part, known, loose, () if part is given[0] else new_elements)
    if adds_triples:
        _append_derived(placing, [*lifted, *given], Need.FOR_RULES in needs)
    else:
        placing.resolve()
    if Need.DERIVED in needs:
        current = {part: _old_places(part) for part in given if part.has_places}
        kept.keep_what_depends_on_others(current, placing.network)
    for part in given:
        _old_places(part).unlink()
    for part in parts:
        part.gaps = placing.network.gaps
        part.network = placing.network if keeps_model else None


def _append_derived(placing: Placing, inputs: list[Part], for_rules: bool) -> None:
    for number, batch in placing.additions(Syntax(), for_rules=for_rules):
        part = inputs[number]
        with part.path.open("ab") as triples:
            triples.write(part.blocks.add(batch) if part.blocks else lines(batch))
        part.triples += sum(len(statements) for _, statements in batch)


def _systems(parts: list[Part]) -> dict[str, str | None]:
    """Returns the `crsDefinition` of each geometric positioning system."""
    graph = StagedGraph(parts)
    defined = dict(graph.pairs(RAIL + "crsDefinition"))
    return {node: defined.get(node) for node in graph.instances("GeometricPositioningSystem")}


def survey_rdf(
    placing: Placing,
    part: Part,
    systems: Systems | None = None,
    loose: Sequence[Part] = (),
    shown: Collection[str] = (),
) -> None:
    """Shows the model the elements of an RDF input, but for those that it has been `shown`.

    With `systems`, the input's labels, kinds and geometry are brought up to date first.
    """
    with closing(LoadedGraph([part, *loose])) as graph:
        found = Corrections(graph, systems) if systems else None
        if not found or not (found.gone or found.new):
            _survey(placing, part, graph, shown)
            return
    part.replace_lines(found.gone, found.new)
    survey_rdf(placing, part, None, loose, shown)


def _survey(placing: Placing, part: Part, graph: LoadedGraph, shown: Collection[str]) -> None:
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
    for node in sorted(nodes.difference(shown)):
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


def _old_places(part: Part) -> Path:
    return part.path.with_suffix(".given")


def _remove_places(part: Part) -> None:
    """Moves the derived triples to a file of their own."""
    with _old_places(part).open("wb") as old:

        def stated(batch: list[bytes]) -> list[bytes]:
            own, derived = text.stated_and_derived(batch)
            old.writelines(derived)
            return own

        part.rewrite(stated)
