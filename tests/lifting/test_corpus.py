"""Other people's files: nothing is lost, and nothing is made up."""

import gzip
from collections import Counter, defaultdict

import pytest
from lxml import etree

from railml_rdf.rdf.namespaces import GEO, LIFT, RDFS, local_name
from tests.support import corpus_counts
from tests.support.commands import run
from tests.support.graphs import BASE, stated
from tests.support.inputs import CORPUS_FILES


class Audit:
    """Walks the XML beside the graph, and ticks off the triple of each element and attribute."""

    def __init__(self, graph):
        self.left = defaultdict(set)
        for t in graph:
            if not t.predicate.value.startswith((LIFT, RDFS, GEO)):
                self.left[t.subject.value, local_name(t.predicate.value)].add(t.object)
        self.ids = Counter()

    def take(self, node, name, *texts):
        found = [term for term in self.left[node, name] if term.value in texts]
        assert found, (node, name, texts)
        self.left[node, name].remove(found[0])

    def take_class(self, node, name):
        classes = {t for t in self.left[node, "type"] if not hasattr(t, "datatype")}
        assert name[0].upper() + name[1:] in {local_name(t.value) for t in classes}
        self.left[node, "type"] -= classes

    def element(self, element, node):
        self.take_class(node, etree.QName(element).localname)
        for key, text in element.items():
            as_boolean = {"1": "true", "0": "false"}.get(text)
            self.take(node, etree.QName(key).localname, text, BASE + text, as_boolean)
        if text := (element.text or "").strip():
            self.take(node, "value", text)
        counts, values = Counter(), set()
        for child in element.iterchildren("*"):
            name = etree.QName(child).localname
            counts[name] += 1
            self.child(child, name, node, f"{node}/{name}/{counts[name]}", values)

    def child(self, child, name, parent, node, values):
        own = {etree.QName(key).localname: text for key, text in child.items()}
        if name == "external":
            own = {}
        if "id" in own:
            self.ids[own["id"]] += 1
            repeat = self.ids[own["id"]]
            node = BASE + own["id"] + (f"~{repeat}" if repeat > 1 else "")
        value = BASE + own["ref"] if "ref" in own else (child.text or "").strip()
        if value and (name, value) not in values:
            values.add((name, value))
            self.take(parent, name, value)
            if not len(child) and set(own) <= {"ref", "lang"}:
                return
        is_suffixed = any(t.value == node for t in self.left.get((parent, name + "Node"), ()))
        self.take(parent, name + "Node" if is_suffixed else name, node)
        self.element(child, node)


@pytest.mark.slow
@pytest.mark.parametrize("name", CORPUS_FILES)
def test_every_element_and_attribute_is_accounted_for(corpus, name):
    data = (corpus / name).read_bytes()
    root = etree.fromstring(gzip.decompress(data) if name.endswith(".gz") else data)
    audit = Audit(stated(corpus / name))
    audit.element(root, BASE + "railML/1")
    assert not {key: rest for key, rest in audit.left.items() if rest and "geometry" not in key[0]}
    elements = sum(1 for _ in root.iter("*"))
    assert f", {elements:,} elements," in run("convert", corpus / name).stderr


@pytest.mark.parametrize("name", CORPUS_FILES)
def test_no_finding_is_added_or_dropped_unnoticed(corpus, name):
    changes = corpus_counts.changes(
        corpus_counts.recorded(name), corpus_counts.found(corpus / name)
    )
    assert not changes, "\n".join(
        [*changes, "if that is meant, run python -m tests.support.corpus_counts"]
    )


def test_railml_2_is_named(corpus):
    result = run("convert", corpus / "norway-2.4.xml")
    assert result.exit_code == 2
    assert "railML 2.4" in result.stderr
