"""Parses the text of staged files. No other module knows its layout.

A file of triples is N-Triples with one space after each term and no comments. A trace has a row for
each element of the XML, and one more for the value that an element gives to its parent.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Container, Iterable, Iterator
from io import BytesIO
from itertools import repeat
from pathlib import Path
from sys import intern
from typing import NamedTuple

from pyoxigraph import Quad, RdfFormat, parse

from railml_rdf.lifting.rules import Memo
from railml_rdf.network.derived import GEOMETRY_STEP
from railml_rdf.rdf.namespaces import GEO, LIFT, RDF
from railml_rdf.rdf.triples import Term, parse_term, text_of
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.runtime import progress

_CHUNK_BYTES = 2**20
_END = b" .\n"
_TYPE = f"<{RDF}type>".encode()
_QUOTE = ord('"')
# A pattern that starts with a line break is found sooner than one that starts with ^.
_LINK = re.compile(r'\n([^ ]++) <([^ >]++)> ([^" ][^ ]*+) \.')
_BLOCK = re.compile(rb"([^ ]+) .*\n(?:\1 .*\n)*+")
_BLANK_NODE = re.compile(rb'^_:|(?<= )_:(?=[^ "]+ \.$)', re.MULTILINE)
_CLASS = re.compile(re.escape(b" " + _TYPE) + rb' ([^" ]++) \.\n')


def chunks(path: Path, start: int = 0, end: int | None = None, doing: str = "") -> Iterator[bytes]:
    """Yields whole lines, about a megabyte at a time. `doing` is shown as the progress."""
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
    """Yields what `chunks` does, with each chunk as a list of its lines."""
    return (BytesIO(chunk).readlines() for chunk in chunks(path, start, end, doing))


def quads(text: bytes) -> Iterator[Quad]:
    """Parses N-Triples. It is lenient, since staging has checked the IRIs and tags already."""
    return parse(text, RdfFormat.N_TRIPLES, lenient=True)


def select(
    path: Path, properties: Iterable[str], subjects: Iterable[str] | None = None
) -> Iterator[Quad]:
    """Yields the triples with one of these properties and, if any are given, these subjects."""
    wanted, only = _spelt(properties), None if subjects is None else _spelt(subjects)
    for batch in lines(path):
        chosen = _having(batch, wanted)
        yield from quads(b"".join(chosen if only is None else about(chosen, only)))


def with_properties(chunk: bytes, properties: Iterable[str]) -> bytes:
    """Returns the lines that have one of these properties."""
    return b"".join(_having(BytesIO(chunk), _spelt(properties)))


def _having(batch: Iterable[bytes], predicates: Collection[bytes]) -> list[bytes]:
    return [line for line in batch if line.split(b" ", 2)[1] in predicates]


def pairs(path: Path, properties: Iterable[str], end: int | None) -> Iterator[tuple[str, str]]:
    """Yields the subject and the value of each triple with one of these properties, as text."""
    wanted = list(properties)
    return (pair for chunk in chunks(path, 0, end) for pair in pairs_in(chunk, *wanted))


def having(path: Path, predicate: str, value: str, end: int | None) -> Iterator[str]:
    """Yields the subjects whose property has this text as a value."""
    # Writers differ in how they escape the characters after the first word.
    word = re.split("[^A-Za-z0-9_.-]", value)[0]
    start = f'<{predicate}> "{word}'.encode()
    for chunk in chunks(path, 0, end):
        if start in chunk:
            yield from (node for node, own in pairs_in(chunk, predicate) if own == value)


def pairs_in(chunk: bytes, *properties: str) -> list[tuple[str, str]]:
    """Returns what `pairs` does for one chunk."""
    if len(properties) == 1 and properties[0].encode() not in chunk:
        return []
    wanted = "|".join(map(re.escape, properties))
    found = re.findall(rf"\n([^ ]++) <(?:{wanted})> (.*) \.", "\n" + chunk.decode())
    texts = {value: text_of(value) for value in {value for _, value in found}}
    return [(text_of(subject), texts[value]) for subject, value in found]


def class_counts(chunk: bytes) -> dict[str, int]:
    """Returns how many nodes a chunk gives each class."""
    return {text_of(name.decode()): n for name, n in Counter(_CLASS.findall(chunk)).items()}


def statements(block: bytes) -> dict[str, list[str]]:
    """Returns the values in one subject's lines as they are spelt, by the IRI of their property."""
    found: dict[str, list[str]] = {}
    for line in dict.fromkeys(block.decode().split(" .\n")[:-1]):
        _, predicate, value = line.split(" ", 2)
        found.setdefault(predicate[1:-1], []).append(value)
    return found


def properties_of(path: Path, subjects: Collection[str]) -> dict[str, set[str]]:
    """Returns the IRIs of the properties that each of these subjects has."""
    found: dict[str, set[str]] = {}
    wanted = _spelt(subjects)
    for batch in lines(path):
        for subject, predicate, _ in (line.split(b" ", 2) for line in about(batch, wanted)):
            found.setdefault(subject[1:-1].decode(), set()).add(intern(predicate[1:-1].decode()))
    return found


def lacking(path: Path, other: Path) -> Iterator[Quad]:
    """Yields the triples that the `other` file lacks. Both must spell their terms alike."""
    # A hash has 64 bits, so among ten million lines a change is missed once in a million million.
    known = {hash(line) for batch in lines(other) for line in batch}
    for batch in lines(path):
        yield from quads(b"".join([line for line in batch if hash(line) not in known]))


def nodes(path: Path, *, as_subject: bool = False) -> Iterator[str]:
    """Yields the IRIs and blank nodes that are subjects or values, some of them several times."""
    for batch in lines(path):
        spelt = {line[: line.index(b" ")] for line in batch}
        if not as_subject:
            values = (line.split(b" ", 2)[2][:-3] for line in batch)
            spelt.update(value for value in values if value[0] != _QUOTE)
        yield from (node.decode().strip("<>") for node in spelt)


def about(batch: list[bytes], subjects: Collection[bytes]) -> list[bytes]:
    """Returns the lines of these subjects, which are spelt as `ByTerm` gives them."""
    return [line for line in batch if line.partition(b" ")[0] in subjects]


def by_class(batch: list[bytes], nodes: Collection[bytes]) -> dict[str, list[tuple[bytes, bytes]]]:
    """Takes lines that give a class. Returns each of these nodes with its line, by that class."""
    found = defaultdict(list)
    for line in batch:
        node, _, rest = line.partition(b" ")
        if node in nodes:
            found[rest].append((node, line))
    return {text_of(rest.split()[1].decode()): rows for rest, rows in found.items()}


def leading_to(batch: list[bytes], nodes: Collection[bytes]) -> list[bytes]:
    """Returns the lines whose value is one of these nodes, spelt as `ByTerm` gives them."""
    return [line for line in batch if line.split(b" ", 2)[2][:-3] in nodes]


def links_to(path: Path, nodes: Container[str]) -> Iterator[tuple[str, str, str]]:
    """Yields the subject, the property and the value of each triple that leads to one of these."""
    for chunk in chunks(path):
        for subject, link, value in _LINK.findall("\n" + chunk.decode()):
            if (node := value.removeprefix("_:").strip("<>")) in nodes:
                yield intern(text_of(subject)), link, node


def mentioned(paths: Iterable[Path], iris: Iterable[str], *, as_class: bool = False) -> set[str]:
    """Returns those of the IRIs that the files have in any place, or as the class of a node."""
    missing = {iri: (_TYPE + b" ") * as_class + f"<{iri}>".encode() for iri in iris}
    wanted = set(missing)
    for chunk in (chunk for path in paths for chunk in chunks(path)):
        if not (missing := {iri: text for iri, text in missing.items() if text not in chunk}):
            break
    return wanted - missing.keys()


def has_property_in(path: Path, *namespaces: str) -> bool:
    starts = tuple(f"<{namespace}".encode() for namespace in namespaces)
    return any(line.split(b" ", 2)[1].startswith(starts) for batch in lines(path) for line in batch)


def stated_and_derived(batch: list[bytes]) -> tuple[list[bytes], list[bytes]]:
    """Sorts lines into these two. A user's own default geometry has another IRI than ours."""
    stated: list[bytes] = []
    derived: list[bytes] = []
    dropped = _spelt(LIFT + name for name in vocabulary().derived_names)
    linking, last = f"<{GEO}hasDefaultGeometry>".encode(), f"{GEOMETRY_STEP}>".encode()
    wkt, geometry = f"<{GEO}asWKT>".encode(), f"<{GEO}Geometry>".encode() + _END
    for line in batch:
        subject, predicate, rest = line.split(b" ", 2)
        is_link = predicate == linking and rest.endswith(last + _END)
        # An element's id may be that same word, so the IRI alone does not tell.
        is_geometry = subject.endswith(last) and (predicate == wkt or rest == geometry)
        (derived if predicate in dropped or is_link or is_geometry else stated).append(line)
    return stated, derived


def unanswered(path: Path, other: Path) -> list[bytes]:
    """Returns the lines whose subject has no value for that property in the `other` file."""
    known = {hash(tuple(line.split(b" ", 2)[:2])) for batch in lines(other) for line in batch}
    every = (line for batch in lines(path) for line in batch)
    return [line for line in every if hash(tuple(line.split(b" ", 2)[:2])) not in known]


def in_graph(chunk: bytes, graph: str) -> bytes:
    """Turns whole lines into N-Quads."""
    return chunk.replace(_END, f" <{graph}>".encode() + _END)


def with_labels(chunk: bytes, number: int) -> bytes:
    """Puts a number into the label of each blank node."""
    return _BLANK_NODE.sub(b"_:g%d-" % number, chunk) if b"_:" in chunk else chunk


def blocks(chunk: bytes) -> Iterator[tuple[str, int]]:
    """Yields the subject of each run of lines that share one, and where the run ends."""
    return ((block[1].decode(), block.end()) for block in _BLOCK.finditer(chunk))


class HeldTriples:
    """Holds staged triples in memory, and only counts those with a derived property."""

    def __init__(self) -> None:
        derived = {f"<{LIFT}{name}>" for name in vocabulary().derived_names}
        self._properties = Memo(lambda spelt: "" if spelt in derived else spelt[1:-1])
        # Each subject's properties and values in turn.
        self._rows: dict[str, list[str]] = defaultdict(list)
        # Equal terms take room once, however far apart they stand.
        self._terms: dict[str, str] = {}
        self.derived = 0

    def read(self, path: Path, start: int = 0) -> int:
        """Takes in a file's whole lines, also while it is being written. Returns where they end."""
        for chunk in chunks(path, start, doing="indexing"):
            self._add(whole := chunk[: chunk.rfind(b"\n") + 1])
            start += len(whole)
            if len(whole) < len(chunk):
                break
        return start

    def end_reading(self) -> None:
        """Lets each term go with the last row that has it."""
        self._terms.clear()

    def _add(self, chunk: bytes) -> None:
        properties, rows, row, latest = self._properties, self._rows, list[str](), ""
        shared = self._terms.setdefault
        written = chunk.decode().split(" .\n")[:-1]
        for subject, spelt, term in map(str.split, written, repeat(" "), repeat(2)):
            if not (predicate := properties[spelt]):
                self.derived += 1
                continue
            if subject != latest:
                row = rows.get(latest := subject) or rows[shared(subject, subject)]
            row.append(predicate)
            row.append(shared(term, term))

    def nodes(self) -> list[str]:
        return list(map(text_of, self._rows))

    def statements(self, node: str, forget: bool = False) -> dict[str, list[str]]:
        """Returns what the function `statements` does for a node."""
        subject = f"<{node}>" if ":" in node else f"_:{node}"
        row = self._rows.pop(subject, ()) if forget else self._rows.get(subject, ())
        found: dict[str, list[str]] = {}
        is_repeated = False
        for predicate in (terms := iter(row)):
            if predicate in found:
                found[predicate].append(next(terms))
                is_repeated = True
            else:
                found[predicate] = [next(terms)]
        return {p: list(dict.fromkeys(own)) for p, own in found.items()} if is_repeated else found


def _spelt(iris: Iterable[str]) -> set[bytes]:
    return {f"<{iri}>".encode() for iri in iris}


class ByTerm:
    """Collects lines by *term*: by their property, or by the class that they give to a node.

    `survey` also picks out all lines of the subjects in `apart`.
    """

    def __init__(self, terms: Iterable[str], apart: Iterable[str] = ()) -> None:
        self._held: dict[str, list[bytes]] = {term: [] for term in terms if term != RDF + "type"}
        self._by_spelling = {f"<{term}>".encode(): of_term for term, of_term in self._held.items()}
        self._apart = _spelt(apart)

    def add(self, batch: list[bytes]) -> None:
        """Collects lines by their property alone."""
        for line in batch:
            if (of_term := self._by_spelling.get(line.split(b" ", 2)[1])) is not None:
                of_term.append(line)

    def survey(self, batch: list[bytes]) -> tuple[list[bytes], set[bytes], list[bytes]]:
        """Collects lines, and returns the nodes with a class, those linked to, and lines apart."""
        by_spelling, apart = self._by_spelling, self._apart
        typed, targets, set_apart = [], set(), []
        for line in batch:
            subject, predicate, rest = line.split(b" ", 2)
            if predicate == _TYPE:
                typed.append(subject)
                of_term = by_spelling.get(rest[:-3])
            else:
                of_term = by_spelling.get(predicate)
                if rest[0] != _QUOTE:
                    targets.add(rest[:-3])
            if of_term is not None:
                of_term.append(line)
            if subject in apart:
                set_apart.append(line)
        return typed, targets, set_apart

    def ends(self, terms: Container[str]) -> Iterator[tuple[str, list[bytes]]]:
        """Yields the instances of each class and the values of each property, as collected."""
        for term, of_term in self._held.items():
            if not of_term or term not in terms:
                continue
            if of_term[0].split(b" ", 2)[1] == _TYPE:
                yield term, [line.partition(b" ")[0] for line in of_term]
            else:
                yield term, [line.rsplit(b" ", 2)[1] for line in of_term]

    def take(self) -> dict[str, bytes]:
        """Returns the N-Triples that each term has collected since the last call."""
        joined = {term: b"".join(of_term) for term, of_term in self._held.items() if of_term}
        for term in joined:
            self._held[term].clear()
        return joined


def with_values_replaced(
    path: Path, datatype: str, replacement: Callable[[bytes], bytes]
) -> Iterator[tuple[bytes, tuple[Term, Term, Term] | None]]:
    """Replaces literals. Yields each line, with its subject, old and new value if it changed."""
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
    """Returns the texts of the literals of one datatype."""
    before = chunk.split(f'"^^<{datatype}>'.encode())[:-1]
    return [each[each.rfind(b'"') + 1 :] for each in before]


class TraceRow(NamedTuple):
    """Holds a row of a trace. `key` tells elements apart where their lines do not."""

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
    def term(self) -> Term:
        """The element's node, or the value."""
        return parse_term(self.spelt + ">" if self.node else self.spelt)


def rows(
    trace: Path, *, nodes: Iterable[str] = (), keys: Collection[str] = ()
) -> Iterator[TraceRow]:
    """Yields the rows of these nodes and of their children, and those with these keys."""
    wanted = {f"<{node}" for node in nodes}
    with trace.open(encoding="utf-8", newline="\n") as stream:
        for written in stream if wanted or keys else ():
            parent, name, line, spelt, key = written[:-1].split("\t")
            if spelt in wanted or parent in wanted or key in keys:
                yield TraceRow(parent[1:], name, int(line), spelt, key)
