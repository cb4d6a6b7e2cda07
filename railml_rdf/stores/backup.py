"""Replaces a graph safely in a store that cannot copy one graph to another."""

import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from railml_rdf.runtime import progress
from railml_rdf.runtime.notices import log
from railml_rdf.stores.failures import UnverifiedError, failure_of, twice
from railml_rdf.stores.fingerprints import fingerprints
from railml_rdf.stores.http import Body, StoreError
from railml_rdf.stores.remote_graph import RemoteGraph


def load_with_backup(store: str, graph: RemoteGraph, body: Body, *, append: bool) -> None:
    """Keeps the whole old graph on disk, to put it back."""
    folder = Path(tempfile.mkdtemp(prefix="railml-rdf-backup-"))
    old = folder / "old.nt"
    is_needed = False
    try:
        progress.report("saving the old graph")
        if not graph.save(old):
            raise StoreError(f"{store}: the store does not give the whole of {graph}")
        is_needed = True
        try:
            _overwrite(store, graph, body, old, append=append)
        except StoreError:
            is_needed = False
            raise
        is_needed = False
    except BaseException as error:
        if is_needed and not isinstance(error, UnverifiedError):
            log.warning("warning: %s may be damaged; its old triples are in %s", graph, old)
        raise
    finally:
        if not is_needed:
            shutil.rmtree(folder)


def _overwrite(store: str, graph: RemoteGraph, body: Body, old: Path, *, append: bool) -> None:
    now, remedy = old.with_name("now.nt"), f"its old triples are in {old}"

    def is_as_it_was() -> bool:
        twice(lambda: graph.save(now))
        return fingerprints([now], exact=True) == fingerprints([old], exact=True)

    failure = failure_of(lambda: graph.post(body) if append else graph.put(body))
    progress.report("checking")
    try:
        is_old = is_as_it_was()
        wanted, stored = fingerprints(body.paths, [old] if append else []), fingerprints([now])
        if (wanted <= stored if append else wanted == stored) and not (failure and is_old):
            return
        failure = failure or StoreError(
            f"{store}: the store accepted {len(fingerprints(body.paths)):,} triples, but "
            f"holds {len(stored):,}, and lacks {len(wanted - stored):,}",
            200,
        )
        # Triples that are neither old nor new are another writer's, and must stay.
        if not is_old and (not append or stored <= wanted):
            with suppress(StoreError):
                twice(lambda: graph.put(Body([old])))
            is_old = is_as_it_was()
    except StoreError as error:
        raise UnverifiedError(failure or error, graph, remedy) from error
    if not is_old or failure.may_be_running:
        raise UnverifiedError(failure, graph, remedy)
    raise failure
