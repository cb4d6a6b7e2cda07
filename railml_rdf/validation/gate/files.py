"""Matches each input with one of the files that a baseline names."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile

from railml_rdf.reading.sources import stem_of


def paired(given: Iterable[str], named: Iterable[str]) -> dict[str, str]:
    """By its path, or else by its name, or else by that name without the extension.

    Of several files with one name, it is the one whose folders agree furthest. An input that fits
    two of them equally well is paired with neither.
    """
    named = set(named)
    pairs = {file: file for file in given if file in named}
    by_stem = defaultdict(list)
    for other in sorted(named - pairs.keys()):
        by_stem[stem_of(_steps(other)[0])].append(other)
    choices = []
    for file in sorted(set(given) - named):
        ranked = sorted((_likeness(file, other), other) for other in by_stem[stem_of(file)])
        if ranked and (len(ranked) == 1 or ranked[-2][0] < ranked[-1][0]):
            choices.append((*ranked[-1], file))
    best = {other: file for _, other, file in sorted(choices)}
    return pairs | {file: other for other, file in best.items()}


def _steps(path: str) -> list[str]:
    """The file's name, then its folders from the inside out. Windows may have written the path."""
    return [step for step in reversed(re.split(r"[/\\]", path)) if step != "."] or [path]


def _likeness(path: str, other: str) -> tuple[int, bool, bool]:
    (name, *folders), (other_name, *other_folders) = _steps(path), _steps(other)
    same = takewhile(lambda pair: pair[0] == pair[1], zip(folders, other_folders, strict=False))
    return len(list(same)), folders == other_folders, name == other_name
