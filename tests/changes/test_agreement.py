"""`diff` tells apart all that `validate` does, and follows a spot location that got another id."""

import random
import re
from collections import Counter, defaultdict
from functools import cache

import pytest
from lxml import etree

import railml_rdf
from tests.support.diffs import as_rdf, each_pairing, said
from tests.support.graphs import BASE
from tests.support.inputs import ROOT, document
from tests.support.mutations import mutate

FIXTURES = ROOT / "tests" / "fixtures" / "halt"
HALT = (FIXTURES / "halt.xml").read_bytes()
RAILML = "https://www.railml.org/schemas/"


def respell(root, chance):
    """A slip that changes as few triples as can be."""
    element = chance.choice(list(root.iterdescendants("*")))
    name = etree.QName(element)
    numbers = [(e, k) for e in root.iter("*") for k, v in e.items() if re.fullmatch(r"[\d.]+", v)]
    kind = chance.choice(["capital", "namespace", "number", "version", "wrap"])
    if kind == "capital":
        element.tag = f"{{{name.namespace}}}{name.localname[0].upper()}{name.localname[1:]}"
    elif kind == "namespace":
        element.tag = f"{{{chance.choice(['urn:x', RAILML + '3.1'])}}}{name.localname}"
    elif kind == "number":
        element, key = chance.choice(numbers)
        element.set(key, element.get(key) + chance.choice(["e0", ".0", " "]))
    elif kind == "version":
        if chance.random() < 0.5:
            del root.attrib["version"]
        for each in root.iter("*") if "version" in root.attrib else ():
            each.tag = each.tag.replace("3.2", "3.3")
    else:
        element.addprevious(wrapper := etree.Element(element.getparent().tag))
        wrapper.append(element)


@cache
def findings(source):
    found = railml_rdf.validate(source).findings
    return Counter((finding.rule, finding.id, finding.path) for finding in found)


@pytest.mark.parametrize("seed", range(6))
def test_what_is_the_same_has_the_same_findings(seed):
    chance, verdicts = random.Random(seed), Counter()
    halt_rdf = as_rdf(HALT, "urn:old:")
    for _ in range(25):
        root = etree.fromstring(HALT)
        chance.choice([mutate, respell, respell])(root, chance)
        edited = etree.tostring(root)
        old = chance.choice([HALT, halt_rdf])
        new = chance.choice([edited, as_rdf(edited, "urn:new:", seed)])
        verdicts[is_different := bool(railml_rdf.diff(*chance.sample([old, new], 2)))] += 1
        assert is_different or findings(edited) == findings(HALT), edited.decode()
    assert verdicts[True] and verdicts[False]


def replaced(old, new):
    assert old.encode() in HALT
    return HALT.replace(old.encode(), new.encode())


STOPS = "infrastructure is/functionalInfrastructure/"
CASES = {
    "another namespace": (replaced('schemas/3.2"', 'schemas/3.1"'), ("(namespace)", "3.2", "3.1")),
    "no version": (replaced(' version="3.2"', ""), ("version", "3.2", None)),
    "a capital": (
        re.sub(rb"(</?)bufferStop\b", rb"\1BufferStop", HALT),
        ("(element)", "bufferStop", "BufferStop"),
    ),
    "a container in another namespace": (
        replaced("bufferStops>", "x:bufferStops>").replace(b"<railML", b'<railML xmlns:x="urn:x"'),
        ("(parent)", STOPS + "bufferStops", STOPS + "{urn:x}bufferStops"),
    ),
    "an exponent": (replaced('pos="120"', 'pos="12e1"'), ("pos", "120", "12e1")),
}


@pytest.mark.parametrize("case", CASES)
def test_a_slip_is_named(case):
    edited, detail = CASES[case]
    assert findings(edited) != findings(HALT)
    for old in HALT, as_rdf(HALT, "urn:old:"):
        for new in edited, as_rdf(edited, "urn:new:"):
            changes = said(old, new)
            assert changes
            assert all(change[0] == "changed" and detail in change for change in changes)


@pytest.mark.parametrize(
    ("old", "new", "detail"),
    [
        (
            '<a id="a" b="c"/>',
            '<a id="a"><b>c</b></a>',
            ("b/(markup)", "an attribute", "an element"),
        ),
        ('<a id="a" bRef="a"/>', '<a id="a"><bRef ref="a"/></a>', "bRef/(markup)"),
        ('<a id="a"><b/></a>', '<a id="a"><b xmlns=""/></a>', "b/(markup)"),
        ('<a id="a"/>', f'<a id="a" xmlns="{RAILML}3.1"/>', "(markup)"),
    ],
)
def test_railml_shows_what_only_a_schema_would_reject(old, new, detail):
    ((_, id, found),) = said(document(old), document(new))
    assert id == "a"
    assert detail in (found, found[0])


def test_the_spelling_of_the_root_counts_in_railml():
    for new in replaced("https://www.railml", "http://www.railml"), replaced("railML", "RailML"):
        assert [detail[0] for _, _, detail in said(HALT, new)] == ["(markup)"]


def test_trailing_zeros_are_no_change_and_decide_no_finding():
    old, new = (replaced('pos="120"', f'pos="135" intrinsicCoord="{n}"') for n in ("0.3", "0.3000"))
    assert findings(old) == findings(new)
    assert said(old, new) == []


def test_which_of_a_repeated_id_is_referred_to():
    first, second, reference = '<a id="a"/>', '<b id="a"/>', '<c><d ref="a"/></c>'
    for old, new in each_pairing(first + second + reference, second + first + reference):
        assert {detail[0] for _, _, detail in said(old, new)} == {"(target of references)"}


def test_an_element_in_another_document(tmp_path):
    def documents(*bodies):
        paths = [tmp_path / f"{bool(bodies[0])}{n}.xml" for n in range(2)]
        for n, body in enumerate(bodies):
            paths[n].write_bytes(document(f'<own id="own{n}"/>{body}', attributes=f'n="{n}"'))
        return paths

    ((_, id, detail),) = said(documents('<a id="a"/>', ""), documents("", '<a id="a"/>'))
    assert (id, detail[0]) == ("a", "(document)")


def test_an_id_or_a_class_that_was_edited_in_rdf():
    rdf = as_rdf(HALT, BASE)
    assert said(rdf, rdf.replace(b'#id> "sig"', b'#id> "sw"')) == [
        ("changed", "sw", ("(id)", None, "sw"))
    ]
    assert said(rdf, rdf.replace(b"#LeftBranch>", b"#Name>")) == [
        ("changed", "sw", ("leftBranch/(class)", None, "Name"))
    ]


def test_a_spot_location_with_a_new_id_has_moved():
    (change,) = railml_rdf.diff(HALT, FIXTURES / "moved-with-new-spot-id.xml").changes
    assert change.message == 'signalIS "sig" moved 45 m along "trunk"'
    assert [(d.property, d.old, d.new) for d in change.details] == [
        ("id", "sig_at", "loc_0815"),
        ("pos", "120", "165"),
    ]


@pytest.mark.parametrize("seed", range(12))
def test_moves_do_not_depend_on_the_ids_of_spot_locations(seed):
    """The exporter numbers them anew, so that an id may pass to another element, or gives none."""
    chance = random.Random(seed)
    spots = [(f"b{n}", element) for n in range(6) for element in ("x", "y")[: 1 + n % 2]]
    moves = {spot: chance.randrange(1, 50) for spot in chance.sample(spots, 4)}

    def revision(shifts):
        ids = chance.sample([*(f'id="s{n}"' for n in range(12)), "", "", ""], len(spots))
        inner = defaultdict(str)
        for (thing, element), id in zip(spots, ids, strict=True):
            pos = 10 + int(thing[1]) + shifts.get((thing, element), 0)
            spot = f'<spotLocation {id} netElementRef="{element}" pos="{pos}"/>'
            inner[thing] += spot
        things = "".join(f'<balise id="{thing}">{own}</balise>' for thing, own in inner.items())
        return f'<netElement id="x" length="99"/><netElement id="y" length="99"/>{things}'

    changes = railml_rdf.diff(*each_pairing(revision({}), revision(moves))[seed % 4]).changes
    found = [((m.id, m.new_net_element), m.distance) for c in changes for m in c.moves]
    assert Counter(found) == Counter(moves.items())
