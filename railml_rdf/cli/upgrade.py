"""The `upgrade` command."""

import click

import railml_rdf
from railml_rdf.cli import options
from railml_rdf.cli.terminal import say


@click.command()
@click.argument("old")
@options.output
@click.option(
    "--course",
    type=click.Choice(["toe", "track"]),
    help="How the file means left and right: from each switch's toe, or looking towards the "
    "track's end. Default: found out from the file.",
)
def upgrade(old: str, output: str, course: str | None) -> None:
    """Turn a railML 2 infrastructure into railML 3.2.

    All other commands can read the result. A faulty file is upgraded too. The summary lists its
    faults, and counts all that was not carried over.

    \b
    Example:
      railml-rdf upgrade examples/halt-2.4.xml -o halt-3.2.xml
    """
    say(railml_rdf.upgrade(old, output, course=course))
