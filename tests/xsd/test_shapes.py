"""Shapes from small schemas of our own, one for each construct, with lxml as the judge."""

import itertools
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
from railml_rdf.rdf.namespaces import RAIL, SH
from railml_rdf.validation.rules.shapes import shipped
from railml_rdf.xsd import compiler, patterns
from tests.support.commands import run
from tests.support.engines import each_engine
from tests.support.inputs import document
from tests.support.schemas import (
    DECLARED,
    LINK,
    A,
    B,
    C,
    element,
    restricted,
    schema,
    things,
    write_schemas,
)


def attribute(name, simple_type, values):
    declared = f'<attribute name="{name}">{simple_type}</attribute>'
    return (declared,), [f'<thing {name}="{value}"/>' for value in values.split("|")]


def counted(model, types="", names="abc", form="<{}/>", most=2):
    """Every mix of children, in the order of their names."""
    mixes = itertools.product(range(most + 1), repeat=len(names))
    inner = (
        "".join(form.format(name) * n for name, n in zip(names, mix, strict=True)) for mix in mixes
    )
    return (model, types), [f"<thing>{children}</thing>" for children in inner]


NAMED = '<complexType name="{}"><attribute name="{}" use="required"/></complexType>'
CONSTRUCTS = {
    "required attribute": (
        ('<attribute name="a" use="required"/><attribute name="b"/>',),
        [
            "<thing/>",
            '<thing a=""/>',
            '<thing a="" b=""/>',
            '<thing a="" c=""/>',
            '<thing a="">text</thing>',
        ],
    ),
    "fixed value": (
        ('<attribute name="a" type="xs:string" fixed="x"/>',),
        ['<thing a="x"/>', '<thing a="y"/>'],
    ),
    "typed decimal": attribute(
        "height",
        restricted("xs:decimal", "minExclusive=0", "maxInclusive=9.5", "fractionDigits=2"),
        "0|0.01|9.50|9.51|1.234|1.2300|1e0|1,5| 2 ",
    ),
    "narrower than lifted": attribute("height", restricted("xs:byte"), "127|128|-128|1.0|x"),
    "wider than lifted": attribute(
        "count", restricted("xs:double", "maxExclusive=10"), "1|1.5|1e0|10|x"
    ),
    "number kept as text": attribute(
        "size", restricted("xs:integer", "minInclusive=2", "maxInclusive=10"), "1|2| 010 |11|2.0|"
    ),
    "digits": attribute(
        "size", restricted("xs:decimal", "totalDigits=3"), "123|1234|1.23|1.234|0012.30"
    ),
    "typed boolean": attribute("isLinked", restricted("xs:boolean"), "true|0|yes"),
    "boolean as text": attribute("flag", restricted("xs:boolean"), "true|0|True"),
    "date": attribute(
        "day", restricted("xs:date"), "2024-02-29|2023-02-29|1900-02-29|2000-02-29Z|24-01-01"
    ),
    "one of two lifted types": attribute(
        "from", restricted("xs:time"), "10:00:00|2024-01-01T10:00:00|25:00:00"
    ),
    "duration": attribute("wait", restricted("xs:duration"), "P1D|PT1.5S|P1YT2M|P|PT|P1S"),
    "enumeration": attribute(
        "kind", restricted("xs:string", "enumeration=a", "enumeration=b c"), "a|b c| a|A|"
    ),
    "enumeration of tokens": attribute(
        "kind", restricted("xs:token", "enumeration=a.", "enumeration=b c"), "a.| b  c |ab"
    ),
    "enumeration of numbers": attribute(
        "positionOnA", restricted("xs:integer", "enumeration=0", "enumeration=1"), "0|+01|2"
    ),
    "enumeration of numbers as text": attribute(
        "side", restricted("xs:integer", "enumeration=1"), "+01|2|x"
    ),
    "other union": attribute(
        "kind",
        f"<simpleType><union>{restricted('xs:string', 'enumeration=a')}{restricted('xs:string', 'pattern=other:' + chr(92) + 'w{2,}')}</union></simpleType>",
        "a|b|other:é+|other:a|other:a_b|xother:ab",
    ),
    "patterns": attribute(
        "code",
        restricted("xs:string", r"pattern=[a-z-[aeiou]]\d$", r"pattern=\p{Lu}.|^"),
        "b1$|a1$|b1|Éx|éx|^",
    ),
    "length": attribute(
        "code", restricted("xs:string", "minLength=2", "maxLength=3"), "a|ab|abc|abcd"
    ),
    "names": attribute("code", restricted("xs:NCName"), "é1|1a|a:b| a "),
    "list": attribute(
        "codes",
        '<simpleType><restriction><simpleType><list itemType="xs:unsignedByte"/></simpleType><maxLength value="2"/></restriction></simpleType>',
        "|0| 1  255 |256|1 2 3|a",
    ),
    "sequence": counted(
        f"<sequence>{A}<sequence>{element('b', 0, 1)}{element('c', 2, 'unbounded')}</sequence></sequence>"
    ),
    "all": counted(f"<all>{A}{element('b', 0)}{C}</all>"),
    "choice": counted(f"<choice>{A}{element('b', 2, 2)}{element('c', 1, 2)}</choice>"),
    "optional group": counted(f'<sequence>{A}<sequence minOccurs="0">{B}{C}</sequence></sequence>'),
    "groups in a choice": counted(
        f'<choice minOccurs="0"><sequence>{A}{element("b", 0)}</sequence>{C}</choice>'
    ),
    "a name in two branches": counted(
        f"<choice><sequence>{A}{C}</sequence><sequence>{B}{element('c', 0, 2)}</sequence></choice>"
    ),
    "repeated choice": counted(
        f'<sequence><choice maxOccurs="unbounded">{A}{B}</choice>{element("c", 0)}</sequence>'
    ),
    "named group": counted(
        '<group ref="r:G" minOccurs="0"/>', f'<group name="G"><sequence>{A}{B}</sequence></group>'
    ),
    "equal references": counted(
        f"<sequence>{element('a', 1, 1, 'r:Link')}{element('b', 2, 2, 'r:Link')}</sequence>",
        LINK,
        "ab",
        '<{} ref="t"/>',
        3,
    ),
    "references": (
        (f"<sequence>{element('a', 2, 2, 'r:Link')}</sequence>", LINK),
        things(
            '<a ref="t"/><a ref="u"/>',
            '<a ref="t"/><a ref="t"/><a ref="u"/>',
            '<a ref="t" note=""/><a ref="t" note=""/>',
            '<a ref="t"/><a/>',
            '<a ref="t"/><a ref="u" odd=""/>',
        ),
    ),
    "a reference that needs more": (
        (
            f"<sequence>{element('a', 0, 2, 'r:Link')}</sequence>",
            LINK.replace('"note"', '"note" use="required"'),
        ),
        things('<a ref="t"/>', '<a ref="t" note=""/>', '<a ref="t" note=""/><a ref="u"/>'),
    ),
    "a child is no reference": (
        (f"<sequence>{A}</sequence>",),
        [*things("<a/>", '<a ref="t"/>', "<a>text</a>"), '<thing a="x"/>'],
    ),
    "text": (
        (
            f"<sequence>{element('a', 1, 2, 'xs:positiveInteger')}{element('value', 0, 1, 'xs:string')}</sequence>",
        ),
        things(
            "<a> 5 </a>",
            "<a>0</a>",
            "<a/>",
            "<a>1</a><a>1</a><a>2</a>",
            '<a odd="">1</a>',
            "<a>1</a><value/>",
            "<a>1</a><value>x</value><value>x</value>",
            "<a><b/></a>",
        ),
    ),
    "text with attributes": (
        (
            f"<sequence>{element('a', 1, 1, 'r:T')}</sequence>",
            '<complexType name="T"><simpleContent><extension base="xs:date"><attribute name="unit" use="required"/></extension></simpleContent></complexType>',
        ),
        things(
            '<a unit="">2024-01-01</a>', "<a>2024-01-01</a>", '<a unit="">x</a>', '<a unit=""/>'
        ),
    ),
    "type extension": (
        (
            f'<complexContent><extension base="r:Base"><sequence>{B}</sequence></extension></complexContent>',
            f'<complexType name="Base"><sequence>{A}</sequence><attribute name="k" use="required"/></complexType>',
        ),
        [
            '<thing k=""><a/><b/></thing>',
            '<thing k=""><b/></thing>',
            '<thing k=""><a/></thing>',
            "<thing><a/><b/></thing>",
        ],
    ),
    "a type that depends on the parent": (
        (
            f"<sequence>{element('a', 0, 1, 'r:InA')}{element('b', 0, 1, 'r:InB')}{element('c', 0, 1, 'r:InC')}</sequence>",
            "".join(
                f'<complexType name="In{p}"><sequence>{element("stop", 0, 1, t)}</sequence></complexType>'
                for p, t in (("A", "r:P"), ("B", "r:Q"), ("C", "r:Link"))
            )
            + NAMED.format("P", "p")
            + NAMED.format("Q", "q")
            + LINK,
        ),
        things(
            *(
                f"<{p}><stop {a}/></{p}>"
                for p in "abc"
                for a in ('p=""', 'q=""', 'ref="t"', 'ref="t" p=""', "")
            )
        ),
    ),
    "substitution group": counted(
        '<sequence><element ref="r:head" maxOccurs="unbounded"/></sequence>',
        '<element name="head" type="r:Empty" abstract="true"/><element name="a" substitutionGroup="r:head"/><element name="b" substitutionGroup="r:head"/>',
        most=1,
    ),
    "strict wildcards": (
        (
            '<sequence><any namespace="##other" minOccurs="0" maxOccurs="unbounded"/></sequence><anyAttribute namespace="##other"/>',
            "",
            f'<attribute name="n">{restricted("xs:int", "minInclusive=1")}</attribute><element name="e"><complexType><attribute name="k" form="qualified" use="required"/></complexType></element>',
        ),
        [
            '<thing x:n="1"/>',
            '<thing x:n="0"/>',
            '<thing x:m="1"/>',
            '<thing y:n="1"/>',
            *things('<x:e x:k=""/>', "<x:e/>", "<x:f/>", "<e/>"),
        ],
    ),
    "lax wildcards": (
        (
            '<sequence><any namespace="urn:y" processContents="skip" minOccurs="0" maxOccurs="unbounded"/></sequence><anyAttribute namespace="urn:x" processContents="lax"/>',
            "",
            '<attribute name="n" type="xs:int"/>',
        ),
        [
            '<thing x:n="1" x:m=""/>',
            '<thing x:n="a"/>',
            '<thing m=""/>',
            *things("<y:f><y:g/></y:f>", "<f/>"),
        ],
    ),
    "xsi:type": (
        (
            f"<sequence>{element('a', 0)}</sequence>",
            "",
            f'<complexType name="Big"><complexContent><extension base="r:Thing"><sequence><element name="part" minOccurs="0"><complexType><attribute name="id" form="qualified" use="required" type="xs:NCName"/></complexType></element></sequence><attribute name="own" use="required">{restricted("xs:string", "enumeration=v")}</attribute></extension></complexContent></complexType>',
        ),
        [
            f"<thing {a}>{c}</thing>"
            for a in (
                'xsi:type="x:Big" own="v"',
                'xsi:type="x:Big" own="w"',
                'xsi:type="x:Big"',
                'own="v"',
                'xsi:type="Thing"',
                'xsi:type="Empty"',
                'xsi:type="z:Big"',
                "",
            )
            for c in ("<a/>", "<x:part/>")
        ],
    ),
    "abstract type": (
        (
            f"<sequence>{element('a', 1, 1, 'r:Idea')}</sequence>",
            '<complexType name="Idea" abstract="true"/><complexType name="Real"><complexContent><extension base="r:Idea"/></complexContent></complexType>',
        ),
        things("<a/>", '<a xsi:type="Real"/>', '<a xsi:type="Idea"/>'),
    ),
}


# These documents have no core element, and pySHACL takes seconds just to parse the rules' queries.
ON_CORE_ELEMENTS = [
    rule.name
    for shape, rule in shipped("3.2").rules.items()
    if {RAIL + "RailML", RAIL + "RailMLElement"}.isdisjoint(
        shipped("3.2").index.values(shape, SH + "targetNode") or [RAIL + "RailML"]
    )
]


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
