"""The shipped queries, against answers worked out from the XML, on every kind of store."""

from collections import Counter

import pytest
import rdflib
from lxml import etree

import railml_rdf
from benchmarks import lines
from railml_rdf.queries.text import shipped_queries
from railml_rdf.rdf.namespaces import local_name
from tests.support.answers import answer, cells
from tests.support.commands import run
from tests.support.inputs import MESSY, VERSIONS, example

_ = None
# The answer of `graphs` depends on when and how the data was loaded.
DATA_QUERIES = {name: text for name, text in shipped_queries().items() if name != "graphs"}

TOP_PLACE, NO_PLACE = ("a", 10, _, 1010), (_, _, _, _)
MESSY_ANSWERS = {
    "buffer-stops": [
        ("bare", _, _, *NO_PLACE),
        ("lost", _, _, "nowhere", _, _, _),
        ("short", "headRamp", "=1+1", "b", 195.5, _, -4.5),
    ],
    "effective-balises": [
        ("base_model", "fixed", "Base", *NO_PLACE),
        ("heir", "fixed", "Model", *NO_PLACE),
        ("low", "controlled", "Low", *TOP_PLACE),
        ("lowest", "controlled", "Low", "b", 50, 0.25, _),
        ("made", "fixed", "Model", *NO_PLACE),
        ("middle", "controlled", "Top", *TOP_PLACE),
        ("model", "fixed", "Model", *NO_PLACE),
        ("top", "fixed", "Top", *TOP_PLACE),
        ("x", _, _, *NO_PLACE),
        ("y", _, _, *NO_PLACE),
    ],
    "effective-balises-construct": sorted(
        (balise, name, value)
        for balise, inherited in {
            "middle": {"label": "Top", "nameNode": "top/name/1", "spotLocation": "top_1"},
            "low": {"type": "transparent", "spotLocation": "top_1"},
            "lowest": {"type": "transparent", "label": "Low", "nameNode": "low/name/1", "gap": 3},
            "model": {"type": "fixed", "gap": 3},
            "made": {"type": "fixed", "label": "Model", "nameNode": "model/name/1", "gap": 3},
            "heir": {
                "basedOnTemplate": "model",
                "type": "fixed",
                "label": "Model",
                "nameNode": "model/name/1",
                "gap": 3,
            },
        }.items()
        for short, value in inherited.items()
        for name in [
            {"label": str(rdflib.RDFS.label), "gap": "distanceToPredecessorBaliseWithinGroup"}.get(
                short, short
            )
        ]
    ),
    "balise-groups": [
        ("empty", _, _, _, _, _, _),
        ("pair", "Pair", "y", _, 0, _, _),
        ("pair", "Pair", "x", _, 1, _, _),
        ("top", "Top", "middle", _, _, _, _),
    ],
    "ends-of-track": [
        ("end", "physicalEnd", _, "short", "b", 195.5, _, -4.5, _, "r1"),
        ("end", "physicalEnd", _, "short", "b", 195.5, _, -4.5, _, "r2"),
        ("loose", *[_] * 9),
    ],
    "routes": [("r1", _, _, "end", _), ("r2", _, _, "short", _)],
    "unsupervised-buffer-stops": [("bare", _, _), ("lost", _, _)],
    "open-track-ends": [("a", 0), ("c", 0), ("d", 1)],
    "places": [
        (element, type, kind, name, *place, *[_] * (8 - len(place)))
        for element, type, kind, name, *place in [
            ("bare", "bufferStop", _, _),
            ("base_model", "balise", "fixed", "Base"),
            ("empty", "baliseGroup", _, _),
            ("end", "endOfTrack", "physicalEnd", _, "b", 195.5, round(0.9775, 3), _, -4.5),
            ("heir", "balise", "fixed", _),
            ("loose", "endOfTrack", _, _),
            ("lost", "bufferStop", _, _, "nowhere"),
            ("low", "balise", "controlled", "Low", "a", 10, 0.1, _, 1010),
            ("lowest", "balise", "controlled", _, "b", 50, 0.25),
            ("made", "balise", "fixed", _),
            ("middle", "balise", "controlled", _, "a", 10, 0.1, _, 1010),
            ("model", "balise", "fixed", "Model"),
            ("pair", "baliseGroup", _, "Pair"),
            ("short", "bufferStop", "headRamp", "=1+1", "b", 195.5, round(0.9775, 3), _, -4.5),
            ("top", "balise", "fixed", "Top", "a", 10, 0.1, _, 1010),
            ("x", "balise", _, _),
            ("y", "balise", _, _),
        ]
    ],
}


@pytest.mark.parametrize("name", MESSY_ANSWERS)
def test_messy_data(name):
    assert answer(name, MESSY) == MESSY_ANSWERS[name]


def test_deprecated():
    assert [row[:4] for row in answer("deprecated", MESSY)] == [
        *[("deprecated", "belongsToParent", b, 1) for b in ("heir", "low", "lowest", "middle")],
        ("deprecated", "external", "short", 1),
        ("deprecated", "isBaliseGroup", "top", 1),
        ("deprecated", "relation", "a", 1),
        ("deprecated", "transparent", "middle", 1),
        ("removed", "pos", _, 5),
        ("required", "belongsToBaliseGroup", _, 7),
        ("required", "netRelation/@navigability", _, 1),
    ]
    assert answer("deprecated", example("3.3")) == []


def rows_from_xml(path, name):
    root = etree.parse(path).getroot()
    lengths = {e.get("id"): e.get("length") for e in root.iter("{*}netElement")}

    offsets = {row[0]: row[5] for row in answer("places", path)}

    def number(text):
        return None if text is None else round(float(text), 3)

    for element in sorted(root.iter("{*}" + name), key=lambda e: e.get("id")):
        spot = min(element.findall("{*}spotLocation"), key=lambda e: e.get("id"))
        on, pos, share = map(spot.get, ("netElementRef", "pos", "intrinsicCoord"))
        if pos is None and lengths[on]:
            pos = float(share) * float(lengths[on])
        elif pos is None:  # Measures stand in for the length.
            pos = offsets[element.get("id")]
        measures = [c.get("measure") for c in spot.findall("{*}linearCoordinate")]
        yield (
            element.get("id"),
            {"transparent": "controlled"}.get(element.get("type"), element.get("type")),
            min((n.get("name") for n in element.findall("{*}name")), default=None),
            on,
            *map(number, (pos, share, measures[0] if measures else None)),
        )


LISTS = pytest.mark.parametrize(
    ("query", "name"), [("buffer-stops", "bufferStop"), ("balises", "balise")]
)


@LISTS
@pytest.mark.parametrize("version", VERSIONS)
def test_lists(version, query, name):
    assert answer(query, example(version)) == list(rows_from_xml(example(version), name))


@LISTS
@pytest.mark.parametrize("file", ["norway-station-3.2.xml", "rail-aid-3.1.railml"])
def test_lists_of_the_corpus(corpus, file, query, name):
    assert answer(query, corpus / file) == list(rows_from_xml(corpus / file, name))


@pytest.mark.parametrize("version", VERSIONS)
def test_the_example(version):
    path = example(version)
    counts = dict(answer("summary", path))
    in_xml = Counter(etree.QName(e).localname for e in etree.parse(path).iter("*"))
    for name in "bufferStop", "balise", "spotLocation", "name", "railML", "signalIS":
        assert counts[name[0].upper() + name[1:]] == in_xml[name]
    assert not {"Class", "Ontology"} & set(map(local_name, counts))

    exit_order = ("2", "1") if version == "3.1" else ("1", "2")  # Its mileage runs backwards.
    assert [(row[0], row[2]) for row in answer("balise-groups", path)] == [
        *[("bg_entry", f"ba_entry_{n}") for n in "12"],
        *[("bg_exit1", f"ba_exit1_{n}") for n in exit_order],
    ]
    ends = [(r[0], r[3], r[4], round(r[5]), *r[7:]) for r in answer("ends-of-track", path)]
    assert ends == [
        (
            "eot_platform1",
            "bs_platform1",
            "ne_platform1",
            300,
            12000,
            "box_lindhaven",
            "rt_platform1",
        ),
        (
            "eot_platform2",
            "bs_platform2",
            "ne_platform2",
            300,
            12000,
            "box_lindhaven",
            "rt_platform2",
        ),
        ("eot_yard", "ac_yard", "ne_lead", 80, 11680, "box_lindhaven", "rt_yard"),
    ] * (version != "3.1")
    unsupervised = [row[0] for row in answer("unsupervised-buffer-stops", path)]
    assert unsupervised == ["bs_platform1", "bs_platform2"] * (version == "3.1") + [
        "bs_ramp",
        "bs_siding",
    ]
    assert answer("open-track-ends", path) == []
    without_border = (
        path.read_bytes().replace(b"<border ", b"<sign ").replace(b"</border>", b"</sign>")
    )
    assert answer("open-track-ends", without_border.replace(b"isOpenEnd", b"x")) == [
        ("ne_approach", 0)
    ]


@pytest.mark.parametrize("version", ["3.2", "3.3"])
def test_a_route_into_a_dead_end_ends_at_its_end_of_track(version):
    routes = answer("routes", example(version))
    assert [(*row[:4], round(row[4])) for row in routes] == [
        ("rt_platform1", "A to platform 1", "il_sig_a", "eot_platform1", 600),
        ("rt_platform2", "A to platform 2", "il_sig_a", "eot_platform2", 600),
        ("rt_yard", "A to yard", "il_sig_a", "eot_yard", 280),
    ]
    ends = answer("ends-of-track", example(version))
    assert [(row[0], row[-1]) for row in ends] == [(row[3], row[0]) for row in routes]


def test_the_routes_of_the_benchmark_s_lines():
    source = "".join(lines.network(24)).encode()
    assert railml_rdf.validate(source).findings == ()
    assert Counter(row[4] for row in answer("routes", source)) == {1000: 11, 300: 2}


def test_a_cycle_of_parents_still_gives_one_row_each():
    cyclic = MESSY.read_bytes().replace(b'id="top" ', b'id="top" belongsToParent="low" ')
    assert len(answer("effective-balises", cyclic)) == 10


@pytest.mark.parametrize("own_endpoint", ["virtuoso"], indirect=True)
def test_a_new_virtuoso_does_not_think_effective_balises_too_costly(own_endpoint):
    """Its estimate depends on what the store holds, and these files in this order raise it."""
    for number, path in enumerate([MESSY, example("3.1"), example("3.2")]):
        base = f"https://data.example/{number}/"
        for _round in range(2):
            (graph,) = railml_rdf.load(
                path, endpoint=own_endpoint, base=base, validate=False
            ).graphs
        text = shipped_queries()["effective-balises"]
        own = text.replace(" WHERE {", f" FROM <{graph}> WHERE {{", 1)
        found = cells(railml_rdf.query(own, endpoint=own_endpoint), base)
        assert found == answer("effective-balises", path)


@pytest.mark.slow
@pytest.mark.parametrize("path", [MESSY, *map(example, VERSIONS)], ids=lambda path: path.name)
def test_real_stores_give_the_same_answers(endpoint, own_base, path, tmp_path):
    for _round in range(2):
        (graph,) = railml_rdf.load(path, endpoint=endpoint, base=own_base, validate=False).graphs
    railml_rdf.load(path, store=tmp_path / "store", base=own_base, validate=False)
    for name, text in DATA_QUERIES.items():
        expected = answer(name, path)
        # The store holds other tests' graphs too.
        own = text.replace(" WHERE {", f" FROM <{graph}> WHERE {{", 1)
        assert cells(railml_rdf.query(own, endpoint=endpoint), own_base) == expected, name
        assert cells(railml_rdf.query(name, store=tmp_path / "store"), own_base) == expected, name


def typed_cells(result):
    """With each literal's datatype, so that a store cannot pass a number off as text."""
    kinds = {
        (column, getattr(term, "datatype", None) or rdflib.XSD.string)
        for row in result
        for column, term in enumerate(row)
        if isinstance(term, rdflib.Literal)
    }
    return cells(result), kinds


@pytest.mark.slow
def test_stores_agree_on_several_files_without_from(own_endpoint, tmp_path):
    """On a server of its own, since the answers count all that it holds."""
    endpoint, folder = own_endpoint, tmp_path / "store"
    # Virtuoso's plans, and so its mistakes, change with what it holds.
    for files in [example("3.2"), example("3.3")], [example("3.1"), MESSY]:
        railml_rdf.load(files, endpoint=endpoint, validate=False)
        railml_rdf.load(files, store=folder, validate=False)
        for name in DATA_QUERIES:
            expected = typed_cells(railml_rdf.query(name, store=folder))
            assert typed_cells(railml_rdf.query(name, endpoint=endpoint)) == expected, name
        here, there = (
            [{**row.asdict(), "loaded": None} for row in railml_rdf.query("graphs", **where)]
            for where in ({"store": folder}, {"endpoint": endpoint})
        )
        assert here == there != []
    for name, rows in MESSY_ANSWERS.items():
        together = cells(
            railml_rdf.query(name, store=folder), "https://example.org/railml/messy-3.2/"
        )
        assert [row for row in together if "/" not in row[0]] == rows, name


def test_each_is_listed_and_declares_its_prefixes():
    listed = run("query", "--list").stdout
    for name, text in shipped_queries().items():
        assert text.startswith("# ")
        assert f"{name} " in listed
        assert run("query", name, "--show").stdout == text
