"""Writes tables as an Excel workbook, in which a text stays a text whatever it looks like."""

import datetime
import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from railml_rdf.errors import RailMLError
from railml_rdf.runtime import scratch
from railml_rdf.runtime.notices import quoted
from railml_rdf.writing.output import Output, Write

Cell = str | bool | int | float | datetime.date | None

# The limits of a sheet. Its header is a row too.
MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 2**20, 2**14, 2**15 - 1
_WIDEST = 80
# A header needs room for its filter's button.
_MARGIN = 3


class Worksheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def check_takes_bytes(output: Output | None) -> None:
    """Refuses, before any long work, a terminal or a file that was opened for text."""
    if sys.stdout.isatty() if output == "-" else hasattr(output, "encoding"):
        raise RailMLError("a workbook is no text, so write it to a file, as with -o table.xlsx")


def write_workbook(sheets: Iterable[Worksheet], write: Write) -> None:
    """Writes the sheets, each with a frozen header and filters. Nothing is cut to make it fit."""
    import xlsxwriter  # type: ignore[import-untyped]

    with scratch.folder() as folder:
        options = {"constant_memory": True, "tmpdir": str(folder), "use_zip64": True}
        try:
            with xlsxwriter.Workbook(folder / "book.xlsx", options) as book:
                # With today's date, two runs would not give the same bytes.
                book.set_properties({"created": datetime.datetime(2000, 1, 1)})
                for sheet in sheets:
                    _fill(book, sheet)
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # The system's own error, such as a full disk.
        for chunk in scratch.chunks(folder / "book.xlsx"):
            write(chunk)


def _fill(book: Any, sheet: Worksheet) -> None:
    if len(sheet.columns) > MOST_COLUMNS:
        raise _too_large(f"a sheet holds {MOST_COLUMNS:,} columns, and there are more")
    page, number = book.add_worksheet(sheet.name), 0
    # As text, a cell also stays one when it is edited.
    bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    widths = [len(name) for name in sheet.columns]
    for column, name in enumerate(sheet.columns):
        page.write_string(0, column, name, bold)
    for number, row in enumerate(sheet.rows, 1):
        if number >= MOST_ROWS:
            raise _too_large(f"a sheet holds {MOST_ROWS - 1:,} rows, and there are more")
        for column, value in enumerate(row):
            if value is None:
                continue
            if isinstance(value, str):
                page.write_string(number, column, _fitting(value, sheet.columns[column]), text)
            else:
                page.write(number, column, value, day if isinstance(value, datetime.date) else None)
            widths[column] = max(widths[column], len(str(value)))
    for column, width in enumerate(widths):
        page.set_column(column, column, min(width + _MARGIN, _WIDEST))
    page.freeze_panes(1, 0)
    if widths:
        page.autofilter(0, 0, number, len(widths) - 1)


def _fitting(text: str, column: str) -> str:
    # A file's name may have bytes that are no text. A spreadsheet counts in UTF-16.
    text = text if text.isascii() else text.encode("utf-8", "backslashreplace").decode()
    if len(text) > LONGEST_TEXT // 2 and len(text.encode("utf-16-le")) > 2 * LONGEST_TEXT:
        which = f"{quoted(text, 40)} in the column {column}"
        raise _too_large(f"a cell holds {LONGEST_TEXT:,} characters, and {which} has more")
    return text


def _too_large(cause: str) -> RailMLError:
    return RailMLError(f"this does not fit in a workbook: {cause}; choose another format")
