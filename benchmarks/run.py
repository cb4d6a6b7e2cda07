"""Times the toolkit beside the floor and its peers, and prints the rows of docs/performance.md."""

import argparse
import os
import platform
import statistics
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import release
from benchmarks.contenders import WORKLOADS, Network
from benchmarks.measure import Measure, row

# Above this many megabytes a file is only converted and validated, once.
LARGE = 100
# Up to this many, it is also given to the other tools.
SMALL = 6
RUN_ONCE = (
    "convert to Turtle",
    "diff",
    "path",
    "nearest",
    "export railml --only",
    "update",
    "load",
    "validate --store",
    "update --store",
)
FLOOR, NT, BULK_LOAD = "the floor", "convert to N-Triples", "Oxigraph's bulk load"


def measure_jobs(network: Network, rounds: int, schema: str | None) -> dict[str, Measure]:
    jobs: dict[str, Callable[[], Measure]] = {
        NT: partial(network.convert, network.nt),
        "validate": network.validate,
    }
    if network.megabytes <= LARGE:
        jobs |= {
            "convert --no-places": network.convert_without_places,
            "convert to Turtle": partial(network.convert, network.ttl),
            **({"validate --xsd": partial(network.validate, "--xsd", schema)} if schema else {}),
            "validate -o report.html": partial(
                network.validate, "-o", network.xml.with_suffix(".html")
            ),
            "export geojson": network.export_geojson,
            "export era": network.export_era,
            "export railml": network.export_railml,
            "export railml --only": network.export_station,
            "update": network.update,
            "diff": network.diff,
            "path": network.path,
            "nearest": network.nearest,
            "load": partial(network.load, ours=True),
        }
        names = sorted([*network.rows, "assets", "deprecated", "overview", "summary"])
        jobs |= {f"query {name}": partial(network.query, name) for name in names}
        jobs["ontology"] = partial(network.definitions, "ontology")
        jobs["shapes"] = partial(network.definitions, "shapes", "--railml", "3.2")
    if network.megabytes <= LARGE and network.workload == "termini":  # These take minutes.
        jobs |= {"validate --store": network.validate_store, "update --store": network.update_store}
    # A machine's speed drifts, so each run is compared with the floor just before and after it.
    floors = [network.floor().seconds]
    runs: dict[str, list[tuple[Measure, float]]] = {name: [] for name in jobs}
    for number in range(rounds if network.megabytes <= LARGE else 1):
        for name, job in jobs.items():
            if number == 0 or name not in RUN_ONCE:
                measure = job()
                floors.append(network.floor().seconds)
                runs[name].append((measure, measure.seconds / statistics.mean(floors[-2:])))
    spread = f"{min(floors):.2f} to {max(floors):.2f} s"
    row(FLOOR, network, f"{statistics.median(floors):.2f} s", spread)
    measures = {}
    for name, own in runs.items():
        measures[name] = Measure.usual([measure for measure, _ in own])
        multiples = [multiple for _, multiple in own]
        spread = f" ({min(multiples):.1f} to {max(multiples):.1f})" if own[1:] else ""
        row(name, network, measures[name], f"{statistics.median(multiples):.1f}{spread}")
    return measures


def measure_peers(network: Network, measures: dict[str, Measure], python: str) -> None:
    row("load", network, measures["load"], f"{BULK_LOAD}: {network.load(ours=False)}")
    for peer, script in ("lxml with rdflib", "lxml_rdflib.py"), ("Morph-KGC", "morph.py"):
        theirs, triples = network.peer_convert(python, script)
        speed = network.triples / measures[NT].seconds / (triples / theirs.seconds)
        row(
            peer,
            network,
            f"{theirs} for {triples:,} triples",
            f"ours gives {speed:.0f} times as many a second",
        )
    ours, theirs = measures["validate"], network.pyshacl()
    ratio = f"{theirs.seconds / ours.seconds:.0f} times as fast"
    row("pySHACL on ready N-Triples", network, theirs, f"ours is {ratio}")


def networks(sizes: list[float], workloads: list[str]) -> Iterator[Network]:
    for megabytes in sorted(sizes):
        for workload in workloads:
            with tempfile.TemporaryDirectory() as folder:
                yield Network(workload, megabytes, Path(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=float, nargs="+", default=[6, 60, 600], metavar="MB")
    parser.add_argument("--workloads", nargs="+", choices=WORKLOADS, default=list(WORKLOADS))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--xsd", metavar="FILE", help="railML 3.2's railml3.xsd")
    parser.add_argument("--peers", metavar="PYTHON", help="the Python that has the slow peers")
    parser.add_argument(
        "--against", metavar="COMMIT", help="only compare the main commands with this commit's"
    )
    options = parser.parse_args()
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    if options.against:
        row("Job", "Input", options.against, "Now", "Share of its time")
        row(*["---"] * 5)
        with tempfile.TemporaryDirectory() as folder:
            released = release.install(options.against, Path(folder))
            for network in networks(options.sizes, options.workloads):
                release.compare(network, released, options.rounds)
        return
    row("Job", "Input", "Time and memory", "Times the floor")
    row(*["---"] * 4)
    for network in networks(options.sizes, options.workloads):
        measures = measure_jobs(network, options.rounds, options.xsd)
        # The peers are slow, and Morph-KGC's mapping is written for the termini.
        if options.peers and network.megabytes <= SMALL and network.workload == "termini":
            measure_peers(network, measures, options.peers)


if __name__ == "__main__":
    main()
