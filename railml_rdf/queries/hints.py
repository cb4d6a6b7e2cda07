"""Warns of terms in a query that cannot match what its author meant."""

from railml_rdf.queries.targets import Target
from railml_rdf.queries.text import Query
from railml_rdf.rdf.misspellings import NAME_HINT, no_class, skips_the_name_child, unknown_term
from railml_rdf.rdf.namespaces import RAIL, local_name
from railml_rdf.rdf.vocabulary import all_terms, vocabulary
from railml_rdf.runtime.notices import log


def warn_of_unknown_terms(query: Query, target: Target) -> None:
    for name in query.properties_as_classes:
        log.warning("warning: %s", no_class(name))
    _warn_of_name(query, target)
    unknown = [
        name
        for name in query.rail_terms
        if name not in vocabulary().rail_names
        and not target.column(
            f"SELECT ?s {{ {{ ?s <{RAIL}{name}> ?o }} UNION {{ ?s a <{RAIL}{name}> }} }} LIMIT 1"
        )
        and name not in all_terms().rail_names  # Last, since it takes longest.
    ]
    if not unknown:
        return
    used = target.column("SELECT DISTINCT ?term { { ?s ?term ?o } UNION { ?s a ?term } }")
    names = {local_name(term) for term in used if term.startswith(RAIL)}
    for name in unknown:
        log.warning("warning: %s", unknown_term(name, names))


def _warn_of_name(query: Query, target: Target) -> None:
    """Warns if a query seeks `rail:name` on an element, where only its <name> has that."""
    terms = set(query.rail_terms)
    if not skips_the_name_child(terms):
        return
    classes = [name for name in terms if name[0].isupper()]
    is_found = any(
        target.column(f"SELECT ?s {{ ?s a <{RAIL}{name}> ; <{RAIL}name> ?o }} LIMIT 1")
        for name in classes
    )
    if not is_found and (len(terms) > 1 or query.names_an_element):
        log.warning("warning: %s", NAME_HINT)
