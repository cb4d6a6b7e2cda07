"""Options that mean the same on every command."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import click

from railml_rdf.errors import RailMLError
from railml_rdf.rdf.formats import format_named
from railml_rdf.runtime.choices import AXIS_ORDERS, ENGINES, LEVELS
from railml_rdf.stores import DEFAULT_TIMEOUT

_Command = TypeVar("_Command", bound=Callable[..., Any])
_INPUT_PATHS = ("FILE", "XSD", "KNOWN.json")

files = click.argument(
    "files", nargs=-1, metavar="[FILE]...", callback=lambda _, __, given: given or None
)
output = click.option(
    "-o",
    "--output",
    default="-",
    metavar="OUT",
    help="Write to this file, not to standard output. A .gz ending compresses.",
)


def commands_under(command: click.Command) -> Iterator[click.Command]:
    if isinstance(command, click.Group):
        for each in command.commands.values():
            yield from commands_under(each)
    else:
        yield command


def options_of(command: click.Command) -> dict[str, click.Option]:
    """Returns a command's options by their long name, which is their key."""
    options = (each for each in command.params if isinstance(each, click.Option))
    return {max(option.opts, key=len).lstrip("-"): option for option in options}


def is_path(option: click.Option) -> bool:
    return option.metavar in _INPUT_PATHS or isinstance(option.type, click.Path)


def one_graph(help: str) -> Callable[[_Command], _Command]:
    return click.option("--graph", metavar="IRI", help=help)


def xsd_to(purpose: str) -> Callable[[_Command], _Command]:
    said = f"Your copy of railml3.xsd, to {purpose}. Repeat it for extension schemas."
    return click.option("--xsd", multiple=True, metavar="XSD", help=said)


def format_of(by_extension: Mapping[str, str], default: str) -> Callable[[_Command], _Command]:
    def own_name(_: click.Context, __: click.Parameter, asked: str | None) -> str | None:
        try:
            return None if asked is None else format_named(asked, by_extension)
        except RailMLError as error:
            raise click.BadParameter(str(error)) from error

    return click.option(
        "-f",
        "--format",
        metavar=f"[{'|'.join(dict.fromkeys(by_extension.values()))}]",
        callback=own_name,
        help=f"Default: by the extension of OUT, or else {default}.",
    )


def _together(*options: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    """Joins options that a command takes as keyword arguments and passes on."""

    def add_all(command: _Command) -> _Command:
        for add in reversed(options):
            command = add(command)
        return command

    return add_all


# How railML is read.
lifting = _together(
    click.option(
        "--base",
        metavar="IRI",
        help="Start of every element's IRI. Inputs then share their ids, so references cross "
        "files. Default: https://example.org/railml/<file stem>/",
    ),
    click.option(
        "--railml",
        metavar="VERSION",
        help="Read as this railML version, such as 3.2. A bare fragment needs it.",
    ),
    click.option(
        "--axis-order",
        type=click.Choice(AXIS_ORDERS),
        default="declared",
        help="For a file whose coordinates break their declared order: which comes first, "
        "longitude (easting) or latitude (northing).",
    ),
)
# How data is validated.
_rules = _together(
    xsd_to("check every element"),
    click.option(
        "--shapes", multiple=True, metavar="FILE", help="Your own SHACL shapes. May be repeated."
    ),
    click.option(
        "--ignore",
        multiple=True,
        metavar="RULE",
        help="Leave out this rule's findings. Takes * as a wildcard, and may be repeated.",
    ),
)
_baseline = _together(
    click.option(
        "--baseline",
        metavar="KNOWN.json",
        help="An earlier JSON report. Its findings are only counted, and do not fail.",
    ),
    click.option(
        "--no-baseline",
        is_flag=True,
        expose_value=False,
        help="Do without the baseline of the project's settings, as when writing it anew.",
    ),
)
_gate = _together(
    click.option(
        "--fail-on",
        type=click.Choice(LEVELS),
        default="error",
        show_default=True,
        help="The least severity that fails.",
    ),
    click.option(
        "--engine",
        type=click.Choice(ENGINES),
        default="auto",
        show_default=True,
        help="auto is the fast engine where it is installed, and otherwise pySHACL.",
    ),
)
checking = _together(_rules, _baseline, _gate)
# The baseline of an edit is its input.
checking_edits = _together(_rules, _gate)
# Where a store is.
stores = _together(
    click.option("--store", metavar="DIR", help="The folder of an embedded Oxigraph store."),
    click.option(
        "--endpoint",
        metavar="URL",
        help="A remote store's Graph Store address; to read, its SPARQL address will do. "
        "Credentials come from RAILML_RDF_USER and RAILML_RDF_PASSWORD, or RAILML_RDF_TOKEN.",
    ),
    click.option(
        "--timeout",
        type=click.FloatRange(0, 10**6, min_open=True),
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help=f"How long to wait for an endpoint: by default {DEFAULT_TIMEOUT:g}, and "
        "always one more for each megabyte sent.",
    ),
)
# What may stand in the place of FILE.
stored_input = _together(
    stores,
    click.option(
        "--graph",
        multiple=True,
        metavar="IRI",
        help="Read only this named graph of the store or the RDF file. May be repeated.",
    ),
)
