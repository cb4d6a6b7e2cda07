"""How a number is spelt, and what an element is called, decide nothing."""

import pytest

import railml_rdf
from tests.support.graphs import BASE, parse, triples
from tests.support.halt import SIGNAL, halt, listing
from tests.support.layouts import station
from tests.support.model import added_to_rdf, derived, rules
from tests.support.track_cases import edited
from tests.support.tracks import Thing

EXTENSION = 'xmlns:x="urn:x"'


def through_a_store(source, folder):
    railml_rdf.load(source, store=folder / "store", base=BASE, validate=False)
    everything = f'CONSTRUCT {{ ?s ?p ?o }} {{ ?s ?p ?o FILTER STRSTARTS(STR(?s), "{BASE}") }}'
    return (
        railml_rdf.query(everything, store=folder / "store").graph.serialize(format="nt").encode()
    )


@pytest.mark.parametrize(("pos", "expected"), [(380, []), (400, ["position-conflict"])])
def test_the_spelling_of_an_intrinsic_coord_decides_nothing(pos, expected, tmp_path):
    plain = edited(signal=Thing("signalIS", "east", 360, also=f'pos="{pos}"')).xml()
    assert plain.count(b'"0.6"') == 1
    for spelt in b'"0.6"', b'"6E-1"', b'".60"', b'"0.6000"':
        assert rules(source := plain.replace(b'"0.6"', spelt)) == expected
    assert rules(through_a_store(source, tmp_path)) == expected


@pytest.mark.parametrize("id", ["defaultGeometry", "geometry", "forwards", "phase", "railML"])
def test_an_id_may_be_the_name_of_a_derived_node(id, tmp_path):
    source = edited().xml().replace(b'"stop_east"', f'"{id}"'.encode())
    rdf = railml_rdf.convert(source, base=BASE, format="nt").text.encode()
    assert added_to_rdf(source, tmp_path, base=BASE) == set()
    assert rules(rdf) == rules(through_a_store(source, tmp_path)) == []
    assert not railml_rdf.diff(source, rdf, base=BASE).changes
    assert BASE + id in {str(row.element) for row in railml_rdf.query("places", rdf)}


@pytest.mark.parametrize("prefix", ["x:", ""])
@pytest.mark.parametrize("name", ["phase", "step"])
def test_a_derived_node_gives_way_to_a_child_of_its_name(name, prefix, tmp_path):
    child = f'<{prefix}{name} {EXTENSION} note="own"/>'
    if name == "phase":
        source = halt(SIGNAL, SIGNAL + child, states=listing(("sig", "closed")))
        expected = {"sig": {"sig/phase/1~derived"}}
    else:
        source = station().xml().replace(b"<routeEntry", child.encode() + b"<routeEntry")
        expected = {"in": {"in/step/1~derived", "in/step/2"}}
    assert derived(source, name) == expected
    own = f"{BASE}{next(iter(expected))}/{name}/1"
    without = parse(railml_rdf.convert(source, base=BASE, places=False, format="nt").text, "nt")
    about = [{t for t in each if t.subject.value == own} for each in (triples(source), without)]
    assert about[0] == about[1] != set()
    assert added_to_rdf(source, tmp_path) == set()
