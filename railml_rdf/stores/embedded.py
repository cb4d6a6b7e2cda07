"""The embedded store: a plain Oxigraph folder, which `oxigraph serve` opens too.

Oxigraph's bulk loader is no transaction. So it fills a copy of the store, made of hard links, and
the copy then takes the store's place in one step.
"""

import os
import re
import time
from pathlib import Path
from typing import Any

from pyoxigraph import NamedNode, Quad, RdfFormat, Store, Triple

from railml_rdf.errors import RailMLError, reason
from railml_rdf.rdf.terms import whole_vocabulary
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from railml_rdf.runtime import progress
from railml_rdf.staging import Part
from railml_rdf.stores import locks, swap
from railml_rdf.stores.neighbours import Neighbours

Folder = str | os.PathLike[str]

# The bulk loader writes a million triples at a time, and each look-up then tries every such run.
_WORTH_COMPACTING = 10**6


def in_memory(parts: list[Part]) -> Store:
    store = Store()
    _add_vocabulary(store, parts)
    _fill(store, parts)
    return store


def open_for_reading(folder: Folder) -> Store:
    path = swap.readable(Path(folder).resolve())
    if not _holds_store(path, folder):
        raise RailMLError(f"{folder}: there is no store here; `load --store` makes one")
    refuse_if_written(folder)
    try:
        return Store.read_only(str(path))
    except (OSError, RuntimeError) as error:
        raise _failure(folder, "cannot be opened", error) from error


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
        "answer could be wrong; stop that first, or query through it with --endpoint"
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


def load(folder: Folder, parts: list[Part], *, append: bool, terms: str = "") -> list[str]:
    """Returns the graphs whose places were renewed. `terms` is Turtle from the user's schemas."""
    path = Path(folder).resolve()
    replaced = {NamedNode(ONTOLOGY_IRI), *(NamedNode(part.graph) for part in parts if not append)}
    try:
        with swap.replacing(path) as new:
            # Held open to the end, so that nobody writes to the store that is about to go.
            live = _open_for_writing(path, folder) if _holds_store(path, folder) else None
            if live is not None and _keeps_anything(live, replaced):
                live.backup(new)
            copy = Store(new)
            neighbours = Neighbours(_EmbeddedGraphs(copy), parts, append=append)
            for graph in replaced:
                progress.report("removing the old graph")
                copy.remove_graph(graph)
            _add_vocabulary(copy, parts, terms, live)
            _fill(copy, parts)
            neighbours.settle()
            renewed = neighbours.renewed
            copy.flush()
            if sum(part.triples for part in parts) >= _WORTH_COMPACTING:
                progress.report("compacting the store")
                copy.optimize()
            del copy, live, neighbours  # pyoxigraph closes a store with its last reference.
    except (OSError, RuntimeError) as error:
        raise _failure(folder, "is unchanged, because the load failed", error) from error
    return renewed


class _EmbeddedGraphs:
    def __init__(self, store: Store) -> None:
        self._store = store

    def rows(self, query: str) -> list[list[str]]:
        solutions: Any = self._store.query(query)
        return [[term.value for term in row if term is not None] for row in solutions]

    def save(self, graph: str, path: Path) -> None:
        self._store.dump(path, RdfFormat.N_TRIPLES, from_graph=NamedNode(graph))

    def change(self, graph: str, gone: list[Triple], new: list[Triple]) -> None:
        name = NamedNode(graph)
        for triple in gone:
            self._store.remove(Quad(triple.subject, triple.predicate, triple.object, name))
        self._store.bulk_extend(Quad(t.subject, t.predicate, t.object, name) for t in new)


def _add_vocabulary(
    store: Store, parts: list[Part], terms: str = "", old: Store | None = None
) -> None:
    if any(part.graph == ONTOLOGY_IRI for part in parts):
        return
    graph = NamedNode(ONTOLOGY_IRI)
    stored = () if old is None else old.quads_for_pattern(None, None, None, graph)
    triples = whole_vocabulary(terms, (quad.triple for quad in stored))
    store.extend(Quad(t.subject, t.predicate, t.object, graph) for t in triples)


def _fill(store: Store, parts: list[Part]) -> None:
    for part in parts:
        progress.report(f"loading {part.file}")
        # Lenient skips checks that staging has made already.
        graph = NamedNode(part.graph)
        store.bulk_load(path=part.path, format=RdfFormat.N_TRIPLES, to_graph=graph, lenient=True)


def _keeps_anything(store: Store, replaced: set[NamedNode]) -> bool:
    """Says whether a load keeps any of the store. If not, an empty one is the quicker start."""
    has_default_graph = bool(store.query("ASK { ?s ?p ?o }"))
    return has_default_graph or not replaced.issuperset(store.named_graphs())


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
