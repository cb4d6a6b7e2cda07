import json
import os
import random

import pyproj
import pytest
import shapely

import railml_rdf
from railml_rdf.rdf.namespaces import GEO
from tests.support.graphs import BASE, parse, stated, triples
from tests.support.inputs import VERSIONS, document, example

EPSG = "http://www.opengis.net/def/crs/EPSG/0/"
CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
GML = 'xmlns:g="https://www.railml.org/schemas/3.2/gml" xmlns:ogc="http://www.opengis.net/gml/3.2"'


def geometries(source, **options):
    """Each geometry as its owner's id, its system and its shape."""
    graph = stated(source, **options)
    texts = {t.subject: t.object for t in graph if t.predicate.value == GEO + "asWKT"}
    found = []
    for link in (t for t in graph if t.predicate.value == GEO + "hasGeometry"):
        assert texts[link.object].datatype.value == GEO + "wktLiteral"
        system, _, wkt = texts.pop(link.object).value[1:].partition("> ")
        found.append((link.subject.value.removeprefix(BASE), system, shapely.from_wkt(wkt).wkt))
    assert not texts
    return sorted(found)


def shape(xml):
    return document(f'<track id="t"><gmlLocations>{xml}</gmlLocations></track>', attributes=GML)


def point(system, numbers="60 10"):
    return shape(f'<point srsName="{system}"><g:pos>{numbers}</g:pos></point>')


def spot(system, axes='x="10" y="60"', *, system_first=True):
    crs = f'<geometricPositioningSystem id="map" crsDefinition="{system}"/>'
    located = f'<balise id="t"><spotLocation><geometricCoordinate positioningSystemRef="map" {axes}/></spotLocation></balise>'
    return document(crs + located if system_first else located + crs)


@pytest.mark.parametrize(
    "name",
    [
        "epsg:4326",
        " EPSG::4326 ",
        "4326",
        "urn:ogc:def:crs:EPSG::4326",
        "urn:x-ogc:def:crs:EPSG:6.6:4326",
        "https://www.opengis.net/def/crs/EPSG/0/4326",
        "http://www.opengis.net/gml/srs/epsg.xml#4326",
    ],
)
def test_spellings(name):
    assert geometries(point(name)) == [("t", EPSG + "4326", "POINT (60 10)")]


@pytest.mark.parametrize(
    ("source", "order", "system", "wkt"),
    [
        (spot("epsg:4326"), "declared", EPSG + "4326", "POINT (60 10)"),
        (spot("epsg:4326", system_first=False), "declared", EPSG + "4326", "POINT (60 10)"),
        (spot("urn:ogc:def:crs:OGC:1.3:CRS84"), "declared", CRS84, "POINT (10 60)"),
        (spot("epsg:25832"), "declared", EPSG + "25832", "POINT (10 60)"),
        (spot("epsg:3006"), "declared", EPSG + "3006", "POINT (60 10)"),  # Northing first.
        (
            spot("epsg:4258", 'x="10" y="60" z=" 1e1"'),
            "declared",
            EPSG + "4258",
            "POINT Z (60 10 10)",
        ),
        (spot("epsg:4326"), "lat-lon", EPSG + "4326", "POINT (10 60)"),
        (spot("epsg:4326"), "lon-lat", EPSG + "4326", "POINT (60 10)"),
        (point("epsg:4326"), "lon-lat", EPSG + "4326", "POINT (10 60)"),
        (point("CRS:84"), "lon-lat", CRS84, "POINT (60 10)"),
        (point("CRS:84"), "lat-lon", CRS84, "POINT (10 60)"),
    ],
    ids=range(11),
)
def test_axis_order(source, order, system, wkt):
    assert geometries(source, axis_order=order) == [("t", system, wkt)]
    assert parse(railml_rdf.convert(source, base=BASE).text) == triples(source)


@pytest.mark.parametrize(
    ("xml", "wkt"),
    [
        (
            '<lineString srsName="4326"><g:posList>1 2\n3 4 5 6</g:posList></lineString>',
            "LINESTRING (1 2, 3 4, 5 6)",
        ),
        (
            '<lineString srsName="4326" srsDimension="3"><g:posList>1 2 3 4 5 6</g:posList></lineString>',
            "LINESTRING Z (1 2 3, 4 5 6)",
        ),
        (
            '<lineString><g:posList srsName="4326" srsDimension="3">1 2 3 4 5 6</g:posList></lineString>',
            "LINESTRING Z (1 2 3, 4 5 6)",
        ),
        (
            '<lineString srsName="4979"><g:posList>1 2 3 4 5 6</g:posList></lineString>',
            "LINESTRING Z (1 2 3, 4 5 6)",
        ),
        (
            '<lineString srsName="4326"><g:pos>1 2</g:pos><g:pos>3 4</g:pos><g:pos>1 2</g:pos></lineString>',
            "LINESTRING (1 2, 3 4, 1 2)",
        ),
        (
            '<ogc:LineString ogc:id="l" srsName="4326"><ogc:posList>1 2 3 4</ogc:posList></ogc:LineString>',
            "LINESTRING (1 2, 3 4)",
        ),
        (
            '<ogc:Point srsName="4326"><ogc:pos>+1. .5 -3E0</ogc:pos></ogc:Point>',
            "POINT Z (1 0.5 -3)",
        ),
    ],
)
def test_shapes(xml, wkt):
    assert [(owner, text) for owner, _, text in geometries(shape(xml))] == [("t", wkt)]


@pytest.mark.parametrize(
    ("source", "warning"),
    [
        (point(""), "it has no srsName"),
        (point("local grid"), "no known EPSG system"),
        (point("epsg:999999"), "no known EPSG system"),
        (point("4326", "60,5 10"), '"60,5" is not a number'),
        (point("4326", "NaN 1e999"), '"NaN" is not a number'),
        (point("4326", "60"), "1 numbers do not make"),
        (point("4326", ""), "no pos or posList"),
        (point("4326", "120 10"), "beyond 90 degrees"),
        (
            shape('<lineString srsName="4326"><g:posList>1 2 3</g:posList></lineString>'),
            "3 numbers",
        ),
        (
            shape('<lineString srsName="4326"><g:posList>1 2</g:posList></lineString>'),
            "wrong number",
        ),
        (
            shape(
                '<lineString srsName="4326"><g:posList>47 15 35 47 15.005 36</g:posList></lineString>'
            ),
            'add srsDimension="3"',
        ),
        (
            shape(
                '<lineString srsName="4326"><g:posList>1 2 3 4 5 6 7 8 9</g:posList></lineString>'
            ),
            'add srsDimension="3"',
        ),
        (
            shape(
                '<lineString srsName="4979"><g:posList>47 15 47 15.1 47 15.2</g:posList></lineString>'
            ),
            'add srsDimension="2"',
        ),
        (spot(""), '"map" has no crsDefinition'),
        (spot("4326", 'x="1"'), '"" is not a number'),
        (spot("4326").replace(b'id="map"', b'id="other"'), '"map" is not defined'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_nothing_is_invented(source, warning):
    assert geometries(source) == []
    (said,) = railml_rdf.convert(source).documents[0].warnings
    assert warning in said


@pytest.mark.parametrize("version", VERSIONS)
def test_the_example_lies_in_one_place(version):
    found = geometries(example(version))
    assert [owner for owner, *_ in found] == ["bs_ramp", "bs_siding", "tr_1", "tr_2"]
    assert all(shapely.box(54.4, 10.2, 54.5, 10.3).contains(shapely.from_wkt(w)) for *_, w in found)


def test_the_east_coast_is_in_britain_once_its_order_is_given(corpus):
    found = geometries(corpus / "east-coast-3.3.xml.gz", axis_order="lon-lat")
    assert len(found) == 1210 + 767 + 12 + 158
    assert all(shapely.box(50, -4, 57, 1).contains(shapely.from_wkt(wkt)) for *_, wkt in found)


def on_the_map(points):
    """Where each point, given as its system and its numbers, is exported to."""
    body = "".join(
        f'<signalIS id="p{n}"><gmlLocations><point srsName="{name}"><g:pos>{numbers}</g:pos></point></gmlLocations></signalIS>'
        for n, (name, numbers) in enumerate(points)
    )
    found = json.loads(railml_rdf.export_geojson(document(body, attributes=GML)).text)["features"]
    by_id = {each["properties"]["id"]: each["geometry"]["coordinates"] for each in found}
    return [by_id.get(f"p{n}") for n in range(len(points))]


@pytest.mark.parametrize(
    ("name", "numbers", "place"),
    [
        ("EPSG:5513", "1043100 742900", (14.420, 50.087)),
        ("urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::7837", "565900 5934100 8", (9.995, 53.552)),
        (
            "urn:ogc:def:crs,crs:EPSG:6.12:25832,crs:EPSG:6.12:5783",
            "565900 5934100 8",
            (9.995, 53.552),
        ),
        ("EPSG:25832+7837", "565900 5934100 8", (9.995, 53.552)),
        ("EPSG:5555", "565900 5934100 8", (9.995, 53.552)),
    ],
)
def test_systems_that_count_south_and_west_or_have_heights(name, numbers, place):
    assert on_the_map([(name, numbers)]) == [pytest.approx(place, abs=0.001)]


@pytest.mark.slow
def test_a_sample_of_all_epsg_systems_lands_where_pyproj_has_it():
    """Each point is the middle of its system's area of use, projected there by pyproj."""
    kinds = ["PROJECTED_CRS", "GEOGRAPHIC_2D_CRS", "GEOGRAPHIC_3D_CRS", "COMPOUND_CRS"]
    systems = sorted(pyproj.database.query_crs_info("EPSG", kinds), key=lambda each: each.code)
    odd = [
        each for each in systems if each.code in ("2065", "2046", "3031", "4807", "32661", "2263")
    ]
    count = int(os.environ.get("RAILML_SYSTEMS", "60"))
    points, places = [], []
    for each in odd + random.Random(1).sample(systems, min(count, len(systems))):
        west, south, east, north = each.area_of_use.bounds
        middle = ((west + east) / 2 if west < east else (west + 180) / 2, (south + north) / 2)
        try:
            way = pyproj.Transformer.from_crs("OGC:CRS84", f"EPSG:{each.code}")
            numbers = way.transform(*middle, errcheck=True)
        except pyproj.exceptions.ProjError:
            continue  # PROJ lacks the method.
        points.append((f"EPSG:{each.code}", " ".join(map(repr, numbers))))
        places.append(middle)
    assert len(points) > count * 0.9 or count > len(systems)
    found = on_the_map(points)
    wrong = [
        p for p, a, b in zip(points, found, places, strict=True) if a != pytest.approx(b, abs=0.01)
    ]
    assert not wrong
