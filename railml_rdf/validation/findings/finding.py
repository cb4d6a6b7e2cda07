"""Turns an engine's results into findings, each at its line."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from railml_rdf.rdf.namespaces import LIFT, RAIL
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.runtime.notices import printable
from railml_rdf.staging.facts import Facts
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.findings import faults
from railml_rdf.validation.findings.echoes import merge
from railml_rdf.validation.findings.faults import Fault, Kind
from railml_rdf.validation.findings.rejections import Claims, Placed
from railml_rdf.validation.findings.wording import Wording
from railml_rdf.validation.rules.shapes import Shapes


@dataclass(frozen=True)
class Finding:
    """One thing to fix. `focus` and `path` are IRIs, and `line` is None for an RDF input."""

    rule: str
    severity: str
    message: str
    file: str
    line: int | None
    element: str | None
    id: str | None
    focus: str
    path: str | None
    value: str | None
    _fault: Fault = field(repr=False, compare=False)

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.severity} [{self.rule}] {self.message}"


def to_findings(
    results: list[Result], shapes: Shapes, version: str, facts: Facts, placed: Sequence[Placed] = ()
) -> list[Finding]:
    """The findings in documents of `version`, which is the one that `shapes` are for."""
    found = [faults.to_fault(result, shapes) for result in results]
    if not found:
        return [_rejected(each, facts) for each in placed]
    faults.to_misspelt_containers(found, shapes, facts)
    firsts = [facts.value(fault.focus, LIFT + "duplicateOf") for fault in found]
    facts.read_lines({*filter(None, firsts), *(fault.focus for fault in found)})
    found = faults.without_first_members(found, shapes, facts)
    if len({vocabulary().checked_as(v) for part in facts.parts for v in part.versions}) > 1:
        versions = facts.versions({fault.focus for fault in found})
        found = [f for f in found if vocabulary().checked_as(versions[f.focus] or "") == version]
    found = _as_strict_as_the_schema(found, placed)
    merged = merge(found, shapes, facts)
    wording = Wording(shapes, facts, version)
    findings = [
        _worded(fault, line, wording) for fault in merged for line in _lines(fault, wording)
    ]
    if placed:
        claims = Claims([*found, *merged], shapes, facts)
        findings += [_rejected(each, facts) for each in placed if not claims.cover(each)]
    return findings


def _as_strict_as_the_schema(found: list[Fault], placed: Sequence[Placed]) -> list[Fault]:
    """A warning about an id is an error once the schema rejects that id."""
    rejected = {each.focus for each in placed if each.rejection.name == "id"}
    return [
        replace(fault, result=replace(fault.result, severity="error"))
        if fault.focus in rejected
        and fault.path == RAIL + "id"
        and not faults.is_own(fault.result.shape)
        else fault
        for fault in found
    ]


def _lines(fault: Fault, wording: Wording) -> list[int | None]:
    """A fault in a child is at the child's line, and is given for each child that has it."""
    facts = wording.facts
    children = facts.children(fault.focus, fault.name)
    if fault.kind == Kind.TOO_MANY and children:
        lines = sorted({line for lines in children.values() for line in lines})
        return [lines[min(wording.most(fault), len(lines) - 1)]]
    if fault.value is not None and fault.value in children:
        return [*children[fault.value]]
    return [facts.line(fault.focus)]


def _worded(fault: Fault, line: int | None, wording: Wording) -> Finding:
    rule = wording.shapes.rule_name(fault.result.shape)
    return _finding(fault, rule, wording(fault), line, wording.facts)


def _rejected(placed: Placed, facts: Facts) -> Finding:
    rejection = placed.rejection
    inner = f"in <{printable(rejection.element.name)}>, " if placed.focus == placed.parent else ""
    text = f"{facts.label(placed.focus)}: {inner}{rejection.message}"
    return _finding(placed.as_fault(), rejection.rule, text, rejection.line, facts)


def _finding(fault: Fault, rule: str, text: str, line: int | None, facts: Facts) -> Finding:
    owner = facts.identified(fault.focus)
    return Finding(
        rule=rule,
        severity=fault.result.severity,
        message=text,
        file=facts.part_of(fault.focus).file,
        line=line,
        element=facts.element(fault.focus),
        id=facts.text(owner, RAIL + "id") if owner else None,
        focus=fault.focus.value,
        path=fault.path,
        value=None if fault.value is None else fault.value.value,
        _fault=fault,
    )
