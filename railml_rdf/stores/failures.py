"""Handles a step of a load that fails, in the same way for each kind of store."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from railml_rdf.errors import RailMLError
from railml_rdf.stores.http import StoreError
from railml_rdf.stores.remote_graph import RemoteGraph

_T = TypeVar("_T")


class UnverifiedError(RailMLError):
    """Something was written, and what the graph now holds is not known."""

    def __init__(self, cause: object, graph: RemoteGraph, remedy: str) -> None:
        super().__init__(f"{cause}; {graph} is unverified: {remedy}")


def failure_of(step: Callable[[], object]) -> StoreError | None:
    try:
        step()
    except StoreError as error:
        return error
    return None


def twice(step: Callable[[], _T]) -> _T:
    """Tries a step again if it fails. After a write, giving up would leave more in doubt."""
    with suppress(StoreError):
        return step()
    return step()
