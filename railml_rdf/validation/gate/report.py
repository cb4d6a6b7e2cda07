"""The outcome of a validation."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape

from railml_rdf.errors import RailMLError
from railml_rdf.runtime.choices import LEVELS
from railml_rdf.runtime.notices import counted, printable
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.identity import FindingKey

_COLUMNS = ("file", "line", "severity", "rule", "message")
_ROWS_IN_A_NOTEBOOK = 200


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
    # The first ids that a note is about, in words.
    _ids_by_note: Mapping[str, str] = field(
        default_factory=dict, repr=False, compare=False, kw_only=True
    )
    # What may explain many findings at once, in words.
    _notices: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)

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
        return "\n".join([self._summary, *self._remarks])

    @property
    def _remarks(self) -> list[str]:
        ids = {note: f": {text}" for note, text in self._ids_by_note.items()}
        unchecked = [f"not checked: {note}{ids.get(note, '')}" for note in self.notes]
        return unchecked + [f"note: {notice}" for notice in self._notices]

    @property
    def _summary(self) -> str:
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
        )

    def _repr_html_(self) -> str:
        """Returns the summary and the first findings as a table, which Jupyter shows."""

        def row(tag: str, cells: Iterable[object]) -> str:
            texts = (escape(printable("" if cell is None else str(cell))) for cell in cells)
            return "".join(f'<{tag} style="text-align: left">{text}</{tag}>' for text in texts)

        shown = self.findings[:_ROWS_IN_A_NOTEBOOK]
        rows = [row("td", (getattr(each, name) for name in _COLUMNS)) for each in shown]
        body = "".join(f"<tr>{cells}</tr>" for cells in rows)
        table = f"<table><thead><tr>{row('th', _COLUMNS)}</tr></thead><tbody>{body}</tbody></table>"
        if more := len(self.findings) - len(shown):
            table += f"<p>and {more:,} more; <code>railml_rdf.to_frame</code> gives all</p>"
        # Without these classes, text between two dollar signs would be set as a formula.
        summary = "".join(f"<p>{escape(line)}</p>" for line in str(self).split("\n"))
        return f'<div class="tex2jax_ignore mathjax_ignore">{summary}{table * bool(shown)}</div>'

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
