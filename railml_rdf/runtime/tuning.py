"""Changes a setting of the whole interpreter for as long as any thread needs the change."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

_T = TypeVar("_T")


class Tuning(Generic[_T]):
    """Changes a setting of Python while any thread needs that. The last to go puts it back."""

    _usual: _T

    def __init__(
        self,
        read: Callable[[], _T],
        write: Callable[[_T], None],
        tuned: Callable[[_T], _T],
    ) -> None:
        self._read, self._write, self._tuned = read, write, tuned
        self._lock = threading.Lock()
        self._users = 0

    @contextmanager
    def applied(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._usual = self._read()
                self._write(self._tuned(self._usual))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._write(self._usual)
