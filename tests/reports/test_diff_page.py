"""The HTML page of a diff, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

import railml_rdf
from tests.support import pages
from tests.support.inputs import ROOT, document, example
from tests.support.pages import marks, place, symbol, value

browser, visit, open_page = pages.browser, pages.visit, pages.open_page

OLD = example().read_text(encoding="utf-8")
ADDED = '<balise id="new"><spotLocation id="at" netElementRef="ne_platform2" pos="99"/></balise>'
NEW = re.sub(r'(?s)<balise id="ba_exit1_2".*?</balise>', ADDED, OLD).replace('"383"', '"283"')


def without(text, pattern):
    return re.sub(rf"(?s)<({pattern})\b[^>]*(?<!/)>.*?</\1>", "", text)


@pytest.mark.slow
@pytest.mark.parametrize("left_out", ["none", "visualizations", "visualizations|gmlLocations"])
def test_changes_are_marked_on_each_kind_of_plan(open_page, left_out):
    old, new = without(OLD, left_out), without(NEW, left_out)
    if "gml" in left_out:
        old, new = (re.sub("<geometricCoordinate[^>]*>", "", text) for text in (old, new))
    page = open_page(railml_rdf.diff, railml_rdf.convert(old.encode()).text, new)
    expect(page.locator("header")).to_contain_text(
        re.compile(r"Different.*1 added.*1 removed.*1 changed", re.S)
    )
    assert marks(page) == ["balise 101/2, moved", "balise 102/2, removed", "balise new, added"]
    stood, neighbour = place(page, "balise 102/2"), place(page, "balise 102/1")
    assert stood == pytest.approx(neighbour, abs=30)
    page.select_option("#plan-choice", index=1)
    expect(symbol(page, "balise 101/2, moved")).to_be_visible()
    assert marks(page) == ["balise 101/2, moved", "balise 102/2, removed"]


def test_a_change_leads_to_its_symbol_and_back(open_page):
    page = open_page(railml_rdf.diff, OLD, NEW)
    symbol(page, "balise 102/2").click()
    expect(page.locator("#details")).to_contain_text(re.compile("removed.*ba_exit1_2.*controlled"))
    page.select_option("#severity", "changed")
    expect(page.locator("#findings li")).to_have_count(1)
    page.locator("#findings button").click()
    expect(page.locator(".symbol.chosen")).to_have_attribute("aria-label", "balise 101/2, moved")
    expect(page.locator("#details")).to_contain_text(re.compile('moved 100 m.*"383" -> "283"'))


def test_a_removed_track_is_dashed(open_page):
    gone = r'(?s)<(netElement|linearElementProjection) id="(plan_)?ne_siding".*?</\1>'
    page = open_page(railml_rdf.diff, OLD, re.sub(gone, "", OLD))
    assert page.locator("#gone").get_attribute("d").count("M") == 1
    assert page.locator("#tracks").get_attribute("d").count("M") == 6


def test_text_stays_text(open_page):
    page = open_page(
        railml_rdf.diff, document('<a id="a"/>'), document('<a id="a" b="&lt;/script>&lt;i>"/>')
    )
    expect(page.locator("#findings")).to_contain_text("b added: </script><i>")


def test_no_changes(open_page):
    page = open_page(railml_rdf.diff, OLD, OLD)
    expect(page.locator("h1")).to_contain_text("The same")
    expect(page.locator("#matches")).to_have_text("No changes.")


def test_a_moved_stop_has_both_places_and_the_values_of_each_revision(open_page):
    page = open_page(railml_rdf.diff, *(ROOT / "examples" / f"station-v{n}.xml" for n in (1, 2)))
    expect(page.locator("header")).to_contain_text(re.compile(r"3 changed\s*1 of these moved"))
    page.select_option("#severity", "moved")
    assert marks(page) == ["bufferStop Platform 1, moved"]
    page.locator("#findings .finding").click()
    expect(value(page, "spotLocation / pos")).to_have_text("240")
    # The schematic still draws the stop at its old place, the end of a track of 300 m.
    now, was = (place(page, f"bufferStop Platform 1, {end}") for end in ("moved", "old place"))
    start = place(page, "switchIS W2")[0]
    assert (now[0] - start) / (was[0] - start) == pytest.approx(240 / 300, abs=0.01)
    assert page.locator("#moves").get_attribute("d")
    page.select_option("#plan-choice", index=1)
    assert place(page, "bufferStop Platform 1, moved") == was
    assert place(page, "bufferStop Platform 1, new place") == now
    page.reload()
    expect(page.locator("#details caption")).to_have_text("Old values")
    expect(value(page, "spotLocation / pos")).to_have_text("300")
    expect(symbol(page, "bufferStop Platform 1, moved")).to_have_class("symbol chosen")


def test_the_choice_carries_over_to_the_other_revision(open_page):
    page = open_page(railml_rdf.diff, OLD, re.sub(r'(?s)<route id="rt_yard".*?</route>', "", NEW))
    page.fill("#search", "sig_p2")
    expect(page.locator("#hits .hit")).to_have_count(2)  # The signal, and its signalIL.
    page.select_option("#plan-choice", index=1)
    expect(page.locator("#details")).to_contain_text("signalIS P2No changes.Old values")
    page.click("#clear")
    page.select_option("#route-choice", label="A to yard")
    page.select_option("#plan-choice", index=0)
    expect(page.locator("#details")).to_contain_text(re.compile("route A to yard.*Old values"))
    assert "route A to yard, removed" in marks(page)
    page.click("#zoom-fit")
    symbol(page, "balise new").click()
    page.select_option("#plan-choice", index=1)
    expect(page.locator("#details")).to_contain_text("This balise is not in Old: <input>.")
