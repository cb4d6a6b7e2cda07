"""Small pieces of Turtle, from which the generated shapes are put together."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Any

from railml_rdf.lifting.literals import string
from railml_rdf.lifting.syntax import TurtleSyntax
from railml_rdf.rdf.namespaces import ALL_PREFIXES, split
from railml_rdf.validation.findings.rejections import RULES

# The path from a node to itself. It lets a parent's shape hand a child on to constraints on that
# child as a whole, with results that still have the child as their focus.
SELF = "[ sh:zeroOrOnePath lift:nothing ]"

_SYNTAX = TurtleSyntax()


def term(iri: str) -> str:
    return _SYNTAX.term(*split(iri))


def blank(*statements: str) -> str:
    return f"[ {' ; '.join(filter(None, statements))} ]"


def listed(items: Iterable[str]) -> str:
    return f"( {' '.join(items)} )"


def any_of(shapes: Iterable[str]) -> str:
    return f"sh:or {listed(shapes)}"


def all_of(shapes: Iterable[str]) -> str:
    return f"sh:and {listed(shapes)}"


def properties(shapes: list[str]) -> str:
    return f"sh:property {', '.join(shapes)}" if shapes else ""


def query(select: str) -> str:
    return f"sh:sparql {blank(f'sh:select {string(select)}')}"


class ShapesText:
    """Named shapes. Those with the same content are written once, so inheritance costs nothing."""

    def __init__(self) -> None:
        self.gaps: set[str] = set()
        # A statement for some of the shapes, which only the wording of findings reads.
        self.annotations: dict[str, str] = {}
        self._names: dict[str, str] = {}

    def shape(self, hint: str, *statements: str) -> str:
        body = " ;\n    ".join(filter(None, statements))
        if body not in self._names:
            digest = hashlib.sha256(body.encode()).hexdigest()[:8]
            words = re.sub("[^A-Za-z0-9]+", "-", hint).strip("-")
            self._names[body] = f"shape:xsd-{words}-{digest}"
        return self._names[body]

    def shared_list(self, items: Iterable[str]) -> str:
        """Returns a named list. Those that end alike share their end, to halve the triples."""
        rest = "rdf:nil"
        for item in reversed(list(items)):
            rest = self.shape("list", f"rdf:first {item} ; rdf:rest {rest}")
        return rest

    def rule(
        self, kind: str, path: str, *statements: str, name: str = "", wording: str = ""
    ) -> str:
        """Makes a rule. Findings call its attribute or child `name`, and say `wording`."""
        return self.shape(
            f"{kind} {name}",
            f'a sh:PropertyShape ; lift:rule "xsd-{kind}"',
            f"sh:message {string(RULES['xsd-' + kind])}",
            f"sh:path {path}",
            *statements,
            name and f"lift:xmlName {string(name)}",
            wording and f"lift:wording {string(wording)}",
        )

    def gap(self, component: Any, what: str) -> None:
        """Notes something in a schema component that the shapes do not check."""
        named = component
        while named.name is None and named.parent is not None:
            named = named.parent
        self.gaps.add(f"{what}, in {named.local_name} ({PurePosixPath(component.schema.url).name})")

    def text(self, heading: str) -> str:
        prefixes = "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in ALL_PREFIXES.items())
        gaps = "".join(f"# Not checked: {gap}\n" for gap in sorted(self.gaps))
        shapes = "".join(f"\n{name} {body} .\n" for body, name in self._names.items())
        return f"{prefixes}# {heading}\n{gaps}{shapes}"
