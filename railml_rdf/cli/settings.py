"""Takes each option that the command line does not give from the project's settings."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from railml_rdf.cli import settings_file
from railml_rdf.cli.options import commands_under, is_path, options_of
from railml_rdf.cli.settings_file import ERA, SettingsFile
from railml_rdf.errors import RailMLError
from railml_rdf.rdf.formats import RDF_EXTENSIONS, REPORT_EXTENSIONS

_CHOICE_OF_FILE = (
    click.Option(
        ["--config"],
        metavar="FILE",
        help=f"The project's settings. Default: the nearest {settings_file.OWN_FILE} or "
        "pyproject.toml that has some.",
    ),
    click.Option(["--no-config"], is_flag=True, help="Read no project settings."),
)


def attach(command: click.Command) -> None:
    """Makes a command, or each one in a group, read the settings."""
    for each in commands_under(command):
        if each.callback and "config" not in options_of(each):
            each.params += _CHOICE_OF_FILE
            each.callback = _with_settings(each.callback)


def _with_settings(run: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(run)
    def configured(config: str | None, no_config: bool, **given: Any) -> Any:
        context = click.get_current_context()
        for key in options_of(context.command):
            if _is_given(context, key) and _is_given(context, f"no-{key}"):
                raise click.UsageError(f"give either --{key} or --no-{key}")
        if no_config:
            return run(**given)
        file = settings_file.find() if config is None else settings_file.read(Path(config))
        if file is None:
            return run(**given)
        from railml_rdf.cli.settings_keys import check, value_for
        from railml_rdf.exports.era.settings import Table

        check(file, context.find_root().command)
        _protect(file, context)
        options = options_of(context.command)
        taken = {key: value_for(options[key], key, file) for key in _open_keys(file, context)}
        given |= {str(options[key].name): value for key, value in taken.items()}
        if ERA in file.table and context.command.name == ERA and given["settings"] is None:
            given["settings"] = taken[ERA] = Table(file.table[ERA], file.origin)
        if taken:
            click.echo(f"settings from {file.path}: {', '.join(taken)}", err=True)
        try:
            return run(**given)
        except RailMLError as error:
            raise _traced(error, file, taken, options) from error.__cause__

    return configured


def _is_given(context: click.Context, key: str) -> bool:
    option = options_of(context.command).get(key)
    source = context.get_parameter_source(str(option.name)) if option else None
    return source is ParameterSource.COMMANDLINE


def _open_keys(file: SettingsFile, context: click.Context) -> list[str]:
    usable = options_of(context.command).keys() - _out_of_place(context)
    return [
        key
        for key in file.table
        if key in usable and not _is_given(context, key) and not _is_given(context, f"no-{key}")
    ]


def _out_of_place(context: click.Context) -> set[str]:
    """Returns the command's options that mean something else, or nothing, in this run."""
    name, given = context.command.name, context.params
    keys = set() if given.get("endpoint") or name in ("load", "query") else {"timeout"}
    # The setting names a graph to write, and never chooses one to read.
    has_graphs = name == "convert" and _format(context, RDF_EXTENSIONS) in ("nq", "trig")
    if not (name == "load" or (has_graphs and given["files"])):
        keys.add("graph")
    # A store's data was read when it was loaded. `export era` has its own use for a base.
    if (given.get("store") or given.get("endpoint")) and name not in ("load", "diff"):
        keys |= {"railml", "axis-order"} if name == ERA else {"base", "railml", "axis-order"}
    if name == ERA:  # Its shapes are ERA's, and not about railML.
        keys.add("shapes")
    if name == "shapes" and (given["railml"] or given["xsd"]):  # Either one picks the version.
        keys |= {"railml", "xsd"}
    return keys


def _format(context: click.Context, by_extension: Mapping[str, str]) -> str | None:
    name = context.params["output"].lower().removesuffix(".gz")
    return context.params.get("format") or by_extension.get(Path(name).suffix)


def _protect(file: SettingsFile, context: click.Context) -> None:
    """Refuses an output that would replace the settings, or spoil the project's baseline."""
    output = context.params.get("output") or "-"
    if _is_same(output, file.path):
        raise RailMLError(f"{output}: the output would overwrite the settings")
    if "baseline" not in file.table or not _is_same(output, file.beside(file.table["baseline"])):
        return
    if not _is_given(context, "no-baseline") or _format(context, REPORT_EXTENSIONS) != "json":
        raise RailMLError(
            f"{output}: the output would overwrite the baseline of {file.path}; "
            f"to refresh it, run `validate --no-baseline -f json -o {output}`"
        )


def _is_same(output: str, path: str | Path) -> bool:
    with suppress(OSError, ValueError):
        return output != "-" and Path(output).samefile(path)
    return False


def _traced(
    error: RailMLError, file: SettingsFile, taken: dict[str, Any], options: dict[str, click.Option]
) -> RailMLError:
    """Makes an error about an option that nobody typed say where the option was set."""
    message = str(error)
    for key in [key for key in taken if key in options]:
        values = taken[key] if options[key].multiple else [taken[key]]
        is_named = is_path(options[key]) and any(message.startswith(f"{v}:") for v in values)
        if is_named or f"--{key}" in message:
            return RailMLError(f"{message} ({key} is set in {file.path}:{file.origin.line(key)})")
    return error
