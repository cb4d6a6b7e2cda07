"""Compares two revisions, each as railML or as RDF."""

import random

import railml_rdf
from tests.support.inputs import document

NAMESPACES = (
    'xmlns:gml="https://www.railml.org/schemas/3.2/gml" xmlns:x="urn:x" xmlns:y="urn:x" '
    'xmlns:z="urn:z" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
)


def as_rdf(source, base, seed=0):
    lines = railml_rdf.convert(source, format="nt", base=base).text.split("\n")
    random.Random(seed).shuffle(lines)
    return "\n".join(lines).encode()


def said(old, new):
    return sorted(
        (c.change, c.id or "", *((d.property, d.old, d.new) for d in c.details))
        for c in railml_rdf.diff(old, new).changes
    )


def sides(old, new):
    return [document(body, attributes=NAMESPACES) for body in (old, new)]


def each_pairing(old, new):
    old, new = sides(old, new)
    old_rdf, new_rdf = as_rdf(old, "urn:old:"), as_rdf(new, "urn:new:", 1)
    return [(old, new), (old_rdf, new), (old, new_rdf), (old_rdf, new_rdf)]
