"""Finds the Turtle that ships with the toolkit."""

import re
from collections.abc import Iterable
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_PREFIX_LINE = re.compile(r"^@prefix .*\n", re.MULTILINE)
# The files of the ontology that only steer the toolkit.
_STEERING = {"datatypes", "geometry", "names", "outline", "references", "toolkit", "versions"}


def folder(name: str) -> Path:
    """Finds `ontology` or `shapes`: inside the package in a wheel, beside it in a checkout."""
    packaged = _PACKAGE / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


def join_turtle(texts: Iterable[str]) -> str:
    """Joins several Turtle files, with their comments, and declares each prefix once."""
    parts = list(texts)
    prefixes = sorted({line for text in parts for line in _PREFIX_LINE.findall(text)})
    bodies = [_PREFIX_LINE.sub("", text).strip("\n") for text in parts]
    return "".join(prefixes) + "\n" + "\n\n".join(bodies) + "\n"


def ontology_turtle(*, is_whole: bool = False) -> str:
    """Returns the vocabulary: its header, the terms for data, and then what steers the toolkit.

    Only the whole has `ontology/on-demand/`, which no conversion needs or should wait for.
    """
    files = folder("ontology").glob("**/*.ttl" if is_whole else "*.ttl")
    ordered = sorted(files, key=lambda f: (f.stem != "header", f.stem in _STEERING, f.stem))
    return join_turtle(file.read_text(encoding="utf-8") for file in ordered)
