"""Counts what the rules could not judge for lack of data, for the summary."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from railml_rdf.network.model import Gap
from railml_rdf.runtime.notices import counted


class _Hindrance(NamedTuple):
    rules: tuple[str, ...]
    noun: str
    cause: str
    # Whether the rules cannot judge the element's neighbours either.
    spreads: bool = False


_STOPS = ("buffer-stop-not-at-end", "buffer-stop-blocks-track", "buffer-stop-direction")
_BALISES = ("balise-spacing-max", "balise-spacing-min", "balise-distance", "balise-group-place")
_JOINTS = ("joint-incomplete", "joint-navigability")
_ROUTES = ("route-unreachable", "route-ambiguous", "route-switch", "route-exit-direction")
_LENGTH = ("length-against-geometry",)
HINDRANCES = {
    Gap.UNPLACED_STOP: _Hindrance(_STOPS, "buffer stop", "that could not be placed"),
    Gap.UNPLACED_BORDER: _Hindrance(
        ("open-end-border",), "open-end border", "that could not be placed"
    ),
    Gap.UNMEASURED_MARKER: _Hindrance(
        (*_STOPS, "open-end-border"),
        "buffer stop or border location",
        "at an unknown distance from an end",
    ),
    Gap.UNMEASURED_BALISE: _Hindrance(
        _BALISES, "ETCS balise", "at an unknown distance from others", spreads=True
    ),
    Gap.LOOSE_RELATION: _Hindrance(
        _JOINTS, "relation", "without two different, known ends", spreads=True
    ),
    Gap.UNCLEAR_END: _Hindrance(
        ("bare-track-end",),
        "net element",
        "with a free end that may belong to a stop, border or relation whose place is unknown",
    ),
    Gap.UNKNOWN_NAVIGABILITY: _Hindrance(_JOINTS[1:], "joint", "with unstated navigability"),
    Gap.UNJUDGED_ROUTE: _Hindrance(
        (*_ROUTES, "route-sections"), "route", "that could not be followed in full"
    ),
    Gap.UNJUDGED_SECTION: _Hindrance(
        ("section-limits", "switch-section", "route-sections"),
        "TVD section",
        "whose track could not be found",
        spreads=True,
    ),
    Gap.UNJUDGED_OVERLAP: _Hindrance(("overlap-limit",), "overlap", "that could not be followed"),
    Gap.UNKNOWN_LENGTH: _Hindrance(_LENGTH, "net element", "without a length"),
    Gap.UNKNOWN_UNIT: _Hindrance(_LENGTH, "positioning system", "with an unknown unit"),
}


def notes_on(gaps: Counter[Gap], unresolved: int, ignored: Collection[str]) -> Iterator[str]:
    if unresolved:
        yield f"the kind of target of {counted(unresolved, 'unresolved reference')}"
    for gap, (rules, noun, cause, _) in HINDRANCES.items():
        if gaps[gap] and (hindered := [rule for rule in rules if rule not in ignored]):
            yield f"{counted(gaps[gap], noun)} {cause} ({', '.join(hindered)})"
