"""`upgrade` turns changes of gradient and radius into curves."""

import pytest

from tests.support.upgrades import listed, network, switch, track


def gradients(*stated):
    return listed("gradientChange", *stated)


def radii(*stated):
    return listed("radiusChange", *stated)


def test_a_gradient_lasts_until_the_next_change():
    stated = gradients('id="rise" pos="20" slope="12.5"', 'id="fall" pos="70" dir="up" slope="-3"')
    new = network(track("a", end="b0", elements=stated), track("b", "a1"))
    assert new.values("rise") == {"curveType": "straight", "gradient": "12.5"}
    assert new.values("fall") == {"curveType": "straight", "gradient": "-3"}
    assert new.parts("rise") == [("ne_a", 20, 70)]
    assert new.parts("fall") == [("ne_a", 70, 100), ("ne_b", 0, 100)]
    assert (new.lost(), new.rules()) == ({}, [])


@pytest.mark.parametrize(
    ("stated", "name"), [(gradients, "gradient"), (radii, "radius")], ids=["gradient", "radius"]
)
def test_the_sign_turns_with_the_direction(stated, name):
    value = f'{name.replace("gradient", "slope")}="300"'
    new = network(track("a", elements=stated(f'id="c" pos="60" dir="down" {value}')))
    assert (new.values("c")[name], new.parts("c")) == ("-300", [("ne_a", 0, 60)])
    onward = track("a", end="b1", elements=stated(f'id="c" pos="60" {value}'))
    new = network(onward, track("b", end="a1"))
    assert (new.values("c")[name], new.parts("c")) == ("300", [("ne_a", 60, 100)])
    assert (new.values("c_beyond")[name], new.parts("c_beyond")) == ("-300", [("ne_b", 0, 100)])


def test_only_a_gradient_runs_on_into_a_branch():
    stated = gradients('id="g" pos="0" slope="1"') + radii('id="r" pos="0" radius="900"')
    fork = switch("w", "outgoing", b="left")
    new = network(track("a", topology=fork, elements=stated), track("b", "to_b"))
    assert [part[0] for part in new.parts("g")] == ["ne_a", "ne_a_w", "ne_b"]
    assert [part[0] for part in new.parts("r")] == ["ne_a", "ne_a_w"]


def test_a_straight_a_transition_and_an_arc():
    stated = radii(
        'id="line" pos="0" radius="0"',
        'id="spiral" pos="20" radius="0" geometryElementDescription="TS_BlossBogen"',
        'id="arc" pos="50" radius="-600" geometryElementDescription="SC" superelevation="80"',
    )
    new = network(track("a", elements=stated))
    assert new.values("line") == {"curveType": "straight", "radius": "0"}
    assert new.values("spiral") == {"curveType": "curveBloss"}
    assert new.values("arc") == {"curveType": "arc", "radius": "-600"}
    assert new.parts("spiral") == [("ne_a", 20, 50)]
    assert new.lost() == {"radiusChange/@radius": 1, "radiusChange/@superelevation": 1}


def test_what_a_curve_has_no_place_for_is_counted():
    stated = gradients(
        'id="first" pos="0" slope="1"',
        'id="last" pos="0" slope="2" code="G2" transitionLenght="20"',
        'pos="80" slope="steep"',
    )
    new = network(track("a", elements=stated))
    assert [curve.get("id") for curve in new.all("gradientCurve")] == ["last"]
    assert (new.values("last")["curveType"], new.parts("last")) == ("mixed", [("ne_a", 0, 80)])
    assert new.lost() == {
        "gradientChange": 2,
        "gradientChange/@code": 1,
        "gradientChange/@transitionLenght": 1,
    }
