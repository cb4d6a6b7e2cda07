"""Turns what a user names as the input, be it files or graphs of a store, into sources."""

from collections.abc import Generator, Iterable
from functools import partial
from itertools import islice

from pyoxigraph import NamedNode, RdfFormat, serialize

from railml_rdf.errors import InputError, RailMLError
from railml_rdf.lifting.iris import PLACEHOLDER_BASE, is_iri
from railml_rdf.reading.rdf import read_rdf, sniff
from railml_rdf.reading.sources import (
    GraphSource,
    Source,
    SourceKind,
    Sources,
    as_list,
    name_of,
    open_inputs,
)
from railml_rdf.runtime.notices import SHOWN_PER_KIND, quoted
from railml_rdf.stores import Folder

GraphNames = str | Iterable[str] | None

_QUADS_A_CHUNK = 2**12


def given_sources(
    sources: Sources | None,
    store: Folder | None,
    endpoint: str | None,
    graph: GraphNames,
    timeout: float,
) -> list[Source]:
    """Returns the input of a command. A store is not opened until its source is read."""
    if sum(each is not None for each in (sources, store, endpoint)) != 1:
        raise RailMLError("give one of FILE, --store and --endpoint")
    graphs = graph_names(graph)
    if sources is None:
        from railml_rdf.stores.downloads import quads_from, store_name

        name = graphs[0] if len(graphs) == 1 else store_name(store, endpoint)
        quads = partial(quads_from, store, endpoint, graphs, timeout)
        return [GraphSource(name, quads, SourceKind.STORE)]
    inputs = as_list(sources)
    if not graphs:
        return inputs
    name = ", ".join(map(name_of, inputs))
    return [GraphSource(name, partial(_quads_in_graphs, inputs, graphs, name))]


def graph_names(graph: GraphNames) -> list[str]:
    """Returns the IRIs. Each may be in angle brackets, as in messages, or be an rdflib graph."""
    given = [graph] if isinstance(graph, str) or hasattr(graph, "identifier") else graph or ()
    texts = (str(getattr(each, "identifier", each)) for each in given)
    names = list(dict.fromkeys(text.removeprefix("<").removesuffix(">") for text in texts))
    for name in (name for name in names if not is_iri(name)):
        raise RailMLError(f"{quoted(name)} is not a graph's whole IRI; `query graphs` lists those")
    return names


def no_such_graph(place: str, graph: str, known: Iterable[str]) -> InputError:
    cause = f"there is no graph <{graph}>"
    held = listed(known)
    return InputError(place, None, f"{cause}; it has {held}" if held else f"{cause}, nor any other")


def listed(graphs: Iterable[str]) -> str:
    every = sorted(graphs)
    more = f" and {len(every) - SHOWN_PER_KIND:,} more" if every[SHOWN_PER_KIND:] else ""
    return ", ".join(f"<{graph}>" for graph in every[:SHOWN_PER_KIND]) + more


def _quads_in_graphs(
    inputs: list[Source], graphs: list[str], name: str
) -> Generator[bytes, None, None]:
    wanted, seen = set(map(NamedNode, graphs)), set[object]()
    for opened in (each for source in inputs for each in open_inputs(source)):
        document, format = sniff(opened)
        if not format:
            cause = "--graph chooses among the graphs of a store or of RDF, and this is railML"
            raise InputError(document.name, None, cause)
        quads = read_rdf(document, format, PLACEHOLDER_BASE)
        while batch := list(islice(quads, _QUADS_A_CHUNK)):
            seen.update(quad.graph_name for quad in batch)
            chosen = (quad for quad in batch if quad.graph_name in wanted)
            yield serialize(chosen, format=RdfFormat.N_QUADS) or b""
    if absent := sorted(each.value for each in wanted - seen):
        raise no_such_graph(name, absent[0], (g.value for g in seen if isinstance(g, NamedNode)))
