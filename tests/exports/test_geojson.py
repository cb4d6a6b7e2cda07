"""`export geojson`, read back with shapely."""

import json
import re

import pytest
import shapely
from pyproj import Geod, Transformer
from shapely.geometry import shape

import railml_rdf
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import VERSIONS, document, example


def features(source, **options):
    text = railml_rdf.export_geojson(source, base=BASE, **options).text
    assert shapely.from_geojson(text).is_valid
    collection = json.loads(text)
    assert set(collection) == {"type", "features"}
    return {f["properties"]["id"]: f for f in collection["features"]}


def system(key, definition):
    return f'<geometricPositioningSystem id="{key}" crsDefinition="{definition}"/>'


def net_element(key, points, system="wgs", attributes='length="100"'):
    inner = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{fraction}"><geometricCoordinate '
        f'positioningSystemRef="{system}" x="{x}" y="{y}"/></intrinsicCoordinate>'
        for fraction, (x, y) in points.items()
    )
    inner = f"<associatedPositioningSystem>{inner}</associatedPositioningSystem>"
    return f'<netElement id="{key}" {attributes}>{inner}</netElement>'


def stop(key, on, place='pos="25"', more=""):
    return f'<bufferStop id="{key}">{more}<spotLocation netElementRef="{on}" {place}/></bufferStop>'


TRACK = system("wgs", "EPSG:4326") + net_element("a", {0: (10, 54), 1: (10.002, 54)})


@pytest.mark.parametrize("version", VERSIONS)
def test_the_example_agrees_with_the_query_and_with_its_lengths(version):
    found = features(example(version))
    lines = {f["properties"]["element"]: f for f in found.values() if "length" in f["properties"]}
    assert len(lines) == 7
    for line in lines.values():
        metres = Geod(ellps="WGS84").geometry_length(shape(line["geometry"]))
        assert metres == pytest.approx(line["properties"]["length"], rel=0.03)
    for row in railml_rdf.query("places", example(version), base=BASE):
        feature = found[row.element.removeprefix(BASE)]
        point = shape(feature["geometry"])
        own = {**feature["properties"], "longitude": point.x, "latitude": point.y}
        expected = {
            name: float(term) if getattr(term, "datatype", None) else str(term)
            for name, term in row.asdict().items()
        }
        assert {k: v for k, v in own.items() if v is not None and k != "id"} == expected
        assert point.distance(shape(lines[own["netElement"]]["geometry"])) < 2e-5


def test_a_point_lies_along_its_line_and_text_stays_text():
    name = '<name name="&quot;}] Süd&#10;\\" language="de"/>'
    found = features(document(TRACK + stop("s", "a", more=name)))
    assert found["s"]["geometry"] == {"type": "Point", "coordinates": [10.0005, 54]}
    assert found["s"]["properties"]["name"] == '"}] Süd\n\\'


def test_a_projected_system_becomes_longitude_and_latitude():
    points = {0: (580000, 6030000), 1: (580100, 6030000)}
    found = features(document(system("utm", "EPSG:25832") + net_element("a", points, "utm")))
    back = Transformer.from_crs("OGC:CRS84", "EPSG:25832", always_xy=True)
    for written, stated in zip(found["a"]["geometry"]["coordinates"], points.values(), strict=True):
        assert back.transform(*written) == pytest.approx(stated, abs=0.02)


def test_rdf_gives_the_same_whatever_places_it_claims():
    text = railml_rdf.convert(example(), format="nt", base=BASE).text
    stale = re.sub(r'(lift#offset> ")[\d.]+', r"\g<1>7", text)
    assert stale != text
    assert features(stale.encode()) == features(example())


def test_files_that_share_a_base(tmp_path):
    files = [tmp_path / "stops.xml", tmp_path / "track.xml"]
    for file, body in zip(files, [stop("s", "a"), TRACK], strict=True):
        file.write_bytes(document(body))
    assert set(features(files)) == {"a", "s"}
    (cause,) = railml_rdf.export_geojson(files).without_geometry
    assert "--base" in cause


GML = "<gmlLocations><point><pos>1 2</pos></point></gmlLocations>"


@pytest.mark.parametrize(
    ("body", "causes"),
    [
        ('<netElement id="b"/>' + stop("s", "b"), ["with no coordinates", "that has no line"]),
        ('<netElement id="b"/><visualization id="v"/>', ["a schematic is not geography"]),
        (net_element("b", {0: (1, 1)}), ["one point only"]),
        (net_element("b", {0: (1, 1), 1: (2, 2)}, "site"), ["no known reference system"]),
        (net_element("b", {0: (10, 154), 1: (11, 154)}), ["off the globe"]),
        (f'<netElement id="b">{GML}</netElement>', ["GML is not one line"]),
        (
            '<netElement id="b"><elementCollectionUnordered><elementPart ref="a"/>'
            "</elementCollectionUnordered></netElement>",
            ["made of parts"],
        ),
        (f'<balise id="s">{GML}</balise>', ["GML is no point"]),
        ('<balise id="s"/>', ["no spot location"]),
        (stop("s", "a", 'pos="500"'), ["is not known"]),
        (net_element("b", {0.5: (10, 54), 1: (10, 54.001)}) + stop("s", "b"), ["beyond the part"]),
    ],
)
def test_each_cause_is_named(body, causes):
    left_out = railml_rdf.export_geojson(document(TRACK + body)).without_geometry
    for expected, (cause, count) in zip(causes, left_out.items(), strict=True):
        assert (expected in cause, count) == (True, 1), cause


def test_the_command_counts_what_is_left_out():
    result = run("export", "geojson", "-", input=document(TRACK + '<balise id="s"/>'))
    assert len(json.loads(result.stdout)["features"]) == 1
    assert result.stderr.startswith(
        "1 feature, 1 without geometry\n  elements with no spot location: 1\nlongitude "
    )


@pytest.mark.parametrize(
    ("body", "cause"),
    [('<netElement id="b"/>', "with no coordinates: 1"), ("", "there is no net element")],
)
def test_without_any_geometry_nothing_is_written(body, cause, tmp_path):
    out = tmp_path / "map.geojson"
    out.write_text("before")
    for where in "-", out:
        result = run("export", "geojson", "-", "-o", where, input=document(body))
        assert (result.exit_code, result.stdout) == (2, "")
        assert cause in result.stderr
    assert out.read_text() == "before"


def test_the_east_coast_lies_in_britain(corpus):
    found = features(corpus / "east-coast-3.3.xml.gz", axis_order="lon-lat")
    assert sum(f["properties"]["type"] == "bufferStop" for f in found.values()) == 158
    britain = shapely.box(-6, 50, 2, 59)
    assert all(britain.contains(shape(f["geometry"])) for f in found.values())
