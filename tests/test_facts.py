"""Validation, the plan, the exports and the diff see an element alike, in railML and in RDF."""

import pytest
from pyoxigraph import NamedNode

from railml_rdf.changes.outline import Outline
from railml_rdf.changes.revision import Revision
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.staging import staged
from railml_rdf.staging.facts import Facts
from railml_rdf.staging.graph import StagedGraph
from tests.support import BASE, document
from tests.test_diff import as_rdf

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
