"""Finds the track that each TVD section covers, by spreading from one limit to the others.

A section's limits are the train detectors and buffer stops that demarcate it.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import itemgetter

from railml_rdf.network.interlocking.assets import Assets
from railml_rdf.network.location.extents import along, end_of, slack
from railml_rdf.network.model import End, Gap, NetElement, Position
from railml_rdf.network.topology.joints import ends_of
from railml_rdf.network.topology.walking import joined

# The wrong side of a limit is the rest of the network, so both sides are tried a little at first.
# Each try has a number of ends, and says whether it goes on past another section's detector.
_TRIES = ((8, False), (8, True), (64, True), (512, True))

# A part of a net element, between two values of `along`.
Interval = tuple[float, float]
_PLACE = itemgetter(0)


class PlaceRows:
    """Looks up elements by their places, which it keeps in order along each net element."""

    def __init__(self, places: Iterable[tuple[str, Position]]) -> None:
        self._rows: dict[str | None, list[tuple[float, str]]] = defaultdict(list)
        for node, at in places:
            self._rows[at.element].append((along(at) or 0.0, node))
        for row in self._rows.values():
            row.sort()

    def first(
        self, element: NetElement, place: float, towards: int, but: str | None = None
    ) -> tuple[float, str] | None:
        """Returns the next place and its element towards an end, the given place included."""
        row = self._rows.get(element.node)
        if not row:
            return None
        if towards:
            start = bisect_left(row, place, key=_PLACE)
            near = row[start : start + 2]
        else:
            start = bisect_right(row, place, key=_PLACE)
            near = row[max(start - 2, 0) : start][::-1]
        for each in near:
            if each[1] != but:
                return each
        return None

    def within(self, element: NetElement, piece: Interval) -> list[tuple[float, str]]:
        if not (row := self._rows.get(element.node)):
            return []
        return row[bisect_left(row, piece[0], key=_PLACE) : bisect_right(row, piece[1], key=_PLACE)]


class CoveredTrack(dict[NetElement, tuple[Interval, ...]]):
    """Holds the intervals that a section covers on each net element."""

    __slots__ = ()

    def holds(self, element: NetElement, place: float) -> bool:
        margin = slack(element)
        return any(a - margin <= place <= b + margin for a, b in self.get(element, ()))


@dataclass(slots=True)
class Spread:
    """Holds the track that is reached from one side of a limit, up to the other limits."""

    pieces: CoveredTrack = field(default_factory=CoveredTrack)
    met: set[str] = field(default_factory=set)
    # A detector of another section that it passes.
    passes: str | None = None
    free_ends: set[End] = field(default_factory=set)
    is_complete: bool = False
    # The ends and the crossings that it has come to.
    reached: set[End | str] = field(default_factory=set)

    @property
    def leaks(self) -> bool:
        return bool(self.passes and (self.free_ends or not self.is_complete))

    @property
    def is_stub(self) -> bool:
        return bool(self.free_ends) and len(self.pieces) == len(self.met) == 1


class Crossings:
    """Finds where each diamond crossing lies on its two tracks, which no relation need join."""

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


class TvdSections:
    """Sorts the sections: `sound` if their limits enclose them, or else `unmet` or `leaking`.

    Those two give the limit that is not reached, and the other section's detector that is passed.
    """

    def __init__(self, assets: Assets) -> None:
        self._assets = assets
        self.sound: dict[str, CoveredTrack] = {}
        self.unmet: dict[str, str] = {}
        self.leaking: dict[str, str] = {}
        links = assets.links
        sections = sorted(links.assets["tvdSection"])
        limiting = {n for each in sections for n in links.all(each, "hasDemarcatingTraindetector")}
        self._detectors = PlaceRows(each for each in assets.detectors if each[0] in limiting)
        self._crossings = Crossings(assets)
        self._on_track = PlaceRows(
            (node, at) for node, places in self._crossings.places.items() for at in places
        )
        for section in sections:
            self._judge(section)

    def _judge(self, section: str) -> None:
        assets, limits = self._assets, {}
        for name in "hasDemarcatingTraindetector", "hasDemarcatingBufferstop":
            for node in assets.links.all(section, name):
                limits[node] = assets.places(assets.located(node))
                if not limits[node]:
                    assets.network.gaps[Gap.UNJUDGED_SECTION].add(section)
                    return
        if not limits:
            return
        rows, tried = PlaceRows((node, at) for node in limits for at in limits[node]), []
        stops = set(assets.links.all(section, "hasDemarcatingBufferstop"))
        for budget, may_pass in _TRIES:
            # The first limit may be the one that is out of place.
            firsts = list(limits)[: 1 + (budget == _TRIES[-1][0])]
            tried = [
                self._spread(node, at, towards, rows, budget + 4 * len(limits), may_pass)
                for node in firsts
                for at in limits[node]
                for towards in (0, 1)
            ]
            # The bit of track behind a buffer stop is no section.
            tried = [s for s in tried if s.met - stops or not s.is_stub] or tried
            tried.sort(key=lambda s: (-len(s.met), s.leaks, not s.is_complete, bool(s.passes)))
            best = tried[0]
            may_leak = best.leaks or (best.passes and self._meets_doubt(best))
            if len(best.met) == len(limits) and best.is_complete and not may_leak:
                self.sound[section] = best.pieces
                return
        likely = (each for each in tried if each is best or not each.leaks)
        is_sure = not any(map(self._meets_doubt, likely))
        unmet = sorted(limits.keys() - best.met)
        if unmet and is_sure and best.is_complete:
            self.unmet[section] = unmet[0]
        elif best.passes and (best.free_ends - assets.doubts.unsure if unmet else best.free_ends):
            self.leaking[section] = best.passes
        else:
            assets.network.gaps[Gap.UNJUDGED_SECTION].add(section)

    def _meets_doubt(self, spread: Spread) -> bool:
        is_vague = any(element.node in self._crossings.vague for element in spread.pieces)
        return is_vague or not self._assets.doubts.unsure.isdisjoint(spread.reached)

    def _spread(
        self, first: str, at: Position, towards: int, rows: PlaceRows, most: int, may_pass: bool
    ) -> Spread:
        spread = Spread(met={first})
        reached, pending = spread.reached, deque([self._leaving(at, towards, first)])
        while pending and len(reached) < 2 * most:
            element, place, towards, but = pending.popleft()
            limit = rows.first(element, place, towards, but)
            stop = limit[0] if limit else float(towards)
            piece = (place, stop) if towards else (stop, place)
            spread.pieces[element] = (*spread.pieces.get(element, ()), piece)
            other = self._detectors.first(element, place, towards, but)
            if other and (not limit or abs(other[0] - place) < abs(stop - place)):
                if not may_pass:
                    return Spread(passes=other[1])
                spread.passes = spread.passes or other[1]
            for here, crossing in self._on_track.within(element, piece):
                if len(reached) >= 2 * most:
                    break
                is_at_a_limit = (limit and here == stop) or (but and here == place)
                if crossing not in reached and not is_at_a_limit:
                    reached.add(crossing)
                    places = self._crossings.places[crossing]
                    pending += (self._leaving(at, side) for at in places for side in (0, 1))
            if limit:
                spread.met.add(limit[1])
                continue
            if not element.relations(towards):
                spread.free_ends.add((element, towards))
            joint = [] if (element, towards) in reached else [(element, towards)]
            reached.update(joint)
            for end in joint:
                for _, entry in joined(*end):
                    if entry not in reached and entry[0].is_micro and len(reached) < 2 * most:
                        reached.add(entry)
                        joint.append(entry)
                        pending.append((entry[0], float(entry[1]), 1 - entry[1], None))
        spread.is_complete = not pending
        return spread

    def _leaving(
        self, at: Position, towards: int, but: str | None = None
    ) -> tuple[NetElement, float, int, str | None]:
        element = self._assets.network.element_of(at)
        assert element
        return element, along(at) or 0.0, towards, but
