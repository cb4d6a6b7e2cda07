"""Checks the keys and values of settings against a description of what they may be."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from railml_rdf.reading.toml import Origin
from railml_rdf.runtime.notices import quoted
from railml_rdf.runtime.suggestions import did_you_mean


@dataclass(frozen=True)
class Key:
    """Describes a key. `read` gives its value for the program, or None unless it is as `wanted`.

    It may also raise a ValueError with a cause of its own. `choices` are offered for a misspelling.
    """

    wanted: str
    read: Callable[[Any], Any]
    choices: Collection[str] = ()

    def value(self, given: object) -> Any:
        """Raises a ValueError whose text goes on from the key's name."""
        try:
            read = self.read(given)
            lacks_quotes = read is None and type(given) in (int, float) and self.read(str(given))
        except ValueError as error:
            raise ValueError(f": {error}") from error
        if read is not None:
            return read
        if lacks_quotes:
            raise ValueError(f' must be {self.wanted}; did you mean "{given}"?')
        shown = quoted(given) if isinstance(given, str) else quoted(str(given))[1:-1]
        hint = did_you_mean(str(given), self.choices)
        raise ValueError(f" must be {self.wanted}, not {shown}{hint}")


@dataclass(frozen=True)
class Refused:
    """A key that a user might try, and why it is none. Its value is never shown."""

    why: str


@dataclass(frozen=True)
class KeyTable:
    """A table. `other` describes a key that is not `known`, or gives None if there is no such."""

    known: Mapping[str, "Key | KeyTable"] = field(default_factory=dict)
    other: Callable[[str], "Key | KeyTable | Refused | None"] = lambda name: None


class Setting(NamedTuple):
    path: tuple[str, ...]
    given: object
    value: Any


def checked(
    given: object, allowed: Key | KeyTable | Refused, origin: Origin, *path: str
) -> Iterator[Setting]:
    """Yields each setting at or under `path`. A fault raises, with its file and line."""
    if isinstance(allowed, Refused):
        raise origin.error(f" cannot be set here: {allowed.why}", *path)
    if isinstance(allowed, Key):
        try:
            yield Setting(path, given, allowed.value(given))
        except ValueError as error:
            raise origin.error(str(error), *path) from error
        return
    if not isinstance(given, Mapping):
        raise origin.error(" must be a table", *path)
    for name, value in ((str(name), value) for name, value in given.items()):
        if not (inner := allowed.known.get(name) or allowed.other(name)):
            hint = did_you_mean(name, allowed.known) or f"; the keys are {', '.join(allowed.known)}"
            raise origin.error(f" is not a setting{hint}", *path, name)
        yield from checked(value, inner, origin, *path, name)
