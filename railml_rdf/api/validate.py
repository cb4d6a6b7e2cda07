"""The function `validate`, which checks railML or its RDF and gives a report."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.formats import REPORT_EXTENSIONS, choose_format
from railml_rdf.reading.sources import Paths, Source, Sources, name_of
from railml_rdf.reports import render
from railml_rdf.reports.workbook import write_findings
from railml_rdf.staging import Need, sharing_ids
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder
from railml_rdf.stores.sources import GraphNames, given_sources
from railml_rdf.validation.gate.checker import Checker
from railml_rdf.validation.gate.report import Report
from railml_rdf.writing.output import Output, check_output, write_text
from railml_rdf.writing.workbook import check_takes_bytes
from railml_rdf.xsd import shapes_from


def _keep_baseline(output: Output | None, baseline: Source | None) -> None:
    if baseline is None or output == "-" or not isinstance(output, str | os.PathLike):
        return
    with suppress(OSError, ValueError):
        if Path(output).samefile(name_of(baseline)):
            raise RailMLError(
                f"{os.fspath(output)}: the output would overwrite the baseline with a report that "
                "lacks the known findings; to refresh it, give --no-baseline in its place"
            )


def validate(
    sources: Sources | None = None,
    output: Output | None = None,
    *,
    format: str | None = None,
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
    shapes: Sources = (),
    xsd: Paths = (),
    ignore: str | Iterable[str] = (),
    baseline: Source | None = None,
    fail_on: str = "error",
    engine: str = "auto",
) -> Report:
    """Checks railML 3 files, or RDF that `convert` wrote, against the SHACL shapes.

    Faults in the data are findings in the report, not exceptions. If `output` is given, the
    report is written there too, in `format` or as its extension says.

    `shapes` adds your own SHACL, and `xsd` your copy of railML's schemas. `ignore` leaves rules
    out, by name or pattern. `baseline` is an earlier JSON report, whose findings are excused.
    `fail_on` is the least severity that fails: `error`, `warning` or `info`.
    """
    inputs = given_sources(sources, store, endpoint, graph, timeout)
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    checker = Checker(
        shapes=shapes,
        schema=shapes_from(xsd) if xsd else None,
        ignore=ignore,
        baseline=baseline,
        fail_on=fail_on,
        engine=engine,
    )
    _keep_baseline(output, baseline)
    check_output(output, [*inputs, *checker.inputs])
    chosen = choose_format(format, output, REPORT_EXTENSIONS) or "text"
    if chosen == "xlsx":
        check_takes_bytes(output)
    is_page = chosen == "html" and output is not None
    also = Need.NAMESAKES | (Need.MODEL if is_page else Need.FOR_RULES)
    with checker.checked(inputs, options, also) as (report, parts):
        if output is not None and is_page:
            from railml_rdf.reports.page import render_page

            write_text(output, render_page(report, sharing_ids(parts)))
        elif output is not None and chosen == "xlsx":
            write_findings(report, output)
        elif output is not None:
            write_text(output, render(report, chosen))
    return report
