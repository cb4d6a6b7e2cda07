"""Validation, the plan and the exports see an element alike, in railML and in RDF."""

import random
from collections import Counter
from itertools import chain

import pytest
from pyoxigraph import NamedNode, parse

from railml_rdf import export_era
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.namespaces import LIFT, RAIL
from railml_rdf.rdf.triples import TripleIndex
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.staging import Need, Part, staged
from railml_rdf.staging.graph import LoadedGraph, StagedGraph
from tests.support import era_line
from tests.support.diffs import as_rdf
from tests.support.graphs import BASE
from tests.support.inputs import document
from tests.support.random_documents import random_document, written

XML = document(
    '<a id="a"><track ref="t"/></a>\n'
    '<z id="z"><tracks>\n<track id="t"><name name="West"/><name name="East"/></track></tracks></z>'
)


@pytest.mark.parametrize(
    ("source", "line"), [(XML, 3), (as_rdf(XML, BASE), None)], ids=["xml", "nt"]
)
def test_an_element_has_one_description(source, line):
    iri, node = BASE + "t", NamedNode(BASE + "t")
    with staged([source], LiftOptions(base=BASE), Need.LINES) as parts:
        graph = StagedGraph(parts)
        assert (graph.xml_name(iri), graph.id(iri), graph.label(iri)) == ("track", "t", "East")
        assert graph.parents([node]) == {node: NamedNode(BASE + "z/tracks/1")}
        graph.read_lines([node])
        assert graph.line(node) == line
        names = graph.element(iri, only=["name"]).children
        assert [name.attributes for name in names] == [{"name": "West"}, {"name": "East"}]


ODD_TERMS = rb"""
<x:a> <https://w3id.org/railml-rdf/vocab#value> "say \"hi\" .\n<x:a> \u00E9"@en .
<x:b> <https://w3id.org/railml-rdf/vocab#value> "" .
<x:a> <https://w3id.org/railml-rdf/vocab#value> _:own .
_:own <https://w3id.org/railml-rdf/vocab#value> "1 > 0"^^<x:type> .
<x:a> <https://w3id.org/railml-rdf/vocab#other> <x:b> .
<x:a> <https://w3id.org/railml-rdf/vocab#value> <x:b> .
"""


@pytest.mark.parametrize("new_graph", [StagedGraph, LoadedGraph])
def test_a_graph_reads_terms_as_the_parser_does(new_graph, tmp_path):
    long = f'<x:long> <{RAIL}value> "{"x" * 20_000}" .\n'.encode()
    (path := tmp_path / "odd.nt").write_bytes(ODD_TERMS.lstrip() + long)
    parsed = TripleIndex(parse(path=path))
    graph = new_graph([Part("odd.nt", "x:graph", path)])
    for node in *parsed.subjects(), "x:absent":
        assert graph.all(node, "value") == parsed.values(node, RAIL + "value")
        terms = [quad.object for quad in parse(path=path) if quad.subject.value == node]
        assert Counter(chain(*graph.properties(node).values())) == Counter(terms)
    assert sorted(graph.pairs(RAIL + "value")) == sorted(parsed.pairs(RAIL + "value"))


@pytest.mark.parametrize("seed", range(20))
def test_a_graph_in_memory_says_what_the_one_on_disk_says(seed):
    rdf = as_rdf(written(random_document(random.Random(seed))), BASE, seed)
    with staged([rdf], LiftOptions(), Need.LINES) as parts:
        subjects = {quad.subject.value for quad in parse(path=parts[0].path)}
        on_disk, in_memory = StagedGraph(parts), LoadedGraph(parts)
        derived = {LIFT + name for name in vocabulary().derived_names}
        for node in subjects:
            stated = [(p, v) for p, v in on_disk.statements(node).items() if p not in derived]
            assert [*in_memory.statements(node).items()] == stated


def test_the_era_export_does_not_depend_on_how_much_is_held(monkeypatch):
    def exported():
        return export_era(era_line.line(), country="NOR", manager="0076", valid_from="2026-01-01")

    usual = exported()
    monkeypatch.setattr("railml_rdf.exports.era.triples._ELEMENTS_A_STORE", 1)
    monkeypatch.setattr("railml_rdf.staging.graph._HELD_NODES", 1)
    assert exported() == usual
