"""Whole files mean the same after an upgrade, and `deprecated` foretells what it does."""

import shutil
import subprocess
import sys
from collections import Counter

import pytest

import railml_rdf
from tests.support import era_line
from tests.support.answers import answer
from tests.support.graphs import BASE
from tests.support.inputs import FIXTURES, MESSY, ROOT, example
from tests.support.real_schemas import schema_for
from tests.support.steps import Stepped, era, meaning, network

EXAMPLES = ["terminus-3.1.xml", "terminus-3.2.xml", "station-v1.xml", "station-v2.xml"]
REAL = [
    "norway-station-3.2.xml",
    "../corpus-2/norway-simplest-3.2.xml",
    "railway-drawer-3.2.railml",
    "rail-aid-3.1.railml",
    "rail-aid-edited-3.1.railml",
]
REAL_2 = [
    "norway-2.4.xml",
    *(f"../corpus-2/{name}.xml" for name in ("asker-2.2", "kr-2.5", "weert-2.4")),
]


def check(old, to="3.3"):
    new = Stepped(old, to)
    assert new.new_findings == set()
    before, after = meaning(new.old), meaning(new.xml)
    # A curve can have no state in railML 3.3.
    curves = {BASE + id for id in new.by_id if id and new.name(id).endswith("Curve")}
    lost = {row for row in before["states"] if row[0] in curves}
    assert len(lost) == len(new.left_out.get("elementState", ()))
    assert after == before | {"states": before["states"] - lost}
    if to == "3.3":
        assert answer("deprecated", new.xml) == []
    return new


@pytest.mark.parametrize(("name", "to"), [(EXAMPLES[0], "3.2"), *((n, "3.3") for n in EXAMPLES)])
def test_an_example_means_the_same(name, to):
    new = check(ROOT / "examples" / name, to)
    assert era(new.xml) == era(new.old)
    assert new.result.left_out == {}


def test_a_line_with_all_that_era_takes_means_the_same():
    new = Stepped(era_line.line())
    assert meaning(new.xml) == meaning(new.old)
    assert era(new.xml, era_line.SETTINGS) == era(new.old, era_line.SETTINGS)


@pytest.mark.parametrize("name", REAL)
def test_a_real_file_means_the_same(corpus, name):
    new = check(corpus / name)
    # RaIL-AiD states a pos for its platforms, but no length for their net elements.
    assert ("associatedNetElement/@posBegin" in new.left_out) == ("rail-aid" in name)
    differing = era(new.xml) ^ era(new.old)
    assert [each for each in differing if "/plf" not in each.split()[0]] == []


@pytest.mark.parametrize("name", REAL_2)
def test_railml_2_goes_through_3_2(corpus, name):
    through = check(railml_rdf.upgrade(corpus / name).text.encode())
    assert railml_rdf.upgrade(corpus / name, to="3.3").text == through.result.text


def test_the_lines_of_railml_2_are_those_of_the_old_file():
    old = ROOT / "examples" / "halt-2.4.xml"
    result, text = railml_rdf.upgrade(old, to="3.3"), old.read_text("utf-8").splitlines()
    assert (result.version, result.to, result.course) == ("2.4", "3.3", "track")
    (lines,) = (own for words, own in result.left_out.items() if "no coordinate" in words)
    assert [text[line - 1].split()[0] for line in lines] == ["<track", "<track"]


@pytest.mark.parametrize("old", [example("3.1"), FIXTURES / "core-3.1.xml"])
def test_two_steps_give_the_bytes_of_one(old):
    assert Stepped(Stepped(old, "3.2").xml).xml == Stepped(old).xml


@pytest.mark.parametrize("version", ["3.1", "3.2"])
def test_all_of_the_core_is_valid_afterwards(version):
    new = Stepped(FIXTURES / f"core-{version}.xml")
    assert new.new_findings == set()
    assert answer("deprecated", new.xml) == []


def test_ids_are_kept_in_their_order():
    new = Stepped(example())
    old = Stepped(example(), "3.2")
    assert [id for id in new.by_id if id in old.by_id] == list(old.by_id)


def test_another_process_gives_the_same_bytes():
    command = [sys.executable, "-m", "railml_rdf", "upgrade", MESSY, "--to", "3.3"]
    runs = [
        subprocess.run(command, env={"PYTHONHASHSEED": seed}, capture_output=True, check=True)
        for seed in "12"
    ]
    assert (runs[0].stdout, runs[0].stderr) == (runs[1].stdout, runs[1].stderr)


@pytest.mark.parametrize("name", REAL[:2])
def test_deprecated_counts_each_error_that_a_file_would_have_as_3_3(corpus, name):
    schema, _ = schema_for("3.3")
    text = (corpus / name).read_bytes().replace(b"schemas/3.2", b"schemas/3.3")
    text = text.replace(b'version="3.2"', b'version="3.3"')
    errors = Counter(f.rule for f in railml_rdf.validate(text, xsd=schema).findings)
    assert sum(row[3] for row in answer("deprecated", corpus / name)) == errors.total(), errors


def test_a_new_row_of_the_ontology_reaches_both_the_query_and_the_upgrade(tmp_path):
    for folder in "railml_rdf", "ontology", "shapes":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    with (tmp_path / "ontology" / "on-demand" / "versions.ttl").open("a") as table:
        table.write("""[] lift:removedIn "3.3" ; lift:onElement "track" ; lift:name "@type" ;
            lift:becomes "@sort" .""")

    def run(*arguments):
        old = network('<tracks><track id="t" type="mainTrack"/></tracks>').decode()
        command = [sys.executable, "-m", "railml_rdf", *arguments, "-"]
        return subprocess.check_output(command, cwd=tmp_path, input=old, text=True)

    assert "removed,track/@type,,1,use sort" in run("query", "deprecated", "-f", "csv")
    assert '<track id="t" sort="mainTrack"/>' in run("upgrade", "--to", "3.3")
