"""The element tree is the document: as lxml reads the XML, and again from its triples."""

import random
from collections import Counter

import pytest
from lxml import etree
from pyoxigraph import RdfFormat, parse

import railml_rdf
from railml_rdf.elements import element as notes
from railml_rdf.elements.from_xml import TreeLifter
from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.namespaces import GEO, LIFT, RDF, XSD
from railml_rdf.reading.sources import open_inputs
from railml_rdf.staging import Need, staged
from railml_rdf.staging.trees import StagedTrees
from tests.support.diffs import as_rdf
from tests.support.graphs import BASE, PREFIXES
from tests.support.inputs import VERSIONS, document, example
from tests.support.random_documents import random_document, written

EXAMPLES = [pytest.param(example(version).read_bytes(), id=version) for version in VERSIONS]
RANDOM = [pytest.param(written(random_document(random.Random(n))), id=str(n)) for n in range(40)]


def from_xml(xml):
    for opened in open_inputs(xml):
        lifter = Run(LiftOptions(base=BASE)).lifting(opened, new_lifter=TreeLifter).lifter
        top_level = [element for element, _ in lifter.top_level()]
    return lifter.tree, top_level


def from_triples(rdf):
    with staged([rdf], LiftOptions(), Need.LINES) as parts:
        trees = StagedTrees(parts)
        top_level = [element for element, _ in trees.top_level()]
        return [tree for tree, _ in trees.outermost()], top_level


def stated(element):
    return {name: text for name, text in element.attributes.items() if not name.startswith(LIFT)}


@pytest.mark.parametrize("xml", EXAMPLES + RANDOM)
def test_xml_is_read_as_lxml_reads_it(xml):
    """lxml gives the line on which a start tag ends, and the tree that on which it starts."""
    theirs, lines = list(etree.fromstring(xml).iter("*")), xml.splitlines()
    ours = list(from_xml(xml)[0].walk())
    for element, known in zip(ours, theirs, strict=True):
        assert notes.local_part(element.name) == etree.QName(known).localname
        assert [(notes.local_part(name), text) for name, text in stated(element).items()] == [
            (etree.QName(key).localname, text) for key, text in known.items()
        ]
        assert element.text == (known.text or "").strip()
        assert len(element.children) == len(known.findall("*"))
        assert element.line == known.sourceline or b">" not in lines[element.line - 1]


@pytest.mark.parametrize("xml", EXAMPLES + RANDOM)
def test_elements_have_the_iris_of_the_graph(xml):
    triples = railml_rdf.convert(xml, format="nt", base=BASE, places=False).text
    nodes = {
        quad.subject.value
        for quad in parse(triples, RdfFormat.N_TRIPLES)
        if quad.predicate.value == RDF + "type" and quad.object.value != GEO + "Geometry"
    }
    assert Counter(e.iri for e in from_xml(xml)[0].walk() if e.iri) == Counter(nodes)


def unordered(element):
    """RDF keeps neither the order of all children nor which values were attributes."""
    values = [(name, element.term(name)) for name in stated(element)]
    for child in element.children:
        if child.iri:
            values.append(unordered(child))
        else:
            values.append((child.name, child.term("ref" if "ref" in stated(child) else notes.TEXT)))
    return element.iri, element.name, element.text, frozenset(Counter(values).items())


@pytest.mark.parametrize("xml", EXAMPLES)
def test_triples_in_any_order_give_the_tree_of_the_xml(xml):
    tree, top_level = from_xml(xml)
    (again,), top_level_again = from_triples(as_rdf(xml, BASE))
    assert unordered(again) == unordered(tree)
    assert {e.iri for e in top_level_again} == {e.iri for e in top_level} > {BASE + "ne_approach"}
    assert not [name for e in again.walk() for name in e.attributes if notes.TERM_OF in name]


def test_an_attribute_and_a_child_of_one_name():
    xml = document('<track id="t" length="5"><length value="6"/><refersTo ref="t"/></track>')
    (tree,), _ = from_triples(as_rdf(xml, BASE))
    (track,) = (element for element in tree.walk() if element.id == "t")
    assert stated(track) == {"id": "t", "length": "5"}
    assert sorted((child.name, stated(child)) for child in track.children) == [
        ("length", {"value": "6"}),
        ("refersTo", {"ref": "t"}),
    ]


def with_root(statements):
    root = '<railML/1> a rail:RailML ; lift:schemaVersion "3.2" .'
    return from_triples(f"{PREFIXES}@base <{BASE}> .\n{root}\n{statements}".encode())[0]


def test_notes_hold_what_was_edited_in_rdf():
    _, track = with_root('<t> a rail:Track, <urn:x:Own> ; rail:id "u" ; rail:pos 4 .')
    assert (track.id, track.naming_id, track.attributes["pos"]) == ("u", "t", "4")
    assert track.term("pos") == f'"4"^^<{XSD}integer>'
    assert "urn:x:Own" in track.attributes[notes.CLASSES].split()


@pytest.mark.parametrize("is_cycle", [False, True])
def test_no_element_of_a_long_chain_is_lost(is_cycle):
    count = 1000
    links = "".join(
        f'<t{n}> a rail:Track ; rail:id "t{n}" ; rail:track <t{(n + 1) % (count + 1 - is_cycle)}> .'
        for n in range(count)
    )
    ids = Counter(e.id for tree in with_root(links) for e in tree.walk() if e.id)
    assert ids == Counter(f"t{n}" for n in range(count))


FAULTY = document(
    """<a id="a" pos="1,5"/><a id=" a"><b xmlns=""/><point srsName="none"/>
    <spotLocation><geometricCoordinate x="1" y="2" positioningSystemRef="later"/></spotLocation></a>
    <geometricPositioningSystem id="later" crsDefinition="none"/>"""
)


@pytest.mark.parametrize("xml", [pytest.param(FAULTY, id="faulty"), *RANDOM])
def test_a_tree_is_read_with_the_warnings_of_a_conversion(xml, caplog):
    railml_rdf.convert(xml, format="nt")
    warned = caplog.messages
    caplog.clear()
    railml_rdf.diff(xml, document(""))
    assert caplog.messages == warned
    assert len(warned) == 4 or xml != FAULTY
