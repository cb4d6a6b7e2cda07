"""Takes docs/report.png, the report for the faulty example. Needs Chromium."""

import contextlib
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import railml_rdf

DOCS = Path(__file__).resolve().parent

with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
    report = Path(folder, "report.html")
    with contextlib.chdir(DOCS.parent):
        railml_rdf.validate("examples/station-v1.xml", report)
    browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1400, "height": 930})
    page.goto(report.as_uri())
    page.locator("#findings .finding", has_text="rt_platform2").click()
    page.click("#zoom-fit")
    page.wait_for_timeout(200)
    page.screenshot(path=DOCS / "report.png")
