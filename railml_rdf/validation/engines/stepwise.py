"""Rewrites the triples within EXISTS, so that each starts from what those before it have bound.

Oxigraph plans nothing there. For `?end a rail:EndOfTrack ; rail:refersTo $this`, it would read
every end of track once for each focus node.
"""

import re
from collections.abc import Iterator
from itertools import count

from railml_rdf.validation.rules.query_text import masked, variables

# These match a query that `_masked` has masked.
_TERM = r"(?:\?x*+(?:@[\w-]+|\^\^\?x*+)?|-?\d++(?:\.\d++)?|true\b|false\b)"
_LINK = r"\^?(?:\?x*+|a\b)[*+]?"
_PATH = rf"{_LINK}(?:\s*[/|]\s*{_LINK})*+"
_VALUES = rf"{_PATH}\s*{_TERM}(?:\s*,\s*{_TERM})*"
_STATEMENT = rf"{_TERM}\s*{_VALUES}(?:\s*;\s*{_VALUES})*"
_STEP = re.compile(
    r"VALUES[^{]*\{[^}]*\}|(?P<opening>(?P<exists>EXISTS\s*)?\{(?P<select>\s*SELECT)?)|\}"
    rf"|(?<=[{{.])(?!\d)\s*(?P<triples>{_STATEMENT}(?:\s*\.(?!\d)\s*{_STATEMENT})*)"
    r"(?=\s*(?:\.(?!\d)|[{}]|FILTER|OPTIONAL|BIND))",
    re.IGNORECASE,
)
_TRIPLE = re.compile(
    rf"\s*(?:,|(?:;|\.?\s*(?P<subject>{_TERM}))\s*(?P<path>{_PATH}))\s*(?P<value>{_TERM})",
    re.IGNORECASE,
)
_BRACKETS = re.compile(rf"\[\s*(?:{_VALUES})?\s*\]|\(\s*{_PATH}\s*\)", re.IGNORECASE)


def stepwise(query: str) -> str:
    if "_:" in query:  # A blank node's label cannot be shared between groups.
        return query
    fresh = (f"?_blank{number}" for number in count())
    written, done, within = [], 0, [False]
    for step in _STEP.finditer(_masked(query)):
        if step[0] == "}":
            within = within[:-1] or within
        elif step["opening"]:
            within.append(bool(within[-1] or step["exists"]) and not step["select"])
        elif step["triples"] and within[-1]:
            start, end = step.span("triples")
            triples = list(_triples(query[start:end], fresh))
            ordered = _joined_up(triples, {"this", *variables(query[:start])})
            written += [query[done:start], *(f" LATERAL {{ {each} }} " for each in ordered)]
            done = end
    return "".join(written) + query[done:]


def _masked(query: str) -> str:
    """Returns the query with each term overwritten by `?xx…`, so that its structure can be matched.

    A blank node with its properties, and a path in brackets, count as one term each.
    """
    mask = masked(query)
    while _BRACKETS.search(mask):
        mask = _BRACKETS.sub(lambda brackets: "?".ljust(len(brackets[0]), "x"), mask)
    return mask


def _triples(text: str, fresh: Iterator[str]) -> Iterator[str]:
    parts: dict[str, str] = {}
    for triple in _TRIPLE.finditer(_masked(text)):
        for name in (name for name, found in triple.groupdict().items() if found):
            parts[name] = part = text[slice(*triple.span(name))]
            if part.startswith("["):
                parts[name] = next(fresh)
                yield from _triples(f"{parts[name]} {part[1:-1]}", fresh)
            elif "/" in masked(part):  # A choice is followed, where a sequence is joined.
                parts[name] = f"({part})|({part})"
        yield "{subject} {path} {value}".format_map(parts)


def _joined_up(triples: list[str], bound: set[str]) -> Iterator[str]:
    while triples:
        triples.remove(first := next((t for t in triples if bound & variables(t)), triples[0]))
        bound |= variables(first)
        yield first
