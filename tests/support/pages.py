"""A real browser for the HTML pages, and ways to read their plan."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if not chromium:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_page(browser, tmp_path):
    """Opens the page that a function writes. The test fails if the page logs an error or asks for anything else."""
    page = browser.new_page(viewport={"width": 1400, "height": 1000}, offline=True)
    path = tmp_path / "report.html"
    trouble = []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def open_page(write, *sources, **options):
        write(*(s.encode() if isinstance(s, str) else s for s in sources), path, **options)
        page.goto(path.as_uri())
        expect(page.locator("#plan-note")).not_to_be_empty()
        return page

    yield open_page
    page.close()
    assert not trouble


def symbol(page, name):
    return page.locator(f'#plan .symbol[aria-label^="{name}"]')


def place(page, name):
    return [
        float(n) for n in re.findall(r"-?[\d.]+", symbol(page, name).get_attribute("transform"))
    ]


def shapes(page):
    return page.locator("#plan .symbol").evaluate_all("all => all.map(s => s.dataset.shape)")
