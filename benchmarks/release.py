"""Compares this checkout with an earlier commit, run by run in turn."""

import statistics
import subprocess
from collections.abc import Callable
from copy import copy
from pathlib import Path

from benchmarks.contenders import PYTHON, Network
from benchmarks.measure import Command, Measure, row

JOBS: dict[str, Callable[[Network], Measure]] = {
    "convert": lambda network: network.convert(network.nt),
    "validate": Network.validate,
    "diff": Network.diff,
    "path": Network.path,
}


def install(commit: str, folder: Path) -> Command:
    """Installs a commit of this repository, and returns its command. The libraries are shared."""
    source = f"git+{Path(__file__).resolve().parent.parent.as_uri()}@{commit}"
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run([*pip, "--target", folder, source], check=True)
    return ["env", f"PYTHONPATH={folder}", folder / "bin" / "railml-rdf"]


def compare(network: Network, released: Command, rounds: int) -> None:
    """Prints a row for each job. A machine's speed drifts, so the two take turns to run first."""
    earlier = copy(network)
    earlier.tool = released
    for name, job in JOBS.items():
        ours: list[Measure] = []
        theirs: list[Measure] = []
        turns = [(network, ours), (earlier, theirs)]
        for _ in range(rounds):
            for contender, runs in turns:
                runs.append(job(contender))
            turns.reverse()
        shares = [now.seconds / then.seconds for now, then in zip(ours, theirs, strict=True)]
        share = f"{statistics.median(shares):.2f} ({min(shares):.2f} to {max(shares):.2f})"
        row(name, network, Measure.usual(theirs), Measure.usual(ours), share)
