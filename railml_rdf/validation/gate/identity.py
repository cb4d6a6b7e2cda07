"""Gives each finding an identity that stays when its line, wording, file name or base changes."""

import hashlib
import json
import re
from typing import NamedTuple

from railml_rdf.lifting.iris import id_segment
from railml_rdf.reading.root import ROOT_NAME
from railml_rdf.validation.findings.finding import Finding

# What mapping rules 3 and 4 add to the IRI of the nearest element with an id.
_STEPS = re.compile(r"(?:~\d+)?(?:/[^/]+/\d+)*")
_INDEX = re.compile(r"[~/]\d+(?=/|$)")
_NUMBER = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,9}))?", re.ASCII)
_UUID_PREFIX = "urn:uuid:"


class Entry(NamedTuple):
    """The fields that the JSON report has had in every release, and whether it is an echo."""

    rule: str
    focus: str
    element: str | None
    id: str | None
    path: str | None
    value: str | None
    severity: str | None
    message: str | None
    file: str | None
    line: int | None
    is_echo: bool


class FindingKey(NamedTuple):
    """Tells findings apart, though some may share one. `id` is that of the nearest element."""

    rule: str
    id: str | None
    element: str | None
    path: str | None
    value: str | None

    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self).encode()).hexdigest()[:32]


def key_of(finding: Finding | Entry) -> FindingKey:
    base = base_of(finding.focus, finding.id, finding.element)
    owner = id_segment(finding.id) if finding.id else None
    if not base:  # One's own shapes can be about what is no element, such as a dangling reference.
        base = finding.focus[: max(map(finding.focus.rfind, "/#:")) + 1]
        owner = owner or finding.focus.removeprefix(base)
    value = None if finding.value is None else _plain(finding.value, base)
    return FindingKey(finding.rule, owner, finding.element, finding.path, value)


def base_of(focus: str, own_id: str | None, element: str | None = None) -> str:
    """Returns the base that an element's IRI was made from. Empty if it follows no mapping rule."""
    start = id_segment(own_id) if own_id else ROOT_NAME
    # An id such as "1" also reads as an index on the way to a child, so there the first one counts.
    is_child = start.isdigit() and focus.rpartition("/")[0].endswith(f"/{element}")
    base, at = "", len(focus)
    while (at := focus.rfind(start, 0, at + len(start) - 1)) > 0:
        rest = focus[at + len(start) :] if own_id else "/" + focus[at:]
        if focus[at - 1] in "/#:" and _STEPS.fullmatch(rest):
            base = focus[:at]
            if not is_child:
                break
    return base


def _plain(value: str, base: str) -> str:
    """Returns an IRI without its base and its indexes, and a number in one spelling."""
    if base and value.startswith(base):
        return _INDEX.sub("", value.removeprefix(base))
    if number := _NUMBER.fullmatch(value):
        sign, whole, fraction, exponent = number.groups("")
        digits = (whole + fraction).rstrip("0")
        power = int(exponent or 0) + len(whole) - len(digits)
        return f"{sign.strip('+')}{digits.lstrip('0')}e{power}" if digits else "0"
    # As it would be if that were the base.
    return value.removeprefix(_UUID_PREFIX)
