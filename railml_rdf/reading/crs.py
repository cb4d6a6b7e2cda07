"""Coordinate reference systems: their OGC IRI, and the order of their axes."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

_OGC = "http://www.opengis.net/def/crs/"
_EPSG = re.compile(
    r"(?:epsg[: ]+|urn:(?:x-)?ogc:def:crs:epsg:(?:[\d.]*:)?"
    r"|https?://(?:www\.)?opengis\.net/(?:def/crs/epsg/[\d.]+/|gml/srs/epsg\.xml#)"
    r"|https?://epsg\.io/)?0*(\d{4,6})/?",
    re.IGNORECASE | re.ASCII,
)
# A system for the plane and one for heights, as OGC's URN, as OGC's address, or as PROJ writes it.
_COMPOUND = re.compile(
    r"(?:urn:(?:x-)?ogc:def:crs,crs:epsg:(?:[\d.]*:)?(\d+),crs:epsg:(?:[\d.]*:)?(\d+)"
    r"|https?://(?:www\.)?opengis\.net/def/crs-compound\?1=([^&]+)&2=[^&]*/epsg/[\d.]+/(\d+)"
    r"|epsg:(\d+) ?\+ ?(?:epsg:)?(\d+))",
    re.IGNORECASE | re.ASCII,
)
_CRS84 = re.compile(r"(?:.*[:/])?crs:?84", re.IGNORECASE)


@dataclass(frozen=True)
class Crs:
    iri: str
    # As pyproj names it.
    code: str
    is_north_first: bool
    is_in_degrees: bool
    dimension: int


# Known here so that the usual file converts without the slow import of pyproj.
_WGS84 = Crs(_OGC + "EPSG/0/4326", "EPSG:4326", True, True, 2)
_WGS84_EAST_FIRST = Crs(_OGC + "OGC/1.3/CRS84", "OGC:CRS84", False, True, 2)


@lru_cache(maxsize=256)
def find_crs(name: str) -> Crs | None:
    """Returns the system that a name stands for, in any usual spelling."""
    if _CRS84.fullmatch(name.strip()):
        return _WGS84_EAST_FIRST
    if compound := _COMPOUND.fullmatch(name.strip()):
        plane, heights = filter(None, compound.groups())
        crs = find_crs(plane)
        iri = crs and f"{_OGC[:-1]}-compound?1={crs.iri}&2={_OGC}EPSG/0/{heights}"
        return replace(crs, iri=iri, dimension=3) if crs and iri else None
    epsg = _EPSG.fullmatch(name.strip())
    if not epsg:
        return None
    return _WGS84 if epsg[1] == "4326" else _from_registry(epsg[1])


def _from_registry(number: str) -> Crs | None:
    import pyproj

    try:
        system = pyproj.CRS.from_epsg(number)
    except pyproj.exceptions.CRSError:
        return None
    axes = system.axis_info
    if len(axes) < 2:
        return None
    first, second = (axis.direction in ("north", "south") for axis in axes[:2])
    # Both axes of a polar system point north or south, and then their names tell.
    by_name = re.search("northing|southing|latitude", axes[0].name, re.IGNORECASE)
    is_north_first = bool(by_name) if first == second else first
    iri = f"{_OGC}EPSG/0/{number}"
    return Crs(iri, f"EPSG:{number}", is_north_first, axes[0].unit_name == "degree", len(axes))
