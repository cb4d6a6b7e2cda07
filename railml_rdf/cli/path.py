"""The `path` command."""

from typing import Any

import click

import railml_rdf
from railml_rdf.cli import options
from railml_rdf.cli.terminal import say
from railml_rdf.paths import EXTENSIONS

_NO_WAY = 1


@click.command()
@click.argument("start", metavar="FROM")
@click.argument("end", metavar="TO")
@options.files
@options.output
@options.format_of(EXTENSIONS, "text")
@options.lifting
def path(start: str, end: str, files: tuple[str, ...], output: str, **settings: Any) -> None:
    """Find the shortest way along the track, without reversing.

    FROM and TO are the ids of two located elements. FILE is railML, or RDF that convert wrote.

    Exit status: 0 found, 1 no way without reversing, 2 the job could not be done.

    \b
    Example:
      railml-rdf path bo_west bs_ramp examples/terminus-3.2.xml
    """
    result = railml_rdf.path(start, end, files, output, **settings)
    # The text ends with this line itself.
    if output != "-" or settings["format"] not in (None, "text"):
        say(result)
    if not result:
        raise click.exceptions.Exit(_NO_WAY)
