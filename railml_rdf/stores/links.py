"""Finds out which graphs of a store hold documents, and which of those belong together."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from railml_rdf.rdf.namespaces import LIFT, RAIL
from railml_rdf.reading.root import ROOT_NAME
from railml_rdf.stores import STAGING

ROOT = f"?root <{LIFT}schemaVersion> ?version"
_ID = f"<{RAIL}id>"
_ROOTS = f"SELECT DISTINCT ?g ?root {{ GRAPH ?g {{ {ROOT} }} FILTER isIRI(?g) }}"
_ROOT_STEP = re.compile(rf"{ROOT_NAME}/\d+$")

# Answers a SELECT, with the values as plain strings.
Rows = Callable[[str], list[list[str]]]


class GraphLinks:
    """Holds the `bases` of each graph that has a document."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self.bases: dict[str, set[str]] = defaultdict(set)
        for graph, root in rows(_ROOTS):
            if not graph.startswith(STAGING):
                self.bases[graph].add(base_of(root))

    def sharing_a_base(self, graphs: Iterable[str]) -> set[str]:
        bases = {base for graph in graphs for base in self.bases.get(graph, ())}
        return {graph for graph, own in self.bases.items() if not own.isdisjoint(bases)}

    def linked_with(self, graph: str) -> set[str]:
        """Returns the graph, and all that references lead to from it, in either direction."""
        linked, waiting = {graph}, [graph]
        bases, candidates = set[str](), set[str]()
        while waiting:
            if any(not self.bases[each] <= bases for each in waiting):
                bases.update(*(self.bases[each] for each in waiting))
                candidates = self.sharing_a_base(linked) - linked
            found = {other for each in waiting if candidates for other in self.next_to(each)}
            waiting = list(found & candidates)
            linked.update(waiting)
            candidates.difference_update(waiting)
        return linked

    def next_to(self, graph: str) -> set[str]:
        """Returns the graphs that refer to an id of this one and not their own, or vice versa."""
        found, own = set(), f"<{graph}>"
        link, element = "?s ?p ?node", f"?node {_ID} ?id"
        for here, there, referring in (element, link, "?g"), (link, element, own):
            rows = self._rows(
                f"SELECT DISTINCT ?g {{ GRAPH {own} {{ {here} }} {_in_any_graph(there)} "
                f"FILTER (?g != {own}) "
                f"FILTER NOT EXISTS {{ GRAPH {referring} {{ ?node {_ID} ?own }} }} }}"
            )
            found |= {other for (other,) in rows}
        return found

    def with_ids_of(self, graph: str) -> list[list[str]]:
        """Lists each other graph that holds ids of this one, with their number and the first."""
        rows = self._rows(
            f"SELECT ?g (COUNT(DISTINCT ?node) AS ?n) (MIN(STR(?id)) AS ?first) {{ "
            f"GRAPH <{graph}> {{ ?node {_ID} ?id }} {_in_any_graph(f'?node {_ID} ?own')} "
            f"FILTER (?g != <{graph}>) }} GROUP BY ?g"
        )
        return sorted(filter(None, rows))

    def repeated_id(self) -> list[str]:
        """Returns two graphs that hold the same id and that id, or nothing if there are none."""
        bases = [base for own in self.bases.values() for base in own]
        if len(bases) == len(set(bases)):
            return []
        # Files that are read together give a repeated id an IRI of its own.
        starts = [f"?repeat <{LIFT}duplicateOf> ?node"]
        # Counting the ids takes a thirtieth of the time of looking each one up.
        counts = "(COUNT(?node) AS ?all) (COUNT(DISTINCT ?node) AS ?distinct)"
        if len({*self._rows(f"SELECT {counts} {{ GRAPH ?g {{ ?node {_ID} ?id }} }}")[0]}) > 1:
            starts.insert(0, f"?node {_ID} ?id")
        for start in starts:
            rows = self._rows(
                f"SELECT ?one ?g ?own {{ GRAPH ?one {{ {start} }} "
                f"{_in_any_graph(f'?node {_ID} ?own')} FILTER (?g != ?one) }} LIMIT 1"
            )
            if rows:
                return [*sorted(rows[0][:2]), rows[0][2]]
        return []


def _in_any_graph(pattern: str) -> str:
    """Seeks a pattern in any graph. With OPTIONAL, Oxigraph need not read all to join them."""
    return f"OPTIONAL {{ GRAPH ?g {{ {pattern} }} }} FILTER BOUND(?g)"


def base_of(root: str) -> str:
    return _ROOT_STEP.sub("", root)
