"""Writes to a file on the second core, while the first makes what comes next."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from io import BufferedIOBase
from typing import IO

_Stream = IO[bytes] | BufferedIOBase

# The thread waits for Python's lock before and after each write, so it gets few and large ones.
_GATHERED_BYTES = 2**21


class WriterBehind:
    def __init__(self, stream: _Stream, thread: ThreadPoolExecutor) -> None:
        self._stream, self._thread = stream, thread
        self._chunks: list[bytes] = []
        self._gathered = 0
        self._running: Future[None] | None = None

    def write(self, chunk: bytes) -> None:
        self._chunks.append(chunk)
        self._gathered += len(chunk)
        if self._gathered >= _GATHERED_BYTES:
            self._running = self._thread.submit(self._write_all, self._next_chunks())

    def flush(self) -> None:
        """Returns once the file has all that was written."""
        self._write_all(self._next_chunks())
        self._stream.flush()

    def _next_chunks(self) -> list[bytes]:
        """Takes the gathered chunks, once those before them are written."""
        if self._running:
            self._running.result()
        chunks, self._chunks, self._gathered = self._chunks, [], 0
        return chunks

    def _write_all(self, chunks: list[bytes]) -> None:
        self._stream.write(b"".join(chunks))


@contextmanager
def writing_behind(stream: _Stream) -> Iterator[WriterBehind]:
    with ThreadPoolExecutor(1) as thread:
        yield (writer := WriterBehind(stream, thread))
        writer.flush()
