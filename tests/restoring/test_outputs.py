"""Where `export railml` and `update` write, and what they never replace."""

import gzip
import subprocess
from pathlib import Path

import pytest

import railml_rdf
from railml_rdf import RailMLError
from tests.support.commands import COMMAND, run
from tests.support.graphs import BASE, PREFIXES
from tests.support.inputs import document, example
from tests.support.xml_trees import as_triples, content, parsed

COMMANDS = [("export", "railml"), ("update", "INSERT DATA {}")]


@pytest.fixture
def two_files(tmp_path):
    paths = tmp_path / "north.xml", tmp_path / "south.xml"
    for path, own, other in zip(paths, "ab", "ba", strict=True):
        path.write_bytes(
            document(
                f'<common id="c"><z id="z{own}"/><z id="y"/></common><a id="{own}" aRef="{other}"/>'
            )
        )
    return paths


@pytest.mark.parametrize(("ending", "base"), [("nq", BASE), ("ttl", None), ("trig", None)])
def test_several_documents_go_to_a_folder_under_their_names(two_files, tmp_path, ending, base):
    railml_rdf.convert(two_files, rdf := tmp_path / f"all.{ending}", base=base)
    result = railml_rdf.export_railml(rdf, tmp_path / "out")
    assert result.files == tuple(str(tmp_path / "out" / path.name) for path in two_files)
    for path in two_files:
        assert content(parsed((tmp_path / "out" / path.name).read_bytes())) == content(
            parsed(path.read_bytes())
        )
    for output in None, "-", tmp_path / "one.xml":
        with pytest.raises(RailMLError, match="2 documents, which need a folder"):
            railml_rdf.export_railml(rdf, output)


def test_files_that_were_converted_one_by_one_with_one_base(two_files, tmp_path):
    for path in two_files:
        railml_rdf.convert(path, path.with_suffix(".ttl"), base=BASE)
    railml_rdf.export_railml([path.with_suffix(".ttl") for path in two_files], tmp_path / "out")
    for path in two_files:
        assert content(parsed((tmp_path / "out" / path.name).read_bytes())) == content(
            parsed(path.read_bytes())
        )


def test_a_name_from_the_graph_stays_in_the_folder(tmp_path):
    root = '<https://example.org/railml/{}/railML/1> a rail:RailML ; lift:schemaVersion "3.2" ; lift:outline "/ railML" .'
    rdf = PREFIXES + "".join(map(root.format, ["..%2Fup", "Same", "same"]))
    railml_rdf.export_railml(rdf.encode(), tmp_path / "out")
    assert sorted(path.name for path in tmp_path.rglob("*.xml")) == [
        "Same.xml",
        "_._up.xml",
        "same-2.xml",
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_a_fault_in_the_last_document_writes_none(two_files, tmp_path):
    rdf = (
        as_triples(two_files)
        + f'<{BASE}b> <https://w3id.org/railml-rdf/vocab#n> "\\u0000" .\n'.encode()
    )
    with pytest.raises(RailMLError, match="U\\+0000"):
        railml_rdf.export_railml(rdf, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_at_the_last_document_replaces_none(two_files, tmp_path):
    (folder := tmp_path / "out").mkdir()
    (folder / "north.xml").write_text("before")
    (folder / "south.xml").symlink_to("/dev/full")
    with pytest.raises(RailMLError, match=r"south\.xml: cannot be written: No space left"):
        railml_rdf.export_railml(two_files, folder)
    assert (folder / "north.xml").read_text() == "before" and len(list(folder.iterdir())) == 2


def test_a_folder_with_the_inputs_is_not_overwritten(two_files, tmp_path):
    before = [path.read_bytes() for path in two_files]
    with pytest.raises(RailMLError, match="would overwrite"):
        railml_rdf.export_railml(two_files, tmp_path)
    assert [path.read_bytes() for path in two_files] == before


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("name", ["out.xml", "out.xml.gz"])
def test_a_result_is_replaced_unless_it_was_edited_or_is_the_input(command, name, tmp_path):
    output, pack = tmp_path / name, gzip if name.endswith(".gz") else None
    for version in "3.1", "3.2":
        assert run(*command, example(version), "-o", output).exit_code == 0
    text = pack.decompress(output.read_bytes()) if pack else output.read_bytes()
    assert b'version="3.2"' in text and b"<!--" not in text
    assert "would overwrite an input" in run(*command, output, "-o", output).stderr
    text = text.replace(b"Lindhaven", b"Edited")
    output.write_bytes(kept := pack.compress(text) if pack else text)
    assert "was edited since" in run(*command, example(), "-o", output).stderr
    assert output.read_bytes() == kept


@pytest.mark.parametrize("command", COMMANDS)
def test_standard_input_and_output(command):
    result = run(*command, "-", input=example().read_bytes())
    assert content(parsed(result.stdout)) == content(parsed(example().read_bytes()))


@pytest.mark.skipif(not Path("/dev/stdin").exists(), reason="needs /dev/stdin")
def test_a_file_on_standard_input_is_an_input_too(tmp_path):
    railml_rdf.export_railml(example(), own := tmp_path / "own.xml")
    with own.open() as file:
        command = [*COMMAND, "export", "railml", "-", "--only", "tr_1", "-o", own]
        result = subprocess.run(command, stdin=file, capture_output=True, text=True)
    assert result.returncode == 2 and "would overwrite an input" in result.stderr


def test_a_name_that_promises_another_format_gets_a_warning(tmp_path, caplog):
    railml_rdf.export_railml(example(), tmp_path / "net.ttl")
    assert "despite its name" in caplog.text
