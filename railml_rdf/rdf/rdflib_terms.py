"""Converts pyoxigraph's terms and answers to rdflib's and back, without respelling any value."""

from collections.abc import Callable, Generator, Iterable
from functools import lru_cache
from typing import Any

import pyoxigraph
import rdflib
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.query import Result

from railml_rdf.errors import InputError
from railml_rdf.rdf.namespaces import DATA_PREFIXES, LIFT, XSD
from railml_rdf.runtime.notices import printable

_LINES_A_CHUNK = 2**12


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


def n_quads(source: rdflib.Graph, shown: str) -> Generator[bytes, None, None]:
    """Yields a Graph or a Dataset as N-Quads. They are sorted, since rdflib's order varies."""
    blanks: dict[rdflib.BNode, str] = {}

    @lru_cache(maxsize=2**16, typed=True)
    def spelt(term: Any) -> str:
        if isinstance(term, rdflib.BNode):  # Its label may be any text.
            return blanks.setdefault(term, f"_:b{len(blanks)}")
        if isinstance(term, rdflib.URIRef):
            return str(pyoxigraph.NamedNode(term))
        if not isinstance(term, rdflib.Literal):
            raise ValueError("a term is no IRI, blank node or literal")
        datatype = pyoxigraph.NamedNode(term.datatype) if term.datatype else None
        return str(pyoxigraph.Literal(str(term), language=term.language, datatype=datatype))

    def line(terms: tuple[Any, ...]) -> str:
        try:
            if isinstance(terms[0], rdflib.Literal) or not isinstance(terms[1], rdflib.URIRef):
                raise ValueError("a triple starts with a node, and its property is an IRI")
            return " ".join(map(spelt, terms)) + " .\n"
        except ValueError as error:
            triple = printable(" ".join(repr(str(term)[:80]) for term in terms))
            raise InputError(shown, None, f"{triple} is not valid RDF: {error}") from error

    graphs = source.store.contexts() if source.context_aware else [source]
    for graph in sorted(graphs, key=lambda each: each.identifier):
        name = _name_of(graph, is_alone=graph is source)
        lines = sorted(line((*triple, *name)) for triple in graph)
        for start in range(0, len(lines), _LINES_A_CHUNK):
            yield "".join(lines[start : start + _LINES_A_CHUNK]).encode()


def _name_of(graph: rdflib.Graph, *, is_alone: bool) -> list[Any]:
    """Returns a graph's name, if it has one. A Graph without a name is named after its base."""
    name = graph.identifier
    if isinstance(name, rdflib.URIRef) and name != DATASET_DEFAULT_GRAPH_ID:
        return [name]
    roots = graph.subjects(rdflib.URIRef(LIFT + "schemaVersion")) if is_alone else ()
    bases = {str(root).rpartition("railML/")[0] for root in roots}
    return [rdflib.URIRef(base) for base in bases if base and len(bases) == 1]


def new_graph() -> rdflib.Graph:
    graph = rdflib.Graph()
    bind_prefixes(graph)
    return graph


def bind_prefixes(graph: rdflib.Graph) -> None:
    for prefix, namespace in DATA_PREFIXES.items():
        graph.bind(prefix, namespace, override=False)
