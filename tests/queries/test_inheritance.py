"""The two queries on inheritance, against a model that walks the links in Python."""

import random
import shutil

import pytest

import railml_rdf
from tests.support import servers
from tests.support.answers import answer, cells
from tests.support.graphs import BASE, added, parse, triples
from tests.support.inputs import document

LABEL = "http://www.w3.org/2000/01/rdf-schema#label"
PARENT, TEMPLATE = "belongsToParent", "basedOnTemplate"
NAMES = ["A", "b", "=1", "~", "0=x", "Süd", "東"]
LENGTH = 200


def family(chance, prefix, *, cycles):
    """Elements by their ids, each with the values of its properties. Ids say nothing of depth."""
    keys = [f"{prefix}_{number}" for number in range(chance.randint(2, 9))]
    chance.shuffle(keys)
    density = chance.choice([0.2, 0.5, 0.8])
    elements = {}
    for position, key in enumerate(keys):
        targets = keys if cycles else [*keys[:position][-2:] * 5, "nowhere"]
        links = {link: [chance.choice(targets)] for link in (PARENT, TEMPLATE)}
        values = {
            "type": [chance.choice(["fixed", "controlled", "transparent"])],
            "mountedOn": [key],
            LABEL: chance.sample(NAMES, chance.randint(1, 2)),
            "spotLocation": [
                f"{key}_at{n}" for n in chance.sample(range(20), chance.randint(1, 3))
            ],
        }
        elements[key] = {
            **{name: value for name, value in links.items() if chance.random() < 0.65},
            **{name: value for name, value in values.items() if chance.random() < density},
        }
        if names := elements[key].get(LABEL):
            elements[key]["nameNode"] = [f"{key}/name/{n + 1}" for n in range(len(names))]
    return elements


def families(seed, count, *, cycles):
    chance = random.Random(seed)
    return {
        key: stated
        for number in range(count)
        for key, stated in family(chance, f"f{number}", cycles=cycles).items()
    }


def is_balise(key):
    """The others hand nothing on, and get no row."""
    return not key.endswith("_3")


def pos_of(spot):
    return int(spot.rpartition("_at")[2])


def as_xml(elements):
    def element(key, stated):
        tag = "balise" if is_balise(key) else "signalIS"
        written = [name for name in (PARENT, TEMPLATE, "type", "mountedOn") if name in stated]
        attributes = " ".join(f'{name}="{stated[name][0]}"' for name in written)
        names = [f'<name name="{name}" language="en"/>' for name in stated.get(LABEL, [])]
        spots = [
            f'<spotLocation id="{spot}" netElementRef="ne" intrinsicCoord="{pos_of(spot) / LENGTH}"/>'
            for spot in stated.get("spotLocation", [])
        ]
        return f'<{tag} id="{key}" {attributes}>{"".join(names + spots)}</{tag}>'

    body = "".join(element(*item) for item in elements.items())
    return document(f'<netElement id="ne" length="{LENGTH}"/>{body}')


def nearest(elements, start, link, name):
    """The nearest values along the link, or None if no balise on it states any."""
    line, key = [], start
    while key in elements and is_balise(key) and key not in line:
        line.append(key)
        key = elements[key].get(link, [None])[0]
    return next((elements[member][name] for member in line if name in elements[member]), None)


def effective(elements, key, name):
    values = elements[key].get(name) or nearest(elements, key, PARENT, name)
    if values is None and name != TEMPLATE:
        for template in effective(elements, key, TEMPLATE):
            values = nearest(elements, template, TEMPLATE, name)
    return values or []


def modelled(elements):
    rows, triples = [], []
    for key in sorted(filter(is_balise, elements)):
        kind, name, spot = (
            min(effective(elements, key, name), default=None)
            for name in ("type", LABEL, "spotLocation")
        )
        place = ("ne", pos_of(spot), pos_of(spot) / LENGTH) if spot else (None, None, None)
        rows.append((key, {"transparent": "controlled"}.get(kind, kind), name, *place, None))
        triples += [
            (key, name, value)
            for name in (TEMPLATE, "type", "mountedOn", LABEL, "nameNode", "spotLocation")
            if name not in elements[key]
            for value in effective(elements, key, name)
        ]
    assert len(triples) > len(rows)
    return {"effective-balises": rows, "effective-balises-construct": sorted(triples)}


CYCLES = pytest.mark.parametrize("cycles", [False, True], ids=["trees", "cycles"])


@CYCLES
def test_random_families(cycles):
    elements = families(1, 150, cycles=cycles)
    for name, expected in modelled(elements).items():
        assert answer(name, as_xml(elements)) == expected, name


@pytest.mark.parametrize("format", ["nt", "turtle"])
def test_xml_and_its_rdf_inherit_the_same_in_any_format(format, tmp_path):
    source = as_xml(families(3, 30, cycles=True)).replace(
        b'mountedOn="', b'xmlns:x="urn:x" x:paint="red" mountedOn="'
    )
    expected = triples(source)
    assert any(triple.object.value == "urn:x#paint" for triple in added(expected))
    assert parse(railml_rdf.convert(source, format=format, base=BASE).text, format) == expected
    file = tmp_path / "stated.nt"
    file.write_text("".join(f"{triple} .\n" for triple in expected - added(expected)), "utf-8")
    for name in "effective-balises", "effective-balises-construct":
        assert answer(name, file) == answer(name, source), name


def test_a_balise_gets_one_triple_for_each_giver_however_long_the_chain():
    """Every other balise states a type, which no path in a query could stop at."""
    kinds = ["", 'type="fixed"']
    chain = "".join(
        f'<balise id="b{n}" belongsToParent="b{n - 1}" {kinds[n % 2]}/>' for n in range(1, 2001)
    )
    source = document(f'<balise id="b0" mountedOn="rail"/>{chain}')
    links = [t for t in triples(source) if t.predicate.value.endswith("#inherits")]
    assert len(links) == 2000 + 1000
    assert len(answer("effective-balises-construct", source)) == 2000 + 1000


def test_a_balise_with_a_long_description_hands_all_of_it_down():
    """It is written in several blocks."""
    names = "".join(f'<designator entry="{n}"/>' for n in range(9000))
    source = document(
        f'<balise id="a" type="fixed">{names}<last/></balise><balise id="b" basedOnTemplate="a"/>'
    )
    inherited = {name for _, name, _ in answer("effective-balises-construct", source)}
    assert inherited == {"type", "designator", "last"}


@CYCLES
def test_random_families_on_real_stores(endpoint, own_base, cycles):
    elements = families(2, 15, cycles=cycles)
    railml_rdf.load(as_xml(elements), endpoint=endpoint, base=own_base, validate=False)
    for name, expected in modelled(elements).items():
        rows = cells(railml_rdf.query(name, endpoint=endpoint), own_base)
        # The store holds other tests' graphs too, whose IRIs keep their base.
        assert [row for row in rows if row[0] in elements] == expected, name


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("virtuoso-t"), reason="Virtuoso is not installed")
def test_many_families_on_virtuoso(tmp_path, monkeypatch, own_base):
    """Some joins lose rows only when there are thousands, too many for the shared store."""
    monkeypatch.setenv("RAILML_RDF_USER", "dba")
    monkeypatch.setenv("RAILML_RDF_PASSWORD", "dba")
    elements = families(5, 400, cycles=True)
    with servers.virtuoso(tmp_path) as endpoint:
        railml_rdf.load(as_xml(elements), endpoint=endpoint, base=own_base, validate=False)
        for name, expected in modelled(elements).items():
            assert cells(railml_rdf.query(name, endpoint=endpoint), own_base) == expected, name
