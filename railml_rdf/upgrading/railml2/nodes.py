"""Finds the track ends that meet in a macroscopic node: a station whose layout is not given."""

from collections import defaultdict

from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.layout import Placed, Track
from railml_rdf.upgrading.railml2.source import OldElement
from railml_rdf.upgrading.railml2.target import NewDocument

# Each two ends get a relation, so a node of this many has 2,016.
_LARGEST_NODE = 64
_FLOW = tables.one_of("in out both")
_NAVIGABILITY = {(True, True): "Both", (True, False): "AB", (False, True): "BA"}


class MacroscopicNodes:
    def __init__(self, tracks: list[Track], target: NewDocument) -> None:
        by_point: dict[str, dict[OldElement, Placed]] = defaultdict(dict)
        for end in (end for track in tracks for end in track.ends):
            if (node := arm_of(end)) and node.name == "macroscopicNode":
                if node.get("ocpRef"):
                    by_point[node.get("ocpRef")][node] = end
                else:
                    target.fault(node, "has no ocpRef, so its track ends there")
        # For each node that joins tracks: all those of its station, each with its track's end.
        self.meeting: dict[OldElement, dict[OldElement, Placed]] = {}
        for ends in by_point.values():
            if len(ends) > _LARGEST_NODE:
                cause = f"joins {len(ends):,} track ends, and the limit is {_LARGEST_NODE}"
                target.fault(next(iter(ends)), f"{cause}, so they get no relations")
            elif len(ends) > 1:
                self.meeting |= dict.fromkeys(ends, ends)
        self._flows = {node: node.take("flowDirection", _FLOW) for node in self.meeting}

    def navigability(self, passed: list[OldElement]) -> str:
        """Gives that of a way from A to B, which enters and leaves by these nodes in turn."""
        entries, exits = ({self._flows[node] for node in passed[n::2]} for n in (0, 1))
        forth = "out" not in entries and "in" not in exits
        back = "in" not in entries and "out" not in exits
        return _NAVIGABILITY.get((forth, back), "None")


def arm_of(end: Placed) -> OldElement | None:
    """Returns the element by which a track's end leads on."""
    return end.node.first("connection") or end.node.first("macroscopicNode")
