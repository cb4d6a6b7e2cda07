"""Reads from each of the engine's results what kind of fault it is, and in which element."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from enum import IntEnum

from pyoxigraph import Literal, NamedNode

from railml_rdf.rdf.namespaces import LIFT, RAIL, SH, SHAPE, local_name
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.runtime.suggestions import closest
from railml_rdf.staging.facts import Facts, xml_name
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.rules.shapes import OWN_SHAPE, Shapes

_ENDS_IN_VARIABLES = re.compile(r"(.*?)((?: \{\?\w+\})+)", re.DOTALL)


class Kind(IntEnum):
    """Of two faults in one value, the kind that comes first here is reported."""

    MISPLACED = 0
    UNKNOWN = 1
    MISSING = 2
    TOO_MANY = 3
    CHOICE = 4
    DATATYPE = 5
    OTHER = 6


@dataclass
class Fault:
    """A result, moved to the element that it is about."""

    result: Result
    kind: Kind
    focus: Term
    path: str | None
    value: Term | None
    # What the shape's message carried: each variable's value, which is one word.
    variables: dict[str, str] = field(default_factory=dict)
    first: Term | None = None
    # The property, or the container, that a misspelt name was probably meant to be.
    meant: str | None = None

    @property
    def name(self) -> str:
        return xml_name(self.path) if self.path else ""


def is_own(shape: str) -> bool:
    """Whether a shape is the user's own."""
    return not shape.startswith(SHAPE) or shape.startswith(OWN_SHAPE)


def to_fault(result: Result, shapes: Shapes) -> Fault:
    stated = shapes.index.properties(result.shape)
    focus, value = result.focus, result.value
    fault = Fault(result, _kind(result, stated), focus, result.path, value)
    if is_own(result.shape):
        return fault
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


def follow(fault: Fault, path: str, facts: Facts) -> list[Term]:
    """The values at a path, from the element, or from `value`, `first` or a `?variable`."""
    terms = [fault.focus]
    for step in path.split("/"):
        if step == "value":
            terms = [] if fault.value is None else [fault.value]
        elif step == "first":
            terms = [] if fault.first is None else [fault.first]
        elif step.startswith("?"):
            word = fault.variables[step[1:]]
            terms = [Literal(int(word)) if word.isdigit() else NamedNode(word)]
        else:
            terms = [
                value
                for term in terms
                for value in facts.values(term, RAIL + step) or facts.values(term, LIFT + step)
            ]
    return terms


def to_misspelt_containers(faults: list[Fault], shapes: Shapes, facts: Facts) -> None:
    """Moves the fault of an element that only seems misplaced to its container."""
    misplaced = [fault for fault in faults if fault.kind == Kind.MISPLACED]
    parents = facts.parents({fault.focus for fault in misplaced})
    for fault in misplaced:
        parent = parents.get(fault.focus)
        wanted = shapes.index.values(fault.result.shape, LIFT + "misplaces")
        name = facts.element(parent) if parent else None
        is_unknown = parent and facts.class_of(parent) not in shapes.checked_classes
        if parent and name and name not in wanted and is_unknown and closest(name, wanted, 0.85):
            fault.focus, fault.meant = parent, wanted[0]


def without_first_members(faults: list[Fault], shapes: Shapes, facts: Facts) -> list[Fault]:
    """A group that shares what must be unique has a fault in each member after the first."""
    kept, groups = [], defaultdict(list)
    for fault in faults:
        if shapes.index.values(fault.result.shape, LIFT + "unique"):
            groups[fault.result.shape, *fault.variables.values()].append(fault)
        else:
            kept.append(fault)
    for members in groups.values():
        first, *later = sorted(members, key=lambda fault: facts.order(fault.focus))
        kept += [replace(fault, first=first.focus) for fault in later]
    return kept


def _kind(result: Result, stated: dict[str, list[str]]) -> Kind:
    if LIFT + "misplaces" in stated:
        return Kind.MISPLACED
    if LIFT + "closes" in stated or result.component == "Closed":
        return Kind.UNKNOWN
    if LIFT + "choosesFrom" in stated:
        return Kind.CHOICE
    if result.component == "MinCount" or LIFT + "requires" in stated:
        return Kind.MISSING
    if LIFT + "counts" in stated or result.component == "MaxCount":
        return Kind.OTHER if stated.get(SH + "maxCount") == ["0"] else Kind.TOO_MANY
    return Kind.DATATYPE if result.component in ("Datatype", "NodeKind") else Kind.OTHER
