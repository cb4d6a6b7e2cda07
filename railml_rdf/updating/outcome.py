"""Holds the result of an update against its input: what has changed, and what is newly wrong."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import replace

from railml_rdf.changes.comparing import RevisionComparison
from railml_rdf.changes.inputs import opened
from railml_rdf.changes.model import Diff
from railml_rdf.lifting.iris import id_segment
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.namespaces import LIFT
from railml_rdf.reading.sources import InputCopy
from railml_rdf.reports import render
from railml_rdf.restoring.ledger import ID
from railml_rdf.updating.job import Edit, UpdateJob
from railml_rdf.validation.findings.faults import is_from_own
from railml_rdf.validation.findings.finding import Finding, with_echoes
from railml_rdf.validation.gate.baseline import Baseline
from railml_rdf.validation.gate.checker import Checker
from railml_rdf.validation.gate.report import Report
from railml_rdf.validation.rules.shipped import Trait, rules_with

# The files before or after the edit, and how they are read.
Side = tuple[list[InputCopy], LiftOptions]
# Makes another edit of the input, if it can.
Redo = Callable[[Edit], Side | None]


def new_findings(
    checker: Checker, old: Side, new: Side, job: UpdateJob, redo: Redo, *, is_rdf: bool
) -> Report:
    """Validates the result, with the input's findings as its baseline."""
    report = whole = _checked(checker, job, new)
    for known in _baselines(checker, old, job, redo, is_rdf) if whole.findings else ():
        found = _beyond(whole, known, is_renamed=job.only_renames)
        report = min(found, report, key=lambda each: (not each.conforms, len(each.findings)))
        if not report.findings:
            break
    return report


def _baselines(
    checker: Checker, old: Side, job: UpdateJob, redo: Redo, is_rdf: bool
) -> Iterator[Report]:
    """Yields the faults of the input: as it is, and then in forms that are more like the result."""

    def followed(side: Side) -> Report:
        report = _checked(checker, job, side)
        return replace(report, findings=tuple(_followed(each, job) for each in report.findings))

    yield (known := followed(old))
    # Some faults of RDF show only once it has been written.
    if is_rdf and (unedited := redo(lambda *_: None)):
        yield (known := followed(unedited))
    # Where several elements share a fault, as at a joint, their ids decide which has the finding.
    if job.given_ids and not job.only_renames and (renamed := redo(job.rename)):
        moved = _checked(checker, job, renamed)
        brought = set(map(id, _beyond(moved, known, is_renamed=True).findings))
        yield replace(moved, findings=_without(moved.findings, brought))


def _checked(checker: Checker, job: UpdateJob, side: Side) -> Report:
    with checker.checked([*side[0], *job.context.copies], side[1]) as (report, _):
        return report


def _beyond(report: Report, known: Report, *, is_renamed: bool) -> Report:
    """Returns the findings that are not known. `is_renamed` says that nothing but ids differs."""
    found = Baseline(render(known, "json").encode()).compare(report.findings, report.files).new
    grown = _by_shape(report) - _by_shape(known)
    kept = (f for f in found if f._fault.result.shape in grown or not _may_move(f, is_renamed))
    return replace(report, findings=tuple(kept))


def _without(findings: Iterable[Finding], identities: set[int]) -> tuple[Finding, ...]:
    kept = (finding for finding in findings if id(finding) not in identities)
    return tuple(replace(each, echoes=_without(each.echoes, identities)) for each in kept)


def _followed(finding: Finding, job: UpdateJob) -> Finding:
    """Returns a finding of the input with the ids and IRIs that the edit has given its elements."""
    base = job.options.base or ""

    def new_id_and_iri(iri: str) -> tuple[str | None, str]:
        step, slash, rest = iri.removeprefix(base).partition("/")
        own = job.renamed.get(base + step) if iri.startswith(base) else None
        return own, base + id_segment(own) + slash + rest if own else iri

    own, focus = new_id_and_iri(finding.focus)
    value = finding.value and new_id_and_iri(finding.value)[1]
    if own and finding.path == ID and value == finding.id:
        value = own
    echoes = tuple(_followed(echo, job) for echo in finding.echoes)
    return replace(finding, id=own or finding.id, focus=focus, value=value, echoes=echoes)


def _may_move(finding: Finding, is_renamed: bool) -> bool:
    """Says whether an old fault may now be reported here, so that only a rule's count tells."""
    result = finding._fault.result
    is_on_ids = finding.path in (ID, LIFT + "duplicateOf") or is_from_own(result)
    return result.shape in rules_with(Trait.ONCE_FOR_ALL) or (is_renamed and not is_on_ids)


def _by_shape(report: Report) -> Counter[str]:
    every = (each for finding in report.findings for each in with_echoes(finding))
    return Counter(each._fault.result.shape for each in every)


def in_files(
    report: Report, written: Mapping[str, str], otherwise: str, kept: Container[str]
) -> Report:
    """Gives each finding the name that its file was written under, or else another and no line.

    Those in the `kept` files stay as they are.
    """
    findings = (
        replace(each, file=written.get(each.file, each.file))
        if each.file in written or each.file in kept
        else replace(each, file=otherwise, line=None)
        for each in report.findings
    )
    return replace(report, findings=tuple(findings), files=tuple(written.values()) or (otherwise,))


def changes(old: Side, new: Side, written: Mapping[str, str]) -> Diff:
    with opened(*old, with_model=False) as before, opened(*new, with_model=False) as after:
        found = (each.change for each in RevisionComparison(before, after).changes())
        named = (replace(each, new_file=written.get(each.new_file or "")) for each in found)
        return Diff(tuple(named), before.name, ", ".join(written.values()))
