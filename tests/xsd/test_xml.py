"""What a schema rejects and no graph shows, with lxml as the judge."""

import gzip
import io
import itertools
import json
import zipfile

import pytest
from lxml import etree

import railml_rdf
from tests.support.commands import run
from tests.support.graphs import parse
from tests.support.inputs import document
from tests.support.schemas import (
    DECLARED,
    LINK,
    NAMESPACE,
    A,
    B,
    C,
    element,
    restricted,
    schema,
    things,
    write_schemas,
)

WORD = restricted("xs:string", "pattern=[a-z]+").replace("<simpleType", '<simpleType name="Word"')
THING = f"""<sequence>{element("a", 0, "unbounded")}{element("b", 0)}{element("c", 0)}
    {element("word", 0, 9, "r:Word")}{element("link", 0, 9, "r:Link")}
    {element("thing", 0, 9, "r:Thing")}</sequence>
    <attribute name="id" type="xs:NCName"/><attribute name="note"/>"""
SWAPPED = '<thing id="t"><b/><a/></thing>'


@pytest.fixture(scope="module")
def xsd(tmp_path_factory):
    return write_schemas(tmp_path_factory.mktemp("xsd"), THING, WORD + LINK)[0]


def found(source, xsd, **options):
    return [(f.line, f.rule) for f in railml_rdf.validate(source, xsd=xsd, **options).findings]


@pytest.mark.parametrize(
    "model",
    [
        f"<sequence>{A}{element('b', 0, 2)}{C}</sequence>",
        f'<sequence maxOccurs="2">{A}{element("b", 0)}{C}</sequence>',
        f'<sequence><choice maxOccurs="3">{A}{B}</choice>{C}</sequence>',
        f"<sequence>{A}{B}{element('a', 0)}{element('c', 0)}</sequence>",
        f"<choice><sequence>{A}{B}</sequence><sequence>{C}{B}{A}</sequence></choice>",
        f"<all>{A}{element('b', 0)}{C}</all>",
    ],
)
def test_every_order_of_children_gets_the_verdict_of_lxml(tmp_path, model):
    (path,) = write_schemas(tmp_path, model)
    orders = (order for n in range(5) for order in itertools.product("abc", repeat=n))
    cases = things(*("".join(f"<{name}/>" for name in order) for order in orders))
    judge = etree.XMLSchema(file=str(path))
    invalid = {case for case in cases if not judge.validate(etree.fromstring(document(case)))}
    assert set() < invalid < set(cases)
    assert {cases[line - 1] for line, _ in found(document("\n".join(cases)), path)} == invalid


@pytest.mark.parametrize(
    ("children", "rule", "message"),
    [
        ("<b/><a/>", "xsd-order", "<a> must come before <b>"),
        ("<b/><a/><a/><a/>", "xsd-order", "<a> must come before <b>"),
        ("<word>w</word><a/><b/><c/>", "xsd-order", "<word> must come after <c>"),
        ("<c/><word>w</word><a/><b/>", "xsd-order", "<a> must come before <c>"),
        ("<b/><c/><b/>", "xsd-count", "<b> may occur only once"),
        ("<note>n</note>", "xsd-unknown-name", "note must be an attribute, not a child element"),
        ("<word> w </word>", "xsd-value", "in <word>, the schema rejects it: the value ' w '"),
        ("<a> </a>", "xsd-value", "must be empty"),
        ('<a xmlns=""/>', "xsd-unknown-name", "<a> is in the wrong namespace"),
        ('<word xml:lang="en">w</word>', "xsd-unknown-name", "no attribute lang"),
        ("<odd><b/><a/></odd>", "xsd-unknown-name", "<odd> is not known here"),
        ("<word>W</word>", "xsd-value", 'is "W"'),
        ("<link/>", "xsd-required", "ref is missing"),
    ],
)
def test_one_mistake_gives_one_finding_which_can_be_ignored(xsd, children, rule, message):
    source = document(f'<thing id="t">{children}</thing>')
    (finding,) = railml_rdf.validate(source, xsd=xsd).findings
    assert (finding.rule, finding.severity, finding.id) == (rule, "error", "t")
    assert message in finding.message
    assert not found(source, xsd, ignore=rule)


def test_what_a_strict_wildcard_refuses_is_not_also_out_of_order(tmp_path):
    paths = write_schemas(
        tmp_path, f'<sequence>{A}<any namespace="##other" minOccurs="0"/></sequence>'
    )
    source = document("<thing><y:f/><a/></thing>", attributes=DECLARED)
    assert found(source, paths) == [(1, "xsd-unknown-name")]


def test_checking_goes_on_after_and_within_a_child_out_of_order(xsd):
    body = """<thing><thing/>
        <word> w </word>
        <thing><b/>
        <a> </a></thing>
        <thing><word> w </word></thing></thing>"""
    assert found(document(body), xsd) == [
        (2, "xsd-order"),
        (2, "xsd-value"),
        (4, "xsd-order"),
        (4, "xsd-value"),
        (5, "xsd-value"),
    ]


def test_lines_are_exact_in_a_long_file_and_elements_in_a_long_line(xsd):
    assert found(document("\n" * 70_000 + SWAPPED), xsd) == [(70_001, "xsd-order")]
    inner = "<thing/><thing><a/><a> </a></thing>"
    body = "".join(f'<thing id="t{n}">{inner if n % 2 else "<a/>"}</thing>' for n in range(400))
    findings = railml_rdf.validate(document(body), xsd=xsd, base="urn:b:").findings
    assert {(f.focus, f.element, f.id, f.line) for f in findings} == {
        (f"urn:b:t{n}/thing/2/a/2", "a", f"t{n}", 1) for n in range(1, 400, 2)
    }


def zipped(data):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("net.xml", data)
    return packed.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32", "windows-1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_every_form_of_input(xsd, encoding, pack):
    body = document('<thing note="é &amp; &lt;"/>\n' + SWAPPED).decode()
    text = f'\n\n<?xml version="1.0" encoding="{encoding}"?>\n{body}'
    result = run("validate", "-", "--xsd", xsd, "-f", "json", input=pack(text.encode(encoding)))
    findings = json.loads(result.stdout)["findings"]
    assert (result.exit_code, [(f["line"], f["rule"]) for f in findings]) == (1, [(5, "xsd-order")])


def test_every_report_format_and_load(xsd, tmp_path):
    for format in "text", "json", "sarif", "junit", "turtle", "html":
        result = run("validate", "-", "--xsd", xsd, "-f", format, input=document(SWAPPED))
        assert result.exit_code == 1
        assert "xsd-order" in result.stdout
        assert format != "turtle" or parse(result.stdout)
    with pytest.raises(railml_rdf.ValidationError):
        railml_rdf.load(document(SWAPPED), store=tmp_path / "store", xsd=xsd)


@pytest.mark.parametrize(
    ("right", "wrong", "railml"),
    [
        ("railML", "railml", None),
        ("https:", "http:", None),
        (f'xmlns="{NAMESPACE}"', "", None),
        ("3.2", "3.3", "3.2"),
    ],
)
def test_a_wrong_root_is_one_mistake_and_the_rest_is_checked(xsd, right, wrong, railml):
    source = document("\n" + SWAPPED).decode().replace(right, wrong).encode()
    assert found(source, xsd, railml=railml) == [(1, "xsd-root"), (2, "xsd-order")]


def test_a_fragment_is_checked_as_the_element_that_it_is(xsd):
    report = railml_rdf.validate(b"<thing><a/><b/></thing>", xsd=xsd, railml="3.2")
    assert report.conforms
    assert "not checked: where a fragment stands" in str(report)
    assert found(SWAPPED.encode(), xsd, railml="3.2") == [(1, "xsd-order")]
    assert found(b'<word odd="">w</word>', xsd, railml="3.2") == [(1, "xsd-unknown-name")]
    assert found(b"<word> w </word>", xsd, railml="3.2") == [(1, "xsd-value")]
    assert found(b"<odd><a/></odd>", xsd, railml="3.2") == [(1, "xsd-root")]


def test_rdf_input_says_once_what_was_not_checked(xsd, tmp_path):
    files = [tmp_path / "a.ttl", tmp_path / "b.ttl"]
    for file in files:
        railml_rdf.convert(document(SWAPPED), file, base=f"urn:{file.stem}:")
    report = railml_rdf.validate(files, xsd=xsd)
    assert report.conforms
    assert str(report).count("not checked: in RDF input, what only XML shows (child order") == 1
    assert not railml_rdf.validate(document(""), xsd=xsd).notes


def test_what_the_shapes_leave_out_is_checked_in_the_xml(tmp_path):
    thing = f"""<sequence><element name="set" minOccurs="0"><complexType><sequence>
        <element name="e" maxOccurs="9"><complexType><attribute name="k"/></complexType></element>
        </sequence></complexType><unique name="u"><selector xpath="r:e"/><field xpath="@k"/></unique>
        </element><element name="n" nillable="true" type="xs:int" minOccurs="0"/>
        <any namespace="urn:y" processContents="skip" minOccurs="0"/></sequence>
        <attribute name="key" type="xs:ID"/>
        <attribute name="day">{restricted("xs:date", "minInclusive=2000-01-01")}</attribute>"""
    body = """<thing key="k"><set><e k="1"/><e k="2"/></set><n xsi:nil="true"/><y:f><y:g/></y:f></thing>
        <thing><set><e k="1"/><e k="1"/></set></thing>
        <thing day="1999-01-01"/>
        <thing><y:f/><y:f/></thing>
        <thing key="k"/>
        <thing><n>x</n></thing>"""
    findings = found(document(body, attributes=DECLARED), write_schemas(tmp_path, thing))
    assert findings == list(
        enumerate(["xsd-key", "xsd-value", "xsd-count", "xsd-key", "xsd-value"], 2)
    )


def test_a_uuid_that_the_schema_rejects_fails_under_its_own_rule(tmp_path):
    (path,) = write_schemas(tmp_path, '<attribute name="id" type="xs:ID"/>')
    path.write_text(path.read_text().replace("/3.2", "/3.3"))
    source = document('<thing id="12345678-1234-1234-1234-123456789012"/>', "3.3")
    assert railml_rdf.validate(source).conforms
    report = railml_rdf.validate(source, xsd=path)
    assert [(f.rule, f.severity) for f in report.findings] == [("id-uuid", "error")]
    assert not found(source, path, ignore="id-uuid")


def test_an_ignored_mistake_does_not_come_back_from_the_schema(tmp_path):
    stop = f"""<element name="bufferStop" maxOccurs="9"><complexType>
        <attribute name="id"/><attribute name="height" type="xs:decimal" use="required"/>
        <attribute name="type">{restricted("xs:string", "enumeration=headRamp")}</attribute>
        </complexType></element>"""
    stops = f'<element name="bufferStops"><complexType><sequence>{stop}</sequence></complexType></element>'
    (path,) = write_schemas(tmp_path, f"<sequence>{stops}</sequence>")
    source = document("""<thing><bufferStops>
        <bufferStop id="a" type="HeadRamp" height="high"/>
        <bufferStop id="b" type="sleeperCross" height="1"/>
        <bufferStop id="c" heigth="1"/></bufferStops></thing>""")

    def faults(*ignored):
        findings = railml_rdf.validate(source, xsd=path, ignore=ignored).findings
        return {(f.id, f.rule, f.value) for f in findings if f.rule.startswith(("xsd", "buffer"))}

    others = {("a", "xsd-value", "high"), ("b", "xsd-value", "sleeperCross")}
    assert faults() - faults("buffer-stop-type") == {("a", "buffer-stop-type", "HeadRamp")}
    assert faults("buffer-stop-type", "unknown-name") == {*others, ("c", "xsd-required", None)}


@pytest.mark.parametrize("command", [["validate", "-"], ["shapes"]])
@pytest.mark.parametrize("name", ["railml3.xsd", "included.xsd"])
def test_the_output_may_not_be_a_schema(tmp_path, command, name):
    (path,) = write_schemas(tmp_path, "", '<include schemaLocation="included.xsd"/>')
    (tmp_path / "included.xsd").write_text(schema(""))
    before = (tmp_path / name).read_bytes()
    result = run(*command, "--xsd", path, "-o", tmp_path / name, input=document(""))
    assert (result.exit_code, (tmp_path / name).read_bytes()) == (2, before)
    assert "would overwrite an input" in result.stderr
