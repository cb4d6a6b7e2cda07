"""The outcome of a validation."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from railml_rdf.errors import RailMLError
from railml_rdf.runtime.choices import LEVELS
from railml_rdf.runtime.notices import counted, printable
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.identity import FindingKey


@dataclass(frozen=True)
class Report:
    """The findings in file order. A report is true when the data conforms."""

    findings: tuple[Finding, ...]
    fail_on: str
    files: tuple[str, ...]
    # Each railML version that was read, with the version whose shapes checked it.
    versions: Mapping[str, str]
    elements: int
    # Elements of which only the id and the references were checked.
    unchecked: int
    _rules: Mapping[str, str] = field(repr=False, compare=False)
    # What was not checked, each as a phrase that can follow "not checked: ".
    notes: tuple[str, ...] = ()
    # Of the baseline's findings, those that are still there and those that are gone. None without.
    known: int | None = None
    fixed: int | None = None
    # The inputs that the baseline does not name, if they took the entries of other files.
    not_in_baseline: tuple[str, ...] = field(default=(), kw_only=True)
    _known_keys: tuple[FindingKey, ...] = field(default=(), repr=False, compare=False)

    @property
    def conforms(self) -> bool:
        """Whether no finding reaches `fail_on`."""
        return not any(map(self._fails, self.findings))

    @property
    def counts(self) -> dict[str, int]:
        """The number of findings of each severity."""
        found = Counter(finding.severity for finding in self.findings)
        return {level: found[level] for level in LEVELS}

    def __bool__(self) -> bool:
        return self.conforms

    def __str__(self) -> str:
        counts = self.counts
        found = [counted(counts[level], level) for level in LEVELS[: 3 if counts["info"] else 2]]
        old = ""
        if self.known is not None:
            old = f"; baseline: {self.known:,} known, {self.fixed:,} fixed"
        old += f" ({self._borrowing})" if self.not_in_baseline else ""
        versions = ", ".join(
            read if read == checked else f"{read} (checked as {checked})"
            for read, checked in self.versions.items()
        )
        return (
            f"{'passed' if self.conforms else 'failed'}: {', '.join(found)}{old}; "
            f"railML {versions}, "
            f"{counted(self.elements, 'element')}, {self.unchecked:,} of them checked only "
            "for ids and references"
        ) + "".join(f"; not checked: {note}" for note in self.notes)

    @property
    def _borrowing(self) -> str:
        first, *others = self.not_in_baseline
        files = printable(first) + (f" and {counted(len(others), 'other file')}" if others else "")
        return f"the baseline does not name {files}, so its entries for other files were tried"

    def _fails(self, finding: Finding) -> bool:
        return LEVELS.index(finding.severity) <= LEVELS.index(self.fail_on)


class ValidationError(RailMLError):
    """The data failed validation, so nothing was loaded or written. `report` says why."""

    def __init__(self, report: Report, undone: str = "loaded") -> None:
        super().__init__(report)
        self.report, self._undone = report, undone

    def __str__(self) -> str:
        return f"nothing was {self._undone}, because validation {self.report}"
