"""Holds an XML element whose end tag has not been read yet."""

from typing import Any

from railml_rdf.lifting.rules import ElementRule
from railml_rdf.lifting.syntax import Description


class Frame:
    """An element whose children are being read."""

    __slots__ = (
        "attributes",
        "counts",
        "iri",
        "keys",
        "line",
        "marks",
        "rule",
        "seen",
        "statements",
        "text",
    )

    def __init__(
        self, rule: ElementRule, attributes: dict[str, str], line: int, node: Description
    ) -> None:
        self.rule = rule
        self.attributes = attributes
        self.line = line
        self.iri, self.statements = node
        self.counts: dict[str, int] = {}
        # For the outline: each child's role and tag, and its id, number or value.
        self.marks: list[str] = []
        self.keys: list[Any] = []
        self.seen: set[str] | None = None
        self.text = ""

    def add_once(self, statement: str) -> bool:
        """Adds a value or label unless it is there already, and says whether it did."""
        if self.seen is None:
            self.seen = set()
        elif statement in self.seen:
            return False
        self.seen.add(statement)
        self.statements.append(statement)
        return True
