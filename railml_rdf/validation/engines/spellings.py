"""Leads back from a value that an engine or the store holds to the value that the data states."""

import re
from collections import defaultdict
from dataclasses import replace

from railml_rdf.rdf.triples import Term
from railml_rdf.validation.engines.results import Result

# What the IRI of an element without an id adds to that of the nearest element with one.
_STEPS = re.compile(r"(?:/[^/]+/\d+)+$")


class Spellings:
    def __init__(self) -> None:
        self._stated: dict[Term, dict[Term, set[str]]] = defaultdict(lambda: defaultdict(set))
        self._held: dict[Term, Term] = {}

    def add(self, subject: Term, stated: Term, held: Term) -> None:
        self._stated[held][stated].add(_STEPS.sub("", subject.value))
        self._held[stated] = held

    def every(self, value: Term) -> list[Term]:
        """Returns all spellings of a value."""
        return [*self._stated.get(self._held.get(value, value), [value])]

    def restored(self, result: Result) -> Result:
        focus, value = result.focus, result.value
        return replace(
            result, focus=self.near(focus, focus), value=value and self.near(focus, value)
        )

    def near(self, focus: Term, held: Term) -> Term:
        """Of several spellings of a value, returns the one in the focus node's own element."""
        spellings, element = self._stated.get(held, {}), _STEPS.sub("", focus.value)
        own = (stated for stated, elements in spellings.items() if element in elements)
        return next(own, next(iter(spellings), held))
