"""Findings as JSON."""

import json
from dataclasses import fields

from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.report import Report

_FIELDS = [field.name for field in fields(Finding) if not field.name.startswith("_")]


def render(report: Report) -> str:
    findings = [{name: getattr(finding, name) for name in _FIELDS} for finding in report.findings]
    data = {"conforms": report.conforms, "findings": findings, "notes": report.notes}
    if report.known is not None:
        data |= {"known": report.known, "fixed": report.fixed}
    return json.dumps(data, ensure_ascii=False, indent=2) + "\n"
