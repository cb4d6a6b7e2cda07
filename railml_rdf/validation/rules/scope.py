"""Works out from the shapes themselves how much of the graph each rule reads."""

import re
from collections.abc import Iterable

from railml_rdf.rdf.namespaces import ALL_PREFIXES, LIFT, RDF, SH
from railml_rdf.rdf.triples import TripleIndex
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.validation.rules.shapes import Shapes

_TARGETS = [SH + f"target{kind}" for kind in ("Class", "Node", "SubjectsOf", "ObjectsOf")]
_NESTING = [SH + name for name in ("property", "node", "not", "qualifiedValueShape")]
_LISTS = [SH + name for name in ("and", "or", "xone")]
_PREFIXED = re.compile(r"\b(\w+):(\w+)")


def local_rules(shapes: Shapes) -> frozenset[str]:
    """The rules that read nothing but what the file states on the element itself."""
    index = shapes.index
    derived = {LIFT + name for name in vocabulary().derived_names}
    targeted = set(_targeted(index))
    # Those that are handed the values of another shape's path.
    handed = {s for holder, s in index.pairs(SH + "property") if index.values(holder, SH + "path")}
    listed = {s for holder, s in index.pairs(SH + "property") if holder in targeted}
    return frozenset(
        rule
        for rule in (targeted | listed) & set(shapes.rules)
        if rule not in handed
        and (index.values(rule, LIFT + "closes") or _stays(index, rule, is_on_focus=True))
        and derived.isdisjoint(_terms(index, [rule]))
    )


def _stays(index: TripleIndex, shape: str, *, is_on_focus: bool) -> bool:
    stated = index.properties(shape)
    if SH + "sparql" in stated or SH + "targetObjectsOf" in stated:
        return False
    if path := index.value(shape, SH + "path"):
        # A path of one property is an IRI, and any other is a blank node.
        if not is_on_focus or ":" not in path:
            return False
        is_on_focus = False
    if SH + "closed" in stated or (SH + "class" in stated and not is_on_focus):
        return False
    inner = [each for key in _NESTING for each in stated.get(key, ())]
    inner += [
        each for key in _LISTS for head in stated.get(key, ()) for each in index.members(head)
    ]
    return all(_stays(index, each, is_on_focus=is_on_focus) for each in inner)


def terms_read(shapes: Shapes) -> set[str]:
    """Every property and class that the targeted shapes name, in their queries too."""
    return _terms(shapes.index, _targeted(shapes.index))


def terms_beside(shapes: Shapes, rules: Iterable[str], terms: frozenset[str]) -> set[str]:
    """What else is named by those of the rules that name one of the terms."""
    named = (_terms(shapes.index, [rule]) for rule in rules)
    return {term for own in named if own & terms for term in own} - terms


def _targeted(index: TripleIndex) -> Iterable[str]:
    return (shape for target in _TARGETS for shape, _ in index.pairs(target))


def _terms(index: TripleIndex, starts: Iterable[str]) -> set[str]:
    reached, pending = set(), list(starts)
    while pending:
        if (node := pending.pop()) in reached:
            continue
        reached.add(node)
        for predicate, values in index.properties(node).items():
            if predicate == SH + "select":
                names = _PREFIXED.findall(values[0])
                reached.update(ALL_PREFIXES.get(prefix, "") + name for prefix, name in names)
            elif predicate.startswith((SH, RDF)):
                pending += values
    return reached
