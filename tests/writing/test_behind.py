"""What is written on the second core arrives whole, in order, and before anybody is told."""

import io
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railml_rdf.writing import behind


@given(st.lists(st.binary(max_size=40), max_size=30), st.integers(1, 100))
def test_the_end_of_each_chunk_is_told_once_the_file_has_it(chunks, gathered):
    file, ends = io.BytesIO(), []

    def told(end):
        assert len(file.getvalue()) >= end
        ends.append(end)

    stream = io.BufferedWriter(file)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(behind, "_GATHERED_BYTES", gathered)
        with behind.writing_behind(stream, told) as write:
            for chunk in chunks:
                write(chunk)
    assert (file.getvalue(), ends) == (b"".join(chunks), list(accumulate(map(len, chunks))))


def test_a_failure_in_the_thread_reaches_the_caller(monkeypatch):
    class FullOnce(io.BytesIO):
        def write(self, data):
            if data == b"first":
                raise OSError("no room")

    monkeypatch.setattr(behind, "_GATHERED_BYTES", 1)
    with pytest.raises(OSError, match="no room"), behind.writing_behind(FullOnce()) as write:
        write(b"first")
