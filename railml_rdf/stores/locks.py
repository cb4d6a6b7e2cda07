"""Tells whether a program has a store folder open for writing, without taking its lock."""

import os
import struct
import sys
from pathlib import Path

_FLOCK = "hhqqi4x"  # Linux's struct flock: type, whence, start, length and process.


def is_being_written(folder: Path) -> bool:
    try:
        descriptor = os.open(folder / "LOCK", os.O_RDONLY)
    except FileNotFoundError:
        return False
    except PermissionError:
        return sys.platform == "win32"  # Where the writer shares that file with nobody.
    holder = _holder(descriptor)
    # Closing any descriptor of a file would release the lock that this process has on it.
    if holder != os.getpid():
        os.close(descriptor)
    return holder is not None


def _holder(descriptor: int) -> int | None:
    """Returns the process that holds the lock, or 0 if it has no number here."""
    if sys.platform == "linux":
        import fcntl

        # Unlike F_GETLK, this sees the locks of our own process too.
        asked = struct.pack(_FLOCK, fcntl.F_RDLCK, os.SEEK_SET, 0, 0, 0)
        try:
            answer = struct.unpack(_FLOCK, fcntl.fcntl(descriptor, fcntl.F_OFD_GETLK, asked))
        except OSError:  # A file system without locks, where no writer could start.
            return None
        return None if answer[0] == fcntl.F_UNLCK else int(answer[4])
    if sys.platform != "win32":
        try:
            os.lockf(descriptor, os.F_TEST, 0)
        except (BlockingIOError, PermissionError):
            return 0
    return None
