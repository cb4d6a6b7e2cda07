"""Reads railML into an `rdflib.Graph`, by the function `to_graph` or as a parser plugin."""

from typing import Any

import rdflib
from rdflib.parser import InputSource, Parser

from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.placing import placed_batches
from railml_rdf.rdf.rdflib_terms import add_quads, bind_prefixes, new_graph
from railml_rdf.reading.rdf import looked_into
from railml_rdf.reading.sources import Sources
from railml_rdf.staging import Need, staged
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder
from railml_rdf.stores.sources import GraphNames, given_sources
from railml_rdf.writing.text import quads


def to_graph(
    sources: Sources | None = None,
    *,
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> rdflib.Graph:
    """Reads railML 3 or its RDF into a new graph, in which every literal keeps its exact text."""
    result = new_graph()
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    with looked_into(given_sources(sources, store, endpoint, graph, timeout)) as (inputs, has_rdf):
        if has_rdf:
            with staged(inputs, options, Need.DERIVED) as parts:
                add_quads(result, (quad for part in parts for quad in part.quads()))
        else:
            batches = placed_batches(Run(options), inputs, [])
            add_quads(result, (quad for _, batch in batches for quad in quads(batch)))
    return result


class RailMLParser(Parser):
    """Serves `Graph().parse("net.xml", format="railml")`, with the options of `to_graph`."""

    def parse(self, source: InputSource, sink: rdflib.Graph, **options: Any) -> None:
        # A str given as `data` has a byte stream too, but its declared encoding is then stale.
        wrapped = source.getByteStream()
        is_text = isinstance(getattr(wrapped, "wrapped", None), str)
        stream: Any = source.getCharacterStream() if is_text else wrapped
        # Lifted apart, so that a bad file adds nothing to the caller's graph.
        lifted = to_graph(stream, **options)
        bind_prefixes(sink)
        sink += lifted
