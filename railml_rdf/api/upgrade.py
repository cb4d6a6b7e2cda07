"""The function `upgrade`, which turns a railML 2 file into railML 3.2."""

import io
from dataclasses import dataclass, field

from railml_rdf.errors import InputError
from railml_rdf.reading.sources import Source, SourceKind, as_list, name_of, open_inputs
from railml_rdf.runtime import progress
from railml_rdf.runtime.choices import check_choice
from railml_rdf.runtime.garbage import collected_rarely
from railml_rdf.runtime.notices import Notices, counted, printable
from railml_rdf.upgrading.railml2.job import UpgradeJob
from railml_rdf.upgrading.railml2.sides import TOE, TRACK
from railml_rdf.upgrading.railml2.source import OldDocument, OldReader
from railml_rdf.writing.output import Output, check_output, write_railml

_READINGS = {TOE: "from each switch's toe", TRACK: "towards the track's end"}
_FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Upgrade:
    """What `upgrade` did. `text` is the railML 3.2 if no output was given, and otherwise None.

    `course` is "toe" or "track", and `course_reason` says why. `faults` each start with their file
    and line. `not_carried` has the count and the first line of each element and attribute that the
    result lacks, by names such as `timetable` and `signal/@sight`. `mileage` says why the
    result has several positioning systems for the absPos, and is None if it has not.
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

    def __str__(self) -> str:
        elements = counted(self.net_elements, "net element")
        written = f"{elements} and {counted(self.relations, 'relation')}"
        lines = [
            f"{self.file}: railML {self.version} is now railML 3.2, with {written}",
            f"Left and right (course) are read {_READINGS[self.course]}: {self.course_reason}.",
            *filter(None, [self.mileage]),
        ]
        if self.faults:
            lines += ["Faults:", *(f"  {fault}" for fault in self.faults[:_FAULTS_SHOWN])]
            if more := len(self.faults[_FAULTS_SHOWN:]):
                lines.append(f"  and {more:,} more")
        lines.append("Not carried:" if self.not_carried else "Everything was carried.")
        for name, (count, line) in self.not_carried.items():
            lines.append(f"  {printable(name)}: {count:,}, first on line {line}")
        return "\n".join(lines)


def upgrade(source: Source, output: Output | None = None, *, course: str | None = None) -> Upgrade:
    """Turns the infrastructure of a railML 2.0 to 2.5 file into railML 3.2.

    A faulty file is upgraded too, and the result lists its faults. `course` says how the file means
    left and right: as seen from each switch's "toe", or looking along the "track". By default, that
    is found out from the file.
    """
    if course is not None:
        check_choice("--course", course, (TOE, TRACK))
    check_output(output, [source], command="upgrade")
    memory = io.BytesIO()
    with collected_rarely():
        file, old = _read(source)
        root = old.root
        is_bare = root.name.lower() == "infrastructure"
        if not (infrastructure := root if is_bare else root.first("infrastructure")):
            cause = "there is no <infrastructure>, and only that is upgraded"
            raise InputError(file, root.line, cause)
        if newer := infrastructure.first("topology"):
            cause = "this is railML 3 already, since it has a <topology>"
            raise InputError(file, newer.line, cause)
        progress.report("upgrading")
        job = UpgradeJob(old, infrastructure, course)
        old.drop_what_is_left(job.target.ids)
        write_railml(memory if output is None else output, job.target.chunks(job.id), "upgrade")
    return Upgrade(
        file=file,
        version=old.version,
        net_elements=sum(len(track.pieces) for track in job.tracks),
        relations=len(job.joints.relations),
        course=job.course,
        course_reason=job.reason,
        faults=tuple(f"{file}:{line}: {cause}" for line, cause in sorted(set(job.target.faults))),
        not_carried=dict(sorted(old.dropped.items(), key=_data_first)),
        text=memory.getvalue().decode() if output is None else None,
        mileage=job.mileage,
    )


def _data_first(entry: tuple[str, tuple[int, int]]) -> tuple[bool, int, str]:
    """Sorts what was not carried by its line, but ids last, since they matter least."""
    name, (_, line) = entry
    return name.endswith("/@id"), line, name


def _read(source: Source) -> tuple[str, OldDocument]:
    found: list[tuple[str, OldDocument]] = []
    for document in open_inputs(as_list(source)[0]):
        if document.kind != SourceKind.FILE:
            raise InputError(document.name, None, "a graph is railML 3 already; give railML 2")
        if found:
            raise InputError(name_of(source), None, "it holds several files; upgrade one at a time")
        notices = Notices(document.name)
        found.append((document.name, OldReader(document, notices).read()))
        notices.warn()
    return found[0]
