"""Checks staged inputs against the shapes for their versions."""

import shutil
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache, partial
from pathlib import Path

from railml_rdf.errors import InputError, RailMLError
from railml_rdf.lifting.lifter import BAD_VALUES, REPEATED_IDS
from railml_rdf.network.model import Gap
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.sources import Source, Sources, as_list
from railml_rdf.runtime import progress
from railml_rdf.runtime.choices import LEVELS, check_choice
from railml_rdf.runtime.notices import quoted
from railml_rdf.runtime.suggestions import did_you_mean
from railml_rdf.staging import Part
from railml_rdf.staging.facts import Facts
from railml_rdf.validation.engines import pieces
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.running import check_engine, is_fast, run_engine
from railml_rdf.validation.findings.finding import Finding, to_findings
from railml_rdf.validation.findings.rejections import RULES, Schema, Verdict, place
from railml_rdf.validation.findings.unjudged import notes_on
from railml_rdf.validation.gate.baseline import Baseline
from railml_rdf.validation.gate.ignoring import run_without
from railml_rdf.validation.gate.report import Report
from railml_rdf.validation.rules.own import OwnShapes
from railml_rdf.validation.rules.shapes import Shapes, shipped

# The lifter's warnings that validation would only repeat.
SAID_BY_FINDINGS = frozenset({REPEATED_IDS, BAD_VALUES})
# Rules that judge nothing once a note says that they lack data.
_ALL_OR_NOTHING = ("bare-track-end",)


class Checker:
    """Its settings are checked on creation, before any long work starts."""

    def __init__(
        self,
        shapes: Sources = (),
        ignore: str | Iterable[str] = (),
        fail_on: str = "error",
        engine: str = "auto",
        schema: Schema | None = None,
        baseline: Source | None = None,
    ) -> None:
        check_engine(engine)
        check_choice("--fail-on", fail_on, LEVELS)
        self._engine = engine
        self._fail_on = fail_on
        own_shapes = as_list(shapes) if shapes else []
        self._own = [OwnShapes(source, number) for number, source in enumerate(own_shapes, 1)]
        self._schema = schema
        # What an output must not overwrite.
        self.inputs = [*own_shapes, *(schema.files if schema else ())]
        self._added: list[Shapes] = [schema.shapes, *self._own] if schema else [*self._own]
        self._xml_rules = RULES if schema else {}
        self._ignored = self._matching([ignore] if isinstance(ignore, str) else list(ignore))
        self._baseline = None if baseline is None else Baseline(baseline)
        self._shapes: dict[str, Shapes] = {}
        self._pieces: pieces.Pieces | None = None

    @contextmanager
    def watching(self) -> Iterator[pieces.Pieces | None]:
        """A watcher for the staging. Within this, `check` takes large inputs in pieces."""
        if is_fast(self._engine):
            with pieces.working(partial(run_engine, self._engine), self._shipped) as self._pieces:
                yield self._pieces
        else:
            yield None

    def check(self, groups: list[list[Part]]) -> Report:
        """References may cross between the parts of one group."""
        parts = sorted((part for group in groups for part in group), key=lambda part: part.number)
        _refuse_other_rdf(parts)
        if self._schema:
            _refuse_other_versions(parts, self._schema.version)
        for own in self._own:
            own.warn_if_idle(parts)
        verdict = Verdict()
        if self._schema and not self._ignored.issuperset(RULES):
            verdict = self._schema.judge(parts)
        progress.report("validating")
        findings = [f for group in groups for f in self._check_together(group, verdict)]
        files = {file: n for n, file in enumerate(dict.fromkeys(part.file for part in parts))}
        findings.sort(key=lambda f: (files[f.file], f.line or 0, f.focus, f.rule, f.message))
        read = sorted({version for part in parts for version in part.versions})
        gaps: Counter[Gap] = sum((part.gaps for part in parts), Counter())
        report = Report(
            findings=tuple(f for f in findings if f.rule not in self._ignored),
            fail_on=self._fail_on,
            files=tuple(files),
            versions={version: vocabulary().checked_as(version) for version in read},
            elements=sum(part.elements.total() for part in parts),
            unchecked=sum(map(self._unchecked, parts)),
            _rules=self._xml_rules
            | {r.name: r.description for s in self._shapes.values() for r in s.rules.values()},
            notes=(*dict.fromkeys(verdict.notes), *notes_on(gaps, self._ignored)),
        )
        return self._without_known(report, self._baseline) if self._baseline else report

    def _without_known(self, report: Report, baseline: Baseline) -> Report:
        """What a rule found that was not run this time is neither known nor fixed."""
        new, known, gone = baseline.compare(report.findings)
        rules = {key.rule for key in gone} - self._ignored
        rules -= {rule for rule in _ALL_OR_NOTHING if any(rule in note for note in report.notes)}
        if not rules <= report._rules.keys():
            rules &= self._rule_names()
        return replace(
            report,
            findings=tuple(new),
            known=len(known),
            fixed=sum(key.rule in rules for key in gone),
            _known_keys=tuple(known),
        )

    def _rule_names(self) -> set[str]:
        every = [*map(shipped, vocabulary().versions), *self._added]
        return {rule.name for shapes in every for rule in shapes.rules.values()} | {
            *self._xml_rules
        }

    def _matching(self, patterns: list[str]) -> set[str]:
        if not patterns:
            return set()
        names = self._rule_names()
        matching = set()
        for pattern in patterns:
            if not (found := {name for name in names if fnmatchcase(name, pattern)}):
                hint = did_you_mean(pattern, names)
                raise RailMLError(f"--ignore: there is no rule {quoted(pattern)}{hint}")
            matching |= found
        return matching

    def _shipped(self, version: str) -> tuple[Shapes, frozenset[str]]:
        ours = shipped(vocabulary().checked_as(version))
        return ours, frozenset(
            s for s, rule in ours.rules.items() if rule.name not in self._ignored
        )

    def _shapes_for(self, version: str) -> Shapes:
        if version not in self._shapes:
            layers = [shipped(version), *self._added]
            self._shapes[version] = Shapes.combine(layers)
        return self._shapes[version]

    def _check_together(self, parts: list[Part], verdict: Verdict) -> list[Finding]:
        facts = Facts(parts)
        whole = cache(partial(_joined, parts))
        placed = [
            each
            for part in parts
            for each in place(part, verdict.rejections.get(part, []))
            if each.rejection.rule not in self._ignored
        ]
        findings = []
        for version in sorted({vocabulary().checked_as(v) for p in parts for v in p.versions}):
            shapes = self._shapes_for(version)
            run = partial(self._run, shipped(version), parts, whole)
            results = run_without(self._ignored, run, shapes, facts, placed)
            findings += to_findings(results, shapes, version, facts, placed)
        return findings

    def _run(
        self, ours: Shapes, parts: list[Part], whole: Callable[[], Path], shapes: Shapes
    ) -> list[Result]:
        """Shapes that are not ours always see the whole graph."""
        engine = partial(run_engine, self._engine)
        if not self._pieces or not pieces.pays(parts):
            return engine(shapes, whole())
        rules = frozenset(ours.rules)
        results = self._pieces.run(ours, rules - shapes.switched_off, parts)
        return (engine(shapes.without(rules), whole()) if self._added else []) + results

    def _unchecked(self, part: Part) -> int:
        versions = {vocabulary().checked_as(version) for version in part.versions}
        checked = {name for v in versions for name in self._shapes_for(v).checked_classes}
        return sum(count for name, count in part.elements.items() if name not in checked)


def _refuse_other_rdf(parts: list[Part]) -> None:
    with_document = {
        part.file
        for part in parts
        if part.document or (part.versions and part.elements[RAIL + "RailML"])
    }
    for part in parts:
        if part.file not in with_document:
            cause = "this RDF holds no railML document (a rail:RailML with lift:schemaVersion)"
            raise InputError(part.file, None, cause)


def _refuse_other_versions(parts: list[Part], wanted: str) -> None:
    for part in parts:
        for version in sorted(part.versions - {wanted}):
            cause = f"this is railML {version}, but --xsd is the schema of railML {wanted}"
            raise InputError(part.file, None, cause)


def _joined(parts: list[Part]) -> Path:
    if len(parts) == 1:
        return parts[0].path
    path = parts[0].path.with_suffix(".all.nt")
    with path.open("wb") as joined:
        for part in parts:
            with part.path.open("rb") as stream:
                shutil.copyfileobj(stream, joined)
    return path
