"""Completes the queries of shapes, and rewrites them to run once for all focus nodes.

An engine parses and plans a query again for each node, and ERA has over 100 for one track.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from pyoxigraph import NamedNode, Store

from railml_rdf.rdf.namespaces import QUERY_PREFIXES
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.validation.engines.fallbacks import Patterns, with_fallbacks
from railml_rdf.validation.engines.long_numbers import is_too_long
from railml_rdf.validation.engines.stepwise import stepwise
from railml_rdf.validation.engines.store import FOCUS, listed
from railml_rdf.validation.rules.given import CannotRunError
from railml_rdf.validation.rules.query_text import TOKEN, QueryText, masked, variables

_SELECT = re.compile(r"\bSELECT\b\s*(?:DISTINCT\b|REDUCED\b)?", re.IGNORECASE)
_PATH_AS_COLUMN = re.compile(r"[?$]PATH\b(?![^(]*\))|\(\s*[?$]PATH\s+(?i:AS)\s+[?$]path\s*\)")
_AGGREGATE = re.compile(r"(?i)\b(?:COUNT|SUM|MIN|MAX|AVG|SAMPLE|GROUP_CONCAT)\s*\(")
_GROUP_BY = re.compile(r"\bGROUP\s+BY\b", re.IGNORECASE)


@dataclass(frozen=True)
class Select:
    """Holds a query as a SELECT. An ASK becomes one that has a row where the answer is true."""

    prologue: str
    body: str
    was_ask: bool

    def for_each(self, lists: Mapping[str, NamedNode], step: str = "") -> str:
        """Returns the query with each variable bound to each listed node in turn, as SHACL does.

        `step` is a pattern that binds more. The rows of an ASK are those where it is false.
        """
        bound = " ".join(listed(name, listing) for name, listing in lists.items())
        asked = f"{{ {stepwise(self.body)}\n}}"
        if self.was_ask:
            asked = f"{{ OPTIONAL {{ {asked} BIND (true AS ?_holds) }} }} FILTER (!BOUND(?_holds))"
        return f"{self.prologue}SELECT * {{ {bound} {step} LATERAL {asked} }}"


def prepared(query: QueryText, bound: Iterable[str], path: str | None = None) -> Select:
    """Returns the query with its prefixes, its `$PATH`, and the bound variables as columns."""
    used = {}
    for token in query.tokens():
        if (prefix := token["prefix"]) not in (None, "_"):
            if prefix not in query.prefixes:
                raise CannotRunError(f"the prefix {prefix}: is not declared in its query")
            used[prefix] = query.prefixes[prefix]
        _refuse_unsupported(token, query, path)
    prologue = query.base + "".join(f"PREFIX {prefix}: <{iri}> " for prefix, iri in used.items())
    body, asks = re.subn(r"(?i)^\s*ASK\b", "SELECT *", query.body)
    if not _SELECT.match(body.lstrip()):
        raise CannotRunError("its query is no SELECT")
    # From the last to the first, since a change moves all that follows it.
    for head in reversed(list(_SELECT.finditer(masked(body)))):
        is_outermost = not body[: head.start()].strip()
        body = body[: head.end()] + _with_columns(body[head.end() :], bound, path, is_outermost)
    if path:
        body = TOKEN.sub(lambda t: path if t[0] in ("$PATH", "?PATH") else t[0], body)
    select = Select(prologue, with_fallbacks(body), bool(asks))
    try:
        trial = select.for_each(dict.fromkeys(bound, FOCUS))
        Store().query(trial, custom_functions=Patterns().functions)
    except SyntaxError as error:
        raise CannotRunError(_syntax_error(prologue + query.body, bound)) from error
    except RuntimeError as error:
        raise CannotRunError(printable(str(error)[:150])) from error
    return select


def _with_columns(rest: str, bound: Iterable[str], path: str | None, is_outermost: bool) -> str:
    """Adds the bound variables as columns to `rest`, the text that follows a SELECT.

    A bound variable reaches only a SELECT that has it as a column.
    """
    mask = masked(rest)
    start = end = depth = 0
    for sign in re.finditer(r"[(){}]|\Z", mask):
        depth += {"(": 1, "{": 1}.get(sign[0], -1)
        if sign[0] == "{" and depth == 1 and not start:
            start = sign.start()
        if depth == 0 and sign[0] == "}" and not end:
            end = sign.end()
        if depth < 0:
            break
    head, pattern, tail = rest[:start], rest[start:end], rest[end : sign.start()]
    names = variables(head + pattern + tail)
    if head.lstrip().startswith("*"):
        head = head.replace("*", "".join(f" ?{name} " for name in sorted(names)) or " ?this ", 1)
    if path:  # It is no variable, and the finding has the path anyway.
        head, tail = _PATH_AS_COLUMN.sub("", head), _PATH_AS_COLUMN.sub("", tail)
    columns = variables(_outside_brackets(head)) | set(re.findall(r"(?i:\bAS)\s+[?$](\w+)", head))
    added = "".join(f" ?{n} " for n in bound if n not in columns and (is_outermost or n in names))
    if grouping := _GROUP_BY.search(masked(tail)):
        tail = tail[: grouping.end()] + added + tail[grouping.end() :]
    elif _AGGREGATE.search(masked(head + tail)) and (given := [n for n in bound if n in names]):
        return _as_one_group(head, pattern, tail, given, columns) + rest[sign.start() :]
    return added + head + pattern + tail + rest[sign.start() :]


def _as_one_group(head: str, pattern: str, tail: str, given: list[str], columns: set[str]) -> str:
    """Rewrites a SELECT that counts without GROUP BY. It has its one row also without a match."""
    keys = "".join(f" ?{name} " for name in given)
    head = re.sub(rf"[?$](?:{'|'.join(given)})\b(?![^(]*\))|(?i:\bWHERE\s*$)", "", head)
    head = head.strip() or "(COUNT(*) AS ?_count)"
    matched = f"SELECT {keys} {head} {pattern} GROUP BY {keys} {tail}"
    unmatched = (
        f"{{ SELECT {head} {{ {FOCUS} {FOCUS} ?_none }} {tail} }} FILTER NOT EXISTS {pattern}"
    )
    every = "".join(f" ?{name} " for name in sorted({*columns, *given}))
    return f"{every} {{ {{ {matched} }} UNION {{ {unmatched} }} }}"


def _outside_brackets(text: str) -> str:
    while (shorter := re.sub(r"\([^()]*\)", " ", text)) != text:
        text = shorter
    return text


def _syntax_error(text: str, bound: Iterable[str]) -> str:
    """Says whether the query is invalid as it was written, or only once it is given its nodes."""
    try:
        with suppress(RuntimeError):
            Store().query(text)
    except SyntaxError as error:
        place = re.match(r"error at (\d+):(\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        return "its query is not valid SPARQL" + (f" at {quoted(line[-80:])}" if line else "")
    names = " and ".join(f"${name}" for name in bound)
    return f"its query may not assign {names}"


def _refuse_unsupported(token: re.Match[str], query: QueryText, path: str | None) -> None:
    if (token["word"] or "").upper() == "SERVICE":
        raise CannotRunError("it asks another server, with SERVICE")
    if token[0] == "$PATH" and not path:
        raise CannotRunError("it uses $PATH outside a property shape")
    # An expression that fails only leaves its result unbound, so the constraint would pass.
    is_call = re.match(r"\s*\(", token.string[token.end() :])
    if is_call and query.iri(token).startswith(QUERY_PREFIXES["geof"]):
        raise CannotRunError(f"{token[0]} is not supported")
    if is_too_long(token["number"] or ""):
        raise CannotRunError(f"the number {token[0]} has too many digits")
