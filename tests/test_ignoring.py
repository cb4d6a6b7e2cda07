"""An ignored rule does not run, and the other rules find what they found with it."""

import random

import pytest
from lxml import etree

import railml_rdf
from railml_rdf.validation.gate import checker
from tests.cases import CASES, fixture
from tests.mutations import mutate
from tests.support import PREFIXES, document, example


@pytest.fixture
def ran(monkeypatch):
    """The shapes that each run of the engine was given, and the shapes of its results."""
    runs = []

    def spy(engine, shapes, data, run_engine=checker.run_engine):
        results = run_engine(engine, shapes, data)
        runs.append((shapes, {result.shape.rpartition("#")[2] for result in results}))
        return results

    monkeypatch.setattr(checker, "run_engine", spy)
    return runs


@pytest.mark.parametrize("engine", ["auto", "pyshacl"])
def test_an_ignored_rule_does_not_run(ran, engine):
    root = etree.fromstring(example().read_bytes())
    next(root.iter("{*}spotLocation")).set("netElementRef", "nowhere")
    next(root.iter("{*}netElement")).set("odd", "1")
    next(root.iter("{*}bufferStop")).set("type", "odd")
    ignored = ["unresolved-reference", "unknown-name"]
    report = railml_rdf.validate(etree.tostring(root), ignore=ignored, engine=engine)
    assert "buffer-stop-type" in {finding.rule for finding in report.findings}
    ((_, rules),) = ran
    assert rules.isdisjoint(ignored)


@pytest.mark.parametrize(("parent", "runs"), [("c", 1), ("a", 2)])
def test_the_rule_on_circles_runs_only_where_it_hides_a_finding(ran, parent, runs):
    source = document(
        f'<balises><balise id="a" belongsToParent="b"/><balise id="b" belongsToParent="{parent}"/>'
        '<balise id="c"/></balises>'
    )
    findings = railml_rdf.validate(source, ignore="inheritance-cycle").findings
    assert len(ran) == runs
    with_it = railml_rdf.validate(source).findings
    assert findings == tuple(f for f in with_it if f.rule != "inheritance-cycle") != ()


def test_ignoring_everything_leaves_no_query_and_no_result(ran):
    assert not railml_rdf.validate(CASES[0].document(), ignore="*").findings
    ((shapes, rules),) = ran
    assert not rules
    assert "shacl#sparql>" not in shapes.turtle


def test_a_shape_that_another_rule_refers_to_keeps_its_meaning():
    shapes = f"""{PREFIXES}@prefix sh: <http://www.w3.org/ns/shacl#> .
        <urn:x#inner> sh:targetClass rail:BufferStop ; sh:property [ sh:path rail:odd ; sh:minCount 1 ] .
        <urn:x#outer> sh:targetClass rail:BufferStop ; sh:node <urn:x#inner> ."""
    findings = railml_rdf.validate(example(), shapes=shapes.encode(), ignore="inner").findings
    assert {finding.rule for finding in findings if finding.severity == "error"} == {"outer"}


def test_the_other_findings_stay_the_same():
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
            others = tuple(finding for finding in findings if finding.rule != rule)
            assert railml_rdf.validate(source, ignore=rule).findings == others, rule
    assert compared > 20
