"""The queries that read what the model of the track adds, and GeoSPARQL on it."""

import re
import tarfile

import httpx
import pytest
from pyproj import Geod

import railml_rdf
from railml_rdf.queries.text import shipped_queries
from tests.support import record, servers
from tests.support.answers import answer, cells
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import FIXTURES, VERSIONS, document, example

CASES = FIXTURES / "cases"
OPEN_ENDS = {
    "stop-on-through-track": [("east", 1), ("west", 0)],
    "stop-by-measure-only": [],
    "stop-no-length": [("spur", 1)],
}
_ = None
PLACES = {
    "group-without-members": [("grp", "baliseGroup", _, _, "spur", 120, 0.6, *[_] * 5)],
    "balise-kind-3.1": [("grp", "balise", "fixed", _, "spur", 20, 0.1, *[_] * 5)],
    "measure-without-unit": [
        ("s1", "bufferStop", _, _, "a", 500, 1, "in_km", 2.5, "km", _, _),
        ("s2", "bufferStop", _, _, "b", 500, 1, "in_m", 2.5, "metres", _, _),
    ],
}
ANSWERS = [
    *(("open-track-ends", *case) for case in OPEN_ENDS.items()),
    *(("places", *case) for case in PLACES.items()),
]


@pytest.mark.parametrize(("query", "case", "rows"), ANSWERS)
def test_cases(query, case, rows):
    assert answer(query, CASES / f"{case}.xml") == rows


@pytest.mark.slow
def test_cases_on_real_stores(endpoint, own_base):
    for query, case, rows in ANSWERS:
        base = f"{own_base}{case}/"
        path = CASES / f"{case}.xml"
        (graph,) = railml_rdf.load(path, endpoint=endpoint, base=base, validate=False).graphs
        own = shipped_queries()[query].replace(" WHERE {", f" FROM <{graph}> WHERE {{", 1)
        assert cells(railml_rdf.query(own, endpoint=endpoint), base) == rows, case


@pytest.mark.parametrize(
    ("place", "open_ends"),
    [
        ('pos="50"', [1]),
        ('pos="50.1"', [0, 1]),
        ('pos="550"', [0]),
        ('intrinsicCoord="0.95"', [0]),
        ('intrinsicCoord="0.9"', [0, 1]),
    ],
)
def test_a_stop_reaches_50_metres_however_the_files_are_loaded(place, open_ends, tmp_path):
    track, stop = tmp_path / "track.xml", tmp_path / "stop.xml"
    track.write_bytes(document('<netElement id="n" length="600"/>'))
    stop.write_bytes(
        document(f'<bufferStop id="s"><spotLocation netElementRef="n" {place}/></bufferStop>')
    )
    for file in stop, track:
        railml_rdf.load(file, store=tmp_path / "store", base=BASE, validate=False)
    expected = [("n", end) for end in open_ends]
    assert answer("open-track-ends", [stop, track]) == expected
    assert cells(railml_rdf.query("open-track-ends", store=tmp_path / "store")) == expected


def test_several_measures_and_a_line_still_give_one_row():
    measures = "".join(f'<linearCoordinate measure="{n}"/>' for n in range(30, 5, -1))
    source = document(
        f'<balise id="b"><spotLocation id="s" netElementRef="n">{measures}</spotLocation>'
        '<gmlLocations><lineString srsName="EPSG:4326"><posList>54 10 55 11</posList>'
        "</lineString></gmlLocations></balise>"
    )
    assert answer("places", source) == [("b", "balise", _, _, "n", _, _, _, 30, _, _, _)]


@pytest.mark.parametrize("version", VERSIONS)
def test_geosparql_distances_are_those_on_the_ellipsoid(version):
    points = {
        row.element: (float(row.longitude), float(row.latitude))
        for row in railml_rdf.query("places", example(version))
    }
    assert all(10.2 < x < 10.3 and 54.4 < y < 54.5 for x, y in points.values())
    pairs = railml_rdf.query(
        """SELECT ?balise ?stop (geof:distance(?here, ?there, uom:metre) AS ?metres) {
          ?balise a rail:Balise ; geo:hasDefaultGeometry/geo:asWKT ?here .
          ?stop a rail:BufferStop ; geo:hasDefaultGeometry/geo:asWKT ?there }""",
        example(version),
    )
    assert len(pairs) >= 16
    for balise, stop, metres in pairs:
        geodesic = Geod(ellps="WGS84").inv(*points[balise], *points[stop])[2]
        assert float(metres) == pytest.approx(geodesic, rel=0.005)


@pytest.fixture
def released(tmp_path):
    with tarfile.open(record.RELEASED / "aeea4fd.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def test_a_released_store_needs_loading_again(released):
    store, files = released / "store", sorted(released.glob("*.nt"))
    for loaded in files[:1], files:
        refused = run("query", "places", "--store", store)
        assert (refused.exit_code, refused.stdout) == (2, "")
        assert "needs loading again" in refused.stderr
        own = run("query", "ASK { ?spot lift:offset ?offset }", "--store", store)
        assert (own.exit_code, "needs loading again" in own.stderr) == (0, True)
        railml_rdf.load(loaded, store=store, validate=False)
    expected = cells(railml_rdf.query("places", sorted(released.glob("*.xml"))))
    assert cells(railml_rdf.query("places", store=store)) == expected
    assert cells(railml_rdf.query("places", files)) == expected


def test_an_endpoint_with_an_old_graph_beside_a_new_one_of_the_same_root(tmp_path):
    text = railml_rdf.convert(example(), format="nt", base=BASE).text
    with servers.oxigraph(tmp_path / "data") as endpoint:
        railml_rdf.load(example(), endpoint=endpoint, base=BASE, validate=False)
        assert len(railml_rdf.query("places", endpoint=endpoint)) == 13
        httpx.put(
            endpoint,
            params={"graph": "urn:old"},
            content=re.sub(r".*lift#hasPlaces.*\n", "", text),
            headers={"Content-Type": "application/n-triples"},
        ).raise_for_status()
        with pytest.raises(railml_rdf.RailMLError, match=r"<urn:old> .* needs loading again"):
            railml_rdf.query("places", endpoint=endpoint)
