"""The docs' examples are run, in the order of their page.

In a console block, each line shown must be in the output. A block that starts with "# Save as NAME"
becomes that file.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import railml_rdf
from docs import generate
from tests.support.commands import run
from tests.support.docs import BLOCK, blocks
from tests.support.graphs import triples, turtle
from tests.support.inputs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"


def path_of(page):
    return page.relative_to(ROOT).as_posix()


page_cases = pytest.mark.parametrize("page", PAGES, ids=path_of)


@pytest.fixture
def shell(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return lambda *command: subprocess.run(
        command, env={**os.environ, "PATH": path}, capture_output=True, text=True
    )


def run_line(command, shell):
    """Gives the exit status and the output. Only what needs a shell gets a process of its own."""
    program, *arguments = shlex.split(command, comments=True)
    if program == "railml-rdf" and not re.search(r"[|<>&;*$]", re.sub("'[^']*'", "", command)):
        result = run(*arguments)
        return result.exit_code, result.stdout + result.stderr
    result = shell("bash", "-o", "pipefail", "-c", command)
    return result.returncode, result.stdout + result.stderr


def run_session(block, shell):
    session = re.sub(r"^# .*\n", "", block.replace("\\\n", ""), flags=re.M)
    for step in re.split(r"^\$ ", session, flags=re.M)[1:]:
        command, *shown = step.splitlines()
        status, printed = run_line(command, shell)
        expected = re.search(r"# exit (\d)$", command)
        assert status == (int(expected[1]) if expected else 0), (command, printed)
        for line in shown:
            pattern = ".*".join(map(re.escape, line.split("…")))
            assert re.search(pattern, printed), (command, line)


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


@pytest.mark.parametrize(
    ("other", "known"), [("terminus-3.3.xml", 0), ("station-v1.xml", 4)], ids=["clean", "faulty"]
)
def test_the_tutorials_job_checks_each_delivery_alone(shell, tmp_path, other, known):
    (settings,), (job,) = blocks(TUTORIAL, "toml"), blocks(TUTORIAL, "yaml")
    script = [line for line in re.findall(r"^ +- (.*)", job, re.M) if not line.startswith("pip ")]
    (record,) = re.findall(r"^\$ .*--no-baseline -o .*\n", TUTORIAL.read_text("utf-8"), re.M)
    (tmp_path / "railml-rdf.toml").write_text(settings, encoding="utf-8")
    # All these examples are one station, and so have the same ids.
    (tmp_path / "exports").mkdir()
    shutil.copy(ROOT / "examples" / other, tmp_path / "exports" / "north.xml")
    south = Path(shutil.copy(ROOT / "examples/terminus-3.2.xml", tmp_path / "exports/south.xml"))
    run_session(record if known else record.replace("# exit 1", ""), shell)

    def run_job():
        result = shell("bash", "-e", "-c", "\n".join(script))
        report = ElementTree.parse(tmp_path / re.search(r"junit: (\S+)", job)[1])
        failed = [s.get("name") for s in report.iter("testsuite") for _ in s.iter("failure")]
        assert f"baseline: {known} known, 0 fixed" in result.stderr
        return result.returncode, failed

    assert run_job() == (0, [])
    # The baseline may know this very fault, but only in the other delivery.
    south.write_bytes(south.read_bytes().replace(b'"headRamp"', b'"HeadRamp"'))
    assert run_job() == (1, ["exports/south.xml"])


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_the_demo_goes_from_railml_to_a_graph_and_back(shell, tmp_path):
    # What the tutorial and an earlier run may have left must not matter.
    (tmp_path / "railml-rdf.toml").write_text('ignore = ["*"]', encoding="utf-8")
    (build := tmp_path / "build").mkdir()
    shutil.copy(ROOT / "examples" / "station-v2.xml", build / "mended.xml")
    installed = ["VENV=unused", "--old-file=unused/.product", f"BIN={Path(sys.executable).parent}"]
    result = shell("make", "-f", str(ROOT / "Makefile"), "demo", *installed)
    assert result.returncode == 0, result.stdout + result.stderr
    assert len(result.stdout.splitlines()) < 50

    steps = re.findall(r"^\d\. .*\n\$ railml-rdf (\w+).*\n((?:.+\n)+)", result.stdout, re.M)
    expected = [
        ("convert", "railML 3.2, 378 elements"),
        ("validate", "failed: 4 errors"),
        ("query", "A to platform 2"),
        ("update", "0 added, 0 removed, 4 changed"),
        ("export", "wrote 378 elements"),
        ("validate", "passed: 0 errors, 0 warnings"),
    ]
    for (command, printed), (name, text) in zip(steps, expected, strict=True):
        assert (command, text in printed) == (name, True), printed

    assert {path.name for path in tmp_path.iterdir()} == {"build", "examples", "railml-rdf.toml"}
    assert {path.name for path in build.iterdir()} == {"station.ttl", "mended.ttl", "mended.xml"}
    changes = railml_rdf.diff(ROOT / "examples" / "station-v1.xml", build / "mended.xml").changes
    assert [change.id for change in changes] == ["bg_exit1", "bs_ramp", "eot_yard", "rt_platform2"]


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
