"""Files as people have them, and files that cannot be read."""

import codecs
import gzip
import io
import re
import zipfile

import pytest

import railml_rdf
from railml_rdf.reading import limits
from tests.support.commands import run, run_capped
from tests.support.graphs import BASE, outline, triples, turtle
from tests.support.inputs import document, example

CLEAN = example().read_text(encoding="utf-8")
NAMESPACE = "https://www.railml.org/schemas/3.2"


def declared(encoding):
    return CLEAN.replace("UTF-8", encoding, 1)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


SAME = {
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "bom over a legacy declaration": codecs.BOM_UTF8 + declared("ISO-8859-1").encode(),
    "utf-16": declared("UTF-16").encode("utf-16"),
    "utf-16 declared as utf-8": CLEAN.encode("utf-16"),
    "utf-16 without a bom": declared("UTF-16").encode("utf-16-be"),
    "utf-32": declared("UTF-32").encode("utf-32"),
    "windows-1252": declared("windows-1252").encode("cp1252"),
    "a multi-byte code page": declared("GB18030").encode("gb18030"),
    "utf-8 declared as utf-16": declared("UTF-16").encode(),
    "blank lines first": ("\n\r\n  " + CLEAN).encode(),
    "no declaration": CLEAN.partition("\n")[2].encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "one line": re.sub(r">\s+<", "><", CLEAN).encode(),
    "prefix": re.sub(r"<(/?)(\w+[ />\n])", r"<\1r:\2", CLEAN)
    .replace("xmlns=", "xmlns:r=")
    .encode(),
    "comment and cdata": CLEAN.replace(
        "an invented", "a<!-- - -->n <?p?><![CDATA[invented]]>"
    ).encode(),
    "padded ids": re.sub(r'( id| ref|Ref|Group)="(\w+)"', r'\1=" \2\t"', CLEAN).encode(),
    "doctype": CLEAN.replace("<railML", '<!DOCTYPE railML SYSTEM "none.dtd"><railML').encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in two members": gzip.compress(CLEAN[:99].encode()) + gzip.compress(CLEAN[99:].encode()),
    "zip": zipped({"a/net.xml": CLEAN, "__MACOSX/._net.xml": "", "m.xml": "<m/>", "a.pdf": ""}),
}
WITH_A_WARNING = {
    "spells it <railML>": CLEAN.replace("railML", "railml"),
    'namespace is "http://www': CLEAN.replace(f'"{NAMESPACE}"', f'"http{NAMESPACE[5:]}"'),
    '3.2/", but should be': CLEAN.replace(f'"{NAMESPACE}"', f'"{NAMESPACE}/"'),
    "has no namespace": CLEAN.replace(f'xmlns="{NAMESPACE}"', ""),
    "not in the namespace of the root": CLEAN.replace("<balises>", '<balises xmlns="">'),
}
BAD = {
    "empty": (b"", 1, "empty"),
    "blank": (b" \n", 1, "empty"),
    "only a declaration": (b'<?xml version="1.0"?>\n', 2, "before its root"),
    "truncated": (document("\n<a>\n<b/>")[:-9], 3, "<a> from line 2 is never closed"),
    "mismatched": (b"\n\n<?xml version='1.0'?>" + document("<a>\n</b>"), 4, "<a> from line 3"),
    "ampersand": (document('\n<a b="x & y"/>'), 2, "&amp;"),
    "twice": (document('<a b="" b=""/>'), 1, "given twice"),
    "prefix": (document("<x:a/>"), 1, "not declared"),
    "two roots": (document("") * 2, 1, "follows the end"),
    "latin-1": (
        document("\n\n<a b='ü'/>").decode().encode("latin-1"),
        3,
        "0xFC is not valid UTF-8",
    ),
    "encoding": (declared("klingon").encode(), 1, '"klingon" is unknown'),
    "codec": (declared("zlib").encode(), 1, '"zlib" is unknown'),
    "not xml": (b"\nid;name\n", 2, "not XML"),
    "html": (b"<html/>", 1, "the root is <html>"),
    "svg": (b'<svg xmlns="http://www.w3.org/2000/svg"/>', 1, "not railML"),
    "2.4": (
        b'<railml xmlns="https://www.railml.org/schemas/2018" version="2.4"/>',
        1,
        "railML 2.4",
    ),
    "2.2": (b'<railml xmlns="http://www.railml.org/schemas/2013"/>', 1, "railML 2.2"),
    "fragment": (b"<functionalInfrastructure/>", 1, "--railml 3.2"),
    "no version": (b"<railML/>", 1, "--railml 3.2"),
    "entity": (b'<!DOCTYPE r [\n<!ENTITY e "x">]>' + document("&e;"), 2, "never resolved"),
    "file entity": (b'<!DOCTYPE r [<!ENTITY e SYSTEM "x.txt">]>' + document("&e;"), 1, "never"),
    "dtd entity": (b'<!DOCTYPE r SYSTEM "r.dtd">' + document('<a b="&e;"/>'), 1, "entity"),
    "long id": (document(f'\n<a id="{"x" * 2000}"/>'), 2, "id is longer than 1024"),
    "long name": (document(f"<{'x' * 2000}/>"), 1, "name is longer than 1024"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-20], None, "cut short"),
    "damaged gzip": (b"\x1f\x8b" + b"x" * 40, None, "archive cannot be read"),
    "cut zip": (zipped({"a.xml": CLEAN})[:-30], None, "archive cannot be read"),
    "zip of others": (zipped({"a.txt": "", "b.txt": ""}), None, "no railML file"),
    "bzip2 zip": (zipped({"a.xml": CLEAN}, zipfile.ZIP_BZIP2), None, "unpack it first"),
}


def meaning(source, **options):
    graph = triples(source, **options)
    return graph - outline(graph)


@pytest.mark.parametrize("name", SAME)
def test_same_graph_as_a_clean_file(name):
    assert meaning(SAME[name]) == meaning(example())
    assert railml_rdf.convert(SAME[name]).documents[0].warnings == ()


@pytest.mark.parametrize("warning", WITH_A_WARNING)
def test_read_with_a_warning(warning):
    source = WITH_A_WARNING[warning].encode()
    assert meaning(source) == meaning(example())
    assert warning in railml_rdf.convert(source).documents[0].warnings[0]


@pytest.mark.parametrize("warning", list(WITH_A_WARNING)[:4])
def test_a_misspelt_root_is_a_finding(warning, tmp_path, caplog):
    file, known = tmp_path / "net.xml", tmp_path / "known.json"
    file.write_text(WITH_A_WARNING[warning], encoding="utf-8")
    (finding,) = railml_rdf.validate(file, known).findings
    assert (finding.rule, finding.severity) == ("root-spelling", "warning")
    assert warning in finding.message and warning not in caplog.text
    assert "<rail" in WITH_A_WARNING[warning].split("\n")[finding.line - 1]
    assert len(railml_rdf.validate([file, document("", "3.1")], base="urn:n:").findings) == 1
    for excuse in {"ignore": "root-spelling"}, {"baseline": known}:
        assert railml_rdf.validate(file, **excuse).findings == ()
    file.write_text(CLEAN, encoding="utf-8")
    assert railml_rdf.validate(file, baseline=known).fixed == 1


def test_a_newer_version():
    (read,) = railml_rdf.convert(document("", "3.4")).documents
    assert read.version == "3.4"
    assert "checked as 3.3" in read.warnings[0]


def test_utf8_under_a_legacy_declaration_is_pointed_out():
    (read,) = railml_rdf.convert(declared("ISO-8859-1").encode()).documents
    assert "look like UTF-8" in read.warnings[0]


def test_a_fragment():
    assert meaning(b'<bufferStops><bufferStop id="b"/></bufferStops>', railml="3.3") == turtle("""
        <railML/1> a rail:RailML ; lift:schemaVersion "3.3" ; lift:fragment "bufferStops" ; lift:hasPlaces true ; lift:derivedVersion 4 ;
            rail:bufferStops <railML/1/bufferStops/1> .
        <railML/1/bufferStops/1> a rail:BufferStops ; lift:index 1 ; rail:bufferStop <b> .
        <b> a rail:BufferStop ; rail:id "b" .""")


@pytest.mark.parametrize("name", ["net.xml.gz", "net.zip", "net.railmlx", "net.xml.zip"])
def test_an_archive_gets_the_base_of_the_plain_file(tmp_path, name):
    (tmp_path / name).write_bytes(SAME["gzip" if name.endswith("gz") else "zip"])
    assert railml_rdf.convert(tmp_path / name).documents[0].base.endswith("/railml/net/")


def test_each_document_in_a_zip_is_an_input():
    documents = railml_rdf.convert(zipped({"a.xml": CLEAN, "b.railml": CLEAN})).documents
    assert [d.file for d in documents] == ["<input>/a.xml", "<input>/b.railml"]


@pytest.mark.parametrize("name", BAD)
def test_bad_input(tmp_path, name):
    content, line, cause = BAD[name]
    source, output = tmp_path / "in.xml", tmp_path / "out.ttl"
    source.write_bytes(content)
    output.write_text("before")
    result = run("convert", example(), source, "--base", BASE, "-o", output)
    assert result.exit_code == 2
    assert result.stderr.startswith(f"error: {source}:{line}: " if line else f"error: {source}: ")
    assert cause in result.stderr
    assert result.stderr.count("\n") == 1
    assert output.read_text() == "before"
    assert set(tmp_path.iterdir()) == {source, output}


HUGE = 8 * limits.MAX_VALUE_BYTES
PAST_THE_LIMITS = {
    "depth": (lambda: document("<a>" * 10**6), "nest deeper"),
    "attribute": (lambda: document(f'<a b="{"x" * HUGE}"/>'), "larger than 16 MiB"),
    "text": (lambda: document("x" * HUGE), "larger than 16 MiB"),
    "text between children": (lambda: document(f"{'x' * 2**16}<a/>" * 300), "larger than 16 MiB"),
    "comment": (lambda: document(f"<!--{'x' * HUGE}-->"), "larger than 16 MiB"),
    "gzip": (lambda: gzip.compress(document("<a/>" * (HUGE // 4))), "250 times"),
    "zip": (lambda: zipped({"a.xml": document("<a/>" * (HUGE // 4))}), "250 times"),
    "members": (lambda: zipped({f"{n}.xml": "" for n in range(10_001)}), "10,000 members"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PAST_THE_LIMITS)
def test_past_a_limit_it_refuses_in_little_memory(tmp_path, name):
    make, cause = PAST_THE_LIMITS[name]
    source = tmp_path / "in.xml"
    source.write_bytes(make())
    result = run_capped("convert", source, "-o", tmp_path / "out.nt", megabytes=150)
    source.unlink()
    assert result.returncode == 2
    assert cause in result.stderr


def test_just_within_the_limits(tmp_path):
    depth = limits.MAX_DEPTH - 1
    value = "x" * (limits.MAX_VALUE_BYTES - 100)
    source = tmp_path / "in.xml"
    source.write_bytes(document("<a>" * depth + "</a>" * depth + f'<a b="{value}"/>'))
    assert run_capped("convert", source, "-o", tmp_path / "out.nt", megabytes=300).returncode == 0
