"""Where the elements of the interlocking stand on the track."""

from functools import cached_property

from railml_rdf.network.extents import spots_of
from railml_rdf.network.joints import loose_sides
from railml_rdf.network.model import NetElement, Network, Position, Thing
from railml_rdf.network.switches import Switches
from railml_rdf.network.walking import Start, along, is_plain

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

    def spot(self, thing: Thing | None) -> Position | None:
        """The first on the micro level that says where on its net element it is."""
        spots = spots_of(self.network, thing.node) if thing else []
        for at in spots:
            if along(at) is not None:
                return at
        return spots[0] if spots else None

    def starts(self, thing: Thing | None) -> list[Start]:
        """A signal is left in the direction that it applies to, and anything else in both."""
        if not thing or not (at := self.spot(thing)):
            return []
        direction = at.direction if thing.name == "signalIS" else None
        return [(at, end) for end in _TOWARDS.get(direction or "", (1, 0))]

    @cached_property
    def detectors(self) -> dict[str, Position]:
        return {
            node: at
            for node, thing in self.network.things.items()
            if thing.name == "trainDetectionElement" and thing.kind not in _CLEARANCE_POINTS
            if (at := self.spot(thing)) and along(at) is not None
        }

    @cached_property
    def doubtful(self) -> set[NetElement]:
        """The net elements with a relation that cannot be followed, since it is faulty."""
        found = {element for element, _ in loose_sides(self.network)}
        for relation in self.network.relations:
            is_stated = relation.navigability in ("Both", "None", "AB", "BA")
            if not is_stated and relation.ends and not is_plain(relation):
                found.update(relation.ends[::2])
        return found
