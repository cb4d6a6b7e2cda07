"""The function `upgrade`, which moves railML 2, 3.1 or 3.2 to a newer version."""

import io
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from railml_rdf.errors import InputError
from railml_rdf.reading.sources import (
    Input,
    InputCopy,
    Source,
    SourceKind,
    as_list,
    copied,
    name_of,
    open_inputs,
)
from railml_rdf.runtime import progress, scratch
from railml_rdf.runtime.choices import check_choice
from railml_rdf.runtime.garbage import collected_rarely, not_collected
from railml_rdf.runtime.notices import Notices, counted, log, printable, tallies
from railml_rdf.upgrading.railml2.job import UpgradeJob
from railml_rdf.upgrading.railml2.sides import TOE, TRACK
from railml_rdf.upgrading.railml2.source import NotRailML2Error, OldReader
from railml_rdf.upgrading.railml3.account import Lines
from railml_rdf.upgrading.railml3.steps import TARGETS, SteppedDocument, step_to
from railml_rdf.writing.output import Output, check_output, write_railml

_READINGS = {TOE: "from each switch's toe", TRACK: "towards the track's end"}
_FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Upgrade:
    """What `upgrade` did, from `version` to `to`. `text` is the result if no output was given.

    For railML 2, `course` is "toe" or "track", and `course_reason` says why. `faults` each start
    with their file and line. `not_carried` has the count and the first line of each element and
    attribute that the result lacks, by names such as `timetable` and `geoMapping/@pos`. `mileage`
    says why the result has several positioning systems for the absPos, and is None if it has not.

    For the steps within railML 3, `changed` counts what has a new name or place. `filled_in`,
    `left_out` and `not_examined` have all lines of the old file at which each thing happened.
    """

    file: str
    version: str
    net_elements: int
    relations: int
    course: str
    course_reason: str
    faults: tuple[str, ...]
    not_carried: dict[str, tuple[int, int]]
    text: str | None = field(repr=False)
    mileage: str | None = None
    to: str = "3.2"
    changed: dict[str, int] = field(default_factory=dict)
    filled_in: dict[str, tuple[int, ...]] = field(default_factory=dict)
    left_out: dict[str, tuple[int, ...]] = field(default_factory=dict)
    not_examined: dict[str, tuple[int, ...]] = field(default_factory=dict)

    def __str__(self) -> str:
        if self.version == self.to:
            return f"{self.file}: this is railML {self.to} already, so nothing was changed"
        elements = counted(self.net_elements, "net element")
        written = f"{elements} and {counted(self.relations, 'relation')}"
        lines = [f"{self.file}: railML {self.version} is now railML {self.to}, with {written}"]
        if self.course:
            lines += self._of_railml_2()
        if self.changed:
            lines.append(tallies({"Changed": self.changed}).lstrip())
        lines += _listed("Filled in, since the file does not tell:", self.filled_in)
        lines += _listed("Left out:", self.left_out)
        if self.not_examined:
            lines.append("Carried as it is, and not examined:")
            lines += _counted({k: (len(own), own[0]) for k, own in self.not_examined.items()})
        if not self.not_carried and not self.left_out:
            lines.append("Everything was carried.")
        return "\n".join(lines)

    def _of_railml_2(self) -> Iterator[str]:
        yield f"Left and right (course) are read {_READINGS[self.course]}: {self.course_reason}."
        yield from filter(None, [self.mileage])
        if self.faults:
            yield "Faults:"
            yield from (f"  {fault}" for fault in self.faults[:_FAULTS_SHOWN])
            if more := len(self.faults[_FAULTS_SHOWN:]):
                yield f"  and {more:,} more"
        if self.not_carried:
            yield "Not carried:"
            yield from _counted(self.not_carried)


def _counted(counts: dict[str, tuple[int, int]]) -> Iterator[str]:
    for name, (count, line) in counts.items():
        yield f"  {printable(name)}: {count:,}, first on line {line}"


def _listed(heading: str, entries: dict[str, tuple[int, ...]]) -> Iterator[str]:
    yield from [heading] * bool(entries)
    for words, lines in entries.items():
        yield f"  {printable(words)}"
        places = ", ".join(map(str, dict.fromkeys(lines)))
        text = f"{len(lines):,}, on line{'s' * (lines[0] != lines[-1])} {places}"
        yield textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="    ")


def upgrade(
    source: Source,
    output: Output | None = None,
    *,
    to: str | None = None,
    course: str | None = None,
) -> Upgrade:
    """Moves railML 2, 3.1 or 3.2 to the version `to`. Without that, it takes only railML 2.

    Of railML 2.0 to 2.5, only the infrastructure is carried. A faulty file is upgraded too.
    `course` says how railML 2 means left and right: as seen from each switch's "toe", or looking
    along the "track". By default, that is found out from the file.
    """
    if course is not None:
        check_choice("--course", course, (TOE, TRACK))
    if to is not None:
        check_choice("--to", to := str(to), TARGETS)
    check_output(output, [source], command="upgrade")
    memory = io.BytesIO()
    with scratch.folder() as folder:
        old = _copied(source, folder / "old")
        try:
            with collected_rarely():
                result, chunks, lines = _from_railml_2(old, course)
        except NotRailML2Error:
            if not to:
                raise
            if course:
                log.warning("warning: --course is only for railML 2, and is passed over")
            result, lines = Upgrade(old.name, "", 0, 0, "", "", (), {}, None), None
            chunks = old.opened("reading").chunks
        if to and (lines is None or to != result.to):
            with not_collected():
                stepped = step_to(
                    Input(old.name, old.stem, chunks, old.is_utf8 or lines is not None), to, lines
                )
            result, chunks = _with_steps(result, stepped, to), stepped.chunks
        write_railml(memory if output is None else output, chunks, "upgrade")
    return replace(result, text=memory.getvalue().decode() if output is None else None)


def _copied(source: Source, path: Path) -> InputCopy:
    """Copies the file, since its root decides how it is read."""
    found: list[InputCopy] = []
    for document in open_inputs(as_list(source)[0]):
        if document.kind != SourceKind.FILE:
            cause = "a graph is railML 3 already; give a railML file, as `export railml` writes it"
            raise InputError(document.name, None, cause)
        if found:
            raise InputError(name_of(source), None, "it holds several files; upgrade one at a time")
        found.append(copied(document, path))
    return found[0]


def _from_railml_2(
    copy: InputCopy, course: str | None
) -> tuple[Upgrade, Iterator[bytes], dict[str, int] | None]:
    """Returns the summary, the railML 3.2, and for each of its ids the line of its source."""
    file, notices = copy.name, Notices(copy.name)
    old = OldReader(copy.opened("reading"), notices).read()
    notices.warn()
    root = old.root
    is_bare = root.name.lower() == "infrastructure"
    if not (infrastructure := root if is_bare else root.first("infrastructure")):
        cause = "there is no <infrastructure>, and only that is upgraded"
        raise InputError(file, root.line, cause)
    if newer := infrastructure.first("topology"):
        cause = (
            "this is railML 3 already, since it has a <topology>; its root must say which version"
        )
        raise InputError(file, newer.line, cause)
    progress.report("upgrading")
    job = UpgradeJob(old, infrastructure, course)
    old.drop_what_is_left(job.target.ids)
    result = Upgrade(
        file=file,
        version=old.version,
        net_elements=sum(len(track.pieces) for track in job.tracks),
        relations=len(job.joints.relations),
        course=job.course,
        course_reason=job.reason,
        faults=tuple(f"{file}:{line}: {cause}" for line, cause in sorted(set(job.target.faults))),
        not_carried=dict(sorted(old.dropped.items(), key=_data_first)),
        text=None,
        mileage=job.mileage,
    )
    lines = {piece.id: track.node.line for track in job.tracks for piece in track.pieces}
    return result, job.target.chunks(job.id), lines | job.target.lines()


def _with_steps(result: Upgrade, stepped: SteppedDocument, to: str) -> Upgrade:
    def by_line(entries: Lines) -> dict[str, tuple[int, ...]]:
        ordered = {words: tuple(sorted(lines)) for words, lines in entries.items()}
        return dict(sorted(ordered.items(), key=lambda entry: entry[1][0]))

    account = stepped.account
    return replace(
        result,
        version=result.version or stepped.version,
        to=to,
        net_elements=stepped.net_elements,
        relations=stepped.relations,
        changed=dict(account.changed),
        filled_in=by_line(account.filled_in),
        left_out=by_line(account.left_out),
        not_examined=by_line(account.not_examined),
    )


def _data_first(entry: tuple[str, tuple[int, int]]) -> tuple[bool, int, str]:
    """Sorts what was not carried by its line, but ids last, since they matter least."""
    name, (_, line) = entry
    return name.endswith("/@id"), line, name
