"""Drops the faults that only follow from others, so that one mistake gives one finding."""

from collections import defaultdict
from dataclasses import replace

from pyoxigraph import Literal

from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF, SH, split
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import NODE_SUFFIX
from railml_rdf.runtime.suggestions import closest
from railml_rdf.staging.facts import Facts, xml_name
from railml_rdf.validation.findings.faults import Fault, Kind, is_own
from railml_rdf.validation.findings.yielding import without_yielding
from railml_rdf.validation.rules.shapes import Shapes


def merge(faults: list[Fault], shapes: Shapes, facts: Facts) -> list[Fault]:
    """Each of the user's own rules gives one fault for a value, whatever other rules say."""
    own: dict[object, Fault] = {}
    ours = []
    for fault in sorted(faults, key=lambda fault: (fault.kind, fault.result.component)):
        if is_own(fault.result.shape):
            own.setdefault((fault.result.shape, fault.focus, fault.path, fault.value), fault)
        elif not facts.values(fault.focus, LIFT + "fragment"):  # That root is not the user's.
            ours += _valued(fault, facts)
    ours = _without_misspelt(ours, shapes, facts)
    ours = _without_strays(ours, facts)
    ours = _without_echoes(ours, shapes)
    ours = _without_hidden_warnings(ours, shapes)
    ours = without_yielding(ours, shapes, facts)
    return [*_one_for_each_value(ours, shapes), *own.values()]


def _valued(fault: Fault, facts: Facts) -> list[Fault]:
    """The fault with the value that it is about, where the engine named none."""
    if fault.value is not None or not fault.path or fault.kind in (Kind.MISSING, Kind.TOO_MANY):
        return [fault]
    values = facts.values(fault.focus, fault.path)
    return [replace(fault, value=value) for value in values] or [fault]


def _without_misspelt(faults: list[Fault], shapes: Shapes, facts: Facts) -> list[Fault]:
    """Finds what each unknown name was meant to be, and does not report that as missing."""
    wanted: dict[Term, set[str]] = defaultdict(set)
    for fault in faults:
        wanted[fault.focus].update(_lacks(fault, shapes))
    explained = set()
    for fault in faults:
        if fault.kind == Kind.UNKNOWN and fault.path != RDF + "value":
            allowed = shapes.allowed_names(fault.result.shape, facts.class_of(fault.focus))
            fault.meant = _meant(fault.name, wanted[fault.focus], 0.6) or _meant(
                fault.name, allowed
            )
            explained.add((fault.focus, fault.meant))
    return [
        fault
        for fault in faults
        if not any((fault.focus, lacking) in explained for lacking in _lacks(fault, shapes))
    ]


def _lacks(fault: Fault, shapes: Shapes) -> list[str]:
    if fault.kind == Kind.CHOICE:
        return shapes.index.values(fault.result.shape, LIFT + "choosesFrom")
    return [fault.path] if fault.kind == Kind.MISSING and fault.path else []


def _meant(name: str, properties: set[str], cutoff: float = 0.75) -> str | None:
    by_name = {xml_name(iri): iri for iri in sorted(properties, reverse=True)}
    return by_name.get(closest(name, by_name, cutoff) or "")


def _node_link(path: str) -> str:
    return path.removesuffix(NODE_SUFFIX) + NODE_SUFFIX


def _without_strays(faults: list[Fault], facts: Facts) -> list[Fault]:
    """Stray text or a stray ref gives an element a value, which changes the link to it."""
    values = (RDF + "value", RAIL + "ref")
    stray = {f.focus for f in faults if f.kind == Kind.UNKNOWN and f.path in values}

    def follows(fault: Fault) -> bool:
        if isinstance(fault.focus, Literal) or (
            fault.kind == Kind.MISPLACED and fault.focus in stray
        ):
            return True
        return bool(fault.path) and not stray.isdisjoint(
            facts.values(fault.focus, _node_link(fault.path or ""))
        )

    return [fault for fault in faults if not follows(fault)] if stray else faults


def _without_echoes(faults: list[Fault], shapes: Shapes) -> list[Fault]:
    """Drops what one element shows of a fault that another already has."""
    misplaced = {f.focus for f in faults if f.kind == Kind.MISPLACED}
    without_ref = {f.focus for f in faults if RAIL + "ref" in (f.meant, *_lacks(f, shapes))}
    # A reference written where a child belongs gets its target judged as that child.
    mistaken = {f.value for f in faults if f.result.component == "Class"}

    def follows(fault: Fault) -> bool:
        if fault.value in (misplaced if fault.kind == Kind.UNKNOWN else without_ref):
            return True
        is_judged_wrongly = fault.focus in mistaken and fault.result.component != "Class"
        return is_judged_wrongly and _is_from_xsd(fault, shapes)

    return [fault for fault in faults if not follows(fault)]


def _without_hidden_warnings(faults: list[Fault], shapes: Shapes) -> list[Fault]:
    def base(fault: Fault) -> str:
        return split(fault.focus.value)[0]

    erring = {(base(f), f.meant or f.path) for f in faults if f.result.severity == "error"}
    return [
        fault
        for fault in faults
        if not any(
            (base(fault), path) in erring
            for path in shapes.index.values(fault.result.shape, LIFT + "hiddenByErrorOn")
        )
    ]


def _one_for_each_value(faults: list[Fault], shapes: Shapes) -> list[Fault]:
    def precedence(fault: Fault) -> tuple[object, ...]:
        shape = fault.result.shape
        # The range of a meaning says more than the wider one of its datatype.
        states_datatype = bool(shapes.index.values(shape, SH + "datatype"))
        rank = fault.result.severity != "error", fault.kind, _is_from_xsd(fault, shapes)
        return *rank, states_datatype, shape, fault.path or "", str(fault.value)

    def is_deprecation(fault: Fault) -> bool:
        return shapes.rule_name(fault.result.shape).startswith("deprecated-")

    unknown = {(fault.focus, fault.name) for fault in faults if fault.kind == Kind.UNKNOWN}
    kept: dict[object, Fault] = {}
    for fault in sorted(faults, key=precedence):
        if fault.kind <= Kind.UNKNOWN or (fault.focus, fault.name) not in unknown:
            key = fault.focus, fault.name, _subject(fault)
            held = kept.setdefault(key, fault)
            # That a name is deprecated says nothing about its value, so both warnings stand.
            if held.result.severity != "error" and is_deprecation(held) != is_deprecation(fault):
                kept.setdefault((*key, "besides"), fault)
    return list(kept.values())


def _subject(fault: Fault) -> object:
    """What tells apart two faults in the same attribute or child."""
    if fault.kind in (Kind.DATATYPE, Kind.OTHER):
        return fault.value or fault.path or fault.result.shape
    return (fault.kind, fault.value) if fault.kind == Kind.MISSING else fault.kind


def _is_from_xsd(fault: Fault, shapes: Shapes) -> bool:
    return shapes.rule_name(fault.result.shape).startswith("xsd-")
