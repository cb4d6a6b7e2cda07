"""Calls a function in a process of its own, so that Python's work can use a second core.

Not by multiprocessing, which would run the caller's script again, or fork it.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from subprocess import PIPE
from typing import TypeVar

from railml_rdf.errors import RailMLError

_Result = TypeVar("_Result")

_WORKER = """
import logging, pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from railml_rdf import RailMLError
logging.disable()
try:
    outcome = pickle.load(sys.stdin.buffer)()
except (RailMLError, OSError) as error:
    outcome = error
pickle.dump(outcome, sys.stdout.buffer)
"""


def are_available() -> bool:
    """Not in a program that embeds Python, where `sys.executable` would start that program."""
    return Path(sys.executable or "").name.lower().startswith(("python", "pypy"))


class Processes:
    def __init__(self) -> None:
        self._workers: list[subprocess.Popen[bytes]] = []
        self._is_closed = False

    def call(self, function: Callable[[], _Result], if_it_dies: str) -> _Result:
        """The function, its arguments and its result must be such as can be pickled."""
        if not are_available():
            return function()
        command = [sys.executable, "-P", "-c", _WORKER]
        with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as worker:
            self._workers.append(worker)
            if self._is_closed:
                worker.kill()
            result, complaint = worker.communicate(pickle.dumps(sys.path) + pickle.dumps(function))
        if not result:
            cause = complaint.decode(errors="replace").strip().rpartition("\n")[2]
            raise RailMLError(f"{if_it_dies}: {cause or 'it was killed'}")
        outcome: _Result = pickle.loads(result)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def close(self) -> None:
        """Ends those that still run, whichever thread waits for them."""
        self._is_closed = True
        for worker in self._workers:
            worker.kill()
            worker.wait()
