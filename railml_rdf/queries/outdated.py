"""Answers a query on a store that lacks some of the derived triples which the query reads.

That happens if a document was loaded by an earlier release, or apart from a file that it refers to.
The query texts in `earlier/` answer for such documents, and work out the places themselves.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from pyoxigraph import QueryResultsFormat, parse_query_results

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.iris import Bases
from railml_rdf.queries.targets import Target
from railml_rdf.queries.text import Query, shipped_queries
from railml_rdf.rdf.namespaces import LIFT, RAIL
from railml_rdf.reading.root import ROOT_NAME
from railml_rdf.runtime.notices import log, printable

# The texts in `earlier/` are for documents with a lower lift:derivedVersion than this.
_READABLE = 2
_ROOT = f"?root <{LIFT}schemaVersion> ?version"
_LOADED_APART = (
    f"?root <{LIFT}lacks> ?element . FILTER (EXISTS {{ ?element <{RAIL}spotLocation> ?spot }} || "
    + " || ".join(
        f"EXISTS {{ ?element a <{RAIL}{name}> }}"
        for name in ("NetElement", "Balise", "BaliseGroup")
    )
    + ")"
)


def fitting_answer(query: Query, target: Target) -> AbstractContextManager[Any]:
    """Answers a query by the text that fits the data, which an earlier release may have made."""
    # `places` is refused where it would show a document's elements as unplaced.
    words = query.text.split()
    name = next((name for name, text in shipped_queries().items() if text.split() == words), "")
    earlier = shipped_queries("earlier").get(name)
    version = _READABLE if earlier else query.derived_version
    if not version or query.names_its_graphs:
        return target.answer(query)
    patterns = [*_older_than(version), _LOADED_APART]
    if found := _first(target, "?g", patterns[0]) or _first(target, "?root", patterns[1]):
        lack = "has no places" if version == 1 else "lacks what this one works out"
        cause = (
            f"<{found}> is from an earlier version and {lack}, so it needs loading again: "
            "run `load` on its railML or RDF file, or `update --store` on a store folder"
        )
        if name and not earlier:
            raise RailMLError(f"{query.name}: {cause}")
    elif found := _first(target, "?element", _LOADED_APART):
        cause = (
            f"<{found}> was read apart from a file that refers to it, so places may be missing: "
            "give the railML files to one command"
        )
    if found:
        log.warning("warning: %s", cause)
    if not earlier:
        return target.answer(query)
    # RDF without a root gets no derived triples, and a store may hold nothing else.
    if not _first(target, "?root", _at_least(version)):
        return target.answer(Query(earlier))
    if not found:
        return target.answer(query)
    is_current = dict.fromkeys(_bases(target, _at_least(version)), True)
    is_current |= {base: False for pattern in patterns for base in _bases(target, pattern)}
    if not any(is_current.values()):
        return target.answer(Query(earlier))
    return _merged(target, query, Query(earlier), is_current)


def _at_least(version: int) -> str:
    """Returns the pattern for a root whose derived triples have at least this version."""
    # A graph whose places are half renewed has its version, but no lift:hasPlaces.
    placed = f"?root <{LIFT}hasPlaces> ?placed"
    numbered = f"; <{LIFT}derivedVersion> ?derived FILTER (?derived >= {version})"
    return placed if version == 1 else f"{placed} {numbered}"


def _older_than(version: int) -> list[str]:
    """Returns the patterns for an older root: graph by graph first, as graphs may share a root."""
    marked = _at_least(version)
    return [
        f"GRAPH ?g {{ {_ROOT} }} FILTER NOT EXISTS {{ GRAPH ?g {{ {marked} }} }}",
        f"{_ROOT} FILTER NOT EXISTS {{ {marked} }}",
    ]


def _first(target: Target, variable: str, pattern: str) -> str:
    return printable("".join(target.column(f"SELECT {variable} {{ {pattern} }} LIMIT 1")))


def _bases(target: Target, pattern: str) -> set[str]:
    roots = target.column(f"SELECT DISTINCT ?root {{ {pattern} }}")
    return {root.rpartition(f"{ROOT_NAME}/")[0] for root in roots}


@contextmanager
def _merged(
    target: Target, query: Query, earlier: Query, is_current: dict[str, bool]
) -> Iterator[Any]:
    """Merges the answers of both texts, each for the bases that it fits."""
    # References do not lead from base to base.
    bases, current = Bases(is_current), set(filter(is_current.get, is_current))
    rows: list[Any] = []
    for text in query, earlier:
        with target.answer(text) as answer:
            if query.gives_triples:
                found = [(triple.subject.value, triple) for triple in answer]
            else:
                head, *lines = answer.serialize(format=QueryResultsFormat.TSV).splitlines()
                found = [(line.partition(b"\t")[0][1:-1].decode(), line) for line in lines]
        rows += [row for row in found if (bases.of(row[0]) in current) == (text is query)]
    # Each of these queries is ordered by its first column.
    ordered = [row for _, row in sorted(rows, key=lambda row: row[0])]
    if query.gives_triples:
        yield iter(ordered)
    else:
        yield parse_query_results(b"\n".join([head, *ordered, b""]), QueryResultsFormat.TSV)
