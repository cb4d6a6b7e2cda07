"""`upgrade` carries what a file says about itself, and who manages its tracks."""

import pytest

from tests.support.upgrades import Upgraded, listed, track

DC = "http://purl.org/dc/elements/1.1/"
MANAGERS = """<organizationalUnits><infrastructureManager id="state" code="SR" name="State Railway"/>
    <infrastructureManager id="port" name="Port"/></organizationalUnits>"""


def upgraded(metadata, *tracks, more=""):
    return Upgraded(
        f'<railml xmlns:d="{DC}"><metadata>{metadata}</metadata>'
        f"<infrastructure>{more}<tracks>{''.join(tracks)}</tracks></infrastructure></railml>"
    )


def terms(new):
    return [(e.tag.removeprefix(f"{{{DC}}}"), e.text, e.values()) for e in new.all("metadata")[0]]


def owners(**by_pos):
    stated = (f'pos="{at[3:]}" infrastructureManagerRef="{id}"' for at, id in by_pos.items())
    return listed("ownerChange", *stated)


def managers(new):
    return [each.get("infrastructureManagerRef") for each in new.all("track")]


def test_the_text_of_dublin_core_is_kept():
    stated = """<d:title xml:lang="de">  Süd &amp; <![CDATA[<Ost>]]>&#13;\n <!-- x -->{0} </d:title>
        <d:creator>A</d:creator><d:creator>B</d:creator><d:rights/>"""
    new = upgraded(stated, more="<metadata><d:source>Survey</d:source></metadata>")
    assert terms(new) == [
        ("title", "  Süd & <Ost>\r\n {0} ", ["de"]),
        ("creator", "A", []),
        ("creator", "B", []),
        ("rights", None, []),
        ("source", "Survey", []),
    ]
    assert (new.lost(), new.rules()) == ({}, [])


def test_what_is_no_dublin_core_is_counted():
    stated = """<d:colour>red</d:colour><dc:title xmlns:dc="urn:other">X</dc:title>
        <d:description kind="long">a <b>bold</b> one</d:description>
        <organizationalUnits><customer id="c"/></organizationalUnits>"""
    new = upgraded(stated)
    assert terms(new) == [("description", "a bold one", [])]
    assert new.lost() == dict.fromkeys(
        ["dc:colour", "dc:title", "dc:description/@kind", "b", "customer"], 1
    )


def test_a_manager_and_its_line():
    line = '<line id="l" infrastructureManagerRef="state"><trackRef ref="a"/></line>'
    new = upgraded(MANAGERS, track("a"), more=f"<trackGroups>{line}</trackGroups>")
    assert (new.values("state"), new.child("state", "name")["name"]) == (
        {"code": "SR"},
        "State Railway",
    )
    assert len(new.all("isInfrastructureManager")) == 2
    assert new.values("l") == {"infrastructureManagerRef": "state"}
    assert (new.lost(), new.rules()) == ({}, [])


@pytest.mark.parametrize(
    ("on_a", "on_b", "found", "lost"),
    [
        (owners(at_0="state"), "", ["state", "state"], 0),
        (owners(at_0="state", at_50="state"), owners(at_0="port"), ["state", "port"], 0),
        (owners(at_0="state", at_100="port"), "", ["state", "port"], 0),
        (owners(at_0="state", at_50="port"), "", [None, "port"], 2),
        (owners(at_50="state"), "", [None, "state"], 1),
        (owners(at_0="nobody"), owners(at_0="port"), [None, "port"], 1),
    ],
)
def test_a_track_has_a_manager_if_all_of_it_has_the_same(on_a, on_b, found, lost):
    new = upgraded(MANAGERS, track("a", end="b0", elements=on_a), track("b", "a1", elements=on_b))
    assert (managers(new), new.lost()) == (found, {"ownerChange": lost} if lost else {})
    assert len(new.result.faults) == ("nobody" in on_a)


def test_an_owner_that_is_only_named():
    named = (listed("ownerChange", f'pos="0" ownerName="{n}"') for n in ("Port", "Mill", "Mill"))
    new = upgraded(MANAGERS, *(track(id, elements=e) for id, e in zip("abc", named, strict=True)))
    assert managers(new) == ["port", "manager_Mill", "manager_Mill"]
    assert (new.child("manager_Mill", "name")["name"], new.lost()) == ("Mill", {})


def test_the_owner_in_a_tracks_attribute_group_holds_for_that_track():
    group = '<infraAttributes id="g"><owner infrastructureManagerRef="port"/></infraAttributes>'
    refs = listed("infraAttrGroupRef", 'ref="g"') + "</track>"
    tracks = (
        track("a", end="b0").replace("</track>", refs),
        track("b", "a1"),
        track("c", elements=owners(at_0="state")).replace("</track>", refs),
    )
    new = upgraded(MANAGERS, *tracks, more=f"<infraAttrGroups>{group}</infraAttrGroups>")
    assert managers(new) == ["port", None, "state"]
