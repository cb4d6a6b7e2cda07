"""Rewrites shapes into others that mean the same, where the fast engine would be quadratic.

- It lists all instances of a class each time that it meets `sh:class`, and within `sh:or` or a
  nested shape it does so for every value. Following `rdf:type` from the value takes a few steps.
- It joins two subqueries by trying every pair of rows, unless the second is OPTIONAL. pySHACL is
  quick only the other way round, so the rules on uniqueness are written for that.
"""

import re
from dataclasses import dataclass

from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from railml_rdf.rdf.namespaces import LIFT, RDF, RDFS, SH, SHAPE
from railml_rdf.rdf.triples import plain
from railml_rdf.validation.engines.long_numbers import NUMBERS, is_too_long

_HAS_CLASS = (
    f"{{shape}} <{SH}property> [ <{SH}hasValue> {{name}} ;"
    f" <{SH}path> ( <{RDF}type> [ <{SH}zeroOrMorePath> <{RDFS}subClassOf> ] ) ] .\n"
)
_GROUPS_AND_MEMBERS = re.compile(
    r"\{ (SELECT DISTINCT \$this[ ?\w]+) (WHERE .* HAVING [^\n]*) \}\s*(\{ SELECT DISTINCT .*)\}$",
    re.DOTALL,
)
_MEMBERS_IN_GROUPS = r"\3 OPTIONAL { \1 (1 AS ?isShared) \2 } FILTER (BOUND(?isShared)) }"


@dataclass(frozen=True)
class Rewritten:
    turtle: str
    # The shapes whose results of sh:node stand for results of sh:class.
    classed: frozenset[str]
    # The engine would take such a number for none, and fail every value.
    has_long_number: bool


def rewritten(turtle: str) -> Rewritten:
    quads = list(parse(turtle, RdfFormat.TURTLE))
    has_node = {quad.subject for quad in quads if quad.predicate.value == SH + "node"}
    unique = {quad.subject for quad in quads if quad.predicate.value == LIFT + "unique"}
    grouping = {quad.object for quad in quads if quad.subject in unique}
    tests: dict[NamedNode, str] = {}
    lines, classed = [], set()
    for subject, predicate, value, _ in quads:
        is_class = predicate.value == SH + "class" and subject not in has_node
        if is_class and isinstance(value, NamedNode):
            test = tests.setdefault(value, f"<{SHAPE}instance-of-{len(tests)}>")
            lines.append(f"{subject} <{SH}node> {test} .\n")
            classed.add(plain(subject))
        elif predicate.value == SH + "select" and subject in grouping:
            query = _GROUPS_AND_MEMBERS.sub(_MEMBERS_IN_GROUPS, plain(value))
            lines.append(f"{subject} {predicate} {Literal(query)} .\n")
        else:
            lines.append(f"{subject} {predicate} {value} .\n")
    lines += [_HAS_CLASS.format(shape=shape, name=name) for name, shape in tests.items()]
    numbers = (q.object for q in quads if isinstance(q.object, Literal))
    is_long = any(n.datatype.value in NUMBERS and is_too_long(n.value) for n in numbers)
    return Rewritten("".join(lines), frozenset(classed), is_long)
