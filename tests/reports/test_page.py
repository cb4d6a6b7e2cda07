"""The HTML report, in a real browser."""

import re
from functools import partial

import pytest
from playwright.sync_api import expect

import railml_rdf
from railml_rdf.reports.page.data import EXCERPTS_PER_RULE
from tests.support import pages
from tests.support.inputs import CORPUS_FILES, FIXTURES, VERSIONS, document, example
from tests.support.pages import place, shapes, symbol

TEXT = example().read_text(encoding="utf-8")
FAULTY = TEXT.replace('"sleeperCross"', '"cross"').replace('elementNumber="3"', 'elementNumber="0"')
WITHOUT_SCHEMATIC = re.sub(r"(?s)<visualizations>.*</visualizations>", "", TEXT)
WITHOUT_COORDINATES = re.sub(
    r"(?s)<gmlLocations>.*?</gmlLocations>|<geometricCoordinate[^>]*>", "", WITHOUT_SCHEMATIC
)


browser, visit, open_page = pages.browser, pages.visit, pages.open_page


@pytest.fixture
def show(open_page):
    return partial(open_page, railml_rdf.validate)


@pytest.mark.parametrize("version", VERSIONS)
def test_the_plan_of_the_example(show, version):
    page = show(example(version))
    expect(page.locator("h1")).to_contain_text("Passed")
    drawn = shapes(page)
    assert {"stop-fixed", "stop-braking", "stop-ramp", "stop-cross"} < set(drawn)
    assert [drawn.count(s) for s in ("balise-fixed", "balise-controlled", "group")] == [2, 2, 2]
    assert [drawn.count(s) for s in ("end-physical", "end-supervision")] == (
        [0, 0] if version == "3.1" else [2, 1]
    )
    assert page.locator("#tracks").get_attribute("d").count("M") == 7
    expect(page.locator("#legend")).to_contain_text("head ramp")
    # The signal has no projection, and stands 400 m along the 600 m from the border to W1.
    start, signal, end = (place(page, n)[0] for n in ("border", "signalIS A", "switchIS W1"))
    assert (signal - start) / (end - start) == pytest.approx(2 / 3, abs=0.01)


@pytest.mark.parametrize("sign", ["", "-"])
def test_left_stays_left_whichever_way_y_grows(show, sign):
    page = show(re.sub(r'(<coordinate x="\d+" y=")', rf"\g<1>{sign}", TEXT))
    assert place(page, "bufferStop Platform 2")[1] < place(page, "bufferStop Timber")[1]


def test_an_end_of_track_stands_at_its_buffer_stop(show):
    page = show(TEXT.replace('pos="300"', 'pos="unknown"'))
    assert place(page, "endOfTrack End of platform 2") == place(page, "bufferStop Platform 2")


def test_without_a_schematic_north_is_up(show):
    page = show(WITHOUT_SCHEMATIC)
    expect(page.locator("#plan-note")).to_contain_text("EPSG:4326")
    (west, line), (east, south) = place(page, "border"), place(page, "bufferStop Timber")
    assert (south - line) / (east - west) == pytest.approx(32 / 878, abs=0.005)


def test_without_coordinates_there_are_strips(show):
    drawn = shapes(show(WITHOUT_COORDINATES))
    assert drawn.count("strip") == 7
    assert sum(shape.startswith("stop") for shape in drawn) == 4


def test_a_finding_leads_to_its_symbol_and_back(show):
    page = show(FAULTY)
    expect(page.locator("header")).to_contain_text(
        re.compile(r"Failed.*1 error.*1 warning.*bufferStop 1", re.S)
    )
    expect(page.locator("#findings .here").first).to_contain_text(
        '<bufferStop id="bs_siding" type="cross">'
    )
    page.locator("#findings .finding").first.click()
    expect(page.locator("#plan .chosen")).to_have_attribute(
        "aria-label", "bufferStop Timber siding, has error findings"
    )
    symbol(page, "endOfTrack Yard").locator(".target").click(force=True)
    expect(page.locator("#details")).to_contain_text("elementNumber is 0")
    expect(page.locator("#details tr", has_text="refersTo")).to_contain_text("ac_yard")


FAULTY_PARTS = """
    <netElement id="a" length="100"/><netElement id="b" length="100"/>
    <netElement id="whole"><elementCollectionUnordered id="parts" colour="red">
      <elementPart ref="a"/></elementCollectionUnordered></netElement>
    <netRelation id="ab" positionOnA="1" positionOnB="0" navigability="Sideways">
      <elementA ref="a"/><elementB ref="b"/></netRelation>
    <bufferStop id="stop"><spotLocation id="stop_at" netElementRef="a" pos="100">
      <linearCoordinate positioningSystemRef="absent" measure="1"/></spotLocation></bufferStop>
    <levelCrossingIS id="road"><spotLocation id="road_at" netElementRef="b" pos="10">
      <linearCoordinate positioningSystemRef="absent" measure="1"/></spotLocation></levelCrossingIS>
"""
SCHEMATIC = """<infrastructureVisualization id="view">
    <linearElementProjection id="p" refersToElement="a">
      <coordinate x="0" y="0"/><coordinate x="10" y="0"/></linearElementProjection>
    <linearElementProjection id="q" refersToElement="b">
      <coordinate x="10" y="0"/><coordinate x="20" y="5"/></linearElementProjection>
</infrastructureVisualization>"""


@pytest.mark.parametrize("drawing", ["", SCHEMATIC], ids=["strips", "schematic"])
def test_findings_on_relations_collections_and_measures_show(show, drawing):
    page = show(document(FAULTY_PARTS + drawing))
    placed = page.evaluate("findings.map(f => [f.element, f.places[0]?.at && f.places[0].title])")
    shown = set(map(tuple, placed))
    assert shown >= {
        ("netRelation", "ab"),
        ("elementCollectionUnordered", "whole"),
        ("linearCoordinate", "stop"),
        ("linearCoordinate", "road"),
    }
    assert place(page, "netRelation ab") == place(page, "bufferStop stop")
    expect(symbol(page, "netElement whole")).to_have_attribute("aria-label", re.compile("findings"))


def test_a_measure_alone_places_an_element(show):
    page = show(FIXTURES / "cases" / "stop-by-measure-only.xml")
    near, middle, far = (
        place(page, name)[0] for name in ("bufferStop near", "netElement spur", "bufferStop far")
    )
    assert far - middle == pytest.approx(middle - near, abs=0.2)
    assert far - near > 500


def test_coordinates_in_an_unknown_system_are_still_drawn(show):
    points = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{n}"><geometricCoordinate '
        f'positioningSystemRef="site" x="{400 * n}" y="{100 * n}"/></intrinsicCoordinate>'
        for n in (0, 1)
    )
    stops = "".join(
        f'<bufferStop id="s{n}"><spotLocation netElementRef="a" intrinsicCoord="{n}"/></bufferStop>'
        for n in (0, 1)
    )
    system = f"<associatedPositioningSystem>{points}</associatedPositioningSystem>"
    page = show(document(f'<netElement id="a">{system}</netElement>{stops}'))
    (x0, y0), (x1, y1) = place(page, "bufferStop s0"), place(page, "bufferStop s1")
    assert (y0 - y1) / (x1 - x0) == pytest.approx(0.25, abs=0.005)


def test_filters_and_search(show):
    page = show(FAULTY)
    for control, value, left in [
        ("#severity", "warning", "elementNumber"),
        ("#rule", "buffer-stop-type", "cross"),
        ("#element", "endOfTrack", "eot_yard"),
    ]:
        page.select_option(control, value)
        expect(page.locator("#findings .finding")).to_contain_text([left])
        expect(page.locator("#findings li")).to_have_count(1)
        page.select_option(control, "")
    page.fill("#search", "SIDING allowed")
    expect(page.locator("#matches")).to_have_text("Showing 1 of 1.")


def test_a_ref_that_is_only_text_is_listed_once(show):
    page = show(
        document(
            """<netElements><netElement id="ne" length="9"/></netElements><balises><balise id="b">
            <external ref="far"/><spotLocation netElementRef="ne" pos="1"/></balise></balises>"""
        )
    )
    page.fill("#search", "b")
    expect(page.locator("#details tr", has_text="far")).to_have_text(["external / reffar"])


def settled_place(page):
    return place(page, "switchIS W1")[0], place(page, "switchIS W2")[0]


def test_the_keyboard_alone(show):
    page = show(FAULTY)
    while page.evaluate("document.activeElement.id") != "plan":
        page.keyboard.press("Tab")
    first, second = settled_place(page)
    page.keyboard.press("ArrowRight")
    assert settled_place(page)[0] == pytest.approx(first - 80, abs=0.2)
    page.keyboard.press("+")
    moved = settled_place(page)
    assert moved[1] - moved[0] == pytest.approx(1.6 * (second - first), abs=0.5)
    page.keyboard.press("0")
    assert settled_place(page) == (first, second)
    page.keyboard.press("n")
    expect(page.locator("#details h3")).to_contain_text("balise")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#plan .chosen")).to_be_focused()


def test_the_mouse(show):
    page = show(TEXT)
    first, second = settled_place(page)
    box = page.locator("#plan").bounding_box()
    page.mouse.move(box["x"] + 600, box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] + 650, box["y"] + 10)
    page.mouse.up()
    assert settled_place(page)[0] == pytest.approx(first + 50, abs=0.2)
    page.mouse.wheel(0, -100)
    page.wait_for_timeout(200)
    moved = settled_place(page)
    assert moved[1] - moved[0] > 1.1 * (second - first)


def test_text_from_the_file_stays_text(show, tmp_path):
    markup = "</script><img src=x onerror=alert(1)><!--{{7*7}}"
    escaped = markup.replace("<", "&lt;")
    path = tmp_path / "<img src=y>.xml"
    path.write_text(
        FAULTY.replace("Timber siding", escaped).replace('"cross"', f'"{escaped}"'),
        encoding="utf-8",
    )
    page = show(path)
    page.locator("#findings .finding").first.click()
    expect(page.locator("#details h3")).to_have_text(f"bufferStop {markup}")
    expect(page.locator("h1")).to_contain_text(path.name)
    assert page.locator("img").count() == 0


def test_a_long_list_is_capped_and_says_so(show):
    stops = "".join(f'<bufferStop id="b{n}" type="x"/>' for n in range(1000))
    page = show(document(f"<bufferStops>{stops}</bufferStops>"))
    expect(page.locator("#cap")).to_contain_text(f"first {EXCERPTS_PER_RULE} of each rule")
    expect(page.locator("#matches")).to_have_text("Showing 50 of 1,000.")
    expect(page.locator("#plan-note")).to_contain_text("no place to draw: 1,000")
    page.click("#more")
    expect(page.locator("#findings li")).to_have_count(100)
    # The file is one line, so the excerpt starts at the element.
    for row in page.locator("#findings li").all()[-3:]:
        own_id = re.search(r'"b\d+"', row.inner_text())[0]
        expect(row.locator(".here")).to_contain_text(f"…<bufferStop id={own_id}")


def test_each_file_has_its_plan(show):
    page = show([example("3.1"), railml_rdf.convert(FAULTY.encode()).text.encode()])
    expect(page.locator("#plan-choice option")).to_have_count(2)
    page.select_option("#plan-choice", label=str(example("3.1")))
    page.locator("#findings .finding").first.click()
    expect(page.locator("#plan-choice")).to_have_value("<input>")
    expect(page.locator("#plan .chosen")).to_have_count(1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "stops"), list(zip(CORPUS_FILES, [158, 5, 12, 12, 0, 0], strict=True))
)
def test_the_corpus(show, corpus, name, stops):
    page = show(corpus / name)
    placed = page.evaluate("plans[0].symbols.map(symbol => symbol.shape)")
    assert sum(shape.startswith("stop") for shape in placed) == stops
    assert bool(page.locator("#tracks").get_attribute("d")) == (not name.startswith("trafikverket"))


BARRED = TEXT.replace(
    '<routeEntry id="rt_platform2_entry">',
    '<facingSwitchInPosition inPosition="right"><refersToSwitch ref="il_1"/></facingSwitchInPosition>'
    '<routeEntry id="rt_platform2_entry">',
).replace(
    "<routes>",
    '<switchesIL><switchIL id="il_1"><refersTo ref="sw_2"/></switchIL></switchesIL><routes>',
)


def route_points(page, title=None):
    if title:
        page.get_by_label("Route to draw").select_option(label=title)
    page.evaluate("new Promise(requestAnimationFrame)")
    steps = re.findall(r"(-?\d+) (-?\d+)", page.locator("#route").get_attribute("d"))
    return [pytest.approx([int(x), int(y)], abs=2) for x, y in steps]


@pytest.mark.parametrize("text", [TEXT, WITHOUT_SCHEMATIC, WITHOUT_COORDINATES], ids="smn")
def test_a_route_is_drawn_from_its_entry_to_its_exit(show, text):
    page = show(text)
    assert route_points(page) == []
    points = route_points(page, "A to platform 2")
    assert place(page, "signalIS A") == points[0]
    assert place(page, "bufferStop Platform 2") == points[-1]
    assert place(page, "switchIS W2") in points
    expect(page.locator("#details")).to_contain_text("It reaches its exit after 600 m.")
    assert route_points(page, "No route") == []


def test_a_finding_draws_its_route_as_far_as_a_train_comes(show, tmp_path):
    (barred := tmp_path / "barred.xml").write_text(BARRED, encoding="utf-8")
    page = show([example(), barred])
    page.locator("#findings .finding", has_text="rt_platform2").first.click()
    points = route_points(page)
    assert page.locator("#plan-choice").evaluate("list => list.selectedIndex") == 1
    expect(page.locator("#route-choice option:checked")).to_have_text("A to platform 2")
    expect(page.locator("#route")).to_have_class("route short")
    assert place(page, "signalIS A") == points[0]
    assert place(page, "switchIS W2") == points[-1]
    expect(page.locator("#details")).to_contain_text("No way to its exit was found")
    expect(page.locator("#details .finding")).to_contain_text(["rt_platform2"])
    page.locator("#plan-choice").select_option(index=0)
    assert route_points(page) == []


def test_a_route_with_no_path_says_so_and_its_name_stays_text(show):
    name = "</script><b>yard"
    text = TEXT.replace("A to yard", name.replace("<", "&lt;"))
    page = show(re.sub(r'(rt_yard_entry">\s*<refersTo ref=")il_sig_a', r"\1gone", text))
    assert route_points(page, name) == []
    expect(page.locator("#details")).to_contain_text(f"route {name}The file does not determine")


def test_without_routes_there_is_no_list_of_them(show):
    page = show(re.sub(r"(?s)<routes>.*</routes>", "", TEXT))
    expect(page.locator("#route-choice")).to_be_hidden()
