"""When memory is collected, and when it goes back to the system."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS_BETWEEN_RUNS = 200_000


@contextmanager
def collected_rarely() -> Iterator[None]:
    """Spares long work most runs of the collector, each of which searches the whole model."""
    before = gc.get_threshold()
    is_changed = 0 < before[0] < _ALLOCATIONS_BETWEEN_RUNS
    if is_changed:
        gc.set_threshold(_ALLOCATIONS_BETWEEN_RUNS, *before[1:])
    try:
        yield
    finally:
        if is_changed:
            gc.set_threshold(*before)


def release() -> None:
    """Frees what is no longer used. glibc keeps freed memory for itself unless it is asked."""
    gc.collect()
    import ctypes  # Only now, or its objects would keep freed pages in use.

    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
