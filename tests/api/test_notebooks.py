"""Answers and findings as DataFrames, and a report in Jupyter."""

import datetime
import shutil
import subprocess
import sys

import pandas
import pytest
from IPython.core.formatters import DisplayFormatter
from lxml import html

import railml_rdf
from tests.support.docs import blocks
from tests.support.inputs import ROOT, document, example

FAULTY = ROOT / "examples" / "station-v1.xml"


def column(*values):
    query = f"SELECT ?v {{ VALUES ?v {{ {' '.join(values)} }} }}"
    return railml_rdf.to_frame(railml_rdf.query(query, document("")))["v"]


def test_measures_sum_as_numbers():
    answer = railml_rdf.query("places", example())
    frame = railml_rdf.to_frame(answer)
    assert list(frame.columns) == [str(name) for name in answer.vars]
    assert frame["measure"].isna().any()
    assert frame["measure"].sum() == sum(float(row.measure or 0) for row in answer) > 10_000
    assert {type(value) for value in frame["element"]} == {str}


@pytest.mark.parametrize(
    ("values", "dtype", "first"),
    [
        (["1", "UNDEF"], "Int64", 1),
        (["0.5", "2", "1e3"], "float64", 0.5),
        (["true", "UNDEF"], "boolean", True),
        (['"007"', '"Süd"@de', "<urn:a>"], "string", "007"),
        (['"9999-12-31"^^xsd:date', '"2026-04-01T06:00:00"^^xsd:dateTime'], "datetime64[us]", datetime.datetime(9999, 12, 31)),
        (['"2026-04-01+02:00"^^xsd:date'], "datetime64[us]", datetime.datetime(2026, 4, 1)),
        (['"2026-04-01T06:00:00+02:00"^^xsd:dateTime', '"2026-04-01T06:00:00Z"^^xsd:dateTime'], "datetime64[us, UTC]", datetime.datetime(2026, 4, 1, 4, tzinfo=datetime.UTC)),
        (['"2026-04-01T06:00:00"^^xsd:dateTime', '"2026-04-01T06:00:00Z"^^xsd:dateTime'], "object", datetime.datetime(2026, 4, 1, 6)),
        (['"PT90S"^^xsd:duration', "UNDEF"], "timedelta64[us]", datetime.timedelta(seconds=90)),
        (['"06:30:00"^^xsd:time'], "object", datetime.time(6, 30)),
        (["123456789012345678901234567890"], "object", 123456789012345678901234567890),
    ],
)  # fmt: skip
def test_a_column_has_the_type_of_its_values(values, dtype, first, caplog):
    found = column(*values)
    assert (str(found.dtype), found[0], len(found)) == (dtype, first, len(values))
    assert found.isna().sum() == values.count("UNDEF")
    assert "text among" not in caplog.text


def test_text_among_numbers_is_kept_and_named(caplog):
    assert list(column("12.5", '"12,5"', '"x"^^xsd:decimal')) == [12.5, "12,5", "x"]
    assert 'the column v has text among its values, such as "12,5"' in caplog.text


def test_every_form_of_answer():
    def frame(query):
        return railml_rdf.to_frame(railml_rdf.query(query, example()))

    assert frame("SELECT ?a ?b { ?a rail:pos ?b FILTER (?b < 0) }").shape == (0, 2)
    assert frame("ASK { ?s a rail:Balise }").to_dict("list") == {"answer": [True]}
    assert frame("CONSTRUCT { <urn:s> <urn:p> 2 } {}").values.tolist() == [["urn:s", "urn:p", 2]]
    own = railml_rdf.to_graph(example()).query("SELECT ?pos { ?s rail:pos ?pos }")
    assert railml_rdf.to_frame(own)["pos"].max() == 600
    with pytest.raises(railml_rdf.RailMLError, match="not a str"):
        railml_rdf.to_frame("places")


def test_findings_are_rows():
    report = railml_rdf.validate(FAULTY)
    frame = railml_rdf.to_frame(report)
    assert pandas.api.types.is_integer_dtype(frame["line"])
    assert frame[["line", "rule", "message"]].values.tolist() == [
        [f.line, f.rule, f.message] for f in report.findings
    ]
    assert list(railml_rdf.to_frame(railml_rdf.validate(example())).columns) == list(frame.columns)


def test_all_else_works_without_pandas():
    script = (
        "import sys; sys.modules['pandas'] = None; from railml_rdf import *;"
        "report = validate(sys.argv[1]); report._repr_html_(); print('shown'); to_frame(report)"
    )
    result = subprocess.run([sys.executable, "-c", script, FAULTY], capture_output=True, text=True)
    assert result.stdout == "shown\n"
    assert "RailMLError: to_frame needs pandas" in result.stderr


def in_jupyter(report):
    shown, _ = DisplayFormatter().format(report)
    return html.fromstring(shown["text/html"])


def test_a_report_shows_itself_as_a_table():
    report = railml_rdf.validate(FAULTY)
    page = in_jupyter(report)
    rows = [[cell.text for cell in row] for row in page.iterfind(".//tbody/tr")]
    assert rows == [[f.file, str(f.line), f.severity, f.rule, f.message] for f in report.findings]
    assert [each.text for each in page.findall("p")] == str(report).splitlines()
    assert in_jupyter(railml_rdf.validate(example())).find("table") is None


def test_users_text_stays_text_and_a_long_table_says_that_it_is_cut():
    stops = "".join(f'<bufferStop id="b{n}" type="&lt;img src=x>"/>' for n in range(205))
    report = railml_rdf.validate(document(f"<bufferStops>{stops}</bufferStops>"))
    page = in_jupyter(report)
    assert (page.find(".//img"), len(page.findall(".//tbody/tr"))) == (None, 200)
    assert f"and {len(report.findings) - 200} more" in page.text_content()


def run_recipe(tmp_path, monkeypatch, survey=None):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    if survey:
        (tmp_path / "examples" / "buffer-stop-survey.csv").write_text(survey)
    monkeypatch.chdir(tmp_path)
    exec(blocks(ROOT / "docs" / "notebooks.md", "python")[-1], {})


def test_the_recipe_goes_from_a_spreadsheet_to_railml(tmp_path, monkeypatch, caplog):
    run_recipe(tmp_path, monkeypatch)
    assert not caplog.text
    changes = railml_rdf.diff(example(), "surveyed.xml").changes
    assert {(c.id, d.property, d.new) for c in changes for d in c.details} == {
        ("bs_platform1", "type", "fixedBufferStop"),
        ("bs_platform1_loc", "pos", "297.5"),
        ("bs_platform2", "type", "brakingBufferStop"),
        ("bs_siding_loc", "pos", "158"),
    }
    assert railml_rdf.validate("surveyed.xml").conforms


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("bs_none,,1", "no buffer stop"),
        ("bs_ramp,Ramp,", "buffer-stop-type"),
        ('bs_ramp,,"1,5"', "pos"),
    ],
)
def test_the_recipe_writes_nothing_from_a_faulty_row(tmp_path, monkeypatch, row, cause):
    with pytest.raises(SystemExit, match=cause):
        run_recipe(tmp_path, monkeypatch, f"id,type,pos\n{row}\n")
    assert not (tmp_path / "surveyed.xml").exists()
