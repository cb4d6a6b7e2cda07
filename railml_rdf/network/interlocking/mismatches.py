"""Compares the interlocking with the track, and gives the mismatches to the rules."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import product

from railml_rdf.network.interlocking.assets import Assets
from railml_rdf.network.interlocking.detection import Interval, PlaceRows, TvdSections
from railml_rdf.network.interlocking.reach import MOST_STEPS, Reach
from railml_rdf.network.interlocking.routes import Routes, RouteWalk
from railml_rdf.network.interlocking.switch_positions import SwitchPositions
from railml_rdf.network.location.extents import Span, along, extent_of, slack
from railml_rdf.network.location.layers import Layer
from railml_rdf.network.model import Gap, NetElement, Network, Position, grown
from railml_rdf.network.topology.walking import Hop, Start, onward, walk
from railml_rdf.network.topology.ways import Way

# An element, the local name of a derived property, and its value: a link, a number or a flag.
Fact = tuple[str, str, str | float | bool]


def direction(element: NetElement, *, is_forwards: bool) -> str:
    return element.node + ("/forwards" if is_forwards else "/backwards")


class Interlocking:
    def __init__(self, network: Network) -> None:
        self._network, self._links = network, network.links
        self._assets = Assets(network)
        self._sections = TvdSections(self._assets)
        self._reach = Reach(self._assets)
        # The exit of each route that reaches it, in the direction of travel.
        self._arrivals: dict[str, Start] = {}
        self._covered = lru_cache(maxsize=1024)(self._elements_of)
        self._layer = lru_cache(maxsize=1024)(self._layer_of)

    def facts(self) -> Iterator[tuple[int, list[Fact]]]:
        """Yields the facts of one element at a time, with the number of its input."""
        assets = self._links.assets
        routes = Routes(self._network, self._assets)
        for route, document in sorted(assets["route"].items()):
            walked = routes.walk(route)
            if walked.way and walked.arrives:
                self._arrivals[route] = walked.way.spans[-1].last, int(walked.way.spans[-1].rises)
            yield document, list(self._of_route(route, walked))
        sections = self._sections
        for name, found in ("unmetLimit", sections.unmet), ("leaksPast", sections.leaking):
            for section, limit in found.items():
                yield assets["tvdSection"][section], [(section, name, limit)]
        for switch, document in sorted(assets["switchIL"].items()):
            yield document, list(self._of_switch(switch))
        yield from self._of_overlaps()
        yield from self._of_supervision()

    def _of_route(self, route: str, walked: RouteWalk) -> Iterator[Fact]:
        found = {
            "barredBy": walked.barred_by,
            "startsBackwards": walked.starts_backwards,
            "runsOn": walked.runs_on,
            "forksAfter": walked.forks_after and walked.forks_after.node,
            "exitFacesAway": walked.exit_faces_away,
        }
        yield from ((route, name, value) for name, value in found.items() if value)
        if walked.stops_at:
            yield route, "stopsOn", walked.stops_at[0].node
            yield route, "stopsAtEnd", walked.stops_at[1]
        yield from ((route, "switchNotPassed", switch) for switch in walked.not_passed)
        yield from ((route, "switchNotNamed", switch) for switch in walked.not_named)
        if not walked.way or not walked.is_determined:
            return
        if walked.way.metres is not None:
            yield route, "routeLength", float(walked.way.metres)
        yield from self._of_listed_sections(route, walked.way)
        numbers = range(1, len(walked.way.spans) + 1)
        steps = [self._network.derived_node(route, "step", number) for number in numbers]
        yield from ((route, "step", step) for step in steps)
        for number, step, span in zip(numbers, steps, walked.way.spans, strict=True):
            yield step, "stepNumber", number
            yield step, "along", direction(span.element, is_forwards=span.rises)

    @cached_property
    def _sections_on(self) -> dict[NetElement, Sequence[str]]:
        found: dict[NetElement, Sequence[str]] = {}
        for section, track in self._sections.sound.items():
            for element in track:
                found[element] = grown(found.get(element, ()), section)
        return found

    def _layer_of(self, element: NetElement) -> Layer:
        """Returns a layer whose values are indexes into the net element's list of sections."""
        return Layer(
            (_ordered_span(element, *piece), number)
            for number, section in enumerate(self._sections_on.get(element, ()))
            for piece in self._sections.sound[section][element]
        )

    def _of_listed_sections(self, route: str, way: Way) -> Iterator[Fact]:
        """Compares a route's sections with its way. One at the entry or the exit is optional."""
        sound = self._sections.sound
        listed = self._links.all(route, "hasTvdSection")
        released = self._links.all(route, "hasReleaseGroup", "hasTvdSection")
        path: dict[NetElement, list[Interval]] = {}
        for span in way.spans if listed or released else ():
            low, high = along(span.low), along(span.high)
            if low is None or high is None:
                self._network.gaps[Gap.UNJUDGED_ROUTE].add(route)
                return
            path.setdefault(span.element, []).append((low, high))
        first, last = way.spans[0], way.spans[-1]
        ends = (first.element, first.first), (last.element, last.last)

        def is_optional(section: str) -> bool:
            return any(sound[section].holds(on, along(at) or 0) for on, at in ends)

        def is_off_path(section: str) -> bool:
            return not is_optional(section) and not any(
                min(b, d) - max(a, c) > slack(on)
                for on in path.keys() & sound[section].keys()
                for (a, b), (c, d) in product(sound[section][on], path[on])
            )

        for name, sections in ("sectionNotPassed", listed), ("releasedNotPassed", released):
            yield from ((route, name, s) for s in sections if s in sound and is_off_path(s))
        if not listed or not all(section in sound for section in listed):
            return  # A faulty one may be what covers the rest.
        covering: dict[NetElement, list[Interval]] = {}
        for section in listed:
            for on in path.keys() & sound[section].keys():
                covering.setdefault(on, []).extend(sound[section][on])
        lacking = {
            self._sections_on[on][number]
            for on, pieces in path.items()
            for piece in pieces
            for bare in _without(piece, covering.get(on, []), slack(on))
            for number in self._layer(on).values(_ordered_span(on, *bare))
            if number is not None
        }
        yield from ((route, "sectionNotListed", s) for s in sorted(lacking) if not is_optional(s))

    def _of_switch(self, asset: str) -> Iterator[Fact]:
        switches, switch = self._assets.switches, self._assets.located(asset)
        if not switch or switch.name != "switchIS":
            return
        fork = switches.fork(switch)
        for position in ("left", "right") if fork else ():
            named = self._links.one(asset, "branch" + position.title())
            covered = self._covered(named) if named else None
            if fork and named and covered and (leg := fork.leg(position)[0]) not in covered:
                yield asset, "wrongBranch", named
                yield asset, "branchLeadsOnto", leg.node
                break
        ends = {
            end for r in switches.branches(switch) if r.ends for end in (r.ends[:2], r.ends[2:])
        }
        for section in self._links.all(asset, "hasTvdSection") if ends else ():
            track = self._sections.sound.get(section)
            if track and not any(track.holds(on, end) for on, end in ends):
                yield asset, "outsideSection", section

    def _elements_of(self, node: str) -> set[NetElement]:
        """Returns the micro net elements of a net element, a track, or a trackIL."""
        if node in self._network.elements:
            return set(self._network.micro_parts(node))
        track = self._assets.located(node)
        extent = extent_of(self._network, track.node) if track and track.name == "track" else None
        return {span.element for span in extent.spans} if extent else set()

    def _of_overlaps(self) -> Iterator[tuple[int, list[Fact]]]:
        links, assets = self._links, self._assets
        routes: dict[str, list[str]] = {}
        for route in self._arrivals:
            for overlap in links.all(route, "routeExit", "hasOverlap"):
                routes.setdefault(overlap, []).append(route)
        for overlap, document in sorted(links.assets["overlap"].items()):
            approaching = [*routes.get(overlap, ()), *links.all(overlap, "activeForApproachRoute")]
            starts = list(dict.fromkeys(filter(None, map(self._arrivals.get, approaching))))
            related = links.one(overlap, "relatedToTrackAsset")
            starts = starts or assets.starts(related)
            yield document, list(self._of_limits(overlap, starts))

    def _of_limits(self, overlap: str, starts: list[Start]) -> Iterator[Fact]:
        """Yields the limits that an overlap cannot reach. Of those that it bars, only the first."""
        assets, reach = self._assets, self._reach
        named, barred = SwitchPositions.of_overlap(assets, overlap), list[Fact]()
        for limit in self._links.all(overlap, "isLimitedBy"):
            goals = [(at, end) for at in assets.spots(assets.located(limit)) for end in (0, 1)]
            if reach.find(starts, goals, named.bars).way and named.is_whole:
                continue
            is_cut_off = starts and goals and reach.is_cut_off(starts, goals, named.bars)
            if is_cut_off and (found := reach.barred(starts, goals, named.bars)):
                barred += [(overlap, "barredLimit", limit), (overlap, "limitBarredBy", found[1])]
            elif is_cut_off and (not named.bars or reach.is_cut_off(starts, goals, {})):
                yield overlap, "limitNotAhead", limit
            else:
                self._network.gaps[Gap.UNJUDGED_OVERLAP].add(overlap)
        yield from barred[:2]

    def _of_supervision(self) -> Iterator[tuple[int, list[Fact]]]:
        """Finds a detector beyond an end of supervision: where routes go on, or on both sides."""
        ends = [each for each in self._network.located.values() if each.kind == "endOfSupervision"]
        if not ends:
            return
        rows, last_ones = PlaceRows(self._assets.detectors), {end.refers_to for end in ends}
        detectors = dict(reversed(self._assets.detectors))
        sides: dict[Position, set[int]] = {}
        for exit, towards in self._arrivals.values():
            sides.setdefault(exit, set()).add(towards)
        for end in ends:
            if end.refers_to and (at := detectors.get(end.refers_to)):
                starts = [(at, side) for side in sorted(sides.get(at, (0, 1)))]
                ahead = (set(self._next_detectors(rows, end.refers_to, start)) for start in starts)
                beyond = [min(found - last_ones, default=None) for found in ahead]
                if all(beyond) and beyond[-1]:
                    yield end.document, [(end.node, "detectorBeyond", beyond[-1])]

    def _next_detectors(self, rows: PlaceRows, last: str, start: Start) -> Iterator[str]:
        """Yields the first detector on each way that leads on from the detector `last`."""
        element = self._network.element_of(start[0])
        if element and (near := rows.first(element, along(start[0]) or 0, start[1], last)):
            yield near[1]
            return

        def exits(on: NetElement, end: int) -> list[Hop]:
            return [] if on is not element and rows.first(on, 0, 1) else onward(on, end)

        for step in walk(self._network, [start], exits, most=MOST_STEPS):
            if step.entry and (near := rows.first(step.entry[0], step.entry[1], 1 - step.entry[1])):
                yield near[1]


def _without(piece: Interval, others: list[Interval], least: float) -> Iterator[Interval]:
    """Yields the parts of a piece that the others leave, where they are longer than `least`."""
    low, high = piece
    for start, end in *sorted(others), (high, high):
        if min(start, high) - low > least:
            yield low, min(start, high)
        low = max(low, end)


def _ordered_span(element: NetElement, low: float, high: float) -> Span:
    """Makes a span that only serves to compare places, and has no length."""
    first, last = (Position("", None, None, None, fraction=at) for at in (low, high))
    return Span(element, first, last)
