"""Lists an element's properties for the page, and says so wherever it leaves some out."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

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
_DEEPEST = 5


class Property(NamedTuple):
    path: str
    value: str
    # "ref" for an id, "note" for words about what is left out, and empty for any other text.
    kind: str = ""
    # What else the child says that holds the value.
    aside: str = ""


def properties(node: str, sheet: Sheet, depth: int = 0) -> list[Property]:
    rows = list(islice(_rows(node, sheet, depth), _MOST_ROWS + 1))
    if len(rows) > _MOST_ROWS:
        rows[-1] = Property("…", "and more, which the file has", "note")
    return rows


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"


def _rows(node: str, sheet: Sheet, depth: int) -> Iterator[Property]:
    """Yields an element's attributes and references, and then those of its children."""
    graph = sheet.graph
    element, stated = graph.element(node, most=MOST_VALUES), graph.statements(node)
    values: dict[Name, list[Property]] = defaultdict(list, {name_of(link): [] for link in stated})
    children: dict[Name, list[str]] = defaultdict(list)
    for name in element.attributes:
        if not (depth and name == "id"):
            values[name].append(Property(_title(name), *_shown(element, name, graph)))
    for child in element.children:
        if row := _as_value(child, sheet, depth):
            values[child.name].append(row)
        # A name that says no more than this is shown as a label.
        elif child.name != "name" or child.attributes.keys() - {"name", "language"}:
            children[child.name].append(child.iri)

    def unread(name: Name) -> int:
        counts = (len(stated.get(iri_of(name) + ending, ())) for ending in ("", NODE_SUFFIX))
        return max(max(counts) - MOST_VALUES, 0)

    for name, own in values.items():
        if own and not iri_of(name).startswith((RDF, LIFT, GEO)):
            yield from dict.fromkeys(own)
            if name not in children and (more := unread(name)):
                yield Property(_title(name), f"and {more:,} more", "note")
    for name, siblings in children.items():
        # A net element's coordinates would double the size of the page.
        is_closed = name == "associatedPositioningSystem" or depth >= _DEEPEST
        opened = [] if is_closed else siblings[:MOST_CHILDREN]
        for number, sibling in enumerate(opened, 1):
            step = _title(name) + f"[{number}]" * (len(siblings) > 1)
            inner = properties(sibling, sheet, depth + 1)
            yield from (Property(f"{step} / {row.path}", *row[1:]) for row in inner)
            if not inner:
                yield Property(step, "empty", "note")
        if more := len(siblings) - len(opened) + unread(name):
            words = f"and {more:,} more" if opened else f"{more:,} not shown"
            yield Property(_title(name), words, "note")


def _as_value(child: Element, sheet: Sheet, depth: int) -> Property | None:
    """Returns the row for a child that is a text, a reference, or an element in its own right."""
    if child.id and sheet.has_own_entry(child.iri):
        return Property(_title(child.name), child.id, "ref")
    refers = "ref" in child.attributes and value_types(child.name, "ref") == (LINK,)
    if child.iri and not (refers or child.text):
        return None
    inner = properties(child.iri, sheet, _DEEPEST) if child.iri and depth < _DEEPEST else ()
    aside = ", ".join(f"{row.path}: {row.value}" for row in inner if row.path != "ref")
    shown = _shown(child, "ref" if refers else TEXT, sheet.graph)
    return Property(_title(child.name), *shown, shortened(aside))


def _title(name: Name) -> str:
    return "name" if name == LABEL else local_part(name)


def _shown(element: Element, name: Name, graph: StagedGraph) -> tuple[str, str]:
    """Returns a value as the page shows it, with its kind."""
    value = element.text if name == TEXT else element.attributes[name]
    if value_types(element.name, name) == (LINK,) and ":" in value:
        return graph.id(value) or local_name(value), "ref"
    return shortened(value), ""
