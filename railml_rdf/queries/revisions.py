"""Warns of a query that would mix two revisions of one network."""

from railml_rdf.errors import RailMLError
from railml_rdf.queries.targets import Target
from railml_rdf.queries.text import Query
from railml_rdf.runtime.notices import log, quoted
from railml_rdf.stores.links import GraphLinks


def warn_of_repeated_ids(query: Query, target: Target) -> None:
    if query.tells_graphs_apart or (query.names_its_graphs and not query.from_graphs):
        return
    try:
        found = GraphLinks(target.rows).repeated_id()
    except RailMLError as error:  # The query itself may be lighter.
        log.warning("warning: it is not known whether the graphs hold the same ids: %s", error)
        return
    if found:
        one, other, repeated = found
        log.warning(
            "warning: <%s> and <%s> hold the same ids, such as %s, so the answer may mix their "
            "values; choose one with --graph",
            *(one, other, quoted(repeated)),
        )
