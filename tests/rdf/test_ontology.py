import csv
import os
import re
import tomllib
from collections import Counter

import pytest
from packaging.version import Version
from rdflib import OWL, RDF, RDFS, SKOS, Graph, Literal, URIRef

import railml_rdf
from railml_rdf.rdf import namespaces
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.terms import whole_vocabulary
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI, vocabulary
from railml_rdf.validation.rules.shapes import shipped
from railml_rdf.validation.rules.shipped import topic_files
from railml_rdf.xsd.compiler import compile_schemas
from tests.support.commands import run
from tests.support.constructs import CONSTRUCTS
from tests.support.graphs import parse
from tests.support.inputs import ROOT, VERSIONS, document, example
from tests.support.reasoning import CORE, LIFT, ONTOLOGY, RAIL, contradictions, reasoned
from tests.support.schemas import write_schemas

KINDS = set(ONTOLOGY.subjects(OWL.equivalentClass))
RAILML_ORG = "http://ontology.railml.org/"


def declared(*kinds):
    terms = {term for kind in kinds for term in ONTOLOGY.subjects(RDF.type, kind)}
    return {term for term in terms if isinstance(term, URIRef)}


CLASSES = declared(OWL.Class)
PROPERTIES = declared(OWL.ObjectProperty, OWL.DatatypeProperty)
TOOLKIT = declared(LIFT.ToolkitTerm)


def is_ours(term):
    return term.startswith((RAIL, LIFT, namespaces.GML))


def test_header():
    stated = {namespaces.local_name(p) for p in ONTOLOGY.predicates(URIRef(ONTOLOGY_IRI))}
    assert {"title", "description", "license", "preferredNamespacePrefix", "versionIRI"} < stated


def test_every_term_is_described():
    for term in filter(is_ours, set(ONTOLOGY.subjects(RDF.type))):
        expected = [RDFS.label, RDFS.isDefinedBy]
        if term.startswith(LIFT) or (term, None, None) in CORE:
            expected.append(RDFS.comment)
        if term in PROPERTIES:
            expected += (
                [RDFS.range, RDFS.domain] if (term, RDF.type, None) in CORE else [RDFS.range]
            )
        for predicate in expected:
            assert len(list(ONTOLOGY.objects(term, predicate))) == 1, (term, predicate)
    for term in (CLASSES | PROPERTIES) - TOOLKIT:
        assert (term, LIFT.inVersion, None) in ONTOLOGY, term


def test_nothing_is_said_twice():
    """A store's copy is judged by its size. Delete a term from on-demand/ once the core has it."""
    assert [triple for triple, n in Counter(whole_vocabulary()).items() if n > 1] == []


def test_the_version_is_the_packages_and_has_risen_since_the_recorded_releases():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert ONTOLOGY.value(URIRef(ONTOLOGY_IRI), OWL.versionInfo) == Literal(version)
    assert ONTOLOGY.value(URIRef(ONTOLOGY_IRI), OWL.versionIRI) == URIRef(
        f"{ONTOLOGY_IRI}/{version}"
    )
    assert Version(version) > Version("0.1.0")


def test_every_lift_term_of_the_shapes_is_declared(tmp_path):
    texts = [file.read_text(encoding="utf-8") for file in topic_files()]
    texts += [shipped(version).turtle for version in VERSIONS]
    for parts, _ in CONSTRUCTS.values():
        if len(parts) > 2:
            compiled = compile_schemas(write_schemas(tmp_path, *parts))
            texts += [compiled.turtle, compiled.annotations]
    used = {LIFT[name] for text in texts for name in re.findall(r"\blift:(\w+)", text)}
    assert {LIFT.wording, LIFT.OnceForAll, LIFT.xmlName} < used & TOOLKIT
    assert used - set(ONTOLOGY.subjects(RDF.type)) == set()


def test_the_terms_that_steer_the_toolkit_come_after_those_for_data():
    lines = re.findall(r"^((?:rail|gml|lift):\w+) a (.*)", run("ontology").stdout, re.MULTILINE)
    steers = ["lift:ToolkitTerm" in classes for _, classes in lines]
    assert steers == sorted(steers)
    assert sum(steers) == len(TOOLKIT) > 50
    notes = declared(OWL.AnnotationProperty, OWL.NamedIndividual)
    in_reports = {LIFT.file, LIFT.line, LIFT.XmlSchemaConstraintComponent}
    assert {term for term in notes if term.startswith(LIFT)} - TOOLKIT == in_reports


def test_no_property_is_both_object_and_datatype_property():
    assert not declared(OWL.ObjectProperty) & declared(OWL.DatatypeProperty)


def test_every_term_that_the_ontology_uses_is_declared():
    used = {o for _, p, o in ONTOLOGY if p != LIFT.attribute and isinstance(o, URIRef)}
    assert set(filter(is_ours, used)) <= set(ONTOLOGY.subjects(RDF.type))


def test_links_join_a_class_to_a_class_and_a_property_to_a_property():
    links = list(ONTOLOGY.subject_objects(SKOS.closeMatch))
    assert (RAIL.SpotLocation, URIRef("http://data.europa.eu/949/NetPointReference")) in links
    for ours, theirs in links:
        assert str(theirs).startswith(
            ("http://data.europa.eu/949/", "http://www.opengis.net/ont/", RAILML_ORG)
        )
        assert ours in (CLASSES if namespaces.local_name(theirs)[0].isupper() else PROPERTIES)


def test_the_links_to_railmls_own_ontology_are_exactly_these():
    names = {
        "railml3": "Balise BaliseGroup Border BufferStop Designator ElementState Name "
        "OperationalPoint TrainDetectionElement TypeDesignator",
        "railtopomodel": "AreaLocation LinearLocation LinearPositioningSystem NetElement NetRelation "
        "SpotLocation",
    }
    assert {triple for triple in ONTOLOGY if any(RAILML_ORG in term for term in triple)} == {
        (RAIL[name], SKOS.closeMatch, URIRef(f"{RAILML_ORG}{part}#{name}"))
        for part, own in names.items()
        for name in own.split()
    }


def test_every_linked_term_of_eras_is_one_that_its_shapes_use():
    if not (shapes := os.environ.get("RAILML_ERA_SHAPES")):
        pytest.skip("RAILML_ERA_SHAPES is not set")
    linked = {term for term in ONTOLOGY.objects(None, SKOS.closeMatch) if "europa.eu" in term}
    assert linked
    assert linked <= set(Graph().parse(shapes).objects())


def test_ranges_agree_with_the_datatype_rules():
    for term in CORE.subjects(RDF.type, OWL.DatatypeProperty):
        stated = str(ONTOLOGY.value(term, RDFS.range))
        if term.startswith(RAIL) and term != RAIL.id and stated.startswith(namespaces.XSD):
            assert vocabulary().value_types("any", namespaces.local_name(term)) == (stated,)


def test_datatypes_are_those_of_the_reference_table(corpus):
    table = corpus.parent / "attribute-types.tsv"
    if not table.exists():
        pytest.skip("no attribute-types.tsv beside the corpus")
    rows = list(csv.reader(table.read_text().splitlines(), delimiter="\t"))[1:]
    assert len(rows) > 300
    for attribute, element, expected in rows:
        types = vocabulary().value_types(element, attribute)
        assert " or ".join(map(namespaces.local_name, types)) == expected


@pytest.mark.parametrize("version", VERSIONS)
def test_every_term_emitted_for_a_core_element_is_declared(version):
    graph = railml_rdf.to_graph(example(version))
    core = [URIRef(name) for name in vocabulary().core_classes]
    pending = [node for name in core for node in graph.subjects(RDF.type, name)]
    assert len(pending) > 8
    seen = set(pending)
    while pending:
        node = pending.pop()
        for predicate, value in graph.predicate_objects(node):
            if predicate == RDF.type:
                assert value in CLASSES
            elif predicate.startswith(namespaces.HOME):
                kind = OWL.DatatypeProperty if isinstance(value, Literal) else OWL.ObjectProperty
                assert (predicate, RDF.type, kind) in ONTOLOGY
                if (
                    value,
                    RDF.type,
                    ONTOLOGY.value(predicate, RDFS.range),
                ) in graph and value not in seen:
                    seen.add(value)
                    pending.append(value)


def kinds_in(graph):
    return {(node, RDF.type, kind) for kind in KINDS for node in graph.subjects(RDF.type, kind)}


@pytest.mark.slow
@pytest.mark.parametrize("version", VERSIONS)
def test_a_reasoner_infers_the_same_kinds_and_no_contradiction(version):
    data = railml_rdf.to_graph(example(version))
    asserted = kinds_in(data)
    assert len({kind for *_, kind in asserted}) == (6 if version == "3.1" else 8)
    data -= asserted
    inferred = reasoned(data)
    assert kinds_in(inferred) == asserted
    assert not contradictions(inferred)


@pytest.mark.slow
def test_a_reasoner_does_find_a_contradiction():
    data = railml_rdf.to_graph(document('<balise id="b"/><spotLocation netElementRef="b"/>'))
    assert contradictions(reasoned(data))


@pytest.mark.parametrize("format", RDF_FORMATS)
def test_the_command_prints_all_of_it(format):
    assert len(parse(run("ontology", "-f", format).stdout, format)) == len(ONTOLOGY)
