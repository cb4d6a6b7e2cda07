"""Reads from each of the engine's results what kind of fault it is, and in which element."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from enum import IntEnum

from pyoxigraph import Literal, NamedNode

from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF, SH, local_name
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import STRING, property_name, vocabulary
from railml_rdf.runtime.suggestions import closest
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.rules.shapes import Shapes, is_own, is_own_query

_ENDS_IN_VARIABLES = re.compile(r"(.*?)((?: \{\?\w+\})+)", re.DOTALL)


class FaultKind(IntEnum):
    """Sorts faults into kinds. Of two in one value, the kind that comes first is reported."""

    MISPLACED = 0
    UNKNOWN = 1
    MISSING = 2
    TOO_MANY = 3
    CHOICE = 4
    DATATYPE = 5
    OTHER = 6


@dataclass(eq=False)
class Fault:
    """A result, moved to the element that it is about."""

    result: Result
    rule: str
    kind: FaultKind
    focus: Term
    path: str | None
    value: Term | None
    # What the shape's message carried: each variable's value, which is one word.
    variables: dict[str, str] = field(default_factory=dict)
    first: Term | None = None
    # The property, or the container, that a misspelt name was probably meant to be.
    meant: str | None = None
    # The message and the line, where the XML itself was judged.
    as_rejected: tuple[str, int] | None = None

    @property
    def name(self) -> str:
        return property_name(self.path) if self.path else ""

    def is_in(self, reference: str, graph: StagedGraph) -> bool:
        """Says whether the fault is in a reference of this name, as an attribute or a child."""
        name = property_name(self.meant) if self.meant else self.name
        return name == reference or (name == "ref" and graph.is_named(self.focus, reference))


def is_from_own(result: Result) -> bool:
    """Says whether a result is of the user's own shape, or of the user's query in a shipped one."""
    return (
        is_own(result.shape)
        or is_own_query(result.query or "")
        or not result.component_iri.startswith((SH, LIFT))
    )


def to_faults(results: list[Result], shapes: Shapes, graph: StagedGraph) -> list[Fault]:
    """Turns results into faults, each once, in an order that does not depend on the engine."""
    faults = [_to_fault(result, shapes) for result in results if _could_judge(result, shapes)]
    _to_misspelt_containers(faults, shapes, graph)
    faults = _without_first_members(faults, shapes, graph)
    faults = [each for fault in faults for each in _valued(fault, graph)]
    faults.sort(key=_order)
    once: dict[object, Fault] = {}
    for fault in faults:
        result = fault.result
        # Each query of the user's is a rule of its own, which another may not hide.
        kind = result.query if is_from_own(result) else min(fault.kind, FaultKind.DATATYPE)
        once.setdefault((result.shape, fault.focus, fault.path, fault.value, kind), fault)
    faults = list(once.values())
    _guess_misspelt_names(faults, shapes, graph)
    return faults


def _order(fault: Fault) -> tuple[object, ...]:
    result, place = fault.result, str((fault.focus, fault.path, fault.value))
    # A query may have several rows for one fault, in any order.
    said = result.message if result.query else None
    return fault.kind, result.component, result.shape, place, said or ""


def lacking_names(fault: Fault, shapes: Shapes) -> list[str]:
    """Returns the properties that a fault says to be missing."""
    if fault.kind == FaultKind.CHOICE:
        return shapes.index.values(fault.result.shape, LIFT + "choosesFrom")
    return [fault.path] if fault.kind == FaultKind.MISSING and fault.path else []


def _could_judge(result: Result, shapes: Shapes) -> bool:
    """Says whether a result counts. A range on a text does not: the datatype's rule says that."""
    is_text = isinstance(result.value, Literal) and result.value.datatype.value == STRING
    is_range = result.component.endswith(("Inclusive", "Exclusive"))
    return not (is_range and is_text and shapes.is_as_shipped(result.shape))


def _valued(fault: Fault, graph: StagedGraph) -> list[Fault]:
    """Returns the fault with each value that it is about, where the engine named none."""
    if is_from_own(fault.result):
        return [fault]
    if graph.values(fault.focus, LIFT + "fragment"):  # That root is not the user's.
        return []
    is_count = fault.kind in (FaultKind.MISSING, FaultKind.TOO_MANY)
    if fault.value is not None or not fault.path or is_count:
        return [fault]
    return [replace(fault, value=v) for v in graph.values(fault.focus, fault.path)] or [fault]


def _guess_misspelt_names(faults: list[Fault], shapes: Shapes, graph: StagedGraph) -> None:
    """Guesses what unknown names were meant to be. One that is lacking may be less alike."""
    faults = [fault for fault in faults if not is_from_own(fault.result)]
    lacking: dict[Term, set[str]] = defaultdict(set)
    for fault in faults:
        lacking[fault.focus].update(lacking_names(fault, shapes))
    for fault in faults:
        if fault.kind == FaultKind.UNKNOWN and fault.path != RDF + "value":
            allowed = shapes.allowed_names(fault.result.shape, graph.class_of(fault.focus))
            likely = _meant(fault.name, lacking[fault.focus], 0.6)
            fault.meant = likely or _meant(fault.name, allowed, 0.75)


def _meant(name: str, properties: set[str], cutoff: float) -> str | None:
    by_name = {property_name(iri): iri for iri in sorted(properties, reverse=True)}
    return by_name.get(closest(name, by_name, cutoff) or "")


def _to_fault(result: Result, shapes: Shapes) -> Fault:
    stated = shapes.index.properties(result.shape)
    focus, value = result.focus, result.value
    rule = shapes.rule_name(result.shape)
    fault = Fault(result, rule, _kind(result, stated), focus, result.path, value)
    if is_from_own(result):
        return replace(fault, kind=FaultKind.OTHER) if result.query else fault
    # A value that the model worked out is not one that the user could look for in the file.
    is_derived = (
        local_name(result.path or "") in vocabulary().derived_names and LIFT + "about" in stated
    )
    if result.component == "SPARQL" and SH + "targetNode" in stated and value is not None:
        fault.focus, fault.value = value, None
    elif (value == focus and not result.path) or LIFT + "counts" in stated or is_derived:
        fault.value = None
    if about := stated.get(LIFT + "about") or stated.get(LIFT + "counts"):
        fault.path = about[0]
    if message := _ENDS_IN_VARIABLES.fullmatch(shapes.message(result.shape) or ""):
        words = (result.message or "").removeprefix(message[1]).split()
        fault.variables = dict(zip(re.findall(r"\w+", message[2]), words, strict=False))
        for name in stated.get(LIFT + "valueIn", ()):
            fault.value = NamedNode(fault.variables[name])
    return fault


def follow(fault: Fault, path: str, graph: StagedGraph) -> list[Term]:
    """Returns the values at a path, from the element, or from `value`, `first` or a `?variable`."""
    terms = [fault.focus]
    for step in path.split("/"):
        if step == "value":
            terms = [] if fault.value is None else [fault.value]
        elif step == "first":
            terms = [] if fault.first is None else [fault.first]
        elif step == "title":
            terms = [Literal(title) for term in terms if (title := graph.title(term.value))]
        elif step.startswith("?"):
            word = fault.variables[step[1:]]
            terms = [Literal(int(word)) if word.isdigit() else NamedNode(word)]
        else:
            terms = [
                value
                for term in terms
                for value in graph.values(term, RAIL + step) or graph.values(term, LIFT + step)
            ]
    return terms


def _to_misspelt_containers(faults: list[Fault], shapes: Shapes, graph: StagedGraph) -> None:
    """Moves the fault of an element that only seems misplaced to its container."""
    misplaced = [fault for fault in faults if fault.kind == FaultKind.MISPLACED]
    parents = graph.parents({fault.focus for fault in misplaced})
    for fault in misplaced:
        parent = parents.get(fault.focus)
        wanted = shapes.index.values(fault.result.shape, LIFT + "misplaces")
        name = graph.xml_name(parent) if parent else None
        is_unknown = parent and graph.class_of(parent) not in shapes.checked_classes
        if parent and name and name not in wanted and is_unknown and closest(name, wanted, 0.85):
            fault.focus, fault.meant = parent, wanted[0]


def _without_first_members(faults: list[Fault], shapes: Shapes, graph: StagedGraph) -> list[Fault]:
    """Drops the fault of the first in each group that shares what must be unique."""
    kept, groups = [], defaultdict(list)
    for fault in faults:
        is_on_uniqueness = shapes.index.values(fault.result.shape, LIFT + "unique")
        if is_on_uniqueness and not is_from_own(fault.result):
            groups[fault.result.shape, *fault.variables.values()].append(fault)
        else:
            kept.append(fault)
    for members in groups.values():
        first, *later = sorted(members, key=lambda fault: graph.order(fault.focus))
        kept += [replace(fault, first=first.focus) for fault in later]
    return kept


def _kind(result: Result, stated: dict[str, list[str]]) -> FaultKind:
    if LIFT + "misplaces" in stated:
        return FaultKind.MISPLACED
    if LIFT + "closes" in stated or result.component == "Closed":
        return FaultKind.UNKNOWN
    if LIFT + "choosesFrom" in stated:
        return FaultKind.CHOICE
    if result.component == "MinCount" or LIFT + "requires" in stated:
        return FaultKind.MISSING
    if LIFT + "counts" in stated or result.component == "MaxCount":
        return FaultKind.OTHER if stated.get(SH + "maxCount") == ["0"] else FaultKind.TOO_MANY
    return FaultKind.DATATYPE if result.component in ("Datatype", "NodeKind") else FaultKind.OTHER
