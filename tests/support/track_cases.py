"""One mistake for each rule on the track, with the finding that it must give."""

import copy
from dataclasses import dataclass, replace

from tests.support.tracks import (
    Element,
    Relation,
    Thing,
    Track,
    asset,
    balise,
    detector,
    group,
    overlap,
    route,
    section,
    stretch,
    switch,
)

ALL, OLDER, NEWER = "3.1 3.2 3.3", "3.1 3.2", "3.2 3.3"


@dataclass(frozen=True)
class TrackCase:
    rule: str | None
    versions: str
    message: str
    # By id, a new element, None to remove it, or the fields to change.
    edits: dict

    def __str__(self):
        return f"{self.rule}: {self.message}"[:70]

    def track(self):
        track = Track.sound()
        kinds = {Element: track.elements, Relation: track.relations, Thing: track.things}
        edits = dict(self.edits)
        track.units = edits.pop("units", None)
        for name, edit in edits.items():
            home = kinds.get(type(edit)) or next(own for own in kinds.values() if name in own)
            if edit is None:
                del home[name]
            elif isinstance(edit, dict):
                vars(home[name]).update(edit)
            else:
                home[name] = copy.deepcopy(edit)
        return track


def case(rule, versions, message, **edits):
    return TrackCase(rule, versions, message, edits)


def edited(**edits):
    return case(None, "", "", **edits).track()


NO_BALISES = dict.fromkeys(["group", "b0", "b1", "b2"])
NO_LEVELS = {name: {"level": None} for name in (*Track.sound().elements, *Track.sound().relations)}
AT_60_NORTH = {
    "west": {"line": ((60, 10), (60, 10.0144))},
    "east": {"line": ((60, 10.0144), (60, 10.0252))},
}
CROSSING = {
    "fourth": Element(100),
    "stop_fourth": Thing("bufferStop", "fourth", 0, "reverse"),
    "to_east": Relation(("fourth", 1), ("east", 0)),
    "to_siding": Relation(("fourth", 1), ("siding", 0)),
}
INTERLOCKING = {
    "entry": Thing("signalIS", "west", 400, "normal"),
    "home": Thing("signalIS", "east", 500, "normal"),
    "d0": detector("west", 410),
    "d1": detector("east", 100),
    "d2": detector("siding", 100),
    "d3": detector("east", 510),
    "entry_il": asset("signalIL", refersTo="entry"),
    "home_il": asset("signalIL", refersTo="home"),
    "points": asset(
        "switchIL",
        refersTo="switch",
        hasTvdSection="throat",
        branchLeft="siding",
        branchRight="east",
    ),
    "approach": section("d0", "border"),
    "throat": section("d0 d1 d2"),
    "platform": section("d1 d3"),
    "tail": section("d3", "stop_east"),
    "yard": section("d2", "stop_siding"),
    "beyond": asset("overlap", isLimitedBy="d3"),
    "in": route("entry_il", "home_il", "throat platform", "beyond", points="right"),
}
# The siding goes on as a loop, which joins the main track again before `out`.
LOOP = {
    **dict.fromkeys(["stop_east", "stop_siding", "tail", "yard"]),
    "siding": {"line": None},
    "out": Element(100),
    "stop_out": Thing("bufferStop", "out", 100, "normal"),
    "from_east": Relation(("east", 1), ("out", 0)),
    "from_siding": Relation(("siding", 1), ("out", 0)),
    "legs": Relation(("east", 1), ("siding", 1), "None"),
}


# The route ends before the switch, and its overlap runs over it.
SHORT = {
    "first": Thing("signalIS", "west", 100, "normal"),
    "short": route("first", "entry_il", overlap="over"),
}
# Three signals with measures, on a net element whose ends have none.
UNMEASURED = {
    "east": {"measures": None},
    **{f"s{n}": Thing("signalIS", "east", 150 * n, measure=5000 + 150 * n) for n in (1, 2, 3)},
}


def measured(**measures):
    return UNMEASURED | {n: replace(UNMEASURED[n], measure=m) for n, m in measures.items()}


def locked(rule, versions, message, **edits):
    """A case with the interlocking. An edit that is None removes what that has."""
    own = {
        name: edit
        for name, edit in (INTERLOCKING | edits).items()
        if edit or name not in INTERLOCKING
    }
    return TrackCase(rule, versions, message, own)


def last(target):
    return asset("endOfTrack", 'realisation="endOfSupervision"', refersTo=target)


# fmt: off
TRACK_CASES = [
    case("negative-length", ALL, "length is -200, but must be at least 0", siding={"length": -200}, stop_siding={"offset": -200}),
    case("part-cycle", ALL, 'the part "station" is, or contains, netElement "station" itself', station={"parts": ("east", "station")}),
    case("part-cycle", ALL, 'the part "station" is, or contains, netElement "line"', station={"parts": ("line",)}, line={"parts": ("station",)}),
    case("part-cycle", ALL, 'is, or contains, netElement "east"', east={"parts": ("station",)}),
    case("single-parent", ALL, 'netElement "east" is already a part of elementCollectionUnordered', line={"parts": ("west", "east")}),
    case("micro-has-parts", ALL, 'netElement "west" is on the micro level', west={"parts": ("siding",)}),
    case("relation-to-itself", ALL, 'netRelation "across" joins the start of "east" to itself', across={"b": ("east", 0)}),
    case("relation-to-itself", ALL, 'netRelation "main" joins the end of "west" to itself', main={"b": ("west", 1)}),
    case("duplicate-relation", ALL, 'as netRelation "main" on line', twin=Relation(("east", 0), ("west", 1), level=None)),
    case("duplicate-relation", ALL, 'joins the end of "west" to the start of "siding", as netRelation', across={"a": ("west", 1)}),
    case("relation-list", OLDER, 'lists netRelation "across", which joins "east" and "siding"', west={"listed": ("main", "across")}),
    case("relation-list", OLDER, 'netRelation "branch" names this element, but is not among', west={"listed": ("main",)}),
    case("joint-incomplete", ALL, "has 3 ends but only 2 relations", across=None),
    case("joint-incomplete", ALL, "has 4 ends but only 3 relations", branch={"b": ("siding", 1)}),
    case("joint-navigability", ALL, "3 relations are navigable", across={"navigability": "AB"}),
    case("joint-navigability", ALL, "joint of 4 ends", **CROSSING, to_west=Relation(("fourth", 1), ("west", 1))),
    case("level-membership", ALL, 'netRelation "main" is in 0 levels', main={"level": None}),
    case("level-membership", ALL, 'netElement "west" is in 2 levels', west={"level": "Micro Meso"}),
    case("level-membership", ALL, "nor is any other net element (5 in all)", **NO_LEVELS),
    case("switch-branches", ALL, "do not part at one common end", switch=switch("main", "main")),
    case("length-against-geometry", ALL, "length is 600, but its measures span 700 m", east={"measures": (1800, 2500)}),
    case("length-against-geometry", ALL, "length is 200, while its geometry is 2001.5 m long", siding={"line": ((0, 0), (0, 0.018))}),
    case("length-against-geometry", ALL, "while its geometry is 20 m long", siding={"line": ((0, 0), (0, 0.00018))}),
    case("length-against-geometry", ALL, "with the axes swapped it is 600.5 m (net elements like this: 2)", **AT_60_NORTH),
    case("related-ends-apart", ALL, "their lines end 120 m apart", siding={"line": ((0.00828, 0), (0.00828, 0.0018))}),
    case("line-drawn-backwards", ALL, 'netElement "east" is drawn backwards', east={"line": ((0.0126, 0), (0.0072, 0))}),
    case("related-ends-apart", ALL, 'of "siding", but their lines end 56 m apart', siding={"line": ((0.0077, 0), (0.0077, 0.0018))}),
    case("point-far-from-track", ALL, 'its coordinates lie 1112 m from its spot on "east"', stop_east={"point": (0.0126, 0.01)}),
    case("stretch-beyond-element", OLDER, 'ends 1.5 m beyond "east", whose length is 600', fast=stretch('posBegin="0" posEnd="601.5"')),
    case("stretch-beyond-element", ALL, 'ends 100 m beyond "east"', fast=stretch("", 1700, 2000)),
    case("position-conflict", ALL, "but its measure 2394.0 is 594 m along", stop_east={"measure": 2394}),
    case("buffer-stop-not-at-end", ALL, 'bufferStop "stop_east" stands 51 m before the end of "east"', stop_east={"offset": 549}),
    case("buffer-stop-not-at-end", ALL, 'stands 120 m after the start of "east"', stop_east={"offset": 120}),
    case("buffer-stop-blocks-track", ALL, 'at the start of "siding", where the track runs on by netRelation "branch"', stop_siding={"offset": 0}),
    case("buffer-stop-direction", ALL, "applicationDirection is normal by custom", stop_east={"direction": "reverse"}),
    case("bare-track-end", ALL, 'netElement "east": its end has no relation', stop_east=None),
    case("bare-track-end", ALL, 'netElement "west": its start has no', border={"attributes": 'type="area"', "offset": 400}),
    case("bare-track-end", ALL, 'netElement "east": its end', stop_east={"attributes": 'type="sleeperCross"', "offset": 300}),
    case("open-end-border", ALL, 'has isOpenEnd, but stands 300 m after the start of "west"', border={"offset": 300}),
    case("open-end-border", ALL, 'before the end of "west", where netRelation', border={"offset": 800}),
    case("position-conflict", OLDER, 'pos is 20, but intrinsicCoord 1.0 is 600 m along "east"', stop_east={"also": 'pos="20"'}),
    case("position-conflict", ALL, "whose measures run from 1800 to 2400; it looks like kilometres", stop_east={"measure": 2.4}),
    case("position-conflict", ALL, 'it is 600 m along "east", but its measure 1810.0 is 10 m along', stop_east={"measure": 1810}),
    locked("route-unreachable", ALL, 'switchIL "points" bars the way', **{"in": route("entry_il", "home_il", points="left")}),
    case("position-conflict", ALL, 'it is 300 m along "east", but its measure 6300.0 is 1300 m along', **measured(s2=6300)),
    case("position-conflict", ALL, 'it is 150 m along "east", but its measure 5020.0 is 20 m along', **measured(s1=5020)),
    case("position-conflict", ALL, 'it is 600 m along "east", but its measure 4700.0', **measured(), s4=Thing("signalIS", "east", 600, measure=4700)),
    case("implausible-unit", ALL, 'units is "other:km", which makes its micro net elements 533333 m long on average', units="other:km"),
    locked("route-unreachable", ALL, 'switchIL "points" bars the way', **{"in": route("entry_il", "home_il", points="not right")}),
    locked("route-unreachable", ALL, 'it lies behind signalIL "entry_il"', entry=Thing("signalIS", "west", 400, "reverse")),
    locked("route-unreachable", ALL, 'stops at the end of "west"', main={"navigability": "BA"}),
    locked("route-ambiguous", ALL, 'they part after "west"', **LOOP, far=route("entry_il", "stop_out")),
    locked("route-exit-direction", ALL, 'its exit, signalIL "home_il", applies to the opposite', home=Thing("signalIS", "east", 500, "reverse")),
    locked("route-switch", ALL, 'passes switchIL "points" facing, but names no position', **{"in": route("entry_il", "home_il")}),
    locked("route-switch", ALL, 'names switchIL "points", which is not on its path', on=route("home_il", "stop_east", points="right")),
    locked("route-sections", ALL, 'lists tvdSection "yard", which is not on its path', **{"in": route("entry_il", "home_il", "throat yard", points="right")}),
    locked("route-sections", ALL, 'runs through tvdSection "throat", but does not list it', **{"in": route("entry_il", "home_il", "platform", points="right")}),
    locked("section-limits", ALL, 'its limit trainDetectionElement "d3" cannot be reached', throat=section("d0 d1 d2 d3")),
    locked("section-limits", ALL, 'runs on past trainDetectionElement "d2"', throat=section("d0 d1")),
    locked("section-limits", ALL, 'runs on past trainDetectionElement "d3"', tail=section("", "stop_east")),
    locked("switch-section", ALL, 'names tvdSection "tail", but its switch is not in', points=asset("switchIL", refersTo="switch", hasTvdSection="tail")),
    locked("switch-il-branches", ALL, 'that branch of switchIS "switch" leads onto "siding"', points=asset("switchIL", refersTo="switch", branchLeft="east", branchRight="siding")),
    locked("overlap-limit", ALL, 'its limit trainDetectionElement "d1" does not lie ahead', beyond=asset("overlap", isLimitedBy="d1")),
    locked("overlap-limit", ALL, 'its limit trainDetectionElement "d1" cannot be reached: switchIL "points" bars', **SHORT, over=overlap("d1", points="left")),
    locked("overlap-limit", ALL, 'its limit trainDetectionElement "d2" cannot be reached', **SHORT, over=overlap("d2", 'isNegated="true"', points="left")),
    locked("route-sections", ALL, 'has a release group with tvdSection "yard", which is not on its path', rear=asset("routeReleaseGroupRear", hasTvdSection="throat yard"), **{"in": route("entry_il", "home_il", released="rear", points="right")}),
    locked("end-of-supervision-last", NEWER, 'trainDetectionElement "d1" is not the last train detector', limit=last("d1")),
    case("balise-spacing-max", NEWER, 'balise "b2" stands 21 m from balise "b1"', b2={"offset": 20}),
    case("balise-spacing-max", NEWER, 'balise "b1" stands 96 m from balise "b0"', b1={"offset": 700}),
    case("balise-spacing-max", NEWER, "or no track joins them", b1={"on": "siding", "offset": 1}, b0={"on": "siding", "offset": 4}, group={"on": "siding", "offset": 4}),
    case("balise-spacing-min", NEWER, 'balise "b2" stands 2 m from balise "b1"', b2={"offset": 1}),
    case("balise-spacing-min", NEWER, 'balise "c0" stands 1.5 m from balise "b1"', other=group(None, number=2), c0=balise("siding", 0.5, 0, "other")),
    case("balise-distance", NEWER, 'is 4, but it stands 7 m from balise "b1"', b2={"offset": 6}),
    case("balise-distance", NEWER, "stands 6 m back from", b2=balise("west", 793, 2)),
    case("balise-group-place", NEWER, 'baliseGroup "group" stands 7 m away from balise "b0"', group={"on": "east", "offset": 3}),
]
SOUND_CASES = [
    case(None, ALL, "as it is"),
    case(None, ALL, "a sliding track", stop_east={"offset": 550}),
    case(None, ALL, "a sleeper cross on a through track", cross=Thing("bufferStop", "west", 800, "normal", 'type="sleeperCross"')),
    case(None, OLDER, "a stretch that is 1 m too long", fast=stretch('posBegin="0" posEnd="601"')),
    case(None, ALL, "a measure 5 m off", stop_east={"measure": 2395.1}),
    case(None, ALL, "a measure that is off as its net element's are", east={"measures": (1800, 2300)}, stop_east={"measure": 2220}),
    case(None, ALL, "a point beside the track", stop_east={"point": (0.01, 0.0008)}),
    case(None, ALL, "a point beside a curve", east={"line": ((0.0072, 0), (0.0112, 0))}, stop_east={"point": (0.009, 0.0025)}),
    locked(None, ALL, "an interlocking"),
    locked(None, ALL, "a loop with its switch named", **LOOP, far=route("entry_il", "stop_out", points="left")),
    locked(None, ALL, "the sections at a route's ends", **{"in": route("entry_il", "home_il", "approach throat", points="right")}),
    locked(None, ALL, "any position but the wrong one", **{"in": route("entry_il", "home_il", points="not left")}),
    locked(None, ALL, "an overlap over a switch", **SHORT, over=overlap("d1", points="right")),
    locked(None, ALL, "an overlap that negates twice", **SHORT, over=overlap("d1", 'isNegated="1"', points="not right")),
    locked(None, ALL, "a position that the overlap does not ask for", **SHORT, over=overlap("d1", 'mustOrShould="none"', points="left")),
    locked(None, ALL, "a release group", rear=asset("routeReleaseGroupRear", hasTvdSection="throat"), **{"in": route("entry_il", "home_il", released="rear", points="right")}),
    case(None, ALL, "measures that agree with their neighbours", **measured(s2=5304)),
    case(None, ALL, "measures that are each 4 m off", **measured(s1=5146, s2=5304, s3=5446)),
    case(None, ALL, "measures in whole hectometres", **measured(s1=5200, s3=5500)),
    case(None, ALL, "measures that fall", **measured(s1=5450, s3=5150)),
    case(None, ALL, "a track that turns away from the line", **measured(s3=5400)),
    case(None, ALL, "a jump between neighbours", **measured(s3=9000), change=Thing("mileageChange", "east", 400)),
    locked(None, ALL, "an open-ended section", approach=section("d0")),
    locked(None, ALL, "a section over two others", both=section("d0 d2 d3")),
    locked(None, NEWER, "the last detector", limit=last("d2"), to_limit=route("entry_il", "limit", points="left")),
    locked(None, NEWER, "supervision that starts again", limit=last("d1"), again=last("d3")),
    case(None, ALL, "a ring", ring=Element(300), round=Relation(("ring", 1), ("ring", 0))),
    case(None, ALL, "a passing loop", stop_east=None, stop_siding=None, siding={"line": None}, back=Relation(("east", 1), ("siding", 1))),
    case(None, ALL, "a double slip", **CROSSING, to_west=Relation(("fourth", 1), ("west", 1), "None")),
    case(None, ALL, "a short stub", siding={"length": 40, "measures": None, "line": None}, stop_siding={"offset": 15}),
    case(None, ALL, "a plain border at the end", border={"attributes": 'type="area"'}),
    case(None, ALL, "measures that span less", east={"measures": (1800, 2300)}),
    case(None, OLDER, "a whole list", west={"listed": ("branch", "main")}),
    case(None, OLDER, "a rounded intrinsicCoord", signal=Thing("signalIS", "west", 400, also='pos="430"')),
    case(None, NEWER, "balises of another system", **{**NO_BALISES, "group": Thing("baliseGroup", None, children='<applicationType value="GNT"/>'), "b0": balise("west", 1, None), "b1": balise("west", 99, None)}),
    case(None, NEWER, "balises without numbers", b0=balise("west", 799, None), b1=balise("east", 11, None), b2=balise("west", 788, None)),
    case(None, NEWER, "close, but with no way between", other=group(None, number=2), c0=balise("siding", 1.5, 0, "other"), b2=balise("east", 0.5, 2), b1=balise("west", 798, 1), b0={"offset": 795}, group={"offset": 795}),
]
# fmt: on
