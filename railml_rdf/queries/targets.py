"""Runs a query on a local store or at an endpoint, so that it sees all named graphs."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any, Protocol

from pyoxigraph import QuerySolutions, Store

from railml_rdf.errors import RailMLError, reason
from railml_rdf.queries.datasets import whole_dataset
from railml_rdf.queries.text import Query
from railml_rdf.rdf.namespaces import QUERY_PREFIXES
from railml_rdf.runtime.notices import log

if TYPE_CHECKING:
    from railml_rdf.stores.sparql import SparqlService


class Target(Protocol):
    def answer(self, query: Query) -> AbstractContextManager[Any]:
        """Solutions, a boolean or triples, as pyoxigraph's objects."""

    def column(self, text: str) -> list[str]:
        """The first column of a SELECT of our own."""


class LocalTarget:
    def __init__(self, store: Store) -> None:
        self._store = store

    @contextmanager
    def answer(self, query: Query) -> Iterator[Any]:
        try:
            yield self._store.query(
                query.text,
                prefixes=QUERY_PREFIXES,
                use_default_graph_as_union=not query.names_its_graphs,
            )
        except RuntimeError as error:
            raise RailMLError(f"{query.name}: the query failed: {reason(error)}") from error

    def column(self, text: str) -> list[str]:
        solutions: Any = self._store.query(text, use_default_graph_as_union=True)
        return [row[0].value for row in solutions]


class RemoteTarget:
    def __init__(self, service: "SparqlService") -> None:
        self._service = service
        self._dataset = whole_dataset(service)

    @contextmanager
    def answer(self, query: Query) -> Iterator[Any]:
        from railml_rdf.stores import virtuoso
        from railml_rdf.stores.sparql import TRIPLES_ACCEPTED

        dataset = {} if query.names_its_graphs else self._dataset
        text = query.standalone()

        def ask(triples_as: str | None) -> AbstractContextManager[Any]:
            return self._service.query(text, triples_as=triples_as, limit=query.limit, **dataset)

        if self._service.connection.is_virtuoso and query.form != "ASK":
            read = virtuoso.exact_triples if query.gives_triples else virtuoso.exact_solutions
            try:
                exact = read(ask)
            except virtuoso.UnsteadyAnswerError:
                if not query.differs_each_time:
                    raise
                log.warning(
                    "warning: Virtuoso rounds doubles to six digits, which cannot be mended in a "
                    "query that differs each time; STR() gives more"
                )
                exact = read(ask, as_given=True)
            if query.gives_triples:
                virtuoso.refuse_if_cut(self._service, len(exact))
            yield exact
            return
        with ask(TRIPLES_ACCEPTED if query.gives_triples else None) as answer:
            if query.form == "ASK" and isinstance(answer, QuerySolutions):
                # Virtuoso's own form: a row for true, and none for false.
                is_true = any(row[0].value not in ("0", "false") for row in answer)
                answer = Store().query("ASK {}" if is_true else "ASK { ?s ?p ?o }")
            yield answer

    def column(self, text: str) -> list[str]:
        return [row[0] for row in self._service.rows(text, **self._dataset)]
