"""Joins the shipped vocabulary with the terms made from XML schemas, each term once."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, Triple, parse

from railml_rdf.rdf import resources
from railml_rdf.rdf.namespaces import DATA_PREFIXES, LIFT, OWL, RDF, RDFS
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI

NOTICE = "Generated from XML schemas. It falls under their owners' terms: for railML, railML.org's."
_RIGHTS = NamedNode(DATA_PREFIXES["dcterms"] + "rights")
# A triple, so that every format has it. It also marks a stored vocabulary as a fuller one.
NOTICE_TRIPLE = Triple(NamedNode(ONTOLOGY_IRI), _RIGHTS, Literal(NOTICE, language="en"))
_CLASS, _TYPE, _RANGE = map(NamedNode, (OWL + "Class", RDF + "type", RDFS + "range"))
_DECLARING = {
    RDF + "type",
    _RIGHTS.value,
    *(RDFS + name for name in ("label", "comment", "range", "subClassOf", "isDefinedBy")),
}
_OWN_DECLARATION = re.compile(r"\n(?:rail|gml|lift):\w+ a [^;]+;")
_DEFINED_HERE = f"\n    rdfs:isDefinedBy <{ONTOLOGY_IRI}> ;"


def shipped_turtle() -> str:
    """Returns all of the shipped vocabulary, in which each term says where it is defined."""
    turtle = _OWN_DECLARATION.sub(lambda declaration: declaration[0] + _DEFINED_HERE, _written())
    return f"{turtle}\n{digest_triple()} .\n"


@cache
def shipped_quads() -> list[Quad]:
    """Returns the triples of `shipped_turtle` in the vocabulary's graph. Nobody may change it."""
    graph, quads = NamedNode(ONTOLOGY_IRI), parse(shipped_turtle(), RdfFormat.TURTLE, lenient=True)
    return [Quad(subject, link, value, graph) for subject, link, value, _ in quads]


@cache
def digest_triple() -> Triple:
    """Returns a triple that only this very vocabulary has, so that a load can leave it in place."""
    digest = hashlib.sha256(_written().encode()).hexdigest()[:16]
    return Triple(NamedNode(ONTOLOGY_IRI), NamedNode(LIFT + "digest"), Literal(digest))


@cache
def _written() -> str:
    return resources.ontology_turtle(is_whole=True)


def whole_vocabulary(terms: str = "", stored: Iterable[Triple] = ()) -> list[Triple]:
    """Returns the shipped triples, those of `terms`, and what `stored` has from schemas."""
    triples = [quad.triple for quad in (*shipped_quads(), *parse(terms, RdfFormat.TURTLE))]
    if NOTICE_TRIPLE in (earlier := set(stored)):
        triples += left_unsaid(triples, sorted(declarations(earlier - set(triples)), key=str))
    return triples


def with_steady_labels(triples: Iterable[Triple]) -> Iterator[Triple]:
    """Numbers the blank nodes, to which the parser gives random labels."""
    labels: dict[BlankNode, BlankNode] = {}

    def steady(node: Any) -> Any:
        if isinstance(node, BlankNode):
            return labels.setdefault(node, BlankNode(f"term{len(labels)}"))
        return node

    return (Triple(steady(t.subject), t.predicate, steady(t.object)) for t in triples)


def declarations(triples: Iterable[Triple]) -> set[Triple]:
    """Returns the triples of the sorts that are generated from schemas."""
    return {
        triple
        for triple in triples
        if triple.predicate.value in _DECLARING
        and not isinstance(triple.subject, BlankNode)
        and not isinstance(triple.object, BlankNode)
    }


def left_unsaid(said: list[Triple], further: list[Triple]) -> list[Triple]:
    """Returns those of `further` that give no term a second label, comment, range or kind."""
    subjects = {triple.subject for triple in further}
    said = [triple for triple in said if triple.subject in subjects]
    topics = set(map(_topic, said))
    # OWL 2 DL does not let one kind of property have the range of another.
    kinds = {triple for triple in further if triple.predicate == _TYPE}.difference(said)
    topics |= {(t.subject, _RANGE, False) for t in kinds if _topic(t) in topics}
    return [triple for triple in further if _topic(triple) not in topics]


def _topic(triple: Triple) -> tuple[object, ...]:
    # An element whose name has a capital is both a class and a property.
    is_class = triple.predicate == _TYPE and triple.object == _CLASS
    return triple.subject, triple.predicate, is_class
