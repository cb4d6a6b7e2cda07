"""The terms beyond the core, judged by real files and by railML's own schemas."""

import re
import subprocess
import sys
from itertools import combinations

import pytest
from lxml import etree
from rdflib import OWL, RDF, RDFS, Literal, URIRef

import railml_rdf
from railml_rdf.queries.text import shipped_queries
from railml_rdf.rdf.vocabulary import own_class
from railml_rdf.xsd.children import Child, attributes_of, property_of
from railml_rdf.xsd.declarations import Declarations
from railml_rdf.xsd.schemas import SchemaSet
from scripts import railml_terms
from tests.support.commands import run
from tests.support.inputs import ALL_CORPUS_FILES, VERSIONS, document, example
from tests.support.real_schemas import schema_for
from tests.support.reasoning import LIFT, ONTOLOGY, RAIL, contradictions, reasoned

# What two files have outside railML's schemas: a timetable, wrong names, and an extension.
UNDECLARED = {
    "east-coast-3.3.xml.gz": r"(?i).*(timetable|itinerar|followup|operationalTrain|Ref|range|quantity|crossingIS).*",
    "railway-drawer-3.2.railml": r"rd[A-Z].*|kind|style|w|h",
}


def undeclared(graph):
    terms = {*graph.predicates(), *graph.objects(None, RDF.type)}
    ours = (term for term in terms if term.startswith((RAIL, LIFT)))
    return {term.fragment for term in ours if (term, RDF.type, None) not in ONTOLOGY}


@pytest.mark.parametrize("version", VERSIONS)
def test_every_term_of_the_example_is_declared_for_its_version(version):
    graph = railml_rdf.to_graph(example(version))
    assert not undeclared(graph)
    for term in {*graph.predicates(), *graph.objects(None, RDF.type)}:
        assert not term.startswith(RAIL) or (term, LIFT.inVersion, Literal(version)) in ONTOLOGY
        assert (term, RDF.type, LIFT.ToolkitTerm) not in ONTOLOGY


@pytest.mark.parametrize("name", ALL_CORPUS_FILES)
def test_every_term_of_a_real_file_is_declared(corpus, name):
    terms = undeclared(railml_rdf.to_graph(corpus / name))
    assert {term for term in terms if not re.fullmatch(UNDECLARED.get(name, ""), term)} == set()


def test_no_shipped_query_warns_of_its_own_terms():
    for name in shipped_queries():
        result = run("query", name, "-", input=document('<a id="a"/>'))
        assert (result.exit_code, "neither the vocabulary" in result.stderr) == (0, False), name


def test_a_misspelt_term_is_mended_though_the_data_lacks_it():
    result = run("query", "ASK { ?s a rail:TvdSektion }", "-", input=document('<a id="a"/>'))
    assert "did you mean rail:TvdSection?" in result.stderr


def test_a_query_finds_elements_by_their_superclass():
    query = (
        "SELECT DISTINCT ?class { ?x a ?class . ?class rdfs:subClassOf+ rail:InfrastructureEntity }"
    )
    found = {row[0] for row in railml_rdf.query(query, example())}
    assert {RAIL.SignalIS, RAIL.Track, RAIL.SwitchIS, RAIL.BufferStop} <= found
    assert RAIL.SignalIL not in found


def test_an_inferred_superclass_is_not_taken_for_the_elements_name():
    classes = map(str, ONTOLOGY.transitive_objects(RAIL.SwitchIL, RDFS.subClassOf))
    assert own_class(classes) == str(RAIL.SwitchIL)
    assert (RAIL.SwitchIL, RDFS.subClassOf, RAIL.MovableElement) in ONTOLOGY


@pytest.mark.parametrize("command", ["convert", "validate"])
def test_a_file_does_not_wait_for_the_terms_beyond_the_core(command):
    program = (
        "import sys, railml_rdf;"
        "sys.addaudithook(lambda event, said: event == 'open' and print(said[0]));"
        f"railml_rdf.{command}(sys.argv[1])"
    )
    opened = subprocess.check_output([sys.executable, "-c", program, example()], text=True)
    assert "datatypes.ttl" in opened
    assert "on-demand" not in opened


@pytest.mark.slow
@pytest.mark.parametrize("name", ["railway-drawer-3.2.railml", "norway-station-3.2.xml"])
def test_a_reasoner_finds_no_contradiction_in_a_real_file(corpus, name):
    inferred = reasoned(railml_rdf.to_graph(corpus / name))
    signal = next(inferred.subjects(RDF.type, RAIL.SignalIS))
    assert (signal, RDF.type, RAIL.InfrastructureEntity) in inferred
    assert not contradictions(inferred)


@pytest.fixture(scope="module")
def paths():
    return [schema_for(version)[0] for version in VERSIONS]


@pytest.fixture(scope="module")
def declarations(paths):
    return [Declarations(SchemaSet([path]).schema) for path in paths]


@pytest.mark.slow
def test_the_terms_and_their_versions_are_those_of_the_schemas(paths):
    facts = railml_terms.Facts(paths)
    assert railml_terms.FILE.read_text(encoding="utf-8") == railml_terms.turtle(facts)
    assert len(facts.in_parts) > 1800
    for iri in facts.in_parts:
        assert (
            set(map(str, ONTOLOGY.objects(URIRef(iri), LIFT.inVersion))) == facts.versions[iri]
        ), iri


@pytest.mark.slow
def test_all_of_the_functional_infrastructure_and_the_assets_is_defined(declarations):
    classes = set()
    for declared in declarations:
        tops = RAIL.FunctionalInfrastructure, RAIL.AssetsForIL, RAIL.AssetsForInterlocking
        pending = [e for top in tops for e in declared.by_class.get(str(top), {}).values()]
        while pending:
            classes.add(URIRef(Child(element := pending.pop()).class_iri))
            pending += declared.model(element.type)[0].elements()
    assert len(classes) > 350
    for predicate in RDFS.comment, RDFS.subClassOf:
        assert {name for name in classes if (name, predicate, None) not in ONTOLOGY} == set()


@pytest.mark.slow
def test_no_element_of_a_schema_is_in_two_disjoint_classes(declarations):
    """An element is in its superclasses, and in the domain of each property that it may have."""
    lists = (ONTOLOGY.items(head) for head in ONTOLOGY.objects(None, OWL.members))
    disjoint = [set(pair) for members in lists for pair in combinations(members, 2)]
    for declared in declarations:
        for name, by_type in declared.by_class.items():
            for element in by_type.values():
                own = [property_of(a, element.name) for a in attributes_of(element.type)]
                own += [
                    i for e in declared.model(element.type)[0].elements() for i in Child(e).links
                ]
                domains = {URIRef(name), *(ONTOLOGY.value(URIRef(p), RDFS.domain) for p in own)}
                above = (ONTOLOGY.transitive_objects(c, RDFS.subClassOf) for c in domains - {None})
                classes = set().union(*above)
                assert [pair for pair in disjoint if pair <= classes] == [], name


@pytest.mark.slow
def test_no_definition_has_seven_words_in_a_row_from_the_schemas(paths):
    def runs(text):
        words = re.findall(r"[a-z]+", text.lower())
        return {" ".join(words[start : start + 7]) for start in range(len(words) - 6)}

    files = (file for path in paths for file in path.parent.glob("*.xsd"))
    theirs = (e for file in files for e in etree.parse(file).iter("{*}documentation"))
    taken = set().union(*(runs("".join(each.itertext())) for each in theirs))
    assert len(taken) > 10_000
    assert [text for text in ONTOLOGY.objects(None, RDFS.comment) if runs(text) & taken] == []
