"""Carries out a load at an endpoint: the graphs, their records and neighbours, the vocabulary."""

from collections import defaultdict
from contextlib import suppress

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.iris import PLACEHOLDER_BASE
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from railml_rdf.runtime.notices import log
from railml_rdf.staging import Part
from railml_rdf.stores.failures import UnverifiedError
from railml_rdf.stores.neighbours import Neighbours
from railml_rdf.stores.records import Event, loads, record_of, write_record
from railml_rdf.stores.remote import RemoteStore
from railml_rdf.stores.sources import listed


def load(
    store: RemoteStore, parts: list[Part], verdict: str, *, append: bool, terms: str
) -> list[str]:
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
    events = loads(parts, verdict)
    done: list[str] = []
    for graph, own in by_graph.items():
        try:
            store.load(graph, own, append=append)
        except RailMLError as error:
            if isinstance(error, UnverifiedError):  # A graph in doubt is left alone.
                if graph in events:
                    _record(store, graph, Event("unverified", events[graph].files), adds=True)
                if neighbours and (done or neighbours.graphs):
                    _warn_of_stale_places(neighbours.at_stake(), f"<{graph}> is unverified")
            elif done and neighbours:
                _settle(neighbours, is_whole=False)
            if done:
                raise RailMLError(f"{error}; loaded before that: {' '.join(done)}") from error
            raise
        done.append(f"<{graph}>")
        if graph in events:
            _record(store, graph, events[graph], adds=append)
    if neighbours:
        _settle(neighbours, is_whole=True)
        for graph in neighbours.renewed:
            _record(store, graph, None, adds=True)
    if ONTOLOGY_IRI not in by_graph:
        store.add_vocabulary(terms)
    return neighbours.renewed if neighbours else []


def _record(store: RemoteStore, graph: str, event: Event | None, *, adds: bool) -> None:
    """Writes a graph's record. The data has arrived, so a failure here is a warning."""
    try:
        write_record(store, graph, event, adds=adds)
    except RailMLError as error:
        state = "may be out of date"
        if not adds:  # The old record would name a file that the graph no longer holds.
            with suppress(RailMLError):
                store.drop(record_of(graph))
                state = "is missing"
        log.warning("warning: the record of where <%s> came from %s: %s", graph, state, error)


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
    log.warning(
        "warning: the places in %s may be out of date or missing (%s); to mend that, load all "
        "files that share the base in one command",
        listed(graphs) or "graphs that share the base",
        cause,
    )
