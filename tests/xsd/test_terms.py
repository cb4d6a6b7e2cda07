"""The vocabulary that is made from schemas, judged by what the lifter writes."""

import os
import subprocess
from collections import Counter
from pathlib import Path

import pyoxigraph
import pytest
from lxml import etree
from rdflib import OWL, RDF, RDFS, Graph, Literal, Namespace, URIRef

import railml_rdf
from railml_rdf.queries.text import shipped_queries
from railml_rdf.rdf import namespaces
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.terms import NOTICE, NOTICE_TRIPLE
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from railml_rdf.stores.http import Connection
from railml_rdf.stores.remote_graph import RemoteGraph
from railml_rdf.xsd import compiled_from
from tests.support.commands import COMMAND, run
from tests.support.graphs import parse
from tests.support.inputs import document, example
from tests.support.reasoning import CORE, LIFT, ONTOLOGY, RAIL, contradictions, reasoned
from tests.support.schemas import DECLARED, restricted, write_schemas

X, XSD = Namespace("urn:x#"), Namespace(namespaces.XSD)
KINDS = {OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty}
REAL = [Path(path) for path in os.environ.get("RAILML_XSD", "").split(os.pathsep) if path]


def said(text, language=""):
    attribute = language and f' xml:lang="{language}"'
    return f"<annotation><documentation{attribute}>{text}</documentation></annotation>"


AWKWARD = 'Says "so" \\ &lt;b&gt;,\n   twice.'
TYPES = f"""
<complexType name="Must"><attribute name="ref" use="required"/><attribute name="why"/></complexType>
<complexType name="May"><attribute name="ref"/></complexType>
<complexType name="Lamp">{said("A light.")}
    <attribute name="hue">{said("Of the glass.")}</attribute></complexType>
<complexType name="Unused"/>"""
THING = f"""<choice minOccurs="0" maxOccurs="unbounded">
    <element name="lampPost" type="r:Lamp"/>
    <element name="feeds" type="r:Must">{said(AWKWARD, "en")}</element>
    <element name="watches" type="r:May"/>
    <element name="reserve" type="r:Empty"/>
    <element name="motto">{restricted("xs:token", "minLength=1")}</element>
    <element name="remark" type="xs:string"/>
    <element name="Capital" type="r:Empty"/>
    <element name="clash" type="r:Empty"/>
    <element name="balise" type="r:Empty">{said("Not the shipped meaning.")}</element>
    <any namespace="##other"/></choice>
<attribute name="id"/><attribute name="clash"/><attribute name="poleRef"/>
<attribute name="hue">{said("Of the paint.")}</attribute>
<attribute name="dayOffset" type="xs:positiveInteger"/>
<attribute name="orderNumber" type="xs:string"/>
<attribute name="gaugeCode" type="xs:integer"/>
<attribute name="length" type="xs:decimal">{said("Not the shipped meaning.")}</attribute>
<anyAttribute namespace="##other"/>"""
EXTENSION = f"""<attribute name="weight" type="xs:decimal">{said("Vikt.", "sv")}</attribute>
<element name="heater"><complexType><attribute name="ref" form="qualified" use="required"/>
    </complexType></element>
<complexType name="Beacon">{said("A turning light.")}<complexContent><extension base="r:Lamp">
    <sequence><element name="motor" type="r:Empty"/></sequence><attribute name="turns"/>
</extension></complexContent></complexType>"""
DATA = document(
    """<thing id="t" clash="a" poleRef="t" hue="red" dayOffset="2" orderNumber="any" gaugeCode="7"
        x:weight="1.5"><lampPost xsi:type="x:Beacon" turns="3"><x:motor/></lampPost>
    <lampPost xsi:type="Lamp"/><feeds ref="t" why="so"/><watches/><watches ref="t"/>
    <watches ref="t"/><reserve/><motto>a</motto><motto>a</motto><remark/><remark>b</remark>
    <Capital/><clash/><x:heater x:ref="t"/><x:heater x:ref="t"/></thing>""",
    attributes=DECLARED,
)


@pytest.fixture(scope="module")
def schemas(tmp_path_factory):
    return write_schemas(tmp_path_factory.mktemp("xsd"), THING, TYPES, EXTENSION)


def flags(schemas):
    return [str(word) for path in schemas for word in ("--xsd", path)]


def printed(schemas):
    return Graph().parse(data=run("ontology", *flags(schemas)).stdout, format="turtle")


@pytest.fixture(scope="module")
def full(schemas):
    return printed(schemas)


def assert_describes(vocabulary, data):
    for name in {*data.objects(None, RDF.type), *data.objects(None, LIFT.xsiType)}:
        assert (name, RDF.type, OWL.Class) in vocabulary
        assert (name, RDFS.label, None) in vocabulary
    for name, value in set(data.predicate_objects()):
        if name in (RDF.type, RDF.value, RDFS.label):
            continue
        assert (name, RDFS.label, None) in vocabulary
        (kind,) = KINDS.intersection(vocabulary.objects(name, RDF.type))
        if (name, RDF.type, None) in CORE or kind == OWL.AnnotationProperty:
            continue
        (stated,) = vocabulary.objects(name, RDFS.range)
        if isinstance(value, Literal):
            written = RDF.langString if value.language else value.datatype or XSD.string
            assert (kind, stated) in {(OWL.DatatypeProperty, t) for t in (written, RDFS.Literal)}
        else:
            assert kind == OWL.ObjectProperty, name
            assert stated == RAIL.RailMLElement or (value, RDF.type, stated) in data, name


def assert_agrees_with_the_shipped_terms(vocabulary):
    for predicate in RDFS.label, RDFS.comment, RDFS.range, RDFS.subClassOf:
        for term in set(ONTOLOGY.subjects(predicate)):
            counts = [len(list(g.objects(term, predicate))) for g in (vocabulary, ONTOLOGY)]
            assert not isinstance(term, URIRef) or counts[0] == counts[1], term
    kinds = Counter(term for kind in KINDS for term in vocabulary.subjects(RDF.type, kind))
    assert set(kinds.values()) == {1}
    assert set(Counter(vocabulary.subjects(RDFS.label)).values()) == {1}


def test_all_that_a_valid_file_gives_is_declared(schemas, full):
    etree.XMLSchema(file=str(schemas[1])).assertValid(etree.fromstring(DATA))
    assert_describes(full, railml_rdf.to_graph(DATA))
    assert_agrees_with_the_shipped_terms(full)
    assert (RAIL.Unused, None, None) not in full


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (RAIL.lampPost, RAIL.LampPost),
        (RAIL.feeds, RAIL.RailMLElement),
        (RAIL.feedsNode, RAIL.Feeds),
        (RAIL.watches, RAIL.RailMLElement),
        (RAIL.reserveNode, RAIL.Reserve),
        (RAIL.reserve, None),
        (RAIL.lampPostNode, None),
        (RAIL.motto, XSD.string),
        (RAIL.remark, None),
        (RAIL.clash, None),
        (RAIL.poleRef, RAIL.RailMLElement),
        (RAIL.dayOffset, XSD.integer),
        (RAIL.orderNumber, RDFS.Literal),
        (RAIL.gaugeCode, XSD.string),
        (X.weight, XSD.string),
        (X.heaterNode, X.Heater),
        (X.ref, None),
    ],
)
def test_a_range_is_what_the_lifter_writes(full, term, expected):
    assert full.value(term, RDFS.range) == expected


def test_a_property_for_both_text_and_nodes_is_an_annotation_property(full):
    assert {full.value(name, RDF.type) for name in (RAIL.remark, RAIL.clash)} == {
        OWL.AnnotationProperty
    }


def test_each_term_says_where_it_is_defined(full):
    homes = [full.value(term, RDFS.isDefinedBy) for term in (RAIL.LampPost, X.Heater)]
    assert homes == [URIRef(ONTOLOGY_IRI), URIRef("urn:x#")]


def test_labels_and_documentation(full):
    assert full.value(RAIL.LampPost, RDFS.label) == Literal("lamp post", lang="en")
    assert {term: full.value(term, RDFS.comment) for term in EXPECTED_COMMENTS} == EXPECTED_COMMENTS


EXPECTED_COMMENTS = {
    RAIL.LampPost: Literal("A light."),
    RAIL.feeds: Literal('Says "so" \\ <b>, twice.', lang="en"),
    RAIL.hue: Literal("Lamp: Of the glass.\nThing: Of the paint."),
    RAIL.length: ONTOLOGY.value(RAIL.length, RDFS.comment),
    RAIL.motto: None,
    X.weight: Literal("Vikt.", lang="sv"),
    X.Beacon: Literal("A turning light."),
}


@pytest.mark.slow
def test_a_reasoner_finds_no_contradiction(full):
    generated = Graph()
    generated += (t for t in full if isinstance(t[0], URIRef) and isinstance(t[2], URIRef))
    inferred = reasoned(generated + railml_rdf.to_graph(DATA))
    assert list(inferred.subjects(RDF.type, X.Motor))
    assert not contradictions(inferred)


@pytest.mark.parametrize("format", RDF_FORMATS)
def test_every_format_has_all_of_it_and_the_same_bytes(schemas, full, format):
    first, second = (run("ontology", *flags(schemas), "-f", format).stdout for _ in range(2))
    assert first == second
    assert len(parse(first, format)) == len(full)
    assert NOTICE_TRIPLE in parse(first, format)


def test_another_process_compiles_the_same_text(schemas, tmp_path):
    fresh = {**os.environ, "XDG_CACHE_HOME": str(tmp_path), "PYTHONHASHSEED": "7"}
    command = [*COMMAND, "ontology", *flags(schemas)]
    text = subprocess.run(command, capture_output=True, env=fresh, check=True).stdout.decode()
    assert text == run("ontology", *flags(schemas)).stdout
    assert f"# {NOTICE}\n" in text
    assert f"# {NOTICE}\n" in run("shapes", *flags(schemas)).stdout


def test_no_schema_is_overwritten(schemas):
    imported, given = schemas
    for path in schemas:
        before = path.read_bytes()
        result = run("ontology", "--xsd", given, "-f", "turtle", "-o", path)
        assert "would overwrite" in result.stderr
        assert path.read_bytes() == before
    assert run("ontology", "--xsd", imported.with_name("none.xsd")).exit_code == 2


def assert_loads_only_add_terms(schemas, full, folder, base, **target):
    def load(**options):
        railml_rdf.load(example(), base=base, validate=False, **target, **options)
        query = "SELECT ?term ?text FROM <%s> { ?term rdfs:comment ?text }"
        rows = railml_rdf.query(query % ONTOLOGY_IRI, **target)
        return sorted((str(row.term), str(row.text)) for row in rows)

    fuller = load(xsd=iter(schemas))
    assert fuller == sorted((str(s), str(o)) for s, o in full.subject_objects(RDFS.comment))
    assert load() == fuller
    others = write_schemas(folder, f'<attribute name="hue">{said("New.")}</attribute>')
    expected = dict(fuller) | {str(RAIL.hue): "New."}
    assert load(xsd=others) == sorted(expected.items())


def test_a_folder_keeps_the_terms_of_earlier_loads(schemas, full, tmp_path, own_base):
    assert_loads_only_add_terms(schemas, full, tmp_path, own_base, store=tmp_path / "store")


def test_an_endpoint_keeps_the_terms_of_earlier_loads(schemas, full, tmp_path, own_base, endpoint):
    try:
        assert_loads_only_add_terms(schemas, full, tmp_path, own_base, endpoint=endpoint)
    finally:  # Other tests share the store.
        connection = Connection(endpoint, 60, None, None)
        RemoteGraph(ONTOLOGY_IRI, connection, None).delete()
        connection.close()


def test_a_validated_load_has_the_terms_too(schemas, full, tmp_path):
    store = tmp_path / "store"
    railml_rdf.load(document('<thing id="t"/>'), store=store, xsd=iter(schemas))
    graph = pyoxigraph.NamedNode(ONTOLOGY_IRI)
    stored = pyoxigraph.Store.read_only(str(store)).quads_for_pattern(None, None, None, graph)
    assert len(list(stored)) == len(full)


def test_the_shipped_queries_answer_as_without_the_terms(schemas, tmp_path):
    for name, xsd in ("plain", ()), ("fuller", schemas):
        railml_rdf.load([example(), DATA], store=tmp_path / name, validate=False, xsd=xsd)
    for query in shipped_queries().keys() - {"graphs"}:  # That one tells the time of each load.
        plain, fuller = (run("query", query, "--store", tmp_path / n) for n in ("plain", "fuller"))
        assert plain.exit_code == fuller.exit_code == 0, (fuller.exit_code, fuller.stderr)
        assert plain.stdout == fuller.stdout


@pytest.mark.skipif(not REAL, reason="RAILML_XSD is not set")
@pytest.mark.slow
def test_railmls_own_schemas_declare_all_of_the_example():
    for path in REAL:
        vocabulary = printed([path])
        assert_describes(vocabulary, railml_rdf.to_graph(example(compiled_from(path).version)))
        assert_agrees_with_the_shipped_terms(vocabulary)
