"""railML that goes through RDF comes back whole. lxml is the judge."""

import io
import random
import re
from decimal import Decimal, InvalidOperation

import pytest
from lxml import etree
from rdflib import Literal

import railml_rdf
from railml_rdf.rdf.formats import RDF_EXTENSIONS
from railml_rdf.rdf.namespaces import XSD
from railml_rdf.staging import rdf as staged_rdf
from tests.support.graphs import BASE
from tests.support.inputs import ALL_CORPUS_FILES, MESSY, ROOT, VERSIONS, document, example
from tests.support.random_documents import edited, random_document, tangled_document, written
from tests.support.real_schemas import schema_for
from tests.support.xml_trees import (
    as_triples,
    content,
    exported,
    parsed,
    shuffled,
    through_oxigraph,
    xml_of,
)

UUID = "da0599bf-9aeb-41e8-889c-947ff9b5c510"
UUID_STARTS = UUID[:-3], f"urn:uuid:{UUID[:-3].upper()}", UUID[:-3].upper(), UUID[:-3].title()
DECLARED = (
    'xmlns:x="urn:x" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    'xmlns:r="https://www.railml.org/schemas/3.2" xmlns:gml="https://www.railml.org/schemas/3.2/gml"'
)


def by_value(text):
    """A store keeps the value of a number or a duration, but not its spelling."""
    if re.fullmatch(r"PT[\d.HMS]+", text):
        return str(Literal(text, datatype=XSD + "duration").value)
    try:
        return str(Decimal(text).normalize() + 0)
    except InvalidOperation:
        return text


def is_long(parent):
    return len(parent) > 100 and not parent.tag.endswith("}route")


def comes_back(xml, **options):
    triples = as_triples(xml, **options)
    result = railml_rdf.export_railml(triples)
    assert (result.added, result.left_out) == ({}, {})
    whole, again = parsed(xml), parsed(result.text)
    assert content(again, str, is_long) == content(whole, str, is_long)
    assert whole.nsmap.items() <= again.nsmap.items()
    assert result.elements == len(list(whole.iter("*")))
    assert exported(shuffled(triples)) == result.text
    stored = parsed(exported(through_oxigraph(triples)))
    assert content(stored, by_value, is_long) == content(whole, by_value, is_long)
    assert content(parsed(exported(xml, **options))) == content(whole)
    return result.text


@pytest.mark.parametrize("path", [*map(example, VERSIONS), MESSY], ids=lambda path: path.name)
def test_the_examples(path):
    comes_back(path.read_bytes())


@pytest.mark.parametrize("name", ALL_CORPUS_FILES)
def test_the_corpus(corpus, name):
    comes_back(xml_of(corpus / name))


@pytest.mark.parametrize("version", VERSIONS)
def test_a_valid_file_stays_valid(corpus, version):
    _, judge = schema_for(version)
    paths = [example(version), *(corpus / n for n in ALL_CORPUS_FILES if version in n)]
    valid = [xml for xml in map(xml_of, paths) if judge.validate(parsed(xml))]
    assert valid
    for triples in map(as_triples, valid):
        for rdf in shuffled(triples), through_oxigraph(triples):
            judge.assertValid(parsed(exported(rdf)))


@pytest.mark.parametrize(
    "seeds", [range(40), pytest.param(range(40, 400), marks=pytest.mark.slow)], ids=str
)
def test_random_documents(seeds):
    for chance in map(random.Random, seeds):
        comes_back(written(edited(random_document(chance), chance)))
        comes_back(tangled_document(chance))


@pytest.mark.parametrize(
    "body",
    [
        # An attribute or a child, also with one value for both.
        '<a id="a" note="t"/><a id="b"><note>t</note></a><a id="c" note="t"><note>t</note></a>',
        '<a id="b"><note>t</note></a><a id="c" note="t"><note>t</note><note>u</note></a>',
        '<a id="c" note="t"><note n="1">t</note></a><a id="x"><id>x</id></a>',
        '<a aRef="t"><aRef id="t"/></a><a><aRef ref="t"/></a>',
        '<a type="1"><type/></a><a pos="1" r:pos="1"/><a r:pos="2"/>',
        # A parent or a reference.
        '<a><track id="t"/></a><a><track ref="t"/></a><b><track ref="u"/><track id="u"/></b>',
        '<a><track id="t"/></a><b><track id="t"/><track ref="t"/><track id="t"/></b>',
        # Order.
        "<a><b/><c/><b/></a><a><c/><b/></a><a><b/><c/></a>",
        '<a><s ref="z"/><s ref="y" n="1"/><s ref="z"/><s ref="x"/><s ref="x" n="2"/><s/></a>',
        '<a><s id="s10"/><s/><s id="s9"/><s id=""/></a>',
        f"<a>{'<s/>' * 12}{''.join(f'<t n={chr(34)}{n}{chr(34)}/>' for n in range(12))}</a>",
        '<lineString srsName="EPSG:4326"><gml:pos>3 4</gml:pos><gml:pos>1 2</gml:pos><gml:pos>3 4</gml:pos></lineString>',
        f"""<route id="r">{"".join(f'<hasTvdSection ref="s{n}"/>' for n in range(200, 0, -1))}<x/></route>""",
        # Namespaces.
        '<a><b xmlns=""><r:c/><d/></b><b/><b xmlns="https://www.railml.org/schemas/3.1"/></a>',
        '<a><pos xmlns="http://www.opengis.net/gml/3.2">1 2</pos><gml:pos>1 2</gml:pos></a>',
        '<x:a xmlns:x="urn:x#" x:n="1"/><x:a x:n="1"/><a xmlns:y="relative" y:n="2"><y:b/></a>',
        '<x:a x:id="a"/><x:a id="b"/><x:a id="c" x:id="d"/><x:b><x:c x:ref="a"/><x:c ref="b"/></x:b>',
        '<x:c ref="a"/><x:c x:ref=" b"/><x:c ref=" c" n="1"/><gml:a gml:id="g"/>',
        '<a xsi:type="x:Own"/><a xsi:type="Track"/><a xsi:type="none:T"/>',
        # Names that look like the mapping's own.
        '<a><fooNode id="f"/><foo ref="f" n="1"/><Foo/><barNode>t</barNode></a><a fooNode="1"/>',
        '<a id="railML"><geometry/><phase/><step/></a><a id="defaultGeometry"/><øre æ="å"/>',
        '<a><x:startNode ref="s"/><x:start id="s"/></a><a><a ref="b" id="c"/><aNode ref="c"/></a>',
        '<x:a x:ref="1">b<ref>a</ref></x:a><a id=" a"><id>a</id></a><a r:ref="b">t</a>',
        # Text.
        '<a isOpenEnd="1" pos=" 0.50 " id=" a" xRef=" a " name=" &#9;&#10;&#13;&lt;&amp;&quot;% "/>',
        '<a><t xml:lang="en-GB">x</t><t xml:lang="de">x</t><t>&#13;x]]&gt;\u0085\\"</t></a><b><t xml:lang="EN">x</t></b>',
        '<x:p>see <x:b>this</x:b> and <x:b>that</x:b>.</x:p><a ref="b">text</a>',
        f'<a id="urn:uuid:{UUID.upper()}" aRef="{{{UUID}}}"><b ref="urn:uuid:{UUID}"/><c ref="{UUID}"/></a>',
        '<a id="a/b ~c%" aRef="a/b ~c%" bRef=""><external id="a" ref="b"/></a><a id="x:y" aRef="x:y"/>',
        '<balises/><balises><balise id="b"/></balises>',
    ],
)
def test_awkward_documents(body):
    comes_back(document(body, attributes=DECLARED))


@pytest.mark.parametrize("base", [None, "urn:uuid:", "https://data.example/net#"])
def test_any_base(base):
    comes_back(example().read_bytes(), base=base)


@pytest.mark.parametrize(
    "xml",
    [
        b'<bufferStop xmlns="https://www.railml.org/schemas/3.2" id="b"><name name="n"/></bufferStop>',
        b'<bufferStops><bufferStop id="b2"/><bufferStop id="b1"/></bufferStops>',
        b'<railml version="3.2" id="r"><a/></railml>',
        b'<r:railML xmlns:r="http://www.railml.org/schemas/3.1/" version="3.1"><r:a/><a/></r:railML>',
    ],
)
def test_fragments_and_faulty_roots(xml):
    comes_back(xml, railml="3.2")


def test_the_deepest_document():
    comes_back(document("<a>" * 126 + "</a>" * 126))


def test_a_prefix_with_two_meanings_keeps_what_xsi_type_means():
    xml = document('<a xmlns:x="urn:y" xsi:type="x:Own"/>', attributes=DECLARED)
    (again,) = parsed(exported(as_triples(xml)))
    prefix, _, name = again.get(f"{{{again.nsmap['xsi']}}}type").partition(":")
    assert (again.nsmap[prefix], name) == ("urn:y", "Own")


def uuids(starts):
    ids = [f"{start}{n:03}" for n, start in enumerate(starts)]
    members = (f'<a id="{id}" aRef="{id}"><b ref="{id}"/><c ref="{id}" n="1"/></a>' for id in ids)
    return document("".join(members) + "<d/>")


@pytest.mark.parametrize("start", UUID_STARTS[:-1])
def test_a_file_of_uuids_records_their_form_and_not_each_of_them(start):
    comes_back(xml := uuids([start] * 150))
    assert not re.findall(b"lift#(attributes|children)", as_triples(xml))


@pytest.mark.parametrize("first", UUID_STARTS)
def test_uuids_in_several_forms_keep_each_its_own(first):
    comes_back(uuids([first, *[UUID_STARTS[1]] * 120, *UUID_STARTS]))


@pytest.mark.parametrize("ending", sorted({name: e for e, name in RDF_EXTENSIONS.items()}.values()))
def test_each_format_gives_the_same_bytes(tmp_path, ending):
    railml_rdf.convert(example(), tmp_path / f"net{ending}")
    assert exported(tmp_path / f"net{ending}") == exported(as_triples(example()))


def test_the_layout_is_that_of_a_file_indented_by_hand():
    station = (ROOT / "examples" / "station-v1.xml").read_text(encoding="utf-8")
    assert exported(as_triples(station.encode())).splitlines()[2:] == station.splitlines()[4:]


def test_a_graph_from_a_real_store(endpoint, own_base):
    railml_rdf.load(example(), endpoint=endpoint, base=own_base, graph=own_base + "g")
    everything = f"CONSTRUCT {{ ?s ?p ?o }} WHERE {{ GRAPH <{own_base}g> {{ ?s ?p ?o }} }}"
    railml_rdf.query(everything, endpoint=endpoint, output=(rdf := io.BytesIO()))
    assert content(parsed(exported(rdf.getvalue())), by_value) == content(
        etree.parse(example()).getroot(), by_value
    )


def test_a_large_file_is_read_by_two_processes_with_the_same_result(tmp_path, monkeypatch):
    (path := tmp_path / "net.nt").write_bytes(triples := shuffled(as_triples(example())))
    monkeypatch.setattr(staged_rdf, "_BYTES_WORTH_A_PROCESS", 0)
    assert exported(path) == exported(triples)
    assert exported(path, only="tr_1") == exported(triples, only="tr_1")
    path.write_bytes(triples + f"<{BASE}a> oops".encode())
    with pytest.raises(railml_rdf.InputError, match=r"net\.nt:\d+: not valid N-Triples"):
        exported(path)
