"""Where the elements of the interlocking stand on the track."""

from functools import cached_property

from railml_rdf.network.doubts import Doubts
from railml_rdf.network.extents import spots_of
from railml_rdf.network.model import End, NetElement, Network, Position, Thing
from railml_rdf.network.switches import Switches
from railml_rdf.network.walking import Start, along, joined

_LONGEST_CHAIN = 5
_TOWARDS = {"normal": (1,), "reverse": (0,)}
_CLEARANCE_POINTS = ("clearancePoint", "virtualClearancePoint")


class Assets:
    def __init__(self, network: Network) -> None:
        self.network, self.links = network, network.links
        self.switches = Switches(network)

    def thing(self, node: str | None) -> Thing | None:
        """The element of the infrastructure that this one is, or refers to."""
        for _ in range(_LONGEST_CHAIN):
            if not (target := self.links.one(node or "", "refersTo")):
                return self.network.things.get(node or "")
            node = target
        return None

    def places(self, thing: Thing | None) -> list[Position]:
        """Its spots on the micro level, one for each track. Those that say where come first."""
        spots = spots_of(self.network, thing.node) if thing else []
        if len(spots) < 2:
            return spots
        found: dict[NetElement, Position] = {}
        # A spot at a joint may be stated again for each net element that meets there.
        taken: set[End] = set()
        for at in [at for at in spots if along(at) is not None] or spots:
            element, end = self.network.element_of(at), int(at.fraction == 1)
            if element and not (at.fraction == end and (element, end) in taken):
                found.setdefault(element, at)
                taken.update(other for _, other in joined(element, end) if at.fraction == end)
        return list(found.values())

    def starts(self, thing: Thing | None) -> list[Start]:
        """A signal is left in the direction that it applies to, and anything else in both."""
        towards = _TOWARDS if thing and thing.name == "signalIS" else {}
        places = self.places(thing)
        return [(at, end) for at in places for end in towards.get(at.direction or "", (1, 0))]

    @cached_property
    def detectors(self) -> list[tuple[str, Position]]:
        return [
            (node, at)
            for node, thing in self.network.things.items()
            if thing.name == "trainDetectionElement" and thing.kind not in _CLEARANCE_POINTS
            for at in self.places(thing)
            if along(at) is not None
        ]

    @cached_property
    def doubts(self) -> Doubts:
        return Doubts(self.network, self.switches)
