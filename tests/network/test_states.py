"""What is there on a day, what is no object, and what the exports make of both."""

import datetime
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import railml_rdf
from railml_rdf.exports.era.gauges import LOADING_GAUGES
from tests.support.commands import run
from tests.support.era_export import GENERAL, Export
from tests.support.era_line import SETTINGS, line, over
from tests.support.graphs import BASE
from tests.support.halt import SIGNAL, edited, halt, listing
from tests.support.inputs import CORPUS_FILES, FIXTURES, VERSIONS, document

TODAY = GENERAL["valid-from"]


def period(start="", end="", tag="validityTime"):
    ends = (start and f'from="{start}" ') + (end and f'to="{end}"')
    return f"<{tag}><period {ends}/></{tag}>"


def features(source, date=TODAY):
    text = railml_rdf.export_geojson(source, base=BASE, date=date).text
    return {f["properties"]["id"]: f for f in json.loads(text)["features"]}


def queried_state(source, id, date):
    """By the recipe of docs/reference/places.md."""
    page = (FIXTURES.parent.parent / "docs/reference/places.md").read_text(encoding="utf-8")
    query = next(block for block in page.split("```sparql\n") if "lift:phase" in block[:400])
    query = query.partition("```")[0].replace("2026-12-13", date)
    rows = railml_rdf.query(query, source, base=BASE)
    states = {row.element.removeprefix(BASE): str(row.state) for row in rows}
    return states.get(id)


BITMASK = '<validityTime><periodBitmask fromDate="2025-12-30" bitmask="{}"/></validityTime>'


def hours(*rules):
    """A bitmask that marks today, with the hours that it is for, or is "not" for."""
    own = "".join(
        f'<periodRule isNegated="{int("not" in rule)}"><period from="{rule[-5:-3]}:00:00" to="{rule[-2:]}:00:00"/></periodRule>'
        for rule in rules
    )
    return BITMASK.format("001").replace("/>", f">{own}</periodBitmask>")


SUNDAYS = '<validityTime><weekDayPeriod pattern="0000001"/></validityTime>'


@pytest.mark.parametrize(
    ("states", "state"),
    [
        ("", None),
        (listing(("sig", "closed")), "closed"),
        (listing(("sig", ""), value="planned"), "planned"),
        (listing(("sw", ""), value="planned"), None),
        (listing(("sw", "planned"), value="planned"), None),
        (listing(("sw", "closed"), value="operational"), "operational"),
        (listing(value="planned"), "planned"),
        (listing(value="planned") + listing(("trunk", "operational"), ("sig", "operational")), "operational"),
        (listing(value="operational", time=period("2030-01-01T00:00:00")), "not yet in force"),
        (listing(value="operational", time=period(end="2018-12-31T00:00:00")), None),
        (listing(("sig", "closed", period("2026-01-02T00:00:00"))), None),
        (listing(("sig", "closed", period(end="2026-01-01T00:00:00"))), None),
        (listing(("sig", "closed", period(end="2026-01-01T23:59:59"))), "closed"),
        (listing(("sig", "closed"), time=period("2027-01-01T00:00:00")), None),
        (listing(("sig", "operational", period("2027-01-01T00:00:00"))), "not yet in force"),
        (listing(("sig", "operational", period(end="2025-01-01T00:00:00"))), "no longer valid"),
        (listing(("sig", "operational"), ("sig", "disabled", period("2025-12-01T00:00:00"))), "disabled"),
        (listing(("sig", "disabled", BITMASK.format("001"))), "disabled"),
        (listing(("sig", "disabled", BITMASK.format("1101"))), None),
        (listing(("sig", "disabled", hours("22-04"))), None),
        (listing(("sig", "disabled", hours("22-04", "10-14"))), "disabled"),
        (listing(("sig", "disabled", hours("not 22-04"))), "disabled"),
        (listing(("sig", "disabled", hours("06-18", "not 11-13"))), None),
        (listing(("sig", "disabled", SUNDAYS)), None),
        (listing(("sig", "other:unknown")), "other:unknown"),
    ],
)  # fmt: skip
def test_both_exports_and_the_graph_agree_on_a_state(states, state):
    source = halt(states=states)
    rdf = railml_rdf.convert(source, base=BASE).text.encode()
    assert features(source) == features(rdf)
    assert features(source)["sig"]["properties"]["state"] == state
    has_own = 'Element="sig"' in states
    assert queried_state(source, "sig" if has_own else "railML/1", TODAY) == state
    export = Export(source, GENERAL)
    is_there = state in (None, "operational", "other:unknown")
    is_there |= has_own and state == "not yet in force"  # With its own later validity.
    assert bool(export.of_class("Signal")) == is_there
    assert (("Signal", "sig", state) in export.omitted()) != is_there


def test_the_states_of_3_3():
    common = f'<states><state id="s" value="planned">{period(end="2026-06-30T23:59:59", tag="validity")}</state></states>'
    source = edited(
        line("3.3").decode(),
        *('<common id="common">', f'<common id="common">{common}'),
        *('<switchIS id="points">', '<switchIS id="points"><elementState value="dismantled"/>'),
    )
    assert not Export(source).of_class("LinearElement")
    for settings in {"states": ["planned"]}, {"valid-from": "2026-07-01"}:
        export = Export(source, SETTINGS | settings)
        assert export.omitted() == {("Switch", "points", "dismantled")}
        assert len(export.of_class("SectionOfLine")) == 2


def test_a_state_for_a_whole_file_stays_in_that_file():
    more = '<signalIS id="new"><spotLocation netElementRef="main" pos="9"/></signalIS>'
    sources = [halt(), document(more + listing(value="planned"))]
    rdf = railml_rdf.convert(sources, base=BASE).text.encode()
    for each in sources, rdf:
        assert Export(each, GENERAL).omitted() == {("Signal", "new", "planned")}


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 4)), min_size=1, max_size=4),
    st.integers(0, 14),
)
def test_an_element_is_there_on_the_days_of_its_periods(periods, asked):
    def day(number):
        return str(datetime.date(2026, 1, 1) + datetime.timedelta(number))

    valid = "".join(f'<isValid from="{day(a)}" to="{day(a + more)}"/>' for a, more in periods)
    days = {number for a, more in periods for number in range(a, a + more + 1)}
    export = Export(halt(SIGNAL, SIGNAL + valid), GENERAL | {"valid-from": day(asked)})
    if asked <= max(days):
        first = min(number for number in days if number >= asked)
        last = next(number for number in range(first, 20) if number + 1 not in days)
        assert export.one("sig/era", "validity", "hasBeginning", "inXSDDate") == day(first)
        assert export.one("sig/era", "validity", "hasEnd", "inXSDDate") == day(last)
    else:
        assert export.omitted() == {("Signal", "sig", "no longer valid")}


def speed(id, kmh, stretch="trunk", more=""):
    return f'<speedSection id="{id}" maxSpeed="{kmh}">{more}{over(id, stretch)}</speedSection></speeds>'


def test_a_speed_of_next_year_changes_nothing_today():
    source = halt("</speeds>", speed("works", 40, more='<isValid from="2027-03-01"/>'))
    export = Export(source, GENERAL)
    assert export.one("one/era", "maximumPermittedSpeed") == "100"
    assert export.omitted() == {("SpeedSection", "works", "not yet in force")}
    later = Export(source, GENERAL | {"valid-from": "2027-03-01"})
    assert later.one("one/era", "maximumPermittedSpeed") == "40"


def test_a_point_of_next_year_cuts_no_track_today():
    later = edited(
        line().decode(),
        '"Birch" language="en"/>',
        '"Birch" language="en"/><isValid from="2027-01-01"/>',
    )
    assert Export(later).of_class("SectionOfLine") == ["valley/era/aspen/cedar"]


def test_a_closed_track_is_left_out_until_the_settings_take_it_in(tmp_path):
    source = halt(states=listing(("one", "closed")))
    export = Export(source, GENERAL)
    assert not export.of_class("RunningTrack")
    assert 'Track, closed: 1\n    <input>:37: one: set states = ["closed"]' in str(export.result)
    assert "Nothing was left out" not in str(export.result)
    settings, starter = GENERAL | {"states": ["closed"]}, tmp_path / "era.toml"
    assert Export(source, settings, write_settings=starter).of_class("RunningTrack") == ["one/era"]
    assert Export(source, starter).of_class("RunningTrack") == ["one/era"]
    with pytest.raises(railml_rdf.RailMLError, match="states must be a list of some of"):
        Export(source, GENERAL | {"states": ["shut"]})


def test_nothing_refers_to_a_net_element_that_is_left_out():
    export = Export(halt(states=listing(("spur", "planned"))), GENERAL)
    assert {id for _, id, _ in export.omitted()} == {"spur", "to_spur", "legs", "ramp", "ramp_end"}
    assert "spur/era" not in export.result.text


def test_what_belongs_to_a_closed_element_is_closed():
    export = Export(halt(states=listing(("ramp", "closed"))), GENERAL)
    assert {id for _, id, _ in export.omitted()} == {"ramp", "ramp_end"}


@pytest.mark.parametrize(
    ("link", "role"), [("basedOnTemplate", "template"), ("belongsToParent", "group")]
)
def test_a_template_or_a_group_is_no_object_and_hands_its_values_down(link, role):
    giver = '<signalIS id="giver"><name name="Home" language="en"/><isValid to="2030-01-01"/></signalIS>'
    source = halt(SIGNAL, f'{giver}<signalIS id="sig" {link}="giver">')
    for each in source, railml_rdf.convert(source, base=BASE).text.encode():
        export = Export(each, GENERAL)
        assert export.of_class("Signal") == ["sig/era"]
        assert (export.one("sig/era", "label"), export.one("sig/era", "signalId")) == (
            "Home@en",
            "Home",
        )
        assert export.one("sig/era", "validity", "hasEnd", "inXSDDate") == "2030-01-01"
        assert ("Signal", "giver", "no object of its own") in export.omitted("remarks")
        assert features(each)["sig"]["properties"]["name"] == "Home"
    rows = railml_rdf.query("SELECT ?role { ?any lift:role ?role }", source)
    assert [str(row.role) for row in rows] == [role]
    assert not railml_rdf.query("effective-balises-construct", source).graph


def test_an_inherited_height_and_stretch():
    edges = (
        f'<platformEdge id="whole" height="0.55">{over("whole", "trunk 0 90")}</platformEdge>'
        '<platformEdge id="half" belongsToParent="whole"/>'
    )
    export = Export(halt("<speeds>", f"{edges}<speeds>"), GENERAL)
    facts = [export.one("half/era", name) for name in ("platformHeight", "lengthOfPlatform")]
    assert facts == ["platform-heights/30", "90.0"]


@pytest.mark.parametrize("is_located", [True, False])
def test_a_slip_is_one_switch(is_located):
    spot = '<spotLocation netElementRef="main" pos="0"/>'
    parts = "".join(
        f'<switchIS id="{id}" type="switchCrossingPart" belongsToParent="slip"><name name="{id}" language="en"/>{spot}</switchIS>'
        for id in "ab"
    )
    slip = f'<switchIS id="slip" type="doubleSwitchCrossing"><name name="s" language="en"/>{spot * is_located}</switchIS>'
    source = halt("</switchesIS>", f"{parts}{slip}</switchesIS>")
    export = Export(source, GENERAL)
    assert export.of_class("Switch") == ["slip/era", "sw/era"]
    assert export.all("slip/era", "wasDerivedFrom") == ["a", "b", "slip"]
    assert export.one("slip/era", "label") == "s@en"
    assert export.place(export.one("slip/era", "netReference")) == ("main", 0)
    assert {"a", "b", "slip"} & set(features(source)) == {"slip"}


@pytest.mark.parametrize("board", ["isStopPost", "isMilepost"])
def test_a_board_is_no_signal_unless_it_has_a_type(board):
    source = halt(SIGNAL, f"{SIGNAL}<{board}/>")
    assert not Export(source, GENERAL | {"signals": {"*": {"type": "01"}}}).of_class("Signal")
    assert {id for _, id, _ in Export(source, GENERAL).omitted()} == {"sig"}
    for name, code in ("home", "01"), ("exit", "04"), ("block", "07"), ("Protection signal", "08"):
        export = Export(source, GENERAL | {"signals": {"sig": {"type": name}}})
        assert export.one("sig/era", "signalType") == f"signal-types/{code}"
    both = halt(SIGNAL, f"{SIGNAL}<{board}/><isTrainMovementSignal/>")
    assert Export(both, GENERAL).of_class("Signal") == ["sig/era"]


@pytest.mark.parametrize(("end", "found"), [("400.01", ["100"]), ("401", ["100"]), ("401.1", [])])
def test_a_stretch_that_overruns(end, found):
    export = Export(
        halt('keepsOrientation="true"', f'keepsOrientation="true" posBegin="-0.5" posEnd="{end}"'),
        GENERAL,
    )
    assert export.all("one/era", "maximumPermittedSpeed") == found
    assert ("line_speed" in {id for _, id, _ in export.omitted("incomplete")}) != bool(found)


def test_the_range_of_speeds_is_said():
    export = Export(halt("</speeds>", speed("bridge", 20, "trunk 10 30")), GENERAL)
    assert export.one("one/era", "maximumPermittedSpeed") == "20"
    assert "one: from 20 to 100 km/h, and bridge has the lowest" in str(export.result)
    assert not Export(halt(), GENERAL).result.remarks


@pytest.mark.parametrize(
    ("height", "code", "is_said"),
    [("0.3", "50", False), ("0.38", "50", False), ("380", "50", True), ("550", "30", True)],
)
def test_platform_heights(height, code, is_said):
    export = Export(edited(line().decode(), 'height="0.76"', f'height="{height}"'))
    assert export.one("quay/era", "platformHeight") == f"platform-heights/{code}"
    assert ("platformHeight, read as millimetres" in str(export.result)) == is_said


@pytest.mark.parametrize(
    ("name", "code"), [("DE1", "190"), ("FIN1", "160"), ("sea", "170"), ("NL1", "400")]
)
def test_national_gauging_profiles(name, code):
    export = Export(edited(line().decode(), 'code="GB"', f'code="{name}"'))
    assert export.one("main/era/on/valley/aspen/birch", "gaugingProfile") == f"gaugings/{code}"
    assert len(set(LOADING_GAUGES.values())) == len(LOADING_GAUGES) == 73


def test_a_station_that_states_both_its_measures_at_its_start():
    km = '<linearCoordinate{} positioningSystemRef="km" measure="{}"/>'.format
    on_group = '<associatedNetElement netElementRef="ab" keepsOrientation="true"'
    stated = (
        line()
        .decode()
        .replace(
            f"{on_group}/>",
            f"{on_group}>{km('Begin', 400)}{km('End', 3900)}</associatedNetElement>",
        )
    )
    mark = '<intrinsicCoordinate id="ab_0" intrinsicCoord="0">'
    export = Export(edited(stated, mark, mark + km("", 3900)))
    assert len(export.of_class("SectionOfLine")) == 2
    assert export.result.left_out == ()


def test_points_without_a_line_are_told_so():
    root = etree.fromstring(line())
    etree.strip_elements(root, "{*}lines")
    causes = {cause for _, _, cause in Export(etree.tostring(root)).omitted()}
    assert causes == {"several operational points but no line"}


def test_tracks_and_other_stretches_are_features():
    found = features(halt("</speeds>", speed("half", 60, "trunk 0 200")))
    assert found["one"]["geometry"] == found["trunk"]["geometry"]
    assert found["one"]["properties"]["kind"] == "mainTrack"
    assert found["half"]["geometry"]["coordinates"] == [[15, 47], [15.0026295, 47]]
    result = run("export", "geojson", "-", "--date", "soon", input=halt())
    assert (result.exit_code, "--date must be a date" in result.stderr) == (2, True)


def test_a_spot_on_a_net_connector():
    connector = (
        '<netConnectors><netConnector id="edge"/></netConnectors><netConnectorRelations>'
        '<netConnectorRelation id="to_edge" positionOnElement="1"><connector ref="edge"/><element ref="bc"/>'
        "</netConnectorRelation></netConnectorRelations></topology>"
    )
    signal = (
        '<signalIS id="last"><spotLocation id="at" netElementRef="edge"/></signalIS></signalsIS>'
    )
    source = edited(line("3.3").decode(), "</topology>", connector, "</signalsIS>", signal)
    before, after = (railml_rdf.validate(each) for each in (line("3.3"), source))
    assert {(f.rule, f.id) for f in before.findings} - {("bare-track-end", "bc")} == {
        (f.rule, f.id) for f in after.findings
    }
    for each in source, railml_rdf.convert(source, base=BASE).text.encode():
        export = Export(each)
        assert export.place(export.one("last/era", "netReference")) == ("bc", 3000)


MAPPED = """balise baliseGroup bufferStop endOfTrack levelCrossingIS line operationalPoint overCrossing
    platform platformEdge signalIS switchIS track underCrossing""".split()  # noqa: SIM905


def unaccounted(source):
    result = Export(source, GENERAL).result
    named = {each.element for each in (*result.left_out, *result.remarks)}
    classes = " ".join(f"rail:{name[0].upper()}{name[1:]}" for name in MAPPED)
    rows = railml_rdf.query(f"SELECT ?e {{ VALUES ?c {{ {classes} }} ?e a ?c }}", source, base=BASE)
    assert len(rows)
    return {str(row.e) for row in rows if f"<{row.e}>" not in result.text} - named


@pytest.mark.parametrize("version", VERSIONS)
def test_every_element_of_the_line_is_exported_or_named(version):
    assert not unaccounted(line(version))


@pytest.mark.slow
@pytest.mark.parametrize("name", [*CORPUS_FILES, "../corpus-2/norway-simplest-3.2.xml"])
def test_every_element_of_the_corpus_is_exported_or_named(corpus, name):
    assert not unaccounted(corpus / name)
