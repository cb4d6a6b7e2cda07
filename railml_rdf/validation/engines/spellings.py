"""Leads back from the value that an engine or Oxigraph stores to the value that the data states.

The stated values that are stored as one, such as `0.50` and `0.5`, are its *spellings*.
"""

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
        self._stored: dict[Term, Term] = {}

    def add(self, subject: Term, stated: Term, stored: Term) -> None:
        self._stated[stored][stated].add(_STEPS.sub("", subject.value))
        self._stored[stated] = stored

    def every(self, value: Term) -> list[Term]:
        """Returns all spellings of a value."""
        return [*self._stated.get(self._stored.get(value, value), [value])]

    def restored(self, result: Result) -> Result:
        value = result.value and self.near(result.focus, result.value)
        return replace(result, focus=self.near(result.focus, result.focus), value=value)

    def near(self, focus: Term, stored: Term) -> Term:
        """Returns a spelling of a stored value, if possible the one in the focus node's element."""
        spellings, element = self._stated.get(stored, {}), _STEPS.sub("", focus.value)
        nearby = (stated for stated, elements in spellings.items() if element in elements)
        return next(nearby, next(iter(spellings), stored))
