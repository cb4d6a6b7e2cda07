"""The docs' examples are run, in the order of their page.

In a console block, each line shown must be in the output. A block that starts with "# Save as NAME"
becomes that file.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from docs import generate
from tests.support.docs import BLOCK, blocks
from tests.support.graphs import triples, turtle
from tests.support.inputs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def path_of(page):
    return page.relative_to(ROOT).as_posix()


page_cases = pytest.mark.parametrize("page", PAGES, ids=path_of)


@pytest.fixture
def shell(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return lambda *command: subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "PATH": path}, capture_output=True, text=True
    )


def run_session(block, shell):
    session = re.sub(r"^# .*\n", "", block.replace("\\\n", ""), flags=re.M)
    for step in re.split(r"^\$ ", session, flags=re.M)[1:]:
        command, *shown = step.splitlines()
        result = shell("bash", "-o", "pipefail", "-c", command)
        status = re.search(r"# exit (\d)$", command)
        assert result.returncode == (int(status[1]) if status else 0), (command, result.stderr)
        for line in shown:
            pattern = ".*".join(map(re.escape, line.split("…")))
            assert re.search(pattern, result.stdout + result.stderr), (command, line)


@page_cases
def test_examples_run(page, shell, tmp_path):
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if saved := re.match(r"# Save as (\S+)\n", block):
            (tmp_path / saved[1]).write_text(block, encoding="utf-8")
        elif language == "console":
            run_session(block, shell)
        elif language == "python":
            result = shell(sys.executable, "-c", block)
            assert result.returncode == 0, result.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@page_cases
def test_links_resolve(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), (file, anchor)


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [path for path in map(path_of, PAGES[1:]) if f"({path})" not in readme] == []


def test_the_tutorial_and_the_guides_stay_short():
    pages = (ROOT / "docs").glob("*.md")
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in pages) <= 16_000


def test_the_readme_shows_real_output():
    (xml,), (shown,) = blocks(PAGES[0], "xml"), blocks(PAGES[0], "turtle")
    assert turtle(shown) < triples(xml.encode(), railml="3.2")


@pytest.mark.parametrize("name", generate.PAGES)
def test_generated_pages_are_current(name):
    assert (generate.DOCS / name).read_text(encoding="utf-8") == generate.current(name), "make docs"
