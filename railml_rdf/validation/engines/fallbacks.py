"""Gives a fallback to the expressions of a query for which Oxigraph may wrongly have no result.

A *fallback* is a second expression, which COALESCE takes where the first has no result. Oxigraph
has none for `0 / 2.5`, where a product has over 18 decimal places, as in `1 / 3 * 1.5`, or for some
regular expressions. A filter would then drop the row without a word.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

from pyoxigraph import Literal, NamedNode

from railml_rdf.rdf.namespaces import LIFT, XSD
from railml_rdf.rdf.triples import is_typed
from railml_rdf.validation.rules.query_text import TOKEN

_TOKEN_OR_SIGN = re.compile(rf"\s*(?:{TOKEN.pattern}|\^\^|\S)", re.DOTALL)
_CLOSING = {"(": ")", "{": "}"}
_FORMS = {
    "*": " COALESCE({0} * {1}, 1e0 * {0} * {1})",
    # The cast leaves a division by zero without a result.
    "/": f" COALESCE({{0}} / {{1}}, <{XSD}decimal>(1e0 * {{0}} / {{1}}))",
}
# The function that takes over from each of SPARQL's.
_FUNCTIONS = {"REGEX": NamedNode(LIFT + "regex"), "REPLACE": NamedNode(LIFT + "replace")}
_FLAGS = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": re.VERBOSE, "q": re.NOFLAG}


def with_fallbacks(query: str) -> str:
    return _group(_TOKEN_OR_SIGN.finditer(query), "")


def _group(tokens: Iterator[re.Match[str]], closing: str) -> str:
    """Reads up to the closing bracket. A call or a typed literal becomes one item."""
    items: list[str] = []
    takes_arguments = False
    for token in tokens:
        text, sign = token[0], token[0].strip()
        if sign in _CLOSING:
            text += _group(tokens, _CLOSING[sign])
        if sign == "(" and items and (fallback := _FUNCTIONS.get(items[-1].strip().upper())):
            items[-1] = f" COALESCE({items[-1]}{text}, {fallback}{text})"
        elif items and (
            items[-1].endswith("^^") or sign == "^^" or (sign == "(" and takes_arguments)
        ):
            items[-1] += text
        else:
            items.append(text)
        if sign == closing:
            break
        takes_arguments = (
            bool(token["iri"] or token["name"] or token["word"]) and sign.upper() != "DISTINCT"
        )
    # A property path has the same signs, but no variable and no number.
    has_values = any(t["variable"] or t["number"] for t in TOKEN.finditer("".join(items)))
    return "".join(_rewritten(items) if closing == ")" and has_values else items)


def _rewritten(items: list[str]) -> list[str]:
    done: list[str] = []
    rest = iter(items)
    for item in rest:
        if item.strip() in _FORMS and done:
            right = next(rest, "")
            right += next(rest, "") if right.strip() in ("+", "-") else ""
            item = _FORMS[item.strip()].format(done.pop(), right)
        done.append(item)
    return done


class Patterns:
    r"""Runs REGEX and REPLACE in Python for one query. `faulty` collects the patterns that fail.

    Oxigraph cannot run some, such as `\w{1,32}` or `(?!a)`.
    """

    def __init__(self) -> None:
        self.faulty: set[str] = set()
        self.functions: dict[NamedNode, Callable[..., Any]] = {
            _FUNCTIONS["REGEX"]: self._matches,
            _FUNCTIONS["REPLACE"]: self._replaced,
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
