"""Sorts out of staged files what the rules need beyond the pieces.

A term is a property, or a class, which stands for the triples that give it.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path

from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF
from railml_rdf.runtime import progress
from railml_rdf.staging import Part

# Every element has one of these, and few are looked at by a rule that reads other elements.
EVERYWHERE = frozenset([RAIL + "id", LIFT + "index"])

_TYPE = f"<{RDF}type>".encode()
_START_OF_IRI = ord("<")
_CHUNK_BYTES = 2**20


class Sorting:
    """Makes `folder`, with a file for each set of terms. A copy in another process can fill it."""

    def __init__(self, parts: list[Part], terms: list[set[str]], folder: Path) -> None:
        folder.mkdir()
        self.files = [folder / f"{number}.nt" for number in range(len(terms))]
        # The elements with so many children that their triples do not stand together.
        self.scattered = folder / "scattered.nt"
        # The links to what has no class.
        self.unresolved = folder / "unresolved.nt"
        self._typed, self._held = folder / "typed", folder / "held"
        self._stated_bytes = {part.path: part.stated_bytes for part in parts}
        self._apart = [part.scattered for part in parts]
        self._wanted = dict(zip(self.files, terms, strict=True))

    @cached_property
    def _chosen(self) -> dict[str, list[bytes]]:
        """The lines of each term that are yet to be written."""
        return {term: [] for term in EVERYWHERE.union(*self._wanted.values()) - {RDF + "type"}}

    @cached_property
    def _by_property(self) -> dict[bytes, list[bytes]]:
        return {f"<{term}>".encode(): own for term, own in self._chosen.items()}

    def add_stated(self, leading: set[str]) -> None:
        """The terms in `EVERYWHERE` are kept only for the values and instances of `leading`."""
        at_once = {path: terms - EVERYWHERE for path, terms in self._wanted.items()}
        reached: set[bytes] = set()
        open_ends: set[bytes] = set()
        for own in self._choose_stated():
            open_ends |= own
            for term in self._chosen.keys() & leading:
                reached.update(_ends(self._chosen[term]))
            self._write({**at_once, self._held: set(EVERYWHERE)})
        for lines in _lines(self._held):
            self._choose([line for line in lines if line[: line.index(b" ")] in reached])
            self._write(self._wanted)
        with self._typed.open("rb") as typed:
            open_ends.difference_update(typed)
        with self.unresolved.open("wb") as unresolved:
            for lines in self._stated() if open_ends else ():
                unresolved.writelines(n for n in lines if n.split(b" ", 2)[2] in open_ends)
        self._held.unlink()
        self._typed.unlink()

    def add_derived(self) -> None:
        """No rule names a class that the model gives, and its links all lead somewhere."""
        for path, size in self._stated_bytes.items():
            for lines in _lines(path, start=size):
                self._choose(lines)
                self._write(self._wanted)

    def _stated(self) -> Iterator[list[bytes]]:
        for path, size in self._stated_bytes.items():
            yield from _lines(path, end=size)

    def _choose(self, lines: list[bytes]) -> None:
        for line in lines:
            if (own := self._by_property.get(line.split(b" ", 2)[1])) is not None:
                own.append(line)

    def _choose_stated(self) -> Iterator[set[bytes]]:
        """A chunk for each step, which gives the ends of the lines whose links lead out of it."""
        by_property = self._by_property
        apart = {f"<{subject}>".encode() for own in self._apart for subject in own}
        by_class = {term + b" .\n": own for term, own in by_property.items()}
        with self.scattered.open("wb") as scattered, self._typed.open("wb") as all_typed:
            for lines in self._stated():
                typed, targets = [], set()
                for line in lines:
                    subject, predicate, rest = line.split(b" ", 2)
                    if predicate == _TYPE:
                        typed.append(subject + b" .\n")
                        own = by_class.get(rest)
                    else:
                        own = by_property.get(predicate)
                        if rest[0] == _START_OF_IRI:
                            targets.add(rest)
                    if own is not None:
                        own.append(line)
                    if subject in apart:
                        scattered.write(line)
                all_typed.write(b"".join(typed))
                yield targets.difference(typed)

    def _write(self, wanted: Mapping[Path, set[str]]) -> None:
        joined = {term: b"".join(own) for term, own in self._chosen.items() if own}
        for term in joined:
            self._chosen[term].clear()
        for path, terms in wanted.items():
            with path.open("ab") as triples:
                triples.writelines(own for term, own in joined.items() if term in terms)


def _lines(path: Path, start: int = 0, end: int | None = None) -> Iterator[list[bytes]]:
    end = path.stat().st_size if end is None else end
    with path.open("rb", buffering=_CHUNK_BYTES) as triples:
        triples.seek(start)
        while (left := end - triples.tell()) > 0:
            progress.report("sorting triples", end - start - left, end - start)
            # It reads on until it has more than it is asked for.
            yield triples.readlines(min(left - 1, _CHUNK_BYTES))


def _ends(lines: list[bytes]) -> list[bytes]:
    """The instances of a class, or the values of a property."""
    if lines and lines[0].split(b" ", 2)[1] == _TYPE:
        return [line[: line.index(b" ")] for line in lines]
    return [line[line.rfind(b"<") : -3] for line in lines]
