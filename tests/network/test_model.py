"""The model of the track, against answers worked out from the XML, and by its properties."""

import itertools

import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import railml_rdf
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.namespaces import local_name
from railml_rdf.staging import Need, staged
from tests.support.commands import run
from tests.support.era_line import line
from tests.support.graphs import BASE, added, parse, triples, turtle
from tests.support.inputs import CORPUS_FILES, FIXTURES, VERSIONS, document, example
from tests.support.model import added_to_rdf
from tests.support.tracks import Element, Thing, Track

UNITS = [("metres", 1), ("m", 1), ("Km", 1000), ("miles", 1609.344), ("other:km", 1000)]


def facts(source, **options):
    """The added values by id and name, with each default geometry as `shape`."""
    graph = added(triples(source, **options))
    found = {
        (
            t.subject.value.removeprefix(BASE),
            local_name(t.predicate.value),
        ): t.object.value.removeprefix(BASE)
        for t in graph
    }
    for (owner, name), node in list(found.items()):
        if name == "hasDefaultGeometry":
            system, _, text = found[node, "asWKT"].partition(" ")
            assert system == "<http://www.opengis.net/def/crs/OGC/1.3/CRS84>"
            found[owner, "shape"] = shapely.from_wkt(text)
    return found


def marks(*pairs, system="km"):
    points = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{share}"><linearCoordinate measure="{measure}"/></intrinsicCoordinate>'
        for share, measure in pairs
    )
    return f'<associatedPositioningSystem positioningSystemRef="{system}">{points}</associatedPositioningSystem>'


def at(measure):
    return f'><linearCoordinate positioningSystemRef="km" measure="{measure}"/'


RISING, JUMPING = marks((0, 7), (1, 7.2)), marks((0, 7), (0.5, 7.1), (0.5, 9), (1, 9.1))
OVERLAPPING = marks((0, 7), (0.5, 7.1), (0.5, 7.15), (0.75, 7.05), (1, 7))


@pytest.mark.parametrize(
    ("length", "measures", "spot", "offset", "fraction"),
    [
        ("200", "", 'pos="50"', "50", "0.25"),
        ("200", "", 'intrinsicCoord="0.25"', "50", "0.25"),
        ("200", RISING, at(7.05), "50", "0.25"),
        ("200", marks((0, 7.2), (1, 7)), at(7.05), "150", "0.75"),
        ("200", marks((0, 7), (0.8, 7.1), (1, 7.2)), at(7.05), "80", "0.4"),
        ("200", RISING, at(7.2005), "200", "1"),
        ("200", RISING, at(7.3), None, None),
        ("200", JUMPING, at(9.05), "150", "0.75"),
        ("200", JUMPING, at(8), None, None),
        ("200", OVERLAPPING, at(7.02), None, None),
        ("200", marks((0, 7)), at(7.05), None, None),
        ("200", marks((0, 7)), at(7), "0", "0"),
        ("200", marks((0, 7), (1, 7.2), system="other"), at(7.05), None, None),
        ("200", "", 'pos="201"', None, None),
        ("200", "", 'pos="1,5" intrinsicCoord="0.5"', "100", "0.5"),
        ("200", "", 'intrinsicCoord="NaN"', None, None),
        ("200", "", 'pos="50" intrinsicCoord="1"', "50", "0.25"),
        ("0", "", 'pos="0"', "0", "0"),
        ("-5", "", 'intrinsicCoord="0.5"', None, "0.5"),
        (None, "", 'pos="50"', "50", None),
        (None, "", 'pos="0"', "0", "0"),
        (None, "", 'intrinsicCoord="0.25"', None, "0.25"),
        (None, "", 'intrinsicCoord="0"', "0", "0"),
        (None, RISING, 'pos="2"', "2", "0.01"),
        (None, RISING, 'intrinsicCoord="0.25"', "50", "0.25"),
        (None, RISING, 'intrinsicCoord="0.4"' + at(7.05), "50", "0.4"),
        (None, JUMPING, 'intrinsicCoord="0.25"', None, "0.25"),
    ],
)
def test_offset_and_fraction(length, measures, spot, offset, fraction):
    stated = "" if length is None else f'length="{length}"'
    found = facts(
        document(
            f'<signalIS><spotLocation id="s" netElementRef="n" {spot}></spotLocation></signalIS>'
            f'<netElement id="n" {stated}>{measures}</netElement><linearPositioningSystem id="km" units="km"/>'
        )
    )
    assert (found.get(("s", "offset")), found.get(("s", "fraction"))) == (offset, fraction)


def test_an_unknown_unit_gives_a_fraction_but_no_metres():
    body = (
        f'<netElement id="n">{RISING}</netElement><linearPositioningSystem id="km" units="rods"/>'
    )
    found = facts(
        document(f'{body}<a><spotLocation id="s" netElementRef="n"{at(7.05)}></spotLocation></a>')
    )
    assert (found.get(("s", "offset")), found["s", "fraction"]) == (None, "0.25")


@given(
    length=st.integers(10, 5000),
    start=st.integers(-2000, 50_000),
    is_falling=st.booleans(),
    shares=st.lists(st.integers(0, 1000), min_size=1, max_size=4),
    unit=st.sampled_from(UNITS),
    version=st.sampled_from(VERSIONS),
)
def test_every_way_of_locating_gives_the_same_places(
    length, start, is_falling, shares, unit, version
):
    measures = start, start + (-length if is_falling else length)
    things = {
        f"s{n}": Thing("bufferStop", "n", length * share / 1000) for n, share in enumerate(shares)
    }
    track = Track({"n": Element(length, measures, ((10, 50), (10.02, 50.01)))}, {}, things)
    for style in "pos", "intrinsicCoord", "measure":
        found = facts(track.xml(version, style, unit))
        for (name, thing), share in zip(things.items(), shares, strict=True):
            assert float(found[f"{name}_at", "offset"]) == pytest.approx(thing.offset, abs=1e-3)
            assert float(found[f"{name}_at", "fraction"]) == pytest.approx(share / 1000, abs=1e-8)
            point = 10 + 0.02 * share / 1000, 50 + 0.01 * share / 1000
            assert found[name, "shape"].coords[0] == pytest.approx(point, abs=2e-7)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("format", ["nq", "trig"])
def test_files_that_share_a_base_may_come_in_any_order(tmp_path, order, format):
    pieces = Track.sound().pieces(style="measure")
    paths = [tmp_path / f"{name}.xml" for name in ("systems", "topology", "things")]
    for path, piece in zip(paths, pieces, strict=True):
        path.write_bytes(document(piece))
    result = railml_rdf.convert([paths[n] for n in order], format=format, base=BASE)
    graph = parse(result.text, format)
    whole = added(triples(document("".join(pieces))))
    assert {t for t in added(graph) ^ whole if "railML" not in t.subject.value} == set()
    assert sum(each.triples for each in result.documents) == len(graph)
    query = "SELECT ?g { GRAPH ?g { ?spot lift:offset 600.0 } }"
    (row,) = railml_rdf.query(query, [paths[n] for n in order], base=BASE)
    assert str(row.g) == BASE + "graph/things"


def test_who_takes_whose_place():
    found = facts(FIXTURES / "messy-3.2.xml")
    places = {owner: spot for (owner, name), spot in found.items() if name == "place"}
    assert {
        name: places.get(name) for name in ("middle", "low", "made", "end", "loose", "pair")
    } == {
        "middle": "top_1",
        "low": "top_1",
        "made": None,
        "end": places["short"],
        "loose": None,
        "pair": None,
    }
    assert [found.get((name, "kind")) for name in ("low", "heir", "x")] == [
        "controlled",
        "fixed",
        None,
    ]


def test_a_group_without_a_place_has_that_of_its_first_balise():
    track = Track.sound()
    track.things["group"].on = None
    track.things["b0"].children, track.things["b2"].children = (
        track.things[b].children for b in ("b2", "b0")
    )
    found = facts(track.xml())
    assert (found["group", "place"], found["group", "shape"]) == ("b2_at", found["b2", "shape"])


def test_a_long_chain_and_a_cycle_of_parents():
    chain = "".join(f'<balise id="b{n}" belongsToParent="b{n + 1}"/>' for n in range(3000))
    last = '<balise id="b3000"><spotLocation id="s" netElementRef="n"/></balise>'
    found = facts(
        document(f'{chain}{last}<balise id="c" belongsToParent="c" basedOnTemplate="c"/>')
    )
    assert (found["b0", "place"], found.get(("c", "place"))) == ("s", None)


def system(definition):
    return f'<geometricPositioningSystem id="g" crsDefinition="{definition}"/>'


def course(*points):
    inner = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{share}"><geometricCoordinate positioningSystemRef="g" x="{x}" y="{y}"/></intrinsicCoordinate>'
        for share, x, y in points
    )
    return f'<netElement id="n" length="100"><associatedPositioningSystem>{inner}</associatedPositioningSystem></netElement>'


def spot(inner="", share=0.5):
    return f'<signalIS id="t"><spotLocation netElementRef="n" intrinsicCoord="{share}">{inner}</spotLocation></signalIS>'


def test_a_projected_system_is_transformed():
    # The central meridian of UTM zone 32 is 9 degrees east.
    found = facts(
        document(course((0, 500000, 0), (1, 500000, 100)) + spot() + system("EPSG:32632"))
    )
    assert found["n", "shape"].coords[0] == (9, 0)
    metres = pyproj.Geod(ellps="WGS84").inv(9, 0, *found["t", "shape"].coords[0])[2]
    assert metres == pytest.approx(50 / 0.9996, abs=0.02)


def test_own_coordinates_go_before_the_place_along_the_line():
    line = course((0, 10, 50), (0.5, 10, 51), (1, 12, 51)) + system("4326")
    own = '<geometricCoordinate positioningSystemRef="g" x="3" y="4"/>'
    assert facts(document(line + spot(share=0.75)))["t", "shape"].wkt == "POINT (11 51)"
    assert facts(document(line + spot(own)))["t", "shape"].wkt == "POINT (3 4)"
    assert (
        facts(document(line + spot(own)), axis_order="lat-lon")["t", "shape"].wkt == "POINT (4 3)"
    )


@pytest.mark.parametrize(
    "body",
    [
        course((0, 10, 50), (1, 12, 51)) + '<screenPositioningSystem id="g"/>',
        course((0, 10, 50), (1, 12, 51)) + system("my drawing"),
        course((0, 10, 50), (1, 12, 51))
        + system("4326")
        + course((0, 900, 0), (0.5, 990, 0), (1, 999, 0)).replace('"n"', '"m"'),
        course((0, 10, 50), (0.4, 12, 51)) + system("4326"),
    ],
)
def test_a_schematic_is_not_geography_and_no_line_is_extended(body):
    assert ("t", "shape") not in facts(document(body + spot()))


@pytest.mark.parametrize(
    ("keeps", "version", "point"),
    [
        ("true", "3.1", "POINT (10 50.25)"),
        ("false", "3.1", "POINT (10 50.75)"),
        ("false", "3.2", "POINT (10 50.25)"),  # The attribute is obsolete there.
    ],
)
def test_a_track_lends_its_line_and_a_stretch_is_cut_from_it(keeps, version, point, tmp_path):
    line = '<lineString srsName="4326"><pos xmlns="http://www.opengis.net/gml">50 10</pos><pos xmlns="http://www.opengis.net/gml">51 10</pos></lineString>'
    whole = f'<linearLocation><associatedNetElement netElementRef="n" keepsOrientation="{keeps}"/></linearLocation>'
    part = '<speedSection id="v"><linearLocation><associatedNetElement netElementRef="n" posBegin="25" posEnd="50"/></linearLocation></speedSection>'
    body = f'<netElement id="n" length="100"/><track>{whole}{line}</track>{part}{spot(share=0.25)}'
    found = facts(source := document(body, version))
    assert added_to_rdf(source, tmp_path) == set()
    assert found["t", "shape"].wkt == point
    assert list(found["v", "shape"].coords) == [found["t", "shape"].coords[0], (10, 50.5)]


@pytest.mark.parametrize(
    "path", [*map(example, VERSIONS), *sorted(FIXTURES.glob("*.xml"))], ids=lambda p: p.name
)
def test_rdf_gets_the_same_places_as_its_xml(path, tmp_path):
    assert added_to_rdf(path, tmp_path) == set()


@pytest.mark.slow
@pytest.mark.parametrize("name", CORPUS_FILES)
def test_rdf_of_the_corpus_gets_the_same_places(corpus, name, tmp_path):
    assert added_to_rdf(corpus / name, tmp_path) == set()


def test_places_in_rdf_are_worked_out_afresh_for_validate_but_own_geometry_stays():
    text = railml_rdf.convert(Track.sound().xml(style="pos"), format="nt", base=BASE).text
    own = turtle("<west> geo:hasDefaultGeometry <mine> . <mine> a geo:Geometry .")
    edited = (
        text.replace('#pos> "600"', '#pos> "310"') + "".join(f"{t} .\n" for t in own)
    ).encode()
    assert [f.rule for f in railml_rdf.validate(edited).findings] == ["buffer-stop-not-at-end"]
    with staged([edited], LiftOptions(), Need.RECOMPUTED) as (part,):
        assert own < parse(part.path.read_bytes(), "nt")


@pytest.mark.parametrize("order", ["declared", "lat-lon"])
def test_without_places_only_the_stated_triples_are_written(order, tmp_path):
    whole = triples(example(), axis_order=order)
    arguments = "--base", BASE, "--axis-order", order, "-o", tmp_path / "stated.ttl"
    said = run("convert", example(), "--no-places", *arguments).stderr
    stated = parse((tmp_path / "stated.ttl").read_bytes())
    assert f"{len(stated):,} triples" in said
    assert stated - added(stated) == whole - added(whole)
    assert {local_name(t.predicate.value) for t in added(stated)} <= {"axisOrder"}
    with staged([tmp_path / "stated.ttl"], LiftOptions(), Need.DERIVED) as (part,):
        assert parse(part.path.read_bytes(), "nt") == whole


def staged_triples(source, model=Need.MODEL):
    with staged([source], LiftOptions(base=BASE), Need.DERIVED | model) as (part,):
        return sorted(part.path.read_bytes().splitlines())


def station_by_its_measures():
    """As in the Simple Example, the station's net element has both measures at one place."""
    collection = '<elementCollectionUnordered><elementPart ref="n"/></elementCollectionUnordered>'
    ends = "".join(
        f'<linearCoordinate{end} positioningSystemRef="km" measure="{measure}"/>'
        for end, measure in [("Begin", 0), ("End", 100)]
    )
    return document(
        '<linearPositioningSystem id="km" units="metres"/><netElement id="n" length="100"/>'
        f'<netElement id="meso">{marks((0, 0), (0, 100))}{collection}</netElement>'
        '<line id="l"><linearLocation>'
        f'<associatedNetElement netElementRef="meso">{ends}</associatedNetElement>'
        '</linearLocation></line><signalIS id="s"><spotLocation netElementRef="n" pos="5"/></signalIS>'
    )


def test_a_line_covers_a_station_that_it_spans_by_measures():
    assert facts(station_by_its_measures())["s", "onLine"] == "l"


def test_what_the_model_drops_to_save_memory_changes_no_triple():
    fixtures = [path for path in FIXTURES.rglob("*.xml") if "railml2" not in path.parts]
    others = [*map(line, VERSIONS), *map(example, VERSIONS), *fixtures]
    for source in station_by_its_measures(), *others:
        assert staged_triples(source) == staged_triples(source, Need.WHOLE_MODEL)


@pytest.mark.parametrize("name", CORPUS_FILES[1:])
def test_what_the_model_drops_changes_no_triple_of_a_real_file(corpus, name):
    assert staged_triples(corpus / name) == staged_triples(corpus / name, Need.WHOLE_MODEL)
