"""The function `query`, which answers SPARQL over files, a store folder or an endpoint."""

import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, overload

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.queries.answers import fitting_format, write_answer
from railml_rdf.queries.hints import warn_of_unknown_terms
from railml_rdf.queries.outdated import fitting_answer
from railml_rdf.queries.targets import LocalTarget, RemoteTarget, Target
from railml_rdf.queries.text import Query
from railml_rdf.rdf.formats import ANSWER_EXTENSIONS, choose_format
from railml_rdf.reading.sources import Source, Sources, as_list
from railml_rdf.runtime import progress
from railml_rdf.staging import Need, staged
from railml_rdf.stores import DEFAULT_TIMEOUT, embedded
from railml_rdf.writing.output import Output, check_output, open_output

if TYPE_CHECKING:
    from rdflib.query import Result


@overload
def query(
    query: str | os.PathLike[str],
    sources: Sources | None = None,
    *,
    store: embedded.Folder | None = None,
    endpoint: str | None = None,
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
    store: embedded.Folder | None = None,
    endpoint: str | None = None,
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
    store: embedded.Folder | None = None,
    endpoint: str | None = None,
    output: Output | None = None,
    format: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> "Result | None":
    """Answers a SPARQL query: a text, a file, or the name of a shipped query.

    Give one of `sources`, `store` and `endpoint`. The answer is returned as rdflib's `Result`,
    unless it is written to `output`.
    """
    if [sources, store, endpoint].count(None) != 2:
        raise RailMLError("give one of FILE, --store and --endpoint to query")
    inputs = [] if sources is None else as_list(sources)
    parsed = Query(query)
    check_output(output, [*inputs, query])
    asked = choose_format(format, output, ANSWER_EXTENSIONS)
    chosen = fitting_format(parsed, asked, is_terminal=output == "-" and sys.stdout.isatty())
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    if not inputs and options != LiftOptions():
        raise RailMLError(
            "--base, --railml and --axis-order apply to files, so give them to `load`"
        )
    with _target(inputs, options, store, endpoint, timeout) as target:
        progress.report("querying")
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


def _refuse_if_written(folder: embedded.Folder | None) -> None:
    """Checks the store again at the end, since a server may have started meanwhile."""
    if folder is not None:
        embedded.refuse_if_written(folder)


@contextmanager
def _target(
    inputs: list[Source],
    options: LiftOptions,
    folder: embedded.Folder | None,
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
        with staged(inputs, options, Need.DERIVED) as parts:
            in_memory = embedded.in_memory(parts)
        yield LocalTarget(in_memory)
