"""The national choices that railML cannot give: the table `[era]` of a TOML file."""

import datetime
import json
import os
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from railml_rdf.errors import InputError, RailMLError
from railml_rdf.exports.era import tables
from railml_rdf.network.objects.states import OPERATIONAL, OUT_OF_USE
from railml_rdf.reading.toml import Origin, read_toml
from railml_rdf.reading.toml_keys import Key, KeyTable, checked
from railml_rdf.runtime.notices import quoted
from railml_rdf.runtime.suggestions import did_you_mean

# In place of an id: for each element that has no such key of its own.
EVERY = "*"
UOPID = re.compile(r"[A-Z]{2}.{0,10}")


def _matching(pattern: str, wanted: str) -> Key:
    return Key(wanted, lambda v: v if isinstance(v, str) and re.fullmatch(pattern, v) else None)


def _one_of(codes: Mapping[Any, str], *, or_code: bool = True) -> Key:
    known = {code: code for code in codes.values() if or_code}
    known |= {str(word): code for word, code in codes.items()}
    words = [word for word in codes if isinstance(word, str)]
    return Key("one of " + ", ".join(map(json.dumps, codes)), lambda v: known.get(str(v)), words)


def _date(value: object) -> str | None:
    try:
        day = datetime.date.fromisoformat(str(value)).isoformat()
    except ValueError:
        return None
    return day if day == str(value) else None


def _states(value: object) -> str | None:
    states = [value] if isinstance(value, str) else value
    if isinstance(states, list | tuple) and all(s in (OPERATIONAL, *OUT_OF_USE) for s in states):
        return " ".join(states)
    return None


DATE = Key("a date, such as 2026-01-01", _date)
_TEXT = _matching(r"\S.*", "some text in quotes")
_CODE = _matching(r"[A-Za-z0-9][A-Za-z0-9_.-]*", "a code from ERA's list, in quotes")
_SIGNAL_TYPE = Key(
    f"{_CODE.wanted}, or one of {', '.join(map(json.dumps, tables.SIGNAL_TYPES))}",
    lambda v: tables.SIGNAL_TYPES.get(str(v).lower().removesuffix(" signal")) or _CODE.read(v),
)
_HEIGHT = Key(
    "one of ERA's heights in millimetres: 300 to 380, "
    + ", ".join(str(mm) for mm in tables.PLATFORM_HEIGHTS if not 300 <= mm <= 380),
    _one_of(tables.PLATFORM_HEIGHTS, or_code=False).read,
)
_FLAG = Key("true or false", lambda v: str(v).lower() if isinstance(v, bool) else None)
_POINT_TYPE = _one_of(tables.POINT_TYPES)
_NAMED = (
    "OperationalPoint",
    "LinearPositioningSystem",
    "SwitchIS",
    "LevelCrossingIS",
    "UnderCrossing",
)
GENERAL = {
    "country": _matching("[A-Z]{3}", 'three capital letters, such as "NOR"'),
    "manager": _matching("[A-Z0-9]{4}", 'an organisation code of four characters, such as "0076"'),
    "valid-from": DATE,
    "states": Key(f"a list of some of {', '.join(map(json.dumps, OUT_OF_USE))}", _states),
    "uopid-register": _TEXT,
    "id-register": _TEXT,
}
# By one of railML's values.
BY_VALUE = {"operational-types": _POINT_TYPE, "signal-types": _SIGNAL_TYPE}
# By railML id: the classes of the elements, and their keys.
BY_ID: dict[str, tuple[tuple[str, ...], dict[str, Key]]] = {
    "operational-points": (
        ("OperationalPoint",),
        {
            "uopid": _matching(UOPID.pattern, "two capital letters and up to ten more characters"),
            "type": _POINT_TYPE,
            "ignore": _FLAG,
        },
    ),
    "lines": (
        ("Line",),
        {
            "nature": _one_of(tables.NATURES),
            "marker-appearance": _CODE,
            "marker-frequency": Key(
                "a whole number of metres", lambda v: str(v) if type(v) is int and v >= 0 else None
            ),
            "positioning-system": _TEXT,
        },
    ),
    "positioning-systems": (("LinearPositioningSystem",), {"line-id": _TEXT}),
    "tracks": (
        ("Track",),
        {"id": _TEXT, "direction": _one_of(tables.DIRECTIONS), "ballast": _FLAG},
    ),
    "signals": (("SignalIS",), {"id": _TEXT, "type": _SIGNAL_TYPE}),
    "platform-edges": (("PlatformEdge", "Platform"), {"id": _TEXT, "height": _HEIGHT}),
    "tunnels": (("OverCrossing",), {"id": _TEXT}),
    "names": (_NAMED, {"en": _TEXT}),
    "etcs-areas": (("EtcsArea",), {"level": _one_of(tables.ETCS_LEVELS, or_code=False)}),
}


def _by_value(name: str) -> KeyTable:
    key = BY_VALUE[name]
    known = dict.fromkeys(tables.RAILML_VALUES[name], key)
    return KeyTable(known, lambda word: key if word.startswith("other:") else None)


def _by_id(name: str) -> KeyTable:
    return KeyTable(other=lambda id: KeyTable(BY_ID[name][1]))


KEYS = KeyTable({**GENERAL, **{n: _by_value(n) for n in BY_VALUE}, **{n: _by_id(n) for n in BY_ID}})


class Table(dict[str, object]):
    """A table `[era]` that knows its place in a file."""

    def __init__(self, values: Mapping[str, object], origin: Origin) -> None:
        super().__init__(values)
        self.origin = origin


@dataclass
class Settings:
    """Holds the values by their path under `[era]`: as they are used, and as they were given."""

    origin: Origin
    values: dict[tuple[str, ...], str] = field(default_factory=dict)
    given: dict[tuple[str, ...], object] = field(default_factory=dict)

    def get(self, *path: str) -> str | None:
        return self.values.get(path)

    def of(self, table: str, id: str | None, key: str) -> str | None:
        return self.get(table, id or "", key) or self.get(table, EVERY, key)

    def override(self, key: str, value: object) -> None:
        """Replaces a setting with the value of an option of the command line."""
        if value is not None:
            try:
                self.values[key,], self.given[key,] = GENERAL[key].value(value), value
            except ValueError as error:
                raise RailMLError(f"--{key}{error}") from error

    def check_ids(self, ids: Mapping[str, Collection[str]]) -> None:
        """Refuses a setting for an unknown id. `ids` has the inputs' ids for each table."""
        for path, value in self.values.items():
            named = [(path[0], path[1])] if path[0] in BY_ID and path[1] != EVERY else []
            if path[0] == "lines" and path[2] == "positioning-system":
                named.append(("positioning-systems", value))
            for table, id in named:
                if id not in ids[table]:
                    noun = "named elements" if table == "names" else table.replace("-", " ")
                    cause = f": none of the input's {noun} has the id {quoted(id)}"
                    raise self.origin.error(cause + did_you_mean(id, ids[table]), "era", *path)


def from_table(table: object, origin: Origin | None = None) -> Settings:
    """Returns the settings in a table, which is what stands under `[era]`."""
    settings = Settings(origin or (table.origin if isinstance(table, Table) else Origin()))
    for path, given, value in checked(table, KEYS, settings.origin, "era"):
        settings.values[path[1:]], settings.given[path[1:]] = value, given
    return settings


def from_file(path: str | os.PathLike[str]) -> Settings:
    """Reads the table `[era]` of a file. Its other tables are left to whatever else reads it."""
    toml, parsed = read_toml(path)
    origin = Origin(os.fspath(path), toml)
    for name, value in parsed.items():
        if not isinstance(value, dict) or name in BY_ID or name in BY_VALUE:
            raise origin.error(" stands outside the table [era]", name)
    if "era" not in parsed:
        raise InputError(origin.file, None, "has no table [era]")
    return from_table(parsed["era"], origin)
