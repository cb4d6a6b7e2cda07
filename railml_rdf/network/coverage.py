"""Which operational points, lines and tracks cover each element."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate

from railml_rdf.network.extents import Span, area_of, extent_of, slack
from railml_rdf.network.links import OWNING
from railml_rdf.network.model import NetElement, Network, Position, Thing
from railml_rdf.network.walking import along

# The derived property for each kind of element that covers others.
PROPERTIES = {"operationalPoint": "inOperationalPoint", "line": "onLine", "track": "onTrack"}
# A line runs through points and over tracks, and a point lies on a line but holds its tracks.
_COVERED_BY = {"line": (), "operationalPoint": ("line",), "track": ("operationalPoint", "line")}

# An element that covers others, after its XML name.
Cover = tuple[str, str]


def owners(network: Network) -> dict[str, set[str]]:
    """The operational points that an element is said to belong to, itself or by its platform."""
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


class _Strip:
    """What covers parts of one net element."""

    def __init__(self, parts: list[tuple[float, float, Cover]]) -> None:
        self._parts = sorted(parts)
        self._reach = list(accumulate((high for _, high, _ in self._parts), max))

    def over(self, low: float, high: float) -> Iterator[Cover]:
        index = bisect_right(self._parts, high, key=lambda part: part[0]) - 1
        while index >= 0 and self._reach[index] >= low:
            if self._parts[index][1] >= low:
                yield self._parts[index][2]
            index -= 1


class Coverage:
    """Stated ownership goes before the areas of operational points."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._owners = owners(network)
        self._whole: dict[NetElement, list[Cover]] = defaultdict(list)
        parts = defaultdict(list)
        for node, thing in network.things.items():
            if thing.name in PROPERTIES and node not in network.roles:
                cover = thing.name, node
                for span in self._spans(thing):
                    low, high = along(span.low), along(span.high)
                    if (low, high) == (0, 1):
                        self._whole[span.element].append(cover)
                    elif low is not None and high is not None:
                        parts[span.element].append((low, high, cover))
        self._strips = {element: _Strip(own) for element, own in parts.items()}
        self._of_all_parts = cache(self._covering_all_parts)

    def __bool__(self) -> bool:
        return bool(self._owners or self._whole or self._strips)

    def of_net_element(self, element: NetElement) -> list[Cover]:
        return sorted(set(self._over(Span.whole(element))))

    def of_thing(self, thing: Thing) -> list[Cover]:
        found: set[Cover] = set()
        source, kinds = thing.source, _COVERED_BY.get(thing.name, PROPERTIES)
        if source and source.spots and thing.name not in _COVERED_BY:
            found.update(self._at(source.spots[0]))
        elif source and kinds:
            found.update(cover for span in self._spans(thing) for cover in self._over(span))
            found.update(self._at(source.spots[0]) if source.spots else ())
        if thing.node in self._owners:
            points = [p for p in self._owners[thing.node] if p in self._network.things]
            found = {cover for cover in found if not points or cover[0] != "operationalPoint"}
            found.update(("operationalPoint", point) for point in points)
        return sorted([cover for cover in found if cover[0] in kinds])

    def _spans(self, thing: Thing) -> list[Span]:
        if thing.name == "operationalPoint":
            return area_of(self._network, thing.node)
        extent = extent_of(self._network, thing.node)
        return extent.spans if extent else []

    def _at(self, at: Position) -> Iterable[Cover]:
        element = self._network.element_of(at)
        if not element:
            return ()
        if not element.is_micro:
            return self._of_all_parts(element)
        whole, strip = self._whole.get(element, ()), self._strips.get(element)
        if not strip or (place := along(at)) is None:
            return whole
        return [*whole, *strip.over(place - slack(element), place + slack(element))]

    def _over(self, span: Span) -> Iterable[Cover]:
        """What only touches one of its ends does not cover it."""
        whole, strip = self._whole.get(span.element, ()), self._strips.get(span.element)
        low, high, margin = along(span.low), along(span.high), slack(span.element)
        if not strip or low is None or high is None:
            return whole
        return [*whole, *strip.over(low + margin, high - margin)]

    def _covering_all_parts(self, element: NetElement) -> set[Cover]:
        each = [set(self._whole.get(part, ())) for part in self._network.micro_parts(element.node)]
        return set.intersection(*each) if each else set()
