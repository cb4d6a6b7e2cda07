"""Decides whether text is valid for a datatype, and escapes it (mapping rule 6)."""

import re
from collections.abc import Callable
from functools import lru_cache

from railml_rdf.rdf.namespaces import XSD, local_name

Matcher = Callable[[str], object]

_DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_DOUBLE = rf"{_DECIMAL}(?:[eE][+-]?[0-9]+)?|-?INF|NaN"
_ZONE = r"(?:Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_YEAR = r"-?(?:[1-9][0-9]{3,8}|0[0-9]{2}[1-9]|0[0-9][1-9]0|0[1-9]00)"
_LEAP = "0[48]|[2468][048]|[13579][26]"
_LEAP_YEAR = (
    rf"-?(?:[1-9][0-9]{{0,4}})?(?:[0-9]{{2}}(?:{_LEAP})|(?:{_LEAP})00)|-?[1-9][0-9]{{0,4}}0000"
)
_DAY = (
    rf"(?:{_YEAR}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])"
    r"|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
    rf"|(?:{_LEAP_YEAR})-02-29)"
)
_CLOCK = r"(?:(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?|24:00:00(?:\.0+)?)"
_SECONDS = r"[0-9]+(?:\.[0-9]+)?S"
_HOURS_ON = rf"T(?:[0-9]+H(?:[0-9]+M)?(?:{_SECONDS})?|[0-9]+M(?:{_SECONDS})?|{_SECONDS})"
_YEARS_ON = r"(?:[0-9]+Y(?:[0-9]+M)?(?:[0-9]+D)?|[0-9]+M(?:[0-9]+D)?|[0-9]+D)"
_DURATION = rf"-?P(?:{_YEARS_ON}(?:{_HOURS_ON})?|{_HOURS_ON})"

# These go into shapes too, so they do without look-around, which not every engine has.
LEXICAL_FORMS = {
    "boolean": "true|false|1|0",
    "integer": "[+-]?[0-9]+",
    "decimal": _DECIMAL,
    "double": _DOUBLE,
    "float": _DOUBLE,
    "date": _DAY + _ZONE,
    "time": _CLOCK + _ZONE,
    "dateTime": f"{_DAY}T{_CLOCK}{_ZONE}",
    "duration": _DURATION,
}
# Text that can go into the output exactly as it is.
_READY_FORMS = {
    **LEXICAL_FORMS,
    "boolean": "true|false",
    "integer": "0|-?[1-9][0-9]{0,17}",
    "string": r'[^"\\\x00-\x1f\x7f-\x9f\u2028\u2029]*',
}

# RFC 5646's `langtag` and `privateuse`: stores refuse anything else.
_is_language_tag = re.compile(
    r"(?:[a-z]{2,3}(?:-[a-z]{3}){0,3}|[a-z]{4,8})(?:-[a-z]{4})?(?:-(?:[a-z]{2}|[0-9]{3}))?"
    r"(?:-(?:[a-z0-9]{5,8}|[0-9][a-z0-9]{3}))*(?:-[0-9a-wyz](?:-[a-z0-9]{2,8})+)*"
    r"(?:-x(?:-[a-z0-9]{1,8})+)?|x(?:-[a-z0-9]{1,8})+",
    re.ASCII | re.IGNORECASE,
).fullmatch

# Spaces and apostrophes, which only ever group digits.
_GAPS = " \u00a0\u2009\u202f'\u2019"
_WITH_DECIMAL_COMMA = re.compile(rf"[+-]?(?:[0-9]*|[0-9]{{1,3}}(?:[.{_GAPS}][0-9]{{3}})+),[0-9]+")
_GROUPED = re.compile(
    rf"[+-]?[1-9][0-9]{{0,2}}(?P<mark>[.,{_GAPS}])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    r"(?P<fraction>\.[0-9]+)?"
)

_NEEDS_ESCAPE = re.compile(r'["\\\x00-\x1f\x7f-\x9f\u2028\u2029]')
_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}


def is_valid(text: str, datatype: str) -> bool:
    """Says whether a text fits a datatype. One with no known form, as `xsd:string`, takes any."""
    form = LEXICAL_FORMS.get(local_name(datatype)) if datatype.startswith(XSD) else None
    return form is None or bool(re.fullmatch(form, text))


def ready_matcher(datatype: str) -> Matcher:
    return re.compile(_READY_FORMS.get(local_name(datatype), "(?!)")).fullmatch


def string(text: str) -> str:
    """Returns a plain literal, as N-Triples and Turtle both spell it."""
    if _NEEDS_ESCAPE.search(text):
        text = _NEEDS_ESCAPE.sub(lambda m: _ESCAPES.get(m[0]) or f"\\u{ord(m[0]):04X}", text)
    return f'"{text}"'


@lru_cache(maxsize=64)
def language_suffix(language: str | None) -> str:
    """Returns a suffix such as `@de`, or nothing if the language is no well-formed tag."""
    tag = (language or "").strip(" \t\r\n")
    return f"@{tag.lower()}" if _is_language_tag(tag) else ""


def separator_advice(text: str, *, is_whole: bool = False) -> str | None:
    """Says how to write a number that has a decimal comma or grouped digits, if `text` is one.

    In `1,250`, the comma may be either, and a guess could be wrong by a factor of 1,000.
    """
    number = text.strip()
    readings = {}
    if _WITH_DECIMAL_COMMA.fullmatch(number):
        if is_whole:
            return None
        readings["a decimal comma"] = re.sub(f"[.{_GAPS}]", "", number).replace(",", ".")
    grouped = None if re.fullmatch(_DECIMAL, number) else _GROUPED.fullmatch(number)
    if grouped and not (grouped["fraction"] and (is_whole or grouped["mark"] == ".")):
        readings["a thousands separator"] = number.replace(grouped["mark"], "")
    if len(readings) == 2:
        both = (f'"{spelt}" if it is {kind}' for kind, spelt in readings.items())
        return f"with a comma; write {', or '.join(both)}"
    return next((f'with {kind}; write "{spelt}"' for kind, spelt in readings.items()), None)
