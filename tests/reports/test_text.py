"""The text report: shared causes, what was not checked, and findings about a route's switch."""

import json

import pytest

import railml_rdf
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import ROOT, document
from tests.support.tracks import Thing, Track, asset, overlap, route

FAULTY = ROOT / "examples" / "station-v1.xml"


def lines_of(rule, source, *options):
    said = run("validate", "-", *options, input=source).stdout
    return [line for line in said.splitlines() if f"[{rule}]" in line]


def referring(*targets):
    return document("".join(f'\n<a id="a{n}" someRef="{to}"/>' for n, to in enumerate(targets)))


def test_one_missing_id_is_one_line():
    source = referring(*["gone"] * 88, "other", "gone")
    assert lines_of("unresolved-reference", source) == [
        '<stdin>:2: error [unresolved-reference] a "a0": someRef refers to "gone", but no element has '
        "that id (89 findings have this cause; also at line 3, line 4, line 5 and 85 more)",
        '<stdin>:90: error [unresolved-reference] a "a88": someRef refers to "other", but no element '
        "has that id",
    ]
    assert "failed: 90 errors" in run("validate", "-", input=source).stdout
    report = json.loads(run("validate", "-", "-f", "json", input=source).stdout)
    assert [finding["line"] for finding in report["findings"]] == list(range(2, 92))
    assert report["notes"] == ["the kind of target of 90 unresolved references"]


@pytest.mark.parametrize(
    ("rule", "each", "count"),
    [
        ("duplicate-id", '<a id="null"/>', 379),
        ("id-format", '<a id="0"/>', 380),
        ("reference-class", '<track infrastructureManagerRef="thing"/>', 380),
        ("operational-point-class", '<endOfTrack><belongsToOperationalPoint ref="thing"/></endOfTrack>', 380),
    ],
)  # fmt: skip
def test_one_id_that_is_repeated_malformed_or_of_the_wrong_kind_is_one_line(rule, each, count):
    (line,) = lines_of(rule, document('<signalIS id="thing"/>' + f"\n{each}" * 380))
    assert f"({count} findings have this cause; also at line " in line


def test_the_cap_keeps_the_causes_with_the_most_findings():
    *shown, rest = lines_of("unresolved-reference", referring(*range(25), "many", "many"))
    assert (len(shown), rest.split(";")[0]) == (20, "[unresolved-reference] and 6 more (27 in all)")
    assert shown[-1].endswith("(2 findings have this cause; also at line 28)")


def test_a_cause_in_several_files_in_rdf_and_beside_a_baseline(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.xml").write_bytes(referring("gone", "gone"))
    (tmp_path / "b.xml").write_bytes(document('<b id="b" someRef="gone"/>'))
    assert "also at line 3 and b.xml:1)" in run("validate", "a.xml", "b.xml", "--base", BASE).stdout
    apart = run("validate", "a.xml", "b.xml").stdout
    assert apart.count("[unresolved-reference]") == 2
    assert 'references: in "a0" of a.xml, "a1" of a.xml and "b" of b.xml\n' in apart
    railml_rdf.convert("a.xml", "a.ttl")
    assert '(2 findings have this cause; also at "a1")' in run("validate", "a.ttl").stdout
    railml_rdf.validate("a.xml", "known.json")
    (tmp_path / "a.xml").write_bytes(referring(*["gone"] * 4))
    said = run("validate", "a.xml", "--baseline", "known.json").stdout
    assert said.startswith("a.xml:4: ") and "(2 findings have this cause; also at line 5)" in said


def test_what_was_not_checked_has_lines_of_its_own_with_the_first_ids(tmp_path):
    elements = "".join(f'<netElement id="n{n}"/>' for n in (10, 3, 2, 1, 11))
    source = document(
        elements + '<bufferStop id="b"><a someRef="gone" otherRef="too"/></bufferStop>'
    )
    conclusion = [
        'not checked: the kind of target of 2 unresolved references: in "b"',
        "not checked: 1 buffer stop that could not be placed (buffer-stop-not-at-end, "
        'buffer-stop-blocks-track, buffer-stop-direction): "b"',
        'not checked: 5 net elements without a length (length-against-geometry): "n1", "n2", "n3" '
        "and 2 more",
    ]
    *notes, summary = run("validate", "-", input=source).stdout.splitlines()[-4:]
    assert notes == conclusion
    assert summary.startswith("failed: ") and summary.endswith("only for ids and references")
    as_json = run("validate", "-", "-o", tmp_path / "report.json", input=source)
    assert as_json.stderr.splitlines() == [*conclusion, summary]
    assert str(railml_rdf.validate(source)).splitlines() == [summary, *conclusion]
    rdf = railml_rdf.convert(source).text.encode()
    assert str(railml_rdf.validate(rdf)).splitlines()[1:] == conclusion
    ignoring = run("validate", "-", "--ignore", "length-against-geometry", input=source)
    assert ignoring.stdout.splitlines()[-3:-1] == conclusion[:2]


def interlocked(**things):
    track = Track.sound()
    track.things["switch"].children += '<name name="W 12" language="en"/>'
    track.things |= {
        "entry": Thing("signalIS", "west", 100, "normal"),
        "inner": Thing("signalIS", "west", 700, "normal"),
        "home": Thing("signalIS", "east", 300, "normal"),
        "points": asset("switchIL", refersTo="switch"),
        **things,
    }
    xml = track.xml()
    for child in b"facingSwitchInPosition", b"relatedSwitchAndPosition":
        xml = xml.replace(b"<" + child, b"\n\n<" + child)
    return xml


@pytest.mark.parametrize(
    ("rule", "things", "starts"),
    [
        ("route-unreachable", {"r": route("entry", "home", points="left")}, "<facing"),
        ("route-switch", {"r": route("entry", "inner", points="left")}, "<facing"),
        ("route-switch", {"r": route("entry", "home")}, "<routes>"),
        ("overlap-limit", {"r": route("entry", "inner", overlap="o"), "o": overlap("home", points="left")}, "<related"),
    ],
)  # fmt: skip
def test_a_finding_about_a_switch_has_its_position_s_line_and_its_name(rule, things, starts):
    source = interlocked(**things)
    (finding,) = (each for each in railml_rdf.validate(source).findings if each.rule == rule)
    assert source.decode().splitlines()[finding.line - 1].startswith(starts)
    assert finding.message.endswith('; on the plan, that switch is "W 12"')
    in_rdf = railml_rdf.validate(railml_rdf.convert(source).text.encode()).findings
    assert [(f.line, f.message) for f in in_rdf if f.rule == rule] == [(None, finding.message)]


def test_the_position_is_that_of_the_switch_at_fault():
    (finding,) = (f for f in railml_rdf.validate(FAULTY).findings if f.rule == "route-unreachable")
    lines = FAULTY.read_text(encoding="utf-8").splitlines()[finding.line - 1 :]
    assert "<facingSwitchInPosition" in lines[0] and 'ref="il_sw_2"' in "".join(lines[:2])
    assert (finding.element, finding.id) == ("route", "rt_platform2")
