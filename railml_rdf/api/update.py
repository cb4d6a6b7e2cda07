"""The function `update`, which edits railML or its RDF with a SPARQL Update."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

from railml_rdf.changes.formats import as_text
from railml_rdf.changes.model import Diff
from railml_rdf.errors import InputError, RailMLError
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
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder
from railml_rdf.stores.downloads import reading, store_name
from railml_rdf.stores.records import NOT_VALIDATED, verdict
from railml_rdf.stores.sources import GraphNames, given_sources, graph_names
from railml_rdf.updating.derived import warn_of_undone
from railml_rdf.updating.job import NO_CONTEXT, Context, Edit, UpdateJob
from railml_rdf.updating.outcome import Side, changes, in_files, new_findings
from railml_rdf.updating.request import UpdateRequest
from railml_rdf.updating.stored import StoredInput, editing, put_back, refresh
from railml_rdf.validation.gate.checker import Checker
from railml_rdf.validation.gate.report import Report, ValidationError
from railml_rdf.writing.output import Output, check_output, open_output
from railml_rdf.xsd import as_paths, shapes_from

_ON_AN_ENDPOINT = (
    "an endpoint cannot be edited in one step; add `-o edited.nq`, and then run "
    "`load edited.nq --endpoint URL`. To refresh it without a request, write that file with "
    "`convert --endpoint URL -o edited.nq`"
)


@dataclass(frozen=True)
class Update:
    """What `update` did. `text` is the result if no output was given, and otherwise None.

    `report` has only the findings that the input lacked, and is None without validation.
    `comments` counts those of the input, which are lost. `added` and `left_out` are as in
    `RailMLExport`. `graphs` are those that have changed in a store.
    """

    diff: Diff
    report: Report | None
    comments: int
    added: dict[str, int]
    left_out: dict[str, int]
    text: str | None = field(repr=False)
    _has_stated_edits: bool = field(repr=False, compare=False)
    graphs: tuple[str, ...] = ()
    _has_request: bool = field(default=True, repr=False, compare=False)

    def __str__(self) -> str:
        nothing = "no element" if self._has_stated_edits else "nothing"
        lines = (
            [str(finding) for finding in self.report.findings] if self.report is not None else []
        )
        if self._has_request:
            lines.append(
                as_text(self.diff).rstrip() if self.diff else f"the request changed {nothing}"
            )
        elif not self.graphs:
            lines.append("the derived triples are up to date")
        done = "changed" if self._has_stated_edits else "worked out the derived triples again in"
        lines += [f"{done} <{graph}>" for graph in self.graphs]
        lines += [f"lost {counted(self.comments, 'comment')}"] if self.comments else []
        return "\n".join(lines) + tallies({"Added": self.added, "Left out": self.left_out})


def update(
    request: str | os.PathLike[str] | None = None,
    source: Source | None = None,
    output: Output | None = None,
    *,
    format: str | None = None,
    validate: bool = True,
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    timeout: float = DEFAULT_TIMEOUT,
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

    A `store` is edited in place, unless an output or a format is given. Without a request, only its
    derived triples are worked out again.
    """
    graphs = graph_names(graph)
    inputs = given_sources(source, store, endpoint, graphs, timeout)
    place = "" if source is not None else store_name(store, endpoint)
    is_in_place = source is None and output is None and format is None
    if endpoint is not None and (is_in_place or request is None):
        raise RailMLError(f"{place}: {_ON_AN_ENDPOINT}")
    if request is None and not is_in_place:
        raise RailMLError("give a REQUEST; only a --store can be refreshed without one")
    if request is None:
        with editing(place) as copy:
            changed = tuple(refresh(copy, place, graphs))
        return Update(Diff((), place, place), None, 0, {}, {}, None, False, changed, False)
    parsed, xsd = UpdateRequest(request), as_paths(xsd or ())
    if source is None and parsed.tells_graphs_apart:
        cause = "a request edits elements, and names no graph; choose the graph with --graph"
        raise InputError(parsed.name, None, cause)
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    asked = choose_format(format, output, UPDATE_EXTENSIONS)
    checker = None
    if validate:
        schema = shapes_from(xsd) if xsd else None
        checker = Checker(
            shapes=shapes, schema=schema, ignore=ignore, fail_on=fail_on, engine=engine
        )
    with scratch.folder() as folder, collected_rarely():
        editor = _Editor(parsed, options, xsd, checker, folder)
        if is_in_place:
            outcome = verdict("no new errors", None, bool(ignore)) if checker else NOT_VALIDATED
            return editor.in_store(place, graphs, outcome)
        if source is None:
            with reading(store, endpoint, timeout) as held:
                stored = StoredInput(held, place, graphs, folder)
            old, context = stored.copies, stored.context
        else:
            paths = (folder / f"input-{number}" for number in count())
            opened = (each for one in inputs for each in open_inputs(one))
            old, context = [copied(each, next(paths)) for each in opened], NO_CONTEXT
        protected = [*inputs, request, *(checker.inputs if checker else xsd)]
        return editor.to_output(old, context, name_of(inputs[0]), output, asked, protected)


@dataclass
class _Editor:
    """Applies one request, and holds the result against its input."""

    request: UpdateRequest
    options: LiftOptions
    xsd: Paths
    checker: Checker | None
    folder: Path

    def to_output(
        self,
        old: list[InputCopy],
        context: Context,
        name: str,
        output: Output | None,
        format: str | None,
        protected: list[object],
    ) -> Update:
        chosen = format or ("turtle" if _is_rdf(old) else "railml")
        if as_rdf := chosen != "railml":
            check_output(output, protected)
        files = RailMLFiles(None if as_rdf else output, protected, "update", self.folder)
        job = self._run(old, context, files, chosen)
        path = os.fspath(output) if isinstance(output, str | os.PathLike) else "-"
        shown = {
            copy.name: "<output>" if own == "-" else own
            for copy, own in zip(job.result, [path] if as_rdf else files.names, strict=True)
        }
        report = self._new_findings(old, job, files, chosen)
        if report is not None and not report.conforms:
            raise ValidationError(in_files(report, {}, name, context.graphs), "written")
        result = self._result(old, job, report, shown)
        text = _deliver(job.result[0], output) if as_rdf else files.deliver()
        if report is not None:
            report = in_files(report, {} if as_rdf else shown, result.diff.new, context.graphs)
        return replace(result, report=report, text=text)

    def in_store(self, folder: str, graphs: list[str], outcome: str) -> Update:
        with editing(folder) as store:
            stored = StoredInput(store, folder, graphs, self.folder)
            files = RailMLFiles(None, [], "update", self.folder)
            job = self._run(stored.copies, stored.context, files, "nq")
            report = self._new_findings(stored.copies, job, files, "nq")
            if report is not None and not report.conforms:
                raise ValidationError(report, "written")
            result = self._result(stored.copies, job, report, {g: g for g in stored.paths})
            if not job.has_stated_edits:
                return replace(result, graphs=tuple(refresh(store, folder, graphs)))
            changed = put_back(store, stored, job.result, self.request, outcome)
            return replace(result, graphs=tuple(changed))

    def _run(
        self, old: list[InputCopy], context: Context, files: RailMLFiles, format: str
    ) -> UpdateJob:
        job = UpdateJob(files, self.options, format, context)
        job.run(self.request.apply, old, self.xsd)
        warn_of_undone(
            old[0].name, job.derived_edits, [*files.copies, *context.copies], job.options
        )
        return job

    def _new_findings(
        self, old: list[InputCopy], job: UpdateJob, files: RailMLFiles, format: str
    ) -> Report | None:
        if self.checker is None:
            return None
        # XML is held against XML, since some faults show only there.
        is_rdf = _is_rdf(old)
        judged = (job.result if is_rdf else files.copies), job.options

        def redo(edit: Edit) -> Side | None:
            """Returns the input after another edit, unless XML cannot hold that."""
            others = RailMLFiles(None, [], "update", Path(mkdtemp(dir=self.folder)))
            again = UpdateJob(others, self.options, format if is_rdf else "railml", job.context)
            try:
                again.run(edit, old, self.xsd)
            except InputError:
                return None
            return again.result, again.options

        with quiet():
            return new_findings(self.checker, (old, self.options), judged, job, redo, is_rdf=is_rdf)

    def _result(
        self, old: list[InputCopy], job: UpdateJob, report: Report | None, shown: dict[str, str]
    ) -> Update:
        release(job.triples)
        with quiet():
            diff = changes((old, self.options), (job.result, job.options), shown)
        counts = job.comments, by_name(job.added), by_name(job.left_out)
        return Update(diff, report, *counts, None, job.has_stated_edits)


def _is_rdf(copies: list[InputCopy]) -> bool:
    return bool(sniff(copies[0].opened())[1])


def _deliver(rdf: InputCopy, output: Output | None) -> str | None:
    if output is None:
        return rdf.path.read_bytes().decode()
    with open_output(output) as write:
        for chunk in scratch.chunks(rdf.path):
            write(chunk)
    return None
