"""The function `diff`, which lists the changes between two revisions."""

from contextlib import ExitStack

from railml_rdf.changes.comparing import compare
from railml_rdf.changes.formats import EXTENSIONS, as_json, as_text
from railml_rdf.changes.model import Diff
from railml_rdf.changes.revision import Revision
from railml_rdf.errors import RailMLError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.formats import choose_format
from railml_rdf.reading.sources import Sources, as_list, name_of
from railml_rdf.staging import sharing_ids, staged
from railml_rdf.writing.output import Output, check_output, write_text


def diff(
    old: Sources,
    new: Sources,
    output: Output | None = None,
    *,
    format: str | None = None,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> Diff:
    """Compares two revisions, each railML 3 or RDF that `convert` wrote, by their elements' ids.

    If `output` is given, the changes are written there too, in `format` or as its extension says.
    """
    sides = as_list(old), as_list(new)
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    check_output(output, [*sides[0], *sides[1]])
    chosen = choose_format(format, output, EXTENSIONS) or "text"
    if all("-" in side for side in sides):
        raise RailMLError("standard input can be only one of the two revisions")
    with ExitStack() as stack:
        staging = [
            stack.enter_context(
                staged(side, options, trace=True, apart=True, recompute=True, with_network=True)
            )
            for side in sides
        ]
        before, after = (
            Revision(", ".join(map(name_of, side)), sharing_ids(parts))
            for side, parts in zip(sides, staging, strict=True)
        )
        found = compare(before, after)
        result = Diff(tuple(each.change for each in found), before.name, after.name)
        if output is not None and chosen == "html":
            from railml_rdf.reports.page.changes import render_changes

            write_text(output, render_changes(result, found, before, after))
        elif output is not None:
            write_text(output, as_json(result) if chosen == "json" else as_text(result))
    return result
