"""A slip on the command line gets one message that fits the command, and leaves nothing behind."""

import json
import shutil
from pathlib import Path

import pytest

import railml_rdf
from tests.support.commands import run
from tests.support.inputs import example

ERA = "export era t.xml --country NOR --manager 0076 --valid-from 2026-01-01"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(example(), "t.xml")
    Path("folder").mkdir()
    Path("cut.xml").write_text("<railML")


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refusal(command):
    before = files()
    result = run(*command.split())
    assert (result.exit_code, result.stdout, files()) == (2, "", before)
    (message,) = (each for each in result.stderr.splitlines() if "settings from" not in each)
    return message.removeprefix("error: ")


@pytest.mark.parametrize(
    "command",
    [
        "convert cut.xml",
        "validate cut.xml",
        "query summary cut.xml",
        "diff t.xml cut.xml",
        "export geojson cut.xml",
        f"{ERA} cut.xml",
        "ontology",
        "shapes --railml 3.2",
    ],
)
def test_a_bad_output_is_refused_before_the_input_is_read(command):
    shutil.copy("t.xml", "t.railml")
    refused = refusal(f"{command} -o t.railml")
    assert refused.startswith("t.railml: the output would overwrite a railML file; give the output")
    for output in "no/out.odd", "folder", "t.xml/out":
        assert refusal(f"{command} -o {output}").startswith(f"{output}: cannot be written: ")


@pytest.mark.parametrize(
    "command",
    [
        "convert",
        "diff t.xml",
        "export geojson",
        "validate t.xml --baseline",
        "ontology --xsd",
        "convert t.xml --config",
        f"{ERA} --settings",
        "query summary",
    ],
)
def test_a_folder_suggests_a_store_only_where_there_is_that_option(command):
    hint = ", or give a store with --store" if command.startswith("query") else ""
    assert refusal(f"{command} folder") == f"folder: this is a folder; name a file{hint}"


@pytest.mark.parametrize("fault", ["-o no/out.ttl", "-o /dev/full", "--shapes cut.xml -o out.ttl"])
def test_a_failed_export_leaves_no_starter(fault):
    if "/dev/full" in fault and not Path("/dev/full").exists():
        pytest.skip("needs /dev/full")
    refusal(f"{ERA} --write-settings era.toml {fault}")


def test_a_starter_that_is_not_filled_in_is_named():
    run("export", "era", "t.xml", "--write-settings", "era.toml")
    message = refusal("export era t.xml --settings era.toml --country NOR")
    assert message.startswith("era.toml: [era] lacks manager, valid-from; ")


@pytest.mark.parametrize(
    ("name", "table"), [("railml-rdf.toml", "era"), ("pyproject.toml", "tool.railml-rdf.era")]
)
def test_an_unknown_id_in_the_projects_settings_has_its_line(name, table):
    Path(name).write_text(f"[{table}.tracks.nope]\n\nid = '1'\n# The end.\n")
    assert refusal(ERA).startswith(f"{name}:3: era.tracks.nope.id: none of")


@pytest.mark.parametrize("text", ['{\n"findings": [', '{\n"findi'])
def test_a_cut_baseline_is_called_so(text):
    Path("known.json").write_text(text)
    message = refusal("validate t.xml --baseline known.json")
    assert message.startswith("known.json:2: this is no JSON report, since it is cut short")


def test_a_cut_schema_has_its_line_once():
    message = refusal("ontology --xsd cut.xml")
    assert message.startswith("cut.xml:1: not well-formed XML") and "column" not in message


@pytest.mark.parametrize(("name", "warns"), [("a.shp", True), ("a.geojson.gz", False)])
def test_geojson_under_another_formats_name_gets_a_warning(name, warns):
    result = run("export", "geojson", "t.xml", "-o", name)
    assert (result.exit_code, "GeoJSON is written" in result.stderr) == (0, warns)


def test_a_mirrored_map_shows_in_the_summary():
    result = railml_rdf.export_geojson("t.xml")
    shapes = [feature["geometry"] for feature in json.loads(result.text)["features"]]
    lines = [[s["coordinates"]] if s["type"] == "Point" else s["coordinates"] for s in shapes]
    xs, ys = zip(*(point for line in lines for point in line), strict=True)
    assert result.bounds == (min(xs), min(ys), max(xs), max(ys))
    assert "longitude 10.2" in str(result) and "latitude 54.4" in str(result)
