"""Checks a project's settings. The allowed keys are the commands' own options."""

import re
from typing import Any

import click

from railml_rdf.cli.options import commands_under, is_path, options_of
from railml_rdf.cli.settings_file import ERA, SettingsFile
from railml_rdf.exports.era import settings as era
from railml_rdf.reading.toml_keys import Key, KeyTable, Refused, checked
from railml_rdf.runtime.notices import quoted

_SECRET = re.compile("user|passw|token|secret|credential", re.IGNORECASE)
_NO_ENDPOINT = "a folder must not decide where data and credentials go; give it on the command line"


def check(file: SettingsFile, program: click.Command) -> None:
    """Checks the whole settings file, whichever command runs."""
    options: dict[str, click.Option] = {}
    for command in commands_under(program):
        options = options_of(command) | options
    if ERA in file.table and "settings" in file.table:
        raise file.origin.error(" and the table [era] are both given; keep one", "settings")
    known: dict[str, Key | KeyTable] = {ERA: era.KEYS}
    known |= {key: _key(each, file) for key, each in options.items() if not _why_not(key, each)}

    def refused(key: str) -> Refused | None:
        why = _why_not(key, options.get(key))
        return Refused(why) if why else None

    list(checked(file.table, KeyTable(dict(sorted(known.items())), refused), file.origin))


def value_for(option: click.Option, key: str, file: SettingsFile) -> Any:
    """Returns the setting, as the command would get it from the command line."""
    return next(checked(file.table[key], _key(option, file), file.origin, key)).value


def _key(option: click.Option, file: SettingsFile) -> Key:
    is_number = isinstance(option.type, click.types.FloatParamType | click.types.IntParamType)
    choices = list(map(str, option.type.choices)) if isinstance(option.type, click.Choice) else []

    def read_one(value: Any) -> Any:
        is_typed = type(value) in ((int, float) if is_number else (str,))
        if not is_typed or value == "" or (choices and value not in choices):
            return None
        if is_path(option) and "\0" in value:
            raise ValueError(f"{quoted(value)} is not a path")
        try:
            return option.type(file.beside(value) if is_path(option) else value)
        except click.BadParameter as error:
            raise ValueError(error.message) from error

    def read_each(given: object) -> tuple[Any, ...] | None:
        values = tuple(map(read_one, given if isinstance(given, list) else [given]))
        return None if None in values else values

    wanted = "a number without quotes" if is_number else "some text in quotes"
    wanted = f"one of {', '.join(choices)}" if choices else wanted
    if option.multiple:
        return Key(f"{wanted}, or a list of such texts", read_each, choices)
    return Key(wanted, read_one, choices)


def _why_not(key: str, option: click.Option | None) -> str | None:
    if "endpoint" in key.lower() or (option and option.metavar == "URL"):
        return _NO_ENDPOINT
    if _SECRET.search(key):
        return "credentials come from RAILML_RDF_USER and RAILML_RDF_PASSWORD, or RAILML_RDF_TOKEN"
    if option is None:
        return None
    if option.metavar in ("OUT", "DIR") or key.startswith("write-") or key == "format":
        return f"only the command line says what is written where; give --{key}"
    if option.is_flag or key in ("config", "only", "within"):
        return f"it is a choice for one run; give --{key}"
    if key in ("country", "manager", "valid-from"):
        return "it belongs in the table [era]"
    return None
