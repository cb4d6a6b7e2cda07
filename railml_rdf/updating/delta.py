"""Runs an update in Oxigraph, finds what it changed, and applies only that to the staged files.

The store rewrites numbers, such as `0.50`. So no triple is taken from it but the new ones.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat, Store, Triple

from railml_rdf.rdf.namespaces import RAIL, RDF
from railml_rdf.rdf.triples import is_typed
from railml_rdf.rdf.vocabulary import NODE_SUFFIX
from railml_rdf.runtime import progress, scratch
from railml_rdf.staging import Part, text

# Past this size the store is on disk, which is slower, but takes far less memory.
_BYTES_IN_MEMORY = 2**28
_CHUNKS_AT_ONCE = 64
# The properties by which a child has the value that it also gives to its parent.
_OWN_VALUE = NamedNode(RAIL + "ref"), NamedNode(RDF + "value")


class Delta:
    """Holds the triples that an edit has removed and added, as the store spells them."""

    def __init__(self, parts: list[Part], edit: Callable[[Store], None]) -> None:
        with scratch.folder() as folder:
            is_large = sum(part.path.stat().st_size for part in parts) > _BYTES_IN_MEMORY
            store = Store(folder / "store") if is_large else Store()
            try:
                _fill(store, parts)
                before = _dumped(store, folder / "before.nt")
                progress.report("updating")
                edit(store)
                after = _dumped(store, folder / "after.nt")
                self.removed = {quad.triple for quad in text.lacking(before, after)}
                self.added = {quad.triple for quad in text.lacking(after, before)}
                self.new = self._new_nodes(store)
                self._complete(store)
            finally:
                del store  # It must be closed before its folder goes.

    def apply(self, parts: list[Part]) -> None:
        """Rewrites the parts' files. The first gets the new triples."""
        subjects = {str(triple.subject).encode() for triple in self.removed}
        for part in parts:
            with (edited := part.path.with_suffix(".edited")).open("wb") as out:
                for batch in text.lines(part.path):
                    lines = text.about(batch, subjects) if subjects else []
                    pairs = zip(lines, text.quads(b"".join(lines)), strict=True)
                    gone = {line for line, quad in pairs if _as_stored(quad) in self.removed}
                    out.writelines([line for line in batch if line not in gone] if gone else batch)
                if part is parts[0]:
                    out.writelines(f"{triple} .\n".encode() for triple in self.added)
            edited.replace(part.path)
            part.blocks, part.stated_bytes = None, 0

    def _new_nodes(self, store: Store) -> set[Any]:
        """Returns the nodes of which the input said nothing."""
        grown = {each.subject for each in self.added} - {each.subject for each in self.removed}
        return {
            node
            for node in grown
            if all(quad.triple in self.added for quad in store.quads_for_pattern(node, None, None))
        }

    def _complete(self, store: Store) -> None:
        """Follows an edit of a value that a child and its parent both have (mapping rule 8)."""

        @cache
        def givers(parent: Any, link: NamedNode) -> dict[Any, list[Quad]]:
            found = defaultdict(list)
            for child in store.quads_for_pattern(parent, NamedNode(link.value + NODE_SUFFIX), None):
                for own in _OWN_VALUE if isinstance(child.object, NamedNode) else ():
                    for quad in store.quads_for_pattern(child.object, own, None):  # type: ignore[arg-type]
                        found[quad.object].append(quad)
            return dict(found)

        new = defaultdict(list)
        for triple in sorted(self.added, key=str, reverse=True):
            new[triple.subject, triple.predicate].append(triple.object)
        for subject, predicate, old in sorted(self.removed, key=str):
            if predicate in _OWN_VALUE:
                links = store.quads_for_pattern(None, None, subject)
                for parent, link in ((each.subject, each.predicate.value) for each in links):
                    name = NamedNode(link.removesuffix(NODE_SUFFIX))
                    if name.value != link and old not in givers(parent, name):
                        self.removed.add(Triple(parent, name, old))
                        self.added.update(Triple(parent, name, v) for v in new[subject, predicate])
            elif given := givers(subject, predicate).get(old):
                others = new[subject, predicate]
                while others and others[-1] in givers(subject, predicate):
                    others.pop()
                value = others.pop() if others else None
                by_node = NamedNode(predicate.value + NODE_SUFFIX)
                for child, own, _, _ in given:
                    if value is None:
                        self.removed.add(Triple(subject, by_node, child))
                    else:
                        self.removed.add(Triple(child, own, old))
                        self.added.add(Triple(child, own, value))


def _fill(store: Store, parts: list[Part]) -> None:
    """Loads in steps, which bounds the memory. `bulk_load` would rename the blank nodes."""
    for part in parts:
        chunks = text.chunks(part.path, doing=f"loading {part.file}")
        while some := b"".join(islice(chunks, _CHUNKS_AT_ONCE)):
            store.bulk_extend(text.quads(some))
    store.optimize()


def _dumped(store: Store, path: Path) -> Path:
    progress.report("looking for changes")
    store.dump(path, RdfFormat.N_TRIPLES, from_graph=DefaultGraph())
    return path


def _as_stored(quad: Quad) -> Triple:
    subject, predicate, value = quad.triple
    return Triple(subject, predicate, _stored_value(value)) if is_typed(value) else quad.triple


@lru_cache(maxsize=2**12)
def _stored_value(value: Any) -> Any:
    store = Store()
    store.add(Quad(_OWN_VALUE[0], _OWN_VALUE[1], value))
    return next(iter(store)).object
