"""Turns changes of speed, gauge or electrification into the sections that they open."""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from decimal import Decimal

from railml_rdf.upgrading.joints import End, Joints
from railml_rdf.upgrading.layout import Piece, Placed, Track

# A piece, and the positions along its track at which a section enters and leaves it.
Part = tuple[Piece, Decimal, Decimal]


class Sections:
    def __init__(self, joints: Joints) -> None:
        self._onward: dict[End, list[tuple[End, bool]]] = defaultdict(list)
        for relation in sorted(joints.relations.values(), key=lambda relation: relation.id):
            if relation.is_navigable:
                self._onward[relation.a].append((relation.b, relation.is_straight))
                self._onward[relation.b].append((relation.a, relation.is_straight))

    def of(
        self, changes: list[tuple[Placed, bool]], *, is_directed: bool
    ) -> dict[Placed, list[Part]]:
        """Each change comes with whether it looks up its track, and lasts until the next.

        Sections first follow their own track, and next those that carry it on. Then they run on
        into the branches that no other has reached, in their direction or unless `is_directed`
        at all.
        """
        stops: dict[End, list[Decimal]] = defaultdict(list)
        starts = []
        for change, is_up in changes:
            if change.pos is not None:
                piece = change.track.piece_at(change.pos, is_ahead=is_up)
                stops[piece, is_up].append(change.pos)
                starts.append((change, piece, is_up, change.pos))
        for own in stops.values():
            own.sort()
        parts: dict[Placed, list[Part]] = {change: [] for change, *_ in starts}
        entered: set[End] = set()
        branches: deque[tuple[Placed, End]] = deque()

        def run(change: Placed, piece: Piece, is_up: bool, pos: Decimal | None) -> End | None:
            """From `pos`, or else from the piece's edge. Gives the entry straight on."""
            own, far = stops.get((piece, is_up), []), piece.end if is_up else piece.begin
            if pos is None:
                pos, ahead = piece.begin if is_up else piece.end, own[:1] if is_up else own[-1:]
            elif is_up:
                ahead = own[(index := bisect_right(own, pos)) : index + 1]
                far = max(far, pos)
            else:
                ahead = own[max((index := bisect_left(own, pos)) - 1, 0) : index]
                far = min(far, pos)
            if pos != (stop := ahead[0] if ahead else far):
                parts[change].append((piece, pos, stop))
            following = [] if ahead else self._onward.get((piece, is_up), [])
            branches.extend((change, entry) for entry, is_straight in following if not is_straight)
            return next((entry for entry, is_straight in following if is_straight), None)

        def follow(change: Placed, entry: End | None, only: Track | None = None) -> End | None:
            """Gives the entry at which it would leave the track `only`."""
            while entry and entry not in entered:
                piece, end = entry
                if only and piece.track is not only:
                    return entry
                if not is_directed and ((piece, 1 - end) in entered or (piece, end) in stops):
                    break
                entered.add(entry)
                entry = run(change, piece, not end, None)
            return None

        leaving = [(start[0], follow(start[0], run(*start), start[0].track)) for start in starts]
        for change, entry in leaving:
            follow(change, entry)
        # Of two sections that reach a branch, it goes to the one that the file states first.
        rank = {change: number for number, change in enumerate(parts)}
        branches = deque(sorted(branches, key=lambda each: rank[each[0]]))
        while branches:
            follow(*branches.popleft())
        return parts
