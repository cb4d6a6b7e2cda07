"""What is written on the second core arrives whole and in order."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railml_rdf.writing import behind


@given(st.lists(st.binary(max_size=40), max_size=30), st.integers(1, 100))
def test_the_file_has_all_after_a_flush_and_at_the_exit(chunks, gathered):
    stream = io.BufferedWriter(file := io.BytesIO())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(behind, "_GATHERED_BYTES", gathered)
        with behind.writing_behind(stream) as writer:
            for number, chunk in enumerate(chunks, 1):
                writer.write(chunk)
                if number % 7 == 0:
                    writer.flush()
                    assert file.getvalue() == b"".join(chunks[:number])
    assert file.getvalue() == b"".join(chunks)


def test_a_failure_in_the_thread_reaches_the_caller(monkeypatch):
    class FullOnce(io.BytesIO):
        def write(self, data):
            if data == b"first":
                raise OSError("no room")

    monkeypatch.setattr(behind, "_GATHERED_BYTES", 1)
    with pytest.raises(OSError, match="no room"), behind.writing_behind(FullOnce()) as writer:
        writer.write(b"first")
