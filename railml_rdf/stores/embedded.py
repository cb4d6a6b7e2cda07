"""The embedded store: a plain Oxigraph folder, which `oxigraph serve` opens too.

Oxigraph's bulk loader is no transaction. So it fills a copy of the store, made of hard links, and
the copy then takes the store's place in one step.
"""

import os
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pyoxigraph import NamedNode, Quad, RdfFormat, Store, Triple

from railml_rdf.errors import RailMLError, reason
from railml_rdf.rdf.terms import NOTICE_TRIPLE, digest_triple, shipped_quads, whole_vocabulary
from railml_rdf.rdf.triples import plain_rows
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from railml_rdf.runtime import progress
from railml_rdf.staging import Part
from railml_rdf.stores import Folder, locks, swap
from railml_rdf.stores.neighbours import Neighbours
from railml_rdf.stores.records import loads, record_of, write_record

# The bulk loader writes a million triples at a time, and each look-up then tries every such run.
_WORTH_COMPACTING = 10**6
_ATTEMPTS_TO_OPEN = 20
_VOCABULARY = NamedNode(ONTOLOGY_IRI)


def in_memory(parts: list[Part]) -> Store:
    store = Store()
    _add_vocabulary(store, parts)
    _fill(store, parts)
    return store


def existing(folder: Folder) -> Path:
    """Returns where the store is, and refuses a folder that has none."""
    path = swap.readable(Path(folder).resolve())
    if not _holds_store(path, folder):
        raise RailMLError(f"{folder}: there is no store here; `load --store` makes one")
    return path


def open_for_reading(folder: Folder) -> Store:
    path = existing(folder)
    refuse_if_written(folder)
    attempts = _ATTEMPTS_TO_OPEN
    while True:
        try:
            return Store.read_only(str(path))
        except (OSError, RuntimeError) as error:
            # A load opens the store, and Oxigraph then merges its files and removes the old ones.
            if "No such file" not in str(error) or not (attempts := attempts - 1):
                raise _failure(folder, "cannot be opened", error) from error
        time.sleep(0.05)


def refuse_if_written(folder: Folder) -> None:
    """Refuses a store that another program writes, as Oxigraph's answer is then undefined."""
    path = Path(folder).resolve()
    for _ in range(5):
        # A load holds the lock too, but writes to a copy. Its first check holds it for a moment.
        if not locks.is_being_written(path) or swap.is_being_replaced(path):
            return
        time.sleep(0.1)
    raise RailMLError(
        f"{folder}: the store is open for writing in a program such as `oxigraph serve`, so an "
        "answer could be wrong; stop that first, or read through it with --endpoint"
    )


def check_loadable(folder: Folder) -> None:
    """Refuses a folder that a load would fail on, before the long work of reading starts."""
    path = Path(folder).resolve()
    if os.path.ismount(path) or path == Path.cwd():
        raise RailMLError(
            f"{folder}: a load replaces the store's folder, so it cannot be a mount point or the "
            f"current folder; use one inside it, such as {Path(folder, 'store')}"
        )
    if _holds_store(path, folder):
        # They would be lost with the old folder.
        if strangers := [file.name for file in path.iterdir() if not _is_rocksdb_file(file.name)]:
            cause = f"the store's folder also holds {strangers[0]}; move it out"
            raise RailMLError(f"{folder}: {cause}")
        _open_for_writing(path, folder)


def load(
    folder: Folder, parts: list[Part], verdict: str, *, append: bool, terms: str = ""
) -> list[str]:
    """Returns the graphs whose places were renewed. `terms` is Turtle from the user's schemas."""
    events = loads(parts, verdict)
    replaced = [] if append else [*(part.graph for part in parts), *map(record_of, events)]
    with changing(folder, "load", replaced) as copy:
        neighbours = Neighbours(copy, parts, append=append)
        for graph in set() if append else {part.graph for part in parts}:
            progress.report("removing the old graph")
            copy.store.remove_graph(NamedNode(graph))
        _add_vocabulary(copy.store, parts, terms, copy.old)
        _fill(copy.store, parts)
        neighbours.settle()
        for graph in {*events, *neighbours.renewed}:
            write_record(copy, graph, events.get(graph), adds=append or graph not in events)
        if sum(part.triples for part in parts) >= _WORTH_COMPACTING:
            progress.report("compacting the store")
            copy.store.flush()
            copy.store.optimize()
    return neighbours.renewed


@contextmanager
def changing(folder: Folder, job: str, replaced: Iterable[str] = ()) -> Iterator["EmbeddedGraphs"]:
    """Yields a copy of the store, which takes its place if the job succeeds.

    If the store has no other graphs than the `replaced` ones, the copy is empty.
    """
    path, graphs = Path(folder).resolve(), EmbeddedGraphs(Store())
    try:
        with swap.replacing(path) as new:
            try:
                # Held open to the end, so that nobody writes to the store that is about to go.
                graphs.old = _open_for_writing(path, folder) if _holds_store(path, folder) else None
                if graphs.old is not None and _keeps_anything(graphs.old, replaced):
                    graphs.old.backup(new)
                graphs.store = Store(new)
                yield graphs
                graphs.store.flush()
            finally:  # pyoxigraph closes a store with its last reference.
                graphs.store, graphs.old = Store(), None
    except (OSError, RuntimeError) as error:
        raise _failure(folder, f"is unchanged, because the {job} failed", error) from error


class EmbeddedGraphs:
    """Reads and writes the graphs of a store. If that is a copy, `old` is its original."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.old: Store | None = None

    def rows(self, query: str) -> list[list[str]]:
        return plain_rows(self.store.query(query))

    def save(self, graph: str, path: Path) -> None:
        self.store.dump(path, RdfFormat.N_TRIPLES, from_graph=NamedNode(graph))

    def size(self, graph: str) -> int:
        return int(self.rows(f"SELECT (COUNT(*) AS ?n) {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}")[0][0])

    def put(self, graph: str, triples: list[Triple]) -> None:
        self.store.remove_graph(name := NamedNode(graph))
        self.store.extend(Quad(t.subject, t.predicate, t.object, name) for t in triples)

    def change(self, graph: str, gone: list[Triple], new: list[Triple]) -> None:
        name = NamedNode(graph)
        for triple in gone:
            self.store.remove(Quad(triple.subject, triple.predicate, triple.object, name))
        self.store.bulk_extend(Quad(t.subject, t.predicate, t.object, name) for t in new)


def _add_vocabulary(
    store: Store, parts: list[Part], terms: str = "", old: Store | None = None
) -> None:
    if any(part.graph == ONTOLOGY_IRI for part in parts):
        return
    if not terms and _has_in_vocabulary(store, digest_triple()):
        return
    store.remove_graph(_VOCABULARY)
    if terms or (old is not None and _has_in_vocabulary(old, NOTICE_TRIPLE)):
        stored = () if old is None else old.quads_for_pattern(None, None, None, _VOCABULARY)
        triples = whole_vocabulary(terms, (quad.triple for quad in stored))
        store.bulk_extend(Quad(t.subject, t.predicate, t.object, _VOCABULARY) for t in triples)
    else:
        store.bulk_extend(shipped_quads())


def _has_in_vocabulary(store: Store, triple: Triple) -> bool:
    return Quad(triple.subject, triple.predicate, triple.object, _VOCABULARY) in store


def _fill(store: Store, parts: list[Part]) -> None:
    for part in parts:
        progress.report(f"loading {part.file}")
        # Lenient skips checks that staging has made already.
        graph = NamedNode(part.graph)
        store.bulk_load(path=part.path, format=RdfFormat.N_TRIPLES, to_graph=graph, lenient=True)


def _keeps_anything(store: Store, replaced: Iterable[str]) -> bool:
    """Says whether a load keeps any of the store. If not, an empty one is the quicker start."""
    gone = set(map(NamedNode, [ONTOLOGY_IRI, *replaced]))
    has_default_graph = bool(store.query("ASK { ?s ?p ?o }"))
    return has_default_graph or not gone.issuperset(store.named_graphs())


def _holds_store(path: Path, shown: Folder) -> bool:
    """Says whether a store is there. Anything else but an empty folder is refused."""
    if re.match("https?://", os.fspath(shown)):
        raise RailMLError("--store takes a folder; give an address with --endpoint")
    if not path.exists() or (path.is_dir() and not any(path.iterdir())):
        return False
    # Any RocksDB database has these files, but only Oxigraph's has this column family.
    is_store = (path / "CURRENT").is_file() and any(
        b'"id2str"' in options.read_bytes() for options in path.glob("OPTIONS-*")
    )
    if not is_store:
        raise RailMLError(f"{shown}: this is not an Oxigraph store, nor an empty folder")
    return True


def _is_rocksdb_file(name: str) -> bool:
    starts = ("CURRENT", "IDENTITY", "LOCK", "LOG", "MANIFEST-", "OPTIONS-", ".DS_Store")
    is_data = re.fullmatch(r".*\.sst|\d+\.(log|blob|dbtmp)(\.trash)?", name)
    return name.startswith(starts) or bool(is_data)


def _open_for_writing(path: Path, shown: Folder) -> Store:
    try:
        return Store(path)
    except (OSError, RuntimeError) as error:
        raise _failure(shown, "cannot be opened", error) from error


def _failure(folder: Folder, what: str, error: Exception) -> RailMLError:
    if "/LOCK" in str(error).replace("\\", "/"):
        return RailMLError(
            f"{folder}: the store is locked by another program, such as `oxigraph serve`; "
            "stop that first, or load through it with --endpoint"
        )
    return RailMLError(f"{folder}: the store {what}: {reason(error)}")
