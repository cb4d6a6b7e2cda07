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
def visit(browser):
    """Opens a written page. The test fails if the page logs an error or asks for anything else."""
    opened, trouble = [], []

    def visit(path, address="", size=(1400, 1000), **options):
        viewport = dict(zip(("width", "height"), size, strict=True))
        page = browser.new_page(viewport=viewport, offline=True, **options)
        opened.append(page)
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda r: r.url.split("#")[0] == path.as_uri() or trouble.append(r.url))
        page.goto(path.as_uri() + address)
        expect(page.locator("#plan-note")).not_to_be_empty()
        return page

    yield visit
    for page in opened:
        page.close()
    assert not trouble


@pytest.fixture
def open_page(visit, tmp_path):
    """Opens the page that a function writes."""
    return lambda *arguments, **options: visit(written(tmp_path, *arguments, **options))


def written(folder, write, *sources, **options):
    path = folder / "report.html"
    write(*(s.encode() if isinstance(s, str) else s for s in sources), path, **options)
    return path


def settle(page):
    """Waits until the plan has been drawn."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def marks(page, within="#plan"):
    settle(page)
    marked = page.locator(f'{within} .symbol:has([href^="#mark"])')
    return sorted(marked.evaluate_all("all => all.map(s => s.ariaLabel)"))


def middle(node):
    box = node.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def value(page, name):
    """Returns the cell that holds a property of the chosen element."""
    return page.locator(f'#details tr:has(th:text-is("{name}")) td')


def symbol(page, name):
    return page.locator(f'#plan .symbol[aria-label^="{name}"]')


def place(page, name):
    settle(page)
    return [
        float(n) for n in re.findall(r"-?[\d.]+", symbol(page, name).get_attribute("transform"))
    ]


def shapes(page):
    return page.locator("#plan .symbol").evaluate_all("all => all.map(s => s.dataset.shape)")
