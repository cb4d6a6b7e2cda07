"""Walks each route from its entry to its exit, with its switches as it names them."""

from collections import deque
from dataclasses import dataclass, field
from functools import cached_property, partial

from railml_rdf.network.assets import Assets
from railml_rdf.network.model import End, Gap, NetElement, Network, Position, Relation, Thing
from railml_rdf.network.walking import Start, either_way, onward
from railml_rdf.network.ways import Search, Way, are_in_known_order, search, way_out, way_to

# No route is longer, in metres. A walk also gives up after so many relations.
FARTHEST = 100_000.0
MOST_STEPS = 1000
# A first walk looks at so many. Most exits are found within them, or are seen to be cut off.
_NEAR = 48
# So many ends are looked at for a second way, besides one for each on the first.
_DETOUR = 100

# The relations that a route must not take, each with the switchIL that says so.
Bars = dict[Relation, str]


@dataclass
class Walk:
    """`way` is the path if it arrives, and otherwise as far as the walk came."""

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


@dataclass
class _Named:
    """A route's switches, by the switchIL that names each."""

    switches: dict[str, Thing] = field(default_factory=dict)
    bars: Bars = field(default_factory=dict)
    # What the two switchILs of a slip mean differs between files, so it only chooses among ways.
    hints: Bars = field(default_factory=dict)
    is_whole: bool = True


class Routes:
    def __init__(self, network: Network, assets: Assets | None = None) -> None:
        self._network, self._links = network, network.links
        self._assets = assets or Assets(network)

    @cached_property
    def walks(self) -> dict[str, Walk]:
        return {route: self.walk(route) for route in sorted(self._links.assets["route"])}

    def walk(self, route: str) -> Walk:
        assets = self._assets
        entry = assets.thing(self._links.one(route, "routeEntry"))
        exit = assets.thing(self._links.one(route, "routeExit"))
        starts, goal = assets.starts(entry), assets.spot(exit)
        if not starts or not goal or not exit or _is_open_question(starts[0][0], goal):
            return self._unjudged(route, Walk())
        named = self._named(route)
        bars, faces = named.bars | named.hints, assets.starts(exit)
        found = self._search(starts, faces, bars)
        if named.hints and not found.way:
            found = self._search(starts, faces, bars := named.bars)
        if not found.way:
            return self._why_not(route, starts, faces, bars, found)
        walk = Walk(found.way, arrives=True)
        if fork := _second_way(found.way, bars):
            if not named.is_whole or self._links.all(route, "intermediateCodePoint"):
                return self._unjudged(route, walk)
            walk.forks_after = fork
            return walk
        walk.is_determined = True
        walk.exit_faces_away = all(end != found.way.spans[-1].rises for _, end in faces)
        if not named.is_whole:
            return self._unjudged(route, walk)
        passages = assets.switches.passed(found.way)
        passed, own = {each.switch for each in passages}, set(named.switches.values())
        walk.not_passed = [
            asset
            for asset, switch in named.switches.items()
            if switch not in passed and assets.switches.fork(switch)
        ]
        walk.not_named = [
            self._controlled[each.switch]
            for each in passages
            if each.is_facing and each.switch not in own and each.switch in self._controlled
        ]
        return walk

    def _unjudged(self, route: str, walk: Walk) -> Walk:
        self._network.gaps[Gap.UNJUDGED_ROUTE].add(route)
        return walk

    @cached_property
    def _controlled(self) -> dict[Thing | None, str]:
        """The switches that the interlocking knows. No route can name another."""
        assets = sorted(self._links.assets["switchIL"], reverse=True)
        return {self._assets.thing(asset): asset for asset in assets}

    def _named(self, route: str) -> _Named:
        links, named = self._links, _Named()
        for name in "facingSwitchInPosition", "trailingSwitchInPosition":
            for each in links.all(route, name):
                asset = links.one(each, "refersToSwitch") or ""
                switch, position = self._assets.thing(asset), links.one(each, "inPosition")
                if not switch or switch.name != "switchIS":
                    named.is_whole = False
                    continue
                named.switches[asset] = switch
                if position not in ("left", "right"):
                    named.is_whole &= position == "indifferent"
                elif fork := self._assets.switches.fork(switch):
                    named.bars[fork.right if position == "left" else fork.left] = asset
                elif "Crossing" in (switch.kind or ""):
                    other = links.one(asset, "branchRight" if position == "left" else "branchLeft")
                    for relation in self._assets.switches.branches(switch):
                        if other in (relation.element_a, relation.element_b):
                            named.hints[relation] = asset
                else:
                    named.is_whole = False
        return named

    def _search(self, starts: list[Start], faces: list[Start], bars: Bars) -> Search:
        """`faces` is the exit, with the directions that it applies to."""
        exits = partial(_unbarred, bars) if bars else onward
        ahead = partial(search, self._network, starts, [faces[0][0]], exits, farthest=FARTHEST)
        near = ahead(most=_NEAR)
        if near.gave_up and self._is_cut_off(starts[0][0], faces, bars):
            return Search(steps=near.steps, runs_on=True)
        return ahead(most=MOST_STEPS) if near.gave_up else near

    def _is_cut_off(self, entry: Position, faces: list[Start], bars: Bars) -> bool:
        """Whether all track that leads up to the exit ends soon, without the entry on it."""

        def back(element: NetElement, end: int) -> list[tuple[Relation, End]]:
            return [each for each in either_way(element, end) if each[0] not in bars]

        turned = [(at, 1 - end) for at, end in faces]
        found = search(self._network, turned, [entry], back, most=_NEAR)
        return not (found.way or found.gave_up or self._meets_doubt(found))

    def _meets_doubt(self, found: Search) -> bool:
        return any(step.entry[0] in self._assets.doubtful for step in found.steps if step.entry)

    def _why_not(
        self, route: str, starts: list[Start], faces: list[Start], bars: Bars, found: Search
    ) -> Walk:
        network = self._network
        free = self._search(starts, faces, {}) if bars else found
        if free.way:
            in_the_way = [relation for relation in free.way.relations if relation in bars]
            # Of several, the one that is at fault is the one without which there is a way.
            for relation in bars if len(in_the_way) > 1 else ():
                others = {other: asset for other, asset in bars.items() if other is not relation}
                if way := self._search(starts, faces, others).way:
                    free.way, in_the_way = way, [relation]
                    break
            if in_the_way and in_the_way[0] in free.way.relations:
                count = free.way.relations.index(in_the_way[0])
                way = Way(free.way.spans[: count + 1], free.way.relations[:count])
                return Walk(way, barred_by=bars[in_the_way[0]])
        turned = [(at, 1 - end) for at, end in starts]
        if len(starts) == 1 and self._search(turned, faces, bars).way:
            return Walk(way_out(network, starts[0]), starts_backwards=True)
        # A dead end with no buffer stop or border is the likeliest place for a missing relation.
        bare = [step for step in found.steps if step.entry and self._is_bare(step.entry)]
        last = next(reversed(bare or found.steps), None)
        way = way_to(network, last) if last else way_out(network, starts[0])
        ends = (network.element_of(at) for at, _ in (starts[0], faces[0]))
        is_doubtful = self._meets_doubt(free) or not self._assets.doubtful.isdisjoint(ends)
        if free.gave_up or free.way or is_doubtful:
            return self._unjudged(route, Walk(way))
        if (found.runs_on or found.gave_up) and not bare:
            return Walk(way, runs_on=True)
        return Walk(way, stops_at=(way.spans[-1].element, int(way.spans[-1].rises)))

    def _is_bare(self, entry: End) -> bool:
        element, end = entry
        return not onward(element, 1 - end) and element.node not in self._with_markers

    @cached_property
    def _with_markers(self) -> set[str | None]:
        markers = (t for t in self._network.things.values() if t.name in ("bufferStop", "border"))
        return {at.element for marker in markers for at in marker.spots}


def _is_open_question(start: Position, goal: Position) -> bool:
    """Whether the two are one place, or on one net element in an unknown order."""
    return start is goal or (start.element == goal.element and not are_in_known_order(start, goal))


def _unbarred(bars: Bars, element: NetElement, end: int) -> list[tuple[Relation, End]]:
    return [each for each in onward(element, end) if each[0] not in bars]


def _second_way(way: Way, bars: Bars) -> NetElement | None:
    """The net element after which another way parts from this one, to join it again."""
    index = {(span.element, int(not span.rises)): n for n, span in enumerate(way.spans) if n}
    seen: set[End] = set()
    for number, (span, taken) in enumerate(zip(way.spans, way.relations, strict=False)):
        exits = _unbarred(bars, span.element, span.rises)
        pending = deque(entry for relation, entry in exits if relation is not taken)
        most = len(seen) + _DETOUR + len(way.spans)
        while pending and len(seen) < most:
            entry = pending.popleft()
            if index.get(entry, -1) > number:
                return span.element
            if entry not in seen and entry not in index:
                seen.add(entry)
                pending += (each for _, each in _unbarred(bars, entry[0], 1 - entry[1]))
    return None
