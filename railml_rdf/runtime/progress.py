"""Passes the progress of long work to a listener, if the caller has set one."""

from collections.abc import Callable
from contextvars import ContextVar

Listener = Callable[[str, int, int | None], None]

# Reported just before results go to standard output.
PRINTING = "printing"

listener: ContextVar[Listener | None] = ContextVar("progress listener", default=None)


def report(task: str, done: int = 0, total: int | None = None) -> None:
    if tell := listener.get():
        tell(task, done, total)
