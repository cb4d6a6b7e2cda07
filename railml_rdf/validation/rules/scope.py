"""Works out from its shape which triples a rule reads. If that is unclear, it reads them all."""

import re
from collections.abc import Iterable

from railml_rdf.rdf.namespaces import ALL_PREFIXES, GEO, LIFT, RDF, SH
from railml_rdf.rdf.triples import TripleIndex
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.validation.rules.shapes import NO_CONSTRAINTS, Shapes, nodes_within


def _shacl(names: str) -> set[str]:
    return {SH + name for name in names.split()}


_LOCAL_TARGETS = _shacl("targetClass targetSubjectsOf")
_NESTING = _shacl("property node not qualifiedValueShape")
_LISTS = _shacl("and or xone")
_ON_A_VALUE = _shacl(
    """datatype nodeKind minCount maxCount minExclusive minInclusive maxExclusive maxInclusive
    minLength maxLength pattern flags languageIn uniqueLang hasValue in qualifiedMinCount
    qualifiedMaxCount"""
)
_ON_A_SIBLING = _shacl("equals disjoint lessThan lessThanOrEquals")
# Look-around and back references, for which the slow engine is needed.
_HARD_PATTERN = re.compile(r"\(\?[=!<]|\\\d")
_PREFIXED = re.compile(r"\b(\w+):(\w+)")


def local_rules(shapes: Shapes) -> frozenset[str]:
    """Returns the rules that read nothing but what the file states on the element itself."""
    index = shapes.index
    derived = {LIFT + name for name in vocabulary().derived_names}

    def are_stated(terms: Iterable[str]) -> bool:
        return not any(term in derived or term.startswith(GEO) for term in terms)

    def starts_locally(rule: str) -> bool:
        around = shapes.around(rule)
        targets = [target for shape in around for target in shapes.targets(shape)]
        return (
            not any(index.values(shape, SH + "path") for shape in around - {rule})
            and all(kind in _LOCAL_TARGETS and term != RDF + "type" for kind, term in targets)
            and are_stated(term for _, term in targets)
        )

    def is_local(rule: str) -> bool:
        if index.values(rule, LIFT + "closes") and shapes.is_as_shipped(rule):
            return True
        return (
            rule not in shapes.queried_rules
            and starts_locally(rule)
            and _stays(index, rule, frozenset(), is_on_focus=True)
            and are_stated(_terms(index, [rule]))
        )

    return frozenset(filter(is_local, shapes.sources))


def _stays(index: TripleIndex, shape: str, above: frozenset[str], *, is_on_focus: bool) -> bool:
    stated = index.properties(shape)
    allowed = NO_CONSTRAINTS | _NESTING | _LISTS | _ON_A_VALUE
    allowed |= _ON_A_SIBLING if is_on_focus else set()
    if path := index.value(shape, SH + "path"):
        # A path of one property is an IRI, and any other is a blank node.
        if not is_on_focus or ":" not in path:
            return False
        is_on_focus = False
    allowed |= {SH + "class"} if is_on_focus else set()
    if shape in above or any(key.startswith(SH) and key not in allowed for key in stated):
        return False
    if any(map(_HARD_PATTERN.search, stated.get(SH + "pattern", ()))):
        return False
    inner = [each for key in _NESTING for each in stated.get(key, ())]
    inner += [m for key in _LISTS for head in stated.get(key, ()) for m in index.members(head)]
    return all(_stays(index, each, above | {shape}, is_on_focus=is_on_focus) for each in inner)


def terms_read(shapes: Shapes) -> set[str]:
    """Returns every property and class that the targeted shapes name, in their queries too."""
    return _terms(shapes.index, shapes.targeted)


def terms_beside(shapes: Shapes, rules: Iterable[str], terms: frozenset[str]) -> set[str]:
    """Returns what else is named by those of the rules that name one of the terms."""
    named = (_terms(shapes.index, [rule]) for rule in rules)
    return {term for own in named if own & terms for term in own} - terms


def links_to_closed(shapes: Shapes) -> set[str]:
    """Returns the properties whose values a closed shape judges, by all their triples."""
    index = shapes.index
    closed = {shape for shape, _ in index.pairs(SH + "closed")}
    return {path for shape, path in index.pairs(SH + "path") if closed & _terms(index, [shape])}


def _terms(index: TripleIndex, starts: Iterable[str]) -> set[str]:
    reached = nodes_within(index, starts)
    queries = (query for node in reached for query in index.values(node, SH + "select"))
    names = (name for query in queries for name in _PREFIXED.findall(query))
    return reached | {ALL_PREFIXES.get(prefix, "") + name for prefix, name in names}
