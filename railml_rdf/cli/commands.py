"""The commands. Each declares its options, calls the API and says what was done."""

from typing import Any

import click
from click.core import ParameterSource

import railml_rdf
from railml_rdf import paths
from railml_rdf.cli import options
from railml_rdf.cli.definitions import ontology, shapes
from railml_rdf.cli.terminal import say
from railml_rdf.rdf.formats import (
    ANSWER_EXTENSIONS,
    DIFF_EXTENSIONS,
    RDF_EXTENSIONS,
    REPORT_EXTENSIONS,
    TABLE_EXTENSIONS,
    UPDATE_EXTENSIONS,
)
from railml_rdf.runtime.notices import counted

# The exit status for data that failed validation, differs or has no path.
_ANSWER_IS_NO = 1
Files = tuple[str, ...] | None


def _conclude(result: object, output: str, format: str | None, *, is_yes: bool) -> None:
    """Says a result's summary and sets the exit status. Printed text ends with that line itself."""
    if output != "-" or format not in (None, "text"):
        say(result)
    if not is_yes:
        raise click.exceptions.Exit(_ANSWER_IS_NO)


@click.command()
@options.files
@options.stores
@options.output
@options.format_of(RDF_EXTENSIONS, "turtle")
@options.one_graph(
    "One named graph for all railML, not one for each file. Of RDF, the graph to read."
)
@click.option(
    "--no-places",
    is_flag=True,
    help="Write only what the file states, without places, geometry along the track or routes' "
    "paths. That is about twice as fast.",
)
@options.lifting
def convert(files: Files, output: str, no_places: bool, **settings: Any) -> None:
    """Convert railML 3 files to RDF.

    FILE may be plain, .gz, .zip or .railmlx, and - is standard input. RDF, in a file or a store,
    is written again with fresh derived triples.

    \b
    Example:
      railml-rdf convert examples/terminus-3.2.xml -o terminus.ttl
    """
    for document in railml_rdf.convert(files, output, places=not no_places, **settings).documents:
        say(document)


@click.command()
@options.files
@options.stored_input
@options.output
@options.format_of(REPORT_EXTENSIONS, "text")
@options.checking
@options.lifting
def validate(files: Files, output: str, **settings: Any) -> None:
    """Check railML files, or RDF that convert wrote, and say what to fix.

    \b
    Example:
      railml-rdf validate examples/terminus-3.2.xml --fail-on warning
    """
    from railml_rdf.reports.text import conclusion

    report = railml_rdf.validate(files, output, **settings)
    _conclude(conclusion(report), output, settings["format"], is_yes=report.conforms)


@click.command()
@click.argument("old")
@click.argument("new")
@options.stores
@options.output
@options.format_of(DIFF_EXTENSIONS, "text")
@options.lifting
def diff(old: str, new: str, output: str, **settings: Any) -> None:
    """Say what changed between two revisions, each railML or RDF that convert wrote.

    With --store or --endpoint, OLD and NEW are the names of graphs, or else files.

    Exit status: 0 the same, 1 different, 2 the job could not be done.

    \b
    Example:
      railml-rdf diff examples/terminus-3.2.xml examples/terminus-3.3.xml
    """
    result = railml_rdf.diff(old, new, output, **settings)
    _conclude(result, output, settings["format"], is_yes=not result)


@click.command()
@click.argument("start", metavar="FROM")
@click.argument("end", metavar="TO")
@options.files
@options.stored_input
@options.output
@options.format_of(paths.EXTENSIONS, "text")
@options.lifting
def path(start: str, end: str, files: Files, output: str, **settings: Any) -> None:
    """Find the shortest way along the track, without reversing.

    FROM and TO are the ids of two located elements. FILE is railML, or RDF that convert wrote.

    Exit status: 0 found, 1 no way without reversing, 2 the job could not be done.

    \b
    Example:
      railml-rdf path bo_west bs_ramp examples/terminus-3.2.xml
    """
    result = railml_rdf.path(start, end, files, output, **settings)
    _conclude(result, output, settings["format"], is_yes=result.found)


@click.command()
@click.argument("start", metavar="FROM")
@click.argument("end", metavar="TO")
@options.files
@click.option("--within", type=float, metavar="METRES", help="Look no farther than this.")
@click.option(
    "--facing", is_flag=True, help="Count only what applies to the trains that FROM applies to."
)
@options.stored_input
@options.output
@options.format_of(TABLE_EXTENSIONS, "table on a terminal, and csv")
@options.lifting
def nearest(start: str, end: str, files: Files, **settings: Any) -> None:
    """List the first TO along the track from each FROM, with the metres.

    FROM and TO are each the name of an element, such as bufferStop, or an id. FILE is railML, or
    RDF that convert wrote.

    \b
    Example:
      railml-rdf nearest bufferStop baliseGroup examples/terminus-3.2.xml
    """
    railml_rdf.nearest(start, end, files, **settings)


def _list_queries(context: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if not is_asked:
        return
    from railml_rdf.queries.listing import listing

    click.echo(listing())
    context.exit()


@click.command()
@click.argument("text", metavar="QUERY")
@options.files
@click.option(
    "--list",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list_queries,
    help="List the shipped queries and exit.",
)
@click.option("--show", is_flag=True, help="Print the query's text and exit.")
@options.stored_input
@options.output
@options.format_of(ANSWER_EXTENSIONS, "table on a terminal, csv, or turtle for triples")
@options.lifting
def query(text: str, files: Files, show: bool, **settings: Any) -> None:
    """Run SPARQL on files, a store folder or an endpoint.

    QUERY is a query's text, a file, or the name of a shipped query. FILE is railML or RDF.

    \b
    Example:
      railml-rdf query buffer-stops examples/terminus-3.2.xml
    """
    if show:
        from railml_rdf.queries.text import Query

        click.echo(Query(text).standalone().rstrip("\n"))
    else:
        railml_rdf.query(text, files, **settings)


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.stores
@click.option(
    "--query-endpoint",
    metavar="URL",
    help="Where the endpoint's store takes SPARQL queries. Default: the usual addresses are tried.",
)
@click.option("--update-endpoint", metavar="URL", help="Likewise for SPARQL updates.")
@options.one_graph("One named graph for all inputs, not one for each.")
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
        findings = render(error.report, "text")
        say(f"{findings}nothing was loaded; --no-validate loads the data as it is")
        raise click.exceptions.Exit(_ANSWER_IS_NO) from None
    if loaded.report is not None:
        say(render(loaded.report, "text").rstrip("\n"))
    for graph, triples in loaded.graphs.items():
        how = "adding to" if settings["append"] else "replacing"
        say(f"loaded {counted(triples, 'triple')} into <{graph}>, {how} whatever it held")
    for graph in loaded.renewed:
        say(f"worked out the places in <{graph}> again, with the graphs that share its base")


@click.group()
def export() -> None:
    """Write the network as railML, or in another tool's format."""


@export.command()
@options.files
@options.stored_input
@click.option("--date", metavar="DATE", help="The day whose states are written. Default: today.")
@options.output
@options.lifting
def geojson(files: Files, output: str, **settings: Any) -> None:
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
@options.stored_input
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
def era(files: Files, output: str, **arguments: Any) -> None:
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
        from railml_rdf.reports.text import conclusion

        say("\n".join([*map(str, result.report.findings), conclusion(result.report)]))
        if not result.report.conforms:
            raise click.exceptions.Exit(_ANSWER_IS_NO)


@export.command("railml")
@options.files
@options.stored_input
@options.output
@click.option(
    "--only",
    multiple=True,
    metavar="ID",
    help="Write only what lies in this operational point, line, track or net element. May be "
    "repeated.",
)
@options.xsd_to("place what the graph's outline lacks")
@options.lifting
def export_railml(files: Files, output: str, **settings: Any) -> None:
    """Write railML again, whole or only a part.

    FILE is RDF that convert wrote, edited or not, or railML. Several documents need a folder as
    OUT. The summary counts all that is left out.

    \b
    Example:
      railml-rdf export railml examples/terminus-3.2.xml --only tr_1 -o track-1.xml
    """
    say(railml_rdf.export_railml(files, output, **settings))


@click.command()
@click.argument("request", required=False)
@click.argument("file", required=False)
@options.stored_input
@options.output
@options.format_of(UPDATE_EXTENSIONS, "railml for railML, and turtle for RDF")
@click.option("--no-validate", is_flag=True, help="Write the result even if it has new faults.")
@options.checking_edits
@options.lifting
def update(
    request: str | None, file: str | None, output: str, no_validate: bool, **settings: Any
) -> None:
    """Edit railML or its RDF with a SPARQL Update.

    REQUEST is an update's text or a file. It has the prefixes of query, and <b7> is the element
    with that id.

    A --store is edited in place, in one step; with -o or -f it is only read. Without a REQUEST,
    only its derived triples are worked out again.

    Exit status: 0 written, 1 the edit brings a new error, 2 the job could not be done.

    \b
    Example:
      railml-rdf update examples/mend-letter-case.ru examples/station-v1.xml -o mended.xml
    """
    is_named = (
        click.get_current_context().get_parameter_source("output") is not ParameterSource.DEFAULT
    )
    out = output if file or is_named or settings["format"] else None
    try:
        say(railml_rdf.update(request, file, out, validate=not no_validate, **settings))
    except railml_rdf.ValidationError as error:
        findings = "".join(f"{finding}\n" for finding in error.report.findings)
        say(f"{findings}nothing was written, since the edit brings this; --no-validate writes it")
        raise click.exceptions.Exit(_ANSWER_IS_NO) from None


@click.command()
@click.argument("old")
@options.output
@click.option(
    "--to",
    type=click.Choice(["3.2", "3.3"]),
    help="The railML version to write. Without it, only railML 2 is taken, and becomes 3.2.",
)
@click.option(
    "--course",
    type=click.Choice(["toe", "track"]),
    help="How a railML 2 file means left and right: from each switch's toe, or looking towards "
    "the track's end. Default: found out from the file.",
)
def upgrade(old: str, output: str, to: str | None, course: str | None) -> None:
    """Move railML 2, 3.1 or 3.2 to a newer version.

    All other commands can read the result. A faulty file is upgraded too. The summary says what
    was changed, filled in or left out. Of railML 2, only the infrastructure is carried.

    \b
    Examples:
      railml-rdf upgrade examples/terminus-3.1.xml --to 3.3 -o terminus-3.3.xml
      railml-rdf upgrade examples/halt-2.4.xml -o halt-3.2.xml
    """
    say(railml_rdf.upgrade(old, output, to=to, course=course))


# In the order of the help.
COMMANDS = (
    convert,
    validate,
    diff,
    path,
    nearest,
    query,
    update,
    load,
    export,
    upgrade,
    ontology,
    shapes,
)
