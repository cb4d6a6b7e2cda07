"""Parses the text of staged files. No other module knows its layout.

A file of triples is N-Triples with one space after each term and no comments. A trace has a row for
each element of the XML, and one more for the value that an element gives to its parent.
"""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from io import BytesIO
from pathlib import Path
from sys import intern
from typing import NamedTuple

from pyoxigraph import Quad, RdfFormat, parse

from railml_rdf.network.derived import GEOMETRY_STEP
from railml_rdf.rdf.namespaces import GEO, LIFT, RAIL, RDF, XSD
from railml_rdf.rdf.triples import Term, parse_term, plain
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.runtime import progress

_CHUNK_BYTES = 2**20
_END = b" .\n"
_TYPE = f"<{RDF}type>".encode()
_QUOTE = ord('"')
_BLOCK = re.compile(rb"([^ ]+) .*\n(?:\1 .*\n)*+")


def chunks(path: Path, start: int = 0, end: int | None = None, doing: str = "") -> Iterator[bytes]:
    """Whole lines, about a megabyte at a time. `doing` is shown as the progress."""
    end = path.stat().st_size if end is None else end
    with path.open("rb") as stream:
        stream.seek(start)
        while chunk := stream.read(min(_CHUNK_BYTES, max(end - stream.tell(), 0))):
            if doing:
                progress.report(doing, stream.tell() - start, end - start)
            yield chunk if chunk.endswith(b"\n") else chunk + stream.readline()


def lines(
    path: Path, start: int = 0, end: int | None = None, doing: str = ""
) -> Iterator[list[bytes]]:
    """As `chunks`, with each chunk as a list of its lines."""
    return (BytesIO(chunk).readlines() for chunk in chunks(path, start, end, doing))


def quads(text: bytes) -> Iterator[Quad]:
    """Lenient, since staging has checked the IRIs and tags already."""
    return parse(text, RdfFormat.N_TRIPLES, lenient=True)


def select(
    path: Path, properties: Iterable[str], subjects: Iterable[str] | None = None
) -> Iterator[Quad]:
    """The triples that have one of these properties and, if any are given, of these subjects."""
    wanted, own = _spelt(properties), None if subjects is None else _spelt(subjects)
    for batch in lines(path):
        chosen = _having(batch, wanted)
        yield from quads(b"".join(chosen if own is None else about(chosen, own)))


def with_properties(chunk: bytes, properties: Iterable[str]) -> bytes:
    """The lines that have one of these properties."""
    return b"".join(_having(BytesIO(chunk), _spelt(properties)))


def _having(batch: Iterable[bytes], predicates: Collection[bytes]) -> list[bytes]:
    return [line for line in batch if line.split(b" ", 2)[1] in predicates]


def pairs(path: Path, properties: Iterable[str], end: int | None) -> Iterator[tuple[str, str]]:
    """The subject and the value of each triple with one of these properties, as plain strings."""
    wanted = "|".join(map(re.escape, properties))
    chosen = re.compile(rf"\n([^ ]++) <(?:{wanted})> (.*) \.")
    for chunk in chunks(path, 0, end):
        for subject, value in chosen.findall("\n" + chunk.decode()):
            yield _plain(subject), _plain(value)


class Values(dict[str, dict[str, list[str]]]):
    """The values of some properties by subject, as plain strings in the order read."""

    def __init__(self, properties: Iterable[str]) -> None:
        self._properties = {f"<{iri}>": iri for iri in properties}

    def add(self, chunk: bytes) -> None:
        properties, last = self._properties, ""
        for line in chunk.decode().split(" .\n")[:-1]:
            subject, predicate, value = line.split(" ", 2)
            if iri := properties.get(predicate):
                if subject != last:
                    own, last = self.setdefault(_plain(subject), {}), subject
                own.setdefault(iri, []).append(_plain(value))


def _plain(term: str) -> str:
    """As `plain`, with no parser for the terms that need none."""
    if "\\" in term or term[1] == "<" == term[0]:
        return plain(next(quads(f"<x:s> <x:p> {term} .".encode())).object)
    if term[0] == '"':
        return term[1 : term.rindex('"')]
    return term[1:-1] if term[0] == "<" else term[2:]


def properties_of(path: Path, subjects: Collection[str]) -> dict[str, set[str]]:
    """The IRIs of the properties that each of these subjects has."""
    found: dict[str, set[str]] = {}
    own = _spelt(subjects)
    for batch in lines(path):
        for subject, predicate, _ in (line.split(b" ", 2) for line in about(batch, own)):
            found.setdefault(subject[1:-1].decode(), set()).add(intern(predicate[1:-1].decode()))
    return found


def nodes(path: Path, *, as_subject: bool = False) -> Iterator[str]:
    """The IRIs and blank nodes that are subjects or values. Each may come several times."""
    for batch in lines(path):
        spelt = {line[: line.index(b" ")] for line in batch}
        if not as_subject:
            values = (line.split(b" ", 2)[2][:-3] for line in batch)
            spelt.update(value for value in values if value[0] != _QUOTE)
        yield from (node.decode().strip("<>") for node in spelt)


def about(batch: list[bytes], subjects: Collection[bytes]) -> list[bytes]:
    """The lines of these subjects, which are spelt as `ByTerm` gives them."""
    return [line for line in batch if line[: line.index(b" ")] in subjects]


def leading_to(batch: list[bytes], nodes: Collection[bytes]) -> list[bytes]:
    """The lines whose value is one of these nodes, which are spelt as `ByTerm` gives them."""
    return [line for line in batch if line.split(b" ", 2)[2][:-3] in nodes]


def links_to(path: Path, nodes: Iterable[Term]) -> Iterator[Quad]:
    wanted = {str(node).encode() for node in nodes}
    for batch in lines(path) if wanted else ():
        yield from quads(b"".join(leading_to(batch, wanted)))


def mentioned(paths: Iterable[Path], iris: Iterable[str], *, as_class: bool = False) -> set[str]:
    """Those of the IRIs that the files have in any place, or as the class of a node."""
    missing = {iri: (_TYPE + b" ") * as_class + f"<{iri}>".encode() for iri in iris}
    wanted = set(missing)
    for chunk in (chunk for path in paths for chunk in chunks(path)):
        if not (missing := {iri: text for iri, text in missing.items() if text not in chunk}):
            break
    return wanted - missing.keys()


def without_places(batch: list[bytes]) -> Iterator[bytes]:
    """Leaves out what the model adds. A default geometry of the user's own has another IRI."""
    dropped = _spelt(LIFT + name for name in vocabulary().derived_names)
    linking, last = f"<{GEO}hasDefaultGeometry>".encode(), f"{GEOMETRY_STEP}>".encode()
    wkt, geometry = f"<{GEO}asWKT>".encode(), f"<{GEO}Geometry>".encode() + _END
    for line in batch:
        subject, predicate, rest = line.split(b" ", 2)
        is_link = predicate == linking and rest.endswith(last + _END)
        # An element's id may be that same word, so the IRI alone does not tell.
        is_geometry = subject.endswith(last) and (predicate == wkt or rest == geometry)
        if not (predicate in dropped or is_link or is_geometry):
            yield line


def blocks(chunk: bytes) -> Iterator[tuple[str, int]]:
    """The subject of each run of lines that share one, and where the run ends."""
    return ((block[1].decode(), block.end()) for block in _BLOCK.finditer(chunk))


def _spelt(iris: Iterable[str]) -> set[bytes]:
    return {f"<{iri}>".encode() for iri in iris}


class ByTerm:
    """Holds the lines of some terms. A term is a property, or a class for the lines giving it."""

    def __init__(self, terms: Iterable[str], apart: Iterable[str] = ()) -> None:
        """`survey` also picks out all lines of the subjects in `apart`."""
        self._held: dict[str, list[bytes]] = {term: [] for term in terms if term != RDF + "type"}
        self._by_spelling = {f"<{term}>".encode(): own for term, own in self._held.items()}
        self._apart = _spelt(apart)

    def add(self, batch: list[bytes]) -> None:
        """Takes lines by their property alone."""
        for line in batch:
            if (own := self._by_spelling.get(line.split(b" ", 2)[1])) is not None:
                own.append(line)

    def survey(self, batch: list[bytes]) -> tuple[list[bytes], set[bytes], list[bytes]]:
        """Takes lines. Returns the nodes with a class, those linked to, and the lines set apart."""
        by_spelling, apart = self._by_spelling, self._apart
        typed, targets, set_apart = [], set(), []
        for line in batch:
            subject, predicate, rest = line.split(b" ", 2)
            if predicate == _TYPE:
                typed.append(subject)
                own = by_spelling.get(rest[:-3])
            else:
                own = by_spelling.get(predicate)
                if rest[0] != _QUOTE:
                    targets.add(rest[:-3])
            if own is not None:
                own.append(line)
            if subject in apart:
                set_apart.append(line)
        return typed, targets, set_apart

    def ends(self, term: str) -> list[bytes]:
        """Of the lines that are held: the instances of a class, or the values of a property."""
        own = self._held.get(term, [])
        if own and own[0].split(b" ", 2)[1] == _TYPE:
            return [line[: line.index(b" ")] for line in own]
        return [line[line.rfind(b" ", 0, -3) + 1 : -3] for line in own]

    def take(self) -> dict[str, bytes]:
        """The N-Triples of each term since the last call."""
        joined = {term: b"".join(own) for term, own in self._held.items() if own}
        for term in joined:
            self._held[term].clear()
        return joined


def with_values_replaced(
    path: Path, datatype: str, replacement: Callable[[bytes], bytes]
) -> Iterator[tuple[bytes, tuple[Term, Term, Term] | None]]:
    """Each line, and if its literal of this datatype was replaced: subject, old and new value."""
    end = f'"^^<{datatype}>'.encode() + _END
    for line in (line for batch in lines(path) for line in batch):
        if line.endswith(end):
            start, _, written = line[: -len(end)].partition(b'"')
            if (other := replacement(written)) != written:
                old, new = quads(line + (line := b'%s"%s%s' % (start, other, end)))
                yield line, (old.subject, old.object, new.object)  # type: ignore[misc]
                continue
        yield line, None


def literals(chunk: bytes, datatype: str) -> list[bytes]:
    """The texts of the literals of one datatype."""
    before = chunk.split(f'"^^<{datatype}>'.encode())[:-1]
    return [each[each.rfind(b'"') + 1 :] for each in before]


class TraceRow(NamedTuple):
    """A row of a trace. `key` tells elements apart where their lines do not."""

    # An IRI, which is empty for the root.
    parent: str
    name: str
    line: int
    spelt: str
    key: str

    @property
    def node(self) -> str | None:
        """The element's own IRI, unless this row is for the value that it gives to its parent."""
        return self.spelt[1:] if self.spelt[0] != '"' and self.spelt[-1] != ">" else None

    @property
    def tag(self) -> int:
        """The number of the element's tag in `Part.tags`."""
        return int(self.key.partition(".")[0])

    @property
    def term(self) -> Term:
        """The element's node, or the value."""
        return parse_term(self.spelt + ">" if self.node else self.spelt)


def rows(
    trace: Path, *, nodes: Iterable[str] = (), keys: Collection[str] = ()
) -> Iterator[TraceRow]:
    """The rows of these nodes and of their children, and those with these keys."""
    wanted = {f"<{node}" for node in nodes}
    with trace.open(encoding="utf-8", newline="\n") as stream:
        for written in stream if wanted or keys else ():
            parent, name, line, spelt, key = written[:-1].split("\t")
            if spelt in wanted or parent in wanted or key in keys:
                yield TraceRow(parent[1:], name, int(line), spelt, key)


def row(written: str) -> TraceRow:
    parent, name, line, spelt, key = written.split("\t")
    return TraceRow(parent[1:], name, int(line), spelt, key)


def rows_with_text(trace: Path, tags: Iterable[int]) -> Iterator[TraceRow]:
    """The rows whose value is a literal, those of the tags with these numbers, and the root's."""
    numbers = "|".join(map(str, tags))
    chosen = re.compile(rf'\n((?:\t|[^\t]*+\t[^\t]*+\t\d++\t(?:"|[^\t]*+\t(?:{numbers})\.)).*)')
    return (row(own) for chunk in chunks(trace) for own in chosen.findall("\n" + chunk.decode()))


# Compact text takes a third of the memory. A control character, which staged text never holds raw,
# stands in it for the start of a base and of each common namespace. A node's key is what follows.

BASE, TYPE, RAIL_MARK = "\x01", "\x05", "\x02"
_MARKS = {RAIL_MARK: f"<{RAIL}", "\x03": f"<{LIFT}", "\x04": f"<{XSD}", TYPE: f"<{RDF}type>"}
_EXPANSIONS = str.maketrans(_MARKS)
# The key of an element with an id or of a root, with which the keys of its other parts start.
OWNER = r"(?:\d+\|)?(?:railML/\d+|[^/>\t\n]+)"
_RUN = re.compile(rf"^\x01({OWNER})[/>].*\n(?:\x01\1(?!/\d)[/>].*\n)*+".encode(), re.M)
# A pattern that starts with a line break is found sooner than one that starts with ^.
_ROW_BELOW = re.compile(rf"\n(\x01({OWNER}).*)")
_OWNER_ROW = re.compile(rf"\n\x01?([^\t]*+)\t([^\t]*+)\t(\d++)\t\x01({OWNER})\t")
_LINK = re.compile(rb"^\x01([^ >]++)> ([^ ]++) \x01([^/> ]++)> \.$", re.M)
_BASE_IN_TEXT = re.compile(rb'"[^\n\x01]*+\x01.*')
_NUMBER_LINE = re.compile(rb'(.* ")([^"]*)("\^\^\x04(?:decimal|double|float|integer)>)')
_TOPIC = re.compile(rb"/([^/>]*?)(?:Node)*[/>]|> (?:[^ ]*[\x01-\x04#/|])?([^ ]*?)(?:Node)*>? ")


def compact(chunk: bytes, bases: Mapping[str, str]) -> bytes:
    """Of triples or a trace. `bases`, the longest first, has what each puts before its keys."""
    marks = [(f"<{base}".encode(), (BASE + prefix).encode()) for base, prefix in bases.items()]

    def restore(literal: re.Match[bytes]) -> bytes:
        restored = literal[0]
        for long, mark in sorted(marks, key=lambda pair: -len(pair[1])):
            restored = restored.replace(mark, long)
        return restored

    common = [(long.encode(), mark.encode()) for mark, long in _MARKS.items()]
    # The bases shorten the text most, so they go first unless they would cut into a namespace.
    is_clear = not any(long.startswith(base) for long, _ in common for base, _ in marks)
    for long, mark in marks + common if is_clear else common + marks:
        chunk = chunk.replace(long, mark)
    return _BASE_IN_TEXT.sub(restore, chunk)


def runs(triples: bytes) -> Iterator[tuple[str, bytes]]:
    """Each run of compact lines that have one owner, with its key."""
    return ((run[1].decode(), run[0]) for run in _RUN.finditer(triples))


def owner_rows(trace: str) -> list[tuple[str, str, str, str]]:
    """The parent's key, the name, the line and the key of each owner in a compact trace."""
    return _OWNER_ROW.findall("\n" + trace)


def rows_by_owner(trace: str) -> list[tuple[str, str]]:
    """Each row of a compact trace, for `row` to read, with the owner of its parent."""
    return _ROW_BELOW.findall("\n" + trace)


def values_of(triples: bytearray, key: str, predicate: str) -> Iterator[str]:
    """Finds them in compact text without reading the rest."""
    start, end = f"{BASE}{key}> {predicate} ".encode(), 0
    while (at := triples.find(start, end)) >= 0:
        end = triples.index(_END, at)
        yield triples[at + len(start) : end].decode()


def links(triples: bytearray) -> list[tuple[bytes, bytes, bytes]]:
    """The key, the predicate and the target's key of each link to an element with an id."""
    return _LINK.findall(triples)


def compact_lines(triples: bytearray) -> list[bytes]:
    return bytes(triples).split(_END)[:-1]


def statements(batch: Iterable[bytes]) -> dict[str, list[tuple[str, str]]]:
    """The predicates and values of each key in compact lines."""
    found = defaultdict(list)
    for line in dict.fromkeys(batch):
        subject, predicate, value = line.decode().split(" ", 2)
        found[subject[1:-1]].append((predicate, value))
    return found


def topic(line: bytes, owner: bytes) -> bytes:
    """The name of the owner's attribute or child that a compact line is about."""
    match = _TOPIC.match(line, len(owner) + 1)
    return match[1] or match[2] or b"" if match else b""


def with_number(line: bytes, respelt: Callable[[str], str]) -> bytes:
    """A compact line with another spelling of its value, if that is a number."""
    match = _NUMBER_LINE.fullmatch(line)
    return match[1] + respelt(match[2].decode()).encode() + match[3] if match else line


def key_of(term: str) -> str | None:
    """None for a compact term that lies under no base."""
    return term[1:-1] if term[0] == BASE else None


def is_literal(term: str) -> bool:
    return term[0] == '"'


def literal_parts(term: str) -> tuple[str, str, str]:
    """The text, the language and the datatype of a compact literal. The last two may be empty."""
    term = term if term.isprintable() else term.translate(_EXPANSIONS)
    end = term.rindex('"')
    written = json.loads(term[: end + 1], strict=False) if "\\" in term else term[1:end]
    rest = term[end + 1 :]
    return (written, rest[1:], "") if rest[:1] == "@" else (written, "", rest[3:-1])


def expanded(term: str) -> Term:
    """A compact term that has no key."""
    return parse_term(term.translate(_EXPANSIONS))
