"""Reads a baseline: an earlier JSON report, whose findings no longer fail the gate."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from railml_rdf.errors import InputError
from railml_rdf.reading.sources import Source, name_of, open_inputs, stem_of
from railml_rdf.runtime.notices import counted, log
from railml_rdf.validation.findings.finding import Finding, with_echoes
from railml_rdf.validation.gate.identity import Entry, FindingKey, base_of, key_of

HOW_TO_WRITE = "`validate --no-baseline -o KNOWN.json` writes one"


_MAY_BE_NULL = ("element", "id", "path", "value")
_REQUIRED = {"rule": str, "focus": str} | dict.fromkeys(_MAY_BE_NULL, str | None)
# If a key occurs more often than it did, these pick the old ones, so that the new one is shown.
_LIKENESSES: tuple[Callable[[Finding | Entry], Hashable], ...] = (
    lambda f: (f.severity, f.message, f.file, f.line),
    lambda f: (f.severity, f.message, f.file),
    lambda f: (f.severity, f.message),
    lambda f: None,
)


class Gone(NamedTuple):
    """An entry that no finding matches, with the inputs that could have had it."""

    key: FindingKey
    files: tuple[str, ...]
    # Whether the entry is of that very file, and did not only pass to one that took its place.
    is_own: bool
    was_in_xml: bool


class BaselineMatch(NamedTuple):
    new: list[Finding]
    known: list[FindingKey]
    gone: list[Gone]
    # The inputs that took the entries of other files, and whether any such file is left out.
    unnamed: tuple[str, ...]
    lacks_files: bool


class Baseline:
    def __init__(self, source: Source) -> None:
        self._entries, files = _read(source)
        # Reports have named their files for as long as they have listed echoes.
        self._has_echoes = files is not None
        self._files = {*(files or ()), *(e.file for e in self._entries if isinstance(e.file, str))}

    def compare(self, findings: Sequence[Finding], files: Sequence[str]) -> BaselineMatch:
        """Matches findings with the entries. Each entry excuses one finding, in its own file."""
        own = _paired(files, self._files)
        inputs = {named: (file,) for file, named in own.items()}
        unnamed = tuple(file for file in files if file not in own)
        every = [each for finding in findings for each in with_echoes(finding)]
        # Under None, the files that are not given meet those that the baseline does not name.
        left = [((e.file if e.file in inputs else None, key_of(e)), e) for e in self._entries]
        has_strays = any(file is None for (file, _), _ in left)
        unmatched = [((own.get(finding.file), key_of(finding)), finding) for finding in every]
        matched: dict[int, Entry] = {}
        for likeness in _LIKENESSES:
            left, unmatched = _match(left, unmatched, likeness, matched)
        # Where a query selects no ?value, pySHACL gave none in earlier releases.
        bare = [
            ((file, key._replace(value=None)), f)
            for (file, key), f in unmatched
            if f._fault.result.query
        ]
        left, _ = _match(left, bare, lambda _: None, matched)
        if not self._has_echoes:
            firsts = [
                ((file, _key_of_first(key, f)), f) for (file, key), f in unmatched if not f.line
            ]
            left, _ = _match(left, firsts, lambda f: f.line, matched)

        def new_in(finding: Finding) -> Iterator[Finding]:
            if not self._has_echoes:
                # In RDF, earlier releases may have taken another finding of the rule as the cause.
                own = [finding] if finding.line else with_echoes(finding)
                alike = (each for each in own if each.rule == finding.rule)
                yield from () if any(id(each) in matched for each in alike) else [finding]
            elif id(finding) in matched:
                yield from (new for echo in finding.echoes for new in new_in(echo))
            else:
                yield finding

        heads = set(map(id, findings))
        known = (
            f for f in every if (e := matched.get(id(f))) and (id(f) in heads or not e.is_echo)
        )
        return BaselineMatch(
            new=[new for finding in findings for new in new_in(finding)],
            known=list(map(key_of, known)),
            gone=[
                Gone(key, inputs.get(file or "", unnamed), e.file == file, e.line is not None)
                for (file, key), e in left
                if not e.is_echo
            ],
            unnamed=unnamed if has_strays else (),
            lacks_files=len(self._files) > len(files),
        )


_Entries = list[tuple[tuple[str | None, FindingKey], Entry]]
_Findings = list[tuple[tuple[str | None, FindingKey], Finding]]


def _match(
    entries: _Entries,
    findings: _Findings,
    likeness: Callable[[Finding | Entry], Hashable],
    matched: dict[int, Entry],
) -> tuple[_Entries, _Findings]:
    """Adds to `matched`, by each finding's identity, and returns what is left of both lists."""
    waiting = defaultdict(list)
    for key, entry in entries:
        waiting[key, likeness(entry)].append((key, entry))
    unmatched = []
    for key, finding in findings:
        if alike := waiting.get((key, likeness(finding))):
            matched[id(finding)] = alike.pop()[1]
        else:
            unmatched.append((key, finding))
    return [each for alike in waiting.values() for each in alike], unmatched


def _paired(given: Iterable[str], named: Iterable[str]) -> dict[str, str]:
    """Matches inputs with a baseline's files: by path, or name, or name without the extension.

    Of several files with one name, it is the one whose folders agree furthest. An input that fits
    two of them equally well is paired with neither.
    """
    named = set(named)
    pairs = {file: file for file in given if file in named}
    by_stem = defaultdict(list)
    for other in sorted(named - pairs.keys()):
        by_stem[stem_of(_steps(other)[0])].append(other)
    choices = []
    for file in sorted(set(given) - named):
        ranked = sorted((_path_likeness(file, other), other) for other in by_stem[stem_of(file)])
        if ranked and (len(ranked) == 1 or ranked[-2][0] < ranked[-1][0]):
            choices.append((*ranked[-1], file))
    best = {other: file for _, other, file in sorted(choices)}
    return pairs | {file: other for other, file in best.items()}


def _steps(path: str) -> list[str]:
    """Returns the file's name, then its folders from the inside out, also of a Windows path."""
    return [step for step in reversed(re.split(r"[/\\]", path)) if step != "."] or [path]


def _path_likeness(path: str, other: str) -> tuple[int, bool, bool]:
    (name, *folders), (other_name, *other_folders) = _steps(path), _steps(other)
    same = takewhile(lambda pair: pair[0] == pair[1], zip(folders, other_folders, strict=False))
    return len(list(same)), folders == other_folders, name == other_name


def _key_of_first(key: FindingKey, finding: Finding) -> FindingKey:
    """Returns the key for the first of two that share what must be unique."""
    # In RDF, earlier releases blamed the one with the later IRI.
    if (first := finding._fault.first) is None:
        return key
    base = base_of(finding.focus, finding.id, finding.element)
    return key._replace(id=first.value.removeprefix(base).partition("/")[0])


def _read(source: Source) -> tuple[list[Entry], list[str] | None]:
    """Returns the entries, and the files that the report covered if it names them."""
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
    entries = []
    for number, head in enumerate(report["findings"], 1):
        for finding in (pending := [head]):
            for field, kind in _REQUIRED.items():
                if not isinstance(finding, dict) or not isinstance(finding.get(field, ...), kind):
                    raise refusal(f'finding {number} has no text as its "{field}"')
            if not isinstance(echoes := finding.get("echoes", []), list):
                raise refusal(f'finding {number} has no list as its "echoes"')
            pending += echoes
            entries.append(_entry(finding | {"is_echo": finding is not head}))
    if isinstance(lacking := report.get("known"), int) and lacking:
        log.warning(
            "warning: %s was itself written with a baseline, and lacks %s; %s that is whole",
            name,
            counted(lacking, "known finding"),
            HOW_TO_WRITE,
        )
    files = report.get("files")
    return entries, list(map(str, files)) if isinstance(files, list) else None


def _entry(finding: dict[str, Any]) -> Entry:
    values = map(finding.get, Entry._fields)
    return Entry._make(value if isinstance(value, str | int) else None for value in values)
