"""Track layouts for routes to run through."""

from tests.support.track_cases import locked
from tests.support.tracks import Element, Relation, Thing, Track, asset, switch


def station(**edits):
    return locked(None, "", "", **edits).track()


def ladder(rungs):
    """Passing loops in a row, which give two to the power of `rungs` ways."""
    track = Track({"m0": Element(100)})
    for n in range(rungs):
        track.elements |= {f"a{n}": Element(100), f"b{n}": Element(110), f"m{n + 1}": Element(100)}
        for leg in "ab":
            track.relations[f"to_{leg}{n}"] = Relation((f"m{n}", 1), (f"{leg}{n}", 0))
            track.relations[f"from_{leg}{n}"] = Relation((f"{leg}{n}", 1), (f"m{n + 1}", 0))
        for end in 0, 1:
            track.relations[f"legs{end}_{n}"] = Relation((f"a{n}", end), (f"b{n}", end), "None")
        track.things[f"w{n}"] = switch(f"to_a{n}", f"to_b{n}")
        track.things[f"i{n}"] = asset("switchIL", refersTo=f"w{n}")
    track.relations["round"] = Relation((f"m{rungs}", 1), ("m0", 0))
    track.things["s"] = Thing("signalIS", "m0", 50, "normal")
    track.things["t"] = Thing("signalIS", f"m{rungs}", 50, "normal")
    return track
