"""Converts and parses to sets of triples, which tests can compare."""

import pyoxigraph
import rdflib

import railml_rdf
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.namespaces import ALL_PREFIXES, GEO, LIFT
from railml_rdf.rdf.rdflib_terms import add_quads
from railml_rdf.rdf.vocabulary import vocabulary

BASE = "https://data.example/net/"
PREFIXES = "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in ALL_PREFIXES.items())
DERIVED = {LIFT + name for name in vocabulary().derived_names} | {GEO + "hasDefaultGeometry"}


def parse(text, format="turtle"):
    """A set of triples. Oxigraph's parser keeps every literal's text."""
    return {quad.triple for quad in pyoxigraph.parse(text, RDF_FORMATS[format])}


def turtle(text):
    return parse(f"{PREFIXES}@prefix x: <urn:x#> .\n@base <{BASE}> .\n{text}")


def _is_default_geometry(iri):
    return iri.endswith("/defaultGeometry") and iri != BASE + "defaultGeometry"


def added(graph):
    """The triples that come from the model of the track."""
    return {
        t for t in graph if t.predicate.value in DERIVED or _is_default_geometry(t.subject.value)
    }


def outline(graph):
    """The triples that say how the XML was written."""
    return {t for t in graph if t.predicate.value in vocabulary().outline_properties}


def stated(source, **options):
    graph = triples(source, **options)
    return graph - added(graph) - outline(graph)


def triples(source, **options):
    options.setdefault("base", BASE)
    return parse(railml_rdf.convert(source, format="nt", **options).text, "nt")


def as_one_graph(documents, base):
    """Each under a base of its own. The last triple is about none, which makes them one network."""
    texts = [
        railml_rdf.convert(each, format="nt", base=f"{base}{n}/").text
        for n, each in enumerate(documents)
    ]
    return "".join([*texts, '<urn:all> <urn:are> "one" .\n']).encode()


def as_rdflib(statements):
    graph = rdflib.Graph()
    add_quads(graph, statements)
    return graph
