"""Spells the ontology's table of changes between versions as the body of the query `deprecated`."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from pyoxigraph import Literal

from railml_rdf.elements.element import class_of
from railml_rdf.rdf.namespaces import prefixed
from railml_rdf.rdf.version_changes import (
    DEPRECATED,
    REORDERED,
    REQUIRED,
    VersionChange,
    version_changes,
)
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, vocabulary

_HAS = "?node a ?class ; ?property ?value ."
# For each sort of row: its own columns, and the pattern that they fill.
_STATED = "?class ?property", _HAS
_ANYWHERE = "?property", "?node ?property ?value ."
_LACKING = "?class ?property", "?node a ?class FILTER NOT EXISTS { ?node ?property ?value }"
_MATCHING = "?class ?property ?regex", _HAS + " FILTER REGEX(STR(?value), ?regex)"
_IN_OUTLINE = "?regex", "?node lift:outline ?line FILTER REGEX(?line, ?regex)"
_OUTSIDE = "?class ?property ?least ?most", _HAS + " FILTER (?value < ?least || ?value > ?most)"


@cache
def patterns() -> str:
    rows = defaultdict(list)
    for change in version_changes():
        for element in change.elements or ("",):
            (columns, pattern), terms = _row(change, element)
            if change.status == DEPRECATED:
                pattern += " BIND (?node AS ?element)"
            words = change.status, _name(change, element), _advice(change)
            rows[columns, pattern].append(" ".join([*terms, *(str(Literal(w)) for w in words)]))
    return "\n  UNION ".join(
        f"{{ VALUES ({columns} ?status ?name ?advice) {{{''.join(_lines(own))} }}\n    {pattern} }}"
        for (columns, pattern), own in rows.items()
    )


def _lines(rows: list[str]) -> Iterator[str]:
    return (f"\n      ({row})" for row in rows)


def _row(change: VersionChange, element: str) -> tuple[tuple[str, str], list[str]]:
    if change.status == REORDERED:
        return _IN_OUTLINE, [str(Literal(f"^([^ ]+:)?{element}( .*)?({change.value})"))]
    own = [prefixed(class_of(element))] if element else []
    if change.found_by:
        typed = "?node a ?class . " * bool(element)
        return ("?class" * bool(element), typed + change.found_by), own
    is_taken = change.name in vocabulary().taken_names
    own.append(f"rail:{change.attribute or change.name}{NODE_SUFFIX * is_taken}")
    if change.value:
        return _MATCHING, [*own, str(Literal(f"^({change.value})$"))]
    if change.bounds:
        return _OUTSIDE, [*own, *(f"{bound:e}" for bound in change.bounds)]
    return _LACKING if change.status == REQUIRED else _STATED if element else _ANYWHERE, own


def _name(change: VersionChange, element: str) -> str:
    if change.status == REORDERED:
        return f"children of {element}"
    if change.label or change.status == DEPRECATED or not element:
        return change.label or change.attribute or change.name
    return f"{element}/{change.name} {change.value}".rstrip()


def _advice(change: VersionChange) -> str:
    if change.advice or change.becomes:
        return change.advice or f"use {change.successor}"
    if change.status == REORDERED:
        return f"put them in the order of railML {change.version}"
    if change.bounds:
        return "use a number from {:g} to {:g}".format(*change.bounds)
    return "state it" if change.status == REQUIRED else "drop it; it has no successor"
