"""Prepares the plans and findings for the page's script, with limits that keep the page small."""

from collections import defaultdict
from typing import Any

from railml_rdf.changes.model import label
from railml_rdf.reports.page.excerpts import Excerpt, excerpts
from railml_rdf.reports.page.listing import Listing, Place, Sort, ranks
from railml_rdf.reports.page.plan_data import PlanData
from railml_rdf.reports.page.sheets import Sheet
from railml_rdf.staging import Part
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.report import Report

EXCERPTS_PER_RULE = 200
MESSAGES_PER_RULE = 5_000


def page_data(report: Report, groups: list[list[Part]]) -> dict[str, Any]:
    ranked = list(zip(report.findings, ranks([f.rule for f in report.findings]), strict=True))
    by_file = defaultdict(list)
    for finding, rank in ranked:
        by_file[finding.file].append((finding, rank))
    plans = []
    places: dict[Finding, list[Place]] = {}
    lines: dict[Finding, Excerpt] = {}
    for number, parts in enumerate(groups):
        sheet = Sheet(parts)
        own = (finding for file in sheet.files for finding, _ in by_file[file])
        owners = {finding: owner for finding in own if (owner := sheet.owner_of(finding.focus))}
        sheet.lay_out(dict.fromkeys(owners.values()))
        for finding, owner in owners.items():
            if (marked := sheet.mark_for(finding.focus, owner)) is not None:
                places[finding] = [(number, marked)]
        plans.append(PlanData(sheet).of())
        for part in parts:
            if part.original:
                first = [f for f, rank in by_file[part.file] if rank < EXCERPTS_PER_RULE]
                lines |= excerpts(part.original.opened(), first)
    listing = Listing()
    for finding, rank in ranked:
        element = finding.element or "other"
        listing.add(
            Sort(finding.severity, finding.severity, finding.rule, element, finding.file),
            finding.line,
            finding.message if rank < MESSAGES_PER_RULE else label(element, finding.id),
            places.get(finding, []),
            lines.get(finding, []),
        )
    return {"plans": plans, **listing.data()}
