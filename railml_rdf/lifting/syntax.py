"""Spells RDF terms as N-Triples or Turtle, so that the lifter can write text directly."""

import re

from railml_rdf.rdf.namespaces import DATA_PREFIXES, RDF, XSD

# A subject without its closing `>`, so that a child's path can be appended to it, and the
# subject's statements, each a predicate, a space and an object.
Description = tuple[str, list[str]]

_SIMPLE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")
_RESOLVES_CLEANLY = re.compile(r"https?://[^/?#]+/(?:[^/?#;.][^/?#;]*/)*")


class Syntax:
    """Spells terms as N-Triples does, with every IRI in full."""

    type_predicate = f"<{RDF}type>"

    def term(self, namespace: str, name: str, prefix: str | None = None) -> str:
        """Spells a class or property. `prefix` is what the file calls its namespace."""
        return f"<{namespace}{name}>"

    def iri(self, term: str) -> str:
        """Returns the IRI that `term` has spelt."""
        return term[1:-1]

    def opening(self, base: str) -> str:
        """Returns what stands before a plain id to make it an IRI."""
        return f"<{base}"

    def around(self, datatype: str) -> tuple[str, str]:
        """Returns what stands before and after a value in its plainest form."""
        if datatype == XSD + "string":
            return '"', '"'
        return '"', f'"^^{self.term(XSD, datatype.removeprefix(XSD))}'


class TurtleSyntax(Syntax):
    """Spells terms as Turtle, with prefixes, relative IRIs, and bare integers and booleans."""

    type_predicate = "a"

    def __init__(self) -> None:
        self.prefixes = {namespace: prefix for prefix, namespace in DATA_PREFIXES.items()}

    def term(self, namespace: str, name: str, prefix: str | None = None) -> str:
        is_new = prefix and namespace not in self.prefixes and prefix not in self.prefixes.values()
        if is_new and prefix and _SIMPLE_NAME.fullmatch(prefix):
            self.prefixes[namespace] = prefix
        if namespace in self.prefixes and _SIMPLE_NAME.fullmatch(name):
            return f"{self.prefixes[namespace]}:{name}"
        return super().term(namespace, name)

    def iri(self, term: str) -> str:
        prefix, _, name = ("rdf:type" if term == "a" else term).partition(":")
        spelt = (namespace + name for namespace, own in self.prefixes.items() if own == prefix)
        return next(spelt, super().iri(term))

    def opening(self, base: str) -> str:
        return "<" if self.is_relative(base) else super().opening(base)

    def around(self, datatype: str) -> tuple[str, str]:
        if datatype in (XSD + "integer", XSD + "boolean"):
            return "", ""
        return super().around(datatype)

    @staticmethod
    def is_relative(base: str) -> bool:
        """Says whether every parser resolves an id against this base to base + id."""
        return bool(_RESOLVES_CLEANLY.fullmatch(base))
