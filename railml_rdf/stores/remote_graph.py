"""Writes and reads whole graphs of a remote store."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from pyoxigraph import RdfFormat, Triple, serialize

from railml_rdf.runtime import scratch
from railml_rdf.stores import virtuoso
from railml_rdf.stores.fingerprints import fingerprints
from railml_rdf.stores.http import Body, Connection, StoreError
from railml_rdf.stores.sparql import TRIPLES_ACCEPTED, SparqlService, downloaded


class RemoteGraph:
    def __init__(self, iri: str, connection: Connection, sparql: SparqlService | None) -> None:
        self.iri = iri
        self.pattern = f"GRAPH <{iri}> {{ ?s ?p ?o }}"
        self._connection = connection
        self._sparql = sparql
        # Always with the graph: without it, a PUT wipes the whole dataset on some stores.
        self._address = connection.url.copy_merge_params({"graph": iri})

    def __str__(self) -> str:
        return f"<{self.iri}>"

    def put(self, body: Body) -> None:
        self._connection.send("PUT", self._address, body=body)

    def post(self, body: Body) -> None:
        # A second POST would add each blank node again.
        is_repeatable = not body.may_have_blank_nodes()
        self._connection.send("POST", self._address, body=body, is_repeatable=is_repeatable)

    def delete(self) -> None:
        try:
            self._connection.send("DELETE", self._address)
        except StoreError as error:
            if error.status != 404:
                raise

    def size(self, work_bytes: int = 0) -> int:
        """Returns how many triples the account sees: none, if it may not read the graph."""
        if self._sparql:
            return self._sparql.count(self.pattern, work_bytes)
        with scratch.folder() as folder:
            return self.save(folder / "graph.nt")

    def has_content(self) -> bool:
        """Asks by the Graph Store Protocol, as a second opinion on a count of none."""
        try:
            with self._get(TRIPLES_ACCEPTED) as triples:
                return any(True for _ in triples)
        except StoreError as error:
            if not error.is_refusal:
                raise
            return False

    def save(self, path: Path, *, by_query: bool = False) -> int:
        """Writes the whole graph to a file, and returns its size.

        A download may be cut without a sign, so it counts only if a second source agrees: the
        store's own count, or where there are no queries, another download. `by_query` needs only
        an address for queries.
        """
        earlier, ask = None, self._get
        if by_query and self._sparql:
            ask = partial(
                _construct, self._sparql, f"CONSTRUCT {{ ?s ?p ?o }} {{ {self.pattern} }}"
            )
        for _ in range(3):
            size = self._download(ask, path)
            if self._sparql:
                counted = self._sparql.count(self.pattern, path.stat().st_size)
                if self._connection.is_virtuoso and 1 < size < counted:
                    size = self._download_in_pages(self._sparql, path, counted, size - 1)
                if size == counted:
                    return size
            elif earlier == (earlier := fingerprints([path], exact=True)):
                return size
        place = self._connection.shown(self._address)
        raise StoreError(f"{place}: the store does not give the whole of {self}")

    @contextmanager
    def _get(self, accept: str) -> Iterator[Any]:
        try:
            with self._connection.request("GET", self._address, accept=accept) as response:
                if response.status_code != 204:
                    with downloaded(response, self._connection, gives_triples=True) as triples:
                        yield triples
                    return
        except StoreError as error:
            if error.status != 404:
                raise
        yield ()

    def _download(self, ask: virtuoso.Ask, path: Path) -> int:
        if not self._connection.is_virtuoso:
            with ask(TRIPLES_ACCEPTED) as triples:
                serialize(triples, path, RdfFormat.N_TRIPLES)
        if self._connection.is_virtuoso:  # Which that very answer may have shown.
            serialize(virtuoso.exact_triples(ask), path, RdfFormat.N_TRIPLES)
        return sum(chunk.count(b"\n") for chunk in scratch.chunks(path))

    def _download_in_pages(self, sparql: SparqlService, path: Path, total: int, page: int) -> int:
        """Downloads the graph in pages, and returns the number of distinct triples."""
        # Pages have no promised order, but as many distinct triples as were counted are all.
        triples: set[Triple] = set()
        for offset in range(0, total, page):
            rows = f"SELECT ?s ?p ?o {{ {self.pattern} }} OFFSET {offset} LIMIT {page}"
            ask = partial(_construct, sparql, f"CONSTRUCT {{ ?s ?p ?o }} {{ {{ {rows} }} }}")
            triples.update(virtuoso.exact_triples(ask))
        serialize(sorted(triples, key=str), path, RdfFormat.N_TRIPLES)
        return len(triples)


class QueriedGraphs:
    """Reads the graphs of a store by queries alone. An answer that is cut short is an error."""

    def __init__(self, sparql: SparqlService) -> None:
        self._sparql = sparql

    def rows(self, query: str) -> list[list[str]]:
        rows = self._sparql.rows(query, limit=1 if query.endswith(" LIMIT 1") else None)
        counted = self._sparql.rows(f"SELECT (COUNT(*) AS ?n) {{ {{ {query} }} }}", limit=1)
        if not counted or len(rows) < int(counted[0][0]):
            raise self._sparql.cut_short(len(rows), "rows")
        return rows

    def save(self, graph: str, path: Path) -> None:
        RemoteGraph(graph, self._sparql.connection, self._sparql).save(path, by_query=True)


def _construct(sparql: SparqlService, text: str, accept: str) -> Any:
    return sparql.query(sparql.scanning(text), triples_as=accept)
