"""Cuts railML 2's tracks into net elements, at their switches, crossings and mileage changes."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from railml_rdf.upgrading.railml2.source import OldElement, decimal
from railml_rdf.upgrading.railml2.target import NewDocument

ENDLESS = Decimal("Infinity")


@dataclass(slots=True, eq=False)
class Piece:
    """A net element. `begin` and `end` are positions along its track."""

    id: str
    track: "Track"
    begin: Decimal
    end: Decimal

    @property
    def length(self) -> Decimal | None:
        return None if self.end == ENDLESS else self.end - self.begin


@dataclass(slots=True, eq=False)
class Placed:
    """An element on a track, with its position and its absPos where those are numbers."""

    node: OldElement
    track: "Track"
    pos: Decimal | None
    measure: Decimal | None


@dataclass(eq=False)
class Track:
    node: OldElement
    id: str
    ends: list[Placed] = field(default_factory=list)
    # Its switches and crossings, and its mileage changes.
    junctions: list[Placed] = field(default_factory=list)
    jumps: list[Placed] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    # The positions at which a switch has its toe towards the track's end.
    toes_ahead: set[Decimal | None] = field(default_factory=set)

    def place(self, node: OldElement) -> Placed:
        """Places an element on the track. Its absPos is taken only once that is written."""
        return Placed(node, self, node.take("pos", decimal), decimal(node.get("absPos")))

    def placed(self, *path: str) -> list[Placed]:
        return [self.place(node) for node in self.node.all(*path)]

    def piece_at(self, pos: Decimal, *, is_ahead: bool | None = None) -> Piece:
        """Returns the piece at a position. At a cut, that is by default the one at the toe."""
        if is_ahead is None:
            is_ahead = pos in self.toes_ahead
        find = bisect_right if is_ahead else bisect_left
        return self.pieces[max(find(self.pieces, pos, key=lambda piece: piece.begin) - 1, 0)]

    def between(self, begin: Decimal, end: Decimal) -> Iterator[tuple[Piece, Decimal, Decimal]]:
        """Yields the part of each piece. What lies beyond the track stays with the outermost."""
        first = max(bisect_right(self.pieces, begin, key=lambda piece: piece.begin) - 1, 0)
        last = max(bisect_left(self.pieces, end, key=lambda piece: piece.begin) - 1, first)
        for number in range(first, last + 1):
            piece = self.pieces[number]
            low = begin if number == first else piece.begin
            high = end if number == last else piece.end
            yield piece, low, high

    def holds(self, pos: Decimal | None) -> bool:
        return pos is not None and self.pieces[0].begin <= pos <= self.pieces[-1].end


def changes_of(tracks: list[Track], kind: str) -> list[Placed]:
    path = "trackElements", f"{kind}Changes", f"{kind}Change"
    return [change for track in tracks for change in track.placed(*path)]


def cut(node: OldElement, number: int, target: NewDocument) -> Track:
    track = Track(node, target.id(node, f"track_{node.get('name') or number}"))
    for name in "trackBegin", "trackEnd":
        end = node.first("trackTopology", name) or OldElement(name, node.line, {}, None)
        end.is_carried = True
        track.ends.append(track.place(end))
    for name in "switch", "crossing":
        track.junctions += track.placed("trackTopology", "connections", name)
    track.jumps = track.placed("trackTopology", "mileageChanges", "mileageChange")
    begin, last = track.ends[0].pos or Decimal(0), track.ends[1].pos
    if last is None or last < begin:
        target.fault(node, "has no trackEnd with a pos after its begin, so its length is not known")
        last = ENDLESS
    cuts: dict[Decimal, str] = {}
    for each in *track.junctions, *track.jumps:
        id = target.id(each.node, f"{track.id}_{each.node.name}_{each.pos}")
        if each.pos is not None and begin < each.pos < last:
            cuts[each.pos] = min(id, cuts.get(each.pos, id))
        ways = {connection.get("orientation") for connection in each.node.all("connection")}
        if ways == {"incoming"}:
            track.toes_ahead.add(each.pos)
    edges = [begin, *sorted(cuts), last]
    for low, high in pairwise(edges):
        id = target.new_id(f"ne_{track.id}_{cuts[low]}" if low in cuts else f"ne_{track.id}")
        track.pieces.append(Piece(id, track, low, high))
    return track
