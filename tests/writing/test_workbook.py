"""Workbooks, read back with another library."""

import datetime
import io
import json
import zipfile

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

import railml_rdf
from railml_rdf import RailMLError
from railml_rdf.writing import workbook
from tests.support.commands import run
from tests.support.inputs import ROOT, document, example

FAULTY = ROOT / "examples" / "station-v1.xml"


def values(sheet):
    return [list(row) for row in sheet.iter_rows(values_only=True)]


def answered(query):
    written = io.BytesIO()
    railml_rdf.query(query, document(""), output=written, format="xlsx")
    return openpyxl.load_workbook(written).active


def cell_of(term):
    return answered(f"SELECT ?v {{ BIND ({term} AS ?v) }}")["A2"]


@pytest.mark.parametrize(
    ("command", "number"),
    [(["query", "assets"], "km"), (["nearest", "bufferStop", "balise"], "metres")],
)
def test_a_table_has_what_the_csv_has_under_a_frozen_header_with_filters(command, number, tmp_path):
    result = run(*command, example(), "-o", tmp_path / "table.xlsx")
    assert (result.exit_code, result.output) == (0, "")
    sheet = openpyxl.load_workbook(tmp_path / "table.xlsx").active
    head, *rows = values(sheet)
    as_text = [",".join("" if cell is None else str(cell) for cell in row) for row in [head, *rows]]
    assert as_text == run(*command, example()).stdout.splitlines()
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
    assert {type(row[head.index(number)]) for row in rows} <= {int, float, type(None)}


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("-4.50", -4.5),
        ("1e3", 1000),
        ('"7"^^xsd:unsignedShort', 7),
        ("true", True),
        ('"2026-12-13"^^xsd:date', datetime.datetime(2026, 12, 13)),
        ('"0001-01-01"^^xsd:date', "0001-01-01"),
        ('"2026-12-13+01:00"^^xsd:date', "2026-12-13+01:00"),
        ('"2026"^^xsd:gYear', "2026"),
        ('"007"', "007"),
        ("12345678901234567", "12345678901234567"),
        ('"INF"^^xsd:double', "INF"),
        ('"NaN"^^xsd:double', "NaN"),
        ('"1,5"^^xsd:decimal', "1,5"),
    ],
)
def test_numbers_are_numbers_unless_a_spreadsheet_would_change_them(term, value):
    found = cell_of(term).value
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    "text",
    [
        *("=1+1", "{=SUM(A1)}", "+49 30", "-x", "@a", "#N/A", "https://a.example/", " a\n\tb "),
        *(
            "<r><t>a</t></r>",
            "<r></r></is><f>1+1</f><is><r></r>",
            "_x0041_",
            "a\x01\uffffb",
            "Süd 🚂",
        ),
    ],
)
def test_a_text_stays_that_text(text):
    cell = cell_of(json.dumps(text, ensure_ascii=False))
    assert (cell.data_type, unescape(cell.value), cell.hyperlink) == ("s", text, None)


def test_answers_without_rows():
    assert values(answered("ASK {}")) == [["answer"], [True]]
    assert values(answered("SELECT ?a ?b { ?a <urn:none> ?b }")) == [["a", "b"]]
    with pytest.raises(RailMLError, match="gives triples, so use an RDF format"):
        answered("CONSTRUCT WHERE { ?s ?p ?o }")


def test_findings_and_what_was_not_checked(tmp_path):
    source = FAULTY.read_bytes().replace(b'"HeadRamp"', b'"=1+1"')
    report = railml_rdf.validate(source, tmp_path / "findings.xlsx")
    book = openpyxl.load_workbook(tmp_path / "findings.xlsx")
    head, *rows = values(book["findings"])
    assert rows == [[getattr(finding, name) for name in head] for finding in report.findings]
    assert (rows[1][1], rows[1][-1], book["findings"].freeze_panes) == (269, "=1+1", "A2")
    assert "f" not in {cell.data_type for row in book["findings"] for cell in row}
    _, (verdict,), (note,) = values(book["summary"])
    assert verdict.startswith("failed: 4 errors") and note.startswith("not checked: the kind")


def test_a_baseline_and_ignored_rules_leave_their_findings_out(tmp_path):
    railml_rdf.validate(FAULTY, tmp_path / "known.json", ignore="route-*")
    options = "--baseline", tmp_path / "known.json", "-o", tmp_path / "new.xlsx"
    assert run("validate", FAULTY, *options).exit_code == 1
    rows = values(openpyxl.load_workbook(tmp_path / "new.xlsx")["findings"])
    assert [row[3] for row in rows] == ["rule", "route-unreachable"]


def test_two_runs_give_the_same_bytes():
    first, second = (run("query", "assets", example(), "-f", "xlsx").stdout_bytes for _ in "12")
    assert first == second
    assert b"2000-01-01" in zipfile.ZipFile(io.BytesIO(first)).read("docProps/core.xml")


def test_what_does_not_fit_is_an_error_and_the_old_file_stays(tmp_path, monkeypatch):
    (out := tmp_path / "table.xlsx").write_text("old")
    long = run("query", f'SELECT ?v {{ BIND ("{"🚂" * 20000}" AS ?v) }}', example(), "-o", out)
    assert "a cell holds 32,767 characters" in long.stderr and "in the column v" in long.stderr
    monkeypatch.setattr(workbook, "MOST_ROWS", 4)
    for command in ["query", "buffer-stops", example()], ["validate", FAULTY]:
        result = run(*command, "-o", out)
        assert (result.exit_code, "a sheet holds 3 rows, and there" in result.stderr) == (2, True)
    assert (list(tmp_path.iterdir()), out.read_text()) == ([out], "old")
    monkeypatch.setattr(workbook, "MOST_ROWS", 5)
    assert run("query", "buffer-stops", example(), "-o", out).exit_code == 0


@pytest.mark.slow
def test_one_row_more_than_a_real_sheet_holds():
    digits = " ".join(f"VALUES ?{name} {{ {' '.join(map(str, range(32)))} }}" for name in "abcd")
    with pytest.raises(RailMLError, match="a sheet holds 1,048,575 rows"):
        answered(f"SELECT ?a {{ {digits} }}")


def test_a_workbook_is_not_written_as_text():
    with pytest.raises(RailMLError, match="a workbook is no text"):
        railml_rdf.validate(FAULTY, io.StringIO(), format="xlsx")
    with pytest.raises(RailMLError, match="a workbook is no text"):
        railml_rdf.nearest("balise", "balise", FAULTY, io.StringIO(), format="xlsx")


@pytest.mark.parametrize("command", [["convert"], ["diff", FAULTY], ["path", "sig_a", "bs_ramp"]])
def test_no_command_writes_text_under_a_workbook_s_name(command, tmp_path):
    result = run(*command, example(), "-o", tmp_path / "a.xlsx")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "only query, nearest and validate can write a workbook" in result.stderr
