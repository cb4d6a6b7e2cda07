"""Turns a track plan and its marks into the data that the page's script draws."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import Any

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
from railml_rdf.network.interlocking.routes import Routes, RouteWalk
from railml_rdf.plan.layout import Plan, Symbol, lay_out
from railml_rdf.plan.lines import Point
from railml_rdf.rdf.namespaces import GEO, LIFT, RAIL, RDF, local_name
from railml_rdf.rdf.vocabulary import LINK
from railml_rdf.staging import Part
from railml_rdf.staging.graph import StagedGraph

_MOST_SYMBOLS = 40_000
_MOST_DESCRIBED = 5_000
_MOST_PROPERTIES = 24
_MOST_OF_A_NAME = 4
# A name is shown as its label, and the other would crowd out the rest.
_NOT_OPENED = ("name", "associatedPositioningSystem")
# Coordinates become whole numbers up to this: a decimetre in a thousand kilometres.
_GRID = 10**7
# No part of an element lies deeper in it, and edited RDF may have cycles.
_DEEPEST = 20
# The children whose IRIs, being made from ids, do not tell their parent.
_PARTS_WITH_IDS = """
    areaLocation associatedNetElement associatedPositioningSystem elementCollectionOrdered
    elementCollectionUnordered intrinsicCoordinate linearCoordinate linearLocation spotLocation
""".split()  # noqa: SIM905
_PARTS_OF_ROUTES = ("routeEntry", "routeExit", "facingSwitchInPosition", "trailingSwitchInPosition")

# A name and a value, as the page lists them for an element.
_Property = tuple[str, str]


class Sheet:
    """The plan of parts that share their ids. It is laid out first, and then marked."""

    def __init__(self, parts: list[Part], *, with_routes: bool = False) -> None:
        assert parts[0].network
        self.network = parts[0].network
        self.files = list(dict.fromkeys(part.file for part in parts))
        self.graph = StagedGraph(parts)
        walks = Routes(self.network).walks if with_routes else {}
        self.walks = dict(sorted(walks.items(), key=lambda w: (self.graph.title(w[0]), w[0])))
        # The number of the route that an element is, or is a part of.
        self.route_numbers: dict[str | None, int] = {
            node: number
            for number, route in enumerate(self.walks)
            for name in _PARTS_OF_ROUTES
            for node in (route, *self.graph.all(route, name))
        }
        self.plan = Plan("")
        self.marks: dict[int, Counter[str]] = defaultdict(Counter)
        # The symbols that show an element of another sheet.
        self.guests: dict[int, Sheet] = {}
        self._numbers: dict[str | None, int] = {}

    def owner_of(self, node: str) -> str | None:
        """Returns the element that a node is, or is part of."""
        for _ in range(_DEEPEST):
            if node not in self._parents and (node in self._modelled or self.graph.id(node)):
                return node
            node = self._parents.get(node) or node.rsplit("/", 2)[0]
        return None

    @cached_property
    def _modelled(self) -> set[str]:
        network = self.network
        return {*network.elements, *network.located, *(each.node for each in network.relations)}

    @cached_property
    def _parents(self) -> dict[str, str]:
        pairs = self.graph.pairs(*(RAIL + name for name in _PARTS_WITH_IDS))
        return {part: node for node, part in pairs}

    def lay_out(self, marked: Collection[str], *, marked_first: bool = False) -> None:
        """Lays out the plan. `marked_first` keeps the marked symbols clear of the caps."""
        self.plan = lay_out(self.network, self.graph, marked, self.walks)
        if marked_first:
            self.plan.symbols.sort(key=lambda symbol: symbol.element not in marked)
        self._numbers = {s.element: n for n, s in enumerate(self.plan.symbols[:_MOST_SYMBOLS])}

    def number(self, element: str | None) -> int | None:
        return self._numbers.get(element)

    def invite(self, symbol: Symbol, home: "Sheet") -> int | None:
        """Shows a symbol of another sheet, if there is room."""
        if (number := len(self.plan.symbols)) >= _MOST_SYMBOLS:
            return None
        self.plan.symbols.append(replace(symbol, group=None))
        self.guests[number] = home
        return number

    def data(self, name: str) -> dict[str, Any]:
        return _plan_data(self, name)


def _plan_data(sheet: Sheet, name: str) -> dict[str, Any]:
    def source(number: int) -> Sheet:
        return sheet.guests.get(number, sheet)

    plan = sheet.plan
    symbols = plan.symbols[:_MOST_SYMBOLS]
    points = [point for line in plan.tracks + plan.platforms + plan.gone for point in line.points]
    points += [symbol.point for symbol in symbols]
    xs, ys = [x for x, _ in points] or [0], [y for _, y in points] or [0]
    left, top = min(xs), min(ys)
    width, height = max(xs) - left, max(ys) - top
    scale = _GRID / max(width, height, 1e-9)

    def on_grid(*placed: Point) -> list[int]:
        return [round(n * scale) for x, y in placed for n in (x - left, y - top)]

    def properties(number: int, element: str, home: Sheet) -> list[_Property] | None:
        if number >= _MOST_DESCRIBED:
            return None
        read = home.graph.element(element, depth=2, most=_MOST_OF_A_NAME)
        return _properties(read, home.graph)[:_MOST_PROPERTIES]

    # Many routes run over the same track, so they share its pieces.
    pieces: dict[tuple[Point, ...], int] = {}

    def route(number: int, node: str, walk: RouteWalk) -> dict[str, Any]:
        drawn = [tuple(piece) for piece in plan.routes[node] if piece]
        return {
            "title": sheet.graph.title(node)[:200],
            "arrives": walk.arrives,
            "forks": walk.arrives and not walk.is_determined,
            "metres": walk.way and walk.way.metres,
            "pieces": [pieces.setdefault(piece, len(pieces)) for piece in drawn],
            "undrawn": len(plan.routes[node]) - len(drawn),
            "properties": properties(number, node, sheet),
        }

    routes = [route(number, *each) for number, each in enumerate(sheet.walks.items())]
    return {
        "name": name,
        "source": plan.source,
        "size": [round(width * scale), round(height * scale)],
        "undrawn": plan.unplaced,
        "capped": len(plan.symbols) - len(symbols),
        "tracks": [_as_steps(on_grid(*line.points)) for line in plan.tracks],
        "platforms": [_as_steps(on_grid(*line.points)) for line in plan.platforms],
        "gone": [_as_steps(on_grid(*line.points)) for line in plan.gone],
        "routes": routes,
        "pieces": [_as_steps(on_grid(*piece)) for piece in pieces],
        "symbols": [
            {
                "shape": symbol.shape,
                "title": _title(symbol, source(number).graph)[:200],
                "at": on_grid(symbol.point),
                "angle": round(symbol.angle) % 360,
                "group": sheet.number(symbol.group),
                "marks": sheet.marks.get(number),
                "element": source(number).graph.xml_name(symbol.element),
                "properties": properties(number, symbol.element, source(number)),
            }
            for number, symbol in enumerate(symbols)
        ],
    }


def _title(symbol: Symbol, graph: StagedGraph) -> str:
    """Returns a symbol's title. A line may be for a net element that is only referred to."""
    is_line = symbol.shape in ("strip", "track")
    return graph.title(symbol.element) or (symbol.element.rpartition("/")[2] if is_line else "")


def _as_steps(line: list[int]) -> list[int]:
    """Gives each x and y as its difference from the one before, which takes half the digits."""
    return line[:2] + [later - earlier for earlier, later in zip(line, line[2:], strict=False)]


def _properties(element: Element, graph: StagedGraph, *, is_inner: bool = False) -> list[_Property]:
    """Lists an element's attributes and references, and then those of its children."""
    as_stated = [name_of(link) for link in graph.statements(element.iri)]
    values: dict[Name, list[str]] = defaultdict(list, {name: [] for name in as_stated})
    children: dict[Name, list[Element]] = defaultdict(list)
    for name in element.attributes:
        values[name].append(_shown(element, name, graph))
    for child in element.children:
        refers = "ref" in child.attributes and value_types(child.name, "ref") == (LINK,)
        if refers or child.text or not child.iri:
            values[child.name].append(_shown(child, "ref" if refers else TEXT, graph))
        if child.iri and child.name not in _NOT_OPENED:
            children[child.name].append(child)
    listed = [
        ("name" if name == LABEL else local_part(name), value)
        for name, texts in values.items()
        if not iri_of(name).startswith((RDF, LIFT, GEO)) and not (is_inner and name == "id")
        for value in list(dict.fromkeys(texts))[:_MOST_OF_A_NAME]
    ]
    return listed + [
        (f"{local_part(name)} / {inner}", value)
        for name, siblings in children.items()
        for child in siblings
        for inner, value in _properties(child, graph, is_inner=True)
    ]


def _shown(element: Element, name: Name, graph: StagedGraph) -> str:
    """Returns a value as the page shows it: a reference as an id, and a long text cut short."""
    value = element.text if name == TEXT else element.attributes[name]
    if value_types(element.name, name) == (LINK,) and ":" in value:
        return graph.id(value) or local_name(value)
    return value[:120]
