"""The `convert` command."""

from typing import Any

import click

import railml_rdf
from railml_rdf.cli import options
from railml_rdf.cli.terminal import say
from railml_rdf.rdf.formats import RDF_EXTENSIONS


@click.command()
@options.files
@options.output
@options.format_of(RDF_EXTENSIONS, "turtle")
@options.graph
@click.option(
    "--no-places",
    is_flag=True,
    help="Write only what the file states, without places, geometry along the track or routes' "
    "paths. That is about twice as fast.",
)
@options.lifting
def convert(files: tuple[str, ...], output: str, no_places: bool, **settings: Any) -> None:
    """Convert railML 3 files to RDF.

    FILE may be plain, .gz, .zip or .railmlx, and - is standard input.

    \b
    Example:
      railml-rdf convert examples/terminus-3.2.xml -o terminus.ttl
    """
    for document in railml_rdf.convert(files, output, places=not no_places, **settings).documents:
        say(document)
