"""Reads the text of a query in a shape as tokens, so that strings and comments stay as they are."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

# In `?a<1&&?b>2`, the signs compare.
IRI = r"<(?![^<>\s]*&&)[^<>\"{}|^`\\\s]*>"
TOKEN = re.compile(
    rf"(?P<iri>{IRI})|(?P<comment>#[^\r\n]*)"
    r"|(?P<text>(?P<quote>\"{3}|'{3}|[\"'])(?:\\.|[^\\])*?(?P=quote))"
    r"|(?P<variable>[?$]\w+)"
    r"|(?P<name>(?P<prefix>[^\W\d_][\w.-]*|_|):(?P<local>[\w:%.-]*[\w:%-])?)"
    r"|(?P<number>\d*\.?\d+(?:[eE][+-]?\d+)?)|(?P<word>\w+)",
    re.DOTALL,
)
_DECLARATION = re.compile(rf"\s*(?:PREFIX\s+([\w.-]*):|BASE)\s*({IRI})", re.IGNORECASE)


@dataclass(frozen=True)
class QueryText:
    """Holds the text of a query. `body` has no comments and no declarations."""

    body: str
    prefixes: Mapping[str, str]
    base: str

    @classmethod
    def read(cls, text: str, given_prefixes: Mapping[str, str]) -> "QueryText":
        body = TOKEN.sub(lambda token: " " if token["comment"] else token[0], text)
        prefixes, base = dict(given_prefixes), ""
        while declaration := _DECLARATION.match(body):
            if declaration[1] is None:
                base = f"BASE {declaration[2]} "
            else:
                prefixes[declaration[1]] = declaration[2][1:-1]
            body = body[declaration.end() :]
        return cls(body, prefixes, base)

    def tokens(self) -> Iterator[re.Match[str]]:
        return TOKEN.finditer(self.body)

    def iri(self, token: re.Match[str]) -> str:
        """Returns the IRI that a token stands for, or an empty text."""
        if token["prefix"] in self.prefixes:
            return self.prefixes[token["prefix"]] + (token["local"] or "")
        return (token["iri"] or "")[1:-1]

    @property
    def variables(self) -> set[str]:
        return variables(self.body)

    @property
    def may_read_any_property(self) -> bool:
        """Whether it may read triples whose property it does not name, as `?s ?p ?o` does."""
        from rdflib import Variable
        from rdflib.plugins.sparql.algebra import traverse
        from rdflib.plugins.sparql.parser import parseQuery

        parts: list[Any] = []
        try:
            traverse(parseQuery(self.body), visitPre=parts.append)
        except Exception:  # rdflib has no error class of its own for this.
            return True
        kinds = [(getattr(part, "name", None), part) for part in parts]
        blocks = (own for kind, part in kinds if kind == "TriplesBlock" for own in part.triples)
        return (
            any(isinstance(p, Variable) and str(p) != "PATH" for own in blocks for p in own[1::3])
            or any(kind == "PathNegatedPropertySet" for kind, _ in kinds)
            # `iri` resolves no relative IRI and no escape.
            or bool(self.base)
            or "\\" in masked(self.body)
        )


def variables(text: str) -> set[str]:
    return {token[0][1:] for token in TOKEN.finditer(text) if token["variable"]}


def masked(query: str) -> str:
    """Returns a text of the same length, in which every term but a number is `?xxx`."""
    return TOKEN.sub(lambda t: t["word"] or t["number"] or "?".ljust(len(t[0]), "x"), query)
