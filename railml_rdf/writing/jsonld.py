"""Compact JSON-LD, one node to a line. Oxigraph's own writer gives only the expanded form."""

import json
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from pyoxigraph import BlankNode, Literal, Quad, Triple

from railml_rdf.rdf.namespaces import RDF, XSD, split


def jsonld_chunks(
    statements: Iterable[Quad | Triple], prefixes: dict[str, str], bases: Iterable[str] = ()
) -> Iterator[bytes]:
    """Yields compact JSON-LD. No prefix is used that is spelt like the scheme of a base."""
    schemes = {base.partition(":")[0] for base in bases}
    context = {prefix: iri for prefix, iri in prefixes.items() if prefix not in schemes}
    names = _Names(context)
    yield f'{{\n"@context": {json.dumps(context, indent=2)},\n"@graph": ['.encode()
    separator = "\n"
    for subject, group in groupby(statements, key=lambda statement: statement.subject):
        node: dict[str, Any] = {"@id": _identifier(subject)}
        for statement in group:
            predicate, term = statement.predicate.value, statement.object
            if predicate == RDF + "type" and not isinstance(term, Literal):
                node.setdefault("@type", []).append(names[_identifier(term)])
            else:
                node.setdefault(names[predicate], []).append(_value(term, names))
        compact = {k: v[0] if isinstance(v, list) and len(v) == 1 else v for k, v in node.items()}
        yield (separator + json.dumps(compact, ensure_ascii=False)).encode()
        separator = ",\n"
    yield b"\n]\n}\n"


class _Names(dict[str, str]):
    """The prefixed name of each class, property and datatype."""

    def __init__(self, context: dict[str, str]) -> None:
        self._prefixes = {iri: prefix for prefix, iri in context.items()}

    def __missing__(self, iri: str) -> str:
        namespace, name = split(iri)
        prefix = self._prefixes.get(namespace)
        self[iri] = compact = f"{prefix}:{name}" if prefix and name else iri
        return compact


def _identifier(term: Any) -> str:
    return str(term) if isinstance(term, BlankNode) else str(term.value)


def _value(term: object, names: _Names) -> object:
    if not isinstance(term, Literal):
        return {"@id": _identifier(term)}
    if term.language:
        return {"@value": term.value, "@language": term.language}
    datatype = term.datatype.value
    if datatype == XSD + "string":
        return term.value
    return {"@value": term.value, "@type": names[datatype]}
