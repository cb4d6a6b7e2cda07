"""A load replaces the vocabulary of an earlier release, and keeps the terms from schemas."""

import tarfile
from contextlib import closing
from importlib import metadata

import pyoxigraph
import pytest

import railml_rdf
from railml_rdf.rdf.terms import NOTICE_TRIPLE, whole_vocabulary
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from tests.support import record
from tests.support.commands import run
from tests.support.graphs import turtle
from tests.support.inputs import document
from tests.support.proxy import Backdoor

GRAPH = pyoxigraph.NamedNode(ONTOLOGY_IRI)
FROM_A_SCHEMA = turtle('<urn:x#Heater> rdfs:label "heater" .')


@pytest.fixture
def released(tmp_path):
    with tarfile.open(record.RELEASED / "8ff3abb.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "store"


def assert_loads_give_this_release(kept, **target):
    def answer(query):
        return [str(row[0]) for row in railml_rdf.query(query % ONTOLOGY_IRI, **target)]

    options = [word for name, value in target.items() for word in (f"--{name}", value)]
    for _ in range(2):
        result = run("load", "-", "--no-validate", *options, input=document('<a id="a"/>'))
        assert (result.exit_code, "vocabulary" in result.stderr) == (0, False)
        (size,) = answer("SELECT (COUNT(*) AS ?n) FROM <%s> { ?s ?p ?o }")
        assert int(size) == len(whole_vocabulary()) + len(kept)
        versions = answer(
            "SELECT ?version FROM <%s> { ?s a owl:Ontology ; owl:versionInfo ?version }"
        )
        assert versions == [metadata.version("railml-rdf")]


@pytest.mark.parametrize("kept", [[], [NOTICE_TRIPLE, *FROM_A_SCHEMA]], ids=["plain", "fuller"])
class TestAnEarlierVocabulary:
    def test_in_a_folder(self, released, kept):
        pyoxigraph.Store(released).extend(pyoxigraph.Quad(*triple, GRAPH) for triple in kept)
        assert_loads_give_this_release(kept, store=released)

    @pytest.mark.slow
    def test_at_an_endpoint(self, released, kept, own_endpoint):
        stored = pyoxigraph.Store(released).quads_for_pattern(None, None, None, GRAPH)
        triples = [*(quad.triple for quad in stored), *kept]
        assert len(triples) > 1000
        with closing(Backdoor(own_endpoint)) as backdoor:
            backdoor.set(ONTOLOGY_IRI, "".join(f"{triple} .\n" for triple in triples).encode())
        assert_loads_give_this_release(kept, endpoint=own_endpoint)
