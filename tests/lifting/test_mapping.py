"""Each rule of docs/reference/mapping.md, against graphs written out in full."""

import re
from itertools import product

import pytest

import railml_rdf
from railml_rdf import InputError
from tests.support.graphs import BASE, stated, triples, turtle
from tests.support.inputs import document, example

ROOT_IRI = f"{BASE}railML/1"
UUID = "da0599bf-9aeb-41e8-889c-947ff9b5c510"


def lifted(body, **options):
    """The triples of a body, without the root's own."""
    source = document(body, attributes='xmlns:x="urn:x"')
    return {t for t in stated(source, **options) if t.subject.value != ROOT_IRI}


def warnings(body):
    return railml_rdf.convert(document(body), base=BASE).documents[0].warnings


def test_the_worked_example():
    assert lifted("""
        <bufferStop id="b7" type="headRamp">
          <name name="Rampe Süd" language="de"/>
          <spotLocation id="b7_s" netElementRef="n3" pos="212.50">
            <linearCoordinate positioningSystemRef="km" measure="8212.5"/>
          </spotLocation>
        </bufferStop>
        <endOfTrack id="e7" realisation="physicalEnd" elementNumber="4">
          <hasCommand ref="c1" entityCode="X"/>
          <refersTo ref="b7"/>
        </endOfTrack>""") == turtle("""
        <b7> a rail:BufferStop, rail:HeadRamp ; rail:id "b7" ; rail:type "headRamp" ;
            rdfs:label "Rampe Süd"@de ; rail:nameNode <b7/name/1> ; rail:spotLocation <b7_s> .
        <b7/name/1> a rail:Name ; lift:index 1 ; rail:name "Rampe Süd" ; rail:language "de" .
        <b7_s> a rail:SpotLocation ; rail:id "b7_s" ; rail:netElementRef <n3> ;
            rail:pos "212.50"^^xsd:decimal ; rail:linearCoordinate <b7_s/linearCoordinate/1> .
        <b7_s/linearCoordinate/1> a rail:LinearCoordinate ; lift:index 1 ;
            rail:positioningSystemRef <km> ; rail:measure "8212.5"^^xsd:double .
        <e7> a rail:EndOfTrack, rail:PhysicalEnd ; rail:id "e7" ; rail:realisation "physicalEnd" ;
            rail:elementNumber 4 ; rail:refersTo <b7> ; rail:hasCommand <c1> ;
            rail:hasCommandNode <e7/hasCommand/1> .
        <e7/hasCommand/1> a rail:HasCommand ; lift:index 1 ; rail:ref <c1> ; rail:entityCode "X" .
        """)


def test_the_root():
    assert stated(document("<common/>")) == turtle("""
        <railML/1> a rail:RailML ; lift:schemaVersion "3.2" ; rail:version "3.2" ;
            rail:common <railML/1/common/1> .
        <railML/1/common/1> a rail:Common ; lift:index 1 .""")


@pytest.mark.parametrize(
    ("children", "expected"),
    [
        (  # Siblings are counted by local name, whether or not they have an id.
            '<k id="k1"/><x:k/><k/>',
            """<a> rail:k <k1>, <a/k/3> ; x:k <a/k/2> . <k1> a rail:K ; rail:id "k1" .
            <a/k/2> a x:K ; lift:index 2 . <a/k/3> a rail:K ; lift:index 3 .""",
        ),
        (
            '<r ref="b"/><r ref="c"/><r ref=" b "/>',
            """<a> rail:r <b>, <c> ; rail:rNode <a/r/3> .
            <a/r/3> a rail:R ; lift:index 3 ; rail:ref <b> .""",
        ),
        (
            '<r ref="b"><k/></r>',
            """<a> rail:r <b> ; rail:rNode <a/r/1> .
            <a/r/1> a rail:R ; lift:index 1 ; rail:ref <b> ; rail:k <a/r/1/k/1> .
            <a/r/1/k/1> a rail:K ; lift:index 1 .""",
        ),
        (
            '<r ref="b">note</r>',
            """<a> rail:r <b> ; rail:rNode <a/r/1> .
            <a/r/1> a rail:R ; lift:index 1 ; rail:ref <b> ; rdf:value "note" .""",
        ),
        ('<x:t xml:lang="en">\n T\n</x:t><x:t>T</x:t>', '<a> x:t "T"@en, "T" .'),
        (
            '<x:t xml:lang="not a tag">T</x:t>',
            """<a> x:t "T" ; x:tNode <a/t/1> . <a/t/1> a x:T ; lift:index 1 ; rdf:value "T" ;
            <http://www.w3.org/XML/1998/namespace#lang> "not a tag" .""",
        ),
        (
            "<t>one <k/> two</t>",
            """<a> rail:t "one two" ; rail:tNode <a/t/1> . <a/t/1/k/1> a rail:K ; lift:index 1 .
            <a/t/1> a rail:T ; lift:index 1 ; rdf:value "one two" ; rail:k <a/t/1/k/1> .""",
        ),
        (
            '<length value="5"/>',
            """<a> rail:lengthNode <a/length/1> .
            <a/length/1> a rail:Length ; lift:index 1 ; rail:value "5"^^xsd:decimal .""",
        ),
        (
            '<external id="a" ref="b"/>',
            """<a> rail:external <a/external/1> .
            <a/external/1> a rail:External ; lift:index 1 ; rail:id "a" ; rail:ref "b" .""",
        ),
        (
            '<x:rack x:id="r" x:pos="1"><x:to x:ref="a"/></x:rack>',
            '<a> x:rack <r> . <r> a x:Rack ; rail:id "r" ; x:pos "1" ; x:to <a> .',
        ),
        (
            '<hasName name="N" language="x y"/>',
            """<a> rdfs:label "N" ; rail:hasName <a/hasName/1> . <a/hasName/1> a rail:HasName ;
            lift:index 1 ; rail:name "N" ; rail:language "x y" .""",
        ),
        (
            '<k id=" "/>',
            '<a> rail:k <a/k/1> . <a/k/1> a rail:K ; lift:index 1 ; rail:id "" .',
        ),
        (
            '<k xmlns:s="http://www.w3.org/2001/XMLSchema-instance" s:type="x:Big"/>',
            """<a> rail:k <a/k/1> .
            <a/k/1> a rail:K ; lift:index 1 ; xsi:type "x:Big" ; lift:xsiType x:Big .""",
        ),
        (
            '<g:pos xmlns:g="http://www.opengis.net/gml/3.2">1</g:pos>'
            '<n:k xmlns:n="no iri">2</n:k>',
            '<a> gml:pos "1" ; <https://w3id.org/railml-rdf/xmlns/no%20iri#k> "2" .',
        ),
    ],
)
def test_children(children, expected):
    own = '<a> a rail:A ; rail:id "a" .'
    assert lifted(f'<a id="a">{children}</a>') == turtle(own + expected)


def test_only_parts_of_an_ordered_collection_are_nodes():
    assert lifted("""
        <elementCollectionOrdered id="o"><elementPart ref="n"/></elementCollectionOrdered>
        <elementCollectionUnordered id="u"><elementPart ref="n"/></elementCollectionUnordered>
        """) == turtle("""
        <o> a rail:ElementCollectionOrdered ; rail:id "o" ; rail:elementPart <n> ;
            rail:elementPartNode <o/elementPart/1> .
        <o/elementPart/1> a rail:ElementPart ; lift:index 1 ; rail:ref <n> .
        <u> a rail:ElementCollectionUnordered ; rail:id "u" ; rail:elementPart <n> .""")


@pytest.mark.parametrize(
    ("element", "attribute", "text", "term", "warns"),
    [
        ("a", "pos", " 0.50 ", '"0.50"^^xsd:decimal', False),
        ("a", "pos", "12,5", '"12,5"', True),
        ("a", "pos", "1.43e+6", '"1.43e+6"^^xsd:double', True),
        ("a", "pos", "INF", '"INF"', True),
        ("a", "pos", "١٢", '"١٢"', True),
        ("a", "measure", "-INF", '"-INF"^^xsd:double', False),
        ("a", "sequence", "+007", '"+007"^^xsd:integer', False),
        ("a", "sequence", "1_0", '"1_0"', True),
        ("a", "isLinked", "1", "true", False),
        ("a", "isLinked", "yes", '"yes"', True),
        ("a", "maxSpeed", "80", '"80"^^xsd:decimal', False),
        ("speedSection", "maxSpeed", "end", '"end"', False),
        ("isValid", "from", "2024-02-29+01:00", '"2024-02-29+01:00"^^xsd:date', False),
        ("isValid", "from", "2000-02-29", '"2000-02-29"^^xsd:date', False),
        ("isValid", "from", "1900-02-29", '"1900-02-29"', True),
        ("isValid", "from", "2024-02-30", '"2024-02-30"', True),
        ("isValid", "to", "2024-01-01T10:00:00Z", '"2024-01-01T10:00:00Z"^^xsd:dateTime', False),
        ("a", "from", "24:00:00", '"24:00:00"^^xsd:time', False),
        ("mileageChange", "from", "s1", "<s1>", False),
        ("a", "delay", "PT1M30.5S", '"PT1M30.5S"^^xsd:duration', False),
        ("a", "delay", "PT", '"PT"', True),
        ("a", "fooRef", f"{{{UUID.upper()}}}", f"<{UUID}>", False),
        ("a", "fooRef", f"urn:uuid:{UUID}", f"<{UUID}>", False),
        ("a", "fooRef", "a/b~c d%ü", "<a%2Fb%7Ec%20d%25ü>", False),
        ("a", "fooRef", "", "<>", False),
        ("a", "externalRef", "b", '"b"', False),
        ("a", "type", " other:x ", '" other:x "', False),
    ],
)
def test_values(element, attribute, text, term, warns):
    body = f'<{element} id="e" {attribute}="{text}"/>'
    assert turtle(f"<e> rail:{attribute} {term} .") < lifted(body)
    assert len(lifted(body)) == 3
    assert bool(warnings(body)) == warns


@pytest.mark.parametrize("attribute", ["pos", "measure"])
def test_every_short_text_is_the_same_number_the_quick_way_and_the_plain_way(attribute):
    texts = ["".join(signs) for size in range(5) for signs in product("0.-e²٢", repeat=size)]

    def numbers(space):
        body = "".join(f'<a {attribute}="{space}{text}"/>' for text in texts)
        return {triple for triple in lifted(body) if "^^" in str(triple.object)}

    assert numbers("") == numbers(" ")  # A space bars the quick way.


def test_a_repeated_id_never_merges():
    body = f'<a id="{UUID}"/>\n<b id="{UUID.upper()}"/>\n<c id="{UUID}" ref="{UUID}"/>'
    assert lifted(body) == turtle(f"""
        <{UUID}> a rail:A ; rail:id "{UUID}" .
        <{UUID}~2> a rail:B ; rail:id "{UUID.upper()}" ; lift:duplicateOf <{UUID}> .
        <{UUID}~3> a rail:C ; rail:id "{UUID}" ; lift:duplicateOf <{UUID}> ; rail:ref <{UUID}> .""")
    assert warnings(body)[0].startswith("<input>:2: warning: id")
    assert "already used at <input>:1" in warnings(body)[0]


def test_warnings_are_grouped_and_capped():
    shown = warnings('<a pos="1,5"/><a id="a"/>' * 40)
    assert len(shown) == 12
    assert "decimal comma" in shown[0]
    assert "and 35 more values that do not fit their datatype (40 in all)" in shown[5]


@pytest.mark.parametrize(
    ("base", "iri"),
    [("https://d.example/n", "https://d.example/n/a"), ("urn:n:", "urn:n:a"), ("x:n#", "x:n#a")],
)
def test_base(base, iri):
    assert iri in {t.subject.value for t in triples(document('<a id="a"/>'), base=base)}


def test_default_base_is_named_after_the_file(tmp_path):
    path = tmp_path / "my yard-3.2.xml"
    path.write_bytes(example().read_bytes())
    assert railml_rdf.convert(path).documents[0].base == "https://example.org/railml/my%20yard-3.2/"


def test_files_with_one_base_share_their_ids():
    both = triples([document('<a id="a"/>'), document('<a id="a"/>', "3.3")])
    assert turtle('<railML/2> lift:schemaVersion "3.3" . <a~2> lift:duplicateOf <a> .') < both


def test_namesakes_without_a_base_are_refused():
    with pytest.raises(InputError, match="rename one, or give --base"):
        railml_rdf.convert([example(), example()])


@pytest.mark.parametrize("buckets", [1, 2**16])
def test_a_repeated_id_is_told_from_those_that_it_starts_or_ends(monkeypatch, buckets):
    monkeypatch.setattr("railml_rdf.lifting.ids._BUCKETS", buckets)
    files = [["b12", "ab1", "b1", "_1", "Süd 1"], ["b", "1", "Süd", "b1"], ["Süd 1", "b"]]
    documents = [document("".join(f'\n<x id="{each}"/>' for each in ids)) for ids in files]
    read = railml_rdf.convert(documents, base=BASE).documents
    start = documents[0].partition(b"<x ")[0].count(b"\n")
    said = [
        re.findall(r'id "(.*)" is already used at <input>:(\d+)', "\n".join(d.warnings))
        for d in read
    ]
    assert said == [
        [],
        [("b1", str(start + 3))],
        [("Süd 1", str(start + 5)), ("b", str(start + 1))],
    ]
