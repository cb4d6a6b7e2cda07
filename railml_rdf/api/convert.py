"""The function `convert`, which turns railML files into an RDF file."""

import io
import os
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.documents import Document, Run
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.lifting.syntax import Syntax, TurtleSyntax
from railml_rdf.network.placing import placed_batches
from railml_rdf.rdf.formats import RDF_EXTENSIONS, choose_format
from railml_rdf.rdf.namespaces import DATA_PREFIXES, LIFT
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.rdf import looked_into
from railml_rdf.reading.sources import Source, Sources, name_of, stem_of
from railml_rdf.runtime.garbage import catch_up, collected_rarely
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder
from railml_rdf.stores.sources import given_sources
from railml_rdf.writing import text
from railml_rdf.writing.output import Output, Write, check_output, open_output

_QUAD_FORMATS = ("nq", "trig")
_TEXT_FORMATS = ("nt", "turtle", *_QUAD_FORMATS)
_BYTES_WORTH_A_PROCESS = 2 * 10**6


@dataclass(frozen=True)
class Conversion:
    """What `convert` read. `text` is the RDF if no output was given, and otherwise None."""

    documents: tuple[Document, ...]
    text: str | None = field(repr=False)


def convert(
    sources: Sources | None = None,
    output: Output | None = None,
    *,
    format: str | None = None,
    base: str | None = None,
    graph: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
    places: bool = True,
    store: Folder | None = None,
    endpoint: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Conversion:
    """Converts railML 3 to RDF in one streaming pass.

    `sources` is a path, bytes, a file object or an rdflib graph, or several of them. RDF, also from
    a store, is written again with fresh derived triples. An output path is replaced only when the
    whole job has succeeded. The format follows its extension, or else is Turtle.
    `graph` names the graph that railML goes into. Of RDF, it chooses one.
    With `places` false, the RDF has only what the files state, and nothing that follows from it.
    """
    inputs = given_sources(sources, store, endpoint, graph if sources is None else None, timeout)
    options = LiftOptions(base=base, graph=graph, railml=railml, axis_order=axis_order)
    check_output(output, inputs)
    chosen = choose_format(format, output, RDF_EXTENSIONS) or "turtle"
    memory = io.BytesIO()
    with (
        open_output(memory if output is None else output) as write,
        collected_rarely(),
        looked_into(inputs) as (opened, has_rdf),
    ):
        if has_rdf:
            own = opened if sources is None else given_sources(opened, None, None, graph, timeout)
            documents = _write_again(own, replace(options, graph=None), chosen, write, places)
        elif graph and chosen not in _QUAD_FORMATS:
            cause = f"needs a format with named graphs (nq or trig), not {chosen}"
            raise RailMLError(f"--graph {cause}")
        elif _pays_to_split(inputs, options, chosen):
            from railml_rdf.writing.parallel import convert_each

            one = partial(_convert_one, options, chosen, places)
            documents = convert_each(list(map(name_of, inputs)), one, write)
            run = Run(options)
            for document in documents:
                run.graph_of(document.file, stem_of(document.file))  # Refuses namesakes.
        else:
            documents = _write(opened, options, chosen, write, places)
    return Conversion(tuple(documents), memory.getvalue().decode() if output is None else None)


def _convert_one(
    options: LiftOptions, format: str, places: bool, path: str, output: Path
) -> tuple[Document, ...]:
    return convert(path, output, format=format, places=places, **asdict(options)).documents


def _pays_to_split(inputs: list[Source], options: LiftOptions, format: str) -> bool:
    """Says whether to convert the files side by side, one to a core."""
    # Files that share a base must be read in turn, and JSON and XML cannot be joined.
    if options.base or format not in _TEXT_FORMATS or (os.cpu_count() or 1) < 2:
        return False
    paths = [Path(i) for i in inputs if isinstance(i, str | os.PathLike) and i != "-"]
    if len(paths) < len(inputs) or not all(path.is_file() for path in paths):
        return False
    sizes = sorted(path.stat().st_size for path in paths)
    if len(sizes) < 2 or sizes[(len(sizes) - 1) // 2] < _BYTES_WORTH_A_PROCESS:
        return False
    from railml_rdf.runtime import processes

    return processes.are_available()


def _stated_batches(run: Run, sources: list[Source], documents: list[Document]) -> text.Batches:
    for lifting in run.liftings(sources):
        lifter = lifting.lifter
        last = []
        # Places that are worked out later need to know how the coordinates were read.
        if run.options.axis_order != "declared":
            said = f'{lifting.syntax.term(LIFT, "axisOrder")} "{run.options.axis_order}"'
            last = [(f"<{lifter.root}", [said])]
        yield from ((lifting, batch) for batch in lifter.batches())
        lifter.count(last)
        yield lifting, last
        documents.append(lifting.finish())
        catch_up()


def _write(
    inputs: list[Source], options: LiftOptions, format: str, write: Write, places: bool
) -> list[Document]:
    documents: list[Document] = []
    is_turtle = format in ("turtle", "trig")
    run = Run(options, TurtleSyntax if is_turtle else Syntax)
    batches = (placed_batches if places else _stated_batches)(run, inputs, documents)
    if format in _TEXT_FORMATS:
        chunks_of = text.turtle_chunks if is_turtle else text.line_chunks
        for chunk in chunks_of(batches, with_graphs=format in _QUAD_FORMATS):
            write(chunk)
    else:
        from railml_rdf.writing.rdf import write_rdf

        quads = (quad for _, batch in batches for quad in text.quads(batch))
        write_rdf(quads, write, format, DATA_PREFIXES, [options.base or ""])
    return documents


def _write_again(
    inputs: list[Source], options: LiftOptions, format: str, write: Write, places: bool
) -> list[Document]:
    """Writes inputs of which some are RDF already."""
    from railml_rdf.staging import Need, staged
    from railml_rdf.writing.rdf import write_rdf

    with staged(inputs, options, Need.DERIVED) as parts:
        for part in () if places else parts:
            part.drop_derived()
        quads = (quad for part in parts for quad in part.quads())
        statements = quads if format in _QUAD_FORMATS else (quad.triple for quad in quads)
        bases = [base for part in parts for base in part.bases]
        write_rdf(statements, write, format, DATA_PREFIXES, bases)
    return [
        Document(
            file=part.file,
            version=", ".join(sorted(part.versions)) or "unknown",
            base=min(part.bases, default=""),
            graph=part.graph,
            elements=part.elements.total(),
            core_elements=sum(part.elements[name] for name in vocabulary().core_classes),
            triples=part.triples,
            warnings=part.document.warnings if part.document else (),
        )
        for part in parts
    ]
