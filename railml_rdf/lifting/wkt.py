"""Spells GML shapes and railML's coordinates as WKT, the text form of GeoSPARQL's geometry."""

import math
import re

from railml_rdf.lifting import iris, literals
from railml_rdf.reading.crs import Crs, find_crs
from railml_rdf.runtime.notices import quoted

_NUMBER = literals.LEXICAL_FORMS["decimal"] + "(?:[eE][+-]?[0-9]+)?"
_is_number = re.compile(_NUMBER).fullmatch
# Numbers that are read in the wrong dimension make steps at least this many times too long.
_LEAP = 10

GmlPosition = list[str]
# A pos or posList: its geometry role, its text and its attributes.
GmlText = tuple[str, str, dict[str, str]]


class NoGeometryError(Exception):
    pass


def position_of(coordinate: dict[str, str]) -> GmlPosition:
    axes = "xyz" if "z" in coordinate else "xy"
    return [coordinate.get(axis, "").strip(iris.XML_SPACE) for axis in axes]


def point_wkt(crs: Crs, position: GmlPosition, axis_order: str) -> str:
    # In railML, x is the longitude or easting, whatever the system's own order.
    return _wkt(crs, [position], axis_order, declared_north_first=False)


def shape_wkt(
    attributes: dict[str, str], texts: list[GmlText], axis_order: str, *, is_point: bool
) -> str:
    names = {own.get("srsName", attributes.get("srsName")) for *_, own in texts}
    if len(names) != 1:
        raise NoGeometryError("it mixes systems" if names else "it has no pos or posList")
    crs = crs_named(names.pop(), "it has no srsName")
    positions = [p for text in texts for p in _positions(*text, attributes, crs)]
    if (len(positions) == 1) != is_point or len(set(map(len, positions))) > 1:
        raise NoGeometryError("it has the wrong number of coordinates")
    return _wkt(crs, positions, axis_order, crs.is_north_first)


def _wkt(
    crs: Crs, positions: list[GmlPosition], axis_order: str, declared_north_first: bool
) -> str:
    """Returns the positions as WKT, in their system's axis order."""
    for position in positions:
        for number in position:
            if not _is_number(number) or math.isinf(float(number)):
                raise NoGeometryError(f"{quoted(number)} is not a number")
    is_north_first = declared_north_first if axis_order == "declared" else axis_order == "lat-lon"
    if is_north_first != crs.is_north_first:
        positions = [[second, first, *rest] for first, second, *rest in positions]
    latitudes = (position[not crs.is_north_first] for position in positions)
    if crs.is_in_degrees and any(abs(float(latitude)) > 90 for latitude in latitudes):
        raise NoGeometryError("a latitude is beyond 90 degrees (see --axis-order)")
    kind = ("POINT" if len(positions) == 1 else "LINESTRING") + (
        " Z " if len(positions[0]) > 2 else ""
    )
    return f"<{crs.iri}> {kind}({', '.join(map(' '.join, positions))})"


def crs_named(name: str | None, if_absent: str) -> Crs:
    if not name:
        raise NoGeometryError(if_absent)
    if crs := find_crs(name):
        return crs
    raise NoGeometryError(f"{quoted(name)} is no known EPSG system, nor CRS84")


def _positions(
    role: str, text: str, own: dict[str, str], of_shape: dict[str, str], crs: Crs
) -> list[GmlPosition]:
    numbers = text.split()
    implied = len(numbers) if role == "position" else crs.dimension
    stated = own.get("srsDimension", of_shape.get("srsDimension", "")).strip()
    if not stated and role != "position" and _fits_better(numbers, other := 5 - implied):
        raise NoGeometryError(
            f"its numbers look like positions {'with' if other == 3 else 'without'} heights; "
            f'if they are, add srsDimension="{other}", and otherwise srsDimension="{implied}"'
        )
    stated = stated or str(implied)
    if stated not in ("2", "3") or len(numbers) % int(stated):
        raise NoGeometryError(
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
