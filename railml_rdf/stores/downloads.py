"""Reads whole graphs from a store, embedded or remote, as the input of a command."""

import os
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from railml_rdf.errors import InputError
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.runtime import scratch
from railml_rdf.runtime.notices import log
from railml_rdf.staging import text
from railml_rdf.staging.revisions import CompatibleGraphs, PartElements, refusal
from railml_rdf.stores import Folder, embedded
from railml_rdf.stores.links import ROOT, GraphLinks, Rows
from railml_rdf.stores.places import Graphs, saved_graph
from railml_rdf.stores.sources import no_such_graph

# A server may show all its graphs as the default one, so there only roots are sought.
_UNNAMED_TRIPLE = f'SELECT ?p {{ ?s ?p ?o FILTER STRSTARTS(STR(?p), "{RAIL}") }} LIMIT 1'
_UNNAMED_ROOT = f"SELECT ?root {{ {ROOT} FILTER NOT EXISTS {{ GRAPH ?g {{ {ROOT} }} }} }} LIMIT 1"


def store_name(folder: Folder | None, endpoint: str | None) -> str:
    """Returns what messages call a store. An address that holds a secret is refused."""
    if folder is not None:
        return os.fspath(folder)
    from railml_rdf.stores.http import checked_url

    return str(checked_url(endpoint or "", "--endpoint").copy_with(query=None))


@contextmanager
def reading(folder: Folder | None, endpoint: str | None, timeout: float) -> Iterator[Graphs]:
    if folder is not None:
        yield embedded.EmbeddedGraphs(embedded.open_for_reading(folder))
        embedded.refuse_if_written(folder)  # A server may have started meanwhile.
        return
    from railml_rdf.stores.http import Connection
    from railml_rdf.stores.remote_graph import QueriedGraphs
    from railml_rdf.stores.sparql import SparqlService

    with closing(Connection(endpoint or "", timeout)) as connection:
        yield QueriedGraphs(SparqlService(connection))


def quads_from(
    folder: Folder | None, endpoint: str | None, graphs: list[str], timeout: float
) -> Generator[bytes, None, None]:
    """Yields these graphs of a store, or else all that hold a document, once all have arrived."""
    with scratch.folder() as temporary:
        with reading(folder, endpoint, timeout) as store:
            download = Download(store, store_name(folder, endpoint), graphs, temporary)
        yield from download.quads()


def _is_embedded(store: Graphs) -> bool:
    return isinstance(store, embedded.EmbeddedGraphs)


def refuse_absent(rows: Rows, name: str, graphs: list[str]) -> None:
    for graph in graphs:
        if not rows(f"SELECT ?p {{ GRAPH <{graph}> {{ ?s ?p ?o }} }} LIMIT 1"):
            raise no_such_graph(name, graph, GraphLinks(rows).bases)


def chosen_graphs(store: Graphs, links: GraphLinks, name: str, wanted: list[str]) -> list[str]:
    """Returns the `wanted` graphs if the store has them. By default, they are all documents."""
    refuse_absent(store.rows, name, wanted)
    if not wanted and store.rows(_UNNAMED_TRIPLE if _is_embedded(store) else _UNNAMED_ROOT):
        cause = "railML's triples in no named graph are not read; SPARQL's ADD puts them in one"
        if not links.bases:
            raise InputError(name, None, cause)
        log.warning("%s: warning: %s", name, cause)
    if not wanted and not links.bases:
        raise InputError(name, None, "no graph holds a railML document; `load` makes one")
    return wanted or sorted(links.bases)


class Download:
    """Saves some graphs to files in a folder. Two revisions of one network are refused."""

    def __init__(self, store: Graphs, name: str, wanted: list[str], folder: Path) -> None:
        self._store, self._folder, self._links = store, folder, GraphLinks(store.rows)
        self.graphs = chosen_graphs(store, self._links, name, wanted)
        self._compatible = CompatibleGraphs()
        self._files = 0
        for graph in self.graphs:
            if rival := self._add(graph):
                raise refusal(name, rival.graph, graph)
        self.paths = {saved.graph: saved.path for saved in self._compatible.members}

    def add_context(self) -> set[str]:
        """Saves and returns the graphs that share a base with these, but no other revisions."""
        links = self._links
        others = links.sharing_a_base(self.graphs).difference(self.graphs)
        graphs = self.graphs if others else ()
        linked = {other for graph in graphs for other in links.linked_with(graph)}
        repeating = {row[0] for graph in graphs for row in links.with_ids_of(graph)}
        for graph in sorted(others - (repeating - linked), key=lambda g: (g not in linked, g)):
            self._add(graph)
        return {saved.graph for saved in self._compatible.members}.difference(self.graphs)

    def quads(self, *, of_context: bool = False) -> Generator[bytes, None, None]:
        for number, saved in enumerate(self._compatible.members):
            if (number >= len(self.graphs)) == of_context:
                for chunk in text.chunks(saved.path, doing=f"reading <{saved.graph}>"):
                    # A server may give the blank nodes of two answers the same labels.
                    own = chunk if _is_embedded(self._store) else text.with_labels(chunk, number)
                    yield text.in_graph(own, saved.graph)

    def _add(self, graph: str) -> PartElements | None:
        self._files += 1
        return self._compatible.add(
            saved_graph(self._store, graph, self._folder / f"graph-{self._files}.nt")
        )
