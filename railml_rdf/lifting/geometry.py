"""Adds GeoSPARQL geometry as the lifter passes GML shapes and coordinates (mapping rule 12)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from railml_rdf.lifting import iris
from railml_rdf.lifting.frames import Frame
from railml_rdf.lifting.observers import Observer
from railml_rdf.lifting.syntax import Description, Syntax
from railml_rdf.lifting.wkt import (
    GmlPosition,
    GmlText,
    NoGeometryError,
    crs_named,
    point_wkt,
    position_of,
    shape_wkt,
)
from railml_rdf.rdf.namespaces import GEO
from railml_rdf.runtime.notices import Notices, quoted

SHAPES = ("point", "line")


@dataclass(slots=True)
class _Coordinate:
    owner: str
    iri: str
    system: str
    position: GmlPosition
    line: int


class Geometry:
    """Emits the geometry of one file. `systems` has each positioning system's `crsDefinition`."""

    def __init__(
        self,
        syntax: Syntax,
        systems: dict[str, str | None],
        axis_order: str,
        notices: Notices,
        emit: Callable[[Description], None],
    ) -> None:
        self._systems = systems
        self._axis_order = axis_order
        self._notices = notices
        self._emit = emit
        self.observe: Observer | None = None
        self._link = syntax.term(GEO, "hasGeometry")
        self._type = f"{syntax.type_predicate} {syntax.term(GEO, 'Geometry')}"
        self._as_wkt = syntax.term(GEO, "asWKT")
        self._datatype = syntax.term(GEO, "wktLiteral")
        self._texts: list[GmlText] = []
        # A file may define its positioning systems after it uses them.
        self._waiting: list[_Coordinate] = []

    def system(self, own_id: str | None, attributes: dict[str, str]) -> None:
        segment = iris.id_segment((own_id or "").strip(iris.XML_SPACE))
        self._systems.setdefault(segment, attributes.get("crsDefinition"))

    def coordinate(
        self, stack: list[Frame], iri: str, attributes: dict[str, str], line: int
    ) -> None:
        if stack[-1].rule.geometry_role != "spot":
            return
        owner = stack[-2]
        system = iris.id_segment(attributes.get("positioningSystemRef", "").strip(iris.XML_SPACE))
        coordinate = _Coordinate(owner.iri, iri, system, position_of(attributes), line)
        if system in self._systems:
            owner.statements += self._point(coordinate)
        else:
            self._waiting.append(coordinate)

    def text(self, shape: Frame, role: str, text: str, attributes: dict[str, str]) -> None:
        if shape.rule.geometry_role in SHAPES:
            self._texts.append((role, text, attributes))

    def end(self, stack: list[Frame], shape: Frame) -> None:
        if shape.rule.geometry_role not in SHAPES:
            return
        texts, self._texts = self._texts, []
        owner = next(f for f in reversed(stack) if f.rule.geometry_role not in ("wrapper", *SHAPES))
        try:
            is_point = shape.rule.geometry_role == "point"
            wkt = shape_wkt(shape.attributes, texts, self._axis_order, is_point=is_point)
            owner.statements.append(self._add(shape.iri, wkt))
            if self.observe:
                self.observe(shape.iri[1:], owner.iri[1:], {"wkt": wkt})
        except NoGeometryError as cause:
            self._warn(shape.rule.name, shape.line, cause)

    def finish(self) -> Iterator[None]:
        """Emits what had to wait for its system, one geometry for each step."""
        while self._waiting:
            coordinate = self._waiting.pop()
            if links := self._point(coordinate):
                self._emit((coordinate.owner, links))
            yield

    def _point(self, coordinate: _Coordinate) -> list[str]:
        try:
            lacks = (
                "has no crsDefinition" if coordinate.system in self._systems else "is not defined"
            )
            cause = f"its positioning system {quoted(coordinate.system)} {lacks}"
            crs = crs_named(self._systems.get(coordinate.system), cause)
            wkt = point_wkt(crs, coordinate.position, self._axis_order)
            return [self._add(coordinate.iri, wkt)]
        except NoGeometryError as cause:
            self._warn("geometricCoordinate", coordinate.line, cause)
            return []

    def _add(self, iri: str, wkt: str) -> str:
        """Emits a geometry node, and returns the link to it."""
        node = f"{iri}/geometry"
        self._emit((node, [self._type, f'{self._as_wkt} "{wkt}"^^{self._datatype}']))
        return f"{self._link} {node}>"

    def _warn(self, element: str, line: int, cause: NoGeometryError) -> None:
        self._notices.add("shapes without geometry", line, f"{element} gives no geometry: {cause}")
