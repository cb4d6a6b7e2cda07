"""`--ignore` takes out the findings of a rule, and nothing else."""

import random
from collections import Counter

import pytest
from lxml import etree

import railml_rdf
from railml_rdf.rdf.namespaces import SH
from railml_rdf.validation.engines import pieces
from railml_rdf.validation.findings.finding import with_echoes
from railml_rdf.validation.rules.shapes import shipped
from tests.support.cases import CASES, fixture
from tests.support.graphs import PREFIXES
from tests.support.inputs import VERSIONS, example
from tests.support.mutations import mutate


@pytest.fixture
def ran(monkeypatch):
    """The shapes that each run of the engine was given, and the shapes of its results."""
    runs = []

    def spy(engine, shapes, data, run_engine=pieces.run_engine):
        results = run_engine(engine, shapes, data)
        runs.append((shapes, {result.shape.rpartition("#")[2] for result in results}))
        return results

    monkeypatch.setattr(pieces, "run_engine", spy)
    return runs


@pytest.mark.parametrize("engine", ["auto", pytest.param("pyshacl", marks=pytest.mark.slow)])
def test_an_ignored_rule_does_not_run(ran, engine):
    root = etree.fromstring(example().read_bytes())
    next(root.iter("{*}spotLocation")).set("pos", "-1")
    next(root.iter("{*}netElement")).set("odd", "1")
    next(root.iter("{*}bufferStop")).set("type", "odd")
    ignored = ["spot-location-pos", "unknown-name"]
    report = railml_rdf.validate(etree.tostring(root), ignore=ignored, engine=engine)
    assert "buffer-stop-type" in {finding.rule for finding in report.findings}
    ((_, rules),) = ran
    assert rules.isdisjoint(ignored)


def test_an_echo_shows_when_its_cause_is_ignored():
    source = example().read_bytes().replace(b" realisation=", b" realization=", 1)
    (cause,) = railml_rdf.validate(source).findings
    (echo,) = railml_rdf.validate(source, ignore="unknown-name").findings
    assert (cause.echoes, echo.rule) == ((echo,), "end-of-track-realisation")
    assert railml_rdf.validate(source, ignore=echo.rule).findings[0].echoes == ()


def test_a_range_does_not_judge_what_is_no_number():
    source = example().read_bytes().replace(b'length="160"', b'length="160,5"')
    assert [f.rule for f in railml_rdf.validate(source).findings] == ["net-element-length"]
    assert railml_rdf.validate(source, ignore="net-element-length").findings == ()


@pytest.mark.parametrize("version", VERSIONS)
def test_a_rule_on_the_datatype_stands_beside_each_range(version):
    """Or text in the place of a number would pass."""
    shapes = shipped(version)
    index = shapes.index
    for shape in shapes.sources:
        if any(key.endswith(("Inclusive", "Exclusive")) for key in index.properties(shape)):
            path = index.value(shape, SH + "path")
            for holder in shapes.around(shape) - {shape} if ":" in path else ():
                others = index.reached([holder], lambda key: key == SH + "property")
                beside = [each for each in others if index.value(each, SH + "path") == path]
                assert any(index.value(each, SH + "datatype") for each in beside), shape


def test_ignoring_everything_leaves_only_the_count_of_unresolved_references(ran):
    source = CASES[0].document().replace(b'netElementRef="', b'netElementRef="no', 1)
    report = railml_rdf.validate(source, ignore="*")
    assert not report.findings
    assert report.notes == ("the kind of target of 1 unresolved reference",)
    ((shapes, rules),) = ran
    assert rules == {"unresolved-reference"}
    assert shapes.turtle.count("shacl#sparql>") == 1


def test_a_shape_that_another_rule_refers_to_keeps_its_meaning():
    shapes = f"""{PREFIXES}@prefix sh: <http://www.w3.org/ns/shacl#> .
        <urn:x#inner> sh:targetClass rail:BufferStop ; sh:property [ sh:path rail:odd ; sh:minCount 1 ] .
        <urn:x#outer> sh:targetClass rail:BufferStop ; sh:node <urn:x#inner> ."""
    findings = railml_rdf.validate(example(), shapes=shapes.encode(), ignore="inner").findings
    assert {finding.rule for finding in findings if finding.severity == "error"} == {"outer"}


def test_the_other_faults_stay_the_same():
    def every(findings):
        own = (each for finding in findings for each in with_echoes(finding))
        return Counter((f.rule, f.severity, f.focus, f.line, f.path, f.value) for f in own)

    chance = random.Random(5)
    compared = 0
    for _ in range(20):
        root = etree.fromstring(fixture("3.2"))
        for _ in range(4):
            mutate(root, chance)
        source = etree.tostring(root)
        findings = railml_rdf.validate(source).findings
        for rule in sorted({finding.rule for finding in findings if finding.severity == "error"}):
            compared += 1
            others = {fault: n for fault, n in every(findings).items() if fault[0] != rule}
            assert every(railml_rdf.validate(source, ignore=rule).findings) == others, rule
    assert compared > 20
