"""Says once what the rules on the track could not judge, for lack of data."""

from collections import Counter
from collections.abc import Collection, Iterator

from railml_rdf.network.model import Gap
from railml_rdf.runtime.notices import counted

_STOPS = ("buffer-stop-not-at-end", "buffer-stop-blocks-track", "buffer-stop-direction")
_BALISES = ("balise-spacing-max", "balise-spacing-min", "balise-distance", "balise-group-place")
# The rules that each gap hinders, what is counted, and why.
_GAPS = {
    Gap.UNPLACED_STOP: ((*_STOPS, "bare-track-end"), "buffer stop", "that could not be placed"),
    Gap.UNPLACED_BORDER: (
        ("open-end-border", "bare-track-end"),
        "open-end border",
        "that could not be placed",
    ),
    Gap.UNMEASURED_MARKER: (
        (*_STOPS, "open-end-border"),
        "buffer stop or border location",
        "at an unknown distance from an end",
    ),
    Gap.UNMEASURED_BALISE: (_BALISES, "ETCS balise", "at an unknown distance from others"),
    Gap.LOOSE_RELATION: (
        ("joint-incomplete", "joint-navigability", "bare-track-end"),
        "relation",
        "without two different, known ends",
    ),
    Gap.UNKNOWN_NAVIGABILITY: (("joint-navigability",), "joint", "with unstated navigability"),
    Gap.UNKNOWN_LENGTH: (("length-against-geometry",), "net element", "without a length"),
    Gap.UNKNOWN_UNIT: (("length-against-geometry",), "positioning system", "with an unknown unit"),
}


def notes_on(gaps: Counter[Gap], ignored: Collection[str]) -> Iterator[str]:
    for gap, (rules, noun, cause) in _GAPS.items():
        if gaps[gap] and (hindered := [rule for rule in rules if rule not in ignored]):
            yield f"{counted(gaps[gap], noun)} {cause} ({', '.join(hindered)})"
