"""Adds GeoSPARQL geometry as the lifter passes GML shapes and coordinates (mapping rule 12)."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from railml_rdf.lifting import iris, literals
from railml_rdf.lifting.frames import Frame
from railml_rdf.lifting.observers import Observer
from railml_rdf.lifting.syntax import Description, Syntax
from railml_rdf.rdf.namespaces import GEO
from railml_rdf.reading.crs import Crs, find_crs
from railml_rdf.runtime.notices import Notices, quoted

_NUMBER = literals.LEXICAL_FORMS["decimal"] + "(?:[eE][+-]?[0-9]+)?"
_is_number = re.compile(_NUMBER).fullmatch
_SHAPES = ("point", "line")
# Numbers that are read in the wrong dimension make steps at least this many times too long.
_LEAP = 10

GmlPosition = list[str]


class _NoGeometryError(Exception):
    pass


@dataclass(slots=True)
class _Coordinate:
    owner: str
    iri: str
    system: str
    position: GmlPosition
    line: int


class Geometry:
    """Makes WKT of coordinates. `systems` has each positioning system's `crsDefinition`."""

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
        self._texts: list[tuple[str, str, dict[str, str]]] = []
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
        axes = "xyz" if "z" in attributes else "xy"
        position = [attributes.get(axis, "").strip(iris.XML_SPACE) for axis in axes]
        coordinate = _Coordinate(owner.iri, iri, system, position, line)
        if system in self._systems:
            owner.statements += self._point(coordinate)
        else:
            self._waiting.append(coordinate)

    def text(self, shape: Frame, role: str, text: str, attributes: dict[str, str]) -> None:
        if shape.rule.geometry_role in _SHAPES:
            self._texts.append((role, text, attributes))

    def end(self, stack: list[Frame], shape: Frame) -> None:
        if shape.rule.geometry_role not in _SHAPES:
            return
        texts, self._texts = self._texts, []
        owner = next(
            f for f in reversed(stack) if f.rule.geometry_role not in ("wrapper", *_SHAPES)
        )
        try:
            names = {own.get("srsName", shape.attributes.get("srsName")) for *_, own in texts}
            if len(names) != 1:
                raise _NoGeometryError("it mixes systems" if names else "it has no pos or posList")
            crs = _crs(names.pop(), "it has no srsName")
            positions = [p for text in texts for p in _positions(*text, shape.attributes, crs)]
            is_point = shape.rule.geometry_role == "point"
            if (len(positions) == 1) != is_point or len(set(map(len, positions))) > 1:
                raise _NoGeometryError("it has the wrong number of coordinates")
            wkt = self._wkt(crs, positions, crs.is_north_first)
            owner.statements.append(self._add(shape.iri, wkt))
            if self.observe:
                self.observe(shape.iri[1:], owner.iri[1:], {"wkt": wkt})
        except _NoGeometryError as cause:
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
            crs = _crs(self._systems.get(coordinate.system), cause)
            # In railML, x is the longitude or easting, whatever the system's own order.
            wkt = self._wkt(crs, [coordinate.position], declared_north_first=False)
            return [self._add(coordinate.iri, wkt)]
        except _NoGeometryError as cause:
            self._warn("geometricCoordinate", coordinate.line, cause)
            return []

    def _wkt(self, crs: Crs, positions: list[GmlPosition], declared_north_first: bool) -> str:
        """Returns the positions as WKT, in their system's axis order."""
        for position in positions:
            for number in position:
                if not _is_number(number) or math.isinf(float(number)):
                    raise _NoGeometryError(f"{quoted(number)} is not a number")
        is_declared = self._axis_order == "declared"
        is_north_first = declared_north_first if is_declared else self._axis_order == "lat-lon"
        if is_north_first != crs.is_north_first:
            positions = [[second, first, *rest] for first, second, *rest in positions]
        latitudes = (position[not crs.is_north_first] for position in positions)
        if crs.is_in_degrees and any(abs(float(latitude)) > 90 for latitude in latitudes):
            raise _NoGeometryError("a latitude is beyond 90 degrees (see --axis-order)")
        kind = ("POINT" if len(positions) == 1 else "LINESTRING") + (
            " Z " if len(positions[0]) > 2 else ""
        )
        return f"<{crs.iri}> {kind}({', '.join(map(' '.join, positions))})"

    def _add(self, iri: str, wkt: str) -> str:
        """Emits a geometry node, and returns the link to it."""
        node = f"{iri}/geometry"
        self._emit((node, [self._type, f'{self._as_wkt} "{wkt}"^^{self._datatype}']))
        return f"{self._link} {node}>"

    def _warn(self, element: str, line: int, cause: _NoGeometryError) -> None:
        self._notices.add("shapes without geometry", line, f"{element} gives no geometry: {cause}")


def _crs(name: str | None, if_absent: str) -> Crs:
    if not name:
        raise _NoGeometryError(if_absent)
    if crs := find_crs(name):
        return crs
    raise _NoGeometryError(f"{quoted(name)} is no known EPSG system, nor CRS84")


def _positions(
    role: str, text: str, own: dict[str, str], of_shape: dict[str, str], crs: Crs
) -> list[GmlPosition]:
    numbers = text.split()
    implied = len(numbers) if role == "position" else crs.dimension
    stated = own.get("srsDimension", of_shape.get("srsDimension", "")).strip()
    if not stated and role != "position" and _fits_better(numbers, other := 5 - implied):
        raise _NoGeometryError(
            f"its numbers look like positions {'with' if other == 3 else 'without'} heights; "
            f'if they are, add srsDimension="{other}", and otherwise srsDimension="{implied}"'
        )
    stated = stated or str(implied)
    if stated not in ("2", "3") or len(numbers) % int(stated):
        raise _NoGeometryError(
            f"{len(numbers)} numbers do not make positions of dimension 2 or 3 (see srsDimension)"
        )
    size = int(stated)
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]


def _fits_better(numbers: list[str], size: int) -> bool:
    """Says whether a line has positions of this size, 2 or 3, and not of the other."""
    if size not in (2, 3) or len(numbers) % size or len(numbers) < 2 * size:
        return False
    if len(numbers) % (5 - size):
        return True
    try:
        values = list(map(float, numbers))
    except ValueError:
        return False

    def longest_step(each: int) -> float:
        points = list(zip(values[::each], values[1::each], strict=True))
        return max(map(math.dist, points, points[1:]))

    return 0 < _LEAP * longest_step(size) < longest_step(5 - size)
