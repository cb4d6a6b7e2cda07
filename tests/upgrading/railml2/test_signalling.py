"""`upgrade` carries signals' functions, stop posts, and what protects trains and crossings."""

import pytest

from tests.support.upgrades import CASES, Upgraded, listed, network, track

ALL = (CASES / "all-carried.xml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("stated", "function", "lost"),
    [
        ('type="main"', "main", ""),
        ('type="main" function="home"', "entry", ""),
        ('type="main" function="blocking"', "block", ""),
        ('type="main" function="intermediate"', "intermediate", ""),
        ('function="exit"', "exit", ""),
        ('type="distant"', "distant", ""),
        ('type="shunting"', "shunting", ""),
        ('type="other:dwarf"', "other:dwarf", ""),
        ('type="repeater" function="home"', "repeater", "function"),
        ('type="main" function="nonsense"', "main", "function"),
        ('type="combined"', "main", "type"),
        ('type="combined" function="exit"', "exit", "type"),
        ('type="main" function="other:cover"', "other:cover", "type"),
        ('type="nonsense"', None, "type"),
        ("", None, ""),
    ],
)
def test_a_signals_type_and_function(stated, function, lost):
    new = network(track("a", ocs=listed("signal", f'id="s" pos="5" dir="up" {stated}')))
    found = [(each.get("function"), each[0].get("ref")) for each in new.all("signalIL")]
    assert found == ([(function, "s")] if function else [])
    assert (new.lost(), new.rules()) == ({f"signal/@{lost}": 1} if lost else {}, [])


def test_a_signals_sight():
    assert Upgraded().values("home_il") == {"function": "main", "sightDistance": "250"}


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("doubleHalfBarrier", {"barriers": "doubleHalfBarrier", "hasActiveProtection": "true"}),
        ("Flashing lights", {"lights": "flashing", "hasActiveProtection": "true"}),
        ("half-barriers", {"hasActiveProtection": "true"}),
        ("none", {"hasActiveProtection": "false"}),
        ("no barriers", None),
        ("½ Ba", None),
    ],
)
def test_a_level_crossings_protection(text, meaning):
    crossing = listed("levelCrossing", f'id="x" pos="5" protection="{text}"')
    new = network(track("a", elements=crossing))
    assert new.child("x", "typeDesignator")["entry"] == text
    assert [dict(each.attrib) for each in new.all("protection")] == ([meaning] if meaning else [])
    assert (new.lost(), new.rules()) == ({}, [])


def test_a_stop_post_is_a_stopping_place_and_a_board():
    new = Upgraded(ALL)
    assert new.values("halt") == {
        "isSignalized": "true",
        "trainRelation": "headOfTrain",
        "trainLength": "90",
        "axleCount": "16",
        "wagonCount": "4",
        "verbalConstraint": "Railcars",
    }
    assert new.spot("halt") == new.spot("halt_board") == ("ne_main_three", 140, "normal")
    assert new.child("halt", "allowsUsageOfPlatformEdge") == {"ref": "quay"}
    assert new.child("halt", "validForTrainMovement") == {"type": "passengerTrains"}
    assert new.child("halt_board", "refersToStoppingPlace") == {"ref": "halt"}
    assert new.child("station", "ownsStoppingPlace") == {"ref": "halt"}


def test_a_virtual_stop_post_has_no_board():
    post = listed("stopPost", 'id="p" pos="5" virtual="true" axleCount="0"')
    new = network(track("a", ocs=post))
    assert (new.values("p"), new.all("signalIS")) == ({"isSignalized": "false"}, [])
    assert new.lost() == {"stopPost/@axleCount": 1}


def test_a_device_for_train_protection():
    devices = listed(
        "trainProtectionElement",
        'id="m" pos="5" dir="down" medium="inductive" monitoring="intermittent" system="PZB"',
        'id="n" pos="9" medium="optical" model="X1"',
        'id="e" pos="9" trainProtectionSystem="ETCS"',
    )
    new = network(track("a", ocs=devices))
    assert new.values("m") == {
        "trainProtectionSystem": "PZB",
        "medium": "inductive",
        "monitoring": "intermittent",
    }
    assert (new.spot("m"), new.values("n"), new.rules()) == (("ne_a", 5, "reverse"), {}, [])
    assert new.lost() == {
        "trainProtectionElement": 1,
        "trainProtectionElement/@medium": 1,
        "trainProtectionElement/@model": 1,
    }


def test_train_protection_lasts_until_the_next_change_of_its_direction():
    changes = listed(
        "trainProtectionChange",
        'id="up" pos="10" dir="up" trainProtectionSystem="LZB" monitoring="continuous"',
        'id="down" pos="40" dir="down" medium="inductive"',
        'id="off" pos="60" dir="up"',
        'pos="80" dir="up" xmlns:x="urn:x" x:kind="national"',
    )
    new = network(track("a", elements=changes))
    found = {
        each.get("id"): (each[0].get("applicationDirection"), new.parts(each.get("id")))
        for each in new.all("trainProtectionElement")
    }
    assert found == {
        "up": ("normal", [("ne_a", 10, 60)]),
        "down": ("reverse", [("ne_a", 40, 0)]),
        "off": ("normal", [("ne_a", 60, 80)]),
    }
    assert [new.values(id) for id in ("up", "down", "off")] == [
        {"trainProtectionSystem": "LZB", "monitoring": "continuous"},
        {"medium": "inductive"},
        {"monitoring": "none"},
    ]
    assert (new.lost(), new.rules()) == ({"trainProtectionChange": 1}, [])
