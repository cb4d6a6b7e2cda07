"""Checks an ERA export against the user's copy of ERA's shapes, ontology and code lists."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from pyoxigraph import Triple

from railml_rdf.errors import InputError, RailMLError
from railml_rdf.exports.era_check.background import PREFIXES, Background
from railml_rdf.exports.era_check.placing import to_findings
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.sources import Source, name_of
from railml_rdf.runtime import progress
from railml_rdf.runtime.notices import counted, printable
from railml_rdf.staging import Part
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.running import run_given
from railml_rdf.validation.engines.store import DataGraph
from railml_rdf.validation.gate.report import Report
from railml_rdf.validation.rules.given import Given, read_shapes


@dataclass(frozen=True)
class _ExportReport(Report):
    """Reports on an export. `elements` counts its nodes, and `unchecked` those with no shape."""

    _has_skipped: bool = field(default=False, repr=False)

    @property
    def _summary(self) -> str:
        verdict = super()._summary.partition(";")[0]
        if self._has_skipped:
            verdict = verdict.replace("passed", "incomplete")
        nodes = counted(self.elements, "node")
        scope = f"{nodes}, {self.unchecked:,} of them the target of no shape"
        return f"{verdict}; {scope}"


def check(
    data: Path, shapes: list[Source], origins: Mapping[str, str], parts: list[Part]
) -> Report:
    """Checks an export's N-Triples. `origins` has the railML element behind each node."""
    given = Given(_read(shapes), PREFIXES)
    progress.report("checking against the shapes")
    graph = DataGraph(data)
    graph.add(given.triples)
    background = Background(graph, given)
    run = run_given("auto", given, graph)
    notes = _notes(run.skipped, given)
    if not run.targets:
        causes = "".join(f"; not checked: {note}" for note in notes)
        files = ", ".join(map(name_of, shapes))
        raise RailMLError(
            f"--shapes: no shape in {files} applies to the export, so nothing "
            f"would be checked; give ERA's SHACL shapes too{causes}"
        )
    results = [r for r in map(_as_eras, run.results) if not background.explains(r)]
    read = sorted({version for part in parts for version in part.versions})
    return _ExportReport(
        findings=to_findings(results, given, graph, origins, parts),
        fail_on="error",
        files=tuple(dict.fromkeys(part.file for part in parts)),
        versions={version: vocabulary().checked_as(version) for version in read},
        elements=len(graph.nodes),
        unchecked=len(graph.nodes.difference(*run.targets.values())),
        _rules={given.name(r.shape): given.messages.get(r.shape, "") for r in results},
        notes=(*notes, *background.notes()),
        _has_skipped=bool(notes),
    )


def _read(sources: list[Source]) -> list[Triple]:
    triples: list[Triple] = []
    for number, source in enumerate(sources):
        if not (in_file := read_shapes(source, number)[0]):
            raise InputError(name_of(source), None, "there is no RDF in this file")
        triples += in_file
    return list(dict.fromkeys(triples))


def _notes(skipped: list[tuple[str, str]], given: Given) -> list[str]:
    names = defaultdict(set)
    for shape, cause in skipped:
        names[cause].add(given.name(shape))
    return sorted(printable(f"{', '.join(sorted(names[cause]))} ({cause})") for cause in names)


def _as_eras(result: Result) -> Result:
    """Makes each of ERA's SPARQL constraints a rule of its own. Some select ?concept."""
    if result.component != "SPARQL" or not (result.query and result.bindings):
        return result
    value = result.bindings.get("value") or result.bindings.get("concept")
    return replace(result, shape=result.query, value=value)
