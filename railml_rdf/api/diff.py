"""The function `diff`, which lists the changes between two revisions."""

import os

from railml_rdf.changes.comparing import RevisionComparison
from railml_rdf.changes.formats import as_json, as_text
from railml_rdf.changes.inputs import opened
from railml_rdf.changes.model import Diff
from railml_rdf.errors import RailMLError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.formats import DIFF_EXTENSIONS, choose_format
from railml_rdf.reading.sources import Source, Sources, as_list
from railml_rdf.runtime.garbage import collected_rarely
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder
from railml_rdf.stores.sources import given_sources
from railml_rdf.writing.output import Output, check_output, write_text


def diff(
    old: Sources,
    new: Sources,
    output: Output | None = None,
    *,
    format: str | None = None,
    store: Folder | None = None,
    endpoint: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> Diff:
    """Compares two revisions, each railML 3 or RDF that `convert` wrote, by their elements' ids.

    With a store, each is the IRI of a graph there, unless it is the name of a file.
    If `output` is given, the changes are written there too, in `format` or as its extension says.
    """
    sides = [_revision(side, store, endpoint, timeout) for side in (old, new)]
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    check_output(output, [*sides[0], *sides[1]])
    chosen = choose_format(format, output, DIFF_EXTENSIONS) or "text"
    if all("-" in side for side in sides):
        raise RailMLError("standard input can be only one of the two revisions")
    is_page = output is not None and chosen == "html"
    with (
        opened(sides[0], options, with_model=is_page) as before,
        opened(sides[1], options, with_model=is_page) as after,
        collected_rarely(),
    ):
        comparison = RevisionComparison(before, after)
        found = comparison.changes()
        result = Diff(tuple(each.change for each in found), before.name, after.name)
        if output is not None and is_page:
            from railml_rdf.reports.page.changes import render_changes

            write_text(output, render_changes(result, found, comparison.old, comparison.new))
        elif output is not None:
            write_text(output, as_json(result) if chosen == "json" else as_text(result))
    return result


def _revision(
    given: Sources, store: Folder | None, endpoint: str | None, timeout: float
) -> list[Source]:
    sources = as_list(given)
    graphs = [s for s in sources if isinstance(s, str) and s != "-" and not os.path.exists(s)]  # noqa: PTH110 (it may be long)
    if (store is None and endpoint is None) or len(graphs) < len(sources):
        return sources
    return given_sources(None, store, endpoint, graphs, timeout)
