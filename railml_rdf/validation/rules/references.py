"""Reads the table in ontology/references.ttl, and writes the SHACL that checks it."""

import textwrap
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from railml_rdf.rdf.namespaces import LIFT, class_name, local_name
from railml_rdf.rdf.vocabulary import vocabulary

_ANY = "*"
# SHACL forbids VALUES, so the table is a string. It is consulted once for each combination of
# class, property and class that occurs, and the elements are looked for only where that is wrong.
_QUERY = """
        SELECT DISTINCT $this ?value ?path ?target ?row WHERE {
          {
            {
              { SELECT DISTINCT $this ?owner ?path ?class
                WHERE { %(links)s OPTIONAL { ?from a ?owner } } }
              # Generated from the ontology: element/reference, ... = what it may lead to, ... ;
              BIND ('''
%(table)s
              ''' AS ?table)
              BIND (CONCAT("/rail:", STRAFTER(STR(?path), STR(rail:)), ",") AS ?name)
              FILTER (CONTAINS(?table, ?name))
            }
            BIND (CONCAT("rail:", STRAFTER(STR(?class), STR(rail:)), ",") AS ?found)
            BIND (CONCAT("rail:", STRAFTER(STR(COALESCE(?owner, "")), STR(rail:))) AS ?holder)
            BIND (CONCAT(IF(CONTAINS(?table, CONCAT(?holder, ?name)), ?holder, "*"), ?name) AS ?row)
            BIND (STRBEFORE(STRAFTER(STRAFTER(?table, ?row), "="), ";") AS ?allowed)
            BIND (CONTAINS(?table, ?found) AS ?isListed)
            # Left alone: an extension, and a child that has the reference's name but no ref.
            FILTER (?allowed != "" && !CONTAINS(?allowed, ?found) && ?found != "rail:,"
                && LCASE(CONCAT("/", ?found)) != LCASE(?name)
                && !CONTAINS("%(kinds)s", ?found)
                && !CONTAINS("%(kinds)s", CONCAT(?holder, ",")))
          }
          OPTIONAL { ?value ?path ?target FILTER EXISTS { ?target a ?class } }
          FILTER (BOUND(?value))
          FILTER (IF(BOUND(?owner), EXISTS { ?value a ?owner }, NOT EXISTS { ?value a ?any }))
          # xsi:type may turn a general element into the one that is wanted.
          FILTER (?isListed || NOT EXISTS { ?target lift:xsiType ?type })
          # Of the elements that share an id, one of the right kind was meant.
          FILTER NOT EXISTS { ?twin lift:duplicateOf ?target ; a ?its
              FILTER (CONTAINS(?allowed, CONCAT("rail:", STRAFTER(STR(?its), STR(rail:)), ","))) }
          FILTER (!CONTAINS(?allowed, "spotLocation") || NOT EXISTS {
              ?target rail:spotLocation|(rail:refersTo/rail:spotLocation) ?spot })
        }"""


@dataclass(frozen=True)
class Reference:
    """Holds a row of the table, in XML's names. One without `owners` holds where no other does."""

    names: tuple[str, ...]
    owners: tuple[str, ...]
    targets: tuple[str, ...]
    takes_any_spot: bool
    expects: str
    refusal: str | None
    shape: str | None
    warns_only: bool

    @property
    def keys(self) -> list[str]:
        owners = [*map(_class, self.owners)] or [_ANY]
        return [f"{owner}/rail:{name}," for name in self.names for owner in owners]


@cache
def rows(version: str) -> list[Reference]:
    index = vocabulary().index

    def applies(node: str) -> bool:
        return version in (index.values(node, LIFT + "inVersion") or [version])

    def names(row: str, term: str) -> tuple[str, ...]:
        stated = index.values(row, LIFT + term)
        return tuple(name for s in stated for name in index.values(s, LIFT + "name") or [s])

    absent = {name for node, name in index.pairs(LIFT + "name") if not applies(node)}

    def read(row: str, owners: tuple[str, ...], targets: tuple[str, ...]) -> Reference:
        suggested = [name for name in targets if name not in absent] or targets
        words = with_article(" or ".join(f"<{name}>" for name in suggested))
        return Reference(
            names(row, "reference"),
            owners,
            tuple(dict.fromkeys(targets + names(row, "toleratedTarget"))),
            bool(names(row, "anySpot")),
            index.value(row, LIFT + "expects") or words,
            index.value(row, LIFT + "refusal"),
            index.value(row, LIFT + "checkedBy"),
            bool(names(row, "warnsOnly")),
        )

    found = []
    for row in filter(applies, dict(index.pairs(LIFT + "reference"))):
        if names(row, "ownKind"):
            found += [read(row, (owner,), (owner,)) for owner in names(row, "onElement")]
        else:
            found.append(read(row, names(row, "onElement"), names(row, "target")))
    return found


def with_article(words: str) -> str:
    return f"{'an' if words.lstrip('<')[0] in 'aeiou' else 'a'} {words}"


def row_at(version: str, key: str) -> Reference:
    """Returns the row that a result of the query names."""
    return _by_key(vocabulary().checked_as(version))[key]


@cache
def _by_key(version: str) -> dict[str, Reference]:
    return {key: row for row in rows(version) for key in row.keys}


def query(version: str, *, warns_only: bool = False) -> str:
    """Returns the query for the rows with no shape of their own: for errors, or for warnings."""
    checked = [row for row in rows(version) if not row.shape and row.warns_only == warns_only]
    general = {name for row in checked for name in row.names if not row.owners}
    keys: dict[str, list[str]] = defaultdict(list)
    for row in rows(version):
        if row in checked:
            allowed = [*map(_class, row.targets), *["spotLocation"] * row.takes_any_spot]
            keys["".join(f" {each}," for each in allowed)] += row.keys
        elif general.intersection(row.names):  # An empty row keeps the one for all away.
            keys[""] += row.keys
    links = "?to rdf:type ?class . ?from ?path ?to"
    if warns_only:  # These are few, and naming them saves a second look at all links.
        paths = sorted({f"rail:{name}" for row in checked for name in row.names})
        # Only a query that spells out rdf:type is given all classes when it runs on a large file.
        each = (f"{{ ?from {p} ?to . ?to rdf:type ?class BIND ({p} AS ?path) }}" for p in paths)
        links = f"\n{' ' * 18}UNION ".join(each)
    lines = (f"{' '.join(own)} ={allowed};" for allowed, own in keys.items())
    table = "\n".join(
        textwrap.fill(line, 100, initial_indent=" " * 16, subsequent_indent=" " * 20)
        for line in lines
    )
    # These are second classes of an element, which is judged by its first.
    kinds = "".join(f"rail:{local_name(kind)}," for kind in sorted(vocabulary().kind_classes))
    return _QUERY % {"links": links, "table": table, "kinds": kinds}


def alternatives(row: Reference) -> str:
    """Returns in Turtle the list of the sh:or, for a row with a shape of its own."""
    classes = [*map(_class, row.targets)]
    direct = " ".join(f"[ sh:class {name} ]" for name in classes)
    twin = "sh:path ( [ sh:inversePath lift:duplicateOf ] rdf:type )"
    twins = " ".join(f"[ {twin} ; sh:hasValue {name} ]" for name in classes)
    return f"( {direct} shape:no-element shape:extension {twins} )"


def _class(element: str) -> str:
    return "rail:" + class_name(element)
