"""The SPARQL protocol, at the addresses that belong to a store's endpoint."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import httpx
from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results

from railml_rdf.rdf.namespaces import XSD
from railml_rdf.rdf.triples import plain_rows
from railml_rdf.runtime.scratch import explaining_lack_of_room
from railml_rdf.stores.addresses import usual_addresses
from railml_rdf.stores.http import Connection, StoreError

_RESULTS_ACCEPTED = "application/sparql-results+json, application/sparql-results+xml;q=0.9"
TRIPLES_ACCEPTED = "application/n-triples, text/turtle;q=0.9"
_LONGEST_GET = 1500
_WRONG_ADDRESS = (400, 404, 405, 415)
# How its results start, which shows even where a proxy hides the server's name.
_VIRTUOSO_RESULTS = re.compile(rb'"results": \{ "distinct": false, "ordered": true')
# Its labels start with "nodeID://", which no blank node's may.
_VIRTUOSO_BLANK_NODE = re.compile(rb'("bnode",\s*"value":\s*"|<bnode>)nodeID://')
# In results as Turtle, it writes most datatypes with the prefix of a blank node.
_VIRTUOSO_LITERAL = re.compile(rb'("(?:[^"\\]|\\.)*")(?:\^\^_:([\w.-]*))?')


class SparqlService:
    def __init__(self, connection: Connection) -> None:
        """Finds the address that answers queries, and raises `StoreError` if none does."""
        self.connection = connection
        usual = usual_addresses(connection.url)
        named = connection.query_url
        failures = []
        for self._query_url in [named] if named else [addresses.query for addresses in usual]:
            try:
                self.rows("SELECT (1 AS ?one) {}")
                break
            except StoreError as error:
                if not error.is_refusal:
                    raise
                failures.append(error)
        else:
            raise min(failures, key=lambda error: error.status in _WRONG_ADDRESS)
        found = next((pair for pair in usual if pair.query == self._query_url), usual[0])
        self._update_urls = (connection.update_url,) if connection.update_url else found.updates

    @contextmanager
    def query(
        self,
        text: str,
        *,
        triples_as: str | None = None,
        limit: int | None = None,
        work_bytes: int = 0,
        **parameters: Any,
    ) -> Iterator[Any]:
        """Yields the answer as pyoxigraph parses it, once all of it has arrived.

        `triples_as` asks for RDF, in those media types. `limit` is the query's own LIMIT.
        """
        form = {"query": text, **parameters}
        url = self._query_url
        options: dict[str, Any] = {"method": "POST", "url": url, "form": form}
        if len(str(form)) < _LONGEST_GET and len(str(httpx.QueryParams(form))) < _LONGEST_GET:
            options = {"method": "GET", "url": url.copy_merge_params(form)}
        accept = triples_as or _RESULTS_ACCEPTED
        with self.connection.request(**options, accept=accept, work_bytes=work_bytes) as response:
            most = response.headers.get("X-SPARQL-MaxRows", "")
            if most and not (most.isdecimal() and limit is not None and limit <= int(most)):
                raise self.cut_short(int(most) if most.isdecimal() else None, "rows")
            with downloaded(response, self.connection, gives_triples=bool(triples_as)) as answer:
                yield answer

    def cut_short(self, size: int | None, unit: str) -> StoreError:
        limit = "its limit" if size is None else f"its limit of {size:,} {unit}"
        return StoreError(
            f"{self.connection.shown(self._query_url)}: the store stopped at {limit}, so the "
            "answer may be incomplete; narrow the query, or raise ResultSetMaxRows in virtuoso.ini"
        )

    def rows(self, text: str, **options: Any) -> list[list[str]]:
        with self.query(text, **options) as solutions:
            return plain_rows(solutions)

    def finds(self, pattern: str, **options: Any) -> bool:
        # Not ASK, which Virtuoso answers in a form of its own.
        return bool(self.rows(f"SELECT * {{ {pattern} }} LIMIT 1", limit=1, **options))

    def scanning(self, text: str) -> str:
        """Prepares a query that reads a whole graph, where Virtuoso's plan can be quadratic."""
        hint = 'DEFINE sql:table-option "index RDF_QUAD" '
        return hint + text if self.connection.is_virtuoso else text

    def count(self, pattern: str, work_bytes: int = 0) -> int:
        query = self.scanning(f"SELECT (COUNT(*) AS ?n) {{ {pattern} }}")
        rows = self.rows(query, limit=1, work_bytes=work_bytes, infer="false")
        return int(rows[0][0]) if rows and rows[0] and rows[0][0].isdecimal() else 0

    def update(self, text: str, work_bytes: int = 0) -> None:
        """Sends an update, but never again while it may be running and could be overtaken."""
        failures = []
        for url in self._update_urls:
            try:
                self.connection.send(
                    "POST", url, form={"update": text}, work_bytes=work_bytes, is_repeatable=False
                )
            except StoreError as error:
                if error.status not in _WRONG_ADDRESS:
                    raise
                failures.append(error)
            else:
                self._update_urls = (url,)
                return
        raise failures[0]


@contextmanager
def downloaded(
    response: httpx.Response, connection: Connection, *, gives_triples: bool
) -> Iterator[Any]:
    media_type = response.headers.get("Content-Type", "").partition(";")[0].strip()
    place = connection.shown(response.url)
    if response.headers.get("X-SQL-State") == "S1TAT":
        raise StoreError(
            f"{place}: the store ran out of time, so the answer is incomplete; narrow the query, "
            "or raise MaxQueryExecutionTime in virtuoso.ini"
        )
    format: Any = (RdfFormat if gives_triples else QueryResultsFormat).from_media_type(media_type)
    if format is None or (media_type == "text/plain" and not gives_triples):
        cause = f"it answered with {media_type or 'no media type'}; is this a SPARQL endpoint?"
        raise StoreError(f"{place}: {cause}", response.status_code)
    with explaining_lack_of_room(), tempfile.TemporaryFile() as spool:
        if connection.is_virtuoso and not gives_triples:
            spool.write(_VIRTUOSO_BLANK_NODE.sub(rb"\1", response.read()))
        elif connection.is_virtuoso and media_type == "text/turtle":
            text = response.read()
            spool.write(_VIRTUOSO_LITERAL.sub(_with_datatype, text) if b"^^_:" in text else text)
        else:
            spool.writelines(response.iter_bytes())
        spool.seek(0)
        if not gives_triples and _VIRTUOSO_RESULTS.search(spool.read(200)):
            connection.is_virtuoso = True
        spool.seek(0)
        try:
            if gives_triples:
                # Virtuoso labels Turtle as N-Triples, and Turtle's parser reads both.
                format = RdfFormat.TURTLE if format == RdfFormat.N_TRIPLES else format
                yield (quad.triple for quad in parse(spool, format))
            else:
                yield parse_query_results(spool, format)
        except SyntaxError as error:
            cause = f"its answer is not well-formed: {error.msg}"
            raise StoreError(f"{place}: {cause}", response.status_code) from error


def _with_datatype(literal: re.Match[bytes]) -> bytes:
    """Restores a datatype's namespace. A wrong guess is harmless, as the JSON has the types."""
    text, name = literal.groups()
    return literal[0] if name is None else b"%s^^<%s%s>" % (text, XSD.encode(), name)
