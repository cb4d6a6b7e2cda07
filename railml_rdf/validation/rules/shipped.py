"""Makes the standard SHACL of one railML version from the files in `shapes/`.

shapes/foundation.ttl explains the terms that it resolves: lift:inVersion, lift:varies, lift:closed
and lift:trait.
"""

import textwrap
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from railml_rdf.rdf import resources
from railml_rdf.rdf.namespaces import ALL_PREFIXES, LIFT, RAIL, RDF, RDFS, SH, SHAPE, local_name
from railml_rdf.rdf.triples import TripleIndex, plain
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, vocabulary
from railml_rdf.validation.rules import references
from railml_rdf.writing.nested_turtle import Statements, nested_turtle

_IN_VERSION, _VARIES = NamedNode(LIFT + "inVersion"), NamedNode(LIFT + "varies")
_PROPERTY, _TRAIT = NamedNode(SH + "property"), NamedNode(LIFT + "trait")
_RESOLVED = (_IN_VERSION, _TRAIT)

# sh:closed would refuse extensions too, so this is a query. It first lists the few pairs of class
# and property that occur, and looks for the elements only if a pair is not in the table. A table in
# a string is what pySHACL parses quickly, and OPTIONAL keeps engines from joining the other way.
_UNKNOWN_NAMES = """
        SELECT DISTINCT $this ?value ?path WHERE {
          {
            { SELECT DISTINCT $this ?class ?path (isLiteral(?any) AS ?isText)
              WHERE { ?node a ?class ; ?path ?any } }
            # Generated from the node shapes. An attribute has an @.
            BIND ('''
%s
            ''' AS ?table)
            BIND (CONCAT(" ", STRAFTER(STR(?class), STR(rail:)), ":") AS ?key)
            BIND (STRBEFORE(STRAFTER(?table, ?key), ";") AS ?lines)
            BIND (CONCAT(REPLACE(?lines, "[^A-Za-z0-9@]+", " "), " ") AS ?row)
            BIND (CONCAT(STRAFTER(STR(?path), STR(rail:)), " ") AS ?name)
            FILTER (?row != " " && (?path = rdf:value || (?name != " "
                && !CONTAINS(?row, CONCAT("@", ?name))
                && (?isText || !CONTAINS(?row, CONCAT(" ", ?name))))))
          }
          OPTIONAL { ?value ?path ?object ; a ?class FILTER (isLiteral(?object) = ?isText) }
          # xsi:type may bring names of its own.
          FILTER (BOUND(?value) && NOT EXISTS { ?value lift:xsiType ?type })
        }"""


class Trait(Enum):
    """A value of lift:trait, which says that a rule needs to be treated in a special way."""

    ACROSS_FILES = NamedNode(LIFT + "AcrossFiles")
    DEPRECATION = NamedNode(LIFT + "Deprecation")
    JOINS_ALL_LINKS = NamedNode(LIFT + "JoinsAllLinks")
    ONCE_FOR_ALL = NamedNode(LIFT + "OnceForAll")
    SHARED_CAUSE = NamedNode(LIFT + "SharedCause")
    UNRESOLVED = NamedNode(LIFT + "Unresolved")


@cache
def rules_with(trait: Trait) -> frozenset[str]:
    """Returns the IRIs of the shipped shapes that have a trait, in any version."""
    return frozenset(s.value for s, stated in _written().items() if (_TRAIT, trait.value) in stated)


def topic_files() -> list[Path]:
    files = resources.folder("shapes").glob("*.ttl")
    return sorted(files, key=lambda file: (file.stem != "foundation", file.stem))


@cache
def shapes_by_topic() -> list[frozenset[str]]:
    topics = (parse(path=file, format=RdfFormat.TURTLE) for file in topic_files())
    return [frozenset(plain(quad.subject) for quad in quads) for quads in topics]


def shipped_names() -> set[str]:
    """Returns the IRI of every shape, in any version."""
    return {node.value for node in _written() if node.value.startswith(SHAPE)}


@cache
def _written() -> Statements:
    statements: Statements = {}
    for file in topic_files():
        for quad in parse(path=file, format=RdfFormat.TURTLE):
            statements.setdefault(quad.subject, []).append((quad.predicate, quad.object))
    return statements


def assemble(version: str) -> str:
    statements = _of_version(Literal(version))
    index = TripleIndex((s, p, o) for s, own in statements.items() for p, o in own)
    _label_properties(statements, index)
    _add_query(statements, "unknown-name", _UNKNOWN_NAMES % _table(names_by_class(index)))
    _add_query(statements, "reference-class", references.query(version))
    _add_query(statements, "reference-class-unusual", references.query(version, warns_only=True))
    _add_classes(statements, index, version)
    return nested_turtle(statements, ALL_PREFIXES)


def _add_query(statements: Statements, name: str, text: str) -> None:
    """Gives a shape its query, and moves there the message that needs the query's variables."""
    query, own = BlankNode(), statements[NamedNode(SHAPE + name)]
    moved = [said for said in own if said[0].value == SH + "message" and "{?" in said[1].value]
    own[:] = [*(said for said in own if said not in moved), (NamedNode(SH + "sparql"), query)]
    statements[query] = [
        (NamedNode(SH + "prefixes"), NamedNode(SHAPE + "prefixes")),
        *moved,
        (NamedNode(SH + "select"), Literal(text)),
    ]


def _add_classes(statements: Statements, index: TripleIndex, version: str) -> None:
    """Gives their constraint to the shapes that the table of references names."""
    turtle = [f"@prefix {prefix}: <{iri}> ." for prefix, iri in ALL_PREFIXES.items()]
    for name, row in {row.shape: row for row in references.rows(version) if row.shape}.items():
        turtle.append(f"shape:{name} sh:or {references.alternatives(row)} .")
        if not index.value(SHAPE + name, LIFT + "expects"):
            turtle.append(f"shape:{name} lift:expects {Literal(row.expects)} .")
    for quad in parse("\n".join(turtle), RdfFormat.TURTLE):
        statements.setdefault(quad.subject, []).append((quad.predicate, quad.object))


def _of_version(version: Literal) -> Statements:
    written = _written()

    def applies(node: Any) -> bool:
        versions = [value for predicate, value in written.get(node, ()) if predicate == _IN_VERSION]
        return not versions or version in versions

    def chosen(node: Any) -> list[tuple[NamedNode, Any]]:
        own = []
        for predicate, value in written[node]:
            if predicate == _VARIES:
                own += chosen(value) if applies(value) else []
            elif predicate not in _RESOLVED and (predicate != _PROPERTY or applies(value)):
                own.append((predicate, value))
        return own

    return {node: chosen(node) for node in written if applies(node)}


def _label_properties(statements: Statements, index: TripleIndex) -> None:
    """Gives each listed property shape the vocabulary's words, for tools that draw forms."""
    terms = vocabulary().index
    for shape in {shape for _, shape in index.pairs(SH + "property") if shape.startswith(SHAPE)}:
        path = index.value(shape, SH + "path") or ""
        for ours, theirs in (RDFS + "label", "name"), (RDFS + "comment", "description"):
            if text := terms.value(path, ours):
                said = NamedNode(SH + theirs), Literal(text, language="en")
                statements[NamedNode(shape)].append(said)


def names_by_class(index: TripleIndex) -> dict[str, set[str]]:
    """Returns the properties that each class with lift:closed may have, as its shape lists."""
    names = {}
    for shape, _ in index.pairs(LIFT + "closed"):
        paths = (index.value(each, SH + "path") for each in index.values(shape, SH + "property"))
        own = {path for path in paths if path and path.startswith(RAIL)}
        # A child that has a value is reached by a second link, where it is a node too.
        links = {path + NODE_SUFFIX for path in own if vocabulary().is_child(path)}
        own |= {link for link in links if vocabulary().index.values(link, RDF + "type")}
        names.update(dict.fromkeys(index.values(shape, SH + "targetClass"), own))
    return names


def _table(names: dict[str, set[str]]) -> str:
    def row(class_iri: str) -> str:
        words = sorted(
            "@" * (not vocabulary().is_child(p)) + local_name(p) for p in names[class_iri]
        )
        text = f"{local_name(class_iri)}: {' '.join(words)};"
        return textwrap.fill(text, 100, initial_indent=" " * 16, subsequent_indent=" " * 20)

    return "\n".join(map(row, sorted(names)))
