"""The commands that print the vocabulary and the shapes."""

import click

from railml_rdf.cli import options
from railml_rdf.rdf.formats import ONTOLOGY_EXTENSIONS, RDF_EXTENSIONS, choose_format
from railml_rdf.runtime.notices import log


@click.command()
@options.xsd_to("declare every term")
@options.output
@options.format_of(ONTOLOGY_EXTENSIONS, "turtle")
def ontology(xsd: tuple[str, ...], output: str, format: str | None) -> None:
    """Print the OWL vocabulary as one file, or as a web page.

    With --xsd, it declares every class and property that your schemas allow.

    \b
    Examples:
      railml-rdf ontology -o vocabulary.ttl
      railml-rdf ontology -o vocabulary.html
    """
    from railml_rdf.rdf.namespaces import ALL_PREFIXES
    from railml_rdf.rdf.resources import join_turtle
    from railml_rdf.rdf.terms import shipped_turtle, whole_vocabulary, with_steady_labels
    from railml_rdf.writing.output import check_output, open_output
    from railml_rdf.writing.rdf import write_rdf

    terms, schemas = "", []
    if xsd:
        from railml_rdf.xsd import compiled_from

        compiled = compiled_from(xsd)
        terms, schemas = compiled.terms, list(compiled.files)
    check_output(output, schemas)
    format = choose_format(format, output, ONTOLOGY_EXTENSIONS)
    with open_output(output) as write:
        if format in (None, "turtle"):
            write(join_turtle(filter(None, [shipped_turtle(), terms])).encode())
        elif format == "html":
            from railml_rdf.reports.page.vocabulary import render_vocabulary

            write(render_vocabulary(terms).encode())
        else:
            write_rdf(with_steady_labels(whole_vocabulary(terms)), write, str(format), ALL_PREFIXES)


@click.command()
@click.option("--railml", metavar="VERSION", help="The version, such as 3.2.")
@options.xsd_to("check every element")
@options.output
@options.format_of(RDF_EXTENSIONS, "turtle")
def shapes(railml: str | None, xsd: tuple[str, ...], output: str, format: str | None) -> None:
    """Print one self-contained SHACL file that any engine can run.

    With --xsd, the shapes made from your schemas follow those for the core.

    \b
    Example:
      railml-rdf shapes --railml 3.2 -o shapes.ttl
    """
    from railml_rdf.lifting.options import LiftOptions
    from railml_rdf.validation.rules.shapes import Shapes, combined, shipped
    from railml_rdf.writing.output import check_output
    from railml_rdf.writing.rdf import write_turtle_as

    LiftOptions(railml=railml)  # Refuses what is no version.
    if xsd:
        from railml_rdf.xsd import compiled_from

        schema = compiled_from(xsd)
        if railml not in (None, schema.version):
            raise click.UsageError(f"the schema is that of railML {schema.version}, not {railml}")
        check_output(output, schema.files)
        for gap in schema.gaps:
            log.warning("warning: not checked: %s", gap)
        chosen = combined(shipped(schema.version), [Shapes(schema.turtle)])
    elif railml:
        check_output(output)
        chosen = shipped(railml)
    else:
        raise click.UsageError("give --railml or --xsd")
    write_turtle_as(chosen.turtle, output, choose_format(format, output, RDF_EXTENSIONS))
