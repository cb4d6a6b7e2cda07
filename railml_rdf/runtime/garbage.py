"""Controls when Python collects garbage, and when freed memory goes back to the system."""

import gc
import sys
from contextlib import AbstractContextManager

from railml_rdf.runtime.tuning import Tuning

_ALLOCATIONS_BETWEEN_RUNS = 200_000
_TRIPLES_WORTH_A_RELEASE = 400_000
_threshold: Tuning[int] = Tuning(
    lambda: gc.get_threshold()[0],
    lambda allocations: gc.set_threshold(allocations),
    lambda usual: usual and max(usual, _ALLOCATIONS_BETWEEN_RUNS),  # 0 is for never.
)
_is_on: Tuning[bool] = Tuning(
    gc.isenabled, lambda is_on: gc.enable() if is_on else gc.disable(), lambda _: False
)


def collected_rarely() -> AbstractContextManager[None]:
    """Spares long work most runs of the collector, each of which searches the whole model."""
    return _threshold.applied()


def not_collected() -> AbstractContextManager[None]:
    """Stops the collector, for work that builds a large tree or model and frees it by itself."""
    return _is_on.applied()


def catch_up() -> None:
    """Collects now, if much has been made while the collector was stopped."""
    if gc.get_count()[0] > _ALLOCATIONS_BETWEEN_RUNS:
        gc.collect()


def release(triples: int) -> None:
    """Frees what is no longer used, after work on so many triples.

    That searches all of the program's objects, so it is only done after large work. glibc keeps
    freed memory for itself unless it is asked.
    """
    if triples < _TRIPLES_WORTH_A_RELEASE:
        return
    gc.collect()
    import ctypes  # Only now, or its objects would keep freed pages in use.

    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
