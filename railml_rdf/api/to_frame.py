"""The function `to_frame`, which gives an answer or findings as a pandas DataFrame."""

import datetime
from dataclasses import fields
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from rdflib import Literal
from rdflib.query import Result

from railml_rdf.errors import RailMLError
from railml_rdf.runtime.notices import log, quoted
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.report import Report

if TYPE_CHECKING:
    import pandas

_FIELDS = [each.name for each in fields(Finding) if each.repr]
_VALUES = (int, float, datetime.date, datetime.time, datetime.timedelta)
# The first dtype that holds all values of a column is taken. Microseconds reach the year 9999.
_DTYPES: list[tuple[set[type], str]] = [
    ({str}, "string"),
    ({bool}, "boolean"),
    ({int}, "Int64"),
    ({int, float}, "float64"),
    ({datetime.date, datetime.datetime}, "datetime64[us]"),
    ({datetime.timedelta}, "timedelta64[us]"),
]


def to_frame(table: Result | Report) -> "pandas.DataFrame":
    """Returns the answer to a query, or the findings of a report, as a pandas DataFrame.

    Numbers, truth values, dates and durations come as such, and IRIs as text.
    """
    try:
        import pandas
    except ImportError as error:
        raise RailMLError("to_frame needs pandas; install it with `pip install pandas`") from error
    return pandas.DataFrame({name: _series(name, own) for name, own in _columns(table).items()})


def _columns(table: Result | Report) -> dict[str, list[Any]]:
    if isinstance(table, Report):
        return {name: [getattr(each, name) for each in table.findings] for name in _FIELDS}
    if not isinstance(table, Result):
        wanted = "the answer of `query` or the report of `validate`"
        raise RailMLError(f"to_frame takes {wanted}, not a {type(table).__name__}")
    if table.type == "ASK":
        return {"answer": [bool(table)]}
    if table.type == "SELECT":
        return {str(v): [_value(row.get(v)) for row in table.bindings] for v in table.vars or ()}
    triples = sorted(table.graph or ())
    names = enumerate(["subject", "predicate", "object"])
    return {name: [_value(triple[place]) for triple in triples] for place, name in names}


def _value(term: Any) -> Any:
    value = term.value if isinstance(term, Literal) and not term.ill_typed else None
    if isinstance(value, Decimal):
        return float(value)
    return value if isinstance(value, _VALUES) or term is None else str(term)


def _series(name: str, values: list[Any]) -> "pandas.Series[Any]":
    import pandas

    given = [value for value in values if value is not None]
    kinds = set(map(type, given))
    dtype = next((dtype for held, dtype in _DTYPES if kinds and kinds <= held), "object")
    zones = {getattr(value, "tzinfo", None) is not None for value in given}
    if dtype.startswith("datetime") and True in zones:
        dtype = "object" if False in zones else "datetime64[us, UTC]"
    elif dtype == "Int64" and max(map(abs, given)) >= 2**63:
        dtype = "object"
    if str in kinds and len(kinds) > 1 and name != "object":
        text = quoted(next(value for value in given if isinstance(value, str)))
        log.warning("warning: the column %s has text among its values, such as %s", name, text)
    return pandas.Series(values, dtype=dtype)
