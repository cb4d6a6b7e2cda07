"""Runs a query on a local store or at an endpoint, over all graphs or the chosen ones."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

from pyoxigraph import NamedNode, QuerySolutions, Store

from railml_rdf.errors import RailMLError, reason
from railml_rdf.queries.text import Query
from railml_rdf.rdf.namespaces import LIFT, QUERY_PREFIXES
from railml_rdf.rdf.triples import plain_rows
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from railml_rdf.runtime.notices import log
from railml_rdf.stores.records import record_of

if TYPE_CHECKING:
    from railml_rdf.stores.sparql import SparqlService

_ROOT = f"?s <{LIFT}schemaVersion> ?o"
# Only a sample, since a store that has its named graphs in view would otherwise read all of them.
_SAMPLE = "{ SELECT ?s ?p ?o { GRAPH ?g { ?s ?p ?o } } LIMIT 100 }"
_OUT_OF_VIEW = (
    f"{_SAMPLE} FILTER NOT EXISTS {{ ?s ?p ?o }}",
    f"GRAPH ?g {{ {_ROOT} }} FILTER NOT EXISTS {{ {_ROOT} }}",
)
# The protocol has no way to ask for the store's own default graph beside others, but stores do.
_OXIGRAPH_UNION = {"union-default-graph": ""}
_FUSEKI_DEFAULT_GRAPH = "urn:x-arq:DefaultGraph"


class LocalTarget:
    def __init__(self, store: Store, graphs: Sequence[str] = ()) -> None:
        self._store = store
        viewed = list(map(NamedNode, _with_companions(graphs)))
        chosen = {"default_graph": viewed, "named_graphs": viewed}
        self._dataset: dict[str, Any] = chosen if graphs else {"use_default_graph_as_union": True}

    def of_graphs(self, graphs: list[str]) -> "LocalTarget":
        return LocalTarget(self._store, graphs)

    @contextmanager
    def answer(self, query: Query) -> Iterator[Any]:
        """Gives solutions, a boolean or triples, as pyoxigraph's objects."""
        dataset = {} if query.names_its_graphs else self._dataset
        try:
            yield self._store.query(query.text, prefixes=QUERY_PREFIXES, **dataset)
        except RuntimeError as error:
            raise RailMLError(f"{query.name}: the query failed: {reason(error)}") from error

    def rows(self, text: str) -> list[list[str]]:
        """Returns the answer to a SELECT of our own."""
        return plain_rows(self._store.query(text, **self._dataset))

    def column(self, text: str) -> list[str]:
        return [row[0] for row in self.rows(text)]


class RemoteTarget:
    def __init__(self, service: "SparqlService", graphs: Sequence[str] = ()) -> None:
        self._service = service
        viewed = _with_companions(graphs)
        chosen = {"default-graph-uri": viewed, "named-graph-uri": viewed}
        self._dataset: dict[str, Any] = chosen if graphs else _whole_dataset(service)

    def of_graphs(self, graphs: list[str]) -> "RemoteTarget":
        return RemoteTarget(self._service, graphs) if graphs else self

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

    def rows(self, text: str) -> list[list[str]]:
        return self._service.rows(text, **self._dataset)

    def column(self, text: str) -> list[str]:
        return [row[0] for row in self.rows(text)]


Target = LocalTarget | RemoteTarget


def _with_companions(graphs: Sequence[str]) -> list[str]:
    """Returns the chosen graphs with their records and the vocabulary."""
    return list(dict.fromkeys([*graphs, *map(record_of, graphs), ONTOLOGY_IRI]))


def _whole_dataset(service: "SparqlService") -> dict[str, Any]:
    """Returns the parameters that bring all graphs of an endpoint into a query's default graph.

    Oxigraph and Fuseki leave the named graphs out of it, unless the request asks for them.
    """
    if service.connection.is_virtuoso or not _hides_graphs(service, {}):
        return {}
    own = service.rows("SELECT ?p ?s { ?s ?p ?o FILTER isIRI(?s) } LIMIT 1")
    if own and not _hides_graphs(service, _OXIGRAPH_UNION):
        return _OXIGRAPH_UNION
    graphs = [row[0] for row in service.rows("SELECT DISTINCT ?g { GRAPH ?g {} FILTER isIRI(?g) }")]
    dataset: dict[str, Any] = {"default-graph-uri": graphs, "named-graph-uri": graphs}
    for predicate, subject in own:
        dataset["default-graph-uri"] = [*graphs, _FUSEKI_DEFAULT_GRAPH]
        if not service.finds(f"<{subject}> <{predicate}> ?o", **dataset):
            log.warning(
                "warning: the store does not search its default graph together with its named "
                "graphs, so the answer is from the named graphs alone"
            )
    return dataset


def _hides_graphs(service: "SparqlService", dataset: dict[str, Any]) -> bool:
    return any(service.finds(pattern, **dataset) for pattern in _OUT_OF_VIEW)
