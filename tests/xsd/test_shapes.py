"""Shapes from small schemas of our own, one for each construct, with lxml as the judge."""

import re
import subprocess
import sys

import pyshacl
import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import railml_rdf
from railml_rdf.xsd import compiler, patterns
from tests.support.commands import run
from tests.support.constructs import CONSTRUCTS, ON_CORE_ELEMENTS, attribute
from tests.support.engines import each_engine
from tests.support.inputs import document
from tests.support.schemas import (
    DECLARED,
    A,
    B,
    element,
    restricted,
    schema,
    write_schemas,
)


@pytest.mark.slow
@each_engine
@pytest.mark.parametrize("name", CONSTRUCTS)
def test_the_verdict_is_that_of_lxml(tmp_path, name, engine):
    parts, cases = CONSTRUCTS[name]
    paths = write_schemas(tmp_path, *parts)
    judge = etree.XMLSchema(file=str(paths[-1]))
    invalid = {
        case
        for case in cases
        if not judge.validate(etree.fromstring(document(case, attributes=DECLARED)))
    }
    assert set() < invalid < set(cases)
    # One case to a line, so that a finding's line names its case.
    source = document("\n".join(cases) + '<mark id="t"/><mark id="u"/>', attributes=DECLARED)
    report = railml_rdf.validate(source, xsd=paths, engine=engine, ignore=ON_CORE_ELEMENTS)
    assert {cases[finding.line - 1] for finding in report.findings} == invalid


@pytest.mark.parametrize(
    ("content", "is_valid"),
    [
        ('<thing a="1"><a/></thing>', True),
        ('<thing a="x"><a/></thing>', False),
        ('<thing a="1"/>', False),
    ],
)
def test_an_attribute_and_a_child_of_one_name(tmp_path, content, is_valid):
    thing = f'<sequence>{element("a")}</sequence><attribute name="a" type="xs:int"/>'
    report = railml_rdf.validate(document(content), xsd=write_schemas(tmp_path, thing))
    assert len(report.findings) == (not is_valid)


def test_findings_read_like_the_others_and_come_once(tmp_path):
    thing = f"""<sequence><element name="bufferStops" minOccurs="0"><complexType><sequence>
        <element name="bufferStop"><complexType><attribute name="id" use="required"/>
        <attribute name="type">{restricted("xs:string", "enumeration=headRamp")}</attribute>
        </complexType></element></sequence></complexType></element></sequence>
        <attribute name="colour" use="required">{restricted("xs:string", "enumeration=red")}</attribute>
        <attribute name="height" type="xs:decimal"/><attribute name="twin" type="xs:IDREF"/>"""
    paths = write_schemas(tmp_path, thing)
    body = """<thing color="red"/>
        <thing colour="Red" height="1,5"/>
        <thing colour="red"><bufferStops><bufferStop type="x"/></bufferStops></thing>
        <thing colour="red" twin="nobody"/>"""
    report = railml_rdf.validate(document(body), xsd=paths)
    assert [(f.line, f.rule, f.message.partition(": ")[2][:50]) for f in report.findings] == [
        (1, "xsd-unknown-name", "color is not known here in railML 3.2; did you mea"),
        (2, "xsd-value", 'colour is "Red"; did you mean "red"? Allowed: red'),
        (2, "xsd-value", 'height is "1,5", with a decimal comma; write "1.5"'),
        (3, "buffer-stop-type", 'type is "x". Allowed: brakingBufferStop, fixedBuff'),
        (3, "id-required", "id is missing"),
        (4, "xsd-reference", 'twin refers to "nobody", but no element has that i'),
    ]
    assert report.unchecked == 0
    result = run(
        "load", "-", "--xsd", paths[0], "--store", tmp_path / "s", input=document("<thing/>")
    )
    assert result.exit_code == 1


@pytest.mark.parametrize(
    ("simple_type", "value", "said"),
    [
        (restricted("xs:decimal"), "1,5", 'with a decimal comma; write "1.5"'),
        (restricted("xs:long"), "1,000,000", 'with a thousands separator; write "1000000"'),
        (restricted("xs:integer"), "1,5", "but must be a whole number"),
        (restricted("xs:decimal", "enumeration=2.5"), "1,5", "but must be 2.5"),
        (restricted("xs:string", "pattern=number"), "1,5", "but must be text, of the form number"),
    ],
)
def test_advice_on_separators_goes_by_the_type(tmp_path, simple_type, value, said):
    parts, (thing,) = attribute("girth", simple_type, value)
    (finding,) = railml_rdf.validate(document(thing), xsd=write_schemas(tmp_path, *parts)).findings
    assert finding.message.endswith(f'girth is "{value}", {said}')


@pytest.mark.slow
def test_the_printed_shapes_stand_alone(tmp_path):
    parts, _ = CONSTRUCTS["xsi:type"]
    paths = write_schemas(tmp_path, *parts)
    run("shapes", "--xsd", paths[1], "--xsd", paths[0], "-o", tmp_path / "s.ttl")
    shapes = rdflib.Graph().parse(tmp_path / "s.ttl")
    assert pyshacl.entrypoints.meta_validate(shapes, inference="none")[0]
    assert "railML.org" in (tmp_path / "s.ttl").read_text(encoding="utf-8")
    for value, status in ("v", 0), ("w", 1):
        source = document(f'<thing xsi:type="x:Big" own="{value}"/>', attributes=DECLARED)
        railml_rdf.convert(source, tmp_path / "d.ttl")
        command = [sys.executable, "-m", "pyshacl", "-s", "s.ttl", "d.ttl"]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == status


@pytest.mark.parametrize(
    ("thing", "gap"),
    [
        (
            '<sequence><element name="a" nillable="true" type="r:Empty"/></sequence>',
            "nillable element, in a",
        ),
        (
            '<sequence><element name="a" type="r:Empty"><unique name="u"><selector xpath="."/><field xpath="@k"/></unique></element></sequence>',
            "xs:unique",
        ),
        (
            f'<sequence maxOccurs="unbounded">{A}{B}</sequence>',
            "repeated group relate, in Thing (railml3.xsd)",
        ),
        ('<sequence><any namespace="##other"/></sequence>', "how many elements a wildcard takes"),
        (
            f'<attribute name="d">{restricted("xs:date", "minInclusive=2000-01-01")}</attribute>',
            "bounds of an xs:date",
        ),
    ],
)
def test_what_is_not_understood_is_reported(tmp_path, thing, gap):
    (path,) = write_schemas(tmp_path, thing)
    for _from_the_cache in range(2):
        result = run("shapes", "--xsd", path)
        assert gap in result.stderr
        assert gap in result.stdout


def test_addresses_are_resolved_on_disk_and_never_fetched(tmp_path, monkeypatch):
    monkeypatch.setattr("socket.socket", None)
    dublin_core = '<import namespace="http://purl.org/dc/terms/" schemaLocation="https://dc.invalid/dcterms.xsd"/>'
    thing = '<complexContent><extension xmlns:t="http://purl.org/dc/terms/" base="t:elementOrRefinementContainer"/></complexContent>'
    main, extension = write_schemas(tmp_path, thing, dublin_core, "")
    extension.write_text(
        extension.read_text().replace("railml3.xsd", "https://railml.invalid/3.2/other-name.xsd")
    )
    body = '<thing xmlns:d="http://purl.org/dc/elements/1.1/"><d:title xml:lang="en">T</d:title><d:titel>T</d:titel></thing>'
    (finding,) = railml_rdf.validate(document(body), xsd=[extension, main]).findings
    assert 'did you mean "title"?' in finding.message
    with pytest.raises(
        railml_rdf.InputError, match=r"extension.xsd:1: it needs https://railml.invalid"
    ):
        railml_rdf.validate(document(""), xsd=extension)


@pytest.mark.parametrize(
    ("types", "version", "message"),
    [
        ("", "3.3", "this is railML 3.3, but --xsd is the schema of railML 3.2"),
        ('\n<include schemaLocation="gone.xsd"/>', "3.2", "railml3.xsd:2: it needs gone.xsd"),
        ('<element name="e" type="r:Unknown"/>', "3.2", "the schema cannot be used"),
        ("<element>", "3.2", "not well-formed"),
    ],
)
def test_a_schema_that_does_not_fit(tmp_path, types, version, message):
    (path,) = write_schemas(tmp_path, "", types)
    result = run("validate", "-", "--xsd", path, input=document("", version))
    assert result.exit_code == 2
    assert message in result.stderr


def test_the_cache_follows_the_content_of_every_file(tmp_path, monkeypatch):
    (path,) = write_schemas(
        tmp_path, '<attribute name="a" type="r:T"/>', '<include schemaLocation="t.xsd"/>'
    )
    compilations = []
    compile_schemas = compiler.compile_schemas
    monkeypatch.setattr(
        compiler, "compile_schemas", lambda p: compilations.append(p) or compile_schemas(p)
    )
    for base, conforms, count in ("string", True, 1), ("string", True, 1), ("double", False, 2):
        (tmp_path / "t.xsd").write_text(
            schema(f'<simpleType name="T"><restriction base="xs:{base}"/></simpleType>')
        )
        assert railml_rdf.validate(document('<thing a="x"/>'), xsd=path).conforms == conforms
        assert len(compilations) == count


@given(st.integers(1, 10**6), st.integers(-20, 20))
def test_the_pattern_for_numbers_up_to_a_bound(bound, offset):
    for number in bound + offset, bound // 10, bound * 10:
        assert bool(re.fullmatch(patterns.up_to(str(bound)), str(number))) == (1 <= number <= bound)
