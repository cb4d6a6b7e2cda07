"""Times the toolkit beside the floor and its peers, and prints the rows of docs/performance.md."""

import argparse
import os
import platform
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.contenders import PYTHON, TOOL, WORKLOADS, Network
from benchmarks.generate import EXAMPLE
from benchmarks.measure import Measure, once, side_by_side

# Above this many megabytes a file is only converted and validated, and only once.
LARGE = 100
FLOOR, NT, BULK_LOAD = "the floor", "convert to N-Triples", "Oxigraph's bulk load"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def compare(job: str, on: object, ours: Measure, peer: str, theirs: Measure) -> None:
    row(job, on, ours, f"{peer}: {theirs}", f"{ours.seconds / theirs.seconds:.1f} times its time")


def measure_start() -> None:
    convert = partial(once, [TOOL, "convert", EXAMPLE], lambda said: "rail:HeadRamp" in said)
    imports = partial(once, [PYTHON, "-c", "import lxml.etree, click"], lambda said: not said)
    ours, theirs = side_by_side({"ours": (21, convert), "theirs": (21, imports)}).values()
    compare("convert", "the example", ours, "importing lxml and click", theirs)


def measure_jobs(network: Network, rounds: int) -> dict[str, Measure]:
    jobs: dict[str, Callable[[], Measure]] = {
        FLOOR: network.floor,
        NT: partial(network.convert, network.nt),
        "validate": network.validate,
    }
    is_large = network.megabytes > LARGE
    if not is_large:
        jobs["convert to Turtle"] = partial(network.convert, network.ttl)
    measures = side_by_side({name: (1 if is_large else rounds, job) for name, job in jobs.items()})
    for name in list(jobs)[1:]:
        compare(name, network, measures[name], FLOOR, measures[FLOOR])
    if not is_large:
        theirs, ours = network.load(ours=False), network.load(ours=True)
        compare("load", network, ours, BULK_LOAD, theirs)
        names = sorted([*network.rows, "deprecated", "summary"])
        queries = {FLOOR: network.floor} | {name: partial(network.query, name) for name in names}
        answered = side_by_side({name: (rounds, job) for name, job in queries.items()})
        for name in names:
            compare(f"query {name}", network, answered[name], FLOOR, answered[FLOOR])
    return measures


def measure_peers(network: Network, measures: dict[str, Measure], python: str) -> None:
    for peer, script in ("lxml with rdflib", "lxml_rdflib.py"), ("Morph-KGC", "morph.py"):
        theirs, triples = network.peer_convert(python, script)
        speed = network.triples / measures[NT].seconds / (triples / theirs.seconds)
        beside = f"{peer}: {theirs} ({triples:,} triples to our {network.triples:,})"
        row(NT, network, measures[NT], beside, f"{speed:.0f} times its triples a second")
    ours, theirs = measures["validate"], network.pyshacl()
    ratio = f"{theirs.seconds / ours.seconds:.0f} times as fast"
    row("validate", network, ours, f"pySHACL on ready N-Triples: {theirs}", ratio)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=float, nargs="+", default=[6, 60, 600], metavar="MB")
    parser.add_argument("--workloads", nargs="+", choices=WORKLOADS, default=list(WORKLOADS))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--peers", metavar="PYTHON", help="the Python that has the slow peers")
    options = parser.parse_args()
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    row("Job", "Input", "Ours", "Beside", "Ours is")
    row(*["---"] * 5)
    measure_start()
    for megabytes in sorted(options.sizes):
        for workload in options.workloads:
            with tempfile.TemporaryDirectory() as folder:
                network = Network(workload, megabytes, Path(folder))
                measures = measure_jobs(network, options.rounds)
                # The peers are slow, and Morph-KGC's mapping is written for the termini.
                if options.peers and (workload, megabytes) == ("termini", min(options.sizes)):
                    measure_peers(network, measures, options.peers)


if __name__ == "__main__":
    main()
