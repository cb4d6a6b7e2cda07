import random

import pytest

import railml_rdf
from tests.support.answers import answer
from tests.support.graphs import BASE
from tests.support.steps import Stepped, era, meaning, net_element, network, point, spot

SPOT = '<bufferStops>\n<bufferStop id="b"><spotLocation id="at" netElementRef="ne" {}</spotLocation></bufferStop></bufferStops>'
GEOMETRIC = '<geometricCoordinate{} positioningSystemRef="wgs" x="10.2" y="54.4"/>'
NO_LENGTH = net_element(length="", points=point("p", 0, 1000))


def measure(value, end=""):
    return f'<linearCoordinate{end} positioningSystemRef="km" measure="{value}"/>'


def stretch(attributes, inner="", version="3.2", keeps="true", to="3.3", **more):
    new = Stepped(
        network(
            '<overCrossings><overCrossing id="t" constructionType="tunnel"><linearLocation id="l">'
            f'\n<associatedNetElement netElementRef="ne" keepsOrientation="{keeps}" {attributes}>'
            f"{inner}</associatedNetElement></linearLocation></overCrossing></overCrossings>",
            version,
            **more,
        ),
        to,
    )
    (own,) = new.attributes("l", "associatedNetElement")
    return new, (own.get("intrinsicCoordBegin"), own.get("intrinsicCoordEnd"))


@pytest.mark.parametrize("seed", range(5))
def test_a_place_is_kept_to_a_millimetre(seed):
    chance = random.Random(seed)
    length = round(10 ** chance.uniform(0, 6), 3)
    places = [0, length, *(round(chance.uniform(0, length), 3) for _ in range(30))]
    stops = (f'<bufferStop id="b{n}">{spot(n, pos)}</bufferStop>' for n, pos in enumerate(places))
    old = network(
        f"<bufferStops>{''.join(stops)}</bufferStops>".replace('id="', 'id="_'),
        elements=net_element(length=f'length="{length}"'),
    )
    new = Stepped(old)
    for number, pos in enumerate(places):
        fraction = float(new.attributes(f"_{number}_at")["intrinsicCoord"])
        assert abs(fraction * length - pos) < 1e-5
    assert (new.left_out, meaning(new.xml)) == ({}, meaning(old))


@pytest.mark.parametrize(
    ("stated", "elements", "fraction", "left_out"),
    [
        ('pos="100">', None, "0.333333333333", None),
        ('pos="100" intrinsicCoord="0.33">', None, "0.333333333333", None),
        ('pos="150" intrinsicCoord="0.50">', None, "0.50", None),
        ('pos="75">', net_element(length=""), "0.25", None),
        ('pos="0">', NO_LENGTH, "0", None),
        ('pos="0">', net_element("other"), "0", None),
        ('pos="30" intrinsicCoord="0.9">', None, "0.1", "intrinsicCoord: it contradicts pos"),
        ('pos="75">', NO_LENGTH, None, "pos: its net element has no length"),
        ('pos="75" intrinsicCoord="0.2">', NO_LENGTH, "0.2", "pos: its net element has no length"),
        ('pos="75">', net_element("other"), None, "pos: its net element is not in the file"),
        ('pos="301">', None, None, "pos: it is not on its net element"),
        ('pos="1,5">', None, None, "pos: it is no number"),
        ('intrinsicCoord="1.2">', None, None, "intrinsicCoord: railML 3.3 does not allow"),
    ],
)
def test_the_pos_of_a_spot(stated, elements, fraction, left_out):
    new = Stepped(network(SPOT.format(stated), elements=elements))
    assert new.attributes("at") == {"netElementRef": "ne"} | (
        {"intrinsicCoord": fraction} if fraction else {}
    )
    listed = [
        (k.startswith(f"spotLocation/@{left_out}"), v) for k, v in new.result.left_out.items()
    ]
    assert listed == [(True, (2,))] * bool(left_out)


def test_the_ends_of_a_stretch():
    assert stretch('posBegin="240" posEnd="60"')[1] == ("0.8", "0.2")
    new, ends = stretch('posBegin="0" posEnd="300.4"')
    assert (ends, new.left_out) == (("0", "1"), {"associatedNetElement/@posEnd": [2]})


@pytest.mark.parametrize(
    ("stated", "more", "ends"),
    [
        ('posBegin="0" posEnd="60"', {"elements": NO_LENGTH}, ("0", "1")),
        ('posBegin="90" posEnd="60"', {"elements": NO_LENGTH}, ("1", "0")),
        ('posBegin="305" posEnd="60"', {}, ("1", "0.2")),
        ('intrinsicCoordBegin="1.2" intrinsicCoordEnd="0.2"', {}, ("1", "0.2")),
        (
            'posBegin="0" posEnd="60"',
            {"elements": NO_LENGTH, "version": "3.1", "keeps": "false"},
            ("1", "0"),
        ),
    ],
)
def test_an_end_without_a_place_goes_to_that_of_the_net_element_on_its_side(stated, more, ends):
    new, found = stretch(stated, **more)
    assert found == ends
    assert {*new.result.filled_in.values(), *new.result.left_out.values()} == {(2,)}
    assert "since the stated place is not known" in str(new.result)


@pytest.mark.parametrize(
    ("stated", "inner", "ends"),
    [
        ("", "", ("1", "0")),
        ('posBegin="30"', "", ("1", "0.1")),
        (
            'posBegin="30" posEnd="60"',
            measure(1030, "Begin") + measure(1060, "End"),
            ("0.2", "0.1"),
        ),
        ('posBegin="60" posEnd="30"', "", ("0.2", "0.1")),
    ],
)
def test_a_stretch_of_3_1_against_its_net_element_still_runs_so(stated, inner, ends):
    new, found = stretch(stated, inner, "3.1", "false")
    assert found == ends
    assert era(new.xml) == era(new.old)
    assert stretch(stated, inner, "3.2", "false")[1] == stretch(stated, inner, "3.2")[1]


def test_a_lone_measure_gets_its_partner_from_the_net_element_or_is_left_out():
    new, _ = stretch('posBegin="30" posEnd="300"', measure(1030, "Begin"))
    assert [each["measure"] for each in new.attributes("l", "linearCoordinateEnd")] == ["1300"]
    assert (new.left_out, era(new.xml)) == ({}, era(new.old))
    new, ends = stretch('posEnd="60"', measure(1030, "Begin"))
    assert (ends, new.left_out) == (("0.1", "0.2"), {"linearCoordinateBegin": [2]})


def test_a_stretch_keeps_its_measures_before_its_points():
    ends = (
        GEOMETRIC.format(end) + measure(km, end) for end, km in (("Begin", 1030), ("End", 1060))
    )
    new, _ = stretch("", "".join(ends))
    assert set(new.left_out) == {"geometricCoordinateBegin", "geometricCoordinateEnd"}


def test_a_spot_with_both_coordinates_keeps_both():
    new = Stepped(network(SPOT.format('pos="30">' + GEOMETRIC.format("") + measure(1030))))
    assert new.attributes("at_geometric") == new.attributes("at")
    assert (new.children("at"), new.children("at_geometric")) == (
        ["linearCoordinate"],
        ["geometricCoordinate"],
    )
    assert (meaning(new.xml), new.new_findings) == (meaning(new.old), set())
    assert era(new.xml) == era(new.old)


def test_coordinates_are_split_by_system():
    both = point("p", 0, 1000).replace("</", GEOMETRIC.format("") + "</")
    new = Stepped(network(elements=net_element(points=both + point("q", 0.5, 1150, 2000))))
    systems = {s.get("positioningSystemRef"): [p.get("id") for p in s] for s in new.by_id["ne"]}
    assert systems == {"km": ["p", "q", "q_km"], "wgs": ["p_wgs"]}
    assert new.attributes("q_km", "linearCoordinate") == [{"measure": "2000"}]


def test_a_bare_point_stays_only_where_it_is_needed():
    bare = point("drawn", 0.5) + "\n" + point("idle", 1)
    projection = (
        '<visualizations><infrastructureVisualizations><infrastructureVisualization id="v">'
        '<spotElementProjection id="s" refersToElement="drawn"><coordinate x="1" y="2"/>'
        "</spotElementProjection></infrastructureVisualization></infrastructureVisualizations>"
        "</visualizations>"
    )
    elements = net_element(points=point("p", 0, 1000) + bare)
    elements += net_element("other", points=point("only", 0))
    new = Stepped(network(SPOT.format('pos="150">'), elements=elements, rest=projection))
    assert new.left_out == {"intrinsicCoordinate": [2]}
    assert new.attributes("drawn", "linearCoordinate") == [{"measure": "0.5"}]
    assert new.by_id["only"].getparent().get("positioningSystemRef") == "fraction"
    assert (meaning(new.xml), era(new.xml)) == (meaning(new.old), era(new.old))
    assert new.new_findings == set()
    assert "unknown unit" not in str(railml_rdf.validate(new.xml, base=BASE))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("m", "metres"),
        ("Mile", "miles"),
        ("Km", "other:Km"),
        ("US ft", "other:USft"),
        ("?", "other:unknown"),
    ],
)
def test_units(old, new):
    stepped = Stepped(network(SPOT.format('pos="150">'), units=old))
    assert stepped.attributes("km")["units"] == new
    assert answer("assets", stepped.xml) == answer("assets", stepped.old)


def test_anchors_are_numbered_and_need_a_distance():
    new = Stepped(
        network(
            anchors='<anchor id="b" measure="500" measureToNext="80"/>'
            '<anchor id="a" measure="0" measureToNext="450"/>\n<anchor id="c" measure="600"/>'
            '\n<anchor id="d" measure="8000"/>'
        )
    )
    assert new.attributes("b") == {"measure": "500", "sequenceNumber": "2", "distanceToNext": "80"}
    assert new.attributes("d")["distanceToNext"] == "1000"
    assert new.left_out == {"anchor": [2]}
    assert list(new.result.filled_in.values()) == [(1, 1), (3,)]


def test_ordered_collections_become_one_with_numbered_parts():
    parts = "".join(
        f'\n<elementCollectionOrdered id="{id}" sequence="{n}"><elementPart ref="{ref}"/>'
        "</elementCollectionOrdered>"
        for id, n, ref in (("late", 2, "ne"), ("early", 1, "other"))
    )
    elements = net_element() + net_element("other") + net_element("whole", parts=parts)
    new = Stepped(network(elements=elements))
    assert new.attributes("early", "elementPart") == [
        {"ref": "other", "sequence": "1"},
        {"ref": "ne", "sequence": "2"},
    ]
    assert new.left_out == {"elementCollectionOrdered": [2]}


def test_the_spots_of_a_mileage_change_come_in_the_order_from_and_to():
    spots = spot("after", 50, measure(1070)) + spot("before", 50, measure(1050))
    change = (
        f'<mileageChange id="m" type="gap" from="before_at" to="after_at">{spots}</mileageChange>'
    )
    new = Stepped(network(f"<mileageChanges>{change}</mileageChanges>"))
    assert [each.get("id") for each in new.by_id["m"]] == ["before_at", "after_at"]
    assert new.attributes("m") == {"type": "gap"}
