"""Finds where the assets, which are the elements of the interlocking, stand on the track."""

from functools import cached_property

from railml_rdf.network.interlocking.doubts import TrackDoubts
from railml_rdf.network.location.extents import along, spots_of
from railml_rdf.network.model import End, LocatedElement, NetElement, Network, Position
from railml_rdf.network.topology.switches import Switches
from railml_rdf.network.topology.walking import Start, joined

_LONGEST_CHAIN = 5
_TOWARDS = {"normal": (1,), "reverse": (0,)}
_CLEARANCE_POINTS = ("clearancePoint", "virtualClearancePoint")


class Assets:
    def __init__(self, network: Network) -> None:
        self.network, self.links = network, network.links
        self.switches = Switches(network)

    def located(self, node: str | None) -> LocatedElement | None:
        """Returns the element of the infrastructure that this one is, or refers to."""
        for _ in range(_LONGEST_CHAIN):
            if not (target := self.links.one(node or "", "refersTo")):
                return self.network.located.get(node or "")
            node = target
        return None

    def spots(self, located: LocatedElement | None) -> list[Position]:
        return spots_of(self.network, located.node) if located else []

    def starts(self, node: str | None) -> list[Start]:
        """Returns where a train leaves an asset: a signal in its direction, all else both ways."""
        located = self.located(node)
        towards = _TOWARDS if located and located.name == "signalIS" else {}
        spots = self.spots(located)
        return [(at, end) for at in spots for end in towards.get(at.direction or "", (1, 0))]

    def places(self, located: LocatedElement | None) -> list[Position]:
        """Returns the known places of a section's limit, one for each track that it stands on."""
        found: dict[NetElement, Position] = {}
        # A spot where two net elements meet may be stated on both.
        taken: set[End] = set()
        for at in self.spots(located):
            element, end = self.network.element_of(at), int(at.fraction == 1)
            is_at_end = at.fraction == end
            if element and along(at) is not None and not (is_at_end and (element, end) in taken):
                found.setdefault(element, at)
                if is_at_end and len(element.relations(end)) == 1:
                    taken.update(other for _, other in joined(element, end))
        return list(found.values())

    @cached_property
    def detectors(self) -> list[tuple[str, Position]]:
        return [
            (node, at)
            for node, located in self.network.located.items()
            if located.name == "trainDetectionElement" and located.kind not in _CLEARANCE_POINTS
            for at in self.places(located)
        ]

    @cached_property
    def doubts(self) -> TrackDoubts:
        return TrackDoubts(self.network, self.switches)
