"""Emptying the elements that both revisions have alike changes nothing in a diff."""

import random

import pytest

import railml_rdf
from railml_rdf.changes import unchanged
from tests.support.diffs import as_rdf, each_pairing, said
from tests.support.random_documents import edited, random_document, written


@pytest.mark.parametrize("seed", range(8))
def test_whole_trees_give_the_same_changes(seed, monkeypatch):
    chance, twins, changes = random.Random(seed), 0, 0
    make_twins = unchanged._make_twins

    def counted(one, other, *, exact):
        nonlocal twins
        make_twins(one, other, exact=exact)
        twins += unchanged.is_twin(one)

    for _ in range(25):
        root = random_document(chance)
        old, new = written(root), written(edited(root, chance))
        old = as_rdf(old, "urn:old:", seed) if seed % 4 in (1, 3) else old
        new = as_rdf(new, "urn:new:", seed) if seed % 4 in (2, 3) else new
        monkeypatch.setattr(unchanged, "_make_twins", counted)
        found = railml_rdf.diff(old, new)
        monkeypatch.setattr(unchanged, "_make_twins", lambda *_, **__: None)
        assert found == railml_rdf.diff(old, new)
        changes += len(found.changes)
    assert twins > 25 and changes > 10


def test_an_unchanged_element_in_a_list_that_has_changed():
    for old, new in each_pairing('<as><a id="a"/></as>', '<x:as><a id="a"/></x:as>'):
        ((_, id, (name, *_)),) = said(old, new)
        assert (id, name) == ("a", "(parent)")


def test_a_reference_within_an_unchanged_element_counts():
    first, second, unchanged = '<a id="a"/>', '<b id="a"/>', '<c id="c"><d ref="a"/></c>'
    for old, new in each_pairing(first + second + unchanged, second + first + unchanged):
        assert {detail[0] for _, _, detail in said(old, new)} == {"(target of references)"}


@pytest.mark.parametrize("tag", ['external id="x"', 'a id=""'])
def test_an_id_that_gives_no_iri_hides_no_change(tag):
    for old, new in each_pairing(f'<{tag} b="1"/>', f'<{tag} b="2"/>'):
        assert said(old, new) == [("changed", "", (f"{tag.split()[0]}/b", "1", "2"))]


def test_a_move_is_measured_by_elements_that_have_not_changed():
    def at(measure):
        marks = "".join(
            f"""<intrinsicCoordinate intrinsicCoord="{end}">
            <linearCoordinate positioningSystemRef="km" measure="{end}"/></intrinsicCoordinate>"""
            for end in (0, 1)
        )
        return f"""<linearPositioningSystem id="km" units="km"/><netElement id="ne">
            <associatedPositioningSystem>{marks}</associatedPositioningSystem></netElement>
            <balise id="b"><spotLocation netElementRef="ne">
            <linearCoordinate positioningSystemRef="km" measure="{measure}"/></spotLocation></balise>"""

    for old, new in each_pairing(at(0.1), at(0.16)):
        (change,) = railml_rdf.diff(old, new).changes
        assert change.message == 'balise "b" moved 60 m along "ne"'


def test_a_spot_on_a_net_connector_has_moved_along_the_net_element():
    def on(where):
        return f"""<netElement id="ne" length="80"/><netConnector id="c"/>
            <netConnectorRelation id="r" positionOnElement="1"><connector ref="c"/><element ref="ne"/>
            </netConnectorRelation><border id="b"><spotLocation netElementRef={where}/></border>"""

    for old, new in each_pairing(on('"c"'), on('"ne" pos="50"')):
        (change,) = railml_rdf.diff(old, new).changes
        assert change.message == 'border "b" moved 30 m along "ne"'
