"""Finds the graphs in a store that share their base with the files being loaded."""

import re
from collections import defaultdict
from collections.abc import Iterable

from railml_rdf.rdf.namespaces import LIFT, RAIL
from railml_rdf.reading.root import ROOT_NAME
from railml_rdf.runtime.notices import SHOWN_PER_KIND, counted, log, quoted
from railml_rdf.staging import Part
from railml_rdf.stores import STAGING
from railml_rdf.stores.places import Graphs, renew_places

_ID = f"<{RAIL}id>"
_ROOT = f"?root <{LIFT}schemaVersion> ?version"
_ROOTS = f"SELECT DISTINCT ?g ?root {{ GRAPH ?g {{ {_ROOT} }} FILTER isIRI(?g) }}"
_ROOT_STEP = re.compile(rf"{ROOT_NAME}/\d+$")


class Neighbours:
    """Renews the places in graphs that share a base with a load. Make it before the load.

    Where no other graph shares a base with the load, all this costs one query.
    """

    def __init__(self, store: Graphs, parts: list[Part], *, append: bool) -> None:
        self._store = store
        self._files = {part.graph: part.file for part in parts}
        self._bases = self._stored_bases()
        held = self._bases.keys() & self._files.keys()
        for part in parts:
            new = [part.document.base] if part.document else map(_base_of, part.roots)
            self._bases[part.graph].update(new)
        # The graphs whose places were worked out from all that they will hold.
        self._fresh = self._files.keys() - (held if append else set())
        # The others that have one of their bases. Only their places can be at stake.
        self.graphs = self._sharing_a_base(self._files) - self._fresh
        replaced = held & self._fresh if self.graphs else ()
        self._formerly_linked = {other for graph in replaced for other in self._next_to(graph)}
        self.renewed: list[str] = []

    def settle(self, *, is_whole: bool = True) -> None:
        """Warns of repeated ids, and renews places. `is_whole` is false if a graph failed."""
        if is_whole and not self.graphs:
            return
        self._bases = self._stored_bases()
        loaded = [graph for graph in self._files if graph in self._bases]
        for graph in loaded:
            self._warn_of_repeated_ids(graph)
        seen: set[str] = set()
        for graph in [*loaded, *sorted(self._formerly_linked & self._bases.keys())]:
            if graph not in seen:
                seen |= (linked := self._linked_with(graph))
                if not (is_whole and linked <= self._fresh):
                    newest_first = sorted(linked, key=lambda each: (each not in loaded, each))
                    self.renewed.extend(renew_places(self._store, newest_first))

    def at_stake(self) -> list[str]:
        """Returns the graphs whose places may be stale if the load or `settle` fails."""
        return sorted({*self.graphs, *self._files} - set(self.renewed))

    def _stored_bases(self) -> dict[str, set[str]]:
        bases = defaultdict(set)
        for graph, root in self._store.rows(_ROOTS):
            if not graph.startswith(STAGING):
                bases[graph].add(_base_of(root))
        return bases

    def _sharing_a_base(self, graphs: Iterable[str]) -> set[str]:
        bases = {base for graph in graphs for base in self._bases[graph]}
        return {graph for graph, own in self._bases.items() if not own.isdisjoint(bases)}

    def _linked_with(self, graph: str) -> set[str]:
        """Returns the graph, and all that references lead to from it, in either direction."""
        linked, waiting = {graph}, [graph]
        bases, candidates = set[str](), set[str]()
        while waiting:
            if any(not self._bases[each] <= bases for each in waiting):
                bases.update(*(self._bases[each] for each in waiting))
                candidates = self._sharing_a_base(linked) - linked
            found = {other for each in waiting if candidates for other in self._next_to(each)}
            waiting = list(found & candidates)
            linked.update(waiting)
            candidates.difference_update(waiting)
        return linked

    def _next_to(self, graph: str) -> set[str]:
        """Returns the graphs that refer to an id of this one and not their own, or vice versa."""
        found, own = set(), f"<{graph}>"
        link, element = "?s ?p ?node", f"?node {_ID} ?id"
        for here, there, referring in (element, link, "?g"), (link, element, own):
            rows = self._store.rows(
                f"SELECT DISTINCT ?g {{ GRAPH {own} {{ {here} }} {_in_any_graph(there)} "
                f"FILTER (?g != {own}) "
                f"FILTER NOT EXISTS {{ GRAPH {referring} {{ ?node {_ID} ?own }} }} }}"
            )
            found |= {other for (other,) in rows}
        return found

    def _warn_of_repeated_ids(self, graph: str) -> None:
        rows = self._store.rows(
            f"SELECT ?g (COUNT(DISTINCT ?node) AS ?n) (MIN(STR(?id)) AS ?first) {{ "
            f"GRAPH <{graph}> {{ ?node {_ID} ?id }} {_in_any_graph(f'?node {_ID} ?own')} "
            f"FILTER (?g != <{graph}>) }} GROUP BY ?g"
        )
        holders = sorted(row for row in rows if row and row[0] in self.graphs)
        for other, number, first in holders[:SHOWN_PER_KIND]:
            log.warning(
                "%s: warning: <%s> already holds %s of this file, such as %s, so a query over all "
                "graphs mixes the two; if the file is a new version of that graph, load it with "
                "--graph %s to replace that, and drop <%s>",
                *(self._files[graph], other, counted(int(number), "id"), quoted(first)),
                *(other, graph),
            )
        if more := len(holders[SHOWN_PER_KIND:]):
            log.warning("%s: warning: and so do %s more", self._files[graph], f"{more:,}")


def _in_any_graph(pattern: str) -> str:
    """Seeks a pattern in any graph. With OPTIONAL, Oxigraph need not read all to join them."""
    return f"OPTIONAL {{ GRAPH ?g {{ {pattern} }} }} FILTER BOUND(?g)"


def _base_of(root: str) -> str:
    return _ROOT_STEP.sub("", root)
