"""Checks an ERA export against the user's copy of ERA's shapes, ontology and code lists."""

from collections.abc import Mapping
from pathlib import Path

from railml_rdf.errors import RailMLError
from railml_rdf.exports.era_check.background import PREFIXES, Background
from railml_rdf.exports.era_check.placing import to_findings
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.sources import Source
from railml_rdf.runtime import progress
from railml_rdf.runtime.notices import counted
from railml_rdf.staging import Part
from railml_rdf.validation.engines.running import run_given
from railml_rdf.validation.engines.store import DataGraph
from railml_rdf.validation.gate.report import Report
from railml_rdf.validation.rules.given import GivenWithQueries


class _ExportReport(Report):
    """`elements` counts the export's nodes, and `unchecked` those that no shape targets."""

    def __str__(self) -> str:
        verdict = super().__str__().partition(";")[0]
        scope = (
            f"{counted(self.elements, 'node')}, {self.unchecked:,} of them the target of no shape"
        )
        return f"{verdict}; {scope}" + "".join(f"; not checked: {note}" for note in self.notes)


def check(
    data: Path, shapes: list[Source], origins: Mapping[str, str], parts: list[Part]
) -> Report:
    """`data` is N-Triples, and `origins` has the IRI of the railML element behind each node."""
    given = GivenWithQueries(shapes, PREFIXES)
    progress.report("checking against the shapes")
    graph = DataGraph(data, given)
    background = Background(graph, given)
    run = run_given("auto", given, graph)
    if not run.reached:
        causes = "".join(f"; not checked: {note}" for note in run.notes)
        raise RailMLError(
            f"--shapes: no shape in {', '.join(given.files)} applies to the export, so nothing "
            f"would be checked; give ERA's SHACL shapes too{causes}"
        )
    results = [result for result in run.results if not background.explains(result)]
    read = sorted({version for part in parts for version in part.versions})
    return _ExportReport(
        findings=to_findings(results, given, graph, origins, parts),
        fail_on="error",
        files=tuple(dict.fromkeys(part.file for part in parts)),
        versions={version: vocabulary().checked_as(version) for version in read},
        elements=len(graph.nodes),
        unchecked=len(graph.nodes - run.reached),
        _rules={given.name(r.shape): given.messages.get(r.shape, "") for r in results},
        notes=(*run.notes, *background.notes()),
    )
