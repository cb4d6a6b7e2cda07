"""What findings say, where they point, and how the gate is tuned."""

import json
import re

import pytest
import rdflib
from lxml import etree
from rdflib.namespace import SH

import railml_rdf
from railml_rdf.lifting.literals import separator_advice
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.reports import sarif
from railml_rdf.validation.engines import running as engines
from railml_rdf.validation.rules.shapes import shipped
from tests.support.commands import run
from tests.support.engines import each_engine_in_turn, needs_fast_engine
from tests.support.graphs import BASE, PREFIXES
from tests.support.inputs import document, example

TEXT = example().read_text(encoding="utf-8")


def changed(old, new, text=TEXT):
    """The example with one change, and the line of that change."""
    return text.replace(old, new, 1).encode(), text[: text.index(old)].count("\n") + 1


def stops(content, version="3.2"):
    return document(f"<bufferStops>{content}</bufferStops>", version)


@pytest.fixture
def yard(tmp_path, monkeypatch):
    """One error on line 2, and one warning on line 3."""
    monkeypatch.chdir(tmp_path)
    content = (
        '\n<bufferStop id="b7" type="HeadRamp"/>\n<bufferStop id="b8"><external/></bufferStop>'
    )
    (tmp_path / "yard.xml").write_bytes(stops(content))
    return "yard.xml"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('pos="300"', 'pos="1.299,5"', 'pos is "1.299,5", with a decimal comma; write "1299.5"'),
        (
            'pos="300"',
            'pos="1,250"',
            'with a comma; write "1.250" if it is a decimal comma, or "1250" if it is a thousands sep',
        ),
        ('groupID="102"', 'groupID="1,000"', 'groupID is "1,000", but must be a whole number'),
        ('pos="300"', 'pos="3e2"', "pos is 3e2, but a decimal number takes no exponent"),
        (
            'pos="300"',
            'pos="301"',
            'pos is 301, which is not on netElement "ne_platform1", whose length is 300',
        ),
        (
            ' type="headRamp"',
            ' typ="headRamp"',
            'typ is not known here in railML 3.2; did you mean "type"?',
        ),
        (' realisation="physicalEnd"', ' realization="physicalEnd"', 'did you mean "realisation"?'),
        (
            '<refersTo ref="bs_platform1"/>',
            '<referTo ref="bs_platform1"/>',
            "<referTo> is not known here",
        ),
        (
            '<refersTo ref="bs_platform1"/>',
            "<refersTo/>",
            'refersTo in endOfTrack "eot_platform1": ref is missing',
        ),
        (
            '<refersTo ref="bs_platform1"/>',
            '<refersTo ref="a/b"/>',
            '<refersTo> refers to "a/b", but no element',
        ),
        (
            '<refersTo ref="bs_platform1"/>',
            '<refersTo ref="ac_yard"/>',
            'refers to trainDetectionElement "ac_yard", but must refer to a <bufferStop>',
        ),
        (
            '<designator register="_Assets" entry="BS-0417"/>',
            '<elementState value="planned"/>',
            "<elementState> is not in railML 3.2, only in 3.3",
        ),
        (' type="headRamp"', ' name="x"', "name must be a child element, not an attribute"),
        (' type="headRamp"', ' type="x&#10;\x9by"', 'type is "x\\n\\u009by". Allowed: '),
        ('groupID="102"', 'groupID="101"', 'is already used by baliseGroup "bg_entry" on line '),
        ('groupID="102"', 'groupID="20000"', "groupID is 20000, but must be from 0 to 16383"),
        (
            'value="ETCS"',
            'value="etcs"',
            'did you mean "ETCS"? Allowed: ETCS, GNT, NTC, TBL1+, ZBS, or other:',
        ),
        (
            'language="de"',
            'language="de_DE"',
            'name in bufferStop "bs_ramp": language is "de_DE", but must be a language tag',
        ),
        (
            'to="2027-10-31"',
            'to="2025-10-31"',
            "it ends on 2025-10-31, before it starts on 2026-04-01",
        ),
        (
            'type="controlled"',
            'type="transparent"',
            "deprecated in railML 3.2 and gone in 3.3; use controlled",
        ),
    ],
)
def test_wording_and_line(old, new, message):
    source, line = changed(old, new)
    (finding,) = railml_rdf.validate(source).findings
    assert message in finding.message
    assert finding.line == line


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("-1,250", ["-1.250", "-1250"]),
        ("0,250", ["0.250"]),
        ("1234,567", ["1234.567"]),
        ("1,25", ["1.25"]),
        ("1 250,500", ["1250.500"]),
        ("1,250,000", ["1250000"]),
        ("1.250.000", ["1250000"]),
        ("1,250.5", ["1250.5"]),
        ("1'250.5", ["1250.5"]),
        ("1\u00a0250", ["1250"]),
        ("1.250", []),
        ("1,2,3", []),
    ],
)
def test_each_reading_of_a_number_with_separators_is_named(text, readings):
    assert re.findall('"(.*?)"', separator_advice(text) or "") == readings


def test_a_surplus_child_is_the_one_pointed_at():
    child = '<refersTo ref="bs_platform1"/>'
    source, line = changed(child, f"{child}\n{child}")
    (finding,) = railml_rdf.validate(source).findings
    assert finding.line == line + 1
    assert finding.message.endswith("<refersTo> may occur only once")


def test_lines_past_65535():
    source = b"\n" * 70_000 + stops('<bufferStop\nid="b"\ntype="x"/><bufferStop/>')
    assert [finding.line for finding in railml_rdf.validate(source).findings] == [70_001, 70_003]


def test_element_numbers_may_repeat_in_another_signal_box():
    source, _ = changed('elementNumber="2"', 'elementNumber="1"')
    assert not railml_rdf.validate(source)
    member = '<connectedTrackAsset ref="eot_platform2"/>'
    other = f'<signalBox id="other"><controlsTrackAsset>{member}</controlsTrackAsset></signalBox>'
    moved = source.decode().replace(member, "").replace("</signalBoxes>", other + "</signalBoxes>")
    assert railml_rdf.validate(moved.encode())


@needs_fast_engine
def test_a_long_cycle_is_one_finding_and_a_long_chain_none():
    def chain(last):
        links = "".join(f'<balise id="b{n}" belongsToParent="b{n + 1}"/>' for n in range(3000))
        return document(f'<balises>{links}<balise id="b3000" {last}/></balises>', "3.1")

    assert railml_rdf.validate(chain("")).findings == ()
    (finding,) = railml_rdf.validate(chain('belongsToParent="b10"')).findings
    assert (finding.rule, finding.id) == ("inheritance-cycle", "b10")


def test_nothing_else_outside_the_core_is_judged():
    body = '<signalIS id="s" isSwitchable="perhaps" odd="1"><elementState id="e"/></signalIS>'
    report = railml_rdf.validate(document(body))
    assert (report.findings, report.elements, report.unchecked) == ((), 3, 3)


def test_a_fragment_needs_no_parent():
    assert railml_rdf.validate(b'<bufferStop id="b"/>', railml="3.2").findings == ()


def test_a_newer_version_is_checked_as_the_newest():
    report = railml_rdf.validate(stops('<bufferStop id="b"><external/></bufferStop>', "3.4"))
    assert [finding.rule for finding in report.findings] == ["unknown-name"]
    assert "railML 3.4 (checked as 3.3)" in str(report)


@pytest.mark.parametrize("as_rdf", [False, True])
def test_files_with_one_base_see_each_other_and_keep_their_versions(as_rdf):
    end = '<endOfTrack id="e" realisation="physicalEnd"><refersTo ref="b"/></endOfTrack>'
    sources = [
        stops(
            '<bufferStop id="b"><external/></bufferStop><bufferStop id="c"><elementState value="closed"/></bufferStop>',
            "3.1",
        ),
        document(f"<endOfTracks>{end}</endOfTracks>", "3.3"),
    ]
    assert [f.rule for f in railml_rdf.validate(sources[1]).findings] == ["unresolved-reference"]
    if as_rdf:
        sources = railml_rdf.convert(sources, base=BASE).text.encode()
    findings = railml_rdf.validate(sources, base=BASE).findings
    assert [(finding.rule, finding.id) for finding in findings] == [("unknown-name", "c")]


def test_text(yard):
    result = run("validate", yard)
    assert result.exit_code == 1
    assert result.stdout.splitlines()[0] == (
        'yard.xml:2: error [buffer-stop-type] bufferStop "b7": type is "HeadRamp"; did you mean '
        '"headRamp"? Allowed: brakingBufferStop, fixedBufferStop, headRamp, sleeperCross'
    )
    assert result.stdout.splitlines()[-1].startswith(
        "failed: 1 error, 1 warning; railML 3.2, 5 elem"
    )


def test_text_is_capped_for_each_rule():
    lines = run("validate", "-", input=stops("\n<bufferStop/>" * 50)).stdout.splitlines()
    assert len(lines) == 23
    assert lines[20].startswith("[id-required] and 30 more (50 in all)")


def test_json(yard):
    data = json.loads(run("validate", yard, "-f", "json", "--base", BASE).stdout)
    assert (data["conforms"], data["files"]) == (False, [yard])
    assert data["findings"][0].pop("message").startswith('bufferStop "b7": type is')
    assert data["findings"][0] == {
        "rule": "buffer-stop-type",
        "severity": "error",
        "file": "yard.xml",
        "line": 2,
        "element": "bufferStop",
        "id": "b7",
        "focus": BASE + "b7",
        "path": RAIL + "type",
        "value": "HeadRamp",
        "echoes": [],
    }


def test_w3c_report(yard):
    run("validate", yard, "-o", "report.ttl")
    graph = rdflib.Graph().parse("report.ttl")
    assert [c.value for c in graph.objects(None, SH.conforms)] == [False]
    assert set(graph.objects(None, SH.resultSeverity)) == {SH.Violation, SH.Warning}
    result = graph.value(predicate=SH.value, object=rdflib.Literal("HeadRamp"))
    assert graph.value(result, SH.sourceConstraintComponent) == SH.InConstraintComponent
    assert graph.value(result, SH.focusNode).endswith("/b7")


def test_junit(yard):
    root = etree.fromstring(run("validate", yard, example(), "-f", "junit").stdout_bytes)
    assert [(s.get("tests"), s.get("failures")) for s in (root, *root)] == [
        ("3", "1"),
        ("2", "1"),
        ("1", "0"),
    ]
    assert root.find(".//failure").get("type") == "buffer-stop-type"


def test_sarif(yard):
    log = json.loads(run("validate", yard, "-f", "sarif").stdout)
    (only,) = log["runs"]
    assert log["version"] == "2.1.0"
    assert [result["level"] for result in only["results"]] == ["error", "warning"]
    for result in only["results"]:
        assert only["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"]
    assert only["results"][0]["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "yard.xml"},
        "region": {"startLine": 2, "startColumn": 1, "endLine": 2, "endColumn": 2},
    }
    for rule in only["tool"]["driver"]["rules"]:
        assert all(rule[key]["text"] for key in ("shortDescription", "fullDescription", "help"))


def test_sarif_describes_a_rule_by_all_its_shapes():
    report = railml_rdf.validate(example())
    sentences = {r.description for r in shipped("3.2").rules.values() if r.name == "route-sections"}
    assert len(sentences) > 1
    assert all(sentence in report._rules["route-sections"] for sentence in sentences)


def test_sarif_doubles_braces():
    result = run("validate", "-", "-f", "sarif", input=stops('<bufferStop id="b" type="{0}"/>'))
    (only,) = json.loads(result.stdout)["runs"][0]["results"]
    assert 'type is "{{0}}"' in only["message"]["text"]


def test_sarif_is_capped_with_errors_first(monkeypatch):
    assert sarif.MOST_RESULTS == 25_000
    monkeypatch.setattr(sarif, "MOST_RESULTS", 3)
    warnings = "".join(f'\n<bufferStop id="w{n}"><external/></bufferStop>' for n in range(3))
    source = stops(warnings + "\n<bufferStop/>" * 2)
    result = run("validate", "-", "-f", "sarif", input=source)
    (only,) = json.loads(result.stdout)["runs"]
    assert [each["level"] for each in only["results"]] == ["warning", "error", "error"]
    (notice,) = only["invocations"][0]["toolExecutionNotifications"]
    assert "the 3 most severe of 5 findings" in notice["message"]["text"]
    assert notice["message"]["text"] in result.stderr


def test_junit_names_stay_when_another_finding_is_fixed():
    faults = ['<name name="a"/>', '<name name="b"/>', '<name name="c" language="!" x="1" y="2"/>']

    def names(children, *options):
        source = stops(f'<bufferStop id="b">{"".join(children)}</bufferStop><bufferStop/>')
        report = run("validate", "-", "-f", "junit", *options, input=source).stdout_bytes
        return [case.get("name") for case in etree.fromstring(report).iter("testcase")]

    before = names(faults)
    assert len(set(before)) == len(before) == 6
    after = names(['\n<name name="a" language="en"/>', *faults[1:]], "--base", "urn:x:")
    assert set(before) - set(after) == {"name-language at b/name/1: language"}
    assert set(after) < set(before)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["--ignore", "buffer-stop-type"], 0),
        (["--ignore", "buffer-stop-type", "--fail-on", "warning"], 1),
        (["--ignore", "buffer-*", "--ignore", "deprecated-*", "--fail-on", "info"], 0),
        (["--ignore", "bufferstop-type"], 2),
    ],
)
def test_the_gate(yard, arguments, status):
    result = run("validate", yard, *arguments)
    assert result.exit_code == status
    assert ("did you mean buffer-stop-type?" in result.stderr) == (status == 2)


@pytest.mark.parametrize("format", RDF_FORMATS)
def test_rdf_input_gives_the_same_findings_without_lines(yard, format):
    rdf = railml_rdf.convert(yard, format=format).text.encode()
    expected = [(f.rule, f.message, f.id, None) for f in railml_rdf.validate(yard).findings]
    assert [
        (f.rule, f.message, f.id, f.line) for f in railml_rdf.validate(rdf).findings
    ] == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<urn:a> <urn:b> <urn:c> .", "holds no railML document"),
        ('<urn:a> <https://w3id.org/railml-rdf/lift#schemaVersion> "3.2" .', "holds no railML"),
        ("", "data.ttl:1: the file is empty"),
        ("\n<urn:a> <urn:b> .", "data.ttl:2: not valid Turtle"),
    ],
)
def test_other_rdf_is_never_a_pass(tmp_path, content, message):
    (tmp_path / "data.ttl").write_text(content)
    result = run("validate", example(), tmp_path / "data.ttl")
    assert result.exit_code == 2
    assert message in result.stderr


def test_entities_in_rdf_xml_are_refused(tmp_path):
    head, _, rest = railml_rdf.convert(example(), format="rdfxml").text.partition("\n")
    doctype = f'<!--{" " * 100_000}--><!DOCTYPE r [<!ENTITY e "x">]>'
    (tmp_path / "data.rdf").write_text(head + doctype + rest, encoding="utf-8")
    assert "never resolved" in run("validate", tmp_path / "data.rdf").stderr


def own(turtle):
    return f"{PREFIXES}@prefix my: <https://my.example/> .\n{turtle}".encode()


@each_engine_in_turn
def test_own_shapes(engine):
    shapes = own("""
        my:asset-number sh:targetClass rail:BufferStop ; sh:severity sh:Info ;
            sh:property [ sh:path rail:designator ; sh:minCount 1 ; sh:severity sh:Warning ] .
        my:no-crosses sh:target [ a sh:SPARQLTarget ; sh:select
            "SELECT ?this { ?this a <https://w3id.org/railml-rdf/vocab#SleeperCross> }" ] ;
            sh:class rail:HeadRamp ; sh:message "We build no sleeper crosses." .""")
    findings = railml_rdf.validate(example(), shapes=shapes, engine=engine).findings
    assert [(f.rule, f.severity, f.message.partition(": ")[2]) for f in findings] == [
        *[("asset-number", "warning", "<designator> is missing")] * 3,
        ("no-crosses", "error", "We build no sleeper crosses."),
    ]
    assert all(TEXT.splitlines()[f.line - 1].count(f'id="{f.id}"') for f in findings)
    assert railml_rdf.validate(example(), shapes=shapes, ignore="no-crosses")


@each_engine_in_turn
def test_sh_class_follows_subclasses_and_keeps_its_component(engine):
    data = railml_rdf.convert(example(), format="nt").text
    data += f"<{RAIL}HeadRamp> <{rdflib.RDFS.subClassOf}> <urn:ramp> .\n"
    shapes = own("my:s sh:targetClass rail:BufferStop ; sh:class <urn:ramp> .")
    findings = railml_rdf.validate(data.encode(), shapes=shapes, engine=engine).findings
    assert [f.id for f in findings] == ["bs_platform1", "bs_platform2", "bs_siding"]
    assert {f._fault.result.component for f in findings} == {"Class"}


@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        (
            "rail:BufferStop",
            "rail:bufferStop",
            0,
            "rail:bufferStop is no class; did you mean rail:BufferStop?",
        ),
        ("rail:designator", "rail:designater", 0, "did you mean rail:designator?"),
        ("rail:designator", "rail:name", 0, "use rdfs:label"),
        ("sh:minCount", "sh:mincount", 2, "did you mean sh:minCount?"),
        ("sh:property", "sh:Property", 2, "did you mean sh:property?"),
        ("sh:path rail:designator ;", "", 2, "a property shape of asset-number has no sh:path"),
        ("sh:minCount 1", 'sh:pattern "("', 2, 'own.ttl: sh:pattern "("'),
        (
            "rail:designator ; sh:minCount 1",
            "( rail:spotLocation rail:pos ) ; sh:maxInclusive 250",
            0,
            "spotLocation/pos is 300, but must be at most 250",
        ),
    ],
)
def test_slips_in_own_shapes_are_pointed_out(tmp_path, old, new, status, message):
    path = tmp_path / "own.ttl"
    path.write_text(example().with_name("house-rules.ttl").read_text().replace(old, new))
    result = run("validate", example(), "--shapes", path)
    assert result.exit_code == status
    assert message in result.output
    text = path.read_text()
    onto_itself = run("validate", example(), "--shapes", path, "-o", path)
    assert (message if status else "overwrite an input") in onto_itself.stderr
    assert (onto_itself.exit_code, path.read_text()) == (2, text)


def test_a_misspelt_container_is_one_finding():
    (finding,) = railml_rdf.validate(TEXT.replace("bufferStops>", "bufferstops>").encode()).findings
    assert finding.line == changed("<bufferStops>", "")[1]
    assert finding.message.endswith('did you mean "bufferStops"?')


@pytest.mark.slow
@needs_fast_engine
@pytest.mark.parametrize(
    "constraint",
    [
        'sh:property [ sh:path rail:id ; sh:pattern "^(?!bs_ramp)" ]',
        "sh:property [ sh:path ( rail:spotLocation rail:pos ) ; sh:not [ sh:minInclusive 199.99999999999999999999 ; sh:maxInclusive 200 ] ]",
    ],
)
def test_shapes_beyond_the_fast_engine_go_to_pyshacl(caplog, constraint):
    shapes = own(f"my:s a sh:NodeShape ; sh:targetClass rail:BufferStop ; {constraint} .")
    assert [f.id for f in railml_rdf.validate(example(), shapes=shapes).findings] == ["bs_ramp"]
    assert "pySHACL runs them" in caplog.text
    with pytest.raises(railml_rdf.RailMLError, match="use --engine pyshacl"):
        railml_rdf.validate(example(), shapes=shapes, engine="fast")


def test_without_the_fast_engine_pyshacl_is_used(monkeypatch, yard):
    monkeypatch.setattr(engines, "find_spec", lambda name: None)
    assert run("validate", yard).exit_code == 1
    assert "not installed" in run("validate", yard, "--engine", "fast").stderr
