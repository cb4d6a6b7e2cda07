r"""Runs the regular expressions of a query that Oxigraph cannot, such as `\w{1,32}` or `(?!a)`.

There, its functions give no result, and a filter would drop the row without a word.
"""

import re
from collections.abc import Callable
from typing import Any

from pyoxigraph import Literal, NamedNode

from railml_rdf.rdf.namespaces import LIFT
from railml_rdf.rdf.triples import is_typed

# The function that takes over from each of SPARQL's.
FALLBACKS = {"REGEX": NamedNode(LIFT + "regex"), "REPLACE": NamedNode(LIFT + "replace")}
_FLAGS = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": re.VERBOSE, "q": re.NOFLAG}


class Patterns:
    """Runs REGEX and REPLACE in Python for one query. `faulty` collects the patterns that fail."""

    def __init__(self) -> None:
        self.faulty: set[str] = set()
        self.functions: dict[NamedNode, Callable[..., Any]] = {
            FALLBACKS["REGEX"]: self._matches,
            FALLBACKS["REPLACE"]: self._replaced,
        }

    def _matches(self, text: Any, pattern: Any, flags: Any = None) -> Literal | None:
        found = self._compiled(text, pattern, flags)
        return found and Literal(bool(found.search(text.value)))

    def _replaced(self, text: Any, pattern: Any, new: Any, flags: Any = None) -> Literal | None:
        if not (found := self._compiled(text, pattern, flags)):
            return None
        template = re.sub(r"\\(\$)|\$(\d)", lambda sign: sign[1] or rf"\g<{sign[2]}>", new.value)
        return Literal(found.sub(template, text.value), language=text.language)

    def _compiled(self, text: Any, pattern: Any, flags: Any) -> re.Pattern[str] | None:
        """Returns the compiled pattern, or None if it is faulty or a value is no text."""
        if not all(isinstance(each, Literal) and not is_typed(each) for each in (text, pattern)):
            return None
        letters = set(flags.value if flags else "")
        try:
            source = re.escape(pattern.value) if "q" in letters else pattern.value
            return re.compile(source, sum(_FLAGS[letter] for letter in letters))
        except (re.error, KeyError):
            self.faulty.add(pattern.value)
            return None
