"""Hands out the triples of one network, and counts those that do not become XML."""

from collections import Counter
from collections.abc import Callable, Container
from functools import cached_property
from urllib.parse import unquote

from railml_rdf.elements.element import LABEL, Element, Name, class_of, name_by_class
from railml_rdf.lifting import iris, literals
from railml_rdf.network.derived import GEOMETRY_STEP
from railml_rdf.rdf.namespaces import GEO, LIFT, RAIL, RDF, local_name, prefixed
from railml_rdf.rdf.triples import language_of, text_of
from railml_rdf.rdf.vocabulary import own_class, vocabulary
from railml_rdf.restoring.kinds import ElementKind, ElementKinds
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.staging import Part
from railml_rdf.staging.graph import held_triples
from railml_rdf.staging.trees import StagedTrees

# The values of one node as N-Triples spells them, by the IRI of their property.
Stated = dict[str, list[str]]
TYPE, ID = RDF + "type", RAIL + "id"
GEOMETRY_STEPS = ("/geometry", GEOMETRY_STEP)


class Ledger:
    """Gives each node's triples to the reader once. What is then left is no part of a document.

    `edited` has the elements whose labels and kinds are known to be out of date.
    """

    def __init__(self, parts: list[Part], edited: Container[str]) -> None:
        self._parts, self._held, self._edited = parts, held_triples(parts), edited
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
        return _classes(stated), ID in stated, bool(stated)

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
            self.left_out["starts of IRIs that lead out of the document"] += 1
        return found

    def is_element(self, node: str, base: str) -> bool:
        return bool(base and node.startswith(base)) or self.glance(node)[1]

    def _own_id(self, node: str, stated: Stated, base: str) -> str | None:
        by_iri = _id_by_iri(node, base)
        own = text_of(min(stated[ID])).strip(iris.XML_SPACE) if ID in stated else ""
        return own if own and iris.bare_uuid(own) != by_iri else by_iri

    # What is not written.

    def stays(self, node: str, stated: Stated, kind: ElementKind, kinds: ElementKinds) -> bool:
        """Says whether a linked node is still that child. An edit may have removed or moved it."""
        name = name_by_classes(stated)
        is_moved = class_of(kind.name) not in _classes(stated) and name != kind.name
        is_moved = is_moved and ID in stated and name in kinds.homes
        is_removed = not any(link == TYPE or not _is_added(link) for link in stated)
        if is_moved or is_removed:
            self._returned[node] = stated
            self.left_out["links to children that are gone"] += 1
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
        """Holds an element's labels and classes against what it states (mapping rules 10, 11)."""
        words, own, node = vocabulary(), class_of(element.name), element.iri
        names = (c.attributes for c in element.children if c.xml_name in words.label_children)
        labels = {(a.get("name"), literals.language_suffix(a.get("language"))[1:]) for a in names}
        sources = words.kinds(own)
        given = [
            by_value.get(element.attributes.get(name, "")) for name, by_value in sources.items()
        ]
        added = [(LABEL, t, (text_of(t), language_of(t)) in labels) for t in stated.get(LABEL, ())]
        added += [(TYPE, t, text_of(t) in given) for t in stated.get(TYPE, ()) if t != f"<{own}>"]
        for predicate, term, is_given in added:
            is_derived = predicate == LABEL or text_of(term) in words.kind_classes
            if is_given or (is_derived and node in self._edited):
                self.derived += 1
                continue
            self.others.append((node, predicate, term))
            if is_derived:
                self.warn(kinds, f"{described()}: {not_written(predicate, term)}")

    def close(self, kinds: ElementKinds, base: str) -> None:
        """Counts what no document has taken."""
        for node in self.untaken():
            own = self.take(node)
            if not own or (node.endswith(GEOMETRY_STEPS) and ID not in own):
                self.derived += sum(map(len, own.values()))
                continue
            if (name := name_by_classes(own)) and kinds.is_xml(class_of(name)):
                self.left_out[f"<{printable(local_name(name))}> without a parent"] += 1
                continue
            for predicate, terms in own.items():
                self.leave(node, predicate, terms)
            if rail := min((p for p in own if p.startswith(RAIL)), default=""):
                shown = quoted(node.removeprefix(base)) if ":" in node else "a blank node"
                cause = f"has {prefixed(rail)}, but no class of railML's, so it is not written"
                self.warn(kinds, f"{shown} {cause}")


def not_written(predicate: str, term: str) -> str:
    """Says that a derived triple cannot be set, and which stated property gives it."""
    words, value = vocabulary(), text_of(term)
    what = f"the class {prefixed(value)}" if predicate == TYPE else prefixed(predicate)
    if predicate == TYPE:
        sources = (words.kinds(core) for core in words.core_classes)
        found = (
            f"set rail:{name} to {quoted(text)}"
            for by_name in sources
            for name, by_value in by_name.items()
            for text, kind in by_value.items()
            if kind == value
        )
        return f"{what} is worked out, and is not written; {next(found, 'set its type')}"
    advice = words.index.value(predicate, LIFT + "followsFrom") or "what it is worked out from"
    shown = f" {quoted(value)}" * (term[0] == '"')
    return f"{what}{shown} is worked out, and is not written; change {advice}"


def name_by_classes(stated: Stated) -> Name:
    """Returns the name that a node's classes give it. A kind, such as `HeadRamp`, is enough."""
    words, classes = vocabulary(), _classes(stated)
    for core in words.core_classes if not words.kind_classes.isdisjoint(classes) else ():
        if any(kind in classes for each in words.kinds(core).values() for kind in each.values()):
            classes.append(core)
    return name_by_class(own) if (own := own_class(classes)) else ""


def _classes(stated: Stated) -> list[str]:
    return [text_of(term) for term in stated.get(TYPE, ()) if term[0] == "<"]


def _is_added(predicate: str) -> bool:
    return predicate.startswith((LIFT, GEO)) or predicate == LABEL


def _id_by_iri(node: str, base: str) -> str | None:
    is_within = bool(base) and node.startswith(base)
    step = node[len(base) :] if is_within else local_name(node).rpartition(":")[2]
    if step.isidentifier() and ":" in node:
        return step
    return None if "/" in step or ":" not in node else unquote(step.partition("~")[0])
