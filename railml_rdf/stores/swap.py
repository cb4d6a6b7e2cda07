"""Replaces a folder with a changed copy, so that a crash leaves the old one or the new one."""

import ctypes
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from railml_rdf.errors import RailMLError

_CURRENT_FOLDER = -100
_EXCHANGE = 2  # The flag has this value on both Linux and macOS.


def readable(folder: Path) -> Path:
    """Returns the folder, or the old one if a crash came between the two steps of a plain swap."""
    old = _workshop(folder) / "old"
    return old if old.is_dir() and not folder.exists() else folder


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yields a free path beside `folder`. What is built there then takes the folder's place."""
    workshop = _workshop(folder)
    workshop.mkdir(parents=True, exist_ok=True)
    new, old = workshop / "new", workshop / "old"
    with _locked(workshop, folder):
        try:
            if readable(folder) == old:
                old.rename(folder)
            for leftover in new, old:
                shutil.rmtree(leftover, ignore_errors=True)
            yield new
            if folder.exists():
                shutil.copymode(folder, new)
                if _exchange(new, folder):
                    return
                folder.rename(old)
            new.rename(folder)
        finally:
            if readable(folder) == folder:
                _sync(folder.parent)
                shutil.rmtree(workshop, ignore_errors=True)


def is_being_replaced(folder: Path) -> bool:
    try:
        with _locked(_workshop(folder), folder):
            return False
    except FileNotFoundError:
        return False
    except RailMLError:
        return True


def _workshop(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.loading")


def _exchange(first: Path, second: Path) -> bool:
    """Swaps two folders in one step, if the system and the file system can."""
    if sys.platform == "win32":
        return False
    library = ctypes.CDLL(None)
    a, b = os.fsencode(first), os.fsencode(second)
    if hasattr(library, "renameat2"):
        return not library.renameat2(_CURRENT_FOLDER, a, _CURRENT_FOLDER, b, _EXCHANGE)
    return hasattr(library, "renamex_np") and not library.renamex_np(a, b, _EXCHANGE)


@contextmanager
def _descriptor(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _sync(folder: Path) -> None:
    if sys.platform != "win32":
        with _descriptor(folder) as descriptor:
            os.fsync(descriptor)


@contextmanager
def _locked(workshop: Path, folder: Path) -> Iterator[None]:
    if sys.platform == "win32":  # Where an open store's files cannot be removed anyway.
        yield
        return
    import fcntl

    with _descriptor(workshop) as descriptor:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise RailMLError(f"{folder}: the store is locked by another load or update") from error
        yield
