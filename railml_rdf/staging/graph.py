"""The facts of staged files as plain strings, for code that reads many elements."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import islice

from pyoxigraph import NamedNode

from railml_rdf.network.objects.inheritance import holder_of
from railml_rdf.network.read.survey import number
from railml_rdf.rdf.namespaces import GEO, LIFT, RAIL, RDF, RDFS, local_name
from railml_rdf.staging import text
from railml_rdf.staging.facts import Facts, Node
from railml_rdf.staging.parts import Part

_ALWAYS = (
    RDF + "type",
    RDFS + "label",
    RAIL + "id",
    LIFT + "index",
    LIFT + "schemaVersion",
    GEO + "hasGeometry",
    GEO + "asWKT",
)
_JOINED_NODES = 2**14


class StagedGraph(Facts):
    """railML's properties go by their local names. Nothing here assumes that the data is valid."""

    _held_nodes = 2**13

    def __init__(self, parts: list[Part], names: Collection[str]) -> None:
        """It has classes, ids, labels, geometry and the named properties.

        A node is read when it is asked for, and only the latest ones are held.
        """
        super().__init__(parts)
        self._held = {*_ALWAYS, *(RAIL + name for name in names)}
        self._values = text.Values(self._held)
        self._is_whole = False
        self._instances: dict[str, list[str]] = {}

    def texts(self, node: Node, predicate: str) -> list[str]:
        if isinstance(node, str) and predicate in self._held:
            return self._held_values(node, predicate)
        return super().texts(node, predicate)

    def nodes(self) -> Iterable[str]:
        """Whoever asks for all nodes reads all of them, so they are held from now on."""
        if not self._is_whole:
            self._is_whole = True
            self._values.clear()
            for chunk in (chunk for part in self.parts for chunk in text.chunks(part.path)):
                self._values.add(chunk)
        return self._values.keys()

    def _own(self, node: str) -> dict[str, list[str]]:
        values = self._values
        if (own := values.get(node)) is None and not self._is_whole:
            if len(values) >= self._held_nodes:
                values.clear()
            values.add(self.triples(node))
            return values.setdefault(node, {})
        return own or {}

    def pairs(self, *predicates: str) -> Iterator[tuple[str, str]]:
        """The subject and the value of each stated triple that has one of these predicates."""
        for part in self.parts:
            yield from text.pairs(part.path, predicates, part.stated_bytes or None)

    @cached_property
    def _by_class(self) -> dict[str, list[str]]:
        """Few classes are ever asked for, so their nodes are joined, which halves the memory."""
        joined = defaultdict(list)
        pairs = self.pairs(RDF + "type")
        while batch := list(islice(pairs, _JOINED_NODES)):
            nodes = defaultdict(list)
            for node, class_iri in batch:
                nodes[class_iri].append(node)
            for class_iri, own in nodes.items():
                joined[class_iri].append("\n".join(own))
        return joined

    def instances(self, class_name: str) -> list[str]:
        if class_name not in self._instances:
            joined = self._by_class.get(RAIL + class_name, ())
            self._instances[class_name] = [node for own in joined for node in own.split("\n")]
        return self._instances[class_name]

    def roots(self, nodes: Collection[str]) -> dict[str, str]:
        if len(roots := self.instances("RailML")) == 1:
            return dict.fromkeys(nodes, roots[0])
        tops = self.tops([NamedNode(node) for node in nodes if ":" in node])
        return {node.value: top.value for node, top in tops.items()}

    def classes(self, node: str) -> list[str]:
        return [local_name(iri) for iri in self._own(node).get(RDF + "type", ())]

    def railml_name(self, node: str) -> str | None:
        """As `element`, but None for an extension's."""
        own = self.class_of(node) or ""
        return own[len(RAIL)].lower() + own[len(RAIL) + 1 :] if own[:-1].startswith(RAIL) else None

    def stated(self, node: str) -> dict[str, list[str]]:
        properties = self._own(node).items()
        return {iri[len(RAIL) :]: values for iri, values in properties if iri.startswith(RAIL)}

    def all(self, node: str, *path: str) -> list[str]:
        nodes = [node]
        for name in path:
            nodes = [value for each in nodes for value in self._held_values(each, RAIL + name)]
        return nodes

    def _held_values(self, node: str, predicate: str) -> list[str]:
        return self._own(node).get(predicate, [])

    def one(self, node: str, *path: str) -> str | None:
        return next(iter(self.all(node, *path)), None)

    def number(self, node: str, name: str) -> float | None:
        return number(self.one(node, name))

    def in_order(self, node: str, name: str) -> list[str]:
        def place(child: str) -> tuple[int, str]:
            index = self.text(child, LIFT + "index") or ""
            return len(index), index

        children = self.all(node, name)
        return sorted(children, key=place) if children[1:] else children

    def title(self, node: str) -> str:
        return self.name(node) or self.id(node) or ""

    def geometries(self) -> Iterator[tuple[str, str, str]]:
        """Each element that has a geometry, with that and its WKT literal."""
        for owner in self.nodes():
            for geometry in self._own(owner).get(GEO + "hasGeometry", ()):
                if wkt := self.text(geometry, GEO + "asWKT"):
                    yield owner, geometry, wkt


class InheritingGraph(StagedGraph):
    """Each element also has what it inherits, but for designators, which name one element only."""

    def __init__(self, parts: list[Part], names: Collection[str]) -> None:
        """`parts` share their ids, and were staged with their network."""
        super().__init__(parts, names)
        assert parts[0].network
        self.network = parts[0].network

    def _held_values(self, node: str, predicate: str) -> list[str]:
        own = self._own(node).get(predicate, [])
        if own or predicate == RAIL + "designator":
            return own
        return self._own(holder_of(self.network, node, predicate)).get(predicate, [])
