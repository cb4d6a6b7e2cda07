import pytest

from tests.support.answers import answer
from tests.support.era_export import GENERAL
from tests.support.inputs import example
from tests.support.steps import Stepped, era, net_element, network, spot

ALONG = '<linearLocation id="{}_l"><associatedNetElement netElementRef="ne" keepsOrientation="true"/></linearLocation>'


def interlocking(lists, version="3.2", more=""):
    if version == "3.1":
        return f'<interlocking><assetsForIL id="assets">{lists}</assetsForIL>{more}</interlocking>'
    assets = f'<assetsForInterlocking id="assets">{lists}</assetsForInterlocking>'
    return f"<interlocking><assetsForInterlockings>{assets}</assetsForInterlockings></interlocking>"


def test_the_parts_of_3_1_get_their_new_names_and_places():
    new = Stepped(example("3.1"), "3.2")
    around = [each.tag.partition("}")[2] for each in new.by_id["plan"].iterancestors()]
    assert around == ["infrastructureVisualizations", "visualizations", "railML"]
    assert new.children("plan")[0] == "linearElementProjection"
    assert new.name("assets") == "assetsForInterlocking"
    assert new.attributes("il_sig_a") == {"function": "entry", "isNotWired": "false"}


def test_what_3_2_demands_is_filled_in_and_listed():
    route = (
        '<routes><route id="r"><routeEntry><refersTo ref="ne"/></routeEntry><routeExit id="x">'
        '<refersTo ref="ne"/></routeExit>\n<additionalRelation ref="r"/></route></routes>'
    )
    types = (
        '<hasAspect id="go" genericAspect="proceed"/><hasAspect id="stop" genericAspect="closed"/>'
    )
    specific = f'<specificIMs>\n<specificIM id="im"><usesTypes>{types}</usesTypes></specificIM></specificIMs>'
    units = '<organizationalUnits><railwayUndertaking id="ru" code="R"/></organizationalUnits>'
    new = Stepped(
        network("", "3.1", common=units, rest=interlocking(route, "3.1", specific)), "3.2"
    )
    assert new.name("r_routeEntry") == "routeEntry"
    assert new.attributes("r", "additionalRelation") == [{"ref": "r", "usage": "other:unknown"}]
    assert new.attributes("im", "belongsToInfrastructureManager") == [{"ref": "im_unit"}]
    assert (new.name("ru"), new.children("ru")) == ("organizationalUnit", ["isRailwayUndertaking"])
    assert sorted(new.result.filled_in.values()) == [(2,), (3,)]


@pytest.mark.parametrize(
    ("old", "id", "child", "attributes"),
    [
        ('<serviceSections><serviceSection id="x" allowsParking="true"/></serviceSections>', "x", None, {"allowsRollingstockParking": "true"}),
        ('<trackBeds><trackBed id="x" jointsType="insulated"/></trackBeds>', "x", None, {"insulatedRailJoints": "true"}),
        ('<trackBeds><trackBed id="x" jointsType="glued"/></trackBeds>', "x", None, {"railJointsType": "glued"}),
        ('<signalsIS><signalIS id="x"><signalConstruction type="pole"/></signalIS></signalsIS>', "x", "signalConstruction", [{"mountedOn": "pole"}]),
    ],
)  # fmt: skip
def test_a_row_of_the_table_moves_a_value(old, id, child, attributes):
    new = Stepped(network(old))
    assert (new.attributes(id, child), new.left_out) == (attributes, {})


def test_a_value_moves_up_or_down_unless_another_is_there():
    profiles = (
        '<speedProfiles><speedProfile id="p"><load exceedsAxleLoad="20"/>'
        '<trainType cantDeficiency="100" etcsTrainCategoryNumber="3"/>\n'
        '<trainType cantDeficiency="130"/></speedProfile></speedProfiles>'
    )
    new = Stepped(network(common=profiles))
    assert new.attributes("p") == {"maxCantDeficiency": "100"}
    assert new.attributes("p", "etcsSpeedProfile") == [{"etcsTrainCategoryNumber": "3"}]
    assert new.attributes("p", "exceedsOrEqualsAxleLoad") == [
        {"value": "20", "exceedsOnly": "true"}
    ]
    assert new.left_out == {"trainType/@cantDeficiency": [2]}


def test_what_refers_to_something_left_out_goes_too_and_no_more():
    relations = "".join(
        f'\n<netRelation id="{id}" {way} positionOnA="1" positionOnB="0"><elementA ref="ne"/>'
        f'<elementB ref="{id}_ne"/></netRelation>'
        for id, way in (("left", 'navigability="Both"'), ("right", ""))
    )
    new = Stepped(
        network(
            '<signalsIS><signalIS id="s"><isSpeedSignal>\n<refersToEndOfSpeedSection ref="v"/>'
            '</isSpeedSignal></signalIS></signalsIS><speeds>\n<speedSection id="v" maxSpeed="end"/>'
            '</speeds><switchesIS><switchIS id="w">\n<leftBranch netRelationRef="left"/>'
            '\n<rightBranch netRelationRef="right"/></switchIS></switchesIS>',
            elements=net_element() + net_element("left_ne") + net_element("right_ne"),
            relations=f"<netRelations>{relations}</netRelations>",
        )
    )
    assert new.left_out == {
        "netRelation": [3],
        "refersToEndOfSpeedSection": [4],
        "speeds": [4],
        "speedSection": [5],
        "leftBranch": [6],
        "rightBranch": [7],
    }
    assert (new.children("s"), new.children("w")) == (["isSpeedSignal"], [])


@pytest.mark.parametrize("function", ["main", "main+shunting"])
def test_a_main_signal_says_so_on_its_signal_is(function):
    signals = (
        f'<signalsIL><signalIL id="il" function="{function}"><refersTo ref="s"/></signalIL>'
        f'<signalIL id="alone" function="{function}"/></signalsIL>'
    )
    built = f'<signalsIS><signalIS id="s">{spot("s")}<signalConstruction/></signalIS></signalsIS>'
    new = Stepped(network(built, rest=interlocking(signals)))
    shunting = {"withShuntingFunction": "true"} if "+" in function else {}
    assert new.attributes("s", "isTrainMovementSignal") == [{"type": "main"}]
    assert new.attributes("il") == shunting
    assert new.attributes("alone") == {"function": "other:main"} | shunting
    settings = GENERAL | {"signal-types": {function: "01"}}
    assert era(new.xml, settings) == era(new.old, settings) != era(new.old)


def test_a_contact_line_moves_to_a_system_of_its_own_type():
    sections = "".join(
        f'<electrificationSection id="{id}" contactLineType="{kind}" {more}>{ALONG.format(id)}'
        + '<electrificationSystemRef ref="dc"/>' * (id in "ab")
        + "</electrificationSection>"
        for id, kind, more in (
            ("a", "overhead", ""),
            ("b", "3rdRailTop", ""),
            ("c", "3rdRailTop", 'belongsToParent="a"'),
            ("d", "none", ""),
        )
    )
    systems = '<electrificationSystems><electrificationSystem id="dc" voltage="750"/></electrificationSystems>'
    new = Stepped(network(f"<electrifications>{sections}</electrifications>", common=systems))
    found = [new.attributes(id, "electrificationSystemRef")[0]["ref"] for id in "abcd"]
    assert [tuple(new.attributes(id).values()) for id in found] == [
        ("750", "overhead"),
        ("750", "thirdRailTop"),
        ("750", "thirdRailTop"),
        ("other:none",),
    ]
    assert (found[0], found[1], new.left_out) == ("dc", found[2], {})


@pytest.mark.parametrize(("version", "to"), [("3.1", "3.2"), ("3.1", "3.3"), ("3.2", "3.3")])
def test_a_platform_that_is_an_edge_becomes_one(version, to):
    length = '<length type="physical" value="200"/>'
    platforms = (
        '<platform id="whole" height="0.76"/>'
        f'<platform id="side" belongsToParent="whole">{ALONG.format("side")}{length}</platform>'
        f'<platform id="wide" height="0.55">{ALONG.format("wide")}'
        '<width type="physical" value="4"/></platform>'
    )
    stops = '<stoppingPlaces><stoppingPlace id="stop" platformEdgeRef="side"/></stoppingPlaces>'
    new = Stepped(network(f"<platforms>{platforms}</platforms>{stops}", version), to)
    assert [new.name(id) for id in ("whole", "side", "wide")] == ["platform", *["platformEdge"] * 2]
    assert new.attributes("side") == {"height": "0.76", "belongsToPlatform": "whole"}
    assert new.children("wide_platform") == ["ownsPlatformEdge", "width"]
    assert new.children("stop") == ["allowsUsageOfPlatformEdge"] * (to == "3.3")
    assert (new.left_out, new.new_findings) == ({}, set())
    assert era(new.xml) == era(new.old)


@pytest.mark.parametrize(("to", "name"), [("3.2", "gmlLocations"), ("3.3", "gmlLocation")])
def test_shapes_are_split(to, name):
    gml, crs = 'xmlns="https://www.railml.org/schemas/3.1/gml"', 'srsName="EPSG:4326"'
    shapes = (
        f"<gmlLocations><lineString {crs}><posList {gml}>54 10 55 10</posList></lineString>"
        f"<point {crs}><pos {gml}>54 10</pos></point></gmlLocations>"
    )
    new = Stepped(
        network(f'<bufferStops><bufferStop id="b">{shapes}</bufferStop></bufferStops>', "3.1"), to
    )
    assert new.children("b") == [name, name]
    assert answer("assets", new.xml) == answer("assets", new.old)


def test_an_edge_keeps_the_state_of_its_platform():
    platforms = (
        f'<platform id="p"/><platform id="e" belongsToParent="p">{ALONG.format("e")}</platform>'
    )
    closed = (
        '<infrastructureStates><infrastructureState id="s"><elementState refersToElement="p" '
        'value="closed"/></infrastructureState></infrastructureStates>'
    )
    new = Stepped(network(f"<platforms>{platforms}</platforms>", "3.1", after=closed))
    assert new.attributes("e", "elementState") == [{"value": "closed"}]


def test_the_size_of_a_platform_goes_to_its_edge():
    new = Stepped(
        network(
            '<platforms><platform id="p" height="0.76"><ownsPlatformEdge ref="e"/>'
            '<length type="physical" value="200"/></platform></platforms>'
            '<platformEdges><platformEdge id="e"/></platformEdges>'
        )
    )
    assert (new.attributes("e"), new.children("e")) == ({"height": "0.76"}, ["length"])
    assert (new.attributes("p"), new.left_out) == ({}, {})


def test_the_heirs_of_a_main_signal_do_not_become_main_ones():
    built = f'<signalIS id="s">{spot("s")}</signalIS><signalIS id="board" belongsToParent="s"><isSpeedSignal/></signalIS>'
    main = '<signalsIL><signalIL id="il" function="main"><refersTo ref="s"/></signalIL></signalsIL>'
    new = Stepped(network(f"<signalsIS>{built}</signalsIS>", rest=interlocking(main)))
    settings = GENERAL | {"signal-types": {"main": "01"}}
    assert new.attributes("il") == {"function": "other:main"}
    assert era(new.xml, settings) == era(new.old, settings)


@pytest.mark.parametrize(
    ("branches", "kept"),
    [
        ("left right", "left right"),
        ("straight straight turning", "straight straight turning"),
        ("left right straight straight turning", "straight straight turning"),
        ("left right straight", "left right"),
        ("right", ""),
        ("straight turning", ""),
    ],
)
def test_deprecated_and_the_upgrade_agree_on_a_whole_set_of_branches(branches, kept):
    stated = "".join(f'<{name}Branch netRelationRef="ne"/>' for name in branches.split())
    new = Stepped(network(f'<switchesIS><switchIS id="w">{stated}</switchIS></switchesIS>'))
    assert new.children("w") == [f"{name}Branch" for name in kept.split()]
    names = [row[1] for row in answer("deprecated", new.old)]
    assert ("branches of switchIS" in names) == (kept != branches)
