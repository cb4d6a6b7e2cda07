"""Programs written against a release keep working, and what it stored still opens whole."""

import json
import tarfile

import pyoxigraph
import pytest

import railml_rdf
from railml_rdf.rdf.namespaces import LIFT
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from railml_rdf.stores import RECORD
from tests.support import record
from tests.support.commands import run
from tests.support.graphs import parse
from tests.support.inputs import document

NOW = record.interface()
RELEASES = ["aeea4fd", "1f6fe6b", "8ff3abb"]
# The first release had neither baselines nor settings.
with_a_project = pytest.mark.parametrize("release", RELEASES[1:], indirect=True)


@pytest.fixture(params=RELEASES)
def release(request):
    return record.RELEASED / f"{request.param}.json"


@pytest.fixture
def promised(release):
    return json.loads(release.read_text(encoding="utf-8"))


@pytest.fixture
def stored(release, tmp_path):
    with tarfile.open(release.with_suffix(".tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_every_call_still_works(promised):
    for name, old in promised["functions"].items():
        # An argument that was required may have become optional.
        required = {parameter for parameter, _, default in old if default is None}
        new = [[p, kind, None if p in required else own] for p, kind, own in NOW["functions"][name]]
        positional = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
        assert new[: len(positional)] == positional, name
        assert [parameter for parameter in old if parameter not in new] == [], name
        assert all(default for *_, default in (p for p in new if p not in old)), name
    for kind in "classes", "bases":
        for name, members in promised[kind].items():
            assert set(members) <= set(NOW[kind][name]), name


def test_every_option_still_works(promised):
    for command, options in promised["commands"].items():
        for spelling, old in options.items():
            new = NOW["commands"][command][spelling]
            assert set(old["choices"]) <= set(new["choices"]), (command, spelling)
            assert {**new, "choices": None} == {**old, "choices": None}, (command, spelling)


def test_every_rule_keeps_its_iri_name_and_severity(promised):
    for version, rules in promised["rules"].items():
        assert {iri: NOW["rules"][version].get(iri) for iri in rules} == rules


def test_exit_statuses(stored):
    files = "terminus-3.2.xml", "messy-3.2.xml", "absent.xml"
    assert [run("validate", stored / file).exit_code for file in files] == [0, 1, 2]


def test_the_report_keeps_its_fields_and_findings(stored):
    old = read(stored / "findings.json")
    railml_rdf.validate((stored / "messy-3.2.xml").read_bytes(), stored / "new.json")
    new = read(stored / "new.json")
    assert new["conforms"] == old["conforms"]
    fields = [name for name in old["findings"][0] if name != "message"]

    def facts(finding):
        return tuple(
            tuple(map(facts, finding[name])) if name == "echoes" else finding[name]
            for name in fields
        )

    assert set(map(facts, old["findings"])) <= set(map(facts, new["findings"]))


def test_no_triple_is_lost_renamed_or_retyped(stored):
    inputs = list(stored.glob("*.xml"))
    assert len(inputs) == 4
    for file in inputs:
        now = parse(railml_rdf.convert(file, format="nt").text, "nt")
        gone = parse(file.with_suffix(".nt").read_bytes(), "nt") - now
        # That number is meant to rise.
        assert {triple.predicate.value for triple in gone} <= {LIFT + "derivedVersion"}


@pytest.mark.parametrize("extension", ["nt", "ttl", "nq", "trig", "jsonld", "rdf"])
def test_stored_rdf_opens_whole(stored, extension):
    file = stored / f"terminus-3.2.{extension}"
    loaded = railml_rdf.load(file, store=stored / "new")
    assert loaded.report.findings == ()
    railml_rdf.load(stored / "terminus-3.2.nt", store=stored / "whole", validate=False)
    assert data_in(stored / "new") == data_in(stored / "whole")
    assert len(data_in(stored / "new")) >= len(parse(file.with_suffix(".nt").read_bytes(), "nt"))


def data_in(folder):
    store = pyoxigraph.Store.read_only(str(folder))
    graphs = [g for g in store.named_graphs() if not g.value.startswith((ONTOLOGY_IRI, RECORD))]
    every = [pyoxigraph.DefaultGraph(), *graphs]
    return {quad for graph in every for quad in store.quads_for_pattern(None, None, None, graph)}


def test_a_stored_store_opens_whole_and_takes_more(stored):
    expected = pyoxigraph.Store()
    for file in stored.glob("*.nt"):
        graph = pyoxigraph.NamedNode(f"https://example.org/railml/{file.stem}/")
        expected.load(path=file, to_graph=graph)
    assert data_in(stored / "store") == set(expected)
    railml_rdf.load(document('<a id="more"/>'), store=stored / "store")
    assert data_in(stored / "store") > set(expected)


def as_released(name, answer):
    """`deprecated` used to miss all changes but these."""
    known = [
        "baliseGroupType",
        "belongsToBaliseGroup",
        "belongsToParent",
        "external",
        "gmlLocations",
        "isBaliseGroup",
        "keepsOrientation",
        "measureToNext",
        "pos",
        "posBegin",
        "posEnd",
        "relation",
        "transparent",
    ]
    columns, rows = answer
    return [columns, [row for row in rows if name != "deprecated" or row[1].strip('"') in known]]


def test_queries_answer_as_they_did(stored, promised):
    answers = read(stored / "answers.json")
    assert {name: columns for name, (columns, _) in answers.items()} == promised["columns"]
    for name, expected in answers.items():
        assert as_released(name, record.answer(name, store=stored / "store")) == expected, name
        assert as_released(name, record.answer(name, sorted(stored.glob("*.nt")))) == expected, name


def test_queries_answer_the_same_on_data_converted_today(stored):
    for name, expected in read(stored / "answers.json").items():
        found = record.answer(name, sorted(stored.glob("*.xml")))
        assert as_released(name, found) == expected, name


def test_a_stored_store_gives_its_assets_once_it_is_refreshed(stored):
    refused = run("query", "assets", "--store", stored / "store")
    assert (refused.exit_code, "or `update --store`" in refused.stderr) == (2, True)
    railml_rdf.update(store=stored / "store")
    expected = record.answer("assets", sorted(stored.glob("*.xml")))
    assert record.answer("assets", store=stored / "store") == expected
    assert record.answer("assets", sorted(stored.glob("*.nt"))) == expected


@with_a_project
@pytest.mark.parametrize("file", ["faulty.xml", "faulty.ttl"])
def test_a_file_passes_its_stored_baseline_under_its_stored_settings(stored, monkeypatch, file):
    monkeypatch.chdir(stored / "project")
    known = read(stored / "project" / "known.json")["findings"]
    assert len(known) >= len(record.FAULTS)
    assert any("realization" in finding["message"] for finding in known)
    assert run("validate", file, "--no-baseline").exit_code == 1
    result = run("validate", file, "-f", "json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["findings"]) == (0, [])
    assert (report["known"], report["fixed"]) == (len(known), 0)


@with_a_project
def test_a_stored_baseline_excuses_no_new_fault(stored, monkeypatch):
    monkeypatch.chdir(stored / "project")
    file = stored / "project" / "faulty.xml"
    file.write_bytes(file.read_bytes().replace(b'"sleeperCross"', b'"SleeperCross"'))
    result = run("validate", file.name, "-f", "json")
    assert result.exit_code == 1
    assert [finding["id"] for finding in json.loads(result.stdout)["findings"]] == ["bs_siding"]


@with_a_project
@pytest.mark.parametrize("options", [[], ["--settings", "starter.toml"]])
def test_stored_era_settings_give_the_export_that_they_gave(stored, monkeypatch, options):
    monkeypatch.chdir(stored / "project")
    result = run("export", "era", "../terminus-3.2.xml", "-f", "nt", *options)
    assert result.exit_code == 0
    then = parse((stored / "project" / "era.nt").read_bytes(), "nt")
    assert then and then <= parse(result.stdout, "nt")
