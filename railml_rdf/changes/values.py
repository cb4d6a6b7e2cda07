"""Compares values so that two spellings of one number or date count as the same."""

import re
from decimal import Decimal, InvalidOperation
from functools import lru_cache

from pyoxigraph import BlankNode

from railml_rdf.changes import keys
from railml_rdf.rdf.namespaces import XSD
from railml_rdf.rdf.triples import plain
from railml_rdf.staging.text import expanded, is_literal, key_of, literal_parts

# A decimal with an exponent is invalid, and only its datatype shows that.
_NUMBERS = {"decimal": "", "double": "d", "float": "d", "integer": "i", "int": "i", "long": "i"}
_DURATION = re.compile(
    r"(-?)P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?"
)
_IDLE_ZEROS = re.compile(r"(\.\d*[1-9])0+(?!\d)|\.0+(?!\d)")


@lru_cache(maxsize=2**12)
def read(term: str) -> tuple[str, str]:
    """The comparable form of an object, and its text."""
    if (key := key_of(term)) is not None:
        return (text := keys.referred_id(key)).join("<>"), text
    if not is_literal(term):
        node = expanded(term)
        return ("[]", "[]") if isinstance(node, BlankNode) else (str(node), plain(node))
    text, language, datatype = literal_parts(term)
    if language:
        return f'"{text}"@{language.lower()}', f"{text} ({language})"
    return _typed(text, datatype.removeprefix(XSD)) if datatype else f'"{text}"', text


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
    """Exact, however many digits it has."""
    try:
        sign, digits, exponent = Decimal(text).as_tuple()
    except InvalidOperation:
        return text
    if not isinstance(exponent, int):
        return text
    kept = "".join(map(str, digits)).rstrip("0")
    return f"{'-' * sign}{kept}e{exponent + len(digits) - len(kept)}" if kept else "0"


def numbers(text: str) -> str:
    """Of a list, as GML writes its coordinates."""
    return " ".join(map(number, text.split()))
