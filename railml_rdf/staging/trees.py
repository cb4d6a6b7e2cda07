"""Reads the whole documents in staged triples as element trees."""

from collections.abc import Iterator
from sys import intern

from pyoxigraph import NamedNode

from railml_rdf.elements.element import Element, Name, class_of, iri_of, name_by_class
from railml_rdf.elements.from_triples import DocumentReader, child_name_by_class
from railml_rdf.lifting.iris import Bases
from railml_rdf.rdf.namespaces import RDF
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, own_class
from railml_rdf.reading.limits import MAX_DEPTH
from railml_rdf.runtime import progress
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.staging.parts import Part


class StagedTrees(DocumentReader):
    """Reads the documents of one network. Call `top_level` first, if at all."""

    def __init__(self, parts: list[Part]) -> None:
        self._graph = graph = StagedGraph(parts)
        bases = Bases(base for part in parts for base in part.bases)
        super().__init__(graph.statements, self._name_by_parents, bases)
        roots = {root for part in parts for root in part.roots}
        # The class of each root and element with an id that has not been read yet.
        self._unread: dict[str, str] = {}
        for node, class_iri in graph.pairs(RDF + "type"):
            segment = bases.relative(node)
            if node in roots or (segment not in (node, "") and "/" not in segment):
                classes = self._unread.get(node, class_iri), class_iri
                self._unread[node] = intern(own_class(classes) or min(classes))
        # The likeliest parent of each element with an id.
        self.parents = graph.find_parents(self._unread)
        # The top-level elements that have been read, and wait for their parent to be read.
        self._waiting: dict[str, Element] = {}

    def top_level(self) -> Iterator[tuple[Element, str]]:
        """Yields the top-level elements, as `TreeLifter.top_level` does for XML."""
        listed = [node for node in self._unread if self._is_in_list(node)]
        holding: set[str] = set()
        for node in listed:
            while (node := self._around(node)) and node not in holding:
                holding.add(node)
        for number, node in enumerate(listed):
            if node not in holding:
                progress.report(f"indexing {self._graph.parts[0].file}", number, len(listed))
                self._waiting[node] = element = self.read(node)
                yield element, self.parents[node]

    def outermost(self) -> Iterator[tuple[Element, str]]:
        """Yields each root with its file, and each element that no other holds."""
        trees = [
            self.read(node)
            for node in sorted(self._unread, key=self.parents.__contains__)
            if node in self._unread
        ]
        trees += self._waiting.values()
        if any(part.trace for part in self._graph.parts):  # XML shares the network with RDF.
            nodes = {NamedNode(e.iri): e for tree in trees for e in tree.walk() if e.iri}
            self._graph.read_lines(nodes)
            for node, element in nodes.items():
                for each in element, *(child for child in element.children if not child.iri):
                    each.line = self._graph.line(node)
        return ((tree, self._graph.part_of(NamedNode(tree.iri)).file) for tree in trees)

    def read(self, node: str, depth: int = MAX_DEPTH, name: Name = "") -> Element:
        if element := self._waiting.pop(node, None):
            element.name = name
            return element
        by_class = name_by_class(self._unread.pop(node, ""))
        return super().read(node, depth, name or by_class)

    def _name_by_parents(self, node: str, link: Name, target: str) -> Name | None:
        # Beside a link that ends in Node, one without that ending is a value (mapping rule 9).
        by_node = self._graph.statements(node).get(iri_of(link) + NODE_SUFFIX, ())
        if self.parents.get(target) != node or f"<{target}>" in by_node:
            return None
        if waiting := self._waiting.get(target):
            return child_name_by_class(link, class_of(waiting.name))
        return child_name_by_class(link, self._unread.get(target, ""))

    def _is_in_list(self, node: str) -> bool:
        return node in self.parents and self.parents[node] not in self._unread

    def _around(self, node: str) -> str:
        """Returns a node's parent, or nothing."""
        is_numbered = node.count("/") > 1 and "/" in self._bases.relative(node)
        return self.parents.get(node) or (node.rsplit("/", 2)[0] if is_numbered else "")
