"""Loads a remote store over the Graph Store Protocol, and checks that the data arrived.

Stores empty a graph before they read a PUT, cut answers without a sign, and show a graph as empty
to an account that may not read it. So nothing is deleted or overwritten on the strength of seeing
nothing, and what a write did is judged by looking afterwards.

A `StoreError` from any step means that the graph is as it was. `UnverifiedError` is for the rest.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path

from pyoxigraph import RdfFormat, Triple, parse, serialize

from railml_rdf.errors import RailMLError
from railml_rdf.rdf.namespaces import GEO, LIFT
from railml_rdf.rdf.terms import declarations, whole_vocabulary
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from railml_rdf.runtime import progress, scratch
from railml_rdf.runtime.notices import log
from railml_rdf.staging import Part
from railml_rdf.stores import RECORD, STAGING
from railml_rdf.stores.backup import load_with_backup
from railml_rdf.stores.failures import UnverifiedError, failure_of, twice
from railml_rdf.stores.fingerprints import fingerprints
from railml_rdf.stores.http import Body, Connection, StoreError
from railml_rdf.stores.remote_graph import RemoteGraph
from railml_rdf.stores.sparql import SparqlService

_MARKER = f"<{STAGING}marker> <{STAGING}marker> <{STAGING}marker>"
# Virtuoso refuses an update of much more.
_TRIPLES_AN_UPDATE = 500


class RemoteStore:
    def __init__(self, connection: Connection) -> None:
        """Finds out whether the store answers queries, which also fails early if it is down."""
        self._connection = connection
        self._name = connection.shown(connection.url)
        self._takes_wkt = True
        self._sparql: SparqlService | None = None
        try:
            self._sparql = SparqlService(connection)
        except StoreError as error:
            if not error.is_refusal or connection.query_url:
                raise
            log.warning(
                "warning: no usual address answers queries (%s), so the staging graph, the store's "
                "own count and the check of graphs that share the base are skipped; "
                "name the address with --query-endpoint",
                error,
            )

    @property
    def answers_queries(self) -> bool:
        return self._sparql is not None

    def load(self, iri: str, parts: list[Part], *, append: bool) -> None:
        graph, body = self._graph(iri), Body([part.path for part in parts])
        triples = sum(part.triples for part in parts)
        try:
            self._send(body, lambda fitting: self._load(graph, fitting, triples, append=append))
        except StoreError as error:
            raise StoreError(f"{error}; {graph} is unchanged", error.status) from error

    def rows(self, query: str) -> list[list[str]]:
        assert self._sparql
        return self._sparql.rows(query)

    def save(self, graph: str, path: Path) -> None:
        # A graph may have no record yet.
        if not self._graph(graph).save(path) and not graph.startswith(RECORD):
            raise StoreError(f"{self._name}: the store does not give <{graph}>")

    def size(self, graph: str) -> int:
        return self._graph(graph).size()

    def put(self, graph: str, triples: list[Triple]) -> None:
        """Replaces a graph that is small enough to need no staging, and checks its size."""
        stored = self._graph(graph)
        with scratch.folder() as folder:
            serialize(triples, folder / "graph.nt", RdfFormat.N_TRIPLES)
            stored.put(body := Body([folder / "graph.nt"]))
            self._check_size(stored, body, len(triples))

    def drop(self, graph: str) -> None:
        _empty(self._graph(graph))

    def change(self, graph: str, gone: list[Triple], new: list[Triple]) -> None:
        """Changes derived triples. Until all have arrived, the graph claims to have none."""
        assert self._sparql
        stored, claim = self._graph(graph), f"<{LIFT}hasPlaces>"
        self._sparql.update(f"DELETE WHERE {{ GRAPH {stored} {{ ?root {claim} ?value }} }}")
        gone, new = ([t for t in own if str(t.predicate) != claim] for own in (gone, new))
        wanted = stored.size() - len(gone) + len(new)
        for start in range(0, len(gone), _TRIPLES_AN_UPDATE):
            data = " . ".join(map(str, gone[start : start + _TRIPLES_AN_UPDATE]))
            self._sparql.update(f"DELETE DATA {{ GRAPH {stored} {{ {data} }} }}")
        if new:
            with scratch.folder() as folder:
                serialize(new, folder / "places.nt", RdfFormat.N_TRIPLES)
                self._send(Body([folder / "places.nt"]), stored.post)
        if stored.size() == wanted:
            self._sparql.update(
                f"INSERT {{ GRAPH {stored} {{ ?root {claim} true }} }} "
                f"WHERE {{ GRAPH {stored} {{ ?root <{LIFT}schemaVersion> ?version }} }}"
            )
            if stored.size() > wanted:
                return
        raise StoreError(f"{self._name}: the store accepted new places, but does not show them")

    def add_vocabulary(self, terms: str = "") -> None:
        """Puts the ontology in its own graph, for `rdfs:subClassOf*`. The data does not need it.

        `terms` is Turtle from the user's schemas. Those of earlier loads stay.
        """
        try:
            with scratch.folder() as folder:
                self._update_vocabulary(terms, folder / "vocabulary.nt")
        except RailMLError as error:
            log.warning("warning: the data is loaded, but the vocabulary is skipped: %s", error)

    def _update_vocabulary(self, terms: str, path: Path) -> None:
        graph = self._graph(ONTOLOGY_IRI)
        size, wanted = graph.size(), whole_vocabulary(terms)
        if size == len(wanted) and not terms:
            return
        if size:
            graph.save(path)
            stored = declarations(q.triple for q in parse(path.read_bytes(), RdfFormat.N_TRIPLES))
            wanted = whole_vocabulary(terms, stored)
            if size == len(wanted) and stored == declarations(wanted):
                return
        serialize(wanted, path, RdfFormat.N_TRIPLES)
        self._load(graph, Body([path]), len(wanted), append=False)

    def _send(self, body: Body, send: Callable[[Body], None]) -> None:
        """Sends a body, with geometry in a form that the store takes."""
        if self._takes_wkt:
            try:
                send(body)
                return
            except StoreError as error:
                if not self._minds_wkt(error):
                    raise
            self._takes_wkt = False
            log.warning("warning: this Virtuoso refuses geo:wktLiteral, so geometry goes as text")
        with scratch.folder() as folder:
            send(_with_wkt_as_text(body, folder / "body"))

    def _minds_wkt(self, error: StoreError) -> bool:
        """Says whether Virtuoso has refused the geometry."""
        # Virtuoso 7.2.5 knows no WKT with a CRS, and would round any other to seven digits.
        return self._takes_wkt and "RDFGE" in str(error)

    def _graph(self, iri: str) -> RemoteGraph:
        return RemoteGraph(iri, self._connection, self._sparql)

    def _staging_for(self, graph: RemoteGraph) -> RemoteGraph:
        return self._graph(STAGING + hashlib.sha256(graph.iri.encode()).hexdigest()[:16])

    def _load(self, graph: RemoteGraph, body: Body, triples: int, *, append: bool) -> None:
        before = graph.size()
        if self._connection.is_virtuoso and not self._sparql:
            self._refuse_if_downloads_are_cut(graph, before + triples + 1)
        if not before and self._sparql and graph.has_content():
            raise StoreError(f"{self._name}: queries do not see the triples in {graph}")
        if not before:
            self._fill(graph, body, triples)
        elif not self._copy_from_staging(graph, body, triples, before, append=append):
            load_with_backup(self._name, graph, body, append=append)

    def _refuse_if_downloads_are_cut(self, graph: RemoteGraph, size: int) -> None:
        """Refuses a store that cuts downloads. With no count, a trial graph has to show that."""
        trial = self._staging_for(graph)
        with scratch.folder() as folder:
            path = folder / "trial.nt"
            with path.open("w", encoding="utf-8") as out:
                out.writelines(f'<{STAGING}{n}> <{STAGING}trial> "" .\n' for n in range(size))
            try:
                trial.put(Body([path]))
                if trial.size() < size:
                    raise StoreError(
                        f"{self._name}: the store does not give {size:,} triples at once, so the "
                        "load could not be checked; name a query address with --query-endpoint"
                    )
            finally:
                _discard(trial)

    def _check_size(self, graph: RemoteGraph, body: Body, triples: int) -> int:
        """Returns the size of a graph that should hold `body` alone, and raises if it does not."""
        progress.report("checking")
        stored = graph.size(body.size)
        # The slower count of distinct triples matters only if the quick one is not met.
        if stored != triples and not (sent := len(fingerprints(body.paths))) <= stored <= triples:
            raise _WrongSizeError(self._name, sent, stored)
        return stored

    def _fill(self, graph: RemoteGraph, body: Body, triples: int) -> None:
        """Loads a graph that looks empty."""
        is_empty = self._prove_empty(graph)
        # Where that is not proved, a POST at least removes nothing.
        failure = failure_of(lambda: graph.put(body) if is_empty else graph.post(body))
        try:
            twice(lambda: self._check_size(graph, body, triples))
            return
        except _WrongSizeError as error:
            failure, stored = failure or error, error.stored
        except StoreError as error:
            raise UnverifiedError(failure or error, graph, "nothing was deleted") from error
        was_turned_down = failure.status in (401, 403, 404, 405) or self._minds_wkt(failure)
        if not is_empty and not stored and was_turned_down:
            raise failure
        # Seeing some of the new triples shows that the account can read, so it was empty indeed.
        if stored > triples or not (is_empty or stored):
            raise UnverifiedError(failure, graph, "nothing was deleted; can this account read it?")
        if failure_of(lambda: twice(lambda: _empty(graph))) or failure.may_be_running:
            raise UnverifiedError(failure, graph, "it was empty, and may hold a part; load again")
        raise failure

    def _prove_empty(self, graph: RemoteGraph) -> bool:
        """Puts one triple in, sees that alone, and takes it out. False if updates are refused."""
        if not (sparql := self._sparql):
            return False
        data = f"DATA {{ GRAPH {graph} {{ {_MARKER} }} }}"
        refusal = failure_of(lambda: sparql.update(f"INSERT {data}"))
        if refusal and refusal.is_refusal:
            return False
        seen = None
        try:
            seen = graph.size()
        finally:
            stays = failure_of(lambda: twice(lambda: sparql.update(f"DELETE {data}")))
            # A store may answer 500 to every update, without acting on any.
            if stays and not (refusal and not refusal.may_be_running and seen == 0):
                raise UnverifiedError(stays, graph, f"it may have gained the triple {_MARKER}")
        if refusal:
            if refusal.may_be_running or seen:
                raise refusal
            return False
        if seen != 1:
            raise StoreError(
                f"{self._name}: a trial triple in {graph} was counted as {seen}, so the load could "
                "not be checked; this account must be able to read the graph"
            )
        return True

    def _copy_from_staging(
        self, graph: RemoteGraph, body: Body, triples: int, before: int, *, append: bool
    ) -> bool:
        """Loads through a staging graph. If the store will not, it returns False, unchanged."""
        if not (sparql := self._sparql):
            return False
        staging = self._staging_for(graph)
        try:
            _empty(staging)  # What a killed load left would pass the count.
            staging.put(body)
            staged = self._check_size(staging, body, triples)
        except StoreError as error:
            _discard(staging)
            # Rights to write and to read may be given graph by graph.
            is_hidden = isinstance(error, _WrongSizeError) and not error.stored
            if error.status == 403 or is_hidden:
                return False
            raise

        def check() -> None:
            shared = f"{staging.pattern} FILTER EXISTS {{ {graph.pattern} }}"
            if sparql.count(shared, body.size) != staged or (
                not append and graph.size(body.size) != staged
            ):
                raise StoreError(f"{self._name}: the store accepted the copy, but does not show it")

        def check_untouched() -> None:
            if graph.size(body.size) != before:
                raise StoreError(f"{self._name}: the copy was left half done")

        progress.report("copying within the store")
        update = f"{'ADD' if append else 'COPY'} {staging} TO {graph}"
        failure = failure_of(lambda: sparql.update(update, body.size))
        # A copy that is still running needs its source, and one that half failed has no other.
        is_over = failure is not None and not failure.may_be_running
        doubt = failure_of(lambda: twice(check))
        if doubt and not (is_over and not failure_of(lambda: twice(check_untouched))):
            raise UnverifiedError(failure or doubt, graph, f"the new data is whole in {staging}")
        if doubt:
            log.warning("warning: the staging graph is skipped, as its copy failed: %s", failure)
        elif failure and failure.may_be_running:
            # The graph may have matched from the start, and a copy of nothing would empty it.
            log.warning("warning: %s; the data arrived, and %s is left", failure, staging)
            return True
        _discard(staging)
        return not doubt


class _WrongSizeError(StoreError):
    def __init__(self, store: str, sent: int, stored: int) -> None:
        super().__init__(f"{store}: the store accepted {sent:,} triples, but holds {stored:,}", 200)
        self.stored = stored


def _empty(graph: RemoteGraph) -> None:
    failure = failure_of(graph.delete)
    if graph.size():
        raise failure or StoreError(f"the store accepted the deletion of {graph}, but holds it")


def _discard(staging: RemoteGraph) -> None:
    if failure := failure_of(lambda: twice(lambda: _empty(staging))):
        log.warning("warning: %s may be left in the store: %s", staging, failure)


def _with_wkt_as_text(body: Body, path: Path) -> Body:
    typed = f'"^^<{GEO}wktLiteral> .\n'.encode()
    with path.open("wb") as out:
        for source in body.paths:
            with source.open("rb") as lines:
                out.writelines(line.replace(typed, b'" .\n') for line in lines)
    return Body([path])
