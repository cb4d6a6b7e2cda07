"""Finds out how a file means `course`, the side on which a branch leaves its track.

railML 3 looks from a switch's toe. Some railML 2 files do so too, and others look towards the
track's end, which swaps the sides of incoming switches.
"""

from collections import Counter
from decimal import Decimal

from railml_rdf.runtime.notices import counted
from railml_rdf.upgrading.railml2.drawings import OldDrawing, OldPoint
from railml_rdf.upgrading.railml2.joints import Joints, Junction
from railml_rdf.upgrading.railml2.layout import Placed, Track
from railml_rdf.upgrading.railml2.source import OldElement
from railml_rdf.upgrading.railml2.tables import OTHER_SIDE

TOE, TRACK = "toe", "track"
_IN_LOOPS = {TOE: "opposite courses at their ends", TRACK: "the same course at both ends"}


def stated_side(junction: Junction, branch: OldElement) -> str | None:
    """Returns a branch's side. A straight one lies opposite the side to which its track turns."""
    if (course := branch.get("course")) in OTHER_SIDE:
        return course
    return OTHER_SIDE.get(junction.placed.node.get("trackContinueCourse"))


def reading_of(tracks: list[Track], joints: Joints, drawings: list[OldDrawing]) -> tuple[str, str]:
    """Returns how the file means left and right, and the reason for that reading."""
    branches = {
        branch: (junction, is_incoming, side)
        for junction in joints.junctions
        for branch, (_, is_incoming) in junction.turning.items()
        if (side := stated_side(junction, branch))
    }
    if not any(is_incoming for _, is_incoming, _ in branches.values()):
        return TRACK, "no incoming switch names a side, so it makes no difference"
    chains, loops = _chains(tracks, joints), Counter[str]()
    for track in tracks:
        ends = (joints.partners.get(end.node.first("connection") or end.node) for end in track.ends)
        a, b = (branches.get(end) if end else None for end in ends)
        if a and b and a[1] != b[1] and chains[a[0].placed.track] is chains[b[0].placed.track]:
            loops[TRACK if a[2] == b[2] else TOE] += 1
    if reading := _clear(loops):
        count = f"{loops[reading]:,} of {counted(loops.total(), 'loop')}"
        return reading, f"passing loops have {_IN_LOOPS[reading]} ({count})"
    for drawing in drawings:
        # Whether the stated side is the drawn one, with y up. Outgoing switches tell if y is up.
        votes = Counter[bool](), Counter[bool]()
        for branch, (junction, is_incoming, side) in branches.items():
            other = joints.holders.get(joints.partners.get(branch) or junction.placed.node)
            if other and (turn := _turn(drawing, junction.placed, other, is_incoming=is_incoming)):
                votes[is_incoming][(turn > 0) == (side == "left")] += 1
        if votes[0][True] != votes[0][False]:
            is_up = votes[0][True] > votes[0][False]
            drawn = Counter({TOE: votes[1][is_up], TRACK: votes[1][not is_up]})
            if reading := _clear(drawn):
                count = f"{drawn[reading]:,} of {drawn.total():,}"
                return reading, f"incoming branches are drawn so ({count})"
    return TRACK, "no loop and no coordinates show it, and railML 2 documents it so"


def _clear(votes: Counter[str]) -> str | None:
    return None if votes[TOE] == votes[TRACK] else max(TOE, TRACK, key=votes.__getitem__)


def _chains(tracks: list[Track], joints: Joints) -> dict[Track, Track]:
    """Maps to one track all those that follow each other end to begin."""
    following = {
        track: other.track
        for track in tracks
        if (partner := joints.partners.get(track.ends[1].node.first("connection") or track.node))
        and (other := joints.holders[partner]).node.name == "trackBegin"
    }
    chains: dict[Track, Track] = {}
    for first in tracks:
        followed, track = dict[Track, None](), first
        while track not in chains and track not in followed:
            followed[track] = None
            track = following.get(track, track)
        chains |= dict.fromkeys(followed, chains.get(track, track))
    return chains


def _turn(drawing: OldDrawing, junction: Placed, branch: Placed, *, is_incoming: bool) -> Decimal:
    """Returns over 0 if the branch is drawn left of the track, seen from the toe with y up."""
    here = None if junction.pos is None else drawing.at(junction.track, junction.pos)
    if not here or junction.pos is None or branch.node.name not in ("trackBegin", "trackEnd"):
        return Decimal(0)

    def away(point: OldPoint | None) -> OldPoint | None:
        return (point[0] - here[0], point[1] - here[1]) if point and point != here else None

    step = -1 if is_incoming else 1
    leg, toe = (away(drawing.at(junction.track, junction.pos + sign * step)) for sign in (1, -1))
    ahead = leg or (toe and (-toe[0], -toe[1]))
    line = drawing.lines.get(branch.track, [])
    for _, point in line[:4] if branch.node.name == "trackBegin" else line[:-5:-1]:
        if ahead and (to := away(point)):
            turn = ahead[0] * to[1] - ahead[1] * to[0]
            if abs(turn) * 200 > abs(ahead[0] * to[0] + ahead[1] * to[1]):
                return turn
    return Decimal(0)
