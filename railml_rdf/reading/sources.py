"""Opens what the user names, and unpacks gzip and zip by their content."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import IO, Any

from railml_rdf.errors import InputError, RailMLError, reason
from railml_rdf.reading.limits import CHUNK_BYTES
from railml_rdf.runtime import progress

IS_FOLDER = "this is a folder; name a file"

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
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


@dataclass(frozen=True)
class InputCopy:
    """An input's bytes in a temporary file, which any process can read again."""

    name: str
    stem: str
    path: Path
    is_utf8: bool

    def opened(self, doing: str = "") -> Input:
        """Returns it to be read once. `doing` is shown as the progress."""
        return Input(self.name, self.stem, self._chunks(doing), self.is_utf8)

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
    return InputCopy(source.name, source.stem, path, source.is_utf8)


def as_list(sources: Sources) -> list[Source]:
    if isinstance(sources, str | os.PathLike | bytes) or hasattr(sources, "read"):
        return [sources]  # type: ignore[list-item]
    if isinstance(sources, bytearray | memoryview):
        return [bytes(sources)]
    listed = list(sources)
    if not listed:
        raise RailMLError("no input was given")
    for source in listed:
        if not isinstance(source, str | os.PathLike | bytes) and not hasattr(source, "read"):
            kind = type(sources).__name__
            cause = f"a source is a path, bytes or a file object, and this {kind} holds none"
            raise RailMLError(cause)
    return listed


def name_of(source: Source | InputCopy) -> str:
    """Returns what messages call a source."""
    if isinstance(source, str | os.PathLike):
        return "<stdin>" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) and name else "<input>"


def stem_of(name: str) -> str:
    """Returns a name's stem, such as `yard-3.2` for `exports/yard-3.2.xml.gz`."""
    if name in ("<stdin>", "<input>"):
        return name[1:-1]
    return _SUFFIXES.sub("", PurePath(name).name, count=1)


def open_inputs(source: Source | InputCopy) -> Iterator[Input]:
    """Yields the documents in a source: one, unless it is a zip archive of several."""
    if isinstance(source, InputCopy):
        yield source.opened(f"reading {source.name}")
        return
    name = name_of(source)
    with ExitStack() as cleanup:
        stream = _open(source, name, cleanup)
        is_text = isinstance(_guarded(name, stream.read, 0), str)
        chunks = _chunks(stream, name, _size(source))
        head = next(chunks, b"")
        whole = prepend(head, chunks)
        if head.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")):
            from railml_rdf.reading import archives

            for member, data in archives.unpack(name, whole, is_zip=head.startswith(b"PK")):
                shown = f"{name}/{member}" if member else name
                yield Input(shown, stem_of(member or name), data)
        else:
            yield Input(name, stem_of(name), whole, is_utf8=is_text)


def prepend(head: bytes, rest: Iterator[bytes]) -> Iterator[bytes]:
    yield head
    yield from rest


def _open(source: Source, name: str, cleanup: ExitStack) -> IO[Any]:
    if isinstance(source, bytes):
        return io.BytesIO(source)
    if not isinstance(source, str | os.PathLike):
        return source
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


def _chunks(stream: IO[Any], name: str, size: int | None) -> Iterator[bytes]:
    """Yields full chunks even if a stream reads short, so output never depends on timing."""
    done = 0
    chunk = b""
    while data := _guarded(name, stream.read, CHUNK_BYTES - len(chunk)):
        chunk += data.encode("utf-8", "surrogatepass") if isinstance(data, str) else data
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
