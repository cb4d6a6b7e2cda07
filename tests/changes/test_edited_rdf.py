"""`diff` on RDF that a user has edited reports the edit alone, in any order of the triples."""

import pytest

import railml_rdf
from railml_rdf.rdf.namespaces import OWL, RAIL, RDF, RDFS
from tests.support.diffs import as_rdf, said
from tests.support.graphs import BASE
from tests.support.inputs import document


def halt(length=100, at="0.2"):
    return document(
        f"""<netElements><netElement id="ne" length="{length}"/></netElements>
        <bufferStops><bufferStop id="b">
        <spotLocation id="s" netElementRef="ne" intrinsicCoord="{at}"/></bufferStop></bufferStops>"""
    )


HALT = as_rdf(halt(), BASE)
STOP, LIST = f"<{BASE}b>", f"<{BASE}railML/1/bufferStops/1>"
ADDED = {
    "a class": (f"{STOP} <{RDF}type> <{OWL}NamedIndividual>", ["(class)"]),
    "an id": (f'{STOP} <{RAIL}id> "z"', ["id"]),
    "an empty text": (f'{STOP} <{RDF}value> ""', ["text"]),
    "a second link to a list": (f"<{BASE}railML/1> <{RDFS}seeAlso> {LIST}", ["rdfs:seeAlso"]),
    "a link from a blank node": (f"_:mine <{RAIL}spotLocation> <{BASE}s>", []),
    "a header": (f"<{BASE}> <{RDF}type> <{OWL}Ontology>", []),
}


@pytest.mark.parametrize("case", ADDED)
def test_one_more_triple(case):
    triple, details = ADDED[case]
    first, last = (
        f"PREFIX : <urn:x:>\n{triple} .\n".encode() + HALT,
        HALT + f"\n{triple} .\n".encode(),
    )
    assert said(first, last) == []
    for old in halt(), HALT:
        assert [detail[0] for change in said(old, first) for detail in change[2:]] == details
        assert len(said(old, last)) == len(details)


def test_the_link_that_is_left_to_a_deleted_element_is_no_change():
    gone = STOP.encode(), f"<{BASE}s>".encode()
    left = b"\n".join(line for line in HALT.split(b"\n") if not line.startswith(gone))
    assert said(HALT, left) == said(halt(), left) == [("removed", "b")]


@pytest.mark.parametrize("value", ['"elsewhere"', "_:somewhere"])
def test_what_is_no_reference_gives_no_move(value):
    link = f"netElementRef> <{BASE}ne>".encode()
    (change,) = railml_rdf.diff(
        HALT, HALT.replace(link, f"netElementRef> {value}".encode())
    ).changes
    assert (change.id, change.moves) == ("s", ())


def test_a_move_is_measured_on_the_net_element_of_its_own_document(tmp_path):
    def linked(at):
        link = f"\n<urn:b:b> <{RDFS}seeAlso> <urn:a:b> .\n".encode()
        paths = [tmp_path / f"{name}-{at}.nt" for name in "ab"]
        paths[0].write_bytes(as_rdf(halt(), "urn:a:"))
        paths[1].write_bytes(as_rdf(halt(500, at), "urn:b:") + link)
        return paths

    (change,) = railml_rdf.diff(linked("0.2"), linked("0.3")).changes
    assert change.message == 'bufferStop "b" moved 50 m along "ne"'
