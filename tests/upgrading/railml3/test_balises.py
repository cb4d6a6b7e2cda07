import pytest

from tests.support.answers import answer
from tests.support.inputs import example
from tests.support.steps import Stepped, era, meaning, network, phases, spot

NAME = '<name name="Entry" language="en"/>'


def balises(*each, version="3.1", to="3.3", **more):
    return Stepped(network(f"<balises>{''.join(each)}</balises>", version, **more), to)


@pytest.mark.parametrize("to", ["3.2", "3.3"])
def test_a_group_becomes_a_balise_group_with_its_members(to):
    new = Stepped(example("3.1"), to)
    assert new.name("bg_entry") == "baliseGroup"
    assert new.attributes("bg_entry") == {}
    assert new.attributes("bg_entry", "functionalType") == [{"value": "signal"}]
    assert new.attributes("bg_entry", "applicationType") == [{"value": "other:unknown"}]
    assert new.attributes("ba_entry_2") == {
        "type": "controlled",
        "belongsToBaliseGroup": "bg_entry",
    }


@pytest.mark.parametrize(("version", "to"), [("3.1", "3.2"), ("3.1", "3.3"), ("3.2", "3.3")])
def test_what_a_member_inherited_is_written_on_it(version, to):
    new = balises(
        f'<balise id="g" isBaliseGroup="1" baliseGroupType="fixed" type="transparent">{NAME}'
        f'<isValid from="2026-01-01"/>{spot("g")}</balise>',
        '<balise id="a" belongsToParent="g"/>',
        f'<balise id="b" belongsToParent="g" type="fixed">{spot("b", 13)}</balise>',
        version=version,
        to=to,
    )
    assert new.attributes("a") == {"type": "controlled", "belongsToBaliseGroup": "g"}
    assert new.children("a") == new.children("b") == ["name", "isValid", "spotLocation"]
    assert [each["id"] for each in new.attributes("b", "spotLocation")] == ["b_at"]
    assert new.attributes("g", "functionalType") == [{"value": "other:fixed"}]
    assert meaning(new.xml) == meaning(new.old)
    assert (new.left_out, new.new_findings) == ({}, set())


def test_a_template_stays_unless_a_group_has_it_or_is_it():
    new = balises(
        '<balise id="model" type="fixed"/>',
        f'<balise id="g" isBaliseGroup="true" basedOnTemplate="model">{NAME}</balise>',
        '<balise id="member" belongsToParent="g"/>',
        '<balise id="like_g" basedOnTemplate="g"/>',
        to="3.2",
    )
    assert new.attributes("member") == {"basedOnTemplate": "model", "belongsToBaliseGroup": "g"}
    assert new.attributes("like_g") == {"type": "fixed"}
    assert new.attributes("g") == {}
    after = answer("effective-balises", new.xml)
    assert after == [row for row in answer("effective-balises", new.old) if row[0] != "g"]


def test_a_parent_without_a_place_is_a_group_and_a_placed_one_is_not():
    new = balises(
        '<balise id="g"/>',
        f'<balise id="placed" belongsToParent="g" type="fixed">{spot("placed")}</balise>',
        '<balise id="below" belongsToParent="placed"/>',
    )
    assert [new.name(id) for id in ("g", "placed", "below")] == ["baliseGroup", "balise", "balise"]
    assert new.attributes("below") == {"type": "fixed", "belongsToBaliseGroup": "g"}


def test_only_3_3_needs_a_group_for_a_single_balise():
    single = f'\n<balise id="b">{spot("b")}</balise><balise id="b_group" isBaliseGroup="true"/>'
    assert balises(single, to="3.2").attributes("b") == {}
    new = balises(single)
    assert new.attributes("b") == {"belongsToBaliseGroup": "b_group_2"}
    assert new.result.filled_in["balise/@belongsToBaliseGroup: a new group for the one balise"] == (
        2,
    )


def test_what_a_group_cannot_hold_is_listed():
    new = balises(
        '\n<balise id="g" isBaliseGroup="true" type="fixed">\n<isEurobalise/></balise>',
        '\n<balise id="b" belongsToParent="nowhere"/>',
        version="3.2",
    )
    assert new.left_out == {
        "balise/@type": [2],
        "isEurobalise": [3],
        "balise/@belongsToParent": [4],
    }


def test_parents_in_a_circle_end():
    new = balises(
        '<balise id="a" belongsToParent="b" type="fixed"/><balise id="b" belongsToParent="a"/>'
    )
    assert new.attributes("b")["type"] == "fixed"


@pytest.mark.parametrize("to", ["3.2", "3.3"])
def test_a_balise_keeps_the_state_that_it_had_from_a_parent(to):
    new = balises(
        f'<balise id="g" isBaliseGroup="true">{spot("g")}</balise>',
        f'<balise id="a" belongsToParent="g">{spot("a")}</balise>',
        f'<balise id="b" belongsToParent="a">{spot("b", 20)}</balise>',
        f'<balise id="c" belongsToParent="g">{spot("c", 30)}</balise>',
        after='<infrastructureStates><infrastructureState id="s">'
        '<elementState refersToElement="g" value="planned"/>'
        '<elementState refersToElement="a" value="closed"/>'
        "</infrastructureState></infrastructureStates>",
        to=to,
    )
    assert phases(new.xml) == phases(new.old)
    assert {(row[0][-1], row[1]) for row in phases(new.xml)} >= {("b", "closed"), ("c", "planned")}


def test_external_becomes_designators():
    new = balises(
        '<balise id="b"><designator register="_a" entry="1"/>'
        '<external id="X7" ref="Y8" description="GIS"/>\n<external description="?"/></balise>'
    )
    assert [tuple(each.values()) for each in new.attributes("b", "designator")] == [
        ("_a", "1"),
        ("GIS", "_externalId", "X7"),
        ("GIS", "_externalRef", "Y8"),
    ]
    assert new.left_out == {"balise/external": [2]}


def test_a_new_group_is_in_use_when_its_balise_is():
    new = balises(
        f'<balise id="old"><isValid to="2020-01-01"/>{spot("old")}</balise>',
        f'<balise id="next">{spot("next", 50)}</balise>',
        after='<infrastructureStates><infrastructureState id="s">'
        '<elementState refersToElement="next" value="conceptual"/>'
        "</infrastructureState></infrastructureStates>",
    )
    assert era(new.xml) == era(new.old)


def test_the_group_and_the_function_that_a_template_gives_are_kept():
    new = balises(
        '<balise id="g" isBaliseGroup="true" baliseGroupType="infill"/>',
        '<balise id="like_g" isBaliseGroup="true" basedOnTemplate="g"/>',
        '<balise id="model" belongsToBaliseGroup="g"/><balise id="b" basedOnTemplate="model"/>',
        '\n<balise id="within" isBaliseGroup="true" belongsToParent="g"/>',
        version="3.2",
    )
    assert new.attributes("b")["belongsToBaliseGroup"] == "g"
    assert new.attributes("like_g", "functionalType") == [{"value": "infill"}]
    assert new.left_out == {"balise/@belongsToParent": [2]}


@pytest.mark.parametrize(("type", "left_out"), [("Balise", {}), ("x:Own", {"balise/@xsi": [1]})])
def test_a_group_does_not_keep_the_xsi_type_of_a_balise(type, left_out):
    namespaces = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:x="urn:ext"'
    new = balises(f'<balise {namespaces} id="g" isBaliseGroup="true" xsi:type="{type}"/>')
    assert (new.attributes("g"), new.left_out) == ({}, left_out)


def test_the_type_of_a_group_is_listed_if_no_member_took_it():
    new = balises(
        f'\n<balise id="g" isBaliseGroup="true" type="fixed">{NAME}</balise>',
        '<balise id="b" belongsToParent="g" type="transparent"/>',
    )
    assert new.left_out == {"balise/@type": [2]}
