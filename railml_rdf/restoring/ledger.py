"""Hands out the triples of one network, and counts those that do not become XML."""

from collections import Counter
from collections.abc import Callable, Container
from functools import cached_property
from urllib.parse import unquote

from railml_rdf.elements.element import LABEL, Element, Name, class_of
from railml_rdf.lifting import iris
from railml_rdf.network.derived import GEOMETRY_STEP
from railml_rdf.rdf.namespaces import GEO, LIFT, RAIL, local_name, prefixed
from railml_rdf.rdf.triples import text_of
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.restoring.additions import (
    Stated,
    additions,
    classes_of,
    name_by_classes,
    not_written,
)
from railml_rdf.restoring.kinds import ElementKinds
from railml_rdf.restoring.lists import Lists
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.runtime.suggestions import did_you_mean
from railml_rdf.staging import Part
from railml_rdf.staging.graph import held_triples
from railml_rdf.staging.trees import StagedTrees

ID = RAIL + "id"
GEOMETRY_STEPS = ("/geometry", GEOMETRY_STEP)


class Ledger:
    """Gives each node's triples to the reader once. What is then left is no part of a document.

    `edited` has the elements whose labels and kinds are known to be out of date.
    """

    def __init__(self, parts: list[Part], edited: Container[str]) -> None:
        self._parts, self._held, self._edited = parts, held_triples(parts), edited
        self._own_labels = {label for part in parts for label in part.own_labels}
        self._returned: dict[str, Stated] = {}
        self._ids: dict[str, str | None] = {}
        # The elements that have been read, by their node.
        self.elements: dict[str, Element] = {}
        self.derived = self._held.derived
        self.left_out: Counter[str] = Counter()
        # The triples that XML has no place for, each as its node, its property and its value.
        self.others: list[tuple[str, str, str]] = []

    def take(self, node: str) -> Stated:
        return self._held.statements(node, True) or self._returned.pop(node, {})

    def statements(self, node: str) -> Stated:
        return self._held.statements(node) or self._returned.get(node, {})

    def untaken(self) -> list[str]:
        return [*self._held.nodes(), *self._returned]

    def glance(self, node: str) -> tuple[list[str], bool, bool]:
        """Returns a node's classes, whether it has an id, and whether it exists at all."""
        if element := self.elements.get(node):
            return [class_of(element.name)], bool(element.id), True
        stated = self.statements(node)
        return classes_of(stated), ID in stated, bool(stated)

    @cached_property
    def parents(self) -> dict[str, str]:
        """Has the likeliest parent of each element with an id, for where no outline says."""
        return StagedTrees(self._parts).parents

    # Ids.

    def note_id(self, node: str, stated: Stated, base: str) -> None:
        """Notes the id of an element that is being read, unless that follows from its IRI."""
        if ID not in stated or stated[ID] != [f'"{node[len(base) :]}"'] or not base:
            self._ids[node] = self._own_id(node, stated, base)

    def id_of(self, node: str, base: str) -> str | None:
        """Returns what a reference to a node says. That is None if the node cannot have an id."""
        if node in self._ids:
            return self._ids[node]
        if node in self.elements:
            return _id_by_iri(node, base)
        self._ids[node] = found = self._own_id(node, stated := self.statements(node), base)
        if not stated and base and not node.startswith(base):
            self.left_out["bases of references to elements elsewhere"] += 1
        return found

    def is_element(self, node: str, base: str) -> bool:
        return bool(base and node.startswith(base)) or self.glance(node)[1]

    def _own_id(self, node: str, stated: Stated, base: str) -> str | None:
        by_iri = _id_by_iri(node, base)
        ids = sorted(
            text_of(term).strip(iris.XML_SPACE) for term in stated.get(ID, ()) if term[0] == '"'
        )
        is_same = not any(ids) or any((iris.bare_uuid(own) or own) == by_iri for own in ids)
        return by_iri if is_same else ids[-1]

    # What is not written.

    def stays(self, node: str, stated: Stated, linked_as: Name, lists: Container[Name]) -> bool:
        """Says whether a linked node is still that child. An edit may have removed or moved it."""
        name = name_by_classes(stated)
        is_moved = class_of(linked_as) not in classes_of(stated) and name != linked_as
        is_moved = is_moved and ID in stated and name in lists
        is_removed = ":" in node and all(map(_is_added, stated))
        if is_moved or is_removed:
            self._returned[node] = stated
            self.left_out["links to elements that were removed or moved"] += 1
        return not (is_moved or is_removed)

    def leave(self, node: str, predicate: str, terms: list[str]) -> None:
        for term in terms:
            is_link = predicate in (GEO + "hasGeometry", GEO + "hasDefaultGeometry")
            if is_link and term.removesuffix(">").endswith(GEOMETRY_STEPS):
                self.derived += 1
            else:
                self.others.append((node, predicate, term))

    def warn(self, kinds: ElementKinds, message: str) -> None:
        kinds.notices.add("edits that were not written", None, message)

    def check_additions(
        self, element: Element, stated: Stated, kinds: ElementKinds, described: Callable[[], str]
    ) -> None:
        """Counts an element's labels and classes, and warns of those that it does not give."""
        for predicate, term, is_given in additions(element, stated):
            if not is_given and (element.iri, term) in self._own_labels:
                self.others.append((element.iri, predicate, term))
                continue
            is_derived = predicate == LABEL or text_of(term) in vocabulary().kind_classes
            if is_given or (is_derived and element.iri in self._edited):
                self.derived += 1
                continue
            self.others.append((element.iri, predicate, term))
            if is_derived:
                advice = (
                    f"{not_written(predicate, term)}, unless it is only left from before an edit"
                )
                self.warn(kinds, f"{described()}: {advice}")

    def close(self, kinds: ElementKinds, base: str, lists: Lists) -> None:
        """Counts what no document has taken."""
        for node in self.untaken():
            own = self.take(node)
            if not own or (node.endswith(GEOMETRY_STEPS) and ID not in own):
                self.derived += sum(map(len, own.values()))
                continue
            shown = quoted(node.removeprefix(base)) if ":" in node else "a blank node"
            shown = quoted(text_of(min(own[ID]))) if ID in own else shown
            if (name := name_by_classes(own)) and kinds.is_xml(class_of(name)):
                self.left_out[f"<{printable(local_name(name))}> that no element holds"] += 1
                # Most were in a removed element, and then the outline has their name.
                if kinds.outline and not kinds.has_in_outline(name):
                    self.warn(kinds, f"{shown} is not written: {_no_list(name, kinds, lists)}")
                continue
            for predicate, terms in own.items():
                self.leave(node, predicate, terms)
            if rail := min((p for p in own if p.startswith(RAIL)), default=""):
                cause = f"has {prefixed(rail)}, but no class of railML's, so it is not written"
                self.warn(kinds, f"{shown} {cause}")


def _no_list(name: Name, kinds: ElementKinds, lists: Lists) -> str:
    own = prefixed(class_of(name))
    meant = did_you_mean(own, (prefixed(class_of(member)) for member in lists.ways))
    return f"it has no parent, and no list of railML {kinds.version} is known for {own}{meant}"


def _is_added(predicate: str) -> bool:
    return predicate.startswith((LIFT, GEO)) or predicate == LABEL


def _id_by_iri(node: str, base: str) -> str | None:
    is_within = bool(base) and node.startswith(base)
    step = node[len(base) :] if is_within else local_name(node).rpartition(":")[2]
    if step.isidentifier() and ":" in node:
        return step
    return None if "/" in step or ":" not in node else unquote(step.partition("~")[0])
