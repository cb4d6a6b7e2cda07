"""Reads railML into an `rdflib.Graph`, by the function `to_graph` or as a parser plugin."""

from typing import Any

import rdflib
from rdflib.parser import InputSource, Parser

from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.placing import placed_batches
from railml_rdf.rdf.rdflib_terms import add_quads, bind_prefixes, new_graph
from railml_rdf.reading.sources import Sources, as_list
from railml_rdf.writing.text import quads


def to_graph(
    sources: Sources,
    *,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> rdflib.Graph:
    """Reads railML 3 into a new graph, in which every literal keeps its exact text."""
    graph = new_graph()
    run = Run(LiftOptions(base=base, railml=railml, axis_order=axis_order))
    batches = placed_batches(run, as_list(sources), [])
    add_quads(graph, (quad for _, batch in batches for quad in quads(batch)))
    return graph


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
