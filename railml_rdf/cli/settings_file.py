"""Finds and reads a project's settings."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from railml_rdf.errors import InputError
from railml_rdf.reading.toml import Origin, parse_toml, read_text, read_toml, value_at

OWN_FILE = "railml-rdf.toml"
ERA = "era"
_PYPROJECT = "pyproject.toml"
_TOOL_TABLE = ("tool", "railml-rdf")


@dataclass(frozen=True)
class SettingsFile:
    path: Path
    origin: Origin
    table: dict[str, Any]

    def beside(self, name: str) -> str:
        """Returns a path that the file gives, as seen from the current folder."""
        joined = str(self.path.parent / name)
        return f"{os.curdir}{os.sep}-" if joined == "-" else joined


def find() -> SettingsFile | None:
    """Returns the nearest settings file, from the current folder upwards."""
    try:
        depth = len(Path.cwd().parents)
    except OSError:
        return None
    for steps in range(depth + 1):
        folder = Path(*[os.pardir] * steps)
        if os.path.lexists(folder / OWN_FILE):
            return read(folder / OWN_FILE)
        if _has_our_table(folder / _PYPROJECT):
            return read(folder / _PYPROJECT)
    return None


def read(path: Path) -> SettingsFile:
    text, parsed = read_toml(path)
    is_shared = path.name == _PYPROJECT or list(parsed) == ["tool"]
    within = _TOOL_TABLE if is_shared else ()
    if not isinstance(table := value_at(parsed, within), dict):
        raise InputError(str(path), None, "has no table [tool.railml-rdf]")
    return SettingsFile(path, Origin(str(path), text, within), table)


def _has_our_table(path: Path) -> bool:
    """Says whether a pyproject.toml has our table. A fault in any other is not ours to report."""
    try:
        text = read_text(path, errors="replace")
    except OSError:
        return False
    try:
        return value_at(parse_toml(text), _TOOL_TABLE) is not None
    except (ValueError, RecursionError):
        return bool(re.search(r"""tool\s*\.\s*["']?railml-rdf""", text))
