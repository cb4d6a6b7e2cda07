"""Files that share a base and repeat many ids get a notice, and others do not."""

import re
import shutil
from pathlib import Path

import pytest

import railml_rdf
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import document, example

NOTICE = "so they look like separate networks or revisions"
IDS = len(re.findall(rb'\sid="', example().read_bytes()))


@pytest.fixture
def deliveries(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return [shutil.copy(example(), name) for name in ("north.xml", "south.xml")]


def written(name, ids, others=0):
    Path(name).write_bytes(document("".join(f'<a id="{n}"/>' for n in ids) + "<b/>" * others))
    return name


def numbered(count):
    return [f"n{n}" for n in range(count)]


@pytest.mark.parametrize("options", [(), ("-o", "findings.xml"), ("--ignore", "duplicate-id")])
def test_the_notice_stands_above_the_summary(deliveries, options):
    assert run("validate", *deliveries).exit_code == 0
    *_, notice, summary = run("validate", *deliveries, "--base", BASE, *options).output.splitlines()
    assert notice.startswith(f"note: north.xml and south.xml have {IDS} ids in common, {NOTICE}")
    assert re.match("passed|failed", summary)


def test_a_base_from_the_settings_and_a_baseline_do_not_hide_it(deliveries):
    Path("railml-rdf.toml").write_text(f'base = "{BASE}"', encoding="utf-8")
    run("validate", *deliveries, "-o", "known.json")
    result = run("validate", *deliveries, "--baseline", "known.json")
    assert (result.exit_code, NOTICE in result.output) == (0, True)


def test_rdf_that_was_converted_with_one_base_gets_it_too(deliveries):
    for name in "north", "south":
        railml_rdf.convert(f"{name}.xml", f"{name}.ttl", base=BASE)
    report = railml_rdf.validate(["north.ttl", "south.ttl"])
    assert f"north.ttl and south.ttl have {IDS} ids in common" in str(report)


def test_the_page_says_it(deliveries):
    railml_rdf.validate(deliveries, "report.html", base=BASE)
    assert NOTICE in Path("report.html").read_text(encoding="utf-8")


def test_a_refused_load_says_it(deliveries):
    with pytest.raises(railml_rdf.ValidationError, match=NOTICE):
        railml_rdf.load(deliveries, store="store", base=BASE)


def test_many_files_get_one_notice(deliveries):
    files = [*deliveries, written("y.xml", numbered(12)), written("z.xml", numbered(12))]
    said = str(railml_rdf.validate(files, base=BASE))
    assert said.count(NOTICE) == 1
    assert "ids in common (many are also repeated in 2 other files)" in said


@pytest.mark.usefixtures("deliveries")
@pytest.mark.parametrize(
    ("first", "second", "others", "is_said"),
    [
        (numbered(10), numbered(10), 0, True),
        (numbered(9), numbered(50), 0, False),
        (numbered(10), numbered(10), 2000, False),
        (numbered(30) * 2, ["other"], 0, False),
        (["n0"], ["n0"] * 30, 0, False),
    ],
    ids=["ten", "nine", "a small share", "within one file", "one id many times"],
)
def test_only_many_ids_in_two_files_count(first, second, others, is_said):
    files = written("a.xml", first, others), written("b.xml", second, others)
    assert (NOTICE in str(railml_rdf.validate(files, base=BASE))) == is_said
    assert NOTICE not in str(railml_rdf.validate(files))
