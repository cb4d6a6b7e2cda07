"""Holds the result of an update against its input: what has changed, and what is newly wrong."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from railml_rdf.changes.comparing import RevisionComparison
from railml_rdf.changes.inputs import opened
from railml_rdf.changes.model import Diff
from railml_rdf.lifting.iris import id_segment
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.reading.sources import InputCopy
from railml_rdf.reports import render
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.baseline import Baseline
from railml_rdf.validation.gate.checker import Checker
from railml_rdf.validation.gate.report import Report

# The files before or after the edit, and how they are read.
Side = tuple[list[InputCopy], LiftOptions]


def new_findings(checker: Checker, old: Side, new: Side, renamed: Mapping[str, str]) -> Report:
    """Validates the result, with the input's findings as its baseline. They follow a new id."""
    base = new[1].base or ""

    def followed(finding: Finding) -> Finding:
        changed: dict[str, Any] = {"echoes": tuple(map(followed, finding.echoes))}
        if own := renamed.get(owner := base + id_segment(finding.id or "")):
            focus = finding.focus.replace(owner, base + id_segment(own), 1)
            changed |= {"id": own, "focus": focus}
        if own := renamed.get(finding.value or ""):
            changed["value"] = base + id_segment(own)
        return replace(finding, **changed)

    with checker.checked(*new) as (report, _):
        if not report.findings:
            return report
    with checker.checked(*old) as (known, _):
        known = replace(known, findings=tuple(map(followed, known.findings)))
    baseline = Baseline(render(known, "json").encode())
    return replace(report, findings=tuple(baseline.compare(report.findings, report.files).new))


def in_files(report: Report, written: Mapping[str, str], otherwise: str) -> Report:
    """Gives each finding the name that its file was written under, or else another and no line."""
    findings = (
        replace(each, file=written[each.file])
        if each.file in written
        else replace(each, file=otherwise, line=None)
        for each in report.findings
    )
    return replace(report, findings=tuple(findings), files=tuple(written.values()) or (otherwise,))


def changes(old: Side, new: Side, written: Mapping[str, str]) -> Diff:
    with opened(*old, with_model=False) as before, opened(*new, with_model=False) as after:
        found = (each.change for each in RevisionComparison(before, after).changes())
        named = (replace(each, new_file=written.get(each.new_file or "")) for each in found)
        return Diff(tuple(named), before.name, ", ".join(written.values()))
