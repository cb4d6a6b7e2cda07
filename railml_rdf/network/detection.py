"""Finds the track that each TVD section covers, by spreading from one limit to the others."""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from railml_rdf.network.assets import Assets
from railml_rdf.network.extents import Span, slack
from railml_rdf.network.model import End, Gap, NetElement, Position
from railml_rdf.network.walking import along, joined

# The wrong side of a limit is the rest of the network, so both sides are tried a little at first.
_BUDGETS = (8, 64, 512)

# A part of a net element, between two values of `along`.
Piece = tuple[float, float]


class Rows:
    """Places with their elements, in order along each net element."""

    def __init__(self, places: Iterable[tuple[str, Position]]) -> None:
        self._rows: dict[str | None, list[tuple[float, str]]] = defaultdict(list)
        for node, at in places:
            self._rows[at.element].append((along(at) or 0.0, node))
        for row in self._rows.values():
            row.sort()

    def first(
        self, element: NetElement, place: float, towards: int, but: str | None = None
    ) -> tuple[float, str] | None:
        """The next from a place on, that place included."""
        row = self._rows.get(element.node)
        if not row:
            return None
        if towards:
            start = bisect_left(row, place, key=lambda each: each[0])
            near = row[start : start + 2]
        else:
            start = bisect_right(row, place, key=lambda each: each[0])
            near = row[max(start - 2, 0) : start][::-1]
        return next((each for each in near if each[1] != but), None)


class Track(dict[NetElement, tuple[Piece, ...]]):
    """What a section covers."""

    __slots__ = ()

    def holds(self, element: NetElement, place: float) -> bool:
        margin = slack(element)
        return any(a - margin <= place <= b + margin for a, b in self.get(element, ()))


@dataclass(slots=True)
class Spread:
    pieces: Track = field(default_factory=Track)
    met: set[str] = field(default_factory=set)
    # A detector of another section that it passes.
    passes: str | None = None
    reaches_an_end: bool = False
    is_complete: bool = False

    @property
    def leaks(self) -> bool:
        return bool(self.passes) and (self.reaches_an_end or not self.is_complete)

    @property
    def is_stub(self) -> bool:
        return self.reaches_an_end and len(self.pieces) == len(self.met) == 1


def ordered_span(element: NetElement, low: float, high: float) -> Span:
    """It serves to compare places, and has no length."""
    first, last = (Position("", None, None, None, fraction=at) for at in (low, high))
    return Span(element, first, last)


class Sections:
    """`sound` has the sections that their limits enclose. The other two say what is amiss."""

    def __init__(self, assets: Assets) -> None:
        self._assets = assets
        self.sound: dict[str, Track] = {}
        self.unmet: dict[str, str] = {}
        self.leaking: dict[str, str] = {}
        links = assets.links
        sections = sorted(links.assets["tvdSection"])
        limiting = {n for each in sections for n in links.all(each, "hasDemarcatingTraindetector")}
        self._detectors = Rows(
            (node, at) for node in limiting if (at := assets.detectors.get(node))
        )
        for section in sections:
            self._judge(section)

    def _judge(self, section: str) -> None:
        assets, limits = self._assets, {}
        for name in "hasDemarcatingTraindetector", "hasDemarcatingBufferstop":
            for node in assets.links.all(section, name):
                at = assets.spot(assets.thing(node))
                if at is None or along(at) is None:
                    assets.network.gaps[Gap.UNJUDGED_SECTION].add(section)
                    return
                limits[node] = at
        if not limits:
            return
        own, tried = Rows(limits.items()), []
        stops = set(assets.links.all(section, "hasDemarcatingBufferstop"))
        for budget in _BUDGETS:
            # The first limit may be the one that is out of place.
            firsts = list(limits)[: 1 + (budget == _BUDGETS[-1])]
            tried = [
                self._spread(node, limits[node], towards, own, budget + 4 * len(limits))
                for node in firsts
                for towards in (0, 1)
            ]
            # The bit of track behind a buffer stop is no section.
            tried = [s for s in tried if s.met - stops or not s.is_stub] or tried
            tried.sort(key=lambda s: (-len(s.met), s.leaks, not s.is_complete, bool(s.passes)))
            best = tried[0]
            if len(best.met) == len(limits) and best.is_complete and not best.leaks:
                self.sound[section] = best.pieces
                return
        is_doubtful = any(not assets.doubtful.isdisjoint(each.pieces) for each in tried)
        if is_doubtful or not (best.is_complete or best.passes):
            assets.network.gaps[Gap.UNJUDGED_SECTION].add(section)
        elif unmet := sorted(limits.keys() - best.met):
            self.unmet[section] = unmet[0]
        elif best.passes:
            self.leaking[section] = best.passes

    def _spread(self, first: str, at: Position, towards: int, own: Rows, most: int) -> Spread:
        element = self._assets.network.element_of(at)
        assert element
        spread, reached = Spread(met={first}), set[End]()
        pending: deque[tuple[NetElement, float, int, str | None]] = deque()
        pending.append((element, along(at) or 0.0, towards, first))
        while pending and len(reached) < 2 * most:
            element, place, towards, but = pending.popleft()
            limit = own.first(element, place, towards, but)
            stop = limit[0] if limit else float(towards)
            piece = (place, stop) if towards else (stop, place)
            spread.pieces[element] = (*spread.pieces.get(element, ()), piece)
            other = self._detectors.first(element, place, towards, but)
            if other and (not limit or abs(other[0] - place) < abs(stop - place)):
                spread.passes = spread.passes or other[1]
            if limit:
                spread.met.add(limit[1])
                continue
            spread.reaches_an_end |= not element.relations(towards)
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
