"""Compares what was sent with what a store holds, allowing for how stores respell terms."""

from collections import Counter
from datetime import UTC, datetime
from pathlib import Path

from pyoxigraph import BlankNode, RdfFormat, parse

from railml_rdf.rdf.namespaces import XSD
from railml_rdf.rdf.triples import is_typed


def fingerprints(*documents: list[Path], exact: bool = False) -> set[int]:
    """Returns a number for each distinct triple. A document is files that share blank nodes.

    `exact` is for comparing two things that the same store has spelt.
    """
    found = set()
    # Stores rename blank nodes, so the triples that have one are told apart by their number.
    alike: Counter[int] = Counter()
    for paths in documents:
        with_blank_nodes = set()
        for path in paths:
            for quad in parse(path=path, format=RdfFormat.N_TRIPLES):
                terms = quad.subject, quad.predicate, quad.object if exact else _stable(quad.object)
                if not isinstance(terms[0], BlankNode) and not isinstance(terms[2], BlankNode):
                    found.add(hash(terms))
                elif terms not in with_blank_nodes:
                    with_blank_nodes.add(terms)
                    shape = hash(tuple(None if isinstance(t, BlankNode) else t for t in terms))
                    alike[shape] += 1
                    found.add(hash((shape, alike[shape])))
    return found


def _stable(term: object) -> object:
    """Returns what stores keep of a term: they respell numbers, times and geometry."""
    if not is_typed(term):
        return term
    datatype = term.datatype.value.removeprefix(XSD)
    try:
        if datatype == "dateTime":
            moment = datetime.fromisoformat(term.value)
            return str(moment.astimezone(UTC) if moment.tzinfo else moment)[:19]
        number = float({"true": "1", "false": "0"}.get(term.value, term.value))
        return f"{number + 0.0:.{5 if datatype == 'float' else 13}g}"
    except (ValueError, OverflowError):
        return term.value[:10] if datatype in ("date", "dateTime") else term.datatype
