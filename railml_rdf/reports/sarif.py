"""Findings as SARIF 2.1.0, which code hosts show beside the line."""

import json
import os
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from railml_rdf.runtime.choices import LEVELS
from railml_rdf.runtime.notices import log
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.identity import key_of
from railml_rdf.validation.gate.report import Report

# GitHub rejects a run with more results, or a rule with a longer description.
MOST_RESULTS = 25_000
_LONGEST_DESCRIPTION = 1024
_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def render(report: Report) -> str:
    kept, fingerprints = _capped(report.findings), _fingerprints(report)
    findings = [report.findings[n] for n in kept]
    rules = {rule: n for n, rule in enumerate(sorted({finding.rule for finding in findings}))}
    driver = {
        "name": "railml-rdf",
        "version": version("railml-rdf"),
        "rules": [_rule(rule, report._rules.get(rule) or rule) for rule in rules],
    }
    results = [
        _result(finding, rules[finding.rule], fingerprints[n])
        for n, finding in zip(kept, findings, strict=True)
    ]
    run: dict[str, Any] = {"tool": {"driver": driver}, "results": results}
    if len(findings) < len(report.findings):
        notice = (
            f"SARIF holds the {len(findings):,} most severe of {len(report.findings):,} findings, "
            "since GitHub rejects more; -f json lists every one"
        )
        log.warning("warning: %s", notice)
        notification = {"level": "warning", "message": _text(notice)}
        run["invocations"] = [
            {"executionSuccessful": True, "toolExecutionNotifications": [notification]}
        ]
    document = {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}
    return json.dumps(document, ensure_ascii=False, indent=2) + "\n"


def _capped(findings: tuple[Finding, ...]) -> list[int]:
    """Returns the places of the most severe, still in file order."""
    ranked = sorted(range(len(findings)), key=lambda n: LEVELS.index(findings[n].severity))
    return sorted(ranked[:MOST_RESULTS])


def _fingerprints(report: Report) -> list[str]:
    """Returns each finding's key. Repeats are numbered, after those that a baseline left out."""
    seen = Counter(report._known_keys)
    fingerprints = []
    for key in map(key_of, report.findings):
        seen[key] += 1
        fingerprints.append(f"{key.digest()}:{seen[key]}")
    return fingerprints


def _text(text: str) -> dict[str, str]:
    """Returns a message with its braces doubled, since a single one starts a placeholder."""
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _rule(name: str, description: str) -> dict[str, Any]:
    # Half the limit, since each brace counts twice.
    described = _text(description[: _LONGEST_DESCRIPTION // 2])
    return {
        "id": name,
        "shortDescription": described,
        "fullDescription": described,
        "help": _text(f"{description}\n\nTo leave this rule out, give --ignore {name}."),
    }


def _result(finding: Finding, rule_index: int, fingerprint: str) -> dict[str, Any]:
    path = Path(finding.file)
    uri = path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
    # GitHub demands all four. Columns are not known, nor are lines in RDF, so these are the first.
    line = finding.line or 1
    region = {"startLine": line, "startColumn": 1, "endLine": line, "endColumn": 2}
    place = {"artifactLocation": {"uri": uri}, "region": region}
    return {
        "ruleId": finding.rule,
        "ruleIndex": rule_index,
        "level": "note" if finding.severity == "info" else finding.severity,
        "message": _text(finding.message),
        # GitHub reads no other name than the second.
        "partialFingerprints": {"finding/v1": fingerprint, "primaryLocationLineHash": fingerprint},
        "locations": [
            {"physicalLocation": place, "logicalLocations": [{"fullyQualifiedName": finding.focus}]}
        ],
    }
