"""Converts pyoxigraph's terms and answers to rdflib's, without respelling any value."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import pyoxigraph
import rdflib
from rdflib.query import Result

from railml_rdf.rdf.namespaces import DATA_PREFIXES, XSD


def rdflib_result(answer: Any, form: str) -> Result:
    """Turns a query's answer from pyoxigraph's objects into rdflib's."""
    result = Result(form)
    if form == "ASK":
        result.askAnswer = bool(answer)
    elif form == "SELECT":
        result.vars = names = [rdflib.Variable(variable.value) for variable in answer.variables]
        result.bindings = [
            {name: rdflib_term(t) for name, t in zip(names, row, strict=True) if t is not None}
            for row in answer
        ]
    else:
        result.graph = new_graph()
        add_quads(result.graph, answer)
    return result


def add_quads(
    graph: rdflib.Graph,
    source: Iterable[pyoxigraph.Quad | pyoxigraph.Triple],
    as_term: Callable[[Any], rdflib.term.Identifier] | None = None,
) -> None:
    convert = lru_cache(maxsize=2**16)(as_term or rdflib_term)
    graph.addN((convert(q.subject), convert(q.predicate), convert(q.object), graph) for q in source)


def rdflib_term(term: Any) -> rdflib.term.Identifier:
    if isinstance(term, pyoxigraph.NamedNode):
        return rdflib.URIRef(term.value)
    if isinstance(term, pyoxigraph.BlankNode):
        return rdflib.BNode(term.value)
    if not isinstance(term, pyoxigraph.Literal):
        return rdflib.Literal(str(term))  # A quoted triple, for which rdflib has no term.
    if term.language or term.datatype.value == XSD + "string":
        return rdflib.Literal(term.value, lang=term.language)
    # Normalising would rewrite numbers and drop a date's time zone.
    return rdflib.Literal(term.value, datatype=term.datatype.value, normalize=False)


def new_graph() -> rdflib.Graph:
    graph = rdflib.Graph()
    bind_prefixes(graph)
    return graph


def bind_prefixes(graph: rdflib.Graph) -> None:
    for prefix, namespace in DATA_PREFIXES.items():
        graph.bind(prefix, namespace, override=False)
