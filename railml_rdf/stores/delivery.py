"""Carries out a load at an endpoint: the graphs, their neighbours' places, the vocabulary."""

from collections import defaultdict

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.iris import PLACEHOLDER_BASE
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from railml_rdf.runtime.notices import SHOWN_PER_KIND, log
from railml_rdf.staging import Part
from railml_rdf.stores.failures import UnverifiedError
from railml_rdf.stores.neighbours import Neighbours
from railml_rdf.stores.remote import RemoteStore


def load(store: RemoteStore, parts: list[Part], *, append: bool, terms: str) -> list[str]:
    """Returns the graphs whose places were renewed. `terms` is Turtle from the user's schemas."""
    if any(part.document and part.document.base.startswith(PLACEHOLDER_BASE) for part in parts):
        log.warning(
            "warning: the IRIs start with the placeholder %s; give --base to use your own",
            PLACEHOLDER_BASE,
        )
    by_graph = defaultdict(list)
    for part in parts:
        by_graph[part.graph].append(part)
    neighbours = _neighbours(store, parts, append=append)
    done: list[str] = []
    for graph, own in by_graph.items():
        try:
            store.load(graph, own, append=append)
        except RailMLError as error:
            if not isinstance(error, UnverifiedError):
                if done and neighbours:
                    _settle(neighbours, is_whole=False)
            elif neighbours and (done or neighbours.graphs):  # A graph in doubt is left alone.
                _warn_of_stale_places(neighbours.at_stake(), f"<{graph}> is unverified")
            if done:
                raise RailMLError(f"{error}; loaded before that: {' '.join(done)}") from error
            raise
        done.append(f"<{graph}>")
    if neighbours:
        _settle(neighbours, is_whole=True)
    if ONTOLOGY_IRI not in by_graph:
        store.add_vocabulary(terms)
    return neighbours.renewed if neighbours else []


def _neighbours(store: RemoteStore, parts: list[Part], *, append: bool) -> Neighbours | None:
    try:
        return Neighbours(store, parts, append=append) if store.answers_queries else None
    except RailMLError as error:
        _warn_of_stale_places([], error)
        return None


def _settle(neighbours: Neighbours, *, is_whole: bool) -> None:
    """Renews the neighbours' places. The data has arrived, so a failure here is a warning."""
    try:
        neighbours.settle(is_whole=is_whole)
    except RailMLError as error:
        _warn_of_stale_places(neighbours.at_stake(), error)
    except BaseException:
        _warn_of_stale_places(neighbours.at_stake(), "the load was stopped")
        raise


def _warn_of_stale_places(graphs: list[str], cause: object) -> None:
    named = ", ".join(f"<{graph}>" for graph in graphs[:SHOWN_PER_KIND])
    if more := len(graphs[SHOWN_PER_KIND:]):
        named += f" and {more:,} more"
    log.warning(
        "warning: the places in %s may be out of date or missing (%s); to mend that, load all "
        "files that share the base in one command",
        named or "graphs that share the base",
        cause,
    )
