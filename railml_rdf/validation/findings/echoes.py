"""Groups each echo under its cause, so that one mistake gives one finding.

An echo is a fault that is true, but is explained by another: `realisation` is missing, because it
is spelt `realization`. Nothing is dropped here, so an echo can be shown when its cause is excused.
"""

from collections import defaultdict
from collections.abc import Iterator

from pyoxigraph import Literal

from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF, SH
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import NODE_SUFFIX
from railml_rdf.runtime.choices import LEVELS
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.validation.findings.faults import (
    Fault,
    FaultKind,
    follow,
    is_from_own,
    lacking_names,
)
from railml_rdf.validation.findings.rejections import RULES, Claims, PlacedRejection
from railml_rdf.validation.rules.shapes import Shapes
from railml_rdf.validation.rules.shipped import Trait, rules_with

# An echo, and a fault that may be its cause.
_Pairs = Iterator[tuple[Fault, Fault | None]]


class Echoes:
    """Finds the cause of each echo, among faults in a fixed order. Users' rules are neither."""

    def __init__(
        self,
        faults: list[Fault],
        rejections: list[PlacedRejection],
        shapes: Shapes,
        graph: StagedGraph,
    ) -> None:
        self._shapes, self._graph = shapes, graph
        self._faults = [fault for fault in faults if not is_from_own(fault.result)]
        self._causes: dict[Fault, Fault] = {}
        for pairs in (
            self._in_the_same_value(),
            self._of_wrong_names(),
            self._of_stray_values(),
            self._of_other_elements(),
            self._of_errors_nearby(),
            self._of_stronger_rules(),
            self._of_lost_references(),
        ):
            for echo, cause in pairs:
                self._explain(echo, cause)
        every = list(faults)
        claims = Claims(self._faults if rejections else [], shapes)
        for placed in rejections:
            every.append(echo := placed.as_fault(graph))
            self._explain(echo, claims.cause_of(placed))
        self._under: dict[Fault | None, list[Fault]] = defaultdict(list)
        for fault in every:
            self._under[self._causes.get(fault)].append(fault)

    def under(self, cause: Fault | None) -> list[Fault]:
        """Returns the echoes of a fault. Those under None have no cause."""
        return self._under.get(cause, [])

    def _explain(self, echo: Fault, cause: Fault | None) -> None:
        # A milder fault explains nothing, or a warning could carry an error through the gate.
        if cause is None or echo in self._causes or _mildness(cause) > _mildness(echo):
            return
        if self._first_cause(cause) is not echo:
            self._causes[echo] = cause

    def _first_cause(self, fault: Fault) -> Fault:
        while fault in self._causes:
            fault = self._causes[fault]
        return fault

    def _stated(self, fault: Fault, predicate: str) -> list[str]:
        return self._shapes.index.values(fault.result.shape, predicate)

    def _concerned(self, fault: Fault) -> list[Term]:
        paths = self._stated(fault, LIFT + "concerns")
        return [fault.focus, *(term for path in paths for term in follow(fault, path, self._graph))]

    def _in_the_same_value(self) -> _Pairs:
        """Yields the echoes where several rules find fault with one attribute or child."""

        def precedence(fault: Fault) -> tuple[object, ...]:
            # The range of a meaning says more than the wider one of its datatype.
            states_datatype = bool(self._stated(fault, SH + "datatype"))
            rank = _mildness(fault), fault.kind, _is_from_xsd(fault), states_datatype
            return *rank, fault.result.shape, fault.path or ""

        first: dict[object, Fault] = {}
        for fault in sorted(self._faults, key=precedence):
            key = fault.focus, fault.name, _subject(fault)
            held = first.setdefault(key, fault)
            # That a name is deprecated says nothing about its value, so both warnings stand.
            if held.result.severity != "error" and _is_deprecation(held) != _is_deprecation(fault):
                held = first.setdefault((*key, "besides"), fault)
            yield fault, held

    def _of_wrong_names(self) -> _Pairs:
        """Yields the echoes of a wrong name: the right one is missing, and its value may be bad."""
        unknown = [fault for fault in reversed(self._faults) if fault.kind == FaultKind.UNKNOWN]
        by_meaning = {(fault.focus, fault.meant): fault for fault in unknown}
        by_name = {(fault.focus, fault.name): fault for fault in unknown}
        for fault in self._faults if unknown else ():
            for path in lacking_names(fault, self._shapes):
                yield fault, by_meaning.get((fault.focus, path))
            if fault.kind > FaultKind.UNKNOWN:
                yield fault, by_name.get((fault.focus, fault.name))

    def _of_stray_values(self) -> _Pairs:
        """Yields the echoes of stray text or a stray ref, which change the link to an element."""
        strays: dict[Term, Fault] = {}
        for fault in self._faults:
            if fault.kind == FaultKind.UNKNOWN and fault.path in (RDF + "value", RAIL + "ref"):
                strays.setdefault(fault.focus, fault)
        for fault in self._faults if strays else ():
            if fault.kind == FaultKind.MISPLACED:
                yield fault, strays.get(fault.focus)
            if fault.path:
                link = fault.path.removesuffix(NODE_SUFFIX) + NODE_SUFFIX
                yield from ((fault, strays.get(n)) for n in self._graph.values(fault.focus, link))

    def _of_other_elements(self) -> _Pairs:
        """Yields the echoes of a fault in a child, or in the target of a reference."""
        faults = self._faults[::-1]
        misplaced = {f.focus: f for f in faults if f.kind == FaultKind.MISPLACED}
        without_ref = {
            f.focus: f for f in faults if RAIL + "ref" in (f.meant, *lacking_names(f, self._shapes))
        }
        # Text or a reference that is written where a child belongs gets judged as that child.
        mistaken = {f.value: f for f in faults if f.result.component == "Class"}
        texts = {f.value: f for f in faults if isinstance(f.value, Literal)}
        for fault in self._faults:
            if fault.value is not None:
                at_value = misplaced if fault.kind == FaultKind.UNKNOWN else without_ref
                yield fault, at_value.get(fault.value)
            if isinstance(fault.focus, Literal):
                yield fault, texts.get(fault.focus)
            elif _is_from_xsd(fault) and fault.result.component != "Class":
                yield fault, mistaken.get(fault.focus)

    def _of_errors_nearby(self) -> _Pairs:
        """Yields the echoes that lift:echoesErrorOn asks for."""
        errors = {
            (fault.focus, fault.meant or fault.path): fault
            for fault in reversed(self._faults)
            if fault.result.severity == "error"
        }
        for fault in self._faults if errors else ():
            for path in self._stated(fault, LIFT + "echoesErrorOn"):
                yield from ((fault, errors.get((term, path))) for term in self._concerned(fault))

    def _of_stronger_rules(self) -> _Pairs:
        """Yields the echoes that lift:yieldsTo asks for."""
        # Of a rule that yields to itself, the first fault is the cause.
        shapes = self._shapes
        stronger = {shapes.rule_name(shape) for _, shape in shapes.index.pairs(LIFT + "yieldsTo")}
        first: dict[tuple[str, Term], Fault] = {}
        causes = (fault for fault in self._faults if fault.rule in stronger)
        for fault in sorted(causes, key=lambda fault: self._graph.order(fault.focus)):
            for term in self._concerned(fault):
                first.setdefault((fault.rule, term), fault)
        for fault in self._faults if first else ():
            if rules := list(map(shapes.rule_name, self._stated(fault, LIFT + "yieldsTo"))):
                for term in self._concerned(fault):
                    yield from ((fault, first.get((rule, term))) for rule in rules)

    def _of_lost_references(self) -> _Pairs:
        """Yields the echoes that lift:lacksBecauseOf asks for, one for each faulty reference."""
        by_shape = defaultdict(list)
        for fault in self._faults:
            if self._stated(fault, LIFT + "lacksBecauseOf") and fault not in self._causes:
                by_shape[fault.result.shape].append(fault)
        for shape, faults in by_shape.items():
            ways = self._shapes.index.values(shape, LIFT + "lacksBecauseOf")
            errors = [error for way in ways for error in self._errors_in(way)]
            lacking = {f: float(f.variables.get("lacking", 1)) for f in faults}
            if sum(number for number in lacking.values() if number > 0) <= len(errors):
                yield from zip((f for f in faults if lacking[f] > 0), errors, strict=False)

    def _errors_in(self, way: str) -> list[Fault]:
        """Returns the errors of a rule's shape, or in a reference, named after its elements."""
        graph = self._graph
        errors = [fault for fault in self._faults if fault.result.severity == "error"]
        if ":" in way:
            return [error for error in errors if error.result.shape == way]
        *around, name = way.split("/")
        # One for each reference. Of a misspelt name and its echo, it is the echo that loses it.
        once: dict[object, Fault] = {}
        for error in sorted(errors, key=lambda error: error.kind == FaultKind.UNKNOWN):
            if error.is_in(name, graph):
                once.setdefault(self._first_cause(error), error)
        reached = {error: error.focus for error in once.values()}
        for element in reversed(around):
            fitting = {e: node for e, node in reached.items() if graph.is_named(node, element)}
            parents = graph.parents(set(fitting.values()))
            reached = {error: parents.get(node, node) for error, node in fitting.items()}
        return list(reached)


def _mildness(fault: Fault) -> int:
    return LEVELS.index(fault.result.severity)


def _subject(fault: Fault) -> object:
    """Returns what tells apart two faults in the same attribute or child."""
    if fault.kind in (FaultKind.DATATYPE, FaultKind.OTHER):
        return fault.value or fault.path or fault.result.shape
    return (fault.kind, fault.value) if fault.kind == FaultKind.MISSING else fault.kind


def _is_from_xsd(fault: Fault) -> bool:
    return fault.rule in RULES


def _is_deprecation(fault: Fault) -> bool:
    return fault.result.shape in rules_with(Trait.DEPRECATION)
