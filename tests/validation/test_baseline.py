import gzip
import json
import tarfile
from collections import Counter
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railml_rdf
from railml_rdf.validation.gate.identity import key_of
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import FIXTURES, ROOT, example

NAME = '<name name="n"/>'  # It lacks its language.
GOOD_NAME = '<name name="n" language="en"/>'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def stop(children="", id="b7", type="HeadRamp"):
    return f'<bufferStop id="{id}" type="{type}">{children}</bufferStop>'.encode()


def check(source, output=None, **options):
    return railml_rdf.validate(source, output, railml="3.2", **options)


def against(old, new, **options):
    assert check(old, "known.json").findings
    return check(new, baseline="known.json", **options)


def outcome(report):
    return len(report.findings), report.known, report.fixed


def test_known_findings_pass_and_new_ones_fail():
    same = against(stop(NAME), stop(NAME))
    assert same.conforms and outcome(same) == (0, 2, 0)
    other = against(stop(NAME), stop(NAME, type="Other"))
    assert not other.conforms and outcome(other) == (1, 1, 1)
    assert "1 error, 0 warnings; baseline: 1 known, 1 fixed; railML" in str(other)
    assert outcome(against(stop(), stop(id="b8"))) == (1, 0, 1)
    assert outcome(check(stop())) == (1, None, None)


@pytest.mark.parametrize(
    "id", ["b7", "1", "name", "é/~1", "urn:uuid:0E8400AA-e29b-41d4-a716-446655440000"]
)
@pytest.mark.parametrize("base", [BASE, "urn:uuid:", "https://data.example/1/net#"])
def test_base_line_and_siblings_do_not_matter(id, base):
    spot = '<spotLocation id="s" netElementRef="{}" pos="{}"/><designator register="_r" x="1"/>'
    old = stop(NAME + spot.format("nowhere", "-500"), id)
    new = b"\n\n" + stop(spot.format("nowhere", "-500.00") + GOOD_NAME + NAME, id)
    report = against(old, new, base=base)
    assert outcome(report) == (0, len(check(old).findings), 0)


def test_another_dangling_reference_is_new():
    spot = '<spotLocation id="s" netElementRef="{}"/>'
    assert outcome(against(stop(spot.format("a07")), stop(spot.format("a7")))) == (1, 1, 1)


def key(value):
    return key_of(
        SimpleNamespace(rule="r", element="e", id="a", focus=BASE + "a", path=None, value=value)
    )


NUMBERS = st.from_regex(r"[+-]?([015]{1,3}\.?[015]{0,3}|\.[05]{1,2})(E-?[012])?", fullmatch=True)


@given(NUMBERS, NUMBERS)
def test_numbers_are_known_by_their_value(one, other):
    assert (key(one) == key(other)) == (Decimal(one) == Decimal(other))
    assert key(one) == key(f"{Decimal(one):.9f}")


def test_an_iri_loses_its_indexes_and_is_no_number():
    assert key(BASE + "b~2/name/1") == key(BASE + "b~3/name/2") != key(BASE + "c/name/1")
    assert key(BASE + "07") != key(BASE + "7")


def test_repeats_are_counted_and_the_new_one_is_shown():
    report = against(stop(f"\n\n{NAME}"), stop(f"\n{NAME}\n{NAME}"))
    assert outcome(report) == (1, 2, 0) and report.findings[0].line == 2
    assert outcome(against(stop(NAME * 3), stop(NAME))) == (0, 2, 2)


def test_what_was_not_checked_is_not_fixed():
    assert outcome(against(stop(NAME), stop(), ignore="buffer-stop-type")) == (0, 0, 1)
    own = railml_rdf.validate(example(), "own.json", shapes=ROOT / "examples/house-rules.ttl")
    assert own.findings
    assert outcome(railml_rdf.validate(example(), baseline="own.json")) == (0, 0, 0)


def test_a_rule_that_lacks_data_has_fixed_nothing():
    entry = dict.fromkeys(["element", "id", "path", "value"]) | {"focus": BASE + "x"}
    known = json.dumps({"findings": [entry | {"rule": "bare-track-end"}]}).encode()
    assert railml_rdf.validate(example(), baseline=known).fixed == 1
    unplaced = example().read_bytes().replace(b'netElementRef="ne_siding"', b'netElementRef="no"')
    assert railml_rdf.validate(unplaced, baseline=known).fixed == 0


def test_a_released_report_serves_for_xml_and_rdf(folder):
    with tarfile.open(ROOT / "tests/released/aeea4fd.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    old = json.loads((folder / "findings.json").read_bytes())["findings"]
    rules = Counter(finding["rule"] for finding in old)
    for file in "messy-3.2.xml", "messy-3.2.nt":
        report = railml_rdf.validate(file, baseline="findings.json", base=BASE)
        assert (report.known, report.fixed) == (len(old), 0)
        assert not {finding.rule for finding in report.findings} & rules.keys()


def test_every_format_has_the_counts(folder):
    for name in "out.json", "out.html", "out.txt":
        against(stop(NAME * 3), stop(NAME), output=name)
    data = json.loads((folder / "out.json").read_bytes())
    assert (data["conforms"], data["findings"], data["known"], data["fixed"]) == (True, [], 2, 2)
    assert "<b>2</b> known, <b>2</b> fixed" in (folder / "out.html").read_text(encoding="utf-8")
    assert "2 known, 2 fixed" in (folder / "out.txt").read_text(encoding="utf-8")


def test_fingerprints_are_stable_and_distinct(folder):
    def fingerprints(source, **options):
        check(source, "out.sarif", **options)
        results = json.loads((folder / "out.sarif").read_bytes())["runs"][0]["results"]
        return {result["partialFingerprints"]["finding/v1"] for result in results}

    old, new = fingerprints(stop(NAME)), fingerprints(b"\n" + stop(NAME * 2), base=BASE)
    assert len(new) == 3 and old < new
    check(stop(NAME), "known.json")
    assert fingerprints(stop(NAME * 2), baseline="known.json") == new - old


def test_load_is_gated_by_new_findings_alone(folder):
    check(stop(), "known.json.gz")
    arguments = "load", "-", "--railml", "3.2", "--store", "s", "--baseline", "known.json.gz"
    assert run(*arguments, input=stop(NAME)).exit_code == 1
    assert not (folder / "s").exists()
    result = run(*arguments, input=stop())
    assert (
        result.exit_code == 0 and "1 known, 0 fixed" in result.stderr and "loaded" in result.stderr
    )


def test_the_output_never_replaces_the_baseline(folder):
    check(stop(), "known.json")
    before = (folder / "known.json").read_bytes()
    with pytest.raises(railml_rdf.RailMLError, match="would overwrite the baseline"):
        check(stop(), folder / "known.json", baseline="known.json")
    assert (folder / "known.json").read_bytes() == before


def test_a_report_without_its_known_findings_gets_a_warning(caplog):
    against(stop(), stop(), output="part.json")
    assert not check(stop(), baseline="part.json").conforms
    assert "lacks 1 known finding" in caplog.text


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (None, "known.json: there is no such baseline"),
        (b"", "it is empty"),
        (b'{\n"findings": [\n<', "known.json:3: this is no JSON report"),
        (b"\xff\xff\xff", "it is not JSON"),
        (gzip.compress(b"[]", mtime=0), 'no list of "findings"'),
        (b'{"runs": []}', 'no list of "findings"'),
        (b'{"findings": [1]}', 'finding 1 has no text as its "rule"'),
        (b'{"findings": [{"rule": "r", "focus": "f", "element": []}]}', '"element"'),
    ],
)
def test_what_is_no_report_is_refused(folder, content, said):
    if content is not None:
        (folder / "known.json").write_bytes(content)
    result = run("validate", example(), "--baseline", "known.json")
    assert result.exit_code == 2 and said in result.stderr


def write(**files):
    for name, content in files.items():
        path = Path(name.replace("_", "/") + ".xml")
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)


GOOD = stop(type="headRamp")


def test_an_entry_excuses_a_fault_in_its_own_file():
    write(a=stop(), b=GOOD)
    check(["a.xml", "b.xml"], "known.json")
    write(a=GOOD, b=stop())
    assert outcome(check(["a.xml", "b.xml"], baseline="known.json")) == (1, 0, 1)
    # As pre-commit does, which gives only the files that have changed.
    assert outcome(check("b.xml", baseline="known.json")) == (1, 0, 0)
    assert outcome(check("a.xml", baseline="known.json")) == (0, 0, 1)


def test_a_file_is_found_by_its_path_or_else_by_its_name(folder):
    write(north_net=stop(), south_net=GOOD, other=stop(id="b8"))
    check(["north/net.xml", "south/net.xml", "other.xml"], "known.json")
    write(south_net=stop(), moved_other=stop(id="b8"))
    for file, expected in {
        folder / "north/net.xml": (0, 1, 0),
        "./south/net.xml": (1, 0, 0),
        "moved/other.xml": (0, 1, 0),
    }.items():
        report = check(file, baseline="known.json")
        assert (outcome(report), report.not_in_baseline) == (expected, ())


def test_a_file_that_the_baseline_does_not_name_takes_the_entries_of_those_not_given():
    write(week50=stop(NAME), week51=stop(), unrelated=stop(id="x", type="headRamp"))
    check("week50.xml", "known.json")
    report = check("week51.xml", baseline="known.json")
    assert outcome(report) == (0, 1, 1)
    assert "1 fixed (the baseline does not name week51.xml, so its entries for other" in str(report)
    assert outcome(check("unrelated.xml", baseline="known.json")) == (0, 0, 0)
    assert outcome(check(["week50.xml", "week51.xml"], baseline="known.json")) == (1, 2, 0)


@pytest.mark.parametrize(
    "ignore", [(), ["unresolved-reference", "net-element-length", "unknown-name"]]
)
@pytest.mark.parametrize(
    ("fault", "hiding"),
    [
        ((b'pos="250"', b'pos="100"'), (b'id="ramp_at" netElementRef="spur"', b'id="ramp_at" netElementRef="x"')),
        ((b'pos="250"', b'pos="900"'), (b'length="250"', b'length="long"')),
        ((b'navigability="None"', b'navigability="Both"'), (b'<elementB ref="main"/>', b'<elementB ref="x"/>')),
        ((b'<refersTo ref="ramp"/>', b'<refersTo ref="sig"/>'), (b'<signalIS id="sig">', b'<signalIS id="x">')),
    ],
)  # fmt: skip
def test_a_hidden_fault_is_not_fixed(fault, hiding, ignore):
    halt = (FIXTURES / "halt/halt.xml").read_bytes()
    (known,) = check(halt.replace(*fault), "known.json").findings
    hidden = check(halt.replace(*fault).replace(*hiding), baseline="known.json", ignore=ignore)
    assert (hidden.known, hidden.fixed) == (0, 0), known
    unrelated = halt.replace(b'id="west" type="fixedBufferStop"', b'id="west" type="odd"')
    assert outcome(check(unrelated, baseline="known.json", ignore=ignore)) == (1, 0, 1)


def test_a_fault_between_two_files_is_not_fixed_by_leaving_one_out():
    write(a=GOOD, b=GOOD)
    check(["a.xml", "b.xml"], "known.json", base=BASE)
    assert outcome(check("b.xml", baseline="known.json", base=BASE)) == (0, 0, 0)


def test_an_older_baseline_of_rdf_may_blame_the_other_of_two_that_must_differ():
    source = example().read_bytes().replace(b'groupID="102"', b'groupID="101"')
    rdf = railml_rdf.convert(source, base=BASE).text.encode()
    (finding,) = check(rdf, "known.json").findings
    (entry,) = json.loads(Path("known.json").read_bytes())["findings"]
    entry |= {"id": "bg_entry", "focus": finding.focus.replace(finding.id, "bg_entry")}
    assert outcome(check(rdf, baseline=json.dumps({"findings": [entry]}).encode())) == (0, 1, 0)
