"""Turns a sheet into the data that the page's script draws."""

from collections.abc import Iterable
from typing import Any

from railml_rdf.elements.element import LABEL, iri_of
from railml_rdf.network.interlocking.routes import RouteWalk
from railml_rdf.plan.layout import Symbol
from railml_rdf.plan.lines import Line, Point
from railml_rdf.reports.page.properties import Property, properties, shortened
from railml_rdf.reports.page.sheets import Extra, Sheet

MOST_DESCRIBED = 10_000
# Coordinates become whole numbers up to this: a decimetre in a thousand kilometres.
_GRID = 10**7


class PlanData:
    """Writes one sheet. What many elements share is listed once, and they give its number."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, plan = sheet, sheet.plan
        symbols = (*plan.symbols.values(), *(extra.symbol for extra in sheet.extras))
        points = [p for line in plan.tracks + plan.platforms + plan.gone for p in line.points]
        points += [symbol.point for symbol in symbols]
        xs, ys = [x for x, _ in points] or [0], [y for _, y in points] or [0]
        self._corner, self._far_corner = (min(xs), min(ys)), (max(xs), max(ys))
        self._scale = _GRID / max(max(xs) - min(xs), max(ys) - min(ys), 1e-9)
        self._pieces: dict[tuple[Point, ...], int] = {}
        self._properties: dict[Property, int] = {}

    def of(self, revision: str = "") -> dict[str, Any]:
        """Returns the data. On the page of changes, `revision` is "old" or "new"."""
        sheet, plan = self._sheet, self._sheet.plan
        elements = [self._own(node, number) for node, number in sheet.numbers.items()]
        elements += [self._extra(extra, number) for number, extra in enumerate(sheet.extras)]
        return {
            "name": f"{revision.capitalize()}: " * bool(revision) + ", ".join(sheet.files),
            "revision": revision,
            "source": plan.source,
            "size": self._on_grid([self._far_corner]),
            "undrawn": plan.unplaced,
            "leftOut": sheet.left_out,
            "tracks": self._lines(plan.tracks),
            "platforms": self._lines(plan.platforms),
            "gone": self._lines(plan.gone),
            "pieces": [self._as_steps(piece) for piece in self._pieces],
            "properties": list(self._properties),
            "elements": [
                {key: value for key, value in each.items() if value not in (None, "", [])}
                for each in elements
            ],
        }

    def _own(self, node: str, number: int) -> dict[str, Any]:
        sheet = self._sheet
        data = self._element(node, sheet, number)
        if symbol := sheet.plan.symbols.get(node):
            data |= self._symbol(symbol) | {"group": sheet.numbers.get(symbol.group or "")}
        if walk := sheet.walks.get(node):
            data |= self._route(walk)
        elif number < MOST_DESCRIBED:
            data["pieces"] = self._numbered(sheet.plan.placer.extent(node))
        return data

    def _extra(self, extra: Extra, number: int) -> dict[str, Any]:
        data = self._symbol(extra.symbol)
        if extra.home:
            return (
                data | self._element(extra.symbol.element, extra.home, number) | {"isGuest": True}
            )
        return data | {"whole": extra.whole, "role": extra.role}

    def _element(self, node: str, home: Sheet, number: int) -> dict[str, Any]:
        graph, known = home.graph, self._properties
        name = graph.xml_name(node)
        rows = properties(node, home) if number < MOST_DESCRIBED else []
        return {
            # A strip may be for a net element that is only referred to.
            "name": name or "netElement",
            "id": graph.id(node) if name else node.rpartition("/")[2],
            "labels": [shortened(label) for label in sorted(graph.texts(node, iri_of(LABEL)))],
            "properties": [known.setdefault(row, len(known)) for row in rows],
            "isBrief": number >= MOST_DESCRIBED or None,
        }

    def _symbol(self, symbol: Symbol) -> dict[str, Any]:
        at = self._on_grid([symbol.point])
        return {"shape": symbol.shape, "at": at, "angle": round(symbol.angle) % 360}

    def _route(self, walk: RouteWalk) -> dict[str, Any]:
        pieces = list(map(self._sheet.plan.placer.along, walk.way.spans if walk.way else ()))
        route = {
            "arrives": walk.arrives,
            "forks": walk.arrives and not walk.is_determined,
            "metres": walk.way and walk.way.metres,
            "undrawn": pieces.count(None),
        }
        return {"route": route, "pieces": self._numbered(pieces)}

    def _numbered(self, pieces: list[list[Point] | None]) -> list[int]:
        return [self._pieces.setdefault(tuple(each), len(self._pieces)) for each in pieces if each]

    def _lines(self, lines: list[Line]) -> list[list[int]]:
        return [self._as_steps(line.points) for line in lines]

    def _as_steps(self, points: Iterable[Point]) -> list[int]:
        """Gives each x and y as its difference from the one before, which takes half the digits."""
        line = self._on_grid(points)
        return line[:2] + [later - earlier for earlier, later in zip(line, line[2:], strict=False)]

    def _on_grid(self, points: Iterable[Point]) -> list[int]:
        left, top = self._corner
        return [round(n * self._scale) for x, y in points for n in (x - left, y - top)]
