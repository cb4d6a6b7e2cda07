"""Reads a TOML file, and tells the line of a key."""

import json
import os
import re
from bisect import bisect_left
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from railml_rdf.errors import InputError
from railml_rdf.reading.sources import unreadable
from railml_rdf.runtime.notices import printable


@dataclass(frozen=True)
class Origin:
    """Where settings came from. `within` are the keys that lead to them in the `toml`."""

    file: str = "settings"
    toml: str | None = None
    within: tuple[str, ...] = ()

    def line(self, *keys: str) -> int | None:
        return _line_of(self.toml, (*self.within, *keys)) if self.toml else None

    def error(self, cause: str, *keys: str) -> InputError:
        """Returns the error for a key, at its line. `cause` goes on from the key's name."""
        return InputError(self.file, self.line(*keys), printable(dotted(*keys)) + cause)


def parse_toml(text: str) -> dict[str, Any]:
    import tomllib  # Only now, since most runs have no settings.

    return tomllib.loads(text)


def read_toml(path: str | os.PathLike[str]) -> tuple[str, dict[str, Any]]:
    """Returns the text of a TOML file, and what it holds."""
    try:
        text = read_text(path)
        return text, parse_toml(text)
    except OSError as error:
        raise unreadable(os.fspath(path), error) from error
    except UnicodeDecodeError as error:
        # No guess is made: in another code page than the writer's, names would come out garbled.
        before = error.object[: error.start].decode(error.encoding, "replace")
        raise InputError(
            os.fspath(path),
            before.count("\n") + 1,
            f"byte 0x{error.object[error.start]:02X} is not valid {error.encoding.upper()}, so the "
            "file is in another encoding, such as Windows-1252; save it as UTF-8",
        ) from error
    except (ValueError, RecursionError) as error:
        place = re.search(r" \(at line (\d+), column \d+\)$", str(error))
        cause = str(error).removesuffix(place[0] if place else "")
        line = int(place[1]) if place else None
        if cause.endswith("(at end of document)"):
            line = text.rstrip().count("\n") + 1
        raise InputError(os.fspath(path), line, f"is not TOML: {cause}") from error


def read_text(path: str | os.PathLike[str], errors: str = "strict") -> str:
    """Reads a TOML file in UTF-8, or in the UTF-16 that Windows PowerShell writes."""
    data = Path(path).read_bytes()
    return re.sub("\r\n?", "\n", data.decode(json.detect_encoding(data), errors))


def dotted(*keys: str) -> str:
    """Spells a key as TOML does."""
    return ".".join(key if re.fullmatch(r"[\w-]+", key, re.A) else string(key) for key in keys)


def string(value: str) -> str:
    """Spells a string as TOML does."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _line_of(text: str, keys: tuple[str, ...]) -> int:
    """Finds a key's line, which tomllib does not keep, by the shortest text that has the key."""
    lines = text.split("\n")

    def is_set_by(number: int) -> bool:
        for end in range(number, len(lines) + 1):
            try:
                parsed = parse_toml("\n".join(lines[:end]))
            except ValueError:
                continue  # A value of several lines goes on.
            return value_at(parsed, keys) is not None
        return True

    return bisect_left(range(len(lines)), True, key=is_set_by)


def value_at(value: object, keys: tuple[str, ...]) -> object:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value
