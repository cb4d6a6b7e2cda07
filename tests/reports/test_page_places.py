"""Where the HTML report marks each kind of element, and what it says when one is chosen."""

import re

import pytest
from playwright.sync_api import expect

import railml_rdf
from railml_rdf.reports.page import data, plan_data, sheets
from tests.support import pages
from tests.support.inputs import CORPUS_FILES, ROOT, document, example
from tests.support.pages import marks, middle, place, settle, symbol, value, written

browser, visit, open_page = pages.browser, pages.visit, pages.open_page

STATION = ROOT / "examples" / "station-v1.xml"
TEXT = example().read_text(encoding="utf-8")


def each(count, text):
    return "".join(text.format(n=n) for n in range(count))


def added(text, **lists):
    for name, elements in lists.items():
        text = text.replace(f"</{name}>", f"{elements}</{name}>", 1)
    return text


FAULTS = added(
    re.sub(r'(rt_yard_exit">\s*<refersTo ref=")eot_yard', r"\1gone", TEXT),
    functionalInfrastructure="""<speeds><speedSection id="slow" maxSpeed="40">
      <linearLocation id="slow_at">
        <associatedNetElement netElementRef="ne_approach" posBegin="0" posEnd="200" colour="red"/>
        <associatedNetElement netElementRef="ne_platform1" posBegin="0" posEnd="150"/>
        <associatedNetElement netElementRef="ne_platform1" posBegin="300" posEnd="900"/>
      </linearLocation></speedSection></speeds>
      <platforms><platform id="quay"><linearLocation id="quay_at">
        <associatedNetElement netElementRef="ne_approach" posBegin="200" posEnd="400"/>
      </linearLocation><ownsPlatformEdge ref="gone3"/></platform></platforms>""".replace(
        "posBegin", 'keepsOrientation="true" posBegin'
    ),
    signalsIL='<signalIL id="il_odd"><refersTo ref="sig_p2"/><hasCommand ref="gone1"/></signalIL>',
    assetsForInterlocking="""<tvdSections><tvdSection id="tvd"><hasCommand ref="gone2"/>
      <hasDemarcatingTraindetector ref="ac_yard"/></tvdSection></tvdSections>""",
)


def choose(page, node):
    """Clicks where a user would, whatever lies on top there."""
    settle(page)
    page.mouse.click(*middle(node.locator(".target")))


@pytest.mark.parametrize("kind", ["map", "strips", "rdf"])
def test_routes_stretches_and_assets_are_marked_at_their_places(open_page, kind):
    text = FAULTS
    if kind in ("map", "strips"):
        text = re.sub(r"(?s)<visualizations>.*</visualizations>", "", text)
    if kind == "strips":
        text = re.sub(r"(?s)<gmlLocations>.*?</gmlLocations>|<geometricCoordinate[^>]*>", "", text)
    source = railml_rdf.convert(text.encode()).text if kind == "rdf" else text
    page = open_page(railml_rdf.validate, source)
    assert page.evaluate("findings.filter(f => !f.places[0]?.at).map(f => f.message)") == []

    def at(id):
        return page.evaluate("id => plans[0].byKey.get(id).at", id)

    assert (at("rt_yard"), at("il_odd"), at("tvd")) == (at("sig_a"), at("sig_p2"), at("ac_yard"))
    # The approach is 600 m long, and the signal stands at 400 m.
    start, signal = place(page, "border")[0], place(page, "signalIS A")[0]
    assert place(page, "platform quay")[0] == pytest.approx(start + (signal - start) * 0.75, abs=1)
    page.locator("#findings .finding", has_text="colour").first.click()
    page.click("#zoom-fit")
    settle(page)
    expect(page.locator("#details h3")).to_have_text("speedSection slow")
    first = float(re.search(r"[\d.]+", page.locator(".chosen").get_attribute("transform"))[0])
    assert first == pytest.approx(start + (signal - start) / 4, abs=1)
    assert marks(page)[-3:-1] == [
        f"speedSection slow, has {severity} findings" for severity in ("error", "warning")
    ]
    assert page.locator("#extent").get_attribute("d").count("M") == 3


def test_a_barred_route_is_marked_where_a_train_stops(open_page):
    page = open_page(railml_rdf.validate, STATION)
    assert "route A to platform 2, has error findings" in marks(page)
    assert place(page, "route A to platform 2") == place(page, "switchIS W2")
    for name in "switchIS W2", "route A to platform 2":
        choose(page, symbol(page, name))
        expect(page.locator("#details h3")).to_have_text(name)
    expect(page.locator("#route")).to_have_class("route short")


def test_symbols_at_one_point_can_all_be_chosen(open_page):
    spot = '<spotLocation id="{0}{{n}}_at" netElementRef="ne_approach" pos="100"/>'
    text = added(
        TEXT,
        signalsIS=each(3, f'<signalIS id="s{{n}}">{spot.format("s")}</signalIS>'),
        balises=each(2, f'<balise id="b{{n}}">{spot.format("b")}</balise>'),
        borders=each(1, f'<border id="x{{n}}">{spot.format("x")}</border>'),
    )
    page = open_page(railml_rdf.validate, text)
    expect(page.locator("#plan-note")).not_to_contain_text("Zoom in")
    for name in "signalIS s0", "signalIS s1", "signalIS s2", "balise b0", "balise b1", "border x0":
        choose(page, symbol(page, name))
        expect(page.locator("#details h3")).to_have_text(name)
    page.locator("#details .hit", has_text="s1").click()
    expect(page.locator("#details h3")).to_have_text("signalIS s1")
    page.locator("#plan").focus()
    for _ in range(25):
        page.keyboard.press("+")
    settle(page)
    expect(page.locator("#plan .symbol")).to_have_count(6)
    expect(page.locator("#plan-note")).not_to_contain_text("more")


def test_a_table_has_all_values_or_says_how_many_more(open_page):
    owned = each(15, '<ownsSignal ref="s{n}" sequence="{n}"/>') + each(
        62, '<ownsTrack ref="t{n}"/>'
    )
    designators = each(13, '<designator register="_R" entry="{n}"/>')
    station = f"""<operationalPoint id="op"><name name="{"x" * 300}" description="Junction"/>
        {designators}<opEquipment>{owned}</opEquipment></operationalPoint>"""
    page = open_page(railml_rdf.validate, document(station + each(15, '<signalIS id="s{n}"/>')))
    page.fill("#search", "op")
    signals = value(page, "opEquipment / ownsSignal")
    expect(signals.get_by_role("button")).to_have_text([f"s{n}" for n in range(15)])
    expect(signals).to_contain_text("s14 (sequence: 14)")
    expect(value(page, "opEquipment / ownsTrack")).to_contain_text("t49, and 12 more")
    expect(value(page, "designator[10] / entry")).to_have_text("9")
    expect(value(page, "designator")).to_have_text("and 3 more")
    expect(value(page, "name")).to_have_text("x" * 200 + "…")
    expect(value(page, "name / description")).to_have_text("Junction")
    signals.get_by_role("button", name="s14").click()
    expect(page.locator("#details h3")).to_have_text("signalIS s14")


def test_a_table_that_is_too_long_says_so_at_its_end(open_page):
    equipment = "<opEquipment>" + each(50, '<ownsTrack ref="t{n}"/>') + "</opEquipment>"
    station = f'<operationalPoint id="op">{equipment * 7}</operationalPoint>'
    page = open_page(railml_rdf.validate, document(station))
    page.fill("#search", "op")
    expect(page.locator("#details td").last).to_have_text("and more, which the file has")


def test_past_the_limits_a_mark_still_gives_its_rule_and_line(open_page, monkeypatch):
    monkeypatch.setattr(data, "EXCERPTS_PER_RULE", 1)
    monkeypatch.setattr(data, "MESSAGES_PER_RULE", 2)
    monkeypatch.setattr(plan_data, "MOST_DESCRIBED", 2)
    monkeypatch.setattr(sheets, "MOST_ELEMENTS", 10)
    text = re.sub(r'(<bufferStop id="\w+") type="\w+"', r'\1 type="x"', TEXT)
    page = open_page(railml_rdf.validate, text)
    line = text[: text.index('<bufferStop id="bs_siding"')].count("\n") + 1
    choose(page, symbol(page, "bufferStop Timber"))
    expect(page.locator("#details .finding")).to_have_text(
        f'error bufferStop "bs_siding" [buffer-stop-type] <input>:{line}'
    )
    expect(page.locator("#details")).to_contain_text("Its properties are left out")
    expect(page.locator("#findings pre")).to_have_count(1)
    page.fill("#search", "sw_1")
    expect(page.locator("#hits")).to_contain_text(re.compile(r"The page leaves out \d+ elements"))


@pytest.mark.slow
def test_every_mark_of_the_east_coast_file_has_its_findings(visit, corpus, tmp_path):
    path = tmp_path / "report.html"
    found = railml_rdf.validate(corpus / CORPUS_FILES[0], path).findings
    page = visit(path)
    assert page.evaluate("findings.map(f => [f.rule, f.line, f.message])") == [
        [each.rule, each.line, each.message] for each in found
    ]
    relation = next(each for each in reversed(found) if each.element == "netRelation")
    page.fill("#search", relation.id)
    page.click("#clear")
    choose(page, symbol(page, f"netRelation {relation.id}"))
    expect(page.locator("#details")).to_contain_text(
        f"[{relation.rule}] {relation.file}:{relation.line}"
    )


def test_known_and_ignored_findings_have_no_mark(visit, tmp_path):
    baseline = tmp_path / "baseline.json"
    railml_rdf.validate(STATION, baseline, ignore=["buffer-stop-type", "route-unreachable"])
    options = {"baseline": baseline, "ignore": ["route-unreachable"]}
    page = visit(written(tmp_path, railml_rdf.validate, STATION, **options))
    assert marks(page) == ["bufferStop Rampe Süd, has error findings"]
    page.fill("#search", "eot_yard")
    expect(page.locator("#details")).to_contain_text("endOfTrack Yard limitNo findings.")
