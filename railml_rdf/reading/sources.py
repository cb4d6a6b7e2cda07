"""Opens what the user names, and unpacks gzip and zip by their content."""

import io
import os
import re
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial
from pathlib import Path, PurePath
from typing import IO, TYPE_CHECKING, Any, Protocol

from railml_rdf.errors import InputError, RailMLError, reason
from railml_rdf.reading.limits import CHUNK_BYTES
from railml_rdf.runtime import progress

if TYPE_CHECKING:
    from hashlib import _Hash as Digest

IS_FOLDER = "this is a folder; name a file"


class SourceKind(Enum):
    """Says where an input comes from. All but a file are read as N-Quads."""

    FILE = auto()
    # An rdflib Graph or Dataset, or some graphs of an RDF file.
    GRAPHS = auto()
    # Graphs of a store. Messages call each by its own name.
    STORE = auto()


@dataclass(frozen=True)
class GraphSource:
    """Stands for RDF that is in no file. `quads` fetches it, as chunks of N-Quads."""

    name: str
    quads: Callable[[], Generator[bytes, None, None]]
    kind: SourceKind = SourceKind.GRAPHS


@dataclass(frozen=True)
class OpenedSource:
    """Stands for a source that has been looked into. A pipe could not be opened again."""

    name: str
    documents: Iterator["Input"]


class RdflibGraph(Protocol):
    """Stands for `rdflib.Graph`, whose import takes longer than a small job."""

    context_aware: bool


Source = str | os.PathLike[str] | bytes | IO[Any] | RdflibGraph | GraphSource | OpenedSource
Sources = Source | Iterable[Source]
Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_SUFFIXES = re.compile(r"(?<=.)(\.[A-Za-z]\w*)??(\.gz|\.zip)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Input:
    """One document's bytes. `chunks` can be read once, before the next input is taken."""

    name: str
    stem: str
    chunks: Iterator[bytes]
    # A text stream was decoded by its owner, so its XML declaration no longer holds.
    is_utf8: bool = False
    kind: SourceKind = SourceKind.FILE


@dataclass(frozen=True)
class InputCopy:
    """An input's bytes in a temporary file, which any process can read again."""

    name: str
    stem: str
    path: Path
    is_utf8: bool
    kind: SourceKind = field(default=SourceKind.FILE, kw_only=True)
    # The number that a railML document's root had in the graph that it was written from.
    root_number: int | None = field(default=None, kw_only=True)

    def opened(self, doing: str = "") -> Input:
        """Returns it to be read once. `doing` is shown as the progress."""
        return Input(self.name, self.stem, self._chunks(doing), self.is_utf8, self.kind)

    def _chunks(self, doing: str) -> Iterator[bytes]:
        size = self.path.stat().st_size
        with self.path.open("rb") as stream:
            while chunk := stream.read(CHUNK_BYTES):
                if doing:
                    progress.report(doing, stream.tell(), size)
                yield chunk


def copied(source: Input, path: Path) -> InputCopy:
    with path.open("wb") as copy:
        copy.writelines(source.chunks)
    return InputCopy(source.name, source.stem, path, source.is_utf8, kind=source.kind)


def as_list(sources: Sources) -> list[Source]:
    """Returns the sources one by one, each rdflib graph as a `GraphSource`."""
    if isinstance(sources, bytearray | memoryview):
        return [bytes(sources)]
    listed: list[Any] = (
        [*sources] if isinstance(sources, Iterable) and not _is_one(sources) else [sources]
    )
    if not listed:
        raise RailMLError("no input was given")
    if not all(map(_is_one, listed)):
        kinds = "a path, bytes, a file object or an rdflib graph"
        raise RailMLError(f"a source is {kinds}, and this {type(sources).__name__} holds none")
    graphs = [place for place, source in enumerate(listed) if _is_rdflib_graph(source)]
    for number, place in enumerate(graphs, 1):
        from railml_rdf.rdf.rdflib_terms import n_quads

        name = f"<graph-{number}>" if graphs[1:] else "<graph>"
        listed[place] = GraphSource(name, partial(n_quads, listed[place], name))
    return listed


def _is_one(source: object) -> bool:
    is_named = isinstance(source, str | os.PathLike | bytes | GraphSource | OpenedSource)
    return is_named or hasattr(source, "read") or _is_rdflib_graph(source)


def _is_rdflib_graph(source: object) -> bool:
    return "rdflib" in sys.modules and isinstance(source, sys.modules["rdflib"].Graph)


def name_of(source: Source | InputCopy) -> str:
    """Returns what messages call a source."""
    if isinstance(source, str | os.PathLike):
        return "<stdin>" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) and name else "<input>"


def stem_of(name: str) -> str:
    """Returns a name's stem, such as `yard-3.2` for `exports/yard-3.2.xml.gz`."""
    if re.fullmatch("<[^/]+>", name):
        return name[1:-1]
    return _SUFFIXES.sub("", PurePath(name).name, count=1)


def open_inputs(
    source: Source | InputCopy, digest: "Digest | None" = None
) -> Generator[Input, None, None]:
    """Yields the documents in a source: one, unless it is a zip archive of several.

    By the end, `digest` has been given all bytes of a file, as they were before any unpacking.
    """
    if isinstance(source, InputCopy):
        yield source.opened(f"reading {source.name}")
        return
    if isinstance(source, OpenedSource):
        yield from source.documents
        return
    if isinstance(source, GraphSource):
        with closing(source.quads()) as quads:
            yield Input(source.name, stem_of(source.name), quads, kind=source.kind)
        return
    name = name_of(source)
    with ExitStack() as cleanup:
        stream = _open(source, name, cleanup)
        is_text = isinstance(_guarded(name, stream.read, 0), str)
        chunks = _chunks(stream, name, _size(source), digest)
        head = next(chunks, b"")
        whole = prepend(head, chunks)
        if head.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")):
            from railml_rdf.reading import archives

            for member, data in archives.unpack(name, whole, is_zip=head.startswith(b"PK")):
                shown = f"{name}/{member}" if member else name
                yield Input(shown, stem_of(member or name), data)
        else:
            yield Input(name, stem_of(name), whole, is_utf8=is_text)
        deque(chunks if digest else (), maxlen=0)


def prepend(head: bytes, rest: Iterator[bytes]) -> Iterator[bytes]:
    yield head
    yield from rest


def _open(source: Source, name: str, cleanup: ExitStack) -> IO[Any]:
    if isinstance(source, bytes):
        return io.BytesIO(source)
    if not isinstance(source, str | os.PathLike):
        return source  # type: ignore[return-value]
    if source == "-":
        return sys.stdin.buffer
    if name.lstrip().startswith("<") and name.rstrip().endswith(">"):
        raise RailMLError("a str is taken as a path; pass XML as bytes or as a file object")
    if re.match("https?://", name):
        raise InputError(name, None, "addresses are never fetched; download the file first")
    if Path(source).is_dir():
        raise InputError(name, None, IS_FOLDER)
    stream: IO[bytes] = _guarded(name, Path(source).open, "rb")
    return cleanup.enter_context(stream)


def _size(source: Source) -> int | None:
    if isinstance(source, str | os.PathLike) and source != "-":
        return Path(source).stat().st_size or None
    return None


def _chunks(
    stream: IO[Any], name: str, size: int | None, digest: "Digest | None"
) -> Iterator[bytes]:
    """Yields full chunks even if a stream reads short, so output never depends on timing."""
    done = 0
    chunk = b""
    while data := _guarded(name, stream.read, CHUNK_BYTES - len(chunk)):
        data = data.encode("utf-8", "surrogatepass") if isinstance(data, str) else data
        chunk += data
        if digest:
            digest.update(data)
        if len(chunk) >= CHUNK_BYTES:
            done += len(chunk)
            progress.report(f"reading {name}", done, size)
            yield chunk
            chunk = b""
    if chunk:
        yield chunk


def unreadable(name: str, error: Exception) -> InputError:
    is_folder = isinstance(error, IsADirectoryError)
    return InputError(name, None, IS_FOLDER if is_folder else f"cannot be read: {reason(error)}")


def _guarded(name: str, action: Callable[[Any], Any], argument: object) -> Any:
    try:
        return action(argument)
    except (OSError, ValueError, EOFError) as error:
        raise unreadable(name, error) from error
