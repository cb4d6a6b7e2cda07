"""Findings as a compiler prints them. Those with one cause share a line."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

from railml_rdf.rdf.namespaces import SHAPE
from railml_rdf.runtime.notices import first_few, printable, quoted
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.report import Report
from railml_rdf.validation.rules.references import rows
from railml_rdf.validation.rules.shipped import Trait, rules_with

SHOWN_PER_RULE = 20


def render(report: Report) -> str:
    return "".join(f"{line}\n" for line in [*_lines(report), conclusion(report)])


def conclusion(report: Report) -> str:
    """Returns the remarks, and then the summary, which scripts expect on the last line."""
    return "\n".join([*report._remarks, report._summary])


def _lines(report: Report) -> Iterator[str]:
    # Some rules on what a reference leads to have a shape of their own.
    names = (row.shape for version in report.versions.values() for row in rows(version))
    sharing = rules_with(Trait.SHARED_CAUSE) | {SHAPE + name for name in names if name}
    by_cause: dict[Hashable, list[Finding]] = defaultdict(list)
    for number, finding in enumerate(report.findings):
        is_shared = finding._fault.result.shape in sharing
        cause = finding.rule, finding.severity, finding.value
        by_cause[cause if is_shared and finding.value is not None else number].append(finding)
    by_rule = defaultdict(list)
    for group in by_cause.values():
        by_rule[group[0].rule].append(group)
    # The causes with the most findings are the ones to mend first.
    hidden = {
        rule: sorted(groups, key=len, reverse=True)[SHOWN_PER_RULE:]
        for rule, groups in by_rule.items()
    }
    left_out = {id(group) for groups in hidden.values() for group in groups}
    yield from (_line(*group) for group in by_cause.values() if id(group) not in left_out)
    for rule, groups in hidden.items():
        if more := sum(map(len, groups)):
            total = sum(map(len, by_rule[rule]))
            yield f"[{rule}] and {more:,} more ({total:,} in all); -f json lists every one"


def _line(first: Finding, *others: Finding) -> str:
    if not others:
        return str(first)

    def place(other: Finding) -> str:
        if other.line is None:
            return quoted(other.id or other.focus)
        is_here = other.file == first.file
        return f"line {other.line}" if is_here else f"{printable(other.file)}:{other.line}"

    where = first_few(map(place, others), len(others))
    return f"{first} ({1 + len(others):,} findings have this cause; also at {where})"
