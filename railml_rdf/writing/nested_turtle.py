"""Writes Turtle for people: subjects in the order given, with blank nodes and lists in place."""

import re
from collections.abc import Mapping
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode

from railml_rdf.rdf.namespaces import RDF, XSD, split

# Each subject's predicates and objects. A blank node may be an object once only.
Statements = dict[Any, list[tuple[NamedNode, Any]]]

_WIDTH = 100
_SIMPLE_NAME = re.compile(r"[A-Za-z][\w-]*")
_BARE = {XSD + "integer": r"-?\d+", XSD + "boolean": "true|false"}


def nested_turtle(statements: Statements, prefixes: Mapping[str, str]) -> str:
    writer = _TurtleWriter(statements, prefixes)
    blocks = [
        f"{writer.term(subject, 0)} {writer.described(subject, 1)} .\n"
        for subject in statements
        if not isinstance(subject, BlankNode)
    ]
    head = "".join(
        f"@prefix {p}: <{iri}> .\n" for p, iri in sorted(prefixes.items()) if p in writer.used
    )
    return "\n".join([head, *blocks])


class _TurtleWriter:
    def __init__(self, statements: Statements, prefixes: Mapping[str, str]) -> None:
        self._statements = statements
        self._prefixes = {iri: prefix for prefix, iri in prefixes.items()}
        self.used: set[str] = set()

    def described(self, subject: Any, depth: int) -> str:
        by_predicate: dict[NamedNode, list[str]] = {}
        for predicate, value in self._statements.get(subject, ()):
            by_predicate.setdefault(predicate, []).append(self.term(value, depth + 1))
        lines = [
            f"{'a' if predicate.value == RDF + 'type' else self.term(predicate, 0)} "
            + _joined(values, ",", depth + 1)
            for predicate, values in by_predicate.items()
        ]
        return _joined(lines, " ;", depth)

    def term(self, term: Any, depth: int) -> str:
        if isinstance(term, Literal):
            return self._literal(term)
        if isinstance(term, NamedNode):
            namespace, name = split(term.value)
            if namespace not in self._prefixes or not _SIMPLE_NAME.fullmatch(name):
                return str(term)
            self.used.add(self._prefixes[namespace])
            return f"{self._prefixes[namespace]}:{name}"
        members, cell = [], term
        while RDF + "first" in (own := {p.value: o for p, o in self._statements.get(cell, ())}):
            members.append(self.term(own[RDF + "first"], depth + 1))
            cell = own[RDF + "rest"]
        if members:
            return f"( {_joined(members, '', depth)} )"
        return f"[ {self.described(term, depth)} ]"

    def _literal(self, literal: Literal) -> str:
        text, datatype = literal.value, literal.datatype
        if re.fullmatch(_BARE.get(datatype.value, "(?!)"), text):
            return text
        if literal.language or datatype.value == XSD + "string":
            is_plain_block = "\n" in text and not re.search(r'\\|"""|"$', text)
            return f'"""{text}"""' if is_plain_block and not literal.language else str(literal)
        return f"{Literal(text)}^^{self.term(datatype, 0)}"


def _joined(parts: list[str], mark: str, depth: int) -> str:
    """Joins the parts on one line if they fit, or else puts each on its own."""
    line = f"{mark} ".join(parts)
    if "\n" not in line and len(line) + 4 * depth + 24 <= _WIDTH:
        return line
    return f"{mark}\n{'    ' * depth}".join(parts)
