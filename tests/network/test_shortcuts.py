"""The model's shortcuts give the triples that it gives without them."""

import random

import pytest
from lxml import etree

from benchmarks import lines
from railml_rdf.network.interlocking import detection
from railml_rdf.network.location.coverage import Covers
from tests.support.graphs import triples
from tests.support.inputs import example
from tests.support.mutations import mutate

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
