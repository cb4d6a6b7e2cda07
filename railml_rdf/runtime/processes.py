"""Calls a function in a process of its own, so that Python code can use a second core.

The module `multiprocessing` would run the caller's script again, or fork it, so it is not used.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import TypeVar

from railml_rdf.errors import RailMLError
from railml_rdf.runtime import scratch

_T = TypeVar("_T")

# The outcome goes to a file, since anything may print: a sitecustomize does so before this runs.
_WORKER = """
import logging, pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from railml_rdf import RailMLError
from railml_rdf.runtime.scratch import explaining_lack_of_room
logging.disable()
try:
    outcome = pickle.load(sys.stdin.buffer)()
except (RailMLError, OSError) as error:
    outcome = error
with explaining_lack_of_room(), open(sys.argv[1], "wb") as channel:
    pickle.dump(outcome, channel)
"""


def are_available() -> bool:
    """Says whether a second Python can be started. It cannot in a program that embeds Python."""
    return Path(sys.executable or "").name.lower().startswith(("python", "pypy"))


class Processes:
    def __init__(self) -> None:
        self._workers: list[subprocess.Popen[bytes]] = []
        self._is_closed = False

    def call(self, function: Callable[[], _T], if_it_dies: str) -> _T:
        """Calls a function in a second process. It and its result must be fit to be pickled."""
        if not are_available():
            return function()
        with scratch.folder() as folder:
            channel = folder / "outcome"
            command = [sys.executable, "-P", "-c", _WORKER, str(channel)]
            with subprocess.Popen(command, stdin=PIPE, stdout=DEVNULL, stderr=PIPE) as worker:
                self._workers.append(worker)
                if self._is_closed:
                    worker.kill()
                _, complaint = worker.communicate(pickle.dumps(sys.path) + pickle.dumps(function))
            if worker.returncode or not channel.exists():
                # An exception ends Python with 1. Otherwise what it printed is not the cause.
                said = complaint.decode(errors="replace") if worker.returncode == 1 else ""
                cause = said.strip().rpartition("\n")[2]
                raise RailMLError(f"{if_it_dies}: {cause or 'it was killed'}")
            outcome: _T = pickle.loads(channel.read_bytes())
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def close(self) -> None:
        """Ends those that still run, whichever thread waits for them."""
        self._is_closed = True
        for worker in self._workers:
            worker.kill()
            worker.wait()
