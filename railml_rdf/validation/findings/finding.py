"""Turns an engine's results into findings, each at its line."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, field, replace

from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.findings.echoes import Echoes
from railml_rdf.validation.findings.faults import Fault, FaultKind, is_from_own, to_faults
from railml_rdf.validation.findings.rejections import RULES, PlacedRejection
from railml_rdf.validation.findings.switch_positions import switch_positions
from railml_rdf.validation.findings.wording import Wording
from railml_rdf.validation.rules.shapes import Shapes

_AS_THE_SCHEMAS_SAY_IT = {
    FaultKind.MISPLACED: {"xsd-unknown-name"},
    FaultKind.UNKNOWN: {"xsd-unknown-name"},
    FaultKind.MISSING: {"xsd-required", "xsd-choice"},
    FaultKind.TOO_MANY: {"xsd-count", "xsd-choice"},
    FaultKind.CHOICE: {"xsd-choice", "xsd-count", "xsd-required"},
    FaultKind.DATATYPE: {"xsd-value"},
    FaultKind.OTHER: {"xsd-value", "xsd-key", "xsd-reference"},
}


@dataclass(frozen=True)
class Finding:
    """One thing to fix. `focus` and `path` are IRIs, and `line` is None for an RDF input."""

    rule: str
    severity: str
    message: str
    file: str
    line: int | None
    element: str | None
    id: str | None
    focus: str
    path: str | None
    value: str | None
    _fault: Fault = field(repr=False, compare=False)
    # What is true too, but is explained by this finding. An echo may have echoes of its own.
    echoes: tuple["Finding", ...] = field(default=(), repr=False)

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.severity} [{self.rule}] {self.message}"


def with_echoes(finding: Finding) -> Iterator[Finding]:
    yield finding
    for echo in finding.echoes:
        yield from with_echoes(echo)


def to_findings(
    results: list[Result],
    placed: list[PlacedRejection],
    shapes: Shapes,
    version: str,
    graph: StagedGraph,
    ignored: Collection[str],
) -> list[Finding]:
    """Returns the findings in documents of `version`, which is the one that `shapes` are for."""
    faults = _of_version(to_faults(results, shapes, graph), version, graph)
    _make_as_strict_as_the_schema(faults, [p for p in placed if p.rejection.rule not in ignored])
    if any(fault.rule in ignored for fault in faults):
        again = set(_said_again(Echoes(faults, placed, shapes, graph), None, ignored))
        faults = [f for f in faults if f.rule not in ignored and _identity(f) not in again]
        placed = [each for each in placed if _identity(each.as_fault(graph)) not in again]
    placed = [each for each in placed if each.rejection.rule not in ignored]
    firsts = (
        f.first or next(iter(graph.values(f.focus, LIFT + "duplicateOf")), None) for f in faults
    )
    positions = switch_positions(faults, shapes, graph)
    graph.read_lines({*filter(None, firsts), *(f.focus for f in faults), *positions.values()})
    echoes = Echoes(faults, placed, shapes, graph)
    wording = Wording(shapes, graph, version)

    def under(cause: Fault | None) -> Iterator[Finding]:
        for fault in echoes.under(cause):
            first, *others = _worded(fault, wording, positions.get(fault))
            # A schema's rule may find one fault twice: in the graph, and in the XML.
            own = [echo for echo in under(fault) if not _repeats(echo, first)]
            yield replace(first, echoes=tuple(own)) if own else first
            yield from others

    return list(under(None))


def _said_again(
    echoes: Echoes, cause: Fault | None, ignored: Collection[str], *, is_excused: bool = False
) -> Iterator[Hashable]:
    """Yields the faults by which the schemas would report an ignored mistake again."""
    for echo in echoes.under(cause):
        is_same = bool(cause and is_excused and _is_same_mistake(echo, cause))
        if is_same:
            yield _identity(echo)
        yield from _said_again(echoes, echo, ignored, is_excused=is_same or echo.rule in ignored)


def _is_same_mistake(echo: Fault, cause: Fault) -> bool:
    """Says whether an echo only repeats its cause, and is no further fault."""
    # A misspelt name may leave another missing, or have a bad value. Those are further faults.
    if cause.rule in RULES:
        return bool(echo.as_rejected)
    if cause.kind == FaultKind.UNKNOWN and cause.path in (RDF + "value", RAIL + "ref"):
        # Stray text or a stray ref shows again at the parent, as a value of the wrong kind.
        return echo.rule in ("xsd-unknown-name", "xsd-value")
    is_here = echo.as_rejected or cause.focus in (echo.focus, echo.value)
    return bool(is_here) and echo.rule in _AS_THE_SCHEMAS_SAY_IT[cause.kind]


def _identity(fault: Fault) -> Hashable:
    return fault.result, fault.value, fault.as_rejected


def _of_version(faults: list[Fault], version: str, graph: StagedGraph) -> list[Fault]:
    """Returns the faults in one version's documents. What is in none counts as the newest's."""
    checked_as = vocabulary().checked_as
    present = {checked_as(each) for part in graph.parts for each in part.versions}
    if len(present) == 1:
        return faults
    versions = graph.versions({fault.focus for fault in faults})
    return [f for f in faults if checked_as(versions[f.focus] or max(present)) == version]


def _make_as_strict_as_the_schema(faults: list[Fault], placed: list[PlacedRejection]) -> None:
    """Turns a warning about an id into an error, if the schema rejects that id."""
    rejected = {each.focus for each in placed if each.rejection.name == "id"}
    for fault in faults if rejected else ():
        if fault.focus in rejected and fault.path == RAIL + "id" and not is_from_own(fault.result):
            fault.result = replace(fault.result, severity="error")


def _repeats(echo: Finding, cause: Finding) -> bool:
    is_same = (echo.rule, echo.focus, echo.path) == (cause.rule, cause.focus, cause.path)
    return is_same and echo.line == cause.line and echo.value is None and not echo.echoes


def _lines(fault: Fault, wording: Wording) -> list[int | None]:
    """Returns a fault's lines. One in a child has the line of each child that has it."""
    graph = wording.graph
    children = graph.children(fault.focus, fault.name)
    if fault.kind == FaultKind.TOO_MANY and children:
        lines = sorted({line for lines in children.values() for line in lines})
        return [lines[min(wording.most(fault), len(lines) - 1)]]
    if fault.value is not None and fault.value in children:
        return [*children[fault.value]]
    return [graph.line(fault.focus)]


def _worded(fault: Fault, wording: Wording, position: Term | None) -> list[Finding]:
    graph, rejected = wording.graph, fault.as_rejected
    owner = graph.identified(fault.focus)
    message = rejected[0] if rejected else wording(fault)
    lines = [graph.line(position)] if position else _lines(fault, wording)
    return [
        Finding(
            rule=fault.rule,
            severity=fault.result.severity,
            message=message,
            file=graph.part_of(fault.focus).file,
            line=line,
            element=graph.xml_name(fault.focus),
            id=graph.id(owner) if owner else None,
            focus=fault.focus.value,
            path=fault.path,
            value=None if fault.value is None else fault.value.value,
            _fault=fault,
        )
        for line in (rejected[1:] if rejected else lines)
    ]
