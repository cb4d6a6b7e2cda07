"""Writes a first settings file. The choices that the user must still make are comments in it."""

import datetime
from collections.abc import Iterator

from railml_rdf.exports.era import tables
from railml_rdf.exports.era.job import EraJob
from railml_rdf.exports.era.objects import millimetres, signal_functions
from railml_rdf.exports.era.points import type_of, uopid_of
from railml_rdf.exports.era.settings import BY_ID, BY_VALUE, GENERAL, Settings
from railml_rdf.reading.toml import dotted, string
from railml_rdf.reading.toml_keys import Key
from railml_rdf.runtime.notices import quoted

_KeyPath = tuple[str, ...]

_HEAD = """\
# Settings for `railml-rdf export era --settings FILE`. To decide a value, fill it in and remove
# the # before its key. In place of an id, "*" stands for every element of that table.
"""
# The keys to offer for each element. The others have a default.
_OFFERED = {
    "operational-points": ("uopid", "type"),
    "lines": ("nature", "marker-appearance", "marker-frequency"),
    "positioning-systems": ("line-id",),
    "tracks": ("direction",),
    "platform-edges": ("height",),
    "etcs-areas": ("level",),
}


def starter(jobs: list[EraJob], settings: Settings) -> str:
    """Returns a settings file to fill in, which has all of the given settings too."""
    offers: dict[_KeyPath, dict[str, None]] = {(): dict.fromkeys(GENERAL)}
    about: dict[_KeyPath, str] = {}
    for job in jobs:
        for path, hint in _offers(job):
            offers.setdefault(path[:-1], {})[path[-1]] = None
            about[path[:-1]] = hint
    for path in settings.given:
        offers.setdefault(path[:-1], {})[path[-1]] = None
    lines = [_HEAD.rstrip()]
    for table, keys in offers.items():
        hint = about.get(table, "")
        lines.append(f"\n[{dotted('era', *table)}]{f'  # {hint}' if hint else ''}")
        for key in keys:
            if (path := (*table, key)) in settings.given:
                lines.append(f"{dotted(key)} = {_value(settings.given[path])}")
            else:
                lines.append(f"# {dotted(key)} =  # {_key(path).wanted}")
    return "\n".join(lines) + "\n"


def _offers(job: EraJob) -> Iterator[tuple[_KeyPath, str]]:
    graph = job.graph
    for function in sorted(set().union(*signal_functions(job).values())):
        if function in tables.RAILML_VALUES["signal-types"] or function.startswith("other:"):
            yield ("signal-types", function), "By the function of the signalIL"
    for table, keys in _OFFERED.items():
        for node in (node for name in BY_ID[table][0] for node in sorted(graph.instances(name))):
            if id := job.id(node):
                names = [graph.label(node), *graph.all(node, "designator", "entry")]
                hint = ", ".join(quoted(name) for name in names if name)
                yield from (((table, id, key), hint) for key in keys if _is_open(job, node, key))


def _is_open(job: EraJob, node: str, key: str) -> bool:
    """Says whether the data may leave it to the settings."""
    graph = job.graph
    if key in ("uopid", "type"):
        return not (uopid_of if key == "uopid" else type_of)(job, node)
    if key == "direction":
        is_running = graph.one(node, "type") != "sidingTrack"
        return is_running and bool(graph.instances("Line")) and not graph.one(node, "mainDirection")
    if key == "height":
        is_edge = not graph.all(node, "ownsPlatformEdge")
        return is_edge and millimetres(graph.number(node, "height")) not in tables.PLATFORM_HEIGHTS
    return True


def _key(path: _KeyPath) -> Key:
    if path[0] in BY_ID:
        return BY_ID[path[0]][1][path[2]]
    return BY_VALUE.get(path[0]) or GENERAL[path[0]]


def _value(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return str(value).lower() if isinstance(value, int | datetime.date) else string(str(value))
