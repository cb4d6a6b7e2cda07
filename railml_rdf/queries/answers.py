"""Writes a query's answer."""

import csv
import datetime
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pyoxigraph import Literal, NamedNode, QueryBoolean, QueryResultsFormat

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.literals import is_valid
from railml_rdf.queries.text import Query
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.namespaces import ALL_PREFIXES, DATA_PREFIXES, XSD, split
from railml_rdf.rdf.triples import is_typed
from railml_rdf.runtime.notices import counted, printable
from railml_rdf.writing.output import Output, Write
from railml_rdf.writing.rdf import write_rdf
from railml_rdf.writing.workbook import Cell, Worksheet, check_takes_bytes, write_workbook

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_TSV_FORMULA = re.compile(rb'(?:^|(?<=\t))"( *)([=+\-@])', re.MULTILINE)
_NUMBERS = ("decimal", "double", "float", "int", "integer", "long", "short", "nonNegativeInteger")
_PREFIXES = {namespace: prefix for prefix, namespace in ALL_PREFIXES.items()}


def fitting_format(query: Query, asked: str | None, output: Output | None) -> str:
    if query.gives_triples:
        format = {None: "turtle", "json": "jsonld"}.get(asked, asked)
        if format not in RDF_FORMATS:
            raise RailMLError(f"{query.form} gives triples, so use an RDF format, not {asked}")
        return str(format)
    if asked in RDF_FORMATS:
        raise RailMLError(f"{query.form} gives no triples, so use table, csv, tsv, xlsx or json")
    return table_format(asked, output)


def table_format(asked: str | None, output: Output | None) -> str:
    if asked == "xlsx":
        check_takes_bytes(output)
    return asked or ("table" if output == "-" and sys.stdout.isatty() else "csv")


def write_answer(answer: Any, write: Write, format: str) -> None:
    if format in RDF_FORMATS:
        # In order, so that each subject makes one block.
        write_rdf(sorted(set(answer), key=str), write, format, DATA_PREFIXES)
    elif format == "json":
        write(answer.serialize(format=QueryResultsFormat.JSON) + b"\n")
    elif format == "xlsx":
        write_workbook([_sheet(answer)], write)
    elif isinstance(answer, QueryBoolean):
        write(b"true\n" if answer else b"false\n")
    elif format == "tsv":
        # An escape keeps the value the same for a SPARQL reader, and is no formula.
        text = answer.serialize(format=QueryResultsFormat.TSV)
        write(_TSV_FORMULA.sub(lambda m: b'"%s\\u%04X' % (m[1], m[2][0]), text))
    else:
        for line in _csv(answer) if format == "csv" else _table(answer):
            write(line.encode())


def _csv(solutions: Any) -> Iterator[str]:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(variable.value for variable in solutions.variables)
    for solution in solutions:
        writer.writerow([term and _csv_cell(term) for term in solution])
        if buffer.tell() > 2**16:
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()


def _csv_cell(term: Any) -> str:
    kind = type(term)
    if kind is not Literal and kind is not NamedNode:
        return str(term)
    text: str = term.value
    # Most cells start with a letter or a digit, as every IRI does.
    if text[:1].isalnum() or not _FORMULA.match(text) or _is_number(term):
        return text
    return f"'{text}"


def _is_number(term: Any) -> bool:
    return is_typed(term) and is_valid(term.value, XSD + "double")


def _sheet(answer: Any) -> Worksheet:
    if isinstance(answer, QueryBoolean):
        return Worksheet("answer", ["answer"], [[bool(answer)]])
    columns = [variable.value for variable in answer.variables]
    return Worksheet(
        "answer", columns, ([term and _sheet_cell(term) for term in row] for row in answer)
    )


def _sheet_cell(term: Any) -> Cell:
    """Returns a number, a truth value or a date as such, if a spreadsheet can hold it."""
    if not is_typed(term):
        return term.value if isinstance(term, Literal | NamedNode) else str(term)
    text: str = term.value
    datatype = term.datatype.value.removeprefix(XSD)
    if datatype == "boolean" and is_valid(text, XSD + datatype):
        return text in ("true", "1")
    if datatype == "date" and text >= "1900-03":
        with suppress(ValueError):
            return datetime.date.fromisoformat(text)
    # A spreadsheet would round the last digits of a longer number, which may be a code.
    if datatype in _NUMBERS and _is_number(term) and abs(float(text)) < 1e15:
        return float(text)
    return text


def _table(solutions: Any) -> Iterator[str]:
    from rich.cells import cell_len

    head = [variable.value for variable in solutions.variables]
    rows = [list(solution) for solution in solutions]
    iris = {term.value for row in rows for term in row if isinstance(term, NamedNode)}
    own = [iri for iri in iris if split(iri)[0] not in _PREFIXES]
    base = split(os.path.commonprefix(own))[0]  # noqa: RUF071 (cut back to a whole segment)
    base = base if base.count("/") > 2 else ""
    cells = [head, *([_table_cell(term, base) for term in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    is_numeric = [any(map(_is_number, column)) for column in zip(head, *rows, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        padded = []
        for cell, width, to_right in zip(row, widths, is_numeric, strict=True):
            space = " " * (width - cell_len(cell))
            padded.append(space + cell if to_right else cell + space)
        yield "  ".join(padded).rstrip() + "\n"
    yield counted(len(rows), "row") + (f"; <…> is relative to {base}\n" if base else "\n")


def _table_cell(term: Any, base: str) -> str:
    if isinstance(term, NamedNode):
        namespace, name = split(term.value)
        prefix = _PREFIXES.get(namespace)
        return f"{prefix}:{name}" if prefix else f"<{term.value.removeprefix(base)}>"
    return printable(term.value if isinstance(term, Literal) else str(term or ""))
