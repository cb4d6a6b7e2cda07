"""The page that `ontology` writes, in a real browser without JavaScript."""

import os
import re
import subprocess

import pytest
from lxml import html
from playwright.sync_api import expect
from rdflib import RDFS

from railml_rdf.rdf.namespaces import prefixed
from railml_rdf.rdf.terms import NOTICE
from tests.support import pages
from tests.support.commands import COMMAND, run
from tests.support.reasoning import ONTOLOGY
from tests.support.schemas import write_schemas

browser = pages.browser


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("vocabulary") / "vocabulary.html"
    result = run("ontology", "-o", path)
    assert (result.exit_code, result.stderr) == (0, "")
    return path


@pytest.fixture(scope="module")
def tree(path):
    return html.parse(path).getroot()


@pytest.fixture(scope="module")
def page(browser, path):
    """The page on a phone. The tests fail if it logs an error or asks for anything else."""
    phone = {"width": 360, "height": 700}
    page = browser.new_page(viewport=phone, offline=True, java_script_enabled=False)
    trouble = []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert not trouble


def rows(tree, anchor):
    found = tree.get_element_by_id(anchor).iter("tr")
    return [tuple(cell.text_content() for cell in row) for row in found]


def test_each_term_has_one_anchor_and_its_definition(tree):
    ids = tree.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in tree.xpath("//@href")} <= set(ids)
    texts = {entry.get("id"): entry.text_content() for entry in tree.iter("article")}
    terms = {prefixed(t).removeprefix("rail:"): t for t in ONTOLOGY.subjects(RDFS.isDefinedBy)}
    assert texts.keys() == terms.keys() >= {"SignalIS", "signalIS", "lift:offset", "gml:pos", "pos"}
    for anchor, term in terms.items():
        assert str(ONTOLOGY.value(term, RDFS.comment, default="")) in texts[anchor]
    assert "class · railML 3.2, 3.3" in texts["TrackIL"]
    assert "deprecated in 3.2" in texts["isBaliseGroup"]


def test_values_and_cardinalities_are_given_for_each_version(tree):
    assert {
        ("belongsToBaliseGroup", "0..1", "a <baliseGroup>", "3.2"),
        ("belongsToBaliseGroup", "1", "a <baliseGroup>", "3.3"),
        ("type", "0..1", "fixed, transparent", "3.1"),
        ("<spotLocation>", "0..*", "", "3.1, 3.2, 3.3"),
    } <= set(rows(tree, "Balise"))
    assert ("Balise", "0..1", "controlled, fixed", "3.3") in rows(tree, "type")
    assert ("switchIL", "a <switchIS>", "3.1, 3.2, 3.3") in rows(tree, "refersTo")


def test_the_terms_that_steer_the_toolkit_stand_apart(tree):
    anchors = "routeEntry", "lift:offset", "lift:wording", "lift:liftedAs"
    sections = [tree.get_element_by_id(anchor).getparent().get("id") for anchor in anchors]
    assert sections == ["page:properties", "page:additions", "page:toolkit", "page:toolkit"]


@pytest.mark.parametrize("name", ["rail:BufferStop", "rail:bufferStop", "lift:offset"])
def test_a_terms_address_lands_on_it(page, path, name):
    page.goto(f"{path.as_uri()}#{name.removeprefix('rail:')}")
    expect(page.locator(":target h3")).to_have_text(name)
    expect(page.locator(":target h3")).to_be_in_viewport()


def test_the_diagram_leads_to_the_core_classes(page):
    diagram = page.locator("figure svg")
    assert re.search(r"HeadRamp.*belongsToBaliseGroup \[1\]", diagram.text_content(), re.S)
    assert all(note.endswith("]") for note in diagram.locator(".note").all_text_contents())
    for name in "BufferStop", "Balise", "EndOfTrack":
        diagram.locator(f'a[href="#{name}"]').click()
        expect(page.locator(":target h3")).to_have_text(f"rail:{name}")


def test_it_fits_a_phone(page):
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_it_prints_without_the_links_that_only_a_screen_needs(page):
    expect(page.locator(".back")).to_be_visible()
    page.emulate_media(media="print")
    expect(page.locator(".back")).to_be_hidden()
    expect(page.locator("#Balise table")).to_be_visible()
    page.emulate_media(media="screen")


def test_another_process_writes_the_same_bytes(path):
    environment = {**os.environ, "PYTHONHASHSEED": "7"}
    written = subprocess.check_output([*COMMAND, "ontology", "-f", "html"], env=environment)
    assert written == path.read_bytes()


def test_text_from_a_schema_stays_text(tmp_path):
    said = "<annotation><documentation>&lt;script&gt;x&lt;/script&gt;</documentation></annotation>"
    schemas = write_schemas(
        tmp_path,
        "",
        extension=f'<attribute name="größe">{said}</attribute><element name="heater"><complexType><attribute ref="x:größe"/></complexType></element>',
    )
    tree = html.fromstring(run("ontology", "--xsd", schemas[1], "-f", "html").stdout)
    assert "<script>x</script>" in tree.get_element_by_id("urn:x#größe").text_content()
    assert tree.xpath("//script") == []
    assert NOTICE in tree.find(".//header").text_content()


def test_no_other_rdf_is_written_as_a_page():
    assert run("shapes", "--railml", "3.2", "-f", "html").exit_code == 2
