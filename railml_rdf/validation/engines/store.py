"""Keeps the data in Oxigraph, for running queries on many nodes.

A *listing* is a property by which the node `FOCUS` leads to each node of a set. It hands that set
to a query or to an engine.
"""

import shutil
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

from pyoxigraph import DefaultGraph, Literal, NamedNode, Quad, Store, Triple

from railml_rdf.rdf.namespaces import LIFT, RDF, RDFS, XSD
from railml_rdf.rdf.triples import Term, is_typed
from railml_rdf.staging import text
from railml_rdf.validation.engines.long_numbers import NUMBERS, stand_ins
from railml_rdf.validation.engines.spellings import Spellings

# Also the named graph of the listings.
FOCUS = NamedNode(LIFT + "focus")


def listed(variable: str, lists: NamedNode) -> str:
    """Returns the pattern that binds a variable to each node of a listing."""
    return f"GRAPH {FOCUS} {{ {FOCUS} {lists} ?{variable} }}"


class DataGraph:
    def __init__(self, data: Path, properties: set[str] | None = None) -> None:
        """Loads the data, or only the triples of `properties`, which takes far less memory."""
        self._data, self._properties = data, properties
        self._shorter = stand_ins(data, NUMBERS)
        self.store = Store()
        # Store.load would rename the blank nodes, which must match those of the file.
        quads = self._quads()
        self.store.bulk_extend(map(self._shortened, quads) if self._shorter else quads)
        self.added: list[Triple] = []
        # Once anything is added, the subjects of the data itself.
        self.nodes: frozenset[Term] = frozenset()
        self._sets: dict[frozenset[Term], NamedNode] = {}

    def add(self, triples: list[Triple]) -> None:
        """Adds what the shapes expect beside the data, such as an ontology. It is not judged."""
        if not self.added:
            self.nodes = self.column("SELECT DISTINCT ?this { ?this ?p ?o }")
        self.added += triples
        self.put(triples, DefaultGraph())

    def put(self, triples: list[Triple], graph: NamedNode | DefaultGraph) -> None:
        self.store.extend(Quad(t.subject, t.predicate, t.object, graph) for t in triples)

    def judged(self, nodes: Iterable[Term]) -> frozenset[Term]:
        return self.nodes.intersection(nodes) if self.added else frozenset(nodes)

    def rows(self, query: str, **options: Any) -> Any:
        return self.store.query(query, **options)

    def column(self, query: str) -> frozenset[Term]:
        return frozenset(row[0] for row in self.rows(query))

    def instances(self, name: Any) -> frozenset[Term]:
        kinds = self.column(f"SELECT ?kind {{ ?kind <{RDFS}subClassOf>+ {name} }}") | {name}
        typed = (
            self.store.quads_for_pattern(None, NamedNode(RDF + "type"), kind, DefaultGraph())
            for kind in kinds
        )
        return frozenset(quad.subject for quads in typed for quad in quads)  # type: ignore[misc]

    def listing(self, nodes: Iterable[Term]) -> NamedNode:
        """Returns the listing of these nodes, and makes it if it is new."""
        if (members := frozenset(nodes)) not in self._sets:
            self._sets[members] = lists = NamedNode(f"{FOCUS.value}-{len(self._sets)}")
            self.store.extend(Quad(FOCUS, lists, node, FOCUS) for node in members)
        return self._sets[members]

    @cached_property
    def spellings(self) -> Spellings:
        """Returns how the data spells each value. Oxigraph stores `PT90S` as `PT1M30S`."""
        stated = [quad for quad in self._quads() if is_typed(quad.object)]
        names = {value: NamedNode(f"n:{n}") for n, value in enumerate({q.object for q in stated})}
        trial = Store()
        trial.extend(self._shortened(Quad(n, n, value)) for value, n in names.items())
        stored = {quad.subject: quad.object for quad in trial}
        spellings = Spellings()
        for subject, _, value, _ in stated:
            spellings.add(subject, value, stored[names[value]])
        return spellings

    def write(self, path: Path) -> None:
        """Writes the data, what was added and the listings as N-Triples, for a SHACL engine.

        The data is copied from its file, since Oxigraph rewrites numbers that patterns test.
        """
        shutil.copyfile(self._data, path)
        with path.open("a", encoding="utf-8", newline="\n") as out:
            out.write("\n")
            out.writelines(f"{triple} .\n" for triple in self.added)
            for nodes, lists in self._sets.items():
                spelt = (self.spellings.every(n) if is_typed(n) else [n] for n in nodes)
                out.writelines(f"{FOCUS} {lists} {node} .\n" for node in chain.from_iterable(spelt))

    def _quads(self) -> Iterator[Quad]:
        if self._properties is not None:
            return text.select(self._data, self._properties)
        return chain.from_iterable(map(text.quads, text.chunks(self._data)))

    def _shortened(self, quad: Quad) -> Quad:
        value = quad.object
        is_number = isinstance(value, Literal) and value.datatype.value in NUMBERS
        if is_number and (shorter := self._shorter.get(value.value.encode())):  # type: ignore[union-attr]
            value = Literal(shorter.decode(), datatype=NamedNode(XSD + "decimal"))
        return Quad(quad.subject, quad.predicate, value)
