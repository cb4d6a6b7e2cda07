"""A class that a user or a reasoner adds to an element does not change which element it is."""

import pytest

import railml_rdf
from railml_rdf.rdf.namespaces import OWL, RAIL, RDF
from tests.support.graphs import BASE
from tests.support.inputs import ROOT

STATION = ROOT / "examples" / "station-v1.xml"
STATED = railml_rdf.convert(STATION, format="nt", base=BASE, places=False).text.encode()
ELEMENTS = "bs_ramp", "bs_ramp_loc", "ne_ramp", "nr_lead_ramp", "sig_a", "rt_platform2"


def with_class(further):
    """Returns the RDF with that class before all other triples, and with it after them."""
    added = "".join(f"<{BASE}{id}> <{RDF}type> <{further}> .\n" for id in ELEMENTS).encode()
    return added + STATED, STATED + added


def findings(rdf):
    return sorted((f.rule, f.element, f.message) for f in railml_rdf.validate(rdf).findings)


def test_a_class_of_the_user_changes_no_finding():
    first, last = with_class(OWL + "NamedIndividual")
    assert findings(first) == findings(last) == findings(STATED) != []


@pytest.mark.parametrize("further", [OWL + "NamedIndividual", RAIL + "RailMLElement"])
def test_the_map_and_the_diff_see_the_same_elements(further):
    for rdf in with_class(further):
        assert railml_rdf.export_geojson(rdf).text == railml_rdf.export_geojson(STATED).text
        changes = railml_rdf.diff(STATED, rdf).changes
        said = {change.id: [detail.property for detail in change.details] for change in changes}
        assert said == {id: ["(class)"] for id in ELEMENTS}


def test_an_element_keeps_its_place_with_the_class_of_a_child():
    added = f"<{BASE}bs_ramp> <{RDF}type> <{RAIL}SpotLocation> .\n".encode()
    assert railml_rdf.export_geojson(STATED + added).text == railml_rdf.export_geojson(STATED).text
