"""Finds the lines about one subject in the staged files, through an index.

A *block* is a run of lines with one subject. The index keeps a hash of each subject, which takes a
sixth of the memory that its text would take.
"""

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from io import FileIO
from itertools import accumulate
from operator import itemgetter
from pathlib import Path
from struct import Struct

from railml_rdf.lifting.syntax import Description
from railml_rdf.staging import text
from railml_rdf.writing.text import blocks as written_blocks

# Few large buckets are quicker to fill than many small ones, and bytes are quick to search.
_BLOCKS_A_BUCKET = 128
_KEY = Struct("q")
_PAGE_BYTES, _HELD_PAGES = 2**13, 2**9


class Blocks:
    """Lists the blocks of one file. A subject is spelt without its `>`, as by the lifter."""

    def __init__(self) -> None:
        self.keys = array("q")
        # Where each block starts, and then where the last ends.
        self.offsets = array("q", [0])

    def add(self, batch: list[Description]) -> bytes:
        """Lists more blocks, and returns their N-Triples, which must be appended to the file."""
        blocks = written_blocks(batch)
        self.keys.extend(map(hash, map(itemgetter(0), batch)))
        self.offsets.extend(accumulate(map(len, blocks), initial=self.offsets.pop()))
        return b"".join(blocks)

    @classmethod
    def read_from(cls, path: Path) -> "Blocks":
        found = cls()
        for chunk in text.chunks(path):
            start = found.offsets[-1]
            for subject, end in text.blocks(chunk):
                found.keys.append(hash(subject.removesuffix(">")))
                found.offsets.append(start + end)
        return found


class Subjects:
    """Looks up a subject, in N-Triples' spelling, in all of the files."""

    def __init__(self, files: list[tuple[Path, Blocks]]) -> None:
        self._paths = paths = [str(path) for path, _ in files]
        self._offsets = [blocks.offsets for _, blocks in files]
        # An element and its parts stand together, so one read serves for all of them.
        self._page = lru_cache(_HELD_PAGES)(
            lambda number, page: _read(paths[number], page * _PAGE_BYTES, _PAGE_BYTES)
        )
        # The blocks of all files are numbered in one row.
        self._firsts = [0, *accumulate(len(blocks.keys) for _, blocks in files)]
        keys = array("q", b"".join(blocks.keys for _, blocks in files))
        count = len(keys) // _BLOCKS_A_BUCKET + 1
        buckets = [(array("q"), array("I")) for _ in range(count)]
        for row, key in enumerate(keys):
            bucket, rows = buckets[key % count]
            bucket.append(key)
            rows.append(row)
        self._buckets = [(bucket.tobytes(), rows) for bucket, rows in buckets]

    def blocks(self, subject: str) -> Iterator[tuple[int, int, bytes]]:
        """Yields each block of a subject, after the number of its file and its place there."""
        key = hash(subject.removesuffix(">"))
        keys, rows = self._buckets[key % len(self._buckets)]
        packed, at = _KEY.pack(key), -1
        while (at := keys.find(packed, at + 1)) >= 0:
            row = rows[at // _KEY.size]
            number = bisect_right(self._firsts, row) - 1
            offsets = self._offsets[number]
            in_file = row - self._firsts[number]
            start, end = offsets[in_file], offsets[in_file + 1]
            page, within = divmod(start, _PAGE_BYTES)
            block = self._page(number, page)[within : within + end - start]
            if len(block) < end - start:
                block = _read(self._paths[number], start, end - start)
            if block.startswith(f"{subject} ".encode()):
                yield number, start, block


def _read(path: str, start: int, size: int) -> bytes:
    """Reads a piece of a file. No file stays open, as there may be thousands."""
    with FileIO(path) as triples:
        triples.seek(start)
        return triples.read(size)
