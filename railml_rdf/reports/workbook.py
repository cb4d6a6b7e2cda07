"""Findings as a workbook: one sheet lists them, and another has the summary."""

from railml_rdf.validation.gate.report import Report
from railml_rdf.writing.output import Output, open_output
from railml_rdf.writing.workbook import Worksheet, write_workbook

_COLUMNS = (
    "file",
    "line",
    "severity",
    "rule",
    "element",
    "id",
    "message",
    "focus",
    "path",
    "value",
)


def write_findings(report: Report, output: Output) -> None:
    rows = ([getattr(finding, name) for name in _COLUMNS] for finding in report.findings)
    summary = [[line] for line in str(report).split("\n")]
    sheets = Worksheet("findings", _COLUMNS, rows), Worksheet("summary", ["summary"], summary)
    with open_output(output) as write:
        write_workbook(sheets, write)
