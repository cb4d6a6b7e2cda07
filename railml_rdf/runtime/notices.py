"""Words the parts of messages, and groups the warnings about an input by kind."""

import json
import logging
import re
import threading
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

SHOWN_PER_KIND = 5
FEW = 3
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")

log = logging.getLogger("railml_rdf")


@contextmanager
def quiet() -> Iterator[None]:
    """Drops this thread's warnings, for reading a file that has been warned of already."""
    own = threading.get_ident()

    def is_of_another(record: logging.LogRecord) -> bool:
        return record.thread != own

    log.addFilter(is_of_another)
    try:
        yield
    finally:
        log.removeFilter(is_of_another)


def printable(text: str) -> str:
    """Makes a text from a file unable to move a terminal's cursor or start a new line."""
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def quoted(text: str, longest: int = 80) -> str:
    """Returns a value from a file as it appears in a message."""
    short = text if len(text) <= longest else text[: longest - 1] + "…"
    return printable(json.dumps(short, ensure_ascii=False))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def first_few(texts: Iterable[str], total: int) -> str:
    """Lists the first of `total` texts, and says how many more there are."""
    *shown, last = islice(texts, FEW)
    if more := total - len(shown) - 1:
        return f"{', '.join([*shown, last])} and {more:,} more"
    return f"{', '.join(shown)} and {last}" if shown else last


class Notices:
    """The warnings of one input. Memory does not grow with their number."""

    def __init__(self, file: str) -> None:
        self.file = file
        self._shown: dict[str, list[str]] = {}
        self._counts: Counter[str] = Counter()

    def add(self, kind: str, line: int | None, message: str) -> None:
        """Adds a warning. `kind` is a plural phrase that ends "and 12 more …"."""
        self._counts[kind] += 1
        if self._counts[kind] <= SHOWN_PER_KIND:
            place = self.file if line is None else f"{self.file}:{line}"
            self._shown.setdefault(kind, []).append(f"{place}: warning: {message}")

    def lines(self, without: frozenset[str] = frozenset()) -> list[str]:
        lines = []
        for kind, shown in self._shown.items():
            if kind in without:
                continue
            lines += shown
            total = self._counts[kind]
            if hidden := total - len(shown):
                lines.append(f"{self.file}: warning: and {hidden:,} more {kind} ({total:,} in all)")
        return lines

    def warn(self) -> None:
        for line in self.lines():
            log.warning("%s", line)


def by_name(counts: Counter[str]) -> dict[str, int]:
    return dict(sorted((+counts).items()))


def tallied(counts: dict[str, int]) -> str:
    """Returns an indented line for each count, to follow a heading."""
    return "".join(f"\n  {name}: {count:,}" for name, count in counts.items())


def tallies(by_heading: dict[str, dict[str, int]]) -> str:
    """Returns each heading that has counts on a new line, and its counts under it."""
    return "".join(f"\n{heading}:{tallied(own)}" for heading, own in by_heading.items() if own)
