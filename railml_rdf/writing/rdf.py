"""Writes triples in any RDF format, where they do not come as ready text from the lifter."""

import io
from collections.abc import Iterable
from typing import Any

from pyoxigraph import Quad, RdfFormat, Triple, parse, serialize

from railml_rdf.errors import RailMLError
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.namespaces import ALL_PREFIXES
from railml_rdf.writing.jsonld import jsonld_chunks
from railml_rdf.writing.output import Output, Write, open_output


def write_rdf(
    statements: Iterable[Quad] | Iterable[Triple],
    write: Write,
    format: str,
    prefixes: dict[str, str],
    bases: Iterable[str] = (),
) -> None:
    if format == "jsonld":
        for chunk in jsonld_chunks(statements, prefixes, bases):
            write(chunk)
        return
    sink = _Sink(write, is_xml=format == "rdfxml")
    try:
        serialize(statements, sink, RDF_FORMATS[format], prefixes=prefixes)  # type: ignore[arg-type]
    except (OSError, ValueError) as error:
        if sink.failure or format != "rdfxml":
            raise sink.failure or error from None
        raise RailMLError(f"RDF/XML cannot hold this data ({error}); use another format") from error
    if format == "rdfxml":
        write(b"\n")


def write_turtle_as(turtle: str, output: Output, format: str | None) -> None:
    """Writes Turtle of our own as it is, comments and all, or in another format."""
    with open_output(output) as write:
        if format in (None, "turtle"):
            write(turtle.encode())
        else:
            write_rdf(parse(turtle, RdfFormat.TURTLE), write, str(format), ALL_PREFIXES)


class _Sink(io.RawIOBase):
    def __init__(self, write: Write, *, is_xml: bool) -> None:
        self.failure: Exception | None = None
        self._write = write
        self._is_xml = is_xml

    def write(self, data: Any) -> int:
        chunk = bytes(data)
        try:
            # Oxigraph leaves a carriage return bare, and XML parsers then drop it.
            self._write(chunk.replace(b"\r", b"&#13;") if self._is_xml else chunk)
        except (OSError, RailMLError) as error:
            self.failure = error
            raise
        return len(chunk)
