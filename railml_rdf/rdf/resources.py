"""Finds the Turtle that ships with the toolkit."""

import re
from collections.abc import Iterable
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_PREFIX_LINE = re.compile(r"^@prefix .*\n", re.MULTILINE)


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


def ontology_turtle() -> str:
    """Returns the whole vocabulary, its header first."""
    files = sorted(folder("ontology").glob("*.ttl"), key=lambda f: (f.stem != "header", f.stem))
    return join_turtle(file.read_text(encoding="utf-8") for file in files)
