"""The facts of staged files with some properties in memory, for code that reads every element."""

from collections.abc import Collection, Iterable, Iterator

from pyoxigraph import NamedNode

from railml_rdf.network.inheritance import holder_of
from railml_rdf.network.survey import number
from railml_rdf.rdf.namespaces import GEO, LIFT, RAIL, RDF, RDFS, local_name
from railml_rdf.rdf.triples import TripleIndex
from railml_rdf.staging.facts import Facts, Node
from railml_rdf.staging.parts import Part
from railml_rdf.staging.text import select

_ALWAYS = (
    RDF + "type",
    RDFS + "label",
    RAIL + "id",
    LIFT + "index",
    LIFT + "schemaVersion",
    GEO + "hasGeometry",
    GEO + "asWKT",
)


class StagedGraph(Facts):
    """railML's properties go by their local names. Nothing here assumes that the data is valid."""

    def __init__(self, parts: list[Part], names: Collection[str]) -> None:
        """Reads classes, ids, labels, geometry and the named properties from staged N-Triples."""
        super().__init__(parts)
        self._held = wanted = {*_ALWAYS, *(RAIL + name for name in names)}
        self._index = TripleIndex(quad for part in parts for quad in select(part.path, wanted))
        self._instances: dict[str, list[str]] = {}
        for node, class_iri in self._index.pairs(RDF + "type"):
            if class_iri.startswith(RAIL):
                self._instances.setdefault(local_name(class_iri), []).append(node)

    def texts(self, node: Node, predicate: str) -> list[str]:
        if isinstance(node, str) and predicate in self._held:
            return self._held_values(node, predicate)
        return super().texts(node, predicate)

    def nodes(self) -> Iterable[str]:
        return self._index.subjects()

    def instances(self, class_name: str) -> list[str]:
        return self._instances.get(class_name, [])

    def roots(self, nodes: Collection[str]) -> dict[str, str]:
        if len(roots := self.instances("RailML")) == 1:
            return dict.fromkeys(nodes, roots[0])
        tops = self.tops([NamedNode(node) for node in nodes if ":" in node])
        return {node.value: top.value for node, top in tops.items()}

    def classes(self, node: str) -> list[str]:
        return [local_name(iri) for iri in self._index.values(node, RDF + "type")]

    def railml_name(self, node: str) -> str | None:
        """As `element`, but None for an extension's."""
        own = self.class_of(node) or ""
        return own[len(RAIL)].lower() + own[len(RAIL) + 1 :] if own[:-1].startswith(RAIL) else None

    def stated(self, node: str) -> dict[str, list[str]]:
        properties = self._index.properties(node).items()
        return {iri[len(RAIL) :]: values for iri, values in properties if iri.startswith(RAIL)}

    def all(self, node: str, *path: str) -> list[str]:
        nodes = [node]
        for name in path:
            nodes = [value for each in nodes for value in self._held_values(each, RAIL + name)]
        return nodes

    def _held_values(self, node: str, predicate: str) -> list[str]:
        return self._index.values(node, predicate)

    def one(self, node: str, *path: str) -> str | None:
        return next(iter(self.all(node, *path)), None)

    def number(self, node: str, name: str) -> float | None:
        return number(self.one(node, name))

    def in_order(self, node: str, name: str) -> list[str]:
        def place(child: str) -> tuple[int, str]:
            index = self._index.value(child, LIFT + "index") or ""
            return len(index), index

        return sorted(self.all(node, name), key=place)

    def title(self, node: str) -> str:
        return self.name(node) or self.id(node) or ""

    def geometries(self) -> Iterator[tuple[str, str, str]]:
        """Each element that has a geometry, with that and its WKT literal."""
        for owner, geometry in self._index.pairs(GEO + "hasGeometry"):
            if wkt := self._index.value(geometry, GEO + "asWKT"):
                yield owner, geometry, wkt


class InheritingGraph(StagedGraph):
    """Each element also has what it inherits, but for designators, which name one element only."""

    def __init__(self, parts: list[Part], names: Collection[str]) -> None:
        """`parts` share their ids, and were staged with their network."""
        super().__init__(parts, names)
        assert parts[0].network
        self.network = parts[0].network

    def _held_values(self, node: str, predicate: str) -> list[str]:
        own = self._index.values(node, predicate)
        if own or predicate == RAIL + "designator":
            return own
        return self._index.values(holder_of(self.network, node, predicate), predicate)
