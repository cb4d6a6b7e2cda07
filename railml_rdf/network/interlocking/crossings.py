"""Finds where each diamond crossing lies on its two tracks, which no relation need join."""

from railml_rdf.network.interlocking.assets import Assets
from railml_rdf.network.location.extents import along, end_of
from railml_rdf.network.model import Position
from railml_rdf.network.topology.joints import ends_of


class Crossings:
    def __init__(self, assets: Assets) -> None:
        network = assets.network
        # A crossing at a joint has a place on each net element that ends there.
        self.places: dict[str, list[Position]] = {}
        # The net elements with a crossing whose other track, or whose place, is not known.
        self.vague: set[str | None] = set()
        for crossing in (each for each in network.located.values() if each.name == "crossing"):
            spots = assets.spots(crossing)
            relations = [*assets.switches.branches(crossing), *assets.switches.at_spots(crossing)]
            ends = dict.fromkeys(end for each in relations for end in ends_of(network, each))
            inner = [at for at in spots if (network.element_of(at), at.fraction) not in ends]
            placed = [at for at in inner if along(at) is not None]
            self.places[crossing.node] = places = [*placed, *(end_of(*end) for end in ends)]
            if len(placed) + len(ends) // 2 < 2:
                self.vague.update(at.element for at in (*spots, *places))
