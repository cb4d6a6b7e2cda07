"""A small in-memory index over RDF, for the graphs that the toolkit reads itself."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeGuard

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from railml_rdf.rdf.namespaces import RDF, XSD

Term = NamedNode | BlankNode | Literal


class TripleIndex:
    """Holds triples by subject, in the order read. IRIs, labels and literals are plain strings."""

    def __init__(self, quads: Iterable[Iterable[Any]]) -> None:
        self._subjects: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for subject, predicate, value, *_ in quads:
            properties = self._subjects[plain(subject)]
            properties.setdefault(predicate.value, []).append(plain(value))

    @classmethod
    def from_turtle(cls, text: str) -> "TripleIndex":
        return cls(parse(text, RdfFormat.TURTLE))

    def subjects(self) -> Iterable[str]:
        return self._subjects.keys()

    def properties(self, subject: str) -> dict[str, list[str]]:
        return self._subjects.get(subject, {})

    def values(self, subject: str, predicate: str) -> list[str]:
        return self.properties(subject).get(predicate, [])

    def value(self, subject: str, predicate: str) -> str | None:
        values = self.values(subject, predicate)
        return values[0] if values else None

    def pairs(self, predicate: str) -> Iterator[tuple[str, str]]:
        """Yields every (subject, object) of a predicate."""
        for subject, properties in self._subjects.items():
            for value in properties.get(predicate, ()):
                yield subject, value

    def instances(self, class_iri: str) -> list[str]:
        return [subject for subject, value in self.pairs(RDF + "type") if value == class_iri]

    def reached(self, starts: Iterable[str], follows: Callable[[str], bool]) -> set[str]:
        """Returns the starts, and all that the chosen predicates lead to, step by step."""
        found, pending = set(), list(starts)
        while pending:
            if (node := pending.pop()) not in found:
                found.add(node)
                for predicate, values in self.properties(node).items():
                    if follows(predicate):
                        pending += values
        return found

    def members(self, head: str | None) -> list[str]:
        """Returns the members of an RDF list."""
        members: dict[str, str] = {}
        while head and head not in members:
            first = self.value(head, RDF + "first")
            if first is None:
                break
            members[head] = first
            head = self.value(head, RDF + "rest")
        return list(members.values())


def plain(term: object) -> str:
    """Returns the IRI, label or lexical form of a pyoxigraph term."""
    value: str | None = getattr(term, "value", None)
    return str(term) if value is None else value


def plain_rows(solutions: Any) -> list[list[str]]:
    """Returns the answer to a SELECT as plain strings, without the variables that are unbound."""
    return [[term.value for term in row if term is not None] for row in solutions]


def as_node(node: str) -> Term:
    """Returns the node that a plain string stands for: an IRI, or the label of a blank node."""
    return NamedNode(node) if ":" in node else BlankNode(node)


def is_typed(term: object) -> TypeGuard[Literal]:
    """Says whether a term is a literal other than text, such as a number or a date."""
    return isinstance(term, Literal) and not term.language and term.datatype.value != XSD + "string"


def parse_term(text: str) -> Term:
    """Parses a term in N-Triples syntax."""
    return NamedNode(text[1:-1]) if text[0] == "<" != text[1] else _parsed(text)


def _parsed(text: str) -> Term:
    term: Term = next(parse(f"<x:s> <x:p> {text} .", RdfFormat.N_TRIPLES, lenient=True)).object
    return term


def text_of(term: str) -> str:
    """Returns what `plain` does for a term in N-Triples syntax, mostly without a parser."""
    if "\\" in term or term[1] == "<" == term[0]:
        return plain(_parsed(term))
    if term[0] == '"':
        return term[1 : term.rindex('"')]
    return term[1:-1] if term[0] == "<" else term[2:]


def language_of(term: str) -> str:
    """Returns the language tag of a term in N-Triples syntax, or nothing."""
    return "" if term[0] != '"' or term[-1] in '">' else term.rpartition("@")[2]
