"""Prepares the plans and findings for the page's script, with limits that keep the page quick."""

from collections import Counter, defaultdict
from typing import Any

from railml_rdf.reports.page.excerpts import Excerpt, excerpts
from railml_rdf.reports.page.sheets import Sheet
from railml_rdf.staging import Part
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.report import Report

LISTED_PER_RULE = 200


def page_data(report: Report, groups: list[list[Part]]) -> dict[str, Any]:
    by_file = defaultdict(list)
    for finding in report.findings:
        by_file[finding.file].append(finding)
    listed = _capped(report.findings)
    plans = []
    places: dict[Finding, tuple[int, int]] = {}
    routes: dict[Finding, tuple[int, int]] = {}
    lines: dict[Finding, Excerpt] = {}
    for number, parts in enumerate(groups):
        sheet = Sheet(parts, with_routes=True)
        owners = [(f, sheet.owner_of(f.focus)) for file in sheet.files for f in by_file[file]]
        sheet.lay_out({owner for _, owner in owners if owner})
        for finding, owner in owners:
            if (symbol := sheet.number(owner)) is not None:
                places[finding] = number, symbol
                sheet.marks[symbol][finding.severity] += 1
            if (route := sheet.route_numbers.get(owner)) is not None:
                routes[finding] = number, route
        plans.append(sheet.data(", ".join(sheet.files)))
        for part in parts:
            if part.original:
                lines |= excerpts(
                    part.original.opened(), [f for f in listed if f.file == part.file]
                )
    findings = [
        {
            "rule": finding.rule,
            "severity": finding.severity,
            "message": finding.message,
            "element": finding.element or "other",
            "file": finding.file,
            "line": finding.line,
            "xml": lines.get(finding, []),
            "place": places.get(finding),
            "route": routes.get(finding),
        }
        for finding in listed
    ]
    return {"plans": plans, "findings": findings}


def _capped(findings: tuple[Finding, ...]) -> list[Finding]:
    seen: Counter[str] = Counter()
    listed = []
    for finding in findings:
        seen[finding.rule] += 1
        if seen[finding.rule] <= LISTED_PER_RULE:
            listed.append(finding)
    return listed
