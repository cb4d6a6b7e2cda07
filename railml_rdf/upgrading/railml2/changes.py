"""Turns changes of speed, gauge, gradient and the like into the sections that they open."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.joints import Joints, PieceEnd
from railml_rdf.upgrading.railml2.layout import Piece, Placed, Track
from railml_rdf.upgrading.railml2.source import OldElement

# A piece, and the positions along its track at which a section enters and leaves it.
PiecePart = tuple[Piece, Decimal, Decimal]


@dataclass(slots=True, eq=False)
class ValueChange:
    """A change as trains of one direction meet it, and the track that it reaches."""

    placed: Placed
    pos: Decimal
    is_up: bool
    # A change interrupts a section of a higher level, which goes on after the next end.
    level: Decimal = Decimal(0)
    is_end: bool = False
    ends_all: bool = False
    parts: list[PiecePart] = field(default_factory=list)
    # The change that holds from here on, and then those that it interrupts.
    in_force: tuple["ValueChange", ...] = ()
    # Whether a section lasts until this change, and the changes until which this one lasts.
    is_reached: bool = False
    followers: list["ValueChange"] = field(default_factory=list)

    @property
    def entry(self) -> PieceEnd:
        """Where its trains enter the piece that it stands on."""
        return self.placed.track.piece_at(self.pos, is_ahead=self.is_up), int(not self.is_up)

    def holding_after(self, before: tuple["ValueChange", ...]) -> tuple["ValueChange", ...]:
        if self.is_end:
            return () if self.ends_all else before[1:]
        return self, *(each for each in before if each.level > self.level)


class WaysOnward:
    """Says where a train can go on from each entry: the end at which it enters a piece.

    A lane is a row of entries that follow each other straight on.
    """

    def __init__(self, joints: Joints) -> None:
        self.straight_on: dict[PieceEnd, PieceEnd] = {}
        self.branches: dict[PieceEnd, list[PieceEnd]] = defaultdict(list)
        for relation in sorted(joints.relations.values(), key=lambda relation: relation.id):
            # The file does not tell which track carries on which beyond a macroscopic node.
            if relation.navigability == "None" or relation.is_macroscopic:
                continue
            for (piece, end), onward in (relation.a, relation.b), (relation.b, relation.a):
                if relation.is_straight:
                    self.straight_on.setdefault((piece, 1 - end), onward)
                else:
                    self.branches[piece, 1 - end].append(onward)

    @cached_property
    def lanes(self) -> dict[PieceEnd, tuple[PieceEnd, int | None]]:
        """Gives each entry the first of its lane, and its rank there. A ring has no ranks."""
        lanes: dict[PieceEnd, tuple[PieceEnd, int | None]] = {}
        inner = set(self.straight_on.values())
        for first in sorted(self.straight_on, key=inner.__contains__):
            entry: PieceEnd | None = first
            while entry and entry not in lanes:
                lanes[entry] = first, None if first in inner else len(lanes)
                entry = self.straight_on.get(entry)
        return lanes

    def for_all_trains(
        self, stated: Iterable[Placed], *, into_branches: bool = True
    ) -> list[ValueChange]:
        """Returns the changes that open a section, which holds for both directions."""
        changes = [
            ValueChange(each, each.pos, each.node.take("dir", tables.DIRECTION) != "reverse")
            for each in stated
            if each.pos is not None
        ]
        _Spreader(self, changes, is_directed=False).run(into_branches=into_branches)
        return [change for change in changes if change.parts]

    def one_at_a_time(
        self, stated: Iterable[Placed], *, into_branches: bool = True
    ) -> list[ValueChange]:
        """Does the same for values of which a place has only one: the last that is stated."""
        last = {(each.track, each.pos, each.node.get("dir") == "down"): each for each in stated}
        return self.for_all_trains(last.values(), into_branches=into_branches)

    def for_each_direction(
        self,
        stated: list[Placed],
        make: Callable[[Placed, Decimal, bool], ValueChange] = ValueChange,
    ) -> list[ValueChange]:
        """Gives each change with its parts, once for each direction in which it holds."""
        ways = {each: each.node.take("dir", tables.DIRECTION) or "both" for each in stated}

        def changes(*directions: str, is_up: bool) -> list[ValueChange]:
            return [
                make(each, each.pos, is_up)
                for each in stated
                if each.pos is not None and ways[each] in directions
            ]

        # A change without a direction lasts up its track, and holds there for both directions.
        two_way = changes("both", is_up=True)
        one_way = changes("normal", "both", is_up=True) + changes("reverse", is_up=False)
        if all(change.is_end for change in two_way):
            one_way += changes("both", is_up=False)
        for directed in one_way, two_way:
            _Spreader(self, directed, is_directed=True).run(into_branches=True)
        for change in two_way:
            change.parts = turned(change.parts)
        return one_way + two_way


def by_opener(changes: list[ValueChange]) -> dict[OldElement, list[ValueChange]]:
    """Sorts the changes that have parts by the element whose value holds there."""
    found = defaultdict(list)
    for change in changes:
        if change.parts:
            found[change.in_force[0].placed.node].append(change)
    return found


def by_direction(parts: list[PiecePart]) -> dict[str, list[PiecePart]]:
    """Sorts the parts by direction, which turns where like ends meet."""
    found = defaultdict(list)
    for part in parts:
        found["normal" if part[1] <= part[2] else "reverse"].append(part)
    return found


def turned(parts: list[PiecePart]) -> list[PiecePart]:
    return [(piece, end, begin) for piece, begin, end in reversed(parts)]


class _Spreader:
    """Gives each change its parts, which last until the next change.

    Sections first follow their own track, and next those that carry it on. Then they run on into
    the branches that no other has reached, in their direction or unless `is_directed` at all.
    """

    def __init__(self, ways: WaysOnward, changes: list[ValueChange], *, is_directed: bool) -> None:
        self._ways, self._changes, self._is_directed = ways, changes, is_directed
        self._stops: dict[PieceEnd, list[ValueChange]] = defaultdict(list)
        # At one position, an end comes first and the lowest level last, so that it holds.
        for change in sorted(
            changes, key=lambda c: (c.pos if c.is_up else -c.pos, not c.is_end, -c.level)
        ):
            change.in_force = change.holding_after(())
            self._stops[change.entry].append(change)
        self._next = {a: b for row in self._stops.values() for a, b in pairwise(row)}
        # An end keeps others off the rest of its lane, but is followed only if a section goes on.
        self._first_ends: dict[PieceEnd, int] = {}
        for entry in (change.entry for change in changes if change.is_end):
            lane, rank = ways.lanes.get(entry, (entry, 0))
            self._first_ends[lane] = min(rank or 0, self._first_ends.get(lane, rank or 0))
        self._resuming: deque[ValueChange] = deque()
        self._entered: set[PieceEnd] = set()
        self._branches: deque[tuple[ValueChange, PieceEnd]] = deque()

    def run(self, *, into_branches: bool) -> None:
        opening = (change for change in self._changes if not change.is_end)
        leaving = [(c, self._follow(c, self._start(c), c.placed.track)) for c in opening]
        for change, entry in leaving:
            self._follow(change, entry)
        self._resume()
        # Of two sections that reach a branch, it goes to the one that the file states first.
        rank = {change: number for number, change in enumerate(self._changes)}
        self._branches = deque(sorted(self._branches, key=lambda each: rank[each[0]]))
        while into_branches and self._branches:
            change, entry = self._branches.popleft()
            if not self._is_after_an_end(entry):
                self._follow(change, entry)
                self._resume()
        # Two gauges or supplies that begin at one position both hold.
        for change, following in () if self._is_directed else reversed(self._next.items()):
            if change.pos == following.pos:
                change.parts = following.parts

    def _resume(self) -> None:
        while self._resuming:
            end = self._resuming.popleft()
            self._follow(end, self._start(end))

    def _is_after_an_end(self, entry: PieceEnd) -> bool:
        if not self._first_ends:
            return False
        lane, rank = self._ways.lanes.get(entry, (entry, 0))
        return lane in self._first_ends and (rank is None or self._first_ends[lane] < rank)

    def _start(self, change: ValueChange) -> PieceEnd | None:
        return self._cover(change, change.entry, change.pos, self._next.get(change))

    def _follow(
        self, change: ValueChange, entry: PieceEnd | None, only: Track | None = None
    ) -> PieceEnd | None:
        """Goes straight on. Returns the entry at which it would leave the track `only`."""
        while entry and entry not in self._entered:
            piece, end = entry
            if only and piece.track is not only:
                return entry
            opposite = piece, 1 - end
            if not self._is_directed and (opposite in self._entered or opposite in self._stops):
                break
            self._entered.add(entry)
            ahead = self._stops[entry][0] if entry in self._stops else None
            entry = self._cover(change, entry, piece.end if end else piece.begin, ahead)
        return None

    def _cover(
        self, change: ValueChange, entry: PieceEnd, pos: Decimal, ahead: ValueChange | None
    ) -> PieceEnd | None:
        """Adds a piece from `pos` until `ahead`. Without that, returns the entry straight on."""
        piece, end = entry
        stop = ahead.pos if ahead else piece.begin if end else piece.end
        if stop < pos if end else pos < stop:
            change.parts.append((piece, pos, stop))
        if ahead:
            self._reach(change, ahead)
            return None
        self._branches.extend((change, each) for each in self._ways.branches.get(entry, ()))
        return self._ways.straight_on.get(entry)

    def _reach(self, change: ValueChange, ahead: ValueChange) -> None:
        """Hands on what is in force, also to the changes that `ahead` has reached already."""
        ahead.is_reached = True
        change.followers.append(ahead)
        pending = [(change, ahead)]
        for before, each in pending:
            if (holding := each.holding_after(before.in_force)) != each.in_force:
                if not each.in_force:
                    self._resuming.append(each)
                each.in_force = holding
                pending += ((each, follower) for follower in each.followers)
