"""RDF that a user has edited or made by hand."""

import tarfile

import pytest
from pyoxigraph import Literal, Triple

import railml_rdf
from railml_rdf import InputError
from railml_rdf.rdf.vocabulary import STRING, vocabulary
from tests.support import record
from tests.support.commands import run
from tests.support.graphs import BASE, PREFIXES, outline, parse, turtle
from tests.support.inputs import ALL_CORPUS_FILES, VERSIONS, document, example
from tests.support.real_schemas import schema_for
from tests.support.schemas import LINK, element, write_schemas
from tests.support.xml_trees import (
    as_triples,
    changed_lines,
    content,
    exported,
    parsed,
    shuffled,
    xml_of,
)

GRAPH = parse(as_triples(example()), "nt")


def as_text(graph):
    return "".join(f"{triple} .\n" for triple in graph).encode()


WHOLE = exported(as_text(GRAPH))


def edit(added="", removed="", gone=(), graph=GRAPH):
    assert turtle(removed) <= graph
    kept = {t for t in graph - turtle(removed) if t.subject.value.removeprefix(BASE) not in gone}
    return as_text(kept | turtle(added))


def changes(*edits, **more):
    result = railml_rdf.export_railml(edit(*edits, **more))
    assert exported(shuffled(edit(*edits, **more), 1)) == result.text
    return changed_lines(WHOLE, result.text), result


def test_a_new_attribute_takes_its_place_from_the_outline(caplog):
    lines, result = changes("<ba_entry_1> rail:distanceToPredecessorBaliseWithinGroup 0 .")
    assert lines[1:] == [
        '+<balise id="ba_entry_1" type="fixed" belongsToBaliseGroup="bg_entry" distanceToPredecessorBaliseWithinGroup="0">'
    ]
    assert not result.left_out and not caplog.messages


def test_a_new_element_needs_a_class_an_id_and_its_values(caplog):
    lines, result = changes(
        """<new> a rail:BufferStop ; rail:type "headRamp" ;
            rail:typeDesignator [ rail:rulebook "R" ; rail:entry "E" ] ;
            rail:spotLocation [ rail:id "spot" ; rail:netElementRef <ne_ramp> ; rail:pos 5 ] ;
            rail:nameNode [ rail:name "Z" ], [ a rail:Name ; rail:name "A" ] .
        [] a rail:EndOfTrack ; rail:id "end" ; rail:refersTo <new> ."""
    )
    assert lines[:6] == [
        '+<bufferStop id="new" type="headRamp">',
        '+<name name="A"/>',
        '+<name name="Z"/>',
        '+<spotLocation id="spot" netElementRef="ne_ramp" pos="5"/>',
        '+<typeDesignator entry="E" rulebook="R"/>',
        "+</bufferStop>",
    ]
    assert sorted(lines[6:]) == [
        "+</endOfTrack>",
        '+<endOfTrack id="end">',
        '+<refersTo ref="new"/>',
    ]
    assert sum(result.added.values()) == 2 and not result.left_out and not caplog.messages


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.slow
def test_lists_are_made_where_the_schema_wants_them(version):
    _, judge = schema_for(version)
    new = """<b> a rail:BufferStop . <a> a rail:Balise ; rail:designator [ rail:register "_r" ; rail:entry "e" ] ;
        rail:nameNode [ rail:name "n" ; rail:language "en" ] . <s> a rail:SignalIS . <o> a rail:Border ; rail:type "area" ."""
    if version != "3.1":
        new += """<e> a rail:EndOfTrack ; rail:realisation "physicalEnd" ; rail:refersTo <b> .
            <a> rail:belongsToBaliseGroup <g> . <g> a rail:BaliseGroup ; rail:applicationType [ rail:value "ETCS" ] ."""
    graph = parse(as_triples(document("", version)), "nt")
    judge.assertValid(parsed(exported(edit(new, graph=graph))))


def test_the_holders_of_a_new_list_get_ids_that_are_free():
    graph = parse(as_triples(document('<common id="infrastructure"/>')), "nt")
    root = parsed(exported(edit("<b> a rail:HeadRamp .", graph=graph)))
    assert [(each.tag.partition("}")[2], each.get("id")) for each in root.iterdescendants()] == [
        ("common", "infrastructure"),
        ("infrastructure", "infrastructure_2"),
        ("functionalInfrastructure", None),
        ("bufferStops", None),
        ("bufferStop", "b"),
    ]


def test_a_child_that_nothing_places_goes_last_with_a_warning(caplog):
    lines, _ = changes("<rt_yard> rail:hasTvdSection <nowhere> ; rail:elementNumber 7 .")
    assert lines == [
        '-<route id="rt_yard">',
        '+<route id="rt_yard" elementNumber="7">',
        '+<hasTvdSection ref="nowhere"/>',
    ]
    assert (
        "nothing says where <hasTvdSection> stands in <route>, so it goes last; --xsd"
        in caplog.text
    )


def test_the_schema_places_what_the_outline_lacks(tmp_path, caplog):
    thing = f"<sequence>{element('a', 0)}{element('b', 0, 1, 'r:Link')}{element('c', 0, 1, 'xs:string')}{element('d', 0)}</sequence>"
    xsd = write_schemas(tmp_path, thing + '<attribute name="id"/>', LINK)
    graph = parse(as_triples(document('<thing id="t"><a/><d/></thing>')), "nt")
    (again,) = parsed(exported(edit('<t> rail:c "text" ; rail:b <t> .', graph=graph), xsd=xsd))
    assert content(again) == content(
        parsed(document('<thing id="t"><a/><b ref="t"/><c>text</c><d/></thing>'))[0]
    )
    assert not caplog.messages


def test_a_removed_element_takes_its_children_and_an_emptied_list_along():
    lines, result = changes(gone=["bo_west"])
    assert [line.split()[0] for line in lines] == [
        *("-<borders>", "-<border", "-<spotLocation", "-<linearCoordinate"),
        *("-</spotLocation>", "-</border>", "-</borders>"),
    ]
    assert result.left_out == {
        "<linearCoordinate> that no element holds": 1,
        "<spotLocation> that no element holds": 1,
        "links to elements that were removed or moved": 1,
        "lists that became empty": 1,
    }


def test_a_new_id_is_followed_by_the_references():
    lines, _ = changes('<bs_platform2> rail:id "p2" .', '<bs_platform2> rail:id "bs_platform2" .')
    assert lines[1::2] == [
        line.replace('"bs_platform2"', '"p2"').replace("-", "+") for line in lines[::2]
    ]
    assert len(lines) == 6


def test_an_element_with_a_new_class_moves_to_that_list():
    _, result = changes("<bo_west> a rail:BufferStop .", "<bo_west> a rail:Border .")
    (moved,) = parsed(result.text).xpath("//*[@id='bo_west']")
    assert moved.tag.endswith("}bufferStop") and moved.getparent().tag.endswith("}bufferStops")


def test_a_changed_value_keeps_its_place_among_its_siblings():
    link = "<ne_station_parts> rail:elementPart <{}> .".format
    assert changes(link("a"), link("ne_lead"))[0] == [
        '-<elementPart ref="ne_lead"/>',
        '+<elementPart ref="a"/>',
    ]


def test_one_text_in_two_datatypes_is_one_value():
    assert changes("<ne_ramp> rail:length 200 .")[0] == []


def test_an_index_orders_children():
    index = "<bs_ramp/name/1> lift:index {} .".format
    root = parsed(changes(index(3), index(1))[1].text)
    assert root.xpath("//*[@id='bs_ramp']/*/@language") == ["de", "en"]


@pytest.mark.parametrize(
    ("added", "removed", "advice"),
    [
        (
            '<bs_platform2> rdfs:label "P" .',
            '<bs_platform2> rdfs:label "Platform 2"@en .',
            "change rail:name of its name",
        ),
        (
            "<bs_platform2> a rail:HeadRamp .",
            "<bs_platform2> a rail:FixedBufferStop .",
            'set rail:type to "headRamp"',
        ),
        ("", "<eot_platform1> rail:hasCommand <cmd_block> .", "delete the link hasCommandNode too"),
        ('<bs_typo> rail:type "headRamp" .', "", '"bs_typo" has rail:type, but no class'),
    ],
)
def test_an_edit_that_cannot_be_written_says_what_to_change(added, removed, advice, caplog):
    assert changes(added, removed)[0] == []
    assert advice in caplog.text


def test_what_xml_has_no_place_for_is_counted():
    lines, result = changes(
        """<bs_ramp> owl:sameAs <urn:a>, <urn:b> ; a <urn:x#Own> ; dcterms:source "s" ; geo:hasGeometry <urn:g> .
        <urn:g> geo:asWKT "POINT(0 0)" . [] a rail:SpotLocation ; rail:id "lonely" ."""
    )
    assert lines == []
    assert result.left_out == {
        "<spotLocation> that no element holds": 1,
        "triples with dcterms:source": 1,
        "triples with geo:asWKT": 1,
        "triples with geo:hasGeometry": 1,
        "triples with owl:sameAs": 2,
        "triples with the class <urn:x#Own>": 1,
    }
    assert "\n  triples with owl:sameAs: 2" in str(result)


def test_every_triple_is_written_or_counted():
    stated = parse(railml_rdf.convert(example(), format="nt", base=BASE, places=False).text, "nt")
    added = {t for t in stated if "geosparql" in str(t) or "#label>" in str(t)}
    added |= {t for t in stated if t.object.value in vocabulary().kind_classes}
    assert railml_rdf.export_railml(as_text(GRAPH)).derived == len(GRAPH - stated | added)


@pytest.mark.parametrize(
    ("added", "removed", "cause"),
    [
        (
            '<bs_ramp> rail:type "other" .',
            "",
            'bufferStop "bs_ramp": type has 2 values, "headRamp" and "other"',
        ),
        (
            '<bs_ramp/name/1> rail:language "fr" .',
            "",
            'name in bufferStop "bs_ramp": language has 2 values',
        ),
        (
            '<bs_ramp> rail:note "a\\u0001" .',
            "",
            'bufferStop "bs_ramp": note has the character U+0001',
        ),
        (
            '<railML/1/metadata/1> dc:source "\\uFFFE" .',
            "",
            "source: the text has the character U+FFFE",
        ),
        (
            "<bs_ramp> rail:spotLocation <bo_west_loc> .",
            "",
            'spotLocation "bo_west_loc", which another element holds too',
        ),
        (
            "<bs_ramp> rail:nameNode <bs_ramp/name/3> . <bs_ramp/name/3> rail:nameNode <bs_ramp/name/3> ; a rail:Name .",
            "",
            "holds name, which another",
        ),
        ("<bs_ramp> rail:aRef <bs_ramp_loc/linearCoordinate/1> .", "", "which has no id"),
        (
            "<eot_platform1> rail:hasCommand <other> .",
            "<eot_platform1> rail:hasCommand <cmd_block> .",
            "give both the same value",
        ),
        (
            "<bs_ramp> " + "rail:part [ " * 200 + "rail:n 1" + " ]" * 200 + " .",
            "",
            "nest deeper than 128",
        ),
    ],
)
def test_what_xml_cannot_hold_is_an_error_and_leaves_the_output(added, removed, cause, tmp_path):
    (source := tmp_path / "net.nt").write_bytes(edit(added, removed))
    (output := tmp_path / "net.xml").write_text("before")
    result = run("export", "railml", source, "-o", output)
    assert (result.exit_code, output.read_text()) == (2, "before")
    assert f"{source}: " in result.stderr and cause in result.stderr


def test_rdf_without_an_outline_needs_a_schema(tmp_path):
    thing = f"<sequence>{element('z')}{element('b', 1, 2, 'r:Link')}{element('a', 1, 1, 'xs:string')}</sequence>"
    xsd = write_schemas(tmp_path, thing + '<attribute name="id"/><attribute name="n"/>', LINK)
    xml = document(
        '<thing id="t" n="1"><z/><b ref="t"/><b ref="t"/><a>text</a></thing><mark id="m"/>'
    )
    graph = parse(as_triples(xml), "nt")
    old = as_text(graph - outline(graph))
    with pytest.raises(InputError, match=r"an earlier release wrote it .* give --xsd"):
        exported(old)
    assert content(parsed(exported(old, xsd=xsd))) == content(parsed(xml))
    with pytest.raises(
        InputError, match=r"this is railML 3\.1, but --xsd is the schema of railML 3\.2"
    ):
        exported(example("3.1"), xsd=xsd)


def test_elements_made_by_hand_get_a_root_from_the_schema(tmp_path):
    xsd = write_schemas(tmp_path, '<attribute name="id"/><attribute name="aRef"/>')
    rdf = (
        f'{PREFIXES}<urn:a> a rail:Thing ; rail:id "t" . <urn:u> a rail:Thing ; rail:aRef <urn:a> .'
    )
    with pytest.raises(InputError, match="holds no railML document"):
        exported(rdf.encode())
    again = parsed(exported(rdf.encode(), xsd=xsd))
    assert content(again) == content(parsed(document('<thing id="t"/><thing id="u" aRef="t"/>')))


@pytest.mark.parametrize("release", ["aeea4fd", "1f6fe6b", "8ff3abb"])
@pytest.mark.parametrize("name", [*(f"terminus-{version}" for version in VERSIONS), "messy-3.2"])
@pytest.mark.slow
def test_rdf_of_each_release_comes_back_with_the_real_schema(release, name):
    xsd, judge = schema_for(name[-3:])
    with tarfile.open(record.RELEASED / f"{release}.tar.xz") as archive:
        xml, rdf = (archive.extractfile(name + ending).read() for ending in (".xml", ".nt"))
    again = exported(shuffled(rdf), xsd=xsd)
    assert again == exported(rdf, xsd=xsd)
    assert judge.validate(parsed(again)) == judge.validate(parsed(xml))
    assert not railml_rdf.diff(rdf, again.encode())
    if name != "messy-3.2":
        assert sorted(map(repr, _flat(parsed(again)))) == sorted(map(repr, _flat(parsed(xml))))


def _flat(root):
    return [
        (e.getparent().tag, e.tag, sorted(e.items()), (e.text or "").strip())
        for e in root.iterdescendants()
    ]


def test_the_line_of_old_rdf_keeps_its_order(tmp_path):
    points = "".join(f"<gml:pos>{point}</gml:pos>" for point in ("5 6", "1 2", "5 6", "3 4"))
    body = f'<thing id="t"><lineString srsName="EPSG:4326">{points}</lineString></thing>'
    xml = document(body, attributes='xmlns:gml="https://www.railml.org/schemas/3.2/gml"')
    xsd = write_schemas(tmp_path, '<attribute name="id"/>')
    for order in "declared", "lon-lat":
        graph = parse(as_triples(xml, axis_order=order), "nt")
        assert content(parsed(exported(as_text(graph - outline(graph)), xsd=xsd))) == content(
            parsed(xml)
        )


def test_a_removed_section_takes_its_lists_and_their_members_along():
    _, result = changes(gone=["railML/1/interlocking/1"])
    assert not result.added and "<endOfTrack" not in result.text and "<route" not in result.text
    assert result.left_out["<route> that no element holds"] == 3


def test_new_ids_for_all_are_followed_everywhere_and_change_no_order():
    def renamed(triple):
        is_id = triple.predicate.value.endswith("#id")
        return (
            Triple(triple.subject, triple.predicate, Literal(new(triple.object.value)))
            if is_id
            else triple
        )

    def new(id):
        return "x" + id[::-1]

    ids = set(parsed(WHOLE).xpath("//@id"))
    again = parsed(exported(as_text(map(renamed, GRAPH))))
    expected = parsed(WHOLE)
    for each in expected.iter():
        is_link = vocabulary().value_types
        name = each.tag.partition("}")[2]
        each.attrib.update(
            {k: new(v) for k, v in each.items() if v in ids and is_link(name, k) != (STRING,)}
        )
    assert content(again) == content(expected)


def test_an_empty_blank_node_is_an_empty_child(caplog):
    lines, _ = changes("<sig_a> rail:isSpeedSignal [] .")
    assert lines == ["+<isSpeedSignal/>"]
    assert "where <isSpeedSignal> stands in <signalIS>, so it goes last" in caplog.text


def test_an_unknown_child_goes_after_the_only_known_one(caplog):
    root = parsed(changes("<il_sig_a> rail:belongsToOperationalPoint <op_lindhaven> .")[1].text)
    assert root.xpath("//*[@id='il_sig_a']/*/@ref") == ["sig_a", "op_lindhaven"]
    assert "where <belongsToOperationalPoint> stands" in caplog.text


def test_a_misspelt_class_is_pointed_out(caplog):
    assert changes("<new> a rail:Bufferstop .")[1].left_out == {
        "<bufferstop> that no element holds": 1
    }
    assert '"new" is not written' in caplog.text and "did you mean rail:BufferStop?" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in ALL_CORPUS_FILES if "trafikverket" not in name])
def test_the_corpus_comes_back_without_its_outline(corpus, name):
    xsd, judge = schema_for(next(version for version in VERSIONS if version in name))
    # Only the outline tells OGC's namespace for GML from railML's.
    xml = xml_of(corpus / name).replace(
        b"http://www.opengis.net/gml/3.2", b"https://www.railml.org/schemas/3.3/gml"
    )
    graph = parse(as_triples(xml), "nt")
    result = railml_rdf.export_railml(as_text(graph - outline(graph)), xsd=xsd)
    assert (result.added, result.left_out) == ({}, {})
    assert sorted(map(repr, _flat(parsed(result.text)))) == sorted(map(repr, _flat(parsed(xml))))
    assert judge.validate(parsed(result.text)) >= judge.validate(parsed(xml))


@pytest.mark.parametrize("seed", range(6))
def test_a_blank_element_is_referred_to_from_inside_itself(seed):
    rdf = edit("""_:whole a rail:NetElement ; rail:id "whole" ; rail:elementCollectionUnordered _:parts .
        _:parts a rail:ElementCollectionUnordered ; rail:id "parts" ; rail:elementPart _:whole .""")
    lines = [line.strip() for line in exported(shuffled(rdf, seed)).split("\n")]
    start = lines.index('<netElement id="whole">')
    assert lines[start + 2] == '<elementPart ref="whole"/>'
