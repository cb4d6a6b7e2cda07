"""The `load` command."""

from typing import Any

import click

import railml_rdf
from railml_rdf.cli import options
from railml_rdf.cli.terminal import FAILED_VALIDATION, say
from railml_rdf.runtime.notices import counted


@click.command()
@options.files
@options.stores
@click.option(
    "--query-endpoint",
    metavar="URL",
    help="Where the endpoint's store takes SPARQL queries. Default: the usual addresses are tried.",
)
@click.option("--update-endpoint", metavar="URL", help="Likewise for SPARQL updates.")
@options.graph
@click.option("--append", is_flag=True, help="Add to the graph, instead of replacing it.")
@click.option("--no-validate", is_flag=True, help="Load without validating first.")
@options.checking
@options.lifting
def load(files: tuple[str, ...], no_validate: bool, **settings: Any) -> None:
    """Validate files, and load each into its own named graph.

    \b
    Example:
      railml-rdf load examples/terminus-3.2.xml --store network
    """
    from railml_rdf.reports import render

    try:
        loaded = railml_rdf.load(files, validate=not no_validate, **settings)
    except railml_rdf.ValidationError as error:
        say(
            render(error.report, "text")
            + "nothing was loaded; --no-validate loads the data as it is"
        )
        raise click.exceptions.Exit(FAILED_VALIDATION) from None
    if loaded.report is not None:
        say(render(loaded.report, "text").rstrip("\n"))
    for graph, triples in loaded.graphs.items():
        how = "adding to" if settings["append"] else "replacing"
        say(f"loaded {counted(triples, 'triple')} into <{graph}>, {how} whatever it held")
    for graph in loaded.renewed:
        say(f"worked out the places in <{graph}> again, with the graphs that share its base")
