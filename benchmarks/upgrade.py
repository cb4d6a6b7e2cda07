"""Times `upgrade` on the railML 2 example, repeated to each size.

Usage: python -m benchmarks.upgrade [MEGABYTES...]
"""

import re
import sys
import tempfile
from pathlib import Path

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
    for megabytes in map(float, sys.argv[1:] or ("6", "60")):
        with tempfile.TemporaryDirectory() as folder:
            old, new = Path(folder, "old.xml"), Path(folder, "new.xml")
            right = f"with {7 * generate(megabytes, old):,} net elements"
            measure = once([TOOL, "upgrade", old, "-o", new], lambda said, r=right: r in said)
            print(f"| {megabytes:g} MB | {measure} |", flush=True)


if __name__ == "__main__":
    main()
