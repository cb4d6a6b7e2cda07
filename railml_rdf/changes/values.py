"""Compares values so that two spellings of one number or date count as the same."""

import re
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from urllib.parse import unquote

from pyoxigraph import Literal

from railml_rdf.rdf.namespaces import XSD
from railml_rdf.rdf.triples import parse_term

# A decimal with an exponent is invalid, and only its datatype shows that.
_NUMBERS = {"decimal": "", "double": "d", "float": "d", "integer": "i", "int": "i", "long": "i"}
_DURATION = re.compile(
    r"(-?)P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?"
)
_IDLE_ZEROS = re.compile(r"(\.\d*[1-9])0+(?!\d)|\.0+(?!\d)")


@lru_cache(maxsize=2**12)
def read(term: str) -> tuple[str, str]:
    """Returns the comparable form of what `Element.term` gives, and its text."""
    if term[0] != '"':
        return ("[]", "[]") if term[0] == "_" else (unquote(term), unquote(term[1:-1]))
    if "\\" not in term and term[-1] == '"':  # As most are.
        return term, term[1:-1]
    literal = parse_term(term)
    assert isinstance(literal, Literal)
    text = literal.value
    if literal.language:
        return f'"{text}"@{literal.language.lower()}', f"{text} ({literal.language})"
    return _typed(text, literal.datatype.value.removeprefix(XSD)), text


def _typed(text: str, datatype: str) -> str:
    if datatype in _NUMBERS:
        return number(text) + _NUMBERS[datatype]
    if datatype == "boolean":
        return {"1": "true", "0": "false"}.get(text, text)
    if datatype in ("date", "time", "dateTime"):
        return _IDLE_ZEROS.sub(r"\1", re.sub(r"[+-]00:00$", "Z", text))
    is_duration = datatype.lower().endswith("duration") and len(text) < 99
    if is_duration and (match := _DURATION.fullmatch(text)):
        years, months, days, hours, minutes, rest = (Decimal(n or 0) for n in match.groups()[1:])
        seconds = ((days * 24 + hours) * 60 + minutes) * 60 + rest
        return f"{match[1]}P{years * 12 + months}M{number(str(seconds))}S"
    return f'"{text}"'


def number(text: str) -> str:
    """Returns one spelling for each number. It is exact, however many digits there are."""
    try:
        sign, digits, exponent = Decimal(text).as_tuple()
    except InvalidOperation:
        return text
    if not isinstance(exponent, int):
        return text
    kept = "".join(map(str, digits)).rstrip("0")
    return f"{'-' * sign}{kept}e{exponent + len(digits) - len(kept)}" if kept else "0"


@lru_cache(maxsize=16)  # Both revisions of a long line mostly have the same text.
def numbers(text: str) -> str:
    """Returns one spelling for each list of numbers, such as GML's coordinates."""
    return " ".join(map(number, text.split()))
