"""Findings as a compiler prints them."""

from collections import Counter

from railml_rdf.validation.gate.report import Report

SHOWN_PER_RULE = 20


def render(report: Report) -> str:
    totals: Counter[str] = Counter()
    lines = []
    for finding in report.findings:
        totals[finding.rule] += 1
        if totals[finding.rule] <= SHOWN_PER_RULE:
            lines.append(str(finding))
    lines += [
        f"[{rule}] and {total - SHOWN_PER_RULE:,} more ({total:,} in all); -f json lists every one"
        for rule, total in totals.items()
        if total > SHOWN_PER_RULE
    ]
    return "".join(f"{line}\n" for line in [*lines, report])
