"""Recognises an input that is RDF already, and reads it."""

import io
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

from pyoxigraph import RdfFormat, parse

from railml_rdf.errors import InputError
from railml_rdf.rdf.formats import RDF_EXTENSIONS, RDF_FORMATS, extension
from railml_rdf.reading.sources import (
    GraphSource,
    Input,
    OpenedSource,
    Source,
    SourceKind,
    name_of,
    open_inputs,
    prepend,
)
from railml_rdf.runtime.notices import printable

_LEADING = rb"(?:\xef\xbb\xbf)?(?:\s|#[^\n]*\n)*+"
_IRI = rb"<[a-z][\w+.-]*:[^\s>]*>"
_RDF_STARTS = (
    (re.compile(_LEADING + rb"(?:<\?[^>]*>\s*)?<(?:\w+:)?RDF\s"), "rdfxml"),
    (re.compile(_LEADING + rb"(?i:@prefix|@base|prefix|base)\s"), "trig"),
    (re.compile(_LEADING + rb"(?:%s|_:\S+)[ \t]+%s[ \t]" % (_IRI, _IRI)), "nq"),
    (re.compile(_LEADING + rb'(?:\[\s*)?\{\s*"@'), "jsonld"),
)


def sniff(source: Input) -> tuple[Input, str | None]:
    """Returns the input, still unread, and its RDF format, which is None for railML."""
    if source.kind != SourceKind.FILE:
        return source, "nq"
    head = next(source.chunks, b"")
    whole = replace(source, chunks=prepend(head, source.chunks))
    by_content = (format for start, format in _RDF_STARTS if start.match(head))
    return whole, _format_by_name(source.name) or next(by_content, None)


def _format_by_name(name: str) -> str | None:
    suffix = extension(name)
    return None if suffix in (".xml", ".json") else RDF_EXTENSIONS.get(suffix)


@contextmanager
def looked_into(sources: list[Source]) -> Iterator[tuple[list[Source], bool]]:
    """Gives the sources, still unread, and whether RDF is among them.

    That is told by the content of the first, and by the names of the others.
    """
    first, *others = sources
    with closing(open_inputs(first)) as documents:
        document, format = sniff(next(documents))
        opened = OpenedSource(name_of(first), chain([document], documents))
        is_rdf = (isinstance(s, GraphSource) or _format_by_name(name_of(s)) for s in others)
        yield [opened, *others], bool(format) or any(is_rdf)


def read_rdf(source: Input, format_name: str, base: str) -> Iterator[Any]:
    format = RDF_FORMATS[format_name]
    head = next(source.chunks, b"").removeprefix(b"\xef\xbb\xbf")
    chunks = prepend(head, source.chunks)
    if format == RdfFormat.RDF_XML:
        chunks = _without_entities(source.name, chunks)
    stream = io.BufferedReader(_ChunkFile(chunks))
    try:
        # A store's blank nodes keep their labels, since its other graphs may have them too.
        is_renamed = source.kind != SourceKind.STORE
        yield from parse(stream, format, base_iri=base, rename_blank_nodes=is_renamed)
    except SyntaxError as error:
        cause = re.sub(r"^Parser error [^:]*: ", "", error.msg)
        cause = f"not valid {format.name}: {printable(cause[:300])}"
        raise InputError(source.name, error.lineno, cause) from error


def _without_entities(name: str, chunks: Iterator[bytes]) -> Iterator[bytes]:
    tail = b""
    for chunk in chunks:
        if b"<!ENTITY" in tail + chunk:
            raise InputError(name, None, "the DOCTYPE declares entities, which are never resolved")
        tail = chunk[-8:]
        yield chunk


class _ChunkFile(io.RawIOBase):
    """Reads chunks as a file."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(rest), len(buffer))
        buffer[:size] = rest[:size]
        self._rest = rest[size:]
        return size
