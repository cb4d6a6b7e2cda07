"""The function `update`, which edits railML or its RDF with a SPARQL Update."""

import os
from collections.abc import Iterable
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, field
from functools import partial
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
from railml_rdf.stores.records import NOT_VALIDATED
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
    in_place = store if output is None and format is None else None
    if endpoint is not None and (request is None or (output is None and format is None)):
        raise RailMLError(f"{place}: {_ON_AN_ENDPOINT}")
    if request is None:
        if in_place is None:
            raise RailMLError("give a REQUEST; only a --store can be refreshed without one")
        with editing(in_place) as copy:
            changed = tuple(refresh(copy, place, graphs))
        return Update(Diff((), place, place), None, 0, {}, {}, None, False, changed, False)
    parsed, xsd = UpdateRequest(request), as_paths(xsd or ())
    if place and parsed.tells_graphs_apart:
        cause = "leave out GRAPH, WITH and USING, and choose the graph with --graph"
        raise InputError(parsed.name, None, cause)
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    asked = choose_format(format, output, UPDATE_EXTENSIONS)
    checker = None
    if validate:
        schema = shapes_from(xsd) if xsd else None
        checker = Checker(
            shapes=shapes, schema=schema, ignore=ignore, fail_on=fail_on, engine=engine
        )
    protected = [source, request, *(checker.inputs if checker else xsd)]
    with scratch.folder() as folder, collected_rarely(), ExitStack() as locked:
        context = NO_CONTEXT
        if place:
            edited = None if in_place is None else locked.enter_context(editing(in_place))
            with nullcontext(edited) if edited else reading(store, endpoint, timeout) as held:
                stored = StoredInput(held, place, graphs, folder)
            old, context = stored.copies, stored.context
        else:
            paths = (folder / f"input-{number}" for number in count())
            old = [copied(each, next(paths)) for one in inputs for each in open_inputs(one)]
        is_rdf = bool(sniff(old[0].opened())[1])
        chosen = "nq" if in_place else asked or ("turtle" if is_rdf else "railml")
        if as_rdf := chosen != "railml":
            check_output(output, protected)
        files = RailMLFiles(None if as_rdf else output, protected, "update", folder)
        job = UpdateJob(files, options, chosen, context)
        job.run(parsed.apply, old, xsd)
        warn_of_undone(job.derived_edits, [*files.copies, *context.copies], job.options)
        before, new = (old, options), job.result
        name = os.fspath(output) if isinstance(output, str | os.PathLike) else "-"
        shown = {
            copy.name: "<output>" if own == "-" else own
            for copy, own in zip(new, [name] if as_rdf else files.names, strict=True)
        }
        shown = {each: each for each in stored.graphs} if in_place else shown
        with quiet():
            # XML is held against XML, since some faults show only there.
            judged = (new if is_rdf else files.copies), job.options
            redo = partial(_edited, before, chosen if is_rdf else "railml", xsd, folder, context)
            report = (
                new_findings(checker, before, judged, job, redo, is_rdf=is_rdf) if checker else None
            )
            if report is not None and not report.conforms:
                raise ValidationError(
                    report if in_place else in_files(report, {}, name_of(inputs[0])), "written"
                )
            release()
            diff = changes(before, (new, job.options), shown)
        text, changed = None, ()
        if not place or not edited:
            text = _deliver(new[0], output) if as_rdf else files.deliver()
            report = (
                report if report is None else in_files(report, {} if as_rdf else shown, diff.new)
            )
        elif job.has_stated_edits:
            verdict = NOT_VALIDATED if report is None else "no new errors"
            changed = tuple(put_back(edited, stored.graphs, new, parsed, verdict))
        else:
            changed = tuple(refresh(edited, place, graphs))
    return Update(
        diff=diff,
        report=report,
        comments=job.comments,
        added=by_name(job.added),
        left_out=by_name(job.left_out),
        text=text,
        _has_stated_edits=job.has_stated_edits,
        graphs=changed,
    )


def _edited(
    old: Side, format: str, xsd: Paths, folder: Path, context: Context, edit: Edit
) -> Side | None:
    """Returns the input after another edit, unless XML cannot hold that."""
    files = RailMLFiles(None, [], "update", Path(mkdtemp(dir=folder)))
    job = UpdateJob(files, old[1], format, context)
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
