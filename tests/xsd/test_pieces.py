"""The shapes made from schemas find the same in a large file, which is validated in pieces."""

import copy
import random
from collections import Counter

import pytest
from lxml import etree

import railml_rdf
from railml_rdf import xsd
from railml_rdf.lifting import lifter
from railml_rdf.reading import sources
from railml_rdf.runtime import processes
from railml_rdf.validation.engines import pieces
from tests.support.constructs import CONSTRUCTS, ON_CORE_ELEMENTS
from tests.support.engines import needs_fast_engine
from tests.support.graphs import PREFIXES
from tests.support.inputs import document, example
from tests.support.mutations import mutate
from tests.support.real_schemas import SCHEMAS
from tests.support.schemas import DECLARED, LINK, element, restricted, write_schemas

pytestmark = needs_fast_engine

# <part> and <link> have other types within a <group>, so they get their shapes from their parent.
NESTED = (
    f"""<sequence>{element("part", 0, 3, "r:Outer")}{element("link", 0, 2, "r:Link")}
    {element("group", 0, 2, "r:Group")}</sequence><attribute name="id" type="xs:ID"/>""",
    f"""{LINK}<complexType name="Outer"><sequence>{element("word", 0, 2, "r:Word")}</sequence>
    <attribute name="id"/><attribute name="size" type="xs:double" use="required"/></complexType>
    <complexType name="Inner"><choice>{element("word", 1, 1, "xs:int")}{element("a")}</choice>
    <attribute name="id"/><attribute name="wait" type="xs:duration"/></complexType>
    <complexType name="Loose"><sequence>{element("part", 1, 1, "r:Inner")}</sequence>
    <attribute name="ref"/></complexType>
    <complexType name="Group"><sequence>{element("part", 1, 2, "r:Inner")}
    {element("link", 0, 2, "r:Loose")}<any namespace="urn:y" processContents="skip" minOccurs="0"/>
    </sequence></complexType>"""
    + restricted("xs:string", "minLength=3").replace("<simpleType", '<simpleType name="Word"'),
)
SOUND = """<thing id="t{0}"><part id="p{0}" size="1"><word>abc</word><word>abc</word></part>
    <part size="2"/><link ref="p0"/><link ref="t1" note="n"/>
    <group><part wait="PT1S"><word>1</word></part><part id="q{0}"><a/></part>
    <link ref="t0"><part><a/></part></link><link><part><word>2</word></part></link></group></thing>"""


@pytest.fixture
def compare(monkeypatch):
    """Gives the findings, once they are known to be the same in pieces as on the whole graph."""

    def same_in_pieces(source, **options):
        results, run = [], pieces.Pieces.run
        with monkeypatch.context() as patch:
            patch.setattr(pieces.Pieces, "run", lambda *a: results.append(run(*a)) or results[-1])
            whole = railml_rdf.validate(source, **options)
            patch.setattr(pieces, "PIECE_BYTES", 1)
            patch.setattr(pieces.Pieces, "has_grown", lambda *_: None)
            patch.setattr(processes, "are_available", lambda: False)
            patch.setattr(lifter, "_LONGEST_HELD_BLOCK", 4)
            patch.setattr(sources, "CHUNK_BYTES", 300)
            assert railml_rdf.validate(source, **options) == whole
        # A report may hide a result that another explains.
        at_once, in_pieces = (Counter(r for r in run if "#xsd-" in r.shape) for run in results)
        assert in_pieces == at_once
        return whole.findings

    return same_in_pieces


@pytest.fixture(scope="module")
def nested(tmp_path_factory):
    paths = write_schemas(tmp_path_factory.mktemp("xsd"), *NESTED)
    return {"xsd": paths, "ignore": ON_CORE_ELEMENTS}


def sound():
    return document("\n".join(map(SOUND.format, range(3))), attributes=DECLARED)


def damaged(root, chance):
    root = copy.deepcopy(root)
    for _ in range(chance.choice([1, 1, 2, 6])):
        mutate(root, chance)
    return etree.tostring(root)


@pytest.mark.slow
def test_damaged_files(compare, nested):
    assert compare(sound(), **nested) == ()
    chance, root = random.Random(1), etree.fromstring(sound())
    outcomes = [compare(damaged(root, chance), **nested) for _ in range(25)]
    assert sum(map(bool, outcomes)) > len(outcomes) / 2


@pytest.mark.slow
@pytest.mark.parametrize("name", CONSTRUCTS)
def test_each_construct(compare, tmp_path, name):
    parts, cases = CONSTRUCTS[name]
    source = document("\n".join(cases) + '<mark id="t"/><mark id="u"/>', attributes=DECLARED)
    assert compare(source, xsd=write_schemas(tmp_path, *parts), ignore=ON_CORE_ELEMENTS)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ('size="2"', 'size="2e"'),
        ("PT1S", "PT1.S"),
        ("<word>abc", "<word> a "),
        ("<word>abc", "<word>   "),
        ("</link></group>", "</link><y:any><group/></y:any></group>"),
    ],
)
def test_what_only_the_shapes_reject(compare, nested, right, wrong):
    source = sound().replace(right.encode(), wrong.encode(), 1)
    assert etree.XMLSchema(file=str(nested["xsd"][0])).validate(etree.fromstring(source))
    assert compare(source, **nested)


@pytest.mark.slow
@pytest.mark.parametrize("path", SCHEMAS, ids=str)
def test_the_derived_triples_of_a_station_decide_nothing(compare, path):
    """In pieces, the shapes from schemas get only the stated triples."""
    chance = random.Random(2)
    root = etree.parse(example(xsd.shapes_from(path).version)).getroot()
    outcomes = [compare(damaged(root, chance), xsd=path) for _ in range(6)]
    assert any(outcomes)


def test_a_rule_of_the_user_beside_the_schemas_sees_the_derived_triples(compare, nested):
    shapes = f"""{PREFIXES}<urn:own:placed> sh:targetClass rail:RailML ;
        sh:property [ sh:path lift:hasPlaces ; sh:maxCount 0 ] ."""
    assert compare(sound(), **nested) == ()
    assert [found.rule for found in compare(sound(), shapes=shapes.encode(), **nested)] == [
        "placed"
    ]


def test_the_xml_is_checked_in_a_second_process(monkeypatch, nested):
    source = sound().replace(b'<part size="2"/><link ref="p0"/>', b'<link ref="p0"/><part/>')
    whole = railml_rdf.validate(source, **nested)
    assert {"xsd-order", "xsd-required"} == {finding.rule for finding in whole.findings}
    monkeypatch.setattr(pieces, "PIECE_BYTES", 2_000)
    monkeypatch.setattr("railml_rdf.xsd.judge.XmlWalk", None)
    assert railml_rdf.validate(source, **nested) == whole
