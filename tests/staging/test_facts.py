"""Validation, the plan, the exports and the diff see an element alike, in railML and in RDF."""

import pytest
from pyoxigraph import NamedNode, parse

from railml_rdf import export_era
from railml_rdf.changes.outline import Outline
from railml_rdf.changes.revision import Revision
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.rdf.triples import TripleIndex
from railml_rdf.staging import Part, staged
from railml_rdf.staging.facts import Facts
from railml_rdf.staging.graph import StagedGraph
from tests.support import era_line
from tests.support.diffs import as_rdf
from tests.support.graphs import BASE
from tests.support.inputs import document

XML = document(
    '<a id="a"><track ref="t"/></a>\n'
    '<z id="z"><tracks>\n<track id="t"><name name="West"/><name name="East"/></track></tracks></z>'
)


@pytest.mark.parametrize(
    ("source", "line"), [(XML, 3), (as_rdf(XML, BASE), None)], ids=["xml", "nt"]
)
def test_an_element_has_one_description(source, line):
    iri, node = BASE + "t", NamedNode(BASE + "t")
    with staged([source], LiftOptions(base=BASE), trace=True) as parts:
        for facts in Facts(parts), StagedGraph(parts, ()):
            assert (facts.element(iri), facts.id(iri), facts.name(iri)) == ("track", "t", "East")
            assert facts.parents([node]) == {node: NamedNode(BASE + "z/tracks/1")}
            facts.read_lines([node])
            assert facts.line(node) == line
        outline = Outline(Revision("", [parts]), ())
        assert (outline.parents["t"], outline.lines.get("t")) == ("z/tracks/1", line)


ODD_TERMS = rb"""
<x:a> <https://w3id.org/railml-rdf/vocab#value> "say \"hi\" .\n<x:a> \u00E9"@en .
<x:b> <https://w3id.org/railml-rdf/vocab#value> "" .
<x:a> <https://w3id.org/railml-rdf/vocab#value> _:own .
_:own <https://w3id.org/railml-rdf/vocab#value> "1 > 0"^^<x:type> .
<x:a> <https://w3id.org/railml-rdf/vocab#other> <x:b> .
<x:a> <https://w3id.org/railml-rdf/vocab#value> <x:b> .
"""


@pytest.mark.parametrize("is_whole", [False, True])
def test_a_graph_reads_terms_as_the_parser_does(tmp_path, is_whole):
    long = f'<x:long> <{RAIL}value> "{"x" * 20_000}" .\n'.encode()
    (path := tmp_path / "odd.nt").write_bytes(ODD_TERMS.lstrip() + long)
    parsed = TripleIndex(parse(path=path))
    graph = StagedGraph([Part("odd.nt", "x:graph", path)], ["value"])
    if is_whole:
        assert list(graph.nodes()) == list(parsed.subjects())
    for node in *parsed.subjects(), "x:absent":
        assert graph.all(node, "value") == parsed.values(node, RAIL + "value")
    assert graph.stated("x:a").keys() == {"value"}
    assert sorted(graph.pairs(RAIL + "value")) == sorted(parsed.pairs(RAIL + "value"))


def test_the_era_export_does_not_depend_on_how_much_is_held(monkeypatch):
    def exported():
        return export_era(era_line.line(), country="NOR", manager="0076", valid_from="2026-01-01")

    usual = exported()
    monkeypatch.setattr("railml_rdf.exports.era.triples._ELEMENTS_A_STORE", 1)
    monkeypatch.setattr(StagedGraph, "_held_nodes", 1)
    assert exported() == usual
