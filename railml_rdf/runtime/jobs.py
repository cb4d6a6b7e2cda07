"""Runs work in a thread. That uses the second core if the work is native code, as an engine is."""

import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack

from railml_rdf.runtime import progress
from railml_rdf.runtime.tuning import Tuning

# After each step of a job, its thread waits this long for a busy one. By default that is 5 ms.
_SWITCH_SECONDS = 0.0005
_PATIENT_SECONDS = 0.5
_switch_interval = Tuning(
    sys.getswitchinterval,
    # Python rounds down to whole microseconds, which could lose one of them.
    lambda seconds: sys.setswitchinterval(seconds + 1e-7),
    lambda usual: min(usual, _SWITCH_SECONDS),
)


class Jobs:
    """Works through jobs in one thread as they come. Whoever needs them done helps it.

    Unlike an executor's, the thread is a daemon, so that Ctrl-C need not wait for it. Nothing is
    kept of a job that is done, since each stray object keeps a megabyte of freed memory in use.
    """

    def __init__(self) -> None:
        self._waiting: deque[Callable[[], object]] = deque()
        self._changed = threading.Condition()
        self._has_thread = False
        self._failure: BaseException | None = None
        self._tunings = ExitStack()

    def add(self, job: Callable[[], object], *, is_urgent: bool = False) -> None:
        with self._changed:
            self._waiting.insert(0 if is_urgent else len(self._waiting), job)
            if not self._has_thread:
                self._has_thread = True
                self._tunings.enter_context(_switch_interval.applied())
                threading.Thread(target=self._work_beside, daemon=True).start()

    def finish(self, task: str) -> None:
        """Returns when all jobs are done, or raises what one of them raised."""
        total = len(self._waiting)
        progress.report(task, 0, total or None)
        while job := self._next():
            progress.report(task, total - len(self._waiting) - 1, total)
            job()
        with self._changed:
            self._changed.wait_for(lambda: not self._has_thread)
        if self._failure:
            raise self._failure

    def close(self) -> None:
        """Drops the jobs that have not started, and gives the last a moment to end."""
        with self._tunings, self._changed:
            self._waiting.clear()
            self._changed.wait_for(lambda: not self._has_thread, _PATIENT_SECONDS)

    def _next(self) -> Callable[[], object] | None:
        with self._changed:
            return self._waiting.popleft() if self._waiting and not self._failure else None

    def _work_beside(self) -> None:
        while True:
            with self._changed:
                if not (job := self._next()):
                    self._has_thread = False
                    self._changed.notify_all()
                    return
            try:
                job()
            except BaseException as error:  # An engine may panic, and nobody must wait for ever.
                self._failure = error
