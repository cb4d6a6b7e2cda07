"""Makes temporary files and lists them, so that they can be removed even after a signal."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from railml_rdf.errors import RailMLError

_in_use: set[Path] = set()
# By their words, since the errors of libraries that are written in Rust have no number.
_LACK_OF_ROOM = [os.strerror(code) for code in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)]


@contextmanager
def explaining_lack_of_room() -> Iterator[None]:
    """Explains a lack of room for temporary files, since the system names no path for it."""
    try:
        yield
    except OSError as error:
        if not (cause := next((words for words in _LACK_OF_ROOM if words in str(error)), None)):
            raise
        raise RailMLError(
            f"{error.filename or tempfile.gettempdir()}: a temporary file cannot be written: "
            f"{cause}; make room, or name another folder in TMPDIR"
        ) from error


@contextmanager
def removing(path: Path) -> Iterator[Path]:
    _in_use.add(path)
    try:
        yield path
    finally:
        _remove(path)
        _in_use.discard(path)


@contextmanager
def folder() -> Iterator[Path]:
    with explaining_lack_of_room(), removing(Path(tempfile.mkdtemp(prefix="railml-rdf-"))) as path:
        yield path


def cache() -> Path:
    """Returns the folder for what is kept between runs. It may not exist yet."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "railml-rdf"


def chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        while chunk := stream.read(2**20):
            yield chunk


def remove_all() -> None:
    for path in list(_in_use):
        _remove(path)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
