"""The model's shortcuts give the triples that it gives without them."""

import io
import random
import re

import pytest
from lxml import etree

import railml_rdf
from benchmarks import lines
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.interlocking import detection
from railml_rdf.network.location.coverage import Covers
from railml_rdf.rdf.namespaces import RDF, local_name
from railml_rdf.staging import Need, staged
from railml_rdf.validation.rules.shapes import shipped
from tests.support.graphs import BASE, PREFIXES, parse, triples
from tests.support.inputs import VERSIONS, example
from tests.support.mutations import mutate

TYPE = RDF + "type"
LIMITS = "{*}hasDemarcatingTraindetector", "{*}hasDemarcatingBufferstop"


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    lines.generate(0.05, path := tmp_path_factory.mktemp("line") / "line.xml")
    return path


def disturbed(path, chance):
    """Some sections get other limits, and some stretches end within their net element."""
    root = etree.parse(path).getroot()
    limits = list(root.iter(*LIMITS))
    for limit in chance.sample(limits, min(len(limits), 3)):
        limit.set("ref", chance.choice(limits).get("ref"))
    for stretch in chance.sample(list(root.iter("{*}associatedNetElement")), 2):
        stretch.attrib.update({"posBegin": "0", "posEnd": str(chance.randrange(1, 200))})
    for _ in range(4):
        mutate(root, chance)
    return etree.tostring(root)


@pytest.mark.parametrize("seed", range(12))
def test_the_same_without_shortcuts(seed, line, monkeypatch):
    xml = disturbed(line if seed % 2 else example(), random.Random(seed))
    quick = triples(xml)
    monkeypatch.setattr(Covers, "varies_on", lambda *_: True)
    monkeypatch.setattr(detection, "_TRIES", [each for each in detection._TRIES if each[1]])
    assert triples(xml) == quick


@pytest.mark.parametrize("seed", range(6))
def test_no_shipped_rule_reads_what_is_left_out_for_the_rules(seed, line):
    xml = disturbed(line if seed % 2 else example(), random.Random(seed))
    with staged([xml], LiftOptions(base=BASE), Need.RECOMPUTED | Need.FOR_RULES) as (part,):
        some, whole = parse(part.path.read_bytes(), "nt"), triples(xml)
    assert some < whole
    terms = {
        local_name((triple.object if triple.predicate.value == TYPE else triple.predicate).value)
        for triple in whole - some
    }
    # A rule names a derived term with its prefix, or within the path of its wording.
    named = re.compile(rf"(?:lift:|geo:|[{{/\"])(?:{'|'.join(terms)})\b")
    assert [found for v in VERSIONS for found in named.findall(shipped(v).turtle)] == []
    # The page needs all derived triples.
    assert railml_rdf.validate(xml) == railml_rdf.validate(xml, io.BytesIO(), format="html")


def test_a_rule_of_the_user_sees_all_derived_triples():
    shapes = f"""{PREFIXES}<urn:own:far> sh:targetClass rail:BufferStop ;
        sh:property [ sh:path ( lift:place lift:kilometre ) ; sh:maxExclusive 12 ] ."""
    findings = railml_rdf.validate(example(), shapes=shapes.encode()).findings
    assert [finding.id for finding in findings] == ["bs_platform1", "bs_platform2"]
