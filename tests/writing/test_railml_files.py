"""Which files an output may replace."""

import gzip
import io
import zipfile

import pytest
from lxml import etree

import railml_rdf
from railml_rdf.writing.output import write_railml
from tests.support.commands import run
from tests.support.inputs import ROOT, example

OLD = ROOT / "examples" / "halt-2.4.xml"
RESULT = railml_rdf.upgrade(OLD).text.encode()
UNSEALED = RESULT[: RESULT.rindex(b"<!--")]
WAY_ON = "give the output another name, or move or delete that file first"


def zipped(content, method=zipfile.ZIP_DEFLATED):
    memory = io.BytesIO()
    with zipfile.ZipFile(memory, "w", method) as archive:
        archive.writestr("notes.txt", "Not to be lost.")
        archive.writestr("net/new.xml", content)
    return memory.getvalue()


KEPT = {
    "edited": RESULT.replace(b"Elmfield", b"Oakfield"),
    "edited and packed": gzip.compress(RESULT.replace(b"Elmfield", b"Oakfield")),
    "with a note after the seal": RESULT + b"<!-- Checked on site. -->\n",
    "unsealed": UNSEALED,
    "saved by lxml": etree.tostring(
        etree.parse(example()).getroot(), xml_declaration=True, encoding="UTF-8"
    ),
    "railML 2": OLD.read_bytes(),
    "a result in a zip": zipped(RESULT),
    "a zip packed with bzip2": zipped(UNSEALED, zipfile.ZIP_BZIP2),
    "a zip cut short": zipped(UNSEALED)[:-40],
    "a gzip cut short": gzip.compress(RESULT)[:-40],
    **{
        encoding: UNSEALED.decode().encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")
    },
    "long comment": b"<!--" + b"a <b> c\n" * 20_000 + b"--><railML/>",
    "many blank lines": b"\n" * 100_000 + b"<railML/>",
    "doctype": b'<?a b>c?><!DOCTYPE railML [<!-- it\'s --><!ENTITY a "<b/>">]><railML>&a;</railML>',
    "after a log line": b"Exported at noon\n" + UNSEALED,
    "bare root": b"<railML><common/></railML>",
    "prefixed root": b'<r:railml xmlns:r="urn:wrong"/>',
    "infrastructure": b"<infrastructure><tracks/></infrastructure>",
    "fragment": b'<signalsIS xmlns="https://www.railml.org/schemas/3.2"/>',
    "bare fragment": b'<bufferStops><bufferStop id="a"/></bufferStops>',
    "not well-formed": b'<railML version="3.2"><name name="\xe5 & b">',
}


@pytest.mark.parametrize("name", KEPT)
@pytest.mark.parametrize("command", [("upgrade", OLD), ("convert", example())])
def test_railml_is_kept(tmp_path, name, command):
    (output := tmp_path / "out.ttl").write_bytes(KEPT[name])
    result = run(*command, "-o", output)
    assert (result.exit_code, WAY_ON in result.stderr) == (2, True)
    assert output.read_bytes() == KEPT[name]


@pytest.mark.parametrize(
    "content",
    [
        RESULT,
        RESULT.replace(b"\n", b"\r\n"),
        gzip.compress(RESULT),
        b"",
        zipped("Only text."),
        b"<urn:railml> <urn:railml/p> <infrastructure> .\n",
        b"a.xml:1: error: <infrastructure> has no id\n",
        b"<!DOCTYPE html><html><railML /></html>",
        b'<?xml version="1.0"?><testsuites name="railml"/>',
        b'<rdf:RDF xmlns:rdf="urn:rdf" xmlns="https://www.railml.org/schemas/3.2"/>',
    ],
    ids=lambda content: str(len(content)),
)
def test_an_unedited_result_and_what_is_no_railml_are_replaced(tmp_path, content):
    (output := tmp_path / "new.xml").write_bytes(content)
    later = OLD.read_bytes().replace(b"Elmfield", b"Oakfield")
    railml_rdf.upgrade(later, output)
    assert output.read_bytes() == railml_rdf.upgrade(later).text.encode()


@pytest.mark.parametrize("name", ["new.xml", "new.xml.gz"])
def test_only_the_command_that_sealed_a_file_replaces_it(tmp_path, name):
    output = tmp_path / name
    assert [run("upgrade", OLD, "-o", output).exit_code for _ in range(2)] == [0, 0]
    assert "would overwrite a railML file;" in run("validate", example(), "-o", output).stderr
    with pytest.raises(railml_rdf.RailMLError, match="that update does not know"):
        write_railml(output, [UNSEALED], "update")


def test_standard_output_is_sealed_too():
    assert run("upgrade", OLD).stdout_bytes == RESULT


def test_a_link_is_judged_by_its_file(tmp_path):
    file, link = tmp_path / "new.xml", tmp_path / "link.xml"
    link.symlink_to(file)
    assert [run("upgrade", OLD, "-o", link).exit_code for _ in range(2)] == [0, 0]
    assert (link.is_symlink(), file.read_bytes()) == (True, RESULT)
    file.write_bytes(KEPT["edited"])
    assert WAY_ON in run("upgrade", OLD, "-o", link).stderr


def test_an_edit_while_the_job_runs_is_kept(tmp_path):
    (output := tmp_path / "new.xml").write_bytes(RESULT)

    class Slow(io.BytesIO):
        def read(self, size):
            output.write_bytes(KEPT["edited"])
            return super().read(size)

    with pytest.raises(railml_rdf.RailMLError, match="was edited since upgrade wrote it"):
        railml_rdf.upgrade(Slow(OLD.read_bytes()), output)
    assert output.read_bytes() == KEPT["edited"]
