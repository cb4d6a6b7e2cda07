"""The kilometre of a spot, held against a mileage that is known at every metre."""

import random

import pytest

import railml_rdf
from tests.support.answers import answer
from tests.support.graphs import BASE
from tests.support.inputs import document

_ = None
KILOMETRES = "SELECT ?e ?km { ?e a rail:SignalIS ; rail:spotLocation/lift:kilometre ?km }"


def system(id="line", units="m", end=99999, anchors=""):
    return f'<linearPositioningSystem id="{id}" units="{units}" startMeasure="0" endMeasure="{end}">{anchors}</linearPositioningSystem>'


def measured(measure, of="line"):
    return (
        ""
        if measure is None
        else f'<linearCoordinate positioningSystemRef="{of}" measure="{measure}"/>'
    )


def element(id, length, **marks):
    """Each system has its measures at both ends, or pairs of a fraction and a measure."""
    body = ""
    for of, own in marks.items():
        pairs = (
            own if isinstance(own, list) else [(n, m) for n, m in enumerate(own) if m is not None]
        )
        body += "<associatedPositioningSystem>{}</associatedPositioningSystem>".format(
            "".join(
                f'<intrinsicCoordinate intrinsicCoord="{at}">{measured(m, of)}</intrinsicCoordinate>'
                for at, m in pairs
            )
        )
    stated = "" if length is None else f'length="{length}"'
    return f'<netElement id="{id}" {stated}>{body}</netElement>'


def spot(on, fraction, measure=None, of="line"):
    stated = "" if fraction is None else f'intrinsicCoord="{fraction}"'
    return f'<spotLocation netElementRef="{on}" {stated}>{measured(measure, of)}</spotLocation>'


def signal(id, *place, **more):
    return f'<signalIS id="{id}">{spot(*place, **more)}</signalIS>'


def signals(on, *fractions):
    return "".join(signal(f"s{n}", on, fraction) for n, fraction in enumerate(fractions))


def change(kind, *spots, id="jump"):
    return f'<mileageChange id="{id}" type="{kind}">{"".join(spots)}</mileageChange>'


def joint(a, b):
    return f'<netRelation id="{a}_{b}" positionOnA="1" positionOnB="0" navigability="Both"><elementA ref="{a}"/><elementB ref="{b}"/></netRelation>'


def line(id, *elements):
    parts = "".join(f'<associatedNetElement netElementRef="{on}"/>' for on in elements)
    return f'<line id="{id}"><linearLocation>{parts}</linearLocation></line>'


def kilometres(*body, version="3.2"):
    return dict(answer(KILOMETRES, document("".join(body), version)))


def in_order(*body, count):
    found = kilometres(*body)
    return [found.get(f"s{n}") for n in range(count)]


@pytest.mark.parametrize("seed", range(90))
def test_kilometres_are_right_across_jumps(seed):
    """A line of some net elements, each either way round, with gaps and overlaps anywhere."""
    rng = random.Random(seed)
    by_anchors, has_lengths = seed % 3 == 0, seed % 3 != 1
    version = rng.choice(["3.2", "3.3"])
    units, size = rng.choice([("m", 1), ("Km", 1000), ("yards", 0.9144)])
    count = rng.randint(1, 4)
    places = sorted(rng.sample(range(250, 2000 * count, 500), rng.randint(1, 3)))
    jumps = {at: rng.choice([-120, -20, 3, 50, 700]) for at in places}
    if not by_anchors and count > 1:
        jumps[2000] = rng.choice([-40, 90])

    def mileage(metres, is_before=False):
        passed = (by for at, by in jumps.items() if at < metres or (at == metres and not is_before))
        return (5000 + metres + sum(passed)) / size

    falls = [rng.random() < 0.5 for _ in range(count)]

    def place(metres, is_before=False):
        n = (metres - is_before) // 2000
        return f"n{n}", abs(falls[n] - (metres - 2000 * n) / 2000)

    body = []
    for n in range(count):
        ends = mileage(2000 * n), mileage(2000 * n + 2000, True)
        body.append(
            element(f"n{n}", 2000 if has_lengths else None, line=ends[:: -1 if falls[n] else 1])
        )
    anchors = []
    if by_anchors:
        name = "distanceToNext" if version == "3.3" else "measureToNext"
        # The stretch before the first jump may have no anchor.
        starts = [0, *places][rng.random() < 0.3 :]
        for number, (at, until) in enumerate(zip(starts, [*starts[1:], 2000 * count], strict=True)):
            order = f'sequenceNumber="{number}"' * (version == "3.3")
            anchors.append(
                f'<anchor measure="{mileage(at)}" {name}="{(until - at) / size}" {order}/>'
            )
        rng.shuffle(anchors)
    for at, by in () if by_anchors else jumps.items():
        spots = [spot(*place(at, side), mileage(at, side)) for side in (True, False)]
        body.append(change("gap" if by > 0 else "overlap", *spots, id=f"jump{at}"))
    stands = {f"s{n}": at for n, at in enumerate(rng.sample(range(1, 2000 * count, 2), 12))}
    body += [signal(id, *place(at)) for id, at in stands.items()]
    found = kilometres(system(units=units, anchors="".join(anchors)), *body, version=version)
    assert found == {id: round(mileage(at) * size / 1000, 3) for id, at in stands.items()}


JUMPING = element("n", 1000, line=(1000, 2200))
CASES = {
    "unevenly stated": ([element("n", 1000, line=[(0, 0), (0.5, 400), (1, 1000)])], [0.2, 0.7]),
    "two measures at one place": (
        [element("n", 1000, line=[(0, 1000), (0.5, 1700), (0.5, 1500), (1, 2200)])],
        [1.25, 1.95],
    ),
    "the wrong type": (
        [JUMPING, change("overlap", spot("n", 0.5, 1500), spot("n", 0.5, 1700))],
        [1.25, 1.95],
    ),
    "one side of a change": ([JUMPING, change("gap", spot("n", 0.5, 1700))], [_, 1.95]),
    "one side of a small change": (
        [element("n", 1000, line=(0, 1008)), change("gap", spot("n", 0.5, 500))],
        [0.25, 0.758],
    ),
    "fractions that follow a drawing": (
        [element("n", None, line=(0, 1000)), signal("a", "n", 0.5, 800), signal("b", "n", None, 700)],
        [0.4, 0.9],
    ),
    "a change without measures": ([JUMPING, change("gap", spot("n", 0.5))], [_, _]),
    "a change without a place": ([JUMPING, change("gap", spot("n", None))], [_, _]),
    "a change in another system": (
        [element("n", 1000, line=(0, 1000)), change("gap", *(spot("n", 0.5, m, "x") for m in (1, 2)))],
        [0.25, 0.75],
    ),
    "from other spots": (
        [element("n", 1000), signal("a", "n", 0.4, 8600), signal("b", "n", 0.6, 8400)],
        [8.75, 8.25],
    ),
    "spots that do not show the direction": (
        [element("n", 1000), signal("a", "n", 0.4, 8600), signal("b", "n", 0.404, 8600)],
        [_, _],
    ),
    "not beyond a change": (
        [element("n", 1000, line=(0, None)), signal("a", "n", 0.1, 100), change("gap", spot("n", 0.5))],
        [_, _],
    ),
    "rounded spots yield to the ends": (
        [element("n", 1000, line=(0, 1000)), signal("a", "n", 0.504, 500)],
        [0.25, 0.75],
    ),
    "one measure": ([element("n", 1000, line=(0, None))], [_, _]),
    "from the neighbours": (
        [element("a", 50, line=(0, 50)), element("n", 1000), element("b", 9, line=(1050, 1059)), joint("a", "n"), joint("n", "b")],
        [0.3, 0.8],
    ),
    "a detour between the neighbours": (
        [element("a", 50, line=(0, 50)), element("n", 3000), element("b", 9, line=(1050, 1059)), joint("a", "n"), joint("n", "b")],
        [_, _],
    ),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_only_what_the_file_determines_is_worked_out(case):
    body, expected = CASES[case]
    assert in_order(system(), *body, signals("n", 0.25, 0.75), count=2) == expected


@pytest.mark.parametrize(("length", "km"), [(999, 0.95), (1001, 0.95), (1500, _)])
def test_anchors_hold_where_they_fit_the_length(length, km):
    anchors = '<anchor measure="0" measureToNext="500"/><anchor measure="700" measureToNext="500"/>'
    body = system(anchors=anchors), element("n", length, line=(0, 1200)), signals("n", 0.75)
    assert in_order(*body, count=1) == [km]


def test_the_end_of_a_siding_takes_the_kilometre_of_the_joint_unless_it_jumps_there():
    body = system(), element("a", 50, line=(0, 50)), element("n", 99), joint("a", "n")
    assert in_order(*body, signals("n", 0), count=1) == [0.05]
    assert in_order(*body, signals("n", 0), change("gap", spot("a", 1, 50)), count=1) == [_]


def test_a_measure_in_an_unknown_unit_is_no_kilometre():
    body = element("n", 1000, line=(0, 1000)), signal("s", "n", 0.5, 500), signals("n", 0.2)
    assert kilometres(system(units="furlongs"), *body) == {}
    assert kilometres(system(units="miles"), signal("s", "absent", 0.5, 2)) == {"s": 3.219}


def test_nothing_is_interpolated_on_a_section_whose_part_jumps():
    parts = '<elementCollectionOrdered><elementPart ref="n"/></elementCollectionOrdered>'
    whole = element("all", None, line=(1000, 2200)).replace("<ass", parts + "<ass", 1)
    body = system(), JUMPING, whole, signals("all", 0.25, 1)
    assert in_order(*body, count=2) == [1.3, 2.2]
    assert in_order(*body, change("gap", spot("n", 0.5)), count=2) == [_, 2.2]


def station(*lines):
    """A station has a mileage of its own, on more net elements than the line's."""
    yard = [element(f"y{n}", 400, a_yard=(0, 400)) for n in range(3)]
    return document(
        "".join([
            system("a_yard", end=400), system(), *yard, *lines,
            element("open", 5000, line=(6000, 11000)),
            element("through", 400, line=(11000, 11400), a_yard=(0, 400)),
            signal("unstated", "through", 0.25),
            signal("in_the_yard_s", "through", None, 200, "a_yard"),
            signal("in_the_line_s", "through", 0.75, 11300),
            signal("siding", "y0", 0.5, 200, "a_yard"),
        ])
    )  # fmt: skip


@pytest.mark.parametrize(
    ("lines", "siding"),
    [
        ([], (_, 0.2)),
        ([line("main", "open", "through")], (_, 0.2)),
        ([line("main", "through")], (_, 0.2)),
        ([line("main", "open", "through", "y0", "y1", "y2")], ("main", _)),
    ],
)
def test_a_station_s_own_kilometres_are_never_taken_for_the_line_s(lines, siding):
    on = "main" if lines else None
    assert {row[0]: (row[5], row[7]) for row in answer("assets", station(*lines))} == {
        "unstated": (on, 11.1),
        "in_the_yard_s": (on, 11.2),
        "in_the_line_s": (on, 11.3),
        "siding": siding,
    }


def test_a_long_siding_does_not_make_the_station_s_mileage_the_line_s():
    through = element("n", 1000, line=(50000, 51000), a_yard=(0, 1000))
    body = system(), system("a_yard", end=3000), through, element("y", 2000, a_yard=(1000, 3000))
    assert in_order(*body, line("main", "n"), signals("n", 0.1), count=1) == [50.1]


@pytest.mark.parametrize(
    ("length", "is_stated", "km"), [(20000, False, 80), (400, True, 70.2), (400, False, _)]
)
def test_a_line_may_count_in_another_system_further_on(length, is_stated, km):
    """A short one that the line does not state may be a station's."""
    main = line("main", "a", "n")
    for on, of, measure in (("a", "line", 0), ("n", "next", 70000)) if is_stated else ():
        begin = f'<linearCoordinateBegin positioningSystemRef="{of}" measure="{measure}"/>'
        main = main.replace(f'"{on}"/>', f'"{on}">{begin}</associatedNetElement>')
    body = element("a", 30000, line=(0, 30000)), element("n", length, next=(70000, 70000 + length))
    found = kilometres(
        system(), system("next"), *body, main, signals("n", 0.5), signal("t", "a", 0.5)
    )
    assert (found["t"], found.get("s0")) == (15, km)


def test_a_junction_has_a_kilometre_on_each_line():
    area = "".join(f'<associatedNetElement netElementRef="{on}"/>' for on in "ab")
    spots = spot("a", 0.9, 8900) + spot("b", 0, 0, "other")
    source = document(
        system() + system("other") + element("a", 1000, line=(8000, 9000)) + element("b", 500, other=(0, 500))
        + line("main", "a") + line("branch", "b")
        + f'<operationalPoint id="junction"><areaLocation>{area}</areaLocation>{spots}</operationalPoint>'
    )  # fmt: skip
    each = "SELECT ?line ?km { [] lift:kilometreOf ?line ; lift:kilometre ?km } ORDER BY ?km"
    assert answer(each, source) == [("branch", 0), ("main", 8.9)]
    assert [(row[5], row[7]) for row in answer("assets", source)] == [("main", 8.9)]


@pytest.mark.parametrize(
    "case", ["two measures at one place", "the wrong type", "from other spots"]
)
def test_rdf_gives_the_same(case):
    anchors = '<anchor measure="0" measureToNext="500"/><anchor measure="700" measureToNext="500"/>'
    anchored = (
        system("x", anchors=anchors) + element("m", 1000, x=(0, 1200)) + signal("t", "m", 0.6)
    )
    source = document("".join([system(), anchored, *CASES[case][0], signals("n", 0.25, 0.75)]))
    stated = railml_rdf.convert(source, format="nt", base=BASE, places=False).text.encode()
    assert sorted(answer(KILOMETRES, stated)) == sorted(answer(KILOMETRES, source))
    assert ("t", 0.8) in answer(KILOMETRES, stated)


def test_each_stated_kilometre_of_a_real_file_follows_from_the_others(corpus):
    """Leaves out the measure of each signal in turn. The file has a mileage change."""
    text = (corpus / "norway-station-3.2.xml").read_text(encoding="utf-8")
    stated = dict(answer(KILOMETRES, text.encode()))
    assert len(stated) == 28
    for half in 0, 1:
        cut = text
        for id in sorted(stated)[half::2]:
            start = cut.index("<linearCoordinate", cut.index(f'<signalIS id="{id}"'))
            cut = cut[:start] + cut[cut.index(">", start) + 1 :]
        assert dict(answer(KILOMETRES, cut.encode())) == stated


def test_a_signal_lies_between_the_balise_and_the_end_beside_it(corpus):
    """Its net element has no length. A platform on it has a pos that is not on it."""
    assert 4.45 < dict(answer(KILOMETRES, corpus / "rail-aid-3.1.railml"))["sig153"] < 4.6
