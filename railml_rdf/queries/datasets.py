"""Brings all graphs of an endpoint into a query's default graph.

Oxigraph and Fuseki leave the named graphs out of it, unless the request asks for them.
"""

from typing import TYPE_CHECKING, Any

from railml_rdf.rdf.namespaces import LIFT
from railml_rdf.runtime.notices import log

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


def whole_dataset(service: "SparqlService") -> dict[str, Any]:
    """The parameters to send with each query."""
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
