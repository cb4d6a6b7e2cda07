"""Times `upgrade` on the examples, repeated to each size. railML 3 runs in turn with `convert`.

Usage: python -m benchmarks.upgrade [MEGABYTES...]
"""

import re
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import generate as termini
from benchmarks import lines
from benchmarks.contenders import TOOL
from benchmarks.measure import once

EXAMPLE = Path(__file__).parent.parent / "examples" / "halt-2.4.xml"


def generate(megabytes: float, path: Path) -> int:
    """Writes the file, and returns its number of halts."""
    text = EXAMPLE.read_text(encoding="utf-8")
    count = round(megabytes * 1e6 / len(text))

    def repeated(match: re.Match[str]) -> str:
        own = re.sub(r'\b(id|ref|ocpRef)="(\w+)"', r'\1="\2_{0}"', match[3])
        return match[1] + "".join(map(own.format, range(count))) + match[4]

    lists = r"(<(tracks|trackGroups|operationControlPoints)>)(.*?)(</\2>)"
    path.write_text(re.sub(lists, repeated, text, flags=re.DOTALL), encoding="utf-8")
    return count


def main() -> None:
    railml_3 = {
        "termini, 3.1": partial(termini.generate, example=EXAMPLE.with_name("terminus-3.1.xml")),
        "termini, 3.2": termini.generate,
        "lines, 3.2": lines.generate,
    }
    for megabytes in map(float, sys.argv[1:] or ("6", "60")):
        with tempfile.TemporaryDirectory() as folder:
            old, new = Path(folder, "old.xml"), Path(folder, "new.xml")
            right = f"with {7 * generate(megabytes, old):,} net elements"
            measure = once([TOOL, "upgrade", old, "-o", new], lambda said, r=right: r in said)
            print(f"| halts, 2.4 | {megabytes:g} MB | {measure} |", flush=True)
            for name, write in railml_3.items():
                write(megabytes, old)
                convert = [TOOL, "convert", old, "-o", Path(folder, "old.nt")]
                converted = once(convert, lambda said: "triples" in said)
                upgrade = [TOOL, "upgrade", old, "--to", "3.3", "-o", new]
                measure = once(upgrade, lambda said: "is now railML 3.3" in said)
                ratio = f"{measure.seconds / converted.seconds:.1f} times `convert`"
                print(f"| {name} | {megabytes:g} MB | {measure}, {ratio} |", flush=True)


if __name__ == "__main__":
    main()
