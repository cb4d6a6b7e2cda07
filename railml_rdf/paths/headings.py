"""Finds where elements stand for `nearest`, which way they face, and which trains they apply to."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from railml_rdf.network.location import extents
from railml_rdf.network.location.coverage import Covers
from railml_rdf.network.location.extents import Extent, Span
from railml_rdf.network.model import Network, Position
from railml_rdf.network.topology.first_met import Heading
from railml_rdf.network.topology.markers import REACH, Markers
from railml_rdf.network.topology.switches import Switches
from railml_rdf.network.topology.ways import runs_of

_FACES = {"normal": 1, "reverse": 0}


class Headings:
    """Holds both headings at each place of some elements. They are the places that `path` takes."""

    def __init__(self, network: Network, nodes: Iterable[str]) -> None:
        self._network, self._switches = network, Switches(network)
        # Of the elements that apply only to the direction which they face, and of the rest.
        self.one_way: list[Heading] = []
        self.both_ways: list[Heading] = []
        self.unplaced: list[str] = []
        spans: list[tuple[str, Span]] = []
        for node in nodes:
            if spots := extents.spots_of(network, node):
                self._add_spots(node, spots)
            elif area := extents.area_of(network, node):
                spans += ((node, span) for run in runs_of(Extent(area)) for span in run)
            else:
                self.unplaced.append(node)
        for node, span in spans:
            for at in span.low, span.high:
                self.both_ways += _pair(node, at, int(span.rises))
        self._areas = Covers(network, spans)

    @property
    def all(self) -> list[Heading]:
        return self.one_way + self.both_ways

    def around(self, others: list[Heading]) -> Iterator[Heading]:
        """Yields a heading for each of these elements that covers the place of one of `others`."""
        for other in others if self._areas else ():
            for node in self._areas.at(other.at):
                yield Heading(node, other.at, other.towards, bool(other.towards))

    def _add_spots(self, node: str, spots: list[Position]) -> None:
        for at in spots:
            faces = _FACES.get(at.direction or "")
            faces = self._closed_ends.get(at) if faces is None else faces
            own = self.both_ways if faces is None else self.one_way
            faces = 1 if faces is None else faces
            own += _pair(node, at, faces)
            for (leg, end), is_beside in self._switches.legs(node, at).items():
                faces_in = (faces != at.fraction) == is_beside
                own += _pair(node, extents.end_of(leg, end), 1 - end if faces_in else end)

    @cached_property
    def _closed_ends(self) -> dict[Position, int]:
        """Maps the spot of each buffer stop to the end that it closes, and so faces."""
        stops = (m for m in Markers(self._network).markings if m.marker.name == "bufferStop")
        return {m.spot: m.end for m in stops if m.metres <= REACH and not m.behind}


def _pair(node: str, at: Position, faces: int) -> tuple[Heading, Heading]:
    return Heading(node, at, faces, True), Heading(node, at, 1 - faces, False)
