import json
import re
import shutil
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import railml_rdf
from railml_rdf.cli import main, options
from railml_rdf.cli.options import commands_under, options_of
from railml_rdf.cli.terminal import Program
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import ROOT, example

ERA = (ROOT / "examples/terminus-era.toml").read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    """The commands run in a folder below the settings."""
    (tmp_path / "below").mkdir()
    monkeypatch.chdir(tmp_path / "below")
    Path("yard.xml").write_bytes(example().read_bytes().replace(b'"headRamp"', b'"HeadRamp"'))
    return tmp_path


def settle(text, name="../railml-rdf.toml"):
    Path(name).write_text(text, encoding="utf-8")


def base_used(*arguments):
    return re.search(r"<(\S*)bs_ramp>", run("convert", example(), "-f", "nt", *arguments).stdout)[1]


def test_the_nearest_file_counts_and_the_command_line_wins():
    settle('[tool.railml-rdf]\nbase = "urn:pyproject:"', "../pyproject.toml")
    settle("[project\n", "pyproject.toml")
    assert base_used() == "urn:pyproject:"
    settle('base = "urn:own:"')
    assert base_used() == "urn:own:"
    settle('tool.railml-rdf.base = "urn:near:"', "pyproject.toml")
    assert base_used() == "urn:near:"
    assert base_used("--base", BASE) == BASE
    assert base_used("--config", "../pyproject.toml") == "urn:pyproject:"
    assert base_used("--no-config").startswith("https://example.org/")
    assert "urn:near:" not in railml_rdf.convert(example()).text
    assert run("convert", example(), "--config", "absent.toml").exit_code == 2


def test_lists_are_replaced_and_paths_start_at_the_file(project):
    shutil.copy(ROOT / "examples/house-rules.ttl", project)
    settle('ignore = ["buffer-stop-type"]\nshapes = "house-rules.ttl"\nfail-on = "warning"')
    result = run("validate", "yard.xml")
    assert result.exit_code == 1 and "[asset-number]" in result.stdout
    assert "[buffer-stop-type]" not in result.stdout
    assert "railml-rdf.toml: ignore, shapes, fail-on" in result.stderr
    assert "[buffer-stop-type]" in run("validate", "yard.xml", "--ignore", "asset-number").stdout
    assert run("validate", "yard.xml", "--fail-on", "error").exit_code == 0


def test_no_default_breaks_a_command(project):
    shutil.copy(ROOT / "examples/house-rules.ttl", project)
    settle(
        f'base = "{BASE}"\nrailml = "3.2"\naxis-order = "declared"\ngraph = "urn:g"\ntimeout = 5\nshapes = ["house-rules.ttl"]\n{ERA}'
    )
    assert "<urn:g>" in run("load", example(), "--store", "s").stderr
    assert "<urn:g>" in run("convert", example(), "-f", "nquads").stdout
    for command in (
        ["query", "SELECT * { ?s a rail:BufferStop }", "--store", "s"],
        ["query", "SELECT * { ?s a rail:BufferStop }", example()],
        ["convert", example()],
        ["export", "geojson", example()],
        ["export", "era", example()],
    ):
        result = run(*command)
        assert result.exit_code == 0 and BASE in result.stdout, (command, result.stderr)
        assert "shapes" not in result.stderr.partition("\n")[0]
    assert run("shapes").exit_code == run("ontology").exit_code == 0
    settle('xsd = "absent.xsd"')
    assert run("shapes", "--railml", "3.1").exit_code == 0


def test_the_era_table_yields_to_the_command_line():
    settle(ERA + '\n[era.tracks.absent]\nid = "1"')
    assert "toml:16: era.tracks.absent.id: none of" in run("export", "era", example()).stderr
    assert (
        run("export", "era", example(), "--settings", ROOT / "examples/terminus-era.toml").exit_code
        == 0
    )
    settle(ERA)
    assert "/SWE" in run("export", "era", example(), "--country", "SWE").stdout


def test_a_new_command_needs_no_list():
    @click.command()
    @options.lifting
    @click.option("--depth", type=int)
    def other(base, depth, **_):
        click.echo(f"{base} {depth}")

    program = Program()
    program.add_command(other)
    settle('base = "urn:b:"\ndepth = 3')
    assert CliRunner().invoke(program, ["other"]).stdout == "urn:b: 3\n"
    assert all("config" in options_of(command) for command in commands_under(main))


def test_the_baseline_is_written_used_and_refreshed(project):
    settle('baseline = "known.json"')
    assert "--no-baseline" in run("validate", "yard.xml").stderr
    assert run("validate", "yard.xml", "--no-baseline", "-o", "../known.json").exit_code == 1
    assert run("validate", "yard.xml").exit_code == 0
    known = (project / "known.json").read_bytes()
    Path("other.json").write_bytes(known)
    for more in [], ["--baseline", "other.json"], ["--no-baseline", "-f", "sarif"]:
        result = run("validate", "yard.xml", "-o", "../known.json", *more)
        assert result.exit_code == 2 and "to refresh it" in result.stderr
    assert run("convert", "yard.xml", "-o", "../known.json").exit_code == 2
    assert run("convert", "yard.xml", "-o", "../railml-rdf.toml").exit_code == 2
    assert run("validate", "yard.xml", "--baseline", "other.json", "--no-baseline").exit_code == 2
    assert (project / "known.json").read_bytes() == known
    assert run("validate", example(), "--no-baseline", "-o", "../known.json").exit_code == 0
    assert json.loads((project / "known.json").read_bytes())["findings"] == []


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('basline = "k.json"', "basline is not a setting; did you mean baseline?"),
        ('fail_on = "info"', "did you mean fail-on?"),
        ('fail-on = "warnings"', "did you mean warning?"),
        ("railml = 3.2", 'railml must be some text in quotes; did you mean "3.2"?'),
        ('xsd = [\n"a",\ntrue]', "or a list of such texts"),
        ('base = ["urn:a:"]', "base must be some text"),
        ('timeout = "5"', "timeout must be a number"),
        ("timeout = 0", "not in the range"),
        ("base = ", "is not TOML"),
        ('country = "NOR"', "belongs in the table [era]"),
        ('era.contry = "NOR"', "era.contry is not a setting; did you mean country?"),
        ('era = {tracks = {t = {ballast = "yes"}}}', "must be true or false"),
        ("no-validate = true", "a choice for one run"),
        *((f'{key} = "hidden"', "credentials come from") for key in ("user", "password", "token")),
        *((f'{key}endpoint = "hidden"', "must not decide") for key in ("", "query-", "update-")),
        *(
            (f'{key} = "hidden"', "what is written")
            for key in ("output", "store", "write-settings")
        ),
    ],
)
@pytest.mark.parametrize(
    ("name", "head"), [("railml-rdf.toml", "#"), ("pyproject.toml", "[tool.railml-rdf]")]
)
def test_a_fault_names_file_and_line(name, head, line, said):
    settle(f'{head}\nignore = [\n  "base = 1",\n]\n{line}\nengine = "auto"\n', name)
    result = run("ontology")
    assert result.exit_code == 2 and result.stderr.startswith(f"error: {name}:5: ")
    assert said in result.stderr and "hidden" not in result.stderr
    assert run("ontology", "--help").exit_code == 0


@pytest.mark.parametrize("line", ['base = "no iri"', 'ignore = "no-rule"', 'shapes = "absent.ttl"'])
def test_a_later_error_says_where_the_option_was_set(line):
    settle(f"\n{line}", "railml-rdf.toml")
    assert "is set in railml-rdf.toml:2)" in run("validate", "yard.xml").stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_settings_in_any_unicode_encoding_are_read(encoding):
    text = '[tool.railml-rdf]\r\nbase = "urn:tromsø:"\r\n'
    Path("pyproject.toml").write_bytes(text.encode(encoding))
    assert base_used() == "urn:tromsø:"
    Path("era.toml").write_bytes(ERA.replace('"LHV"', '"Tromsø"').encode(encoding))
    assert '"Tromsø"' in run("export", "era", example(), "--settings", "era.toml").stdout


@pytest.mark.parametrize("name", ["railml-rdf.toml", "pyproject.toml", "era.toml"])
def test_settings_in_a_code_page_name_the_line_and_the_remedy(name):
    Path(name).write_bytes('[tool.railml-rdf]\r\nbase = "urn:tromsø:"'.encode("cp1252"))
    said = run("export", "era", example(), "--settings", "era.toml").stderr
    assert said.startswith(f"error: {name}:2: byte 0xF8 ") and "save it as UTF-8" in said
