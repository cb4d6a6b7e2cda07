"""Keeps compiled schemas for as long as every file that went into them has the same content."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from railml_rdf.errors import RailMLError
from railml_rdf.rdf import resources
from railml_rdf.runtime import scratch
from railml_rdf.writing.output import write_text


@dataclass(frozen=True)
class Compiled:
    version: str
    turtle: str
    # More Turtle on those shapes, which only the wording reads and `shapes` does not print.
    annotations: str
    has_keys: bool
    # What the schemas say and the shapes do not.
    gaps: list[str]
    files: list[str]
    given: list[str]
    links: dict[str, dict[str, str]]
    grammar: dict[str, Any]
    # Turtle that declares what the shipped vocabulary does not.
    terms: str


def find(paths: list[Path]) -> Compiled | None:
    with suppress(OSError, RuntimeError, ValueError, TypeError, KeyError):
        entry = json.loads(_entry(paths).read_bytes())
        compiled = Compiled(**entry["compiled"])
        if entry["digest"] == _digest(compiled.files):
            return compiled
    return None


def keep(paths: list[Path], compiled: Compiled) -> None:
    """Saves compiled schemas. A cache that cannot be written is no fault."""
    with suppress(OSError, RuntimeError, RailMLError):
        entry = _entry(paths)
        entry.parent.mkdir(parents=True, exist_ok=True)
        kept = {"digest": _digest(compiled.files), "compiled": asdict(compiled)}
        write_text(entry, json.dumps(kept))


def _entry(paths: list[Path]) -> Path:
    key = hashlib.sha256(b"\0".join(os.fsencode(path.resolve()) for path in paths)).hexdigest()
    return scratch.cache() / f"xsd-{key[:24]}.json"


def _digest(files: Iterable[str]) -> str:
    """Returns a digest of the files, and of the code and vocabulary that shape the result."""
    package = Path(__file__).parent.parent
    own = [
        *package.glob("xsd/*.py"),
        *package.glob("lifting/*.py"),
        *package.glob("rdf/*.py"),
        *resources.folder("ontology").rglob("*.ttl"),
    ]
    digest = hashlib.sha256()
    for path in [*map(Path, files), *sorted(own)]:
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()
