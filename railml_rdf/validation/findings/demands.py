"""Says in a sentence which constraint of the user's own an element fails, for any kind of path."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from railml_rdf.rdf.namespaces import RAIL, RDF, SH, local_name
from railml_rdf.rdf.vocabulary import property_name
from railml_rdf.runtime.notices import counted, quoted
from railml_rdf.validation.findings.expectations import BOUNDS, describe
from railml_rdf.validation.rules.references import with_article
from railml_rdf.validation.rules.shapes import Shapes

_REPEATS = {
    "zeroOrMorePath": "{} any number of times",
    "oneOrMorePath": "{} once or more",
    "zeroOrOnePath": "{} once or not at all",
}
_KINDS = {"IRI": "a reference", "Literal": "text or a number", "BlankNode": "a blank node"}
_PAIRS = {
    "equals": "the same as",
    "disjoint": "different from",
    "lessThan": "less than",
    "lessThanOrEquals": "no more than",
}
_JOINED = {"and": " and ", "or": " or ", "xone": " or else "}
# These judge all values of a path together.
_COUNTS = ("minCount", "maxCount", "qualifiedMinCount", "qualifiedMaxCount")
_DEEPEST = 4


@dataclass(frozen=True)
class Demands:
    shapes: Shapes

    def steps(self, path: str, depth: int = 0) -> str:
        """Returns a path in words, such as `refersTo backwards, then type`."""
        index = self.shapes.index

        def inner(part: str) -> str:
            words = self.steps(part, depth + 1) if depth < _DEEPEST else "…"
            return f"({words})" if "," in words or " or " in words else words

        if steps := list(map(inner, index.members(path))):
            return ("/" if self.is_plain(path) else ", then ").join(steps)
        if choices := index.members(index.value(path, SH + "alternativePath")):
            return " or ".join(map(inner, choices))
        for kind, words in {"inversePath": "{} backwards", **_REPEATS}.items():
            if part := index.value(path, SH + kind):
                return words.format(inner(part))
        return "class" if path == RDF + "type" else _name(path)

    def is_plain(self, path: str) -> bool:
        """Says whether a path only goes forward step by step, so that it reads as a name."""
        return all(":" in step for step in self.shapes.index.members(path) or [path])

    def amount(self, shape: str, key: str) -> str:
        """Returns what a path must lead to, for a constraint on all its values together."""
        stated = self.shapes.index.value(shape, SH + key) or ""
        if key == "hasValue":
            return self._term(stated)
        if key == "uniqueLang":
            return "at most one text in each language"
        if key == "equals":
            return f"the same values as {_name(stated)}"
        number = counted(int(stated), "value")
        words = f"at least {number}" if "min" in key.lower() else f"at most {number}"
        words = "no value" if words == "at most 0 values" else words
        if key.startswith("qualified"):
            kind = self.shapes.index.value(shape, SH + "qualifiedValueShape") or ""
            return f"{words} that {'are' if int(stated) > 1 else 'is'} {self.all_of(kind, 1)}"
        return words

    def of_value(self, shape: str, key: str, depth: int = 0) -> str:
        """Returns what can follow "must be", for one kind of constraint on a single value."""
        values = self.shapes.index.values(shape, SH + key)
        return " and ".join(filter(None, (self._phrase(key, each, depth + 1) for each in values)))

    def all_of(self, shape: str, depth: int) -> str:
        """Returns what can follow "must be", for all constraints of a shape."""
        words = " and ".join(self._parts(shape, depth)) if depth < _DEEPEST else ""
        return words or f"in keeping with {self.rule(shape)}"

    def rule(self, shape: str) -> str:
        return f"the rule {self.shapes.rule_name(shape)}" if ":" in shape else "a further rule"

    def _parts(self, shape: str, depth: int) -> Iterator[str]:
        index = self.shapes.index
        keys = [local_name(key) for key in index.properties(shape) if key.startswith(SH)]
        path = index.value(shape, SH + "path")
        whole = [key for key in keys if path and is_on_all_values(key)]
        phrases = (self.of_value(shape, key, depth) for key in sorted(keys) if key not in whole)
        each = " and ".join(filter(None, phrases))
        for key in whole:
            yield f"an element whose {self.steps(path or '')} has {self.amount(shape, key)}"
        if each:
            yield f"an element whose {self.steps(path)} is {each}" if path else each

    def _phrase(self, key: str, value: str, depth: int) -> str:
        members = self.shapes.index.members(value)
        if key in BOUNDS:
            return describe(None, {key: value})
        if key in _PAIRS:
            return f"{_PAIRS[key]} its {_name(value)}"
        if key in _JOINED:
            parts = [self.all_of(member, depth) for member in members]
            joined = _JOINED[key].join(
                f"({p})" if re.search(" and | or |anything but", p) else p for p in parts
            )
            return joined + (", and only one of these" if key == "xone" else "")
        match key:
            case "datatype":
                return describe(local_name(value), {})
            case "class":
                return with_article(_name(value))
            case "nodeKind":
                return " or ".join(_KINDS.get(kind, kind) for kind in local_name(value).split("Or"))
            case "pattern":
                return f"of the form {value}"
            case "hasValue":
                return self._term(value)
            case "in":
                return f"one of {', '.join(map(self._term, members))}" if members else "absent"
            case "languageIn":
                return f"in the language {' or '.join(members)}"
            case "not":
                return f"anything but {self.all_of(value, depth)}"
            case "node" | "property":
                return self.all_of(value, depth)
            case "closed":
                return "free of other attributes and children" if value == "true" else ""
            case "sparql":
                return "accepted by a query"
        return ""

    def _term(self, value: str) -> str:
        return _name(value) if value.startswith(RAIL) else quoted(value)


def is_on_all_values(key: str) -> bool:
    return key in (*_COUNTS, "hasValue", "uniqueLang", "equals")


def _name(iri: str) -> str:
    return property_name(iri) if iri.startswith(RAIL) else local_name(iri)
