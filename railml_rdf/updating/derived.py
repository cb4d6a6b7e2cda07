"""Finds the derived triples that an update has touched. They are worked out again in any case."""

from collections.abc import Container

from pyoxigraph import Triple

from railml_rdf.elements.element import LABEL
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.read.survey import number
from railml_rdf.rdf.namespaces import GEO, LIFT
from railml_rdf.rdf.triples import as_node, plain
from railml_rdf.rdf.vocabulary import property_name, vocabulary
from railml_rdf.reading.sources import InputCopy
from railml_rdf.restoring.additions import TYPE, not_written
from railml_rdf.restoring.ledger import GEOMETRY_STEPS
from railml_rdf.runtime.notices import Notices, quiet
from railml_rdf.staging import Need, staged
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.updating.delta import Delta


def is_derived(triple: Triple, elements: Container[str]) -> bool:
    words, predicate = vocabulary(), triple.predicate.value
    if predicate == GEO + "asWKT":  # Users may have geometry and labels on nodes of their own.
        return plain(triple.subject).endswith(GEOMETRY_STEPS)
    if predicate == LABEL or (predicate == TYPE and plain(triple.object) in words.kind_classes):
        return plain(triple.subject) in elements
    return predicate.removeprefix(LIFT) in words.derived_names


def relabelled(delta: Delta) -> set[str]:
    """Returns the elements whose labels or kinds an update may have made stale."""
    words = vocabulary()
    names = {"name", "language", "label", "type", *words.label_children}
    names.update(name for core in words.core_classes for name in words.kinds(core))
    changed = (t for t in delta.added | delta.removed if property_name(t.predicate.value) in names)
    nodes = {plain(triple.subject) for triple in changed}
    return nodes | {node.rsplit("/", 2)[0] for node in nodes}


def derived_edits(delta: Delta, elements: Container[str]) -> dict[Triple, bool]:
    """Returns the edits that were meant for a derived triple, and whether each has added it.

    A request for all properties, such as one that replaces an id, also hits some by the way.
    """
    edits = dict.fromkeys(delta.removed, False) | dict.fromkeys(delta.added, True)
    own = {triple: is_added for triple, is_added in edits.items() if is_derived(triple, elements)}
    if len(own) == len(edits):
        return own
    meant = {TYPE, *(term for term, _ in vocabulary().index.pairs(LIFT + "followsFrom"))}
    return {triple: is_added for triple, is_added in own.items() if triple.predicate.value in meant}


def warn_of_undone(
    name: str, edits: dict[Triple, bool], result: list[InputCopy], options: LiftOptions
) -> None:
    """Warns of each of these edits that the result does not have."""
    if not edits:
        return
    notices, said = Notices(name), set()
    with quiet(), staged(result, options, Need.DERIVED) as parts:
        graph = StagedGraph(parts)
        for triple in sorted(edits, key=lambda triple: (not edits[triple], str(triple))):
            node, predicate = plain(triple.subject), triple.predicate.value
            is_there = any(
                _is_same(plain(triple.object), own) for own in graph.texts(node, predicate)
            )
            if is_there != edits[triple] and (node, predicate) not in said:
                said.add((node, predicate))
                advice = not_written(predicate, str(triple.object))
                notices.add("such edits", None, f"{graph.described(as_node(node))}: {advice}")
    notices.warn()


def _is_same(one: str, other: str) -> bool:
    return one == other or (number(one) is not None and number(one) == number(other))
