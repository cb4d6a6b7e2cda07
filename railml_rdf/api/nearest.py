"""The function `nearest`, which lists the first element along the track from each of many."""

import math
from typing import TYPE_CHECKING

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.paths import neighbours
from railml_rdf.paths.choosing import choose, warn_of_unplaced
from railml_rdf.paths.headings import Headings
from railml_rdf.queries.answers import table_format, write_answer
from railml_rdf.rdf.formats import TABLE_EXTENSIONS, choose_format
from railml_rdf.reading.sources import Sources
from railml_rdf.runtime import progress
from railml_rdf.staging import Need, sharing_ids, staged
from railml_rdf.staging.graph import InheritingGraph
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder
from railml_rdf.stores.sources import GraphNames, given_sources
from railml_rdf.writing.output import Output, check_output, open_output

if TYPE_CHECKING:
    from rdflib.query import Result


def nearest(
    start: str,
    end: str,
    sources: Sources | None = None,
    output: Output | None = None,
    *,
    within: float | None = None,
    facing: bool = False,
    format: str | None = None,
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> "Result":
    """Lists the first `end` on each way that leads from a `start` without reversing.

    Both are the name of an element, such as `bufferStop`, or an id. `within` limits the metres.
    With `facing`, only what applies to the trains that `start` applies to counts. The table is
    returned as `query` returns one. If `output` is given, it is written there too.
    """
    from railml_rdf.rdf.rdflib_terms import rdflib_result

    inputs = given_sources(sources, store, endpoint, graph, timeout)
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    farthest = math.inf if within is None else within
    if not farthest >= 0:
        raise RailMLError(f"--within must be 0 or more metres, not {within}")
    check_output(output, inputs)
    chosen = table_format(choose_format(format, output, TABLE_EXTENSIONS), output)
    table: list[neighbours.Row] = []
    with staged(inputs, options, Need.LINES | Need.MODEL) as parts:
        progress.report("following the track")
        graphs = [InheritingGraph(group) for group in sharing_ids(parts)]
        froms, tos = choose(graphs, start), choose(graphs, end)
        for own, nodes in froms.items():
            starts, goals = Headings(own.network, nodes), Headings(own.network, tos.get(own, ()))
            for word, headings in {start: starts, end: goals}.items():
                warn_of_unplaced(own, word, headings.unplaced)
            found = neighbours.meetings(own.network, starts, goals, farthest, facing=facing)
            table += neighbours.rows(own, nodes, found, farthest)
    if output is not None:
        with open_output(output) as write:
            write_answer(neighbours.as_answer(table), write, chosen)
    return rdflib_result(neighbours.as_answer(table), "SELECT")
