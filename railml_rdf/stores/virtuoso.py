"""Whole and exact answers from Virtuoso, which cuts some without a sign, and rounds numbers.

Its JSON and N-Triples give each literal's datatype, but only six digits of a double. Its Turtle
gives every digit, but writes a double like a decimal. So an answer that holds a double is asked
for in both, and the two are matched row by row. The query itself is never rewritten.
"""

import json
import struct
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from decimal import Decimal, InvalidOperation
from typing import Any

from pyoxigraph import BlankNode, Literal, QueryResultsFormat, Triple, parse_query_results

from railml_rdf.rdf.namespaces import XSD
from railml_rdf.rdf.triples import is_typed
from railml_rdf.stores.http import StoreError
from railml_rdf.stores.sparql import TRIPLES_ACCEPTED, SparqlService

Row = tuple[Any, ...]
# Asks for the answer as RDF in the given media types, or as results for None.
Ask = Callable[[Any], AbstractContextManager[Any]]

_TURTLE = "text/turtle"
_RESULTS = "http://www.w3.org/2005/sparql-results#"
_DURATIONS = {XSD + name for name in ("duration", "dayTimeDuration", "yearMonthDuration")}
_INEXACT = {XSD + "double", XSD + "float", *_DURATIONS}


class UnsteadyAnswerError(StoreError):
    """The two forms of one answer do not match."""


def exact_triples(ask: Ask, *, as_given: bool = False) -> list[Triple]:
    with ask(TRIPLES_ACCEPTED) as answer:
        triples = list(answer)
    if as_given or not any(_is_inexact(triple.object) for triple in triples):
        return triples
    with ask(_TURTLE) as answer:
        rows = _with_all_digits([tuple(t) for t in triples], [tuple(t) for t in answer])
    return [Triple(*row) for row in rows]


def exact_solutions(ask: Ask, *, as_given: bool = False) -> Any:
    with ask(None) as answer:
        names = [variable.value for variable in answer.variables]
        rows = [tuple(solution) for solution in answer]
    if not as_given and any(_is_inexact(term) for row in rows for term in row):
        with ask(_TURTLE) as answer:
            rows = _with_all_digits(rows, _rows_of_result_set(answer, names))
    bindings = [
        {name: _as_json(term) for name, term in zip(names, row, strict=True) if term is not None}
        for row in rows
    ]
    document = {"head": {"vars": names}, "results": {"bindings": bindings}}
    return parse_query_results(json.dumps(document), QueryResultsFormat.JSON)


def refuse_if_cut(service: SparqlService, triples: int) -> None:
    """Refuses triples that were cut at the limit on rows, by asking for as many rows as came."""
    if triples < 2:
        return
    places = range(len(str(triples)))
    digits = " ".join(f"VALUES ?d{place} {{ 0 1 2 3 4 5 6 7 8 9 }}" for place in places)
    # The rows are counted here, so a limit of 0 has the header about them ignored.
    rows = service.rows(f"SELECT ?d0 {{ {digits} }} LIMIT {triples}", limit=0)
    if len(rows) < triples:
        raise service.cut_short(triples, "triples")


def _rows_of_result_set(triples: Iterable[Triple], names: list[str]) -> list[Row]:
    objects: dict[tuple[Any, str], list[Any]] = defaultdict(list)
    solutions: list[Any] = []
    for subject, predicate, value in triples:
        name = predicate.value.removeprefix(_RESULTS)
        (solutions if name == "solution" else objects[subject, name]).append(value)
    rows = []
    for solution in solutions:
        bound = {
            variable.value: value
            for binding in objects[solution, "binding"]
            for variable in objects[binding, "variable"]
            for value in objects[binding, "value"]
        }
        rows.append(tuple(bound.get(name) for name in names))
    return rows


def _with_all_digits(rounded: list[Row], exact: list[Row]) -> list[Row]:
    """Returns the rows of `rounded`, in their order and with their datatypes."""
    numbers_by_columns = defaultdict(list)
    for number, row in enumerate(rounded):
        numbers_by_columns[tuple(map(_is_inexact, row))].append(number)
    unused, mended = dict(enumerate(exact)), list(rounded)
    # Rows with fewer doubles choose first, so that a decimal is never taken for a double near it.
    for columns in sorted(numbers_by_columns, key=sum):
        twins: dict[Row, deque[int]] = defaultdict(deque)
        for number, row in unused.items():
            twins[tuple(map(_likeness, row, columns))].append(number)
        for number in numbers_by_columns[columns]:
            row = rounded[number]
            if alike := twins[tuple(map(_likeness, row, columns))]:
                mended[number] = tuple(map(_mended, row, unused.pop(alike.popleft())))
            elif any(columns):
                raise UnsteadyAnswerError(
                    "Virtuoso gives all digits only when it is asked twice, and its two answers "
                    "differ; try again when nothing writes to it, with ORDER BY before any LIMIT"
                )
    return mended


def _is_inexact(term: Any) -> bool:
    return isinstance(term, Literal) and term.datatype.value in _INEXACT


def _likeness(term: Any, is_rounded: bool) -> object:
    """Returns what both forms of an answer show of a term."""
    if isinstance(term, BlankNode):
        return BlankNode
    if not is_typed(term):
        return term
    if term.datatype.value in _DURATIONS:
        return term.datatype
    try:
        number = Decimal({"true": "1", "false": "0"}.get(term.value, term.value))
        return f"{float(number):.6g}" if is_rounded or not number.is_finite() else number
    except (InvalidOperation, ValueError):
        return term.value


def _mended(rounded: Any, exact: Any) -> Any:
    if not _is_inexact(rounded):
        return rounded
    if rounded.datatype.value in _DURATIONS:
        return Literal(exact.value, datatype=rounded.datatype)
    try:
        number = float(exact.value)
    except ValueError:
        return rounded
    if rounded.value in ("INF", "-INF", "NaN"):
        return rounded
    if rounded.datatype.value == XSD + "float":
        shorter = (float(f"{number:.{digits}g}") for digits in range(1, 10))
        number = next((n for n in shorter if _as_single(n) == _as_single(number)), number)
    return Literal(repr(number).removesuffix(".0"), datatype=rounded.datatype)


def _as_single(number: float) -> bytes:
    return struct.pack("f", number)


def _as_json(term: Any) -> dict[str, str]:
    if not isinstance(term, Literal):
        return {"type": "bnode" if isinstance(term, BlankNode) else "uri", "value": term.value}
    kind = {"xml:lang": term.language} if term.language else {"datatype": term.datatype.value}
    return {"type": "literal", "value": term.value, **kind}
