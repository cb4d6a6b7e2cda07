"""Takes the input of an update from a store, and puts the result back."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyoxigraph import Triple

from railml_rdf.lifting.options import LiftOptions
from railml_rdf.reading.sources import Input, InputCopy, SourceKind, copied, stem_of
from railml_rdf.runtime import progress
from railml_rdf.staging import Need, staged, text
from railml_rdf.stores import Folder, embedded
from railml_rdf.stores.downloads import Download, chosen_graphs
from railml_rdf.stores.links import GraphLinks
from railml_rdf.stores.neighbours import Neighbours, renew_linked
from railml_rdf.stores.places import Graphs
from railml_rdf.stores.records import NOT_VALIDATED, Event, write_record
from railml_rdf.updating.job import Context
from railml_rdf.updating.request import UpdateRequest


class StoredInput:
    """Copies the chosen graphs of a store, and those that share their ids, into a folder."""

    def __init__(self, store: Graphs, name: str, wanted: list[str], folder: Path) -> None:
        download = Download(store, name, wanted, folder)
        others = download.add_context()

        def copy(file: str, *, of_context: bool) -> InputCopy:
            quads = download.quads(of_context=of_context)
            return copied(Input(name, stem_of(name), quads, kind=SourceKind.STORE), folder / file)

        # The file that each chosen graph was saved to.
        self.paths = download.paths
        self.copies = [copy("chosen", of_context=False)]
        self.context = Context([copy("context", of_context=True)] if others else [], others)


@contextmanager
def editing(folder: Folder) -> Iterator[embedded.EmbeddedGraphs]:
    """Locks a store and yields a copy of it, which takes its place if all goes well."""
    embedded.existing(folder)
    embedded.check_loadable(folder)
    with embedded.changing(folder, "update") as copy:
        yield copy


def put_back(
    store: embedded.EmbeddedGraphs,
    old: StoredInput,
    result: list[InputCopy],
    request: UpdateRequest,
    verdict: str,
) -> list[str]:
    """Writes what the result of a request has changed. Returns the graphs that it has touched."""
    with staged(result, LiftOptions(), Need.AS_STORED) as parts:
        neighbours = Neighbours(store, parts, append=False)
        edited = {part.graph: part.path for part in parts}
        for graph, before in old.paths.items():
            progress.report(f"changing <{graph}>")
            if after := edited.get(graph):
                store.change(graph, _only_in(before, after), _only_in(after, before))
            else:
                store.put(graph, [])
        neighbours.settle(warns=False)
    event = Event(verdict, [(request.name, hashlib.sha256(request.content).hexdigest())])
    touched = list(dict.fromkeys([*old.paths, *neighbours.renewed]))
    for graph in touched:
        write_record(store, graph, event if graph in old.paths else None, adds=True)
    return touched


def _only_in(path: Path, other: Path) -> list[Triple]:
    return [quad.triple for quad in text.lacking(path, other)]


def refresh(store: embedded.EmbeddedGraphs, name: str, wanted: list[str]) -> list[str]:
    """Works out the derived triples again. Returns the graphs in which that has changed any."""
    links = GraphLinks(store.rows)
    renewed = list(renew_linked(store, links, chosen_graphs(store, links, name, wanted)))
    for graph in renewed:
        write_record(store, graph, Event(f"refreshed, {NOT_VALIDATED}", []), adds=True)
    return renewed
