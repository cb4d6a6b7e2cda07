"""Counts what the rules could not judge for lack of data, for the summary."""

from collections import Counter, defaultdict
from collections.abc import Collection
from heapq import nsmallest
from typing import NamedTuple

from railml_rdf.network.model import Gap
from railml_rdf.rdf.triples import Term, as_node
from railml_rdf.runtime.notices import FEW, counted, first_few, printable, quoted
from railml_rdf.staging.graph import StagedGraph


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


class Unjudged:
    """Collects over all networks how many elements were not judged, and the first ids."""

    def __init__(self, *, names_files: bool) -> None:
        self._names_files = names_files
        self._unresolved = 0
        # The elements that have a reference which leads nowhere are under None.
        self._counts: Counter[Gap | None] = Counter()
        self._ids: dict[Gap | None, list[str]] = defaultdict(list)

    def add(self, graph: StagedGraph, unresolved: list[Term]) -> None:
        """Adds one network. `unresolved` has the element of each reference that leads nowhere."""
        self._unresolved += len(unresolved)
        holders = {(graph.identified(node) or node).value for node in unresolved}
        for gap, nodes in (None, holders), *graph.parts[0].gaps.items():
            self._counts[gap] += len(nodes)
            lacking = FEW - len(self._ids[gap])
            # Shorter ones first, so that ne2 comes before ne10.
            for node in nsmallest(lacking, nodes, key=lambda node: (len(node), node)):
                id, term = graph.id(node), as_node(node)
                file = f" of {printable(graph.part_of(term).file)}" if self._names_files else ""
                self._ids[gap].append((quoted(id) if id else graph.described(term)) + file)

    def notes(self, ignored: Collection[str]) -> dict[str, str]:
        """Returns each note with the ids that it is about."""
        notes = {}
        if self._unresolved:
            note = f"the kind of target of {counted(self._unresolved, 'unresolved reference')}"
            notes[note] = f"in {self._first_ids(None)}"
        for gap, (rules, noun, cause, _) in HINDRANCES.items():
            if self._counts[gap] and (hindered := [rule for rule in rules if rule not in ignored]):
                note = f"{counted(self._counts[gap], noun)} {cause} ({', '.join(hindered)})"
                notes[note] = self._first_ids(gap)
        return notes

    def _first_ids(self, gap: Gap | None) -> str:
        return first_few(self._ids[gap], self._counts[gap])
