"""The shipped shapes, and what a set of shapes says about its rules."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from pyoxigraph import Quad, RdfFormat, parse

from railml_rdf.rdf import resources
from railml_rdf.rdf.namespaces import GEO, LIFT, RDF, RDFS, SH, SHAPE, XML, XSI, local_name
from railml_rdf.rdf.triples import TripleIndex, plain
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.validation.rules.shipped import assemble, names_by_class, shipped_names

# Starts the IRI given to each blank shape of the user's.
OWN_SHAPE = SHAPE + "own-"
SEVERITIES = {SH + "Violation": "error", SH + "Warning": "warning", SH + "Info": "info"}

# What the fast engine knows beyond SHACL 1.0, and pySHACL passes over without a word.
NEWER_TERMS = {
    SH + name
    for name in """expression filterShape maxListLength memberShape minListLength nodeByExpression
    reificationRequired reifierShape rootClass singleLine someValue subsetOf targetWhere
    uniqueMembers uniqueValuesFor""".split()  # noqa: SIM905
}

_CONDITIONS = {SH + "node", SH + "not", SH + "qualifiedValueShape", RDF + "first"}
TARGETS = [
    SH + f"target{kind}" for kind in ("Class", "Node", "SubjectsOf", "ObjectsOf", "Where", "")
]
# What a shape may say without judging anything itself.
NO_CONSTRAINTS = {
    *TARGETS,
    *(SH + name for name in ("path", "property", "severity", "message", "deactivated")),
    *(SH + name for name in ("name", "description", "order", "group", "defaultValue")),
}
# SHACL allows a shape one of each, so the user's value takes the place of the shipped one.
_ONE_OF_EACH = {
    SH + name
    for name in """severity message datatype nodeKind minCount maxCount minExclusive minInclusive
    maxExclusive maxInclusive minLength maxLength pattern in""".split()  # noqa: SIM905
}


@dataclass(frozen=True)
class Rule:
    name: str
    severity: str
    description: str


class Shapes:
    """One self-contained shapes graph."""

    def __init__(self, turtle: str) -> None:
        self.turtle = turtle
        # The shipped shapes, where these are more, and the shapes that the others describe or list.
        self.shipped = self
        self.added: frozenset[str] = frozenset()
        # The shapes with a query of the user's: as a constraint, a target or a component.
        self.querying: frozenset[str] = frozenset()

    def without(self, rules: frozenset[str]) -> "Shapes":
        """Returns shapes for an engine, without these rules and without the user's queries."""
        return _reduced(self, rules, keeps_listed=False) if rules or self.querying else self

    def only(self, rules: frozenset[str]) -> "Shapes":
        """Returns shapes for an engine, with nothing but what these rules need."""
        return _reduced(self, rules, keeps_listed=True)

    @cached_property
    def index(self) -> TripleIndex:
        return TripleIndex(self.quads)

    @cached_property
    def quads(self) -> list[Quad]:
        return list(parse(self.turtle, RdfFormat.TURTLE, rename_blank_nodes=True))

    def rule_name(self, shape: str) -> str:
        return self.index.value(shape, LIFT + "rule") or local_name(shape).rpartition(":")[2]

    def message(self, shape: str) -> str | None:
        """Returns the shape's own message, or else that of its SPARQL constraint."""
        query = self.index.value(shape, SH + "sparql") or ""
        return self.index.value(shape, SH + "message") or self.index.value(query, SH + "message")

    @cached_property
    def rules(self) -> dict[str, Rule]:
        """Each shape that can give a finding of its own, by IRI."""
        named = {
            shape: None
            for predicate in (SH + "message", SH + "sparql", LIFT + "rule")
            for shape, _ in self.index.pairs(predicate)
            if ":" in shape and (predicate != SH + "message" or not shape.startswith(OWN_SHAPE))
        }
        return {shape: self._rule(shape) for shape in named}

    def targets(self, shape: str) -> list[tuple[str, str]]:
        """Returns a shape's targets, each with its kind."""
        stated = self.index.properties(shape)
        return [(kind, term) for kind in TARGETS for term in stated.get(kind, ())]

    @cached_property
    def targeted(self) -> list[str]:
        return list(filter(self.targets, self.index.subjects()))

    @cached_property
    def sources(self) -> frozenset[str]:
        """Every shape that an engine can name as the source of a result."""
        started = self.index.reached(self.targeted, lambda predicate: predicate == SH + "property")
        return frozenset(
            shape
            for shape in started
            if shape in self.rules
            or any(
                not key.startswith((RDF, RDFS, LIFT)) and key not in NO_CONSTRAINTS
                for key in self.index.properties(shape)
            )
        )

    @cached_property
    def queried_rules(self) -> frozenset[str]:
        """The rules whose results depend on a query of the user's."""
        index = self.index

        def is_queried(rule: str) -> bool:
            own = index.properties(rule).items()
            inner = (v for key, values in own if key != SH + "property" for v in values)
            is_aimed = any(index.values(shape, SH + "target") for shape in self.around(rule))
            return is_aimed or not self.querying.isdisjoint([rule, *nodes_within(index, inner)])

        return frozenset(filter(is_queried, self.sources) if self.querying else ())

    def around(self, shape: str) -> set[str]:
        """Returns the shape, and those that hand it its nodes through sh:property."""
        found, pending = set(), [shape]
        while pending:
            if (each := pending.pop()) not in found:
                found.add(each)
                pending += self._holders.get(each, ())
        return found

    def is_as_shipped(self, rule: str) -> bool:
        """Says whether nothing that was added can change a rule's results."""
        within = nodes_within(self.index, [rule])
        return rule in self.shipped.rules and self.added.isdisjoint(within | self.around(rule))

    @cached_property
    def _holders(self) -> dict[str, list[str]]:
        holders = defaultdict(list)
        for holder, shape in self.index.pairs(SH + "property"):
            holders[shape].append(holder)
        return holders

    def allowed_names(self, shape: str, class_iri: str | None) -> set[str]:
        """Returns the properties that a rule on names lets through for a class."""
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


def nodes_within(index: TripleIndex, shapes: Iterable[str]) -> set[str]:
    """Returns the shapes, and all that they lead to by the properties of SHACL and by lists."""
    return index.reached(shapes, lambda predicate: predicate.startswith((SH, RDF)))


def is_own(shape: str) -> bool:
    """Says whether a shape is the user's own."""
    return not shape.startswith(SHAPE) or shape.startswith(OWN_SHAPE)


def is_own_query(constraint: str) -> bool:
    """Says whether a SPARQL constraint is the user's. Those get an IRI, and ours are blank."""
    return ":" in constraint


def combined(ours: Shapes, others: Sequence[Shapes]) -> Shapes:
    """Makes one set of shapes. The others may list a shipped shape, or say more about it."""
    if not others:
        return ours
    described = {shape for each in others for shape in each.index.subjects()}
    listed = {shape for each in others for _, shape in each.index.pairs(SH + "property")}
    turtle = resources.join_turtle(each.turtle for each in (ours, *others))
    if reused := (described | listed) & shipped_names():
        turtle = _text(_merged(ours, others, reused))
    shapes = Shapes(turtle)
    shapes.querying = frozenset(shape for each in others for shape in each.querying)
    shapes.shipped, shapes.added = ours, frozenset(reused)
    if not reused:  # Those of railML's schemas are too many to be read and held twice.
        shapes.quads = [quad for each in (ours, *others) for quad in each.quads]
    return shapes


def _merged(ours: Shapes, others: Sequence[Shapes], reused: set[str]) -> Iterable[Quad]:
    """Yields all triples, but for what is said of a shape that this version lacks."""
    absent = reused - set(ours.index.subjects())
    added = [quad for each in others for quad in each.quads]
    replaced = {(q.subject, q.predicate) for q in added if q.predicate.value in _ONE_OF_EACH}
    yield from (quad for quad in ours.quads if (quad.subject, quad.predicate) not in replaced)
    yield from (
        quad for quad in added if absent.isdisjoint(map(plain, (quad.subject, quad.object)))
    )


def _text(quads: Iterable[Quad]) -> str:
    return "".join(f"{quad.triple} .\n" for quad in quads)


@lru_cache(maxsize=8)
def _reduced(shapes: Shapes, listed: frozenset[str], *, keeps_listed: bool) -> Shapes:
    """Takes away all that would start an unwanted shape. It stays for others to refer to."""
    index = shapes.index

    def within(starts: Iterable[str]) -> set[str]:
        return index.reached(starts, lambda predicate: predicate == SH + "property")

    def is_wanted(shape: str) -> bool:
        return (shape in listed) == keeps_listed

    # What another shape uses as a condition must keep its meaning.
    fixed = within(shape for condition in _CONDITIONS for _, shape in index.pairs(condition))
    # A closed shape allows the paths of its property shapes.
    closed = {shape for shape, _ in index.pairs(SH + "closed")}
    is_needed = cache(lambda shape: any(map(is_wanted, within([shape]))))

    def stays(quad: Quad) -> bool:
        subject, predicate, value = plain(quad.subject), quad.predicate.value, plain(quad.object)
        if predicate == SH + "property":
            allows_its_path = subject in closed and is_wanted(subject)
            return subject in fixed or is_needed(value) or allows_its_path
        if predicate == SH + "sparql":
            return not is_own_query(value) and (subject in fixed or is_wanted(subject))
        if predicate in (SH + "target", SH + "parameter"):
            return False
        return predicate not in TARGETS or is_needed(subject)

    kept = list(filter(stays, shapes.quads))
    if not keeps_listed:
        return Shapes(_text(kept))
    starts = filter(is_needed, shapes.targeted)
    used = nodes_within(TripleIndex(kept), starts)
    return Shapes(_text(quad for quad in kept if plain(quad.subject) in used))


@cache
def shipped(version: str) -> Shapes:
    return Shapes(assemble(vocabulary().checked_as(version)))
