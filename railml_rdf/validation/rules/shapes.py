"""The shipped shapes, and what a set of shapes says about its rules."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from pyoxigraph import Quad, RdfFormat, parse

from railml_rdf.rdf import resources
from railml_rdf.rdf.namespaces import GEO, LIFT, OWL, RDF, RDFS, SH, SHAPE, XML, XSI, local_name
from railml_rdf.rdf.triples import TripleIndex, plain
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.validation.rules.shipped import assemble, names_by_class

# Starts the IRI given to each blank shape of the user's.
OWN_SHAPE = SHAPE + "own-"
SEVERITIES = {SH + "Violation": "error", SH + "Warning": "warning", SH + "Info": "info"}

_CONDITIONS = {SH + "node", SH + "not", SH + "qualifiedValueShape", RDF + "first"}
_CLASSES = (RDFS + "Class", OWL + "Class")


@dataclass(frozen=True)
class Rule:
    name: str
    severity: str
    description: str


class Shapes:
    """One self-contained shapes graph."""

    def __init__(self, turtle: str, *, needs_reference_engine: bool = False) -> None:
        self.turtle = turtle
        self.needs_reference_engine = needs_reference_engine
        self.switched_off: frozenset[str] = frozenset()

    @staticmethod
    def combine(layers: "list[Shapes]") -> "Shapes":
        if len(layers) == 1:
            return layers[0]
        return Shapes(
            resources.join_turtle(layer.turtle for layer in layers),
            needs_reference_engine=any(layer.needs_reference_engine for layer in layers),
        )

    def without(self, rules: frozenset[str]) -> "Shapes":
        """For an engine, with these rules switched off."""
        return _reduced(self, rules, keeps_listed=False)

    def only(self, rules: frozenset[str]) -> "Shapes":
        """For an engine, with all other rules switched off."""
        return _reduced(self, rules, keeps_listed=True)

    @cached_property
    def index(self) -> TripleIndex:
        return TripleIndex.from_turtle(self.turtle)

    def rule_name(self, shape: str) -> str:
        return self.index.value(shape, LIFT + "rule") or local_name(shape).rpartition(":")[2]

    def message(self, shape: str) -> str | None:
        """The shape's own message, or else that of its SPARQL constraint."""
        query = self.index.value(shape, SH + "sparql") or ""
        return self.index.value(shape, SH + "message") or self.index.value(query, SH + "message")

    @cached_property
    def rules(self) -> dict[str, Rule]:
        """Each shape that can give a finding of its own, by IRI."""
        named = {
            shape: None
            for predicate in (SH + "message", SH + "sparql", LIFT + "rule")
            for shape, _ in self.index.pairs(predicate)
            if ":" in shape
        }
        return {shape: self._rule(shape) for shape in named}

    def allowed_names(self, shape: str, class_iri: str | None) -> set[str]:
        """The properties that a rule on names lets through for a class."""
        if listed := self.index.members(self.index.value(shape, SH + "ignoredProperties")):
            return {iri for iri in listed if not iri.startswith((RDF, RDFS, LIFT, GEO, XML, XSI))}
        return self._names_by_class.get(class_iri or "", set())

    @cached_property
    def checked_classes(self) -> set[str]:
        """The classes whose attributes and children are all known."""
        return {*self._names_by_class, *(name for _, name in self.index.pairs(LIFT + "covers"))}

    @cached_property
    def _names_by_class(self) -> dict[str, set[str]]:
        return names_by_class(self.index)

    def _rule(self, shape: str) -> Rule:
        severity = SEVERITIES.get(self.index.value(shape, SH + "severity") or "", "error")
        description = re.sub(r":(?: \{\?\w+\})+$", ".", self.message(shape) or "")
        return Rule(self.rule_name(shape), severity, description)


@lru_cache(maxsize=8)
def _reduced(shapes: Shapes, listed: frozenset[str], *, keeps_listed: bool) -> Shapes:
    """Takes away all that would start an unwanted shape. It stays for others to refer to."""
    quads = list(parse(shapes.turtle, RdfFormat.TURTLE))
    nested = defaultdict(list)
    conditions = []
    for quad in quads:
        if quad.predicate.value == SH + "property":
            nested[plain(quad.subject)].append(plain(quad.object))
        elif quad.predicate.value in _CONDITIONS:
            conditions.append(plain(quad.object))

    def within(starts: list[str]) -> set[str]:
        reached, pending = set(), list(starts)
        while pending:
            if (shape := pending.pop()) not in reached:
                reached.add(shape)
                pending += nested.get(shape, ())
        return reached

    def is_wanted(shape: str) -> bool:
        return (shape in listed) == keeps_listed

    # What another shape uses as a condition must keep its meaning.
    fixed = within(conditions)
    is_needed = cache(lambda shape: any(map(is_wanted, within([shape]))))

    def stays(quad: Quad) -> bool:
        subject, predicate, value = plain(quad.subject), quad.predicate.value, plain(quad.object)
        if predicate == SH + "property":
            return subject in fixed or is_needed(value)
        if predicate == SH + "sparql":
            return subject in fixed or is_wanted(subject)
        # A shape that is a class too targets its instances.
        is_own_target = predicate == RDF + "type" and value in _CLASSES and subject in shapes.rules
        return is_needed(subject) if predicate.startswith(SH + "target") or is_own_target else True

    reduced = Shapes(
        "".join(f"{quad.triple} .\n" for quad in quads if stays(quad)),
        needs_reference_engine=shapes.needs_reference_engine,
    )
    reduced.switched_off = shapes.switched_off | {r for r in shapes.rules if not is_wanted(r)}
    return reduced


@cache
def shipped(version: str) -> Shapes:
    return Shapes(assemble(vocabulary().checked_as(version)))
