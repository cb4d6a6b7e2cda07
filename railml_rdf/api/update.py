"""The function `update`, which edits railML or its RDF with a SPARQL Update."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

from railml_rdf.changes.formats import as_text
from railml_rdf.changes.model import Diff
from railml_rdf.errors import InputError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.formats import UPDATE_EXTENSIONS, choose_format
from railml_rdf.reading.rdf import sniff
from railml_rdf.reading.sources import (
    InputCopy,
    Paths,
    Source,
    Sources,
    copied,
    name_of,
    open_inputs,
)
from railml_rdf.restoring.files import RailMLFiles
from railml_rdf.runtime import scratch
from railml_rdf.runtime.garbage import collected_rarely, release
from railml_rdf.runtime.notices import by_name, counted, quiet, tallies
from railml_rdf.updating.derived import warn_of_undone
from railml_rdf.updating.job import Edit, UpdateJob
from railml_rdf.updating.outcome import Side, changes, in_files, new_findings
from railml_rdf.updating.request import UpdateRequest
from railml_rdf.validation.gate.checker import Checker
from railml_rdf.validation.gate.report import Report, ValidationError
from railml_rdf.writing.output import Output, check_output, open_output
from railml_rdf.xsd import as_paths, shapes_from


@dataclass(frozen=True)
class Update:
    """What `update` did. `text` is the result if no output was given, and otherwise None.

    `report` has only the findings that the input lacked, and is None without validation.
    `comments` counts those of the input, which are lost. `added` and `left_out` are as in
    `RailMLExport`.
    """

    diff: Diff
    report: Report | None
    comments: int
    added: dict[str, int]
    left_out: dict[str, int]
    text: str | None = field(repr=False)
    _has_stated_edits: bool = field(repr=False, compare=False)

    def __str__(self) -> str:
        nothing = "no element" if self._has_stated_edits else "nothing"
        lines = (
            [str(finding) for finding in self.report.findings] if self.report is not None else []
        )
        lines.append(as_text(self.diff).rstrip() if self.diff else f"the request changed {nothing}")
        lines += [f"lost {counted(self.comments, 'comment')}"] if self.comments else []
        return "\n".join(lines) + tallies({"Added": self.added, "Left out": self.left_out})


def update(
    request: str | os.PathLike[str],
    source: Source,
    output: Output | None = None,
    *,
    format: str | None = None,
    validate: bool = True,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
    shapes: Sources = (),
    xsd: Paths = (),
    ignore: str | Iterable[str] = (),
    fail_on: str = "error",
    engine: str = "auto",
) -> Update:
    """Applies a SPARQL 1.1 Update, given as its text or as a file, to railML or its RDF.

    The result is railML for railML and Turtle for RDF, unless `format` or the output's extension
    says otherwise. If it has a fault that the input had not, `ValidationError` is raised and
    nothing is written. The arguments from `shapes` on are those of `validate`.
    """
    parsed, xsd = UpdateRequest(request), as_paths(xsd or ())
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    asked = choose_format(format, output, UPDATE_EXTENSIONS)
    checker = None
    if validate:
        schema = shapes_from(xsd) if xsd else None
        checker = Checker(
            shapes=shapes, schema=schema, ignore=ignore, fail_on=fail_on, engine=engine
        )
    protected = [source, request, *(checker.inputs if checker else xsd)]
    with scratch.folder() as folder, collected_rarely():
        paths = (folder / f"input-{number}" for number in count())
        old = [copied(each, next(paths)) for each in open_inputs(source)]
        is_rdf = bool(sniff(old[0].opened())[1])
        chosen = asked or ("turtle" if is_rdf else "railml")
        if as_rdf := chosen != "railml":
            check_output(output, protected)
        files = RailMLFiles(None if as_rdf else output, protected, "update", folder)
        job = UpdateJob(files, options, chosen)
        job.run(parsed.apply, old, xsd)
        warn_of_undone(job.derived_edits, files.copies, job.options)
        before, new = (old, options), job.result
        name = os.fspath(output) if isinstance(output, str | os.PathLike) else "-"
        shown = {
            copy.name: "<output>" if own == "-" else own
            for copy, own in zip(new, [name] if as_rdf else files.names, strict=True)
        }
        with quiet():
            # XML is held against XML, since some faults show only there.
            judged = (new if is_rdf else files.copies), job.options
            redo = partial(_edited, before, chosen if is_rdf else "railml", xsd, folder)
            report = (
                new_findings(checker, before, judged, job, redo, is_rdf=is_rdf) if checker else None
            )
            if report is not None and not report.conforms:
                raise ValidationError(in_files(report, {}, name_of(source)), "written")
            release()
            diff = changes(before, (new, job.options), shown)
        text = _deliver(new[0], output) if as_rdf else files.deliver()
    return Update(
        diff=diff,
        report=None if report is None else in_files(report, {} if as_rdf else shown, diff.new),
        comments=job.comments,
        added=by_name(job.added),
        left_out=by_name(job.left_out),
        text=text,
        _has_stated_edits=job.has_stated_edits,
    )


def _edited(old: Side, format: str, xsd: Paths, folder: Path, edit: Edit) -> Side | None:
    """Returns the input after another edit, unless XML cannot hold that."""
    job = UpdateJob(RailMLFiles(None, [], "update", Path(mkdtemp(dir=folder))), old[1], format)
    try:
        job.run(edit, old[0], xsd)
    except InputError:
        return None
    return job.result, job.options


def _deliver(rdf: InputCopy, output: Output | None) -> str | None:
    if output is None:
        return rdf.path.read_bytes().decode()
    with open_output(output) as write:
        for chunk in scratch.chunks(rdf.path):
            write(chunk)
    return None
