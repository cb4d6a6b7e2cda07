"""Walks each route from its entry to its exit, with its switches as it names them."""

from collections import deque
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from railml_rdf.network.interlocking.assets import Assets
from railml_rdf.network.interlocking.doubts import unless_closed
from railml_rdf.network.interlocking.reach import Bars, Reach, turned, unbarred
from railml_rdf.network.interlocking.switch_positions import SwitchPositions
from railml_rdf.network.model import End, Gap, LocatedElement, NetElement, Network, Position
from railml_rdf.network.topology.walking import Exits, Start, Step, onward
from railml_rdf.network.topology.ways import Search, Way, are_in_known_order, way_out, way_to

# So many ends are looked at for a second way, besides one for each on the first.
_DETOUR = 100


@dataclass
class RouteWalk:
    """Holds what walking a route found. `way` is its path, or else as far as the walk came."""

    way: Way | None = None
    arrives: bool = False
    # Where it does not arrive, and that is sure: the switchIL in the way, or else where it ends.
    barred_by: str | None = None
    stops_at: End | None = None
    starts_backwards: bool = False
    runs_on: bool = False
    # Where it arrives: the net element after which a second way parts, or else what is amiss.
    forks_after: NetElement | None = None
    is_determined: bool = False
    exit_faces_away: bool = False
    not_passed: list[str] = field(default_factory=list)
    not_named: list[str] = field(default_factory=list)


class Routes:
    def __init__(self, network: Network, assets: Assets | None = None) -> None:
        self._network, self._links = network, network.links
        self._assets = assets or Assets(network)
        self._reach = Reach(self._assets)

    @cached_property
    def walks(self) -> dict[str, RouteWalk]:
        return {route: self.walk(route) for route in sorted(self._links.assets["route"])}

    def walk(self, route: str) -> RouteWalk:
        assets, reach = self._assets, self._reach
        starts = assets.starts(self._links.one(route, "routeEntry"))
        goals = assets.starts(self._links.one(route, "routeExit"))
        pairs = list(product(starts, goals))
        if not pairs or any(_is_open_question(start, goal) for (start, _), (goal, _) in pairs):
            return self._unjudged(route, RouteWalk())
        named = SwitchPositions.of_route(assets, route)
        found = reach.find(starts, goals, bars := named.bars | named.hints)
        if named.hints and not found.way:
            found = reach.find(starts, goals, bars := named.bars)
        if not (way := found.way):
            if reach.is_cut_off(starts, goals, bars):
                return self._why_not(starts, goals, bars, found)
            return self._unjudged(route, RouteWalk(self._as_far_as(found.steps, starts)))
        walk = RouteWalk(way, arrives=True)
        if fork := _second_way(way, unbarred(onward, bars)):
            if not named.is_whole or self._links.all(route, "intermediateCodePoint"):
                return self._unjudged(route, walk)
            walk.forks_after = fork
            return walk
        if assets.doubts.lacks_navigability and _second_way(way, unbarred(unless_closed, bars)):
            return self._unjudged(route, walk)
        walk.is_determined = True
        walk.exit_faces_away = (way.spans[-1].last, way.spans[-1].rises) not in goals
        if not named.is_whole:
            return self._unjudged(route, walk)
        passages = assets.switches.passed(way)
        passed, listed = {each.switch for each in passages}, set(named.switches.values())
        walk.not_passed = [
            asset
            for asset, switch in named.switches.items()
            if switch not in passed and assets.switches.fork(switch)
        ]
        # On a road that is neither of its branches, a switch has no position to name.
        walk.not_named = [
            self._controlled[each.switch]
            for each in passages
            if each.is_facing and each.position
            if each.switch not in listed and each.switch in self._controlled
        ]
        return walk

    def _unjudged(self, route: str, walk: RouteWalk) -> RouteWalk:
        self._network.gaps[Gap.UNJUDGED_ROUTE].add(route)
        return walk

    @cached_property
    def _controlled(self) -> dict[LocatedElement | None, str]:
        """Maps each switch to its switchIL. No route can name a switch that has none."""
        assets = sorted(self._links.assets["switchIL"], reverse=True)
        return {self._assets.located(asset): asset for asset in assets}

    def _why_not(
        self, starts: list[Start], goals: list[Start], bars: Bars, found: Search
    ) -> RouteWalk:
        """Finds what keeps a train from an exit that it surely cannot reach."""
        reach = self._reach
        if barred := reach.barred(starts, goals, bars):
            return RouteWalk(barred[0], barred_by=barred[1])
        behind = [start for start in turned(starts) if start not in starts]
        if behind and reach.find(behind, goals, bars, unless_closed).way:
            return RouteWalk(way_out(self._network, starts[0]), starts_backwards=True)
        if self._assets.doubts.lacks_navigability:  # That is not what stops the train.
            found = reach.find(starts, goals, bars, unless_closed)
        exits = unbarred(unless_closed, bars)
        dead_ends = [
            s for s in found.steps if s.entry and not any(exits(s.entry[0], 1 - s.entry[1]))
        ]
        # A dead end with no buffer stop or border is the likeliest place for a missing relation.
        stops = list(filter(self._is_bare, dead_ends)) or ([] if found.gave_up else dead_ends)
        way = self._as_far_as(stops or found.steps, starts)
        if found.steps and not stops:
            return RouteWalk(way, runs_on=True)
        return RouteWalk(way, stops_at=(way.spans[-1].element, int(way.spans[-1].rises)))

    def _as_far_as(self, steps: list[Step], starts: list[Start]) -> Way:
        return way_to(self._network, steps[-1]) if steps else way_out(self._network, starts[0])

    def _is_bare(self, dead_end: Step) -> bool:
        assert dead_end.entry
        element, end = dead_end.entry
        return not any(unless_closed(element, 1 - end)) and element.node not in self._with_markers

    @cached_property
    def _with_markers(self) -> set[str | None]:
        markers = (t for t in self._network.located.values() if t.name in ("bufferStop", "border"))
        return {at.element for marker in markers for at in marker.spots}


def _is_open_question(start: Position, goal: Position) -> bool:
    """Tells whether two places are the same, or on one net element in an unknown order."""
    return start is goal or (start.element == goal.element and not are_in_known_order(start, goal))


def _second_way(way: Way, exits: Exits) -> NetElement | None:
    """Returns the net element after which another way parts from this one, to join it again."""
    index = {(span.element, int(not span.rises)): n for n, span in enumerate(way.spans) if n}
    seen: set[End] = set()
    for number, (span, taken) in enumerate(zip(way.spans, way.relations, strict=False)):
        moves = exits(span.element, span.rises)
        pending = deque(entry for relation, entry in moves if relation is not taken)
        most = len(seen) + _DETOUR + len(way.spans)
        while pending and len(seen) < most:
            entry = pending.popleft()
            if index.get(entry, -1) > number:
                return span.element
            if entry not in seen and entry not in index:
                seen.add(entry)
                pending += (each for _, each in exits(entry[0], 1 - entry[1]))
    return None
