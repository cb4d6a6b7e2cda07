"""The findings of an earlier JSON report, which no longer fail the gate."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from railml_rdf.errors import InputError
from railml_rdf.reading.sources import Source, name_of, open_inputs
from railml_rdf.runtime.notices import counted, log
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.identity import Key, key_of

HOW_TO_WRITE = "`validate --no-baseline -o KNOWN.json` writes one"


class _Entry(NamedTuple):
    """The fields that the JSON report has had in every release."""

    rule: str
    focus: str
    element: str | None
    id: str | None
    path: str | None
    value: str | None
    severity: str | None
    message: str | None
    file: str | None
    line: int | None


_REQUIRED = {"rule": str, "focus": str} | dict.fromkeys(
    ("element", "id", "path", "value"), str | None
)
# If a key occurs more often than it did, these pick the old ones, so that the new one is shown.
_LIKENESSES: tuple[Callable[[Finding | _Entry], Hashable], ...] = (
    lambda f: (f.severity, f.message, f.file, f.line),
    lambda f: (f.severity, f.message, f.file),
    lambda f: (f.severity, f.message),
    lambda f: None,
)


class Comparison(NamedTuple):
    new: list[Finding]
    known: list[Key]
    gone: list[Key]


class Baseline:
    def __init__(self, source: Source) -> None:
        self._entries = [(key_of(entry), entry) for entry in _read(source)]

    def compare(self, findings: Sequence[Finding]) -> Comparison:
        """Each entry excuses one finding."""
        new = [(key_of(finding), finding) for finding in findings]
        left, known = self._entries, []
        for likeness in _LIKENESSES:
            waiting = defaultdict(list)
            for key, entry in left:
                waiting[key, likeness(entry)].append((key, entry))
            unmatched = []
            for key, finding in new:
                if alike := waiting.get((key, likeness(finding))):
                    known.append(alike.pop()[0])
                else:
                    unmatched.append((key, finding))
            new, left = unmatched, [each for alike in waiting.values() for each in alike]
        return Comparison([finding for _, finding in new], known, [key for key, _ in left])


def _read(source: Source) -> list[_Entry]:
    name = name_of(source)

    def refusal(cause: str, line: int | None = None) -> InputError:
        return InputError(name, line, f"this is no JSON report, since {cause}; {HOW_TO_WRITE}")

    try:
        text = b"".join(chunk for each in open_inputs(source) for chunk in each.chunks)
    except InputError as error:
        if isinstance(error.__cause__, FileNotFoundError):
            raise InputError(name, None, f"there is no such baseline; {HOW_TO_WRITE}") from error
        raise
    if not text.strip():
        raise refusal("it is empty")
    try:
        report = json.loads(text)
    except json.JSONDecodeError as error:
        is_cut = error.pos == len(error.doc) or error.msg.startswith("Unterminated")
        fault = error.msg.removesuffix(" at").removesuffix(" starting")
        cause = "it is cut short" if is_cut else f"it is not JSON ({fault})"
        raise refusal(cause, error.lineno) from error
    except (ValueError, RecursionError) as error:
        raise refusal("it is not JSON") from error
    if not isinstance(report, dict) or not isinstance(report.get("findings"), list):
        raise refusal('it has no list of "findings"')
    for number, finding in enumerate(report["findings"], 1):
        for field, kind in _REQUIRED.items():
            if not isinstance(finding, dict) or not isinstance(finding.get(field, ...), kind):
                raise refusal(f'finding {number} has no text as its "{field}"')
    if isinstance(lacking := report.get("known"), int) and lacking:
        log.warning(
            "warning: %s was itself written with a baseline, and lacks %s; %s that is whole",
            name,
            counted(lacking, "known finding"),
            HOW_TO_WRITE,
        )
    return [_entry(finding) for finding in report["findings"]]


def _entry(finding: dict[str, Any]) -> _Entry:
    values = map(finding.get, _Entry._fields)
    return _Entry._make(value if isinstance(value, str | int) else None for value in values)
