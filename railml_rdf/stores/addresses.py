"""Guesses a store's addresses for queries and updates from its address for loading."""

import re
from dataclasses import dataclass

import httpx

# The end of a Graph Store address, and what stands in its place for queries and for updates.
_LAYOUTS = (
    (r"/store$", "/query", "/update"),  # Oxigraph
    (r"/sparql-graph-crud(-auth)?$", r"/sparql\1", r"/sparql\1"),  # Virtuoso
    (r"/rdf-graphs/service$", "", "/statements"),  # RDF4J and GraphDB
)


@dataclass(frozen=True)
class Addresses:
    """A query address, and the update addresses of the same dataset, likeliest first."""

    query: httpx.URL
    updates: tuple[httpx.URL, ...]


def usual_addresses(endpoint: httpx.URL) -> list[Addresses]:
    """Returns the guesses, likeliest first. Only the path varies, so all are on the same host."""

    def at(query: str, *updates: str) -> Addresses:
        query_url, *urls = (endpoint.copy_with(path=path or "/") for path in (query, *updates))
        return Addresses(query_url, tuple(urls))

    def of_fuseki(dataset: str) -> list[Addresses]:
        return [at(dataset + end, dataset + "/update", dataset) for end in ("/query", "/sparql")]

    path = endpoint.path.removesuffix("/")
    itself = at(endpoint.path, endpoint.path, path + "/update")
    for ending, query, update in _LAYOUTS:
        if re.search(ending, path):
            known = at(re.sub(ending, query, path), re.sub(ending, update, path))
            # "store" is also a likely name for a Fuseki dataset.
            return [known, itself, *of_fuseki(path)] if path.endswith("/store") else [known]
    if dataset := re.fullmatch(r"(.+)/data", path):
        # Fuseki's service of that name, or else a dataset of that name under a prefix.
        bare = at(dataset[1], dataset[1] + "/update", dataset[1])
        return [*of_fuseki(dataset[1]), bare, itself, *of_fuseki(path)]
    return [itself, *of_fuseki(path)]
