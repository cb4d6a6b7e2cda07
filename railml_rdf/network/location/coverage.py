"""Finds the operational points, lines and tracks that cover each element."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache

from railml_rdf.network.location import extents
from railml_rdf.network.location.extents import Span, along, slack
from railml_rdf.network.location.intervals import IntervalIndex
from railml_rdf.network.model import LocatedElement, NetElement, Network, Position
from railml_rdf.network.model.links import OWNING

# The derived property for each kind of element that covers others.
PROPERTIES = {"operationalPoint": "inOperationalPoint", "line": "onLine", "track": "onTrack"}
# A line runs through points and over tracks, and a point lies on a line but holds its tracks.
_COVERED_BY = {"line": (), "operationalPoint": ("line",), "track": ("operationalPoint", "line")}

# An element that covers others, after its XML name.
Cover = tuple[str, str]


def owners(network: Network) -> dict[str, set[str]]:
    """Returns the operational points that each element is said to be in, itself or by platform."""
    links = network.links
    found: dict[str, set[str]] = defaultdict(set)
    for point in links.holders("opEquipment"):
        for part in (part for name in OWNING for part in links.all(point, "opEquipment", name)):
            for each in part, *links.all(part, "ownsPlatformEdge"):
                found[each].add(point)
    for node in links.holders("belongsToOperationalPoint"):
        found[node].update(links.all(node, "belongsToOperationalPoint"))
    for edge in links.holders("belongsToPlatform"):
        found[edge].update(*(found.get(each, ()) for each in links.all(edge, "belongsToPlatform")))
    return found


class Covers:
    """Looks up which elements of one kind, such as lines, cover a place or a piece of track."""

    def __init__(self, network: Network, spans: Iterable[tuple[str, Span]]) -> None:
        self._network = network
        self._whole: dict[NetElement, list[str]] = defaultdict(list)
        parts = defaultdict(list)
        for node, span in spans:
            low, high = along(span.low), along(span.high)
            if (low, high) == (0, 1):
                self._whole[span.element].append(node)
            elif low is not None and high is not None:
                parts[span.element].append((low, high, node))
        self._strips = {element: IntervalIndex(row) for element, row in parts.items()}
        self._of_all_parts = cache(self._covering_all_parts)
        self._of_any_part = cache(self._covering_any_part)

    def __bool__(self) -> bool:
        return bool(self._whole or self._strips)

    def varies_on(self, element: NetElement) -> bool:
        """Tells whether any of them covers only a part of a net element."""
        return element in self._strips

    def on(self, element: NetElement) -> Iterable[str]:
        """Returns those that cover any part of a micro net element."""
        if self.varies_on(element):
            return self.over(Span.whole(element))
        return self._whole.get(element, ())

    def at(self, at: Position) -> Iterable[str]:
        element = self._network.element_of(at)
        if not element:
            return ()
        if not element.is_micro:
            return self._of_all_parts(element)
        whole, strip = self._whole.get(element, ()), self._strips.get(element)
        if not strip or (place := along(at)) is None:
            return whole
        return [*whole, *strip.over(place - slack(element), place + slack(element))]

    def over(self, piece: Span | str) -> Iterable[str]:
        """Returns those that overlap a piece. Touching one of its ends is not enough."""
        if isinstance(piece, str):
            return self._of_any_part(piece)
        whole, strip = self._whole.get(piece.element, ()), self._strips.get(piece.element)
        low, high, margin = along(piece.low), along(piece.high), slack(piece.element)
        if not strip or low is None or high is None:
            return whole
        return [*whole, *strip.over(low + margin, high - margin)]

    def _covering_all_parts(self, element: NetElement) -> set[str]:
        each = [set(self._whole.get(part, ())) for part in self._network.micro_parts(element.node)]
        return set.intersection(*each) if each else set()

    def _covering_any_part(self, whole: str) -> set[str]:
        parts = extents.parts_of(self._network, [whole])
        return {node for span in parts for node in self.over(span)}


class Coverage:
    """Finds what covers an element. Stated ownership goes before an operational point's area."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._owners = owners(network)
        kinds = {kind: Covers(network, self._spans_of_all(kind)) for kind in PROPERTIES}
        self._kinds = {kind: covers for kind, covers in kinds.items() if covers}
        # What `of_net_element` has found, where it holds for every place on the net element.
        self._throughout: dict[str | None, tuple[Cover, ...]] = {}
        self._shared = lru_cache(1024)(lambda covers: covers)

    def __bool__(self) -> bool:
        return bool(self._owners or self._kinds)

    def of_net_element(self, element: NetElement) -> tuple[Cover, ...]:
        """Returns what covers any part of a micro net element."""
        found: set[Cover] = set()
        varies = False
        for kind, covers in self._kinds.items():
            for node in covers.on(element):
                found.add((kind, node))
            varies |= covers.varies_on(element)
        ordered: tuple[Cover, ...] = self._shared(tuple(sorted(found)))
        if not varies:
            self._throughout[element.node] = ordered
        return ordered

    def of_located(self, located: LocatedElement) -> tuple[Cover, ...]:
        """Returns what covers any of its spots or pieces. Spots on the micro level go first."""
        network, node = self._network, located.node
        kinds = _COVERED_BY.get(located.name, PROPERTIES)
        spots = located.source.spots if located.source else ()
        is_plain = len(spots) == 1 and kinds is PROPERTIES and node not in self._owners
        if is_plain and (known := self._throughout.get(spots[0].element)) is not None:
            return known
        if len(spots) > 1:
            spots = extents.spots_of(network, node) or spots
        pieces: Sequence[Span | str] = ()
        if located.source and located.name == "operationalPoint":
            pieces = extents.area_of(network, node)
        elif located.source and (not spots or located.name in _COVERED_BY):
            pieces = extents.pieces_of(network, node)
        found: set[Cover] = set()
        if node in self._owners and "operationalPoint" in kinds:
            found = {("operationalPoint", p) for p in self._owners[node] if p in network.located}
        is_owned = bool(found)
        for kind, covers in self._kinds.items():
            if kind in kinds and not (is_owned and kind == "operationalPoint"):
                for at in spots:
                    for each in covers.at(at):
                        found.add((kind, each))
                for piece in pieces:
                    for each in covers.over(piece):
                        found.add((kind, each))
        return tuple(sorted(found))

    def _spans_of_all(self, kind: str) -> Iterator[tuple[str, Span]]:
        network = self._network
        for node, located in network.located.items():
            if located.name == kind and node not in network.roles:
                if kind == "operationalPoint":
                    yield from ((node, span) for span in extents.area_of(network, node))
                elif extent := extents.extent_of(network, node):
                    yield from ((node, span) for span in extent.spans)
