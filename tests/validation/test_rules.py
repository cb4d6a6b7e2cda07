"""Every rule passes and fails where it should, in every engine."""

import subprocess
import sys
from collections import Counter
from functools import cache

import pyshacl
import pytest
import rdflib

import railml_rdf
from railml_rdf.rdf.namespaces import LIFT, SH, SHAPE, local_name
from railml_rdf.validation.rules.shapes import shipped
from tests.support.cases import CASES, fixture
from tests.support.commands import run
from tests.support.engines import HAS_FAST_ENGINE, each_engine_in_turn, needs_fast_engine
from tests.support.graphs import as_one_graph
from tests.support.inputs import CORPUS_FILES, FIXTURES, VERSIONS, example
from tests.support.track_cases import TRACK_CASES

DEPRECATED_IN_FIXTURE = 5


def tally(report):
    return Counter((finding.rule, finding.focus) for finding in report.findings)


@cache
def baseline(version):
    return tally(railml_rdf.validate(fixture(version)))


@pytest.mark.parametrize("version", VERSIONS)
def test_valid_documents_pass_every_rule(version):
    assert not railml_rdf.validate(example(version)).findings
    rules = [rule for rule, _ in baseline(version)]
    assert all(rule.startswith("deprecated-") for rule in rules)
    assert len(rules) == (DEPRECATED_IN_FIXTURE if version == "3.2" else 0)


# pySHACL takes too long to start for so many. It gets the cases together, below.
@needs_fast_engine
@pytest.mark.parametrize("case", CASES, ids=str)
def test_one_mistake_gives_one_finding(case):
    new = tally(railml_rdf.validate(case.document())) - baseline(case.version)
    assert [rule for rule, _ in new.elements()] == [case.rule]


@pytest.mark.parametrize("version", VERSIONS)
def test_every_shape_is_a_rule_with_a_case(version):
    shapes = shipped(version)
    tested = {case.rule for case in CASES if case.version == version}
    tested |= {case.rule for case in TRACK_CASES if version in case.versions}
    assert {rule.name for rule in shapes.rules.values()} == tested
    targeted = {
        shape
        for kind in ("Class", "Node", "SubjectsOf", "ObjectsOf")
        for shape, _ in shapes.index.pairs(f"{SH}target{kind}")
    }
    # A shape without a message may only list others, or allow a name.
    listed = {shape for _, shape in shapes.index.pairs(SH + "property") if ":" in shape}
    for shape in (targeted | listed) - set(shapes.rules):
        stated = {p.removeprefix(SH) for p in shapes.index.properties(shape) if p.startswith(SH)}
        assert stated
        assert stated <= {"targetClass", "property", "path", "name", "description"}, shape
    # Jena passes over the nested shapes of a property shape that has a target of its own.
    for shape in targeted:
        assert not {SH + "path", SH + "property"} <= set(shapes.index.properties(shape))


@cache
def distinct_cases():
    """A case that several versions share counts once, unless its rule's shape differs."""
    texts = {
        (version, block.split()[0].removeprefix("shape:")): block
        for version in VERSIONS
        for block in shipped(version).turtle.split(" .\n\n")
        if block.strip()
    }
    return list(
        {(c.element, c.action, c.argument, texts[c.version, c.rule]): c for c in CASES}.values()
    )


@pytest.mark.slow
@pytest.mark.parametrize("share", range(2))
@pytest.mark.parametrize("version", VERSIONS)
def test_the_engines_agree_on_every_case(version, share):
    # In one graph, each case under its own base, since pySHACL is slow to start.
    cases = [case for case in distinct_cases() if case.version == version][share::2]
    data = as_one_graph([case.document() for case in cases], "https://case.example/")
    findings = railml_rdf.validate(data, engine="pyshacl").findings
    if HAS_FAST_ENGINE:
        assert findings == railml_rdf.validate(data, engine="fast").findings
    found = {(finding.focus.split("/")[3], finding.rule) for finding in findings}
    assert found >= {(str(n), case.rule) for n, case in enumerate(cases)}


@pytest.mark.slow
@needs_fast_engine
@pytest.mark.parametrize(
    "path", [*FIXTURES.glob("*.xml"), *map(example, VERSIONS)], ids=lambda p: p.name
)
def test_the_engines_agree_on_valid_files(path):
    assert railml_rdf.validate(path, engine="fast") == railml_rdf.validate(path, engine="pyshacl")


@pytest.mark.slow
@needs_fast_engine
@pytest.mark.parametrize("name", CORPUS_FILES[1:])
def test_the_engines_agree_on_the_corpus(corpus, name):
    fast = railml_rdf.validate(corpus / name, engine="fast")
    assert fast == railml_rdf.validate(corpus / name, engine="pyshacl")


@each_engine_in_turn
def test_valid_values_that_trip_engines(engine):
    source = (
        fixture("3.1")
        .replace(b'pos="10"', b'pos="10.12345678901234567890123"')
        .replace(b'length="200"', b'length="1234567890123456789012345.5"')
        .replace(b'positionOnA="1"', b'positionOnA="+01"')
        .replace(b'from="2020-01-01" to="2030-01-01"', b'from="2020-01-01Z" to="2020-01-01"', 1)
        .replace(b'to="2030-01-01"', b'to="10000-01-01"')
        .replace(b'baliseGroupType="fixed"', 'baliseGroupType="other:é+1"'.encode())
        .replace(
            b'id="unused"', b'id="{6D61B227-1b8b-4e12-a0ce-1a9f52c0c2bc}" xmlns:x="urn:x" x:a="1"'
        )
    )
    assert railml_rdf.validate(source, engine=engine).findings == ()


@pytest.mark.slow
@pytest.mark.parametrize("version", VERSIONS)
def test_the_shapes_pass_the_shapes_for_shapes(version):
    shapes = rdflib.Graph().parse(data=run("shapes", "--railml", version).stdout, format="turtle")
    conforms, _, text = pyshacl.entrypoints.meta_validate(shapes, inference="none")
    assert conforms, text


@pytest.mark.slow
@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("is_valid", [True, False])
def test_plain_pyshacl_reaches_the_same_verdict(tmp_path, version, is_valid):
    source = example(version).read_bytes()
    railml_rdf.convert(
        source if is_valid else source.replace(b" type=", b" typ="), tmp_path / "d.ttl"
    )
    run("shapes", "--railml", version, "-o", tmp_path / "s.ttl")
    command = [sys.executable, "-m", "pyshacl", "-s", "s.ttl", "d.ttl"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert f"Conforms: {is_valid}" in result.stdout


@pytest.mark.parametrize("version", VERSIONS)
def test_each_class_has_one_node_shape_that_lists_named_property_shapes(version):
    index = shipped(version).index
    for shape, class_iri in index.pairs(SH + "targetClass"):
        listed = index.values(shape, SH + "property")
        assert not index.values(shape, SH + "path"), shape
        assert not listed or local_name(shape) == local_name(class_iri)
        assert all(each.startswith(SHAPE) and index.values(each, SH + "path") for each in listed)
    assert not [*index.pairs(LIFT + "varies"), *index.pairs(LIFT + "inVersion")]
    assert index.value(SHAPE + "buffer-stop-type", SH + "description")
