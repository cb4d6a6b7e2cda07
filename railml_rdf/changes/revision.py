"""Reads one revision as a compact text for each element that has an id.

Elements with the same text are the same, so most of them need no closer look.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

from railml_rdf.changes import keys
from railml_rdf.errors import InputError
from railml_rdf.rdf.triples import plain
from railml_rdf.rdf.vocabulary import element_name, own_class
from railml_rdf.staging import Part, text


@dataclass(frozen=True)
class Space:
    """The ids under one base, among parts that share their ids."""

    prefix: str
    base: str
    group: int


class Revision:
    def __init__(self, name: str, groups: list[list[Part]]) -> None:
        self.name = name
        self.groups = groups
        self.parts = [part for group in groups for part in group]
        self.is_traced = all(part.trace for part in self.parts)
        self.spaces: list[Space] = []
        self.blocks: dict[str, bytearray] = defaultdict(bytearray)
        self._later_parts: dict[str, Part] = {}
        for number, group in enumerate(groups):
            for base in sorted({base for part in group for base in part.bases}):
                self.spaces.append(Space(f"{len(self.spaces)}|" * bool(self.spaces), base, number))
        if not self.spaces:
            cause = "this RDF has no railML document in it; give railML, or RDF that convert wrote"
            raise InputError(name, None, cause)
        for number, group in enumerate(groups):
            for part in group:
                self._read(part, number)
        self.blocks = dict(self.blocks)
        if not self.is_traced:  # RDF may say things about what is no element.
            self.blocks = {
                k: own for k, own in self.blocks.items() if any(text.values_of(own, k, text.TYPE))
            }

    def part(self, owner: str) -> Part:
        return self._later_parts.get(owner) or self.parts[0]

    def space(self, key: str) -> Space:
        number, bar, _ = key.partition("|")
        return self.spaces[int(number) if bar else 0]

    def iri(self, key: str) -> str:
        return self.space(key).base + key.rpartition("|")[2]

    def key(self, iri: str, group: int) -> str:
        for space in self._spaces_of[group]:
            if iri.startswith(space.base):
                return space.prefix + iri[len(space.base) :]
        return iri

    def term(self, short: str) -> str:
        """The IRI of a property or class, which may happen to lie under the base."""
        return self.iri(key) if (key := text.key_of(short)) is not None else _long_term(short)

    def values(self, key: str, predicate: str) -> Iterator[str]:
        return text.values_of(self.blocks[keys.owner_of(key)], key, predicate)

    def class_of(self, key: str) -> str:
        return own_class(sorted(map(self.term, self.values(key, text.TYPE)))) or ""

    def element(self, key: str) -> str:
        return element_name([self.class_of(key)]) or ""

    def traces(self) -> Iterator[str]:
        """In compact chunks."""
        for number, group in enumerate(self.groups):
            for trace in (part.trace for part in group if part.trace):
                for chunk in text.chunks(trace, doing=f"indexing {self.name}"):
                    yield self._compact(chunk, number).decode()

    @cached_property
    def _spaces_of(self) -> dict[int, list[Space]]:
        """The longest base first, since one may start with another."""
        spaces = defaultdict(list)
        for space in sorted(self.spaces, key=lambda space: -len(space.base)):
            spaces[space.group].append(space)
        return spaces

    def _read(self, part: Part, group: int) -> None:
        blocks, is_later, doing = self.blocks, part is not self.parts[0], f"indexing {self.name}"
        if part.document:
            chunks = text.chunks(part.path, end=part.stated_bytes, doing=doing)
        else:
            chunks = map(b"".join, map(text.without_places, text.lines(part.path, doing=doing)))
        for chunk in chunks:
            for owner, run in text.runs(self._compact(chunk, group)):
                blocks[owner] += run
                if is_later:
                    self._later_parts[owner] = part

    def _compact(self, chunk: bytes, group: int) -> bytes:
        return text.compact(chunk, {space.base: space.prefix for space in self._spaces_of[group]})


@cache
def _long_term(short: str) -> str:
    return plain(text.expanded(short))
