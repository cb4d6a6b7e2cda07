"""Renews the places in the graphs of a store that are linked with those that have changed."""

from collections.abc import Collection, Iterable, Iterator

from railml_rdf.runtime.notices import SHOWN_PER_KIND, counted, log, quoted
from railml_rdf.staging import Part
from railml_rdf.stores.links import GraphLinks, base_of
from railml_rdf.stores.places import WritableGraphs, renew_places


class Neighbours:
    """Renews the places in graphs that share a base with a load. Make it before the load.

    Where no other graph shares a base with the load, all this costs one query.
    """

    def __init__(self, store: WritableGraphs, parts: list[Part], *, append: bool) -> None:
        self._store = store
        self._files = {part.graph: part.file for part in parts}
        links = GraphLinks(store.rows)
        held = links.bases.keys() & self._files.keys()
        for part in parts:
            new = [part.document.base] if part.document else map(base_of, part.roots)
            links.bases[part.graph].update(new)
        # The graphs whose places were worked out from all that they will hold.
        self._fresh = self._files.keys() - (held if append else set())
        # The others that have one of their bases. Only their places can be at stake.
        self.graphs = links.sharing_a_base(self._files) - self._fresh
        replaced = held & self._fresh if self.graphs else ()
        self._formerly_linked = {other for graph in replaced for other in links.next_to(graph)}
        self.renewed: list[str] = []

    def settle(self, *, is_whole: bool = True, warns: bool = True) -> None:
        """Warns of repeated ids, and renews places. `is_whole` is false if a graph failed."""
        if is_whole and not self.graphs:
            return
        links = GraphLinks(self._store.rows)
        loaded = [graph for graph in self._files if graph in links.bases]
        for graph in loaded if warns else ():
            self._warn_of_repeated_ids(graph, links)
        others = sorted(self._formerly_linked & links.bases.keys())
        fresh = self._fresh if is_whole else ()
        self.renewed.extend(renew_linked(self._store, links, loaded, others, fresh))

    def at_stake(self) -> list[str]:
        """Returns the graphs whose places may be stale if the load or `settle` fails."""
        return sorted({*self.graphs, *self._files} - set(self.renewed))

    def _warn_of_repeated_ids(self, graph: str, links: GraphLinks) -> None:
        holders = [row for row in links.with_ids_of(graph) if row[0] in self.graphs]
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


def renew_linked(
    store: WritableGraphs,
    links: GraphLinks,
    newest: list[str],
    others: Iterable[str] = (),
    fresh: Collection[str] = (),
) -> Iterator[str]:
    """Renews these graphs with all that they are linked with, unless all of those are `fresh`."""
    seen: set[str] = set()
    for graph in [*newest, *others]:
        if graph not in seen:
            seen |= (linked := links.linked_with(graph))
            if linked.difference(fresh):
                yield from renew_places(store, sorted(linked, key=lambda g: (g not in newest, g)))
