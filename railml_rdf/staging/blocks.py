"""Where the triples of each subject stand in staged files. A block is a run of its lines.

Subjects are kept as hashes, in a sixth of the memory that a dict of their texts would take.
"""

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from operator import itemgetter
from pathlib import Path

from railml_rdf.lifting.syntax import Description
from railml_rdf.staging import text
from railml_rdf.writing.text import blocks as written_blocks

_BLOCKS_A_BUCKET = 32


class Blocks:
    """Those of one file. A subject is spelt as the lifter does, without its closing `>`."""

    def __init__(self) -> None:
        self.keys = array("q")
        # Where each block starts, and then where the last ends.
        self.offsets = array("q", [0])

    def add(self, batch: list[Description]) -> bytes:
        """Returns the N-Triples, which must be appended to the file."""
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
        self._files = files
        # The blocks of all files are numbered in one row.
        self._firsts = [0, *accumulate(len(blocks.keys) for _, blocks in files)]
        self._keys = array("q", b"".join(blocks.keys for _, blocks in files))
        count = len(self._keys) // _BLOCKS_A_BUCKET + 1
        self._buckets = buckets = [array("I") for _ in range(count)]
        for row, key in enumerate(self._keys):
            buckets[key % count].append(row)

    def blocks(self, subject: str) -> Iterator[tuple[int, int, bytes]]:
        """Each after the number of its file, and its place there."""
        key = hash(subject.removesuffix(">"))
        bucket = self._buckets[key % len(self._buckets)]
        for row in [row for row in bucket if self._keys[row] == key]:
            number = bisect_right(self._firsts, row) - 1
            path, blocks = self._files[number]
            own = row - self._firsts[number]
            start, end = blocks.offsets[own : own + 2]
            with path.open("rb") as triples:
                triples.seek(start)
                block = triples.read(end - start)
            if block.startswith(f"{subject} ".encode()):
                yield number, start, block
