"""Times commands at two sizes on awkward data, and prints the growth.

Usage: python -m benchmarks.growth [N [SHAPE...]]

The larger input has about N elements of the kind that matters, and the smaller a quarter of that.
"""

import logging
import re
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import railml_rdf
from benchmarks import awkward
from benchmarks.rules import seconds

GROWTH = 4
BASE = "https://data.example/net/"

# Prepares the input of size n in a folder, and gives the work to time.
Preparation = Callable[[int, Path], Callable[[], object]]


def _converting(shape: str, n: int, folder: Path) -> Callable[[], object]:
    return partial(railml_rdf.convert, awkward.SHAPES[shape](n).encode(), folder / "data.nt")


def _exporting(shape: str, n: int, folder: Path) -> Callable[[], object]:
    _converting(shape, n, folder)()
    return partial(railml_rdf.export_railml, folder / "data.nt")


def _cutting(shape: str, n: int, folder: Path) -> Callable[[], object]:
    xml = awkward.SHAPES[shape](n)
    ids = re.findall('<netElement id="([^"]+)"', xml)
    return partial(railml_rdf.export_railml, xml.encode(), only=ids[: len(ids) // 2 + 1])


def _updating(shape: str, n: int, folder: Path) -> Callable[[], object]:
    """Gives every element a new id, which every reference must follow."""
    request = """DELETE { ?any rail:id ?old } INSERT { ?any rail:id ?new }
        WHERE { ?any rail:id ?old BIND (CONCAT("new_", ?old) AS ?new) }"""
    return partial(railml_rdf.update, request, awkward.SHAPES[shape](n).encode())


def _upgrading(shape: str, n: int, folder: Path) -> Callable[[], object]:
    xml = awkward.SHAPES[shape](n).replace("3.2", "3.1", 2)
    return partial(railml_rdf.upgrade, xml.encode(), to="3.3")


def _nearest(start: str, end: str, n: int, folder: Path) -> Callable[[], object]:
    """A long chain with a signal on each net element, and at its end a buffer stop and balises."""
    chain = "".join(
        f'<netElement id="n{i}" length="9"/><netRelation id="r{i}" positionOnA="1" positionOnB="0" '
        f'navigability="Both"><elementA ref="n{i}"/><elementB ref="n{i + 1}"/></netRelation>'
        f'<signalIS id="s{i}"><spotLocation netElementRef="n{i}" pos="1"/></signalIS>'
        for i in range(n)
    )
    balises = "".join(
        f'<balise id="b{i}"><spotLocation netElementRef="n{n}" pos="{i}"/></balise>'
        for i in range(n + 1)
    )
    xml = (
        f'<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2">{chain}{balises}'
        f'<netElement id="n{n}" length="{n}"/><bufferStop id="stop">'
        f'<spotLocation netElementRef="n{n}" pos="{n}"/></bufferStop></railML>'
    )
    return partial(railml_rdf.nearest, start, end, xml.encode())


def _restrictions(n: int, folder: Path) -> Callable[[], object]:
    """railML 2: tracks in a row, each with a speed restriction in a profile of its own."""

    def track(i: int) -> str:
        begin = f'<connection id="b{i}" ref="e{i - 1}"/>' * (i > 0)
        end = f'<connection id="e{i}" ref="b{i + 1}"/>' * (i < n - 1)
        changes = "".join(
            f'<speedChange id="v{i}_{pos}" pos="{pos}" dir="up" vMax="{speed}" profileRef="p{i}"/>'
            for pos, speed in ((0, "80"), (50, "end"))
        )
        return (
            f'<track id="t{i}" type="mainTrack"><trackTopology><trackBegin pos="0">{begin}'
            f'</trackBegin><trackEnd pos="100">{end}</trackEnd></trackTopology>'
            f"<trackElements><speedChanges>{changes}</speedChanges></trackElements></track>"
        )

    profiles = "".join(f'<speedProfile id="p{i}"/>' for i in range(n))
    xml = (
        '<railml xmlns="https://www.railml.org/schemas/2018" version="2.4"><infrastructure id="i">'
        f"<tracks>{''.join(map(track, range(n)))}</tracks>"
        f"<speedProfiles>{profiles}</speedProfiles></infrastructure></railml>"
    )
    return partial(railml_rdf.upgrade, xml.encode(), folder / "new.xml")


def _many_files(n: int, folder: Path) -> Callable[[], object]:
    """A store holds a line as one small file for each ten of n. One more file extends it."""
    files = [folder / f"{i}.xml" for i in range(n // 10 + 1)]
    for i, file in enumerate(files):
        relation = (
            f'<netRelation id="r{i}" positionOnA="1" positionOnB="0" navigability="Both">'
            f'<elementA ref="n{i - 1}"/><elementB ref="n{i}"/></netRelation>'
        )
        file.write_text(
            '<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2">'
            f'<infrastructure id="is{i}"><topology><netElements><netElement id="n{i}" length="9"/>'
            f"</netElements>{f'<netRelations>{relation}</netRelations>' * (i > 0)}"
            "</topology></infrastructure></railML>"
        )
    load = partial(railml_rdf.load, store=folder / "store", base=BASE, validate=False)
    load(files[:-1])
    return partial(load, files[-1])


SHAPES: dict[str, Preparation] = {
    **{shape: partial(_converting, shape) for shape in awkward.SHAPES},
    **{f"{shape}, back": partial(_exporting, shape) for shape in awkward.SHAPES},
    **{f"{shape}, cut": partial(_cutting, shape) for shape in awkward.SHAPES},
    **{f"{shape}, edited": partial(_updating, shape) for shape in awkward.SHAPES},
    **{f"{shape}, upgraded": partial(_upgrading, shape) for shape in awkward.SHAPES},
    "nearest, many to one": partial(_nearest, "signalIS", "bufferStop"),
    "nearest, one to many": partial(_nearest, "bufferStop", "signalIS"),
    "nearest, many to many": partial(_nearest, "signalIS", "balise"),
    "nearest, each to the next": partial(_nearest, "signalIS", "signalIS"),
    "restrictions": _restrictions,
    "many-files": _many_files,
}


def main(count: int, names: list[str]) -> None:
    logging.disable(logging.WARNING)
    print(f"The data grows {GROWTH} times.")
    for name in names:
        timed = []
        for n in count // GROWTH, count:
            with tempfile.TemporaryDirectory() as folder:
                timed.append(seconds(SHAPES[name](n, Path(folder))))
        small, large = timed
        print(f"{name}: {small:.2f} s to {large:.2f} s, {large / small:.1f} times")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 16_000, sys.argv[2:] or list(SHAPES))
