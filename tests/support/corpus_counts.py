"""The number of findings of each rule in each corpus file.

After a change that is meant to add or drop findings, read them against the XML, and then run:

    RAILML_CORPUS=folder .venv/bin/python -m tests.support.corpus_counts
"""

import os
from collections import Counter
from pathlib import Path

import railml_rdf
from tests.support.inputs import CORPUS_FILES, FIXTURES

TABLE = FIXTURES / "corpus-findings.tsv"


def found(path):
    return Counter((f.rule, f.severity) for f in railml_rdf.validate(path).findings)


def recorded(name):
    rows = (line.split("\t") for line in TABLE.read_text(encoding="utf-8").splitlines()[1:])
    return Counter({(rule, level): int(count) for file, rule, level, count in rows if file == name})


def changes(old, new):
    """A line for each rule whose count differs."""
    return [
        f"{new[key] - old[key]:+,} {key[0]} ({key[1]}): from {old[key]:,} to {new[key]:,}"
        for key in sorted({*old, *new})
        if old[key] != new[key]
    ]


if __name__ == "__main__":
    lines = ["file\trule\tseverity\tfindings"]
    for name in CORPUS_FILES:
        counts = found(Path(os.environ["RAILML_CORPUS"], name))
        for change in changes(recorded(name), counts):
            print(f"{name}: {change}")
        lines += [f"{name}\t{rule}\t{level}\t{n}" for (rule, level), n in sorted(counts.items())]
    TABLE.write_text("\n".join(lines) + "\n", encoding="utf-8")
