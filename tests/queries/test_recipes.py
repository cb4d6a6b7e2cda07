"""The recipes in the docs, taken from the page, on the embedded store and on Virtuoso."""

import re

import httpx
import pytest

import railml_rdf
from benchmarks import awkward, lines
from railml_rdf.rdf.namespaces import LIFT
from tests.support.answers import cells
from tests.support.commands import run
from tests.support.docs import blocks
from tests.support.graphs import parse
from tests.support.inputs import ROOT, document, example

STOPS, COUNTS, KINDS, REACH, BETWEEN, STRETCH, ROUTE = blocks(
    ROOT / "docs" / "queries.md", "sparql"
)
(VIRTUOSO_REACH,) = blocks(ROOT / "docs" / "reference" / "stores.md", "sparql")


class Site:
    """A store, with a base that no other test uses."""

    def __init__(self, base, **target):
        self.base, self.target = base, target

    def load(self, source):
        railml_rdf.load(source, base=self.base, validate=False, **self.target)

    def rows(self, recipe):
        return cells(railml_rdf.query(self.own(recipe), **self.target), self.base)

    def graph(self, recipe):
        ((option, place),) = self.target.items()
        result = run("query", self.own(recipe), f"--{option}", place)
        assert result.exit_code == 0, result.stderr
        return parse(result.stdout)

    def own(self, recipe):
        return recipe.replace("urn:net:", self.base)

    def reach(self, start):
        """`a>` runs forwards on a, and `a<` backwards."""
        recipe = REACH.replace("ne_throat", start[:-1])
        if start.endswith("<"):
            recipe = recipe.replace("lift:forwards/", "lift:backwards/")
        signs = {LIFT + "forwards": ">", LIFT + "backwards": "<"}
        return sorted(element + signs[way] for element, way in self.rows(recipe))


@pytest.fixture(params=["embedded", "virtuoso"])
def site(request, own_base, tmp_path, monkeypatch):
    if request.param == "embedded":
        return Site(own_base, store=tmp_path / "store")
    monkeypatch.setenv("RAILML_RDF_USER", "dba")
    monkeypatch.setenv("RAILML_RDF_PASSWORD", "dba")
    return Site(own_base, endpoint=request.getfixturevalue("virtuoso"))


def track(relations):
    """`a1=b0` joins the end of a to the start of b. `>` and `<` are one-way, and `x` is no way."""
    ways = {"=": "Both", ">": "AB", "<": "BA", "x": "None"}
    joints = [re.fullmatch(r"(.+)([01])([=><x])(.+)([01])", r).groups() for r in relations.split()]
    names = sorted({name for a, _, _, b, _ in joints for name in (a, b)})
    return document(
        "".join(f'<netElement id="{name}" length="100"/>' for name in names)
        + "".join(
            f'<netRelation id="r{n}" positionOnA="{on_a}" positionOnB="{on_b}" '
            f'navigability="{ways[way]}"><elementA ref="{a}"/><elementB ref="{b}"/></netRelation>'
            for n, (a, on_a, way, b, on_b) in enumerate(joints)
        )
    )


# a and b come from the west, and c and d go on to the east.
CROSSING = "a1=d0 b1=c0 a1xb1 c0xd0"
LAYOUTS = {
    "switch": ("a1=b0 a1=c1 b0xc1", {"a>": "b> c<", "b<": "a<", "c>": "a<", "a<": "", "b>": ""}),
    "one-way": (
        "a1>b0 c0<b1 c1=d0",
        {"a>": "b> c> d>", "b>": "c> d>", "b<": "", "d<": "c<"},
    ),
    "crossing": (f"{CROSSING} a1xc0 b1xd0", {"a>": "d>", "b>": "c>", "c<": "b<", "d<": "a<"}),
    "single-slip": (
        f"{CROSSING} a1=c0 b1xd0",
        {"a>": "c> d>", "b>": "c>", "c<": "a< b<", "d<": "a<"},
    ),
    "double-slip": (
        f"{CROSSING} a1=c0 b1=d0",
        {"a>": "c> d>", "b>": "c> d>", "c<": "a< b<", "d<": "a< b<"},
    ),
    "ring": ("a1=b0 b1=c1 c0=a0", {"a>": "a> b> c<", "a<": "a< b< c>"}),
    "balloon": ("a1=b0 b1=c0 c1=a1 b0xc1", {"a>": "a< b< b> c< c>", "b>": "a< c>"}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_path_follows_the_track(site, layout):
    relations, expected = LAYOUTS[layout]
    site.load(track(relations))
    assert {start: " ".join(site.reach(start)) for start in expected} == expected


def test_a_long_chain(site):
    site.load(track(" ".join(f"n{n}_1=n{n + 1}_0" for n in range(2000))))
    assert site.reach("n0_>") == sorted(f"n{n + 1}_>" for n in range(2000))
    assert site.reach("n2000_<") == sorted(f"n{n}_<" for n in range(2000))


def test_forty_passing_loops(site):
    site.load(awkward.SHAPES["ladders"](40).encode())
    if "store" in site.target:
        found = [element[:-1] for element in site.reach("n0_0>")]
    else:
        answer = httpx.post(
            site.target["endpoint"].replace("-graph-crud-auth", ""),
            data={"query": site.own(VIRTUOSO_REACH).replace("ne_throat", "n0_0")},
            headers={"Accept": "application/sparql-results+json"},
            trust_env=False,
        ).raise_for_status()
        rows = answer.json()["results"]["bindings"]
        found = [row["netElement"]["value"].removeprefix(site.base) for row in rows]
    loops = [(f"n0_{n}_left", f"n0_{n}_right", f"n0_{n + 1}") for n in range(40)]
    assert sorted(found) == sorted(element for loop in loops for element in loop)


def test_between_two_kilometres_of_one_line(site, monkeypatch):
    """Of these, only the balises and the signal state their measures."""
    monkeypatch.setattr(lines, "SECTIONS_A_LINE", 26)
    site.load("".join(lines.network(52)).encode())
    assert site.rows(BETWEEN.replace("branch", "l26").replace("11.7)", "12.4)")) == [
        ("d48", 11.4),
        ("i48", 11.4),
        ("w49", 11.5),
        ("b49_0", 11.75),
        ("g49", 11.75),
        ("b49_1", 11.753),
        ("w50", 12),
        ("b50_0", 12.25),
        ("g50", 12.25),
        ("b50_1", 12.253),
        ("d50", 12.4),
        ("i50", 12.4),
    ]


@pytest.mark.parametrize("version", ["3.2", "3.3"])
def test_the_terminus_by_kilometre_and_by_geometry(site, version):
    site.load(example(version))
    assert site.reach("ne_throat>") == ["ne_platform1>", "ne_platform2>"]
    own = f'FILTER STRSTARTS(STR(?element), "{site.base}") FILTER'
    anywhere = BETWEEN.replace("lift:kilometreOf <urn:net:branch> ;", "").replace("FILTER", own)
    assert site.rows(anywhere) == [
        ("sig_a", 11.4),
        ("ac_entry", 11.42),
        ("sw_1", 11.6),
        ("ac_yard", 11.68),
        ("eot_yard", 11.68),
        ("sw_2", 11.7),
    ]

    def longitudes(recipe):
        rows = railml_rdf.query(site.own(recipe), **site.target)
        return [[float(x) for x in re.findall(r"([\d.]+) 54\.41", row.wkt)] for row in rows]

    assert longitudes(STRETCH) == [[10.230786, 10.235408]]
    assert longitudes(ROUTE) == [[10.22, 10.229245], [10.229245, 10.230786], [10.230786, 10.235408]]


def test_the_station_and_the_track_of_each_stop():
    rows = cells(railml_rdf.query(STOPS, example(), base="urn:net:"), "urn:net:")
    found = {stop: (station, track) for stop, station, track in rows}
    assert len(found) == 4
    assert found["bs_platform1"] == ("op_lindhaven", "tr_1")
    assert {station for station, _ in found.values()} == {"op_lindhaven"}


def test_counting_and_choosing_kinds(site):
    site.load(example())
    # The elements of other tests in the same store keep their whole IRIs.
    counts, kinds = ([row for row in site.rows(q) if ":" not in row[0]] for q in (COUNTS, KINDS))
    assert counts == [("tr_1", 1), ("tr_2", 1)]
    kilometres = {element: km for element, _, km in kinds}
    assert list(kilometres.items()) == [
        *[("sig_a", 11.4), ("sig_p1", 11.75), ("sig_p2", 11.75)],
        *[("bs_ramp", 11.92), ("bs_platform1", 12), ("bs_platform2", 12)],
    ]
