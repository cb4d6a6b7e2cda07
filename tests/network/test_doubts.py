"""A route is an error only where no value in doubt, and no limit of ours, could hide its way."""

import copy
import random
from itertools import product

import pytest

import railml_rdf
from railml_rdf.network.interlocking import reach
from tests.support.layouts import ladder, station
from tests.support.model import derived, rules
from tests.support.track_cases import LOOP
from tests.support.tracks import Element, Relation, Thing, Track, route, section

NAVIGABILITIES = ["Both", "Both", "Both", "AB", "BA", "None"]
NOT_CHECKED = "1 route that could not be followed in full"


def maze(chance):
    """Net elements joined at random, and a route from the first to an exit for either direction."""
    track = Track({f"n{n}": Element(100) for n in range(chance.randint(3, 7))})
    ends = list(product(track.elements, (0, 1)))
    pairs = {tuple(sorted(chance.sample(ends, 2))) for _ in range(len(track.elements) + 1)}
    for n, pair in enumerate(sorted(pairs)):
        track.relations[f"r{n}"] = Relation(*pair, chance.choice(NAVIGABILITIES))
    track.things["s"] = Thing("signalIS", "n0", 50, "normal")
    track.things["t"] = Thing("signalIS", "n1", 50)
    track.things["r"] = route("s", "t")
    return track


def is_reachable(track):
    moves = [
        move
        for r in track.relations.values()
        for move, way in (((r.a, r.b), "AB"), ((r.b, r.a), "BA"))
        if r.navigability in ("Both", way)
    ]
    left = [("n0", 1)]
    for end in left:
        left += {(on, 1 - at) for source, (on, at) in moves if source == end} - set(left)
    return any(on == "n1" for on, _ in left)


def is_an_error(track):
    return any(derived(track.xml(), "stopsOn", "runsOn", "startsBackwards", "barredBy"))


def with_values(track, **relations):
    changed = copy.deepcopy(track)
    for name, fields in relations.items():
        vars(changed.relations[name]).update(fields)
    return changed


@pytest.mark.parametrize("limit", [None, 2])
def test_an_error_means_that_no_navigability_would_lead_to_the_exit(limit, monkeypatch):
    if limit:
        monkeypatch.setattr(reach, "_NEAR", 1)
        monkeypatch.setattr(reach, "MOST_STEPS", limit)
    verdicts = []
    for chance in map(random.Random, range(120)):
        track = maze(chance)
        faulty = chance.sample(sorted(track.relations), chance.randrange(3))
        could = is_reachable(with_values(track, **{n: {"navigability": "Both"} for n in faulty}))
        value = {"navigability": chance.choice(["", "both"])}
        verdicts.append(is_an_error(with_values(track, **dict.fromkeys(faulty, value))))
        assert verdicts[-1] != could
    assert 20 < sum(verdicts) < 100


def test_an_error_means_that_neither_end_would_lead_to_the_exit():
    verdicts = []
    for chance in map(random.Random, range(120)):
        track = maze(chance)
        name, own = chance.choice(sorted(track.relations.items()))
        if own.a[0] != own.b[0]:
            could = any(
                is_reachable(with_values(track, **{name: {"b": (own.b[0], n)}})) for n in (0, 1)
            )
            verdicts.append(is_an_error(with_values(track, **{name: {"b": (own.b[0], 7)}})))
            assert not (verdicts[-1] and could)
    assert sum(verdicts) > 20


@pytest.mark.parametrize("side", "ab")
@pytest.mark.parametrize("name", ["branch", "from_siding"])
def test_a_mistyped_reference_on_the_way_makes_no_route_an_error(name, side):
    track = station(**LOOP, far=route("entry_il", "stop_out", points="left"))
    relation = track.relations[name]
    setattr(relation, side, ("nowhere", getattr(relation, side)[1]))
    assert rules(track.xml()) == ["unresolved-reference"]
    assert "that could not be followed in full" in str(railml_rdf.validate(track.xml()))


@pytest.mark.parametrize("spot", [True, False])
def test_without_closed_relations_a_mistyped_branch_may_be_meant_for_any_end(spot):
    track = station(across=None, branch={"a": ("nowhere", 1)}, to=route("entry_il", "stop_siding"))
    track.things["switch"] = Thing("switchIS", "west" if spot else None, 800)
    if spot:
        track.relations["closed"] = Relation(("west", 0), ("east", 1), "None")
    assert not is_an_error(track)


def test_a_repeated_relation_is_barred_with_the_one_that_it_repeats():
    track = station(twin=Relation(("east", 0), ("west", 1)), to=route("entry", "d1", points="left"))
    assert derived(track.xml(), "barredBy") == {"to": {"points"}}


def test_a_way_may_lead_over_net_connectors():
    track = station(main=None, across=None)
    connectors = "".join(
        f'<netConnectorRelation id="to_{on}" positionOnElement="{end}"><connector ref="at_{on}"/>'
        f'<element ref="{on}"/></netConnectorRelation><netConnector id="at_{on}"/>'
        for on, end in (("siding", 1), ("east", 0))
    )
    track.things["switch"] = Thing("switchIS", None)
    source = track.xml("3.3")
    assert derived(source, "stopsOn") == {"in": {"siding"}}
    assert not derived(
        source.replace(b"<networks>", connectors.encode() + b"<networks>"), "stopsOn"
    )


def test_a_way_may_come_back_through_another_file():
    track = ladder(3)
    del track.relations["round"], track.elements["m1"]
    track.things["through"] = route("s", "t")
    assert "route-unreachable" not in rules(track.xml())
    assert NOT_CHECKED in str(railml_rdf.validate(track.xml()))


def test_a_second_way_in_doubt_leaves_the_route_unjudged():
    track = station(**LOOP, far=route("entry_il", "stop_out"))
    track.relations["from_siding"].navigability = ""
    assert rules(track.xml()) == []
    assert NOT_CHECKED in str(railml_rdf.validate(track.xml()))


def test_a_section_that_may_run_on_by_a_faulty_relation_is_not_called_sound():
    on = {"spur": Element(50), "on": Relation(("siding", 1), ("spur", 7))}
    track = station(**on, throat=section("d0 d1"))
    assert "1 TVD section whose track could not be found" in str(railml_rdf.validate(track.xml()))


def test_a_route_may_be_of_any_length():
    track = station()
    track.elements["east"] = Element(150_000)
    track.elements["west"] = Element(150_000)
    assert derived(track.xml(), "routeLength") == {"in": {"150100"}}


def long_ladder(position):
    """The first switch leads onto 300 passing loops, or onto a short cut to their far end."""
    track = ladder(300)
    del track.relations["round"], track.relations["legs1_0"]
    track.relations["from_b0"].b = ("m300", 0)
    track.things["long"] = route("s", "t", i0=position)
    return track


def test_a_way_beyond_the_limit_is_no_error_beside_a_short_one_that_is_barred():
    report = railml_rdf.validate(long_ladder("left").xml())
    assert "route-unreachable" not in {finding.rule for finding in report.findings}
    assert NOT_CHECKED in str(report)


def test_a_wrong_switch_is_found_however_far_the_track_runs_on(monkeypatch):
    track = ladder(600)
    del track.relations["round"]
    track.things["s"].on, track.things["t"].on = "m300", "b300"
    track.relations["past"] = Relation(("m299", 1), ("b300", 0))
    track.things["wrong"] = route("s", "t", i300="left")
    assert derived(track.xml(), "barredBy") == {"wrong": {"i300"}}
    monkeypatch.setattr(reach, "_SHARED_STEPS", 0)
    monkeypatch.setattr(reach, "_SHARED_FOR_EACH", 0)
    assert derived(track.xml(), "barredBy") == {}
