"""Reads a SPARQL Update, and refuses what would reach beyond the file that it edits."""

import re
from contextlib import suppress

from pyoxigraph import Store

from railml_rdf.errors import InputError, RailMLError, reason
from railml_rdf.lifting import iris
from railml_rdf.queries.text import Query
from railml_rdf.rdf.namespaces import QUERY_PREFIXES
from railml_rdf.validation.rules.query_text import TOKEN, masked

_REACHING = re.compile("load|service", re.IGNORECASE)
_RELATIVE = re.compile(r"<([\w.%~-]+)((?:/[\w.%~-]+)*)>")


class UpdateRequest(Query):
    """An update that is known to be well-formed, and to read nothing but its store."""

    _word = "request"

    def apply(self, store: Store, base: str) -> None:
        """Edits a store, where `<b7>` is the element with that id unless the request has a BASE."""

        def in_full(token: re.Match[str]) -> str:
            # Resolving would go wrong for a base that ends in # or in a colon.
            if not (found := _RELATIVE.fullmatch(token[0])):
                return token[0]
            return f"<{base}{iris.bare_uuid(found[1]) or found[1]}{found[2]}>"

        has_base = re.search(r"(?i)(?<![\w?$:-])BASE\s*<", self._with_iris)
        text = self.text if has_base else TOKEN.sub(in_full, self.text)
        try:
            if text != self.text:  # The base has become a part of it.
                _refuse_reaching(text)
            store.update(text, base_iri=base, prefixes=QUERY_PREFIXES)
        except (RuntimeError, SyntaxError) as error:
            raise RailMLError(f"{self.name}: the request failed: {reason(error)}") from error
        if graph := next(iter(store.named_graphs()), None):
            cause = f"it writes to the graph {graph}, but a file is one graph without a name"
            raise InputError(self.name, None, cause)

    def _shipped(self) -> dict[str, str]:
        return {}

    def _check(self) -> None:
        try:
            _refuse_reaching(self.text)
        except SyntaxError as error:
            if found := _REACHING.search(masked(self.text)):
                line = self.text.count("\n", 0, found.start()) + 1
                cause = f"{found[0].upper()} is refused, since an update reads only its FILE"
                raise InputError(self.name, line, cause) from None
            if self.text.lstrip().startswith("<"):
                cause = "this is no update request; REQUEST comes before FILE"
            elif self.form and not self.writes:
                cause = "this is a query, which changes nothing; `query` answers it"
            else:
                raise self._placed(str(error)) from None
            raise RailMLError(f"{self.name}: {cause}") from None


def _refuse_reaching(text: str) -> None:
    """Raises a `SyntaxError` for an update that is faulty, or has LOAD or SERVICE as a keyword.

    Oxigraph cannot parse an update without running it. So it runs on an empty store, with the two
    words misspelt.
    """
    spoilt = _REACHING.sub(lambda found: found[0][0] + "x" + found[0][2:], text)
    with suppress(RuntimeError):
        Store().update(spoilt, base_iri=iris.PLACEHOLDER_BASE, prefixes=QUERY_PREFIXES)
