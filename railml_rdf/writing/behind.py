"""Writes to a file on the second core, while the first makes what comes next."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from io import BufferedIOBase
from typing import IO

_Stream = IO[bytes] | BufferedIOBase
# Is told where a chunk ends, some time after the file has got it.
_Listener = Callable[[int], None]

# The thread waits for Python's lock before and after each write, so it gets few and large ones.
_GATHERED_BYTES = 2**21


class _Writer:
    def __init__(self, stream: _Stream, thread: ThreadPoolExecutor, told: _Listener | None) -> None:
        self._stream, self._thread, self._told = stream, thread, told
        self._chunks: list[bytes] = []
        self._gathered = self._written = 0
        self._running: Future[list[int]] | None = None

    def write(self, chunk: bytes) -> None:
        self._chunks.append(chunk)
        self._gathered += len(chunk)
        if self._gathered >= _GATHERED_BYTES:
            self._wait()
            self._running = self._thread.submit(self._write_all, self._chunks)
            self._chunks, self._gathered = [], 0

    def finish(self) -> None:
        self._wait()
        self._tell(self._write_all(self._chunks))

    def _wait(self) -> None:
        if self._running:
            self._tell(self._running.result())

    def _write_all(self, chunks: list[bytes]) -> list[int]:
        self._stream.write(b"".join(chunks))
        if self._told:
            self._stream.flush()
        return list(map(len, chunks))

    def _tell(self, sizes: list[int]) -> None:
        for size in sizes:
            self._written += size
            if self._told:
                self._told(self._written)


@contextmanager
def writing_behind(
    stream: _Stream, told: _Listener | None = None
) -> Iterator[Callable[[bytes], None]]:
    """Gives the function that writes a chunk. The stream has them all at the exit."""
    with ThreadPoolExecutor(1) as thread:
        yield (writer := _Writer(stream, thread, told)).write
        writer.finish()
