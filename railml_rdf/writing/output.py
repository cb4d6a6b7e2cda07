"""Opens an output so that a failed job leaves what was there before."""

import codecs
import errno
import io
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from railml_rdf.errors import RailMLError, reason
from railml_rdf.runtime import progress, scratch
from railml_rdf.writing.behind import writing_behind

Output = str | os.PathLike[str] | IO[bytes] | IO[str]
Write = Callable[[bytes], object]

# A stream cannot be taken back, so it gets nothing until the job ends or has made this much.
_HELD_BYTES = 2**23


@contextmanager
def open_output(output: Output) -> Iterator[Write]:
    """Opens a path (`.gz` compresses), `-` for standard output, or an open file."""
    if not isinstance(output, str | os.PathLike):
        name, opened = str(getattr(output, "name", "the output")), _holding(_writer(output))
    elif output == "-":
        name, opened = "standard output", _holding(_write_stdout)
    else:
        name, opened = os.fspath(output), _file(Path(output))
    with _explaining(name), opened as write:
        # Each write too, or the work that calls it would take the failure for one of its own.
        yield _explaining(name)(write)


def write_text(output: Output, text: str) -> None:
    with open_output(output) as write:
        write(text.encode("utf-8", "backslashreplace"))


def write_railml(
    output: Output, chunks: Iterable[bytes], command: str, *, has_seal: bool = True
) -> None:
    """Writes a railML document so that `command` knows it again: by a seal, or else by a note."""
    from railml_rdf.writing.railml_files import marked

    # Again, since the file may have been edited while the job ran.
    check_output(output, command=command)
    with open_output(output) as write:
        for chunk in marked(chunks, command, has_seal=has_seal):
            write(chunk)


def write_railml_files(chunks_by_path: dict[str, Iterator[bytes]], command: str) -> None:
    """Writes several documents without seals. No file is replaced before all are written."""
    from railml_rdf.writing.railml_files import marked

    with ExitStack() as at_the_end:
        for path, chunks in chunks_by_path.items():
            at_the_end.enter_context(_explaining(path))
            with at_the_end.enter_context(_opened(Path(path))) as stream:
                stream.writelines(marked(chunks, command, has_seal=False))


def check_output(
    output: object, sources: Iterable[object] = (), *, command: str | None = None
) -> None:
    """Refuses, before any long work, an output that cannot be written or would destroy data.

    A railML file is replaced only if `command` wrote it and nobody has edited it since.
    """
    if not isinstance(output, str | os.PathLike) or output == "-":
        return
    with _explaining(os.fspath(output)):
        _try_writing(Path(output))
    if not Path(output).is_file():
        return
    from railml_rdf.writing.railml_files import why_kept

    # As when the name after -o is forgotten, and the first input takes its place.
    with _explaining(os.fspath(output)):
        if kept := why_kept(Path(output), command):
            raise RailMLError(
                f"{os.fspath(output)}: the output would overwrite {kept}; "
                "give the output another name, or move or delete that file first"
            )
    for source in sources:
        path = "/dev/stdin" if source == "-" else source
        with suppress(OSError, ValueError):
            if isinstance(path, str | os.PathLike) and Path(path).samefile(output):
                raise RailMLError(f"{os.fspath(output)}: the output would overwrite an input")


def _try_writing(path: Path) -> None:
    if path.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if path.is_file() or not path.exists():
        with scratch.removing(partial := _partial(path.resolve())):
            partial.touch(exist_ok=False)


@contextmanager
def _explaining(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise RailMLError(f"{name}: cannot be written: {reason(error)}") from error


def _partial(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.part")


def _writer(stream: IO[bytes] | IO[str]) -> Write:
    if isinstance(stream, io.TextIOBase) or hasattr(stream, "encoding"):
        decoder = codecs.getincrementaldecoder("utf-8")()
        return lambda data: stream.write(decoder.decode(data))  # type: ignore[call-overload]
    return stream.write  # type: ignore[return-value]


def _write_stdout(data: bytes) -> None:
    progress.report(progress.PRINTING)
    _writer(getattr(sys.stdout, "buffer", sys.stdout))(data)
    sys.stdout.flush()


@contextmanager
def _holding(write: Write) -> Iterator[Write]:
    held: bytearray | None = bytearray()

    def hold(data: bytes) -> None:
        nonlocal held
        if held is None:
            write(data)
            return
        held += data
        if len(held) > _HELD_BYTES:
            write(bytes(held))
            held = None

    yield hold
    if held:
        write(bytes(held))


@contextmanager
def _file(path: Path) -> Iterator[Write]:
    with _opened(path) as stream:
        if path.suffix.lower() != ".gz":
            with writing_behind(stream) as writer:
                yield writer.write
            return
        import gzip

        # No name and no time in the header, so that two runs give the same bytes.
        with (
            gzip.GzipFile("", "wb", compresslevel=6, fileobj=stream, mtime=0) as packed,
            writing_behind(packed) as writer,
        ):
            yield writer.write


def _opened(path: Path) -> AbstractContextManager[IO[bytes]]:
    # A device or a named pipe must be written to, not replaced.
    return path.open("wb") if path.exists() and not path.is_file() else _replacing(path.resolve())


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    partial = _partial(path)
    with scratch.removing(partial):
        with partial.open("xb") as stream:
            if path.exists():
                partial.chmod(stat.S_IMODE(path.stat().st_mode))
            yield stream
        partial.replace(path)
