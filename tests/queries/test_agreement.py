"""All shipped queries agree on where a thing is, on new stores, old ones and those in between."""

import random
import re
import tarfile

import httpx
import pyoxigraph
import pytest

import railml_rdf
from railml_rdf.queries.text import shipped_queries
from railml_rdf.rdf.namespaces import LIFT
from tests.support import record
from tests.support.answers import answer, cells
from tests.support.commands import run
from tests.support.graphs import BASE
from tests.support.inputs import FIXTURES, MESSY, document

TWO_SPOTS = FIXTURES / "halt" / "two-spots.xml"
EARLIER = shipped_queries("earlier")
# The triples that each release did not write yet.
LATER_THAN = {
    "aeea4fd": r"lift#(?!index|schemaVersion)|defaultGeometry",
    "1f6fe6b": r"lift#(derivedVersion|lacks|inherit|openEnd)",
}
POINT = (
    '<gmlLocations><point xmlns:gml="https://www.railml.org/schemas/3.2/gml" srsName="EPSG:4326">'
    "<gml:pos>54 10</gml:pos></point></gmlLocations>"
)


def station(chance, p):
    """The elements of a small and faulty network, whose ids start with `p`."""

    def maybe(text, odds=0.5):
        return text if chance.random() < odds else ""

    def any_of(name, count):
        """One of them does not exist."""
        return f"{p}{name}{chance.randrange(count + 1)}"

    def measure(value):
        return f'<linearCoordinate positioningSystemRef="km" measure="{value}"/>'

    def element(tag, key, attributes="", children=""):
        for number in chance.sample(range(9), chance.choice([0, 0, 1, 1, 2, 3])):
            pos = maybe(f'pos="{chance.choice([0, 12.3456, 49, 100, 170, 200, 999])}"')
            share = maybe(f'intrinsicCoord="{chance.choice([0, 0.005, 0.3, 0.9, 1, 2])}"')
            children += (
                f'<spotLocation id="{key}_at{number}" netElementRef="{any_of("n", 5)}" {pos} '
                f"{share}>{maybe(measure(chance.randrange(1000, 1200)))}</spotLocation>"
            )
        return f'<{tag} id="{key}" {attributes}>{children}{maybe(POINT, 0.1)}</{tag}>'

    ends = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{end}">{measure(1000 + 200 * end)}'
        "</intrinsicCoordinate>"
        for end in (0, 1)
    )
    for n in range(5):
        scale = maybe(f"<associatedPositioningSystem>{ends}</associatedPositioningSystem>")
        length = maybe('length="200"', 0.7)
        yield f'<netElement id="{p}n{n}" {length}>{scale}</netElement>'
    yield f'<level descriptionLevel="Meso"><networkResource ref="{p}n0"/></level>'
    for n in range(2):
        yield (
            f'<netRelation id="{p}r{n}" positionOnA="1" positionOnB="{n}">'
            f'<elementA ref="{any_of("n", 5)}"/><elementB ref="{any_of("n", 5)}"/></netRelation>'
        )
        yield element("bufferStop", f"{p}s{n}")
        yield element("border", f"{p}o{n}", maybe('isOpenEnd="true"'))
        yield element(
            "endOfTrack", f"{p}e{n}", "", maybe(f'<refersTo ref="{any_of("s", 2)}"/>', 0.8)
        )
    yield element("baliseGroup", f"{p}g")
    for n in range(5):
        links = [f'{link}="{any_of("b", 5)}"' for link in ("belongsToParent", "basedOnTemplate")]
        links += [f'belongsToBaliseGroup="{p}g"', 'type="fixed"']
        yield element("balise", f"{p}b{n}", " ".join(map(maybe, links)))


def stations(seed, count):
    chance = random.Random(seed)
    elements = [element for n in range(count) for element in station(chance, f"s{n}_")]
    return ['<linearPositioningSystem id="km" units="m"/>', *elements]


def assert_agreement(ask):
    def rows(name):
        result = ask(name)
        return [dict(zip(map(str, result.vars), row, strict=True)) for row in cells(result)]

    places = {row["element"]: row for row in rows("places")}
    assert any(row["longitude"] for row in places.values())
    spots = "SELECT ?element ?spot { ?element rail:spotLocation ?spot }"
    own = {row["element"] for row in rows(spots)}
    for name, key in [
        ("buffer-stops", "bufferStop"),
        ("balises", "balise"),
        ("effective-balises", "balise"),
        ("ends-of-track", "endOfTrack"),
    ]:
        listed = rows(name)
        assert [row[key] for row in listed] == [e for e in places if places[e]["type"] == key]
        for row in listed:
            place = places[row[key]]
            if name == "balises" and row[key] not in own:
                place = dict.fromkeys(place)
            assert (row["netElement"], row["measure"]) == (place["netElement"], place["measure"])
            assert place["offset"] in (None, row["pos"]), (name, row)
    balises = {row["balise"]: row for row in rows("balises")}
    for row in rows("balise-groups"):
        if row["balise"]:
            assert row["pos"] in (None, balises[row["balise"]]["pos"])
            assert row["intrinsicCoord"] == balises[row["balise"]]["intrinsicCoord"]
    inherited = [t for t in cells(ask("effective-balises-construct")) if t[1] == "spotLocation"]
    taken = rows("SELECT ?element ?spot { ?element a rail:Balise ; lift:place ?spot }")
    taken = {row["element"]: row["spot"] for row in taken if row["element"] not in own}
    assert {balise for balise, _, spot in inherited if taken[balise] == spot} == set(taken) != set()


def test_the_stop_with_two_spots_is_on_the_micro_level():
    for name, column in ("buffer-stops", 3), ("places", 4):
        assert {row[0]: row[column] for row in answer(name, TWO_SPOTS)}["ramp"] == "spur"


def test_random_stations(tmp_path):
    store = tmp_path / "store"
    railml_rdf.load(document("".join(stations(1, 100))), store=store, base=BASE, validate=False)
    assert_agreement(lambda query: railml_rdf.query(query, store=store))
    open_ends = cells(railml_rdf.query("open-track-ends", store=store))
    # That text lets an open-end border close an end from any distance, as if it were a plain one.
    plain = "?marker a rail:Border FILTER NOT EXISTS { ?marker rail:isOpenEnd true }"
    worked_out = EARLIER["open-track-ends"].replace("?marker a rail:Border", plain)
    assert open_ends == cells(railml_rdf.query(worked_out, store=store)) != []


def as_released(release, source, base):
    text = railml_rdf.convert(source, format="nt", base=base).text
    return "".join(f"{t}\n" for t in text.splitlines() if not re.search(LATER_THAN[release], t))


@pytest.mark.slow
def test_random_stations_and_then_old_graphs_on_real_stores(own_endpoint, tmp_path):
    endpoint, folder = own_endpoint, tmp_path / "store"
    source = document("".join(stations(2, 20)))
    railml_rdf.load(source, endpoint=endpoint, base=BASE, validate=False)
    railml_rdf.load(source, store=folder, base=BASE, validate=False)
    assert_agreement(lambda query: railml_rdf.query(query, endpoint=endpoint))
    for release in LATER_THAN:
        text = as_released(release, MESSY, f"{BASE}{release}/")
        pyoxigraph.Store(folder).load(
            text,
            pyoxigraph.RdfFormat.N_TRIPLES,
            to_graph=pyoxigraph.NamedNode("urn:" + release),
        )
        httpx.put(
            endpoint,
            params={"graph": "urn:" + release},
            content=text,
            headers={"Content-Type": "application/n-triples"},
            auth=httpx.DigestAuth("dba", "dba"),
            trust_env=False,
        ).raise_for_status()
    for name in EARLIER:
        expected = cells(railml_rdf.query(name, store=folder))
        assert any(row[0].startswith("aeea4fd/") for row in expected)
        assert cells(railml_rdf.query(name, endpoint=endpoint)) == expected, name


@pytest.mark.parametrize("release", LATER_THAN)
def test_each_graph_of_a_mixed_store_answers_as_it_does_alone(release, tmp_path):
    with tarfile.open(record.RELEASED / f"{release}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    store = tmp_path / "store"
    before = {name: cells(railml_rdf.query(name, store=store)) for name in EARLIER}
    source = document("".join(stations(3, 10)))
    railml_rdf.load(source, store=store, base=BASE, validate=False)
    for name, old in before.items():
        expected = answer(name, source) + old
        expected = sorted(expected) if name.endswith("construct") else expected
        assert cells(railml_rdf.query(name, store=store)) == expected, name
    assert "needs loading again" in run("query", "balises", "--store", store).stderr
    own = run("query", "ASK { ?n lift:openEnd ?end }", "--store", store)
    assert "needs loading again" in own.stderr
    routes = run("query", "routes", "--store", store)
    assert (routes.exit_code, routes.stdout) == (2, "")
    assert "needs loading again" in routes.stderr


@pytest.mark.parametrize("version", ["", "1", "2", "99"])
def test_rdf_of_another_version_gets_this_one_s_triples(version, tmp_path):
    file = tmp_path / "other.nt"
    marker = f"<{BASE}railML/1> <{LIFT}derivedVersion> {pyoxigraph.Literal(int(version or 0))} .\n"
    file.write_text(as_released("1f6fe6b", MESSY, BASE) + marker * bool(version), "utf-8")
    query = "SELECT ?balise ?gift { ?balise lift:inherits ?gift } ORDER BY ?balise ?gift"
    assert answer(query, file) == answer(query, MESSY) != []


def test_rdf_without_a_root_is_still_placed(tmp_path):
    file = tmp_path / "cut.nt"
    file.write_text(re.sub(".*railML/1>.*\n", "", as_released("aeea4fd", MESSY, BASE)), "utf-8")
    assert answer("effective-balises", file) == answer("effective-balises", MESSY)


def test_files_that_were_converted_apart_still_find_each_other(tmp_path):
    bodies = [
        '<netElement id="n" length="200"/>',
        '<bufferStop id="s"><spotLocation id="at" netElementRef="n" intrinsicCoord="1"/></bufferStop>'
        '<balise id="model" type="fixed"/>',
        '<endOfTrack id="e"><refersTo ref="s"/></endOfTrack><balise id="b" basedOnTemplate="model"/>',
    ]
    store = pyoxigraph.Store(tmp_path / "store")
    for number, body in enumerate(bodies):
        text = railml_rdf.convert(document(body), format="nt", base=BASE).text
        graph = pyoxigraph.NamedNode(f"urn:{number}")
        store.load(text, pyoxigraph.RdfFormat.N_TRIPLES, to_graph=graph)
    del store
    for name in EARLIER:
        apart = cells(railml_rdf.query(name, store=tmp_path / "store"))
        assert apart == answer(name, document("".join(bodies))), name
    assert "was read apart" in run("query", "places", "--store", tmp_path / "store").stderr


def test_a_dangling_reference_is_no_reason_for_a_warning():
    assert run("query", "buffer-stops", MESSY).stderr == ""


def test_text_in_the_place_of_a_reference_is_no_absent_element(tmp_path):
    file = tmp_path / "edited.nt"
    text = as_released("aeea4fd", MESSY, BASE).replace(f"<{BASE}nowhere>", '"no> where"')
    file.write_text(text, "utf-8")
    assert answer("SELECT ?element { ?root lift:lacks ?element }", file) == []
