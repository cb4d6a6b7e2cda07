"""The `export` commands."""

from typing import Any

import click

import railml_rdf
from railml_rdf.cli import options
from railml_rdf.cli.terminal import FAILED_VALIDATION, say
from railml_rdf.rdf.formats import RDF_EXTENSIONS


@click.group()
def export() -> None:
    """Write the network in another tool's format."""


@export.command()
@options.files
@click.option("--date", metavar="DATE", help="The day whose states are written. Default: today.")
@options.output
@options.lifting
def geojson(files: tuple[str, ...], output: str, **settings: Any) -> None:
    """Write GeoJSON for QGIS and web maps.

    Net elements, tracks and other stretches become lines, and located elements become points with
    their place. FILE is railML, or RDF that `convert` wrote. What has no geometry is counted by
    cause; if nothing has one, that is an error.

    \b
    Example:
      railml-rdf export geojson examples/terminus-3.2.xml -o terminus.geojson
    """
    say(railml_rdf.export_geojson(files, output, **settings))


@export.command()
@options.files
@click.option("--country", metavar="CODE", help="The country in three letters, such as NOR.")
@click.option("--manager", metavar="CODE", help="The manager's organisation code, such as 0076.")
@click.option("--valid-from", metavar="DATE", help="From when the data holds, as YYYY-MM-DD.")
@click.option(
    "--settings",
    metavar="FILE",
    help="A TOML file whose table [era] has the national choices. It may hold the three above.",
)
@click.option(
    "--write-settings", metavar="FILE", help="Write a new settings file to fill in, from the data."
)
@click.option(
    "--shapes",
    multiple=True,
    metavar="FILE",
    help="Check the result against your copy of ERA's shapes. Repeat it for ERA's ontology and "
    "code lists.",
)
@options.format_of(RDF_EXTENSIONS, "turtle")
@options.output
@options.lifting
def era(files: tuple[str, ...], output: str, **arguments: Any) -> None:
    """Write topology and objects in ERA's ontology.

    That is the vocabulary of the register of infrastructure (RINF), but not a whole submission. No
    value is invented: what lacks a mandatory one is left out, and the summary says what would
    bring it in. A violation of --shapes gives exit status 1.

    \b
    Example:
      railml-rdf export era examples/terminus-3.2.xml --settings examples/terminus-era.toml
    """
    result = railml_rdf.export_era(files, output, **arguments)
    if result.triples:
        say(result)
    if arguments["write_settings"] not in (None, "-"):
        say(f"Fill in {arguments['write_settings']}, and give it to --settings.")
    if result.report is not None:
        say("\n".join(map(str, [*result.report.findings, result.report])))
        if not result.report.conforms:
            raise click.exceptions.Exit(FAILED_VALIDATION)
