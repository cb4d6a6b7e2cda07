"""Tells whether a train can run between two places, where switch positions bar some relations."""

from collections.abc import Iterator

from railml_rdf.network.interlocking.assets import Assets
from railml_rdf.network.interlocking.doubts import unless_closed
from railml_rdf.network.model import NetElement, Relation
from railml_rdf.network.topology.walking import Exits, Hop, Start, onward
from railml_rdf.network.topology.ways import Search, Way, search

# A search for a way gives up after so many relations.
MOST_STEPS = 1000
# A first search looks at so many. Most goals are found within them, or are seen to be cut off.
_NEAR = 48
# Proofs that need more than MOST_STEPS share so many steps, and so many for each relation.
_SHARED_STEPS, _SHARED_FOR_EACH = 200_000, 10

# The barred relations, which a train must not take, each with the switchIL that says so.
Bars = dict[Relation, str]


def unbarred(exits: Exits, bars: Bars) -> Exits:
    def moves(element: NetElement, end: int) -> Iterator[Hop]:
        return (move for move in exits(element, end) if move[0] not in bars)

    return moves if bars else exits


class Reach:
    """Searches for ways to `goals`, which are places, each with a direction that it applies to."""

    def __init__(self, assets: Assets) -> None:
        self._assets, self._network = assets, assets.network
        self._shared_steps = _SHARED_STEPS + _SHARED_FOR_EACH * len(self._network.relations)

    def find(
        self, starts: list[Start], goals: list[Start], bars: Bars, exits: Exits = onward
    ) -> Search:
        """Looks for the shortest way. That it finds none proves nothing."""
        near = self._search(starts, goals, unbarred(exits, bars), _NEAR)
        if not near.gave_up or self._ends_behind(starts, goals, bars, _NEAR):
            return near
        return self._search(starts, goals, unbarred(exits, bars), MOST_STEPS)

    def is_cut_off(self, starts: list[Start], goals: list[Start], bars: Bars) -> bool:
        """Tells whether there is surely no way, whatever the values that are in doubt."""
        exits = unbarred(self._assets.doubts.ahead, bars)
        ahead = self._search(starts, goals, exits, _NEAR)
        if ahead.gave_up and self._ends_behind(starts, goals, bars, MOST_STEPS):
            return True
        if ahead.gave_up:
            ahead = self._search(starts, goals, exits, MOST_STEPS + self._shared_steps)
            self._shared_steps = max(self._shared_steps - max(len(ahead.steps) - MOST_STEPS, 0), 0)
        return not (ahead.way or ahead.gave_up)

    def barred(self, starts: list[Start], goals: list[Start], bars: Bars) -> tuple[Way, str] | None:
        """Returns the way up to the switch that bars it, and that switch's switchIL."""
        way = self.find(starts, goals, {}, unless_closed).way if bars else None
        if not way:
            return None
        in_the_way = [relation for relation in way.relations if relation in bars]
        # Of several, the one that is at fault is the one without which there is a way.
        for relation in bars if len(in_the_way) > 1 else ():
            others = {other: asset for other, asset in bars.items() if other is not relation}
            if mended := self.find(starts, goals, others, unless_closed).way:
                way, in_the_way = mended, [relation]
                break
        if not in_the_way or in_the_way[0] not in way.relations:
            return None
        count = way.relations.index(in_the_way[0])
        return Way(way.spans[: count + 1], way.relations[:count]), bars[in_the_way[0]]

    def _search(self, starts: list[Start], goals: list[Start], exits: Exits, most: int) -> Search:
        return search(self._network, starts, dict.fromkeys(at for at, _ in goals), exits, most=most)

    def _ends_behind(self, starts: list[Start], goals: list[Start], bars: Bars, most: int) -> bool:
        """Tells whether all track that leads up to the goals ends, without a start on it."""
        exits = unbarred(self._assets.doubts.behind, bars)
        found = self._search(turned(goals), starts, exits, most)
        return not (found.way or found.gave_up)


def turned(places: list[Start]) -> list[Start]:
    return [(at, 1 - end) for at, end in places]
