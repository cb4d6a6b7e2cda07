"""Decides which tracks count their absPos in one positioning system."""

from decimal import Decimal

from railml_rdf.upgrading.joints import Joints
from railml_rdf.upgrading.layout import Track

# In metres. The tip, the centre and the frog of a switch lie within this of each other.
_SAME_PLACE = 50


def owners_of_mileage(
    tracks: list[Track], lines: dict[Track, str], joints: Joints, infrastructure: str
) -> tuple[dict[Track, str], str]:
    """Gives the id of what each track's mileage belongs to, and the reason if there are several.

    That is its line, or else the infrastructure. Without a common mileage, it is the track.
    """
    owners = {track: lines.get(track, infrastructure) for track in tracks}
    jumps = {(track, jump.pos) for track in tracks for jump in track.jumps}
    joined = ((joints.holders[a], joints.holders[b]) for a, b in joints.partners.items())
    agree = [
        _agree(a.measure, b.measure)
        for a, b in joined
        if a.measure is not None
        and b.measure is not None
        and jumps.isdisjoint([(a.track, a.pos), (b.track, b.pos)])
        # Where two lines meet, the mileage may well differ.
        and len({lines.get(a.track), lines.get(b.track)} - {None}) < 2
    ]
    if 2 * sum(agree) < len(agree):
        count = f"{agree.count(False) // 2:,} of {len(agree) // 2:,}"
        reason = f"each track has its own, since joined tracks differ in absPos ({count} joints)"
        return {track: track.id for track in tracks}, reason
    return owners, "each line has its own, and the tracks of no line share one"


def _agree(a: Decimal, b: Decimal) -> bool:
    """Some exporters start each track at 0, which even on a short track is no rounding."""
    return abs(a - b) <= (_SAME_PLACE if a and b else 1)
