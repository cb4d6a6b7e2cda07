"""Lists an element's properties for the page, and says so wherever it leaves some out."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from railml_rdf.elements.element import (
    LABEL,
    TEXT,
    Element,
    Name,
    iri_of,
    local_part,
    name_of,
    value_types,
)
from railml_rdf.rdf.namespaces import GEO, LIFT, RDF, local_name
from railml_rdf.rdf.vocabulary import LINK, NODE_SUFFIX
from railml_rdf.reports.page.sheets import Sheet
from railml_rdf.staging.graph import StagedGraph

MOST_VALUES = 50
MOST_CHILDREN = 10
_MOST_ROWS = 300
_LONGEST_TEXT = 200
# Edited RDF may have cycles.
_DEEPEST = 8

# The path to a value, the value, and its kind: "" for text, "ref" for an id, or "note".
Property = tuple[str, str, str]


def properties(node: str, sheet: Sheet) -> list[Property]:
    rows = list(islice(_rows(node, sheet, ()), _MOST_ROWS + 1))
    if len(rows) > _MOST_ROWS:
        rows[-1] = "…", "and more, which the file has", "note"
    return rows


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"


def _rows(node: str, sheet: Sheet, around: tuple[str, ...]) -> Iterator[Property]:
    """Yields an element's attributes and references, and then those of its children."""
    graph = sheet.graph
    element, stated = graph.element(node, most=MOST_VALUES), graph.statements(node)
    values: dict[Name, list[tuple[str, str]]] = defaultdict(list, {name_of(n): [] for n in stated})
    children: dict[Name, list[str]] = defaultdict(list)
    for name in element.attributes:
        if not (around and name == "id"):
            values[name].append(_shown(element, name, graph))
    for child in element.children:
        refers = "ref" in child.attributes and value_types(child.name, "ref") == (LINK,)
        if refers or child.text or not child.iri:
            values[child.name].append(_shown(child, "ref" if refers else TEXT, graph))
        if child.id and sheet.has_own_entry(child.iri):
            values[child.name].append((child.id, "ref"))
        elif child.iri and child.name != "name":
            children[child.name].append(child.iri)

    def path(name: Name) -> str:
        return " / ".join((*around, "name" if name == LABEL else local_part(name)))

    def note(name: Name, shown: int, ending: str = "") -> Iterator[Property]:
        more = len(stated.get(iri_of(name) + ending) or stated.get(iri_of(name), ())) - shown
        if more > 0:
            yield path(name), f"and {more:,} more" if shown else f"{more:,} not shown", "note"

    for name, own in values.items():
        if own and not iri_of(name).startswith((RDF, LIFT, GEO)):
            yield from ((path(name), *value) for value in dict.fromkeys(own))
            yield from note(name, MOST_VALUES)
    for name, siblings in children.items():
        # A net element's coordinates would double the size of the page.
        is_closed = name == "associatedPositioningSystem" or len(around) == _DEEPEST
        opened = [] if is_closed else siblings[:MOST_CHILDREN]
        for number, sibling in enumerate(opened, 1):
            step = local_part(name) + f"[{number}]" * (len(siblings) > 1)
            yield from _rows(sibling, sheet, (*around, step))
        yield from note(name, len(opened), NODE_SUFFIX)


def _shown(element: Element, name: Name, graph: StagedGraph) -> tuple[str, str]:
    """Returns a value as the page shows it, with its kind."""
    value = element.text if name == TEXT else element.attributes[name]
    if value_types(element.name, name) == (LINK,) and ":" in value:
        return graph.id(value) or local_name(value), "ref"
    return shortened(value), ""
