"""Findings as JSON."""

import json
from dataclasses import fields

from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.report import Report

_FIELDS = [field.name for field in fields(Finding) if not field.name.startswith("_")]


def render(report: Report) -> str:
    data = {
        "conforms": report.conforms,
        "findings": list(map(_fields, report.findings)),
        "notes": report.notes,
        "files": report.files,
    }
    if report.known is not None:
        data |= {name: getattr(report, name) for name in ("known", "fixed", "not_in_baseline")}
    return json.dumps(data, ensure_ascii=False, indent=2) + "\n"


def _fields(finding: Finding) -> dict[str, object]:
    own = {name: getattr(finding, name) for name in _FIELDS}
    return own | {"echoes": list(map(_fields, finding.echoes))}
