"""Times the SHACL rules at two sizes on each shape of data, to show that none is quadratic.

Usage: python -m benchmarks.rules [N [SHAPE...]]

The larger input has about N elements of the kind that matters, and the smaller an eighth of that.
Each SPARQL rule is timed alone, the Core rules together, and then the whole of `validate`.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import railml_rdf
from benchmarks import awkward, lines
from benchmarks.generate import network
from railml_rdf.rdf.namespaces import SH
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.validation.engines import fast as fast_engine
from railml_rdf.validation.rules.shapes import shipped

GROWTH = 8
SHAPES = {
    "termini": lambda n: "".join(network(n // 50)),
    "lines": lambda n: "".join(lines.network(n // 10)),
    **awkward.SHAPES,
}


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def rules_apart() -> dict[str, str]:
    apart = {}
    for version in vocabulary().versions:
        shapes = shipped(version)
        queries = {rule for rule in shapes.rules if shapes.index.values(rule, SH + "sparql")}
        apart[f"Core rules of {version}"] = shapes.without(frozenset(queries))
        for rule in queries:
            apart[rule.rpartition("#")[2]] = shapes.only(frozenset([rule]))
    return {name: shapes.turtle for name, shapes in apart.items()}


def main(count: int, names: list[str]) -> None:
    rules = rules_apart()
    print(f"{len(rules)} sets of rules; the data grows {GROWTH} times. Each time includes parsing.")
    for name in names:
        timed: dict[str, list[float]] = {}
        with tempfile.TemporaryDirectory() as folder:
            xml, triples = Path(folder, "data.xml"), Path(folder, "data.nt")
            for n in count // GROWTH, count:
                xml.write_text(SHAPES[name](n), encoding="utf-8")
                railml_rdf.convert(xml, triples)
                work = {rule: partial(fast_engine.run, s, triples) for rule, s in rules.items()}
                for label, job in {**work, "validate": partial(railml_rdf.validate, xml)}.items():
                    timed.setdefault(label, []).append(seconds(job))
        whole = timed.pop("validate")
        slowest = max(timed, key=lambda rule: timed[rule][1])
        for label, (small, large) in ("validate", whole), (f"slowest: {slowest}", timed[slowest]):
            print(f"{name}, {label}: {small:.2f} s to {large:.2f} s, {large / small:.1f} times")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 16_000, sys.argv[2:] or list(SHAPES))
