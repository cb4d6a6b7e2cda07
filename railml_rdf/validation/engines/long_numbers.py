"""Shortens the decimals that have more digits than the fast engine and Oxigraph can store.

Both store 18 decimal places and a little more than 10**20, and take any other for no number.
Exporters that print floats write such values. A *stand-in* is the shorter number that takes the
place of one. The stand-ins have the same order as the originals, among themselves and towards all
other numbers, so no comparison changes.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from railml_rdf.rdf.namespaces import XSD
from railml_rdf.staging import text

NUMBERS = (XSD + "decimal", XSD + "integer")
_WHOLE, _PLACES = 20, 18
# With fewer places than this, a number never has to make room for a longer one.
_FEWEST_PLACES = 9
_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_NUMBER = re.compile(rb"(?:\+|(-))?0*([0-9]*)(?:\.([0-9]*?)0*)?")


class _Digits(NamedTuple):
    """Splits a number so that those of one sign sort by their distance from zero."""

    sign: bytes
    size: int
    whole: bytes
    fraction: bytes


def is_too_long(number: str) -> bool:
    digits = _digits(number.encode())
    return bool(digits and (digits.size > _WHOLE or len(digits.fraction) > _PLACES))


def stand_ins(data: Path, datatypes: Sequence[str]) -> dict[bytes, bytes]:
    """Returns the stand-in for each number in the data that needs one, both as text."""

    def batches() -> Iterable[list[bytes]]:
        return (text.literals(chunk, kind) for chunk in text.chunks(data) for kind in datatypes)

    if not any(b"0" * (_PLACES + 1) in b" ".join(each).translate(_AS_ZEROS) for each in batches()):
        return {}
    longer = {number for each in batches() for number in each if len(number) > _FEWEST_PLACES}
    numbers = {number: digits for number in longer if (digits := _digits(number))}
    ordered = sorted(set(numbers.values()))
    spelt = _with_fewer_places([each for each in ordered if each.size <= _WHOLE])
    for rank, huge in enumerate(each for each in ordered if each.size > _WHOLE):
        spelt[huge] = b"%s%d" % (huge.sign, 10**_WHOLE + rank)
    # An integer holds fewer digits than a decimal, so a long one stands in for itself.
    return {
        number: spelt.get(digits, number)
        for number, digits in numbers.items()
        if digits in spelt or digits.size > _PLACES
    }


def _with_fewer_places(ordered: list[_Digits]) -> dict[_Digits, bytes]:
    """Returns stand-ins for long fractions. Where several start alike, each ends in its rank."""
    for kept in range(_PLACES - 1, _FEWEST_PLACES - 1, -1):
        alike = defaultdict(list)
        for number in (each for each in ordered if len(each.fraction) > kept):
            alike[number.sign, number.whole, number.fraction[:kept]].append(number)
        crowds = {
            start: crowd
            for start, crowd in alike.items()
            if any(len(number.fraction) > _PLACES for number in crowd)
        }
        if all(len(crowd) < 10 ** (_PLACES - kept) for crowd in crowds.values()):
            break
    return {
        number: b"%s%s.%s%0*d" % (*start, _PLACES - kept, rank)
        for start, crowd in crowds.items()
        for rank, number in enumerate(crowd, 1)
    }


def _digits(number: bytes) -> _Digits | None:
    if not (match := _NUMBER.fullmatch(number)):
        return None
    sign, whole, fraction = match.groups(b"")
    return _Digits(sign, len(whole), whole, fraction)
