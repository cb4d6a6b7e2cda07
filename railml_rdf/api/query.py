"""The function `query`, which answers SPARQL over files, a store folder or an endpoint."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, overload

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.queries.answers import fitting_format, write_answer
from railml_rdf.queries.hints import warn_of_unknown_terms
from railml_rdf.queries.outdated import fitting_answer
from railml_rdf.queries.revisions import warn_of_repeated_ids
from railml_rdf.queries.targets import LocalTarget, RemoteTarget, Target
from railml_rdf.queries.text import Query
from railml_rdf.rdf.formats import ANSWER_EXTENSIONS, choose_format
from railml_rdf.reading.sources import Source, Sources
from railml_rdf.runtime import progress
from railml_rdf.staging import Need, staged
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder, embedded
from railml_rdf.stores.downloads import refuse_absent, store_name
from railml_rdf.stores.sources import GraphNames, given_sources, graph_names
from railml_rdf.writing.output import Output, check_output, open_output

if TYPE_CHECKING:
    from rdflib.query import Result


@overload
def query(
    query: str | os.PathLike[str],
    sources: Sources | None = None,
    *,
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> "Result": ...
@overload
def query(
    query: str | os.PathLike[str],
    sources: Sources | None = None,
    *,
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    output: Output,
    format: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> None: ...
def query(
    query: str | os.PathLike[str],
    sources: Sources | None = None,
    *,
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    output: Output | None = None,
    format: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> "Result | None":
    """Answers a SPARQL query: a text, a file, or the name of a shipped query.

    Give one of `sources`, `store` and `endpoint`, and with `graph` one or more of its graphs. The
    answer is returned as rdflib's `Result`, unless it is written to `output`.
    """
    graphs = graph_names(graph)
    inputs = given_sources(sources, store, endpoint, graphs, timeout)
    parsed = Query(query)
    if graphs and parsed.names_its_graphs:
        raise RailMLError(f"{parsed.name}: it chooses its graphs with FROM, so leave out --graph")
    check_output(output, [*inputs, query])
    asked = choose_format(format, output, ANSWER_EXTENSIONS)
    chosen = fitting_format(parsed, asked, output)
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    if sources is None and options != LiftOptions():
        raise RailMLError(
            "--base, --railml and --axis-order apply to files, so give them to `load`"
        )
    with _target(inputs, options, store, endpoint, timeout) as whole:
        progress.report("querying")
        if sources is None:
            refuse_absent(whole.rows, store_name(store, endpoint), graphs)
        target = whole.of_graphs(graphs or parsed.from_graphs)
        warn_of_repeated_ids(parsed, target)
        warn_of_unknown_terms(parsed, target)
        with fitting_answer(parsed, target) as answer:
            if output is None:
                from railml_rdf.rdf.rdflib_terms import rdflib_result

                result = rdflib_result(answer, parsed.form)
                _refuse_if_written(store)
                return result
            with open_output(output) as write:
                write_answer(answer, write, chosen)
                _refuse_if_written(store)
    return None


def _refuse_if_written(folder: Folder | None) -> None:
    """Checks the store again at the end, since a server may have started meanwhile."""
    if folder is not None:
        embedded.refuse_if_written(folder)


@contextmanager
def _target(
    inputs: list[Source],
    options: LiftOptions,
    folder: Folder | None,
    endpoint: str | None,
    timeout: float,
) -> Iterator[Target]:
    if folder is not None:
        yield LocalTarget(embedded.open_for_reading(folder))
    elif endpoint is not None:
        from railml_rdf.stores.http import Connection
        from railml_rdf.stores.sparql import SparqlService

        with closing(Connection(endpoint, timeout)) as connection:
            yield RemoteTarget(SparqlService(connection))
    else:
        with staged(inputs, options, Need.DERIVED | Need.REVISIONS) as parts:
            in_memory = embedded.in_memory(parts)
        yield LocalTarget(in_memory)
