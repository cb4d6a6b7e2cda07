"""The data in Oxigraph, with all that the user's files say, for running queries on many nodes."""

import shutil
from pathlib import Path
from typing import Any

from pyoxigraph import NamedNode, Quad, RdfFormat, Store, Triple, parse

from railml_rdf.rdf.namespaces import LIFT, RDF, RDFS
from railml_rdf.rdf.triples import Term
from railml_rdf.validation.rules.given import Given

# The subject and the named graph of the triples that list sets of focus nodes.
FOCUS = NamedNode(LIFT + "focus")


class DataGraph:
    def __init__(self, data: Path, given: Given) -> None:
        self._data = data
        self.store = Store()
        # Store.load would rename the blank nodes, which must match those of the file.
        self.store.extend(parse(path=data, format=RdfFormat.N_TRIPLES))
        # Only these are judged.
        self.nodes: frozenset[Term] = self.column("SELECT DISTINCT ?this { ?this ?p ?o }")
        self.added: list[Triple] = []
        self.add(given.triples)
        self._sets: dict[frozenset[Term], NamedNode] = {}

    def add(self, triples: list[Triple]) -> None:
        self.added += triples
        self.store.extend(Quad(t.subject, t.predicate, t.object) for t in triples)

    def rows(self, query: str) -> Any:
        return self.store.query(query)

    def column(self, query: str) -> frozenset[Term]:
        return frozenset(row[0] for row in self.rows(query))

    def instances(self, name: Any) -> frozenset[Term]:
        kinds = self.column(f"SELECT ?kind {{ ?kind <{RDFS}subClassOf>+ {name} }}") | {name}
        typed = (self.store.quads_for_pattern(None, NamedNode(RDF + "type"), k) for k in kinds)
        return frozenset(quad.subject for quads in typed for quad in quads)  # type: ignore[misc]

    def listing(self, nodes: frozenset[Term]) -> NamedNode:
        """The property by which `FOCUS` lists these nodes."""
        if nodes not in self._sets:
            self._sets[nodes] = lists = NamedNode(f"{FOCUS.value}-{len(self._sets)}")
            self.store.extend(Quad(FOCUS, lists, node, FOCUS) for node in nodes)
        return self._sets[nodes]

    def write(self, path: Path) -> None:
        """For a SHACL engine. Not from the store, which rewrites numbers that patterns test."""
        shutil.copyfile(self._data, path)
        with path.open("a", encoding="utf-8", newline="\n") as out:
            out.write("\n")
            out.writelines(f"{triple} .\n" for triple in self.added)
            for nodes, lists in self._sets.items():
                out.writelines(f"{FOCUS} {lists} {node} .\n" for node in nodes)
