"""Files of one name in different folders."""

import pytest

import railml_rdf
from tests.support.commands import run
from tests.support.inputs import document, example


@pytest.fixture
def files(tmp_path):
    paths = [tmp_path / folder / "net.xml" for folder in "ab"]
    dangling = document('<thing id="t"><link ref="u"/></thing>')
    for path, content in zip(paths, [dangling, document('<thing id="u"/>')], strict=True):
        path.parent.mkdir()
        path.write_bytes(content)
    return paths


@pytest.mark.parametrize("suffix", [".xml", ".ttl"])
def test_each_gets_the_findings_that_it_has_alone(files, suffix):
    for file in files:
        railml_rdf.convert(file, file.with_suffix(".ttl"))
    files = [file.with_suffix(suffix) for file in files]
    (alone,) = railml_rdf.validate(files[0]).findings
    assert railml_rdf.validate(files).findings == (alone,)
    assert railml_rdf.validate(files[::-1]).findings == (alone,)
    assert run("validate", *files, "-f", "html").exit_code == 1


def test_where_their_triples_would_meet_they_are_refused(files, tmp_path):
    for command in ["convert"], ["load", "--store", tmp_path / "store"]:
        assert "same IRIs" in run(*command, *files).stderr
    assert "same IRIs" in run("validate", example(), example()).stderr
