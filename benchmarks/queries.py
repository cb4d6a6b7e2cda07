"""Times each shipped query on each awkward shape of data at two sizes, and prints the growth."""

import argparse
import tempfile
import time
from pathlib import Path

from pyoxigraph import Store

import railml_rdf
from benchmarks.awkward import SHAPES
from benchmarks.run import row
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.queries.targets import LocalTarget
from railml_rdf.queries.text import Query, shipped_queries
from railml_rdf.staging import Need, staged
from railml_rdf.stores import embedded

BASE = "https://data.example/net/"
# Shorter times are mostly noise, so their growth says nothing.
MEASURABLE_SECONDS = 0.02


def seconds(store: Store, name: str) -> float:
    query = Query(name)
    start = time.process_time()
    with LocalTarget(store).answer(query) as answer:
        for _ in answer:
            pass
    return time.process_time() - start


def times(xml: bytes, names: list[str]) -> dict[tuple[str, str], float]:
    """The time of each query, in memory and on a store folder. Loading is not counted."""
    with staged([xml], LiftOptions(base=BASE), Need.DERIVED) as parts:
        in_memory = embedded.in_memory(parts)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "store")
        railml_rdf.load(xml, store=folder, base=BASE, validate=False)
        stores = {"memory": in_memory, "folder": embedded.open_for_reading(folder)}
        return {
            (name, where): seconds(store, name) for name in names for where, store in stores.items()
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs=2, default=[2000, 16000], metavar="N")
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    names = list(shipped_queries())
    parser.add_argument("--queries", nargs="+", choices=names, default=names)
    options = parser.parse_args()
    print(f"The data grows {options.sizes[1] / options.sizes[0]:g} times.", end=" ")
    print(f"Queries that stay under {MEASURABLE_SECONDS} s are left out.\n")
    row("Shape", "Query", "Store", *(f"Seconds at {n:,}" for n in options.sizes), "Growth")
    row(*["---"] * 6)
    for shape in options.shapes:
        small, large = (times(SHAPES[shape](n).encode(), options.queries) for n in options.sizes)
        for key, taken in large.items():
            if taken >= MEASURABLE_SECONDS:
                growth = taken / max(small[key], 1e-6)
                row(shape, *key, f"{small[key]:.3f}", f"{taken:.3f}", f"{growth:.1f}")


if __name__ == "__main__":
    main()
