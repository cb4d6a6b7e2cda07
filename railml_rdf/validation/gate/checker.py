"""The one path from inputs to a report, which `validate` and `load` both take."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

from railml_rdf.errors import InputError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.sources import InputCopy, Source, Sources, as_list
from railml_rdf.runtime import progress, scratch
from railml_rdf.runtime.choices import LEVELS, check_choice
from railml_rdf.staging import Need, Part, sharing_ids, staged
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.validation.engines.pieces import Pieces
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.running import check_engine
from railml_rdf.validation.findings.finding import Finding, to_findings
from railml_rdf.validation.findings.rejections import (
    ROOT_RULES,
    RULES,
    PlacedRejection,
    Schema,
    misspelt_root,
    place,
)
from railml_rdf.validation.findings.shared_ids import separate_networks
from railml_rdf.validation.findings.unjudged import Unjudged
from railml_rdf.validation.gate.baseline import Baseline
from railml_rdf.validation.gate.fixed import Fixes
from railml_rdf.validation.gate.report import Report
from railml_rdf.validation.rules.idle import Idleness
from railml_rdf.validation.rules.own import OwnShapes
from railml_rdf.validation.rules.rulebook import Rulebook
from railml_rdf.validation.rules.shipped import Trait, rules_with


class Checker:
    """Validates inputs. Its settings are checked on creation, before any long work starts."""

    def __init__(
        self,
        *,
        shapes: Sources = (),
        schema: Schema | None = None,
        ignore: str | Iterable[str] = (),
        baseline: Source | None = None,
        fail_on: str = "error",
        engine: str = "auto",
    ) -> None:
        check_engine(engine)
        check_choice("--fail-on", fail_on, LEVELS)
        self._engine, self._fail_on, self._schema = engine, fail_on, schema
        files = as_list(shapes) if shapes else []
        self._own = OwnShapes(files) if files else None
        # The user's shapes whose SPARQL target has found a node.
        self._selecting: set[str] = set()
        # What an output must not overwrite.
        self.inputs = [*files, *(schema.files if schema else ())]
        self._rules = Rulebook(
            [shapes for shapes in (schema and schema.shapes, self._own) if shapes],
            RULES if schema else {},
            ROOT_RULES,
            [ignore] if isinstance(ignore, str) else ignore,
        )
        self._judged_by = schema if self._rules.judges_xml else None
        self._baseline = None if baseline is None else Baseline(baseline)

    @contextmanager
    def checked(
        self,
        sources: Sequence[Source | InputCopy],
        options: LiftOptions,
        also: Need = Need.FOR_RULES,
    ) -> Iterator[tuple[Report, list[Part]]]:
        """Gives the report, and the staged inputs with what the caller `also` needs of them."""
        needs = Need.LINES | Need.RECOMPUTED | Need.VERDICT | also
        if self._own:  # The user's shapes may read any derived triple.
            needs &= ~Need.FOR_RULES
        with (
            scratch.folder() as folder,
            closing(Pieces(self._engine, self._rules, self._judged_by, folder)) as pieces,
            staged(sources, options, needs, pieces) as parts,
        ):
            yield self._check(parts, pieces, shares_ids=bool(options.base)), parts

    def _check(self, parts: list[Part], pieces: Pieces, *, shares_ids: bool) -> Report:
        rules = self._rules
        _refuse_other_rdf(parts)
        if self._schema:
            refuse_other_versions(parts, self._schema.version)
        pieces.judging.add(parts)
        progress.report("validating")
        findings: list[Finding] = []
        notices: list[str] = []
        files = tuple(dict.fromkeys(part.file for part in parts))
        unjudged, networks = Unjudged(names_files=len(files) > 1), []
        for group in sharing_ids(parts):
            graph = StagedGraph(group)
            found, unresolved = self._check_together(graph, pieces)
            findings += found
            unjudged.add(graph, unresolved)
            notices += separate_networks(graph)
            networks += [graph] if self._baseline else []
        if self._own:
            from_schema = self._schema.shapes if self._schema else None
            Idleness(self._own, parts, from_schema).warn(self._selecting, rules.ignored)
        read = sorted({version for part in parts for version in part.versions})
        ids_by_note = unjudged.notes(rules.ignored)
        report = Report(
            findings=_in_file_order(findings, files),
            fail_on=self._fail_on,
            files=files,
            versions={version: vocabulary().checked_as(version) for version in read},
            elements=sum(part.elements.total() for part in parts),
            unchecked=sum(map(self._unchecked, parts)),
            _rules=rules.descriptions(read),
            notes=(*pieces.judging.notes(parts), *ids_by_note),
            _ids_by_note=ids_by_note,
            _notices=tuple(notices),
        )
        if not self._baseline:
            return report
        compared = self._baseline.compare(report.findings, files)
        shares_ids = shares_ids or any(not part.document for part in parts)
        fixes = Fixes(
            networks,
            compared.new,
            rules.names - rules.ignored if compared.gone else (),
            rules.is_local,
            lacks_files=shares_ids and compared.lacks_files,
        )
        return replace(
            report,
            findings=_in_file_order(compared.new, files),
            known=len(compared.known),
            fixed=sum(map(fixes.is_fixed, compared.gone)),
            not_in_baseline=compared.unnamed,
            _known_keys=tuple(compared.known),
        )

    def _check_together(
        self, graph: StagedGraph, pieces: Pieces
    ) -> tuple[list[Finding], list[Term]]:
        """Returns the findings of one network, and the element of each unresolved reference."""
        parts, ignored = graph.parts, self._rules.ignored
        versions = sorted({vocabulary().checked_as(v) for p in parts for v in p.versions})
        by_version = {v: pieces.run(v, parts) + self._queried(v, parts, pieces) for v in versions}
        placed: dict[str, list[PlacedRejection]] = defaultdict(list)
        for part in (part for part in parts if part.document):
            rejections = pieces.judging.verdict(part).rejections
            own = place(part, rejections) + misspelt_root(part, rejections)
            placed[vocabulary().checked_as(*part.versions)] += own
        findings, unresolved = [], set()
        for version, results in by_version.items():
            shapes = self._rules.shapes(version)
            unresolved = {r for r in results if r.shape in rules_with(Trait.UNRESOLVED)}
            off = self._rules.switched_off(version)
            results = [result for result in results if result.shape not in off]
            findings += to_findings(results, placed[version], shapes, version, graph, ignored)
        return findings, [result.value or result.focus for result in unresolved]

    def _queried(self, version: str, parts: list[Part], pieces: Pieces) -> list[Result]:
        """Runs the users' queries. One that cannot run is an error, or the data would pass."""
        outcome = pieces.run_queried(version, parts)
        if self._own and outcome.skipped:
            raise self._own.refusal(*outcome.skipped[0])
        self._selecting.update(outcome.targets)
        return outcome.results

    def _unchecked(self, part: Part) -> int:
        checked = {name for v in part.versions for name in self._rules.shapes(v).checked_classes}
        return sum(count for name, count in part.elements.items() if name not in checked)


def _in_file_order(findings: list[Finding], files: tuple[str, ...]) -> tuple[Finding, ...]:
    place = {file: number for number, file in enumerate(files)}
    return tuple(
        sorted(findings, key=lambda f: (place[f.file], f.line or 0, f.focus, f.rule, f.message))
    )


def _refuse_other_rdf(parts: list[Part]) -> None:
    with_document = {
        part.source
        for part in parts
        if part.document or (part.versions and part.elements[RAIL + "RailML"])
    }
    for part in parts:
        if part.source not in with_document:
            cause = "this RDF holds no railML document (a rail:RailML with lift:schemaVersion)"
            raise InputError(part.file, None, cause)


def refuse_other_versions(parts: list[Part], wanted: str) -> None:
    for part in parts:
        for version in sorted(part.versions - {wanted}):
            cause = f"this is railML {version}, but --xsd is the schema of railML {wanted}"
            raise InputError(part.file, None, cause)
