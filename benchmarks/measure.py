"""Times whole processes. This one stays small, since a child's peak memory starts at its own."""

import os
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[object]
# Is given what the process printed, and says whether its result is right.
Check = Callable[[str], bool]


@dataclass(frozen=True)
class Measure:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.{2 if self.seconds < 10 else 1}f} s, {self.megabytes:,.0f} MB"

    @classmethod
    def usual(cls, runs: Sequence["Measure"]) -> "Measure":
        """Returns the median time of several runs, and their most memory."""
        seconds = statistics.median(run.seconds for run in runs)
        return cls(seconds, max(run.megabytes for run in runs))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _bytes_with_children(pid: int) -> int:
    """What a process and its children have in memory now. Without Linux's /proc, 0."""
    pages = 0
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, IndexError):
            fields = path.read_bytes().rpartition(b")")[2].split()
            if pid in (int(path.parent.name), int(fields[1])):
                pages += int(fields[21])
    return pages * os.sysconf("SC_PAGE_SIZE")


def once(command: Command, check: Check, status: int = 0) -> Measure:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as printed:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=printed, stderr=printed)
        together, has_ended = [0], threading.Event()

        def sample() -> None:
            while not has_ended.wait(0.5):
                together.append(_bytes_with_children(process.pid))

        threading.Thread(target=sample, daemon=True).start()
        _, outcome, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        has_ended.set()
        process.returncode = os.waitstatus_to_exitcode(outcome)
        printed.seek(0)
        text = printed.read()
    if process.returncode != status or not check(text):
        raise SystemExit(f"wrong result from {' '.join(map(str, command))}:\n{text[-2000:]}")
    return Measure(seconds, max(usage.ru_maxrss * 1024, *together) / 1e6)
