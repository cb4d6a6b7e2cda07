"""The search, the filters and the address of the HTML report, and the report on paper and phones."""

import re

import pytest
from playwright.sync_api import expect

import railml_rdf
from tests.support import pages
from tests.support.inputs import ROOT, example
from tests.support.pages import marks, middle, place, settle, symbol, value, written

browser, visit = pages.browser, pages.visit

STATION = ROOT / "examples" / "station-v1.xml"
# To the example's four errors, this adds a warning.
MIXED = STATION.read_text(encoding="utf-8").replace('elementNumber="1"', 'elementNumber="0"')
WARNED = "endOfTrack End of platform 1, has warning findings"
PHONE = {"size": (390, 664), "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return written(tmp_path_factory.mktemp("mixed"), railml_rdf.validate, MIXED)


def finding(page, text):
    return page.locator("#findings .finding", has_text=text)


def test_a_search_shows_the_element_on_the_plan_and_in_the_details(visit, report):
    page = visit(report)
    for typed, id, shown in [
        ("bs_platform2", "bs_platform2", "bufferStop Platform 2"),
        ("lindhaven", "op_lindhaven", "operationalPoint Lindhaven"),
        ("south ramp", "bs_ramp", "bufferStop Rampe Süd"),
        ("LHV", "op_lindhaven", "operationalPoint Lindhaven"),
        ("rampe sud", "bs_ramp", "bufferStop Rampe Süd"),
        ("il_sig_p2", "il_sig_p2", "signalIL il_sig_p2"),
        ("ne_siding", "ne_siding", "netElement ne_siding"),
        ("A to yard", "rt_yard", "route A to yard"),
    ]:
        page.fill("#search", typed)
        expect(page.locator("#plan .chosen")).to_have_attribute("aria-label", re.compile(shown))
        expect(page.locator("#plan .chosen")).to_be_in_viewport()
        expect(value(page, "id")).to_have_text(id)
    page.fill("#search", "box_lindhaven")
    expect(page.locator("#details")).to_contain_text("It has no place on the plan.")
    page.fill("#search", "box_lindhaven2")
    expect(page.locator("#hits")).to_have_text("No element has this id or name.")
    expect(page.locator("#details h3")).to_have_count(0)


def test_a_search_with_several_hits_lists_them(visit, report):
    page = visit(report)
    page.fill("#search", "netElement")
    expect(page.locator("#hits .hit")).to_have_count(5)
    expect(page.locator("#details h3")).to_have_count(0)
    page.keyboard.press("Enter")
    expect(page.locator("#details h3")).to_contain_text("netElement")
    page.get_by_role("button", name="and 3 more").click()
    expect(page.locator("#hits .hit")).to_have_count(8)
    expect(page.locator("#hits .hit").nth(5)).to_be_focused()


def test_the_keyboard_skips_to_the_details_and_follows_a_reference(visit, report):
    page = visit(report, "#id=eot_platform2")
    for name, target in ("Skip the list", "#plan"), ("Skip the plan", "#details"):
        page.get_by_role("button", name=name).press("Enter")
        expect(page.locator(target)).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#details h3")).to_have_text("operationalPoint Lindhaven")
    expect(page.locator("#details")).to_be_focused()
    assert page.url.endswith("#id=op_lindhaven")


def test_the_marks_follow_the_filters_and_one_button_clears_them(visit, report):
    page = visit(report)
    everything = marks(page)
    assert len(everything) == 5
    page.select_option("#severity", "warning")
    assert marks(page) == [WARNED]
    expect(page.locator("#filtered")).to_have_text('Filtering by "warning" hides 4 findings.')
    page.select_option("#rule", "buffer-stop-type")
    page.select_option("#element", "route")
    page.fill("#search", "allowed")
    assert marks(page) == []
    page.click("#clear")
    assert marks(page) == everything
    expect(page.locator("#matches")).to_have_text("Showing 5 of 5.")
    for control in "#search", "#severity", "#rule", "#element":
        expect(page.locator(control)).to_have_value("")


def test_the_address_holds_the_choice_and_the_filters(visit, report):
    page = visit(report)
    page.select_option("#severity", "error")
    page.fill("#search", "refers")
    finding(page, "eot_yard").click()
    page.select_option("#route-choice", label="A to yard")
    finding(page, "eot_yard").click()

    def leave_and_return():
        page.goto("about:blank")
        page.go_back()

    for interruption in page.reload, leave_and_return:
        interruption()
        expect(page.locator("#severity")).to_have_value("error")
        expect(page.locator("#search")).to_have_value("refers")
        expect(page.locator("#findings li")).to_have_count(2)
        expect(page.locator("#findings [aria-current]")).to_contain_text("eot_yard")
        expect(page.locator("#details h3")).to_have_text("endOfTrack Yard limit")
        expect(symbol(page, "endOfTrack Yard limit")).to_have_class("symbol chosen")
    page.go_back()
    expect(page.locator("#route-choice")).to_have_value("A to yard")
    expect(page.locator("#findings [aria-current]")).to_have_count(0)
    page.go_back()
    page.go_back()
    page.go_back()
    expect(page.locator("#search")).to_have_value("")
    expect(page.locator("#findings li")).to_have_count(4)


def test_an_address_still_fits_a_later_report(visit, report, tmp_path):
    page, addresses = visit(report), {}
    for id in "eot_yard", "bs_ramp":
        finding(page, id).click()
        addresses[id] = page.evaluate("location.hash")
    mended = MIXED.replace('"HeadRamp"', '"headRamp"').replace("<common", "\n<common")
    later = written(tmp_path, railml_rdf.validate, mended)
    page = visit(later, addresses["eot_yard"])
    expect(page.locator("#findings [aria-current]")).to_contain_text("eot_yard")
    expect(page.locator("#stale")).to_be_hidden()
    page.goto(later.as_uri() + addresses["bs_ramp"])
    expect(page.locator("#stale")).to_contain_text("what the address names: the finding.")
    expect(page.locator("#details")).to_contain_text("bufferStop Rampe SüdNo findings.")


def test_a_malformed_address_is_only_text(visit, report):
    page = visit(report, "#id=<img src=x>&severity=%E0%A4%A&plan=length&route=bs_ramp&rule=&&=")
    expect(page.locator("#stale")).to_contain_text('the id "<img src=x>", the route "bs_ramp"')
    expect(page.locator("#matches")).to_have_text("Showing 5 of 5.")
    assert page.locator("img").count() == 0
    page.goto(report.as_uri() + "#plan=__proto__&id=constructor&finding=0")
    expect(page.locator("#stale")).to_contain_text('the plan "__proto__", the id "constructor"')
    finding(page, "bs_ramp").click()
    expect(page.locator("#stale")).to_be_hidden()


def test_paper_has_every_finding_and_the_whole_plan_without_controls(visit, report):
    page = visit(report, size=(703, 1032))  # The text area of A4.
    on_screen = marks(page)
    for _ in range(4):
        page.click("#zoom-in")
    settle(page)
    zoomed = page.locator("#tracks").get_attribute("d")
    page.emulate_media(media="print")
    expect(page.locator("#paper .symbol[data-shape^=stop]")).to_have_count(4)
    assert marks(page, "#paper") == on_screen
    frame, tracks = (page.locator(f"#paper .{name}").bounding_box() for name in ("plan", "tracks"))
    assert frame["x"] < tracks["x"] < tracks["x"] + tracks["width"] < frame["width"] <= 703
    assert page.locator("#paper .tracks").get_attribute("d").count("M") == 7
    assert page.evaluate("scroller.scrollHeight - scroller.clientHeight") == 0
    expect(page.locator("#findings .finding:visible")).to_have_count(5)
    expect(page.locator("#legend")).to_be_visible()
    expect(page.locator(":is(input, select, button:not(.finding)):visible")).to_have_count(0)
    page.emulate_media(media="screen")
    settle(page)
    assert page.locator("#tracks").get_attribute("d") == zoomed


def test_printing_lists_more_than_the_screen_and_every_plan(visit, tmp_path):
    stops = "".join(f'<bufferStop id="b{n}" type="x"/>' for n in range(60))
    many = example().read_text("utf-8").replace("</bufferStops>", stops + "</bufferStops>")
    page = visit(written(tmp_path, railml_rdf.validate, [STATION, many.encode()]))
    page.evaluate("""addEventListener("beforeprint", () => {
        window.printed = ["#findings li", "#paper svg"].map(s => document.querySelectorAll(s).length)
    })""")
    page.pdf(format="A4")
    assert page.evaluate("printed") == [64, 2]
    expect(page.locator("#matches")).to_have_text("Showing 50 of 64.")


@pytest.mark.parametrize("device", [PHONE, {"size": (1366, 650)}], ids=["phone", "laptop"])
def test_a_small_screen_starts_with_a_finding_that_leads_to_the_plan(visit, report, device):
    page = visit(report, **device)
    first = page.locator("#findings .finding").first
    expect(first).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == device["size"][0]
    first.click()
    for part in "#plan .chosen", "#details h3":
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


def test_fingers(visit, report):
    page = visit(report, **PHONE)
    for control in page.locator(":is(button:not(.skip), select, input):visible").all():
        box = control.bounding_box()
        assert min(box["width"], box["height"]) >= 44
    page.locator("#plan").scroll_into_view_if_needed()
    x, y = middle(symbol(page, "border").locator(".target"))
    page.touchscreen.tap(x, y - 20)
    expect(page.locator("#details h3")).to_contain_text("border")

    def spread():
        return place(page, "operationalPoint")[0] - place(page, "endOfTrack Yard")[0]

    before, (x, y) = spread(), middle(page.locator("#plan"))
    touch = page.context.new_cdp_session(page)
    for event, apart in ("touchStart", 30), ("touchMove", 60), ("touchMove", 90), ("touchEnd", 0):
        points = [{"x": x + side * apart, "y": y, "id": side + 1} for side in (-1, 1) if apart]
        touch.send("Input.dispatchTouchEvent", {"type": event, "touchPoints": points})
    assert spread() == pytest.approx(3 * before, rel=0.05)
    expect(page.locator("#details h3")).to_contain_text("border")
