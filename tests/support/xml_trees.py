"""Compares XML as lxml reads it, and sends it round through RDF."""

import difflib
import gzip
import random

from lxml import etree
from pyoxigraph import DefaultGraph, RdfFormat, Store

import railml_rdf
from tests.support.graphs import BASE


def xml_of(path):
    data = path.read_bytes()
    return gzip.decompress(data) if path.suffix == ".gz" else data


def parsed(xml):
    xml = xml.encode() if isinstance(xml, str) else xml
    return etree.fromstring(xml, etree.XMLParser(remove_comments=True, remove_pis=True))


def content(element, value=str, is_unordered=lambda parent: False):
    """Returns all that an element says, without its layout."""
    within = [
        (content(child, value, is_unordered), (child.tail or "").strip()) for child in element
    ]
    if is_unordered(element):
        tags = list(dict.fromkeys(child.tag for child in element))
        named = [each for each in within if dict(each[0][1]).keys() & {"id", "ref"}]
        within = [each for each in within if not dict(each[0][1]).keys() & {"id", "ref"}]
        within += sorted(named, key=lambda each: (tags.index(each[0][0]), each))
    attributes = sorted((key, value(text)) for key, text in element.items())
    return element.tag, attributes, (element.text or "").strip(), within


def as_triples(xml, **options):
    return railml_rdf.convert(xml, format="nt", **{"base": BASE, **options}).text.encode()


def shuffled(triples, seed=0):
    lines = triples.splitlines(keepends=True)
    random.Random(seed).shuffle(lines)
    return b"".join(lines)


def through_oxigraph(triples):
    store = Store()
    store.load(triples, RdfFormat.N_TRIPLES)
    return store.dump(format=RdfFormat.TURTLE, from_graph=DefaultGraph(), prefixes={"x": "urn:x#"})


def exported(source, **options):
    return railml_rdf.export_railml(source, **options).text


def changed_lines(old, new):
    """Returns the lines that `git diff` would mark, without their indentation."""
    lines = difflib.unified_diff(old.splitlines(), new.splitlines(), n=0, lineterm="")
    return [line[0] + line[1:].strip() for line in list(lines)[2:] if line[0] != "@"]
