"""A large graph is validated in pieces, with the findings that it would have as a whole."""

import re

import pytest

import railml_rdf
from benchmarks import awkward, lines
from railml_rdf.lifting import lifter
from railml_rdf.rdf.namespaces import SH
from railml_rdf.reading import sources
from railml_rdf.validation.engines import pieces
from railml_rdf.validation.engines.collecting import EVERYWHERE
from railml_rdf.validation.rules import scope as reach
from railml_rdf.validation.rules.shapes import shipped
from tests.support.cases import CASES, fixture
from tests.support.engines import needs_fast_engine
from tests.support.graphs import BASE, PREFIXES
from tests.support.inputs import CORPUS_FILES, FIXTURES, VERSIONS, document, example
from tests.support.track_cases import TRACK_CASES, edited
from tests.support.tracks import Track

pytestmark = needs_fast_engine


@pytest.fixture
def compare(monkeypatch):
    def same_in_pieces(source, piece_bytes=12_000, **options):
        whole = railml_rdf.validate(source, **options)
        runs = []
        run_in_pieces = pieces.Pieces._run_in_pieces
        with monkeypatch.context() as small:
            small.setattr(pieces, "PIECE_BYTES", piece_bytes)
            small.setattr(
                pieces.Pieces, "_run_in_pieces", lambda *a: runs.append(a) or run_in_pieces(*a)
            )
            # So that ordinary elements are scattered, as only huge ones otherwise are.
            small.setattr(lifter, "_LONGEST_HELD_BLOCK", 4)
            small.setattr(sources, "CHUNK_BYTES", 300)
            assert railml_rdf.validate(source, **options) == whole
        assert runs
        return whole.findings

    return same_in_pieces


# One case for each rule, in its newest version, and every case on names and references.
EACH_RULE = {
    (case.rule, case.rule.startswith(("unknown", "unresolved")) and str(case)): case
    for case in CASES
}


@pytest.mark.slow
@pytest.mark.parametrize("version", VERSIONS)
def test_every_rule(compare, version):
    """As one network, with each case's ids made its own."""
    cases = [case for case in EACH_RULE.values() if case.version == version]
    ids = b"|".join(set(re.findall(rb' id="(\w+)"', fixture(version))))
    own_ids = re.compile(rb'((?:id|[rR]ef|Template|Parent|Group)="(?:%s))"' % ids)
    documents = [own_ids.sub(rb'\1_%d"' % n, case.document()) for n, case in enumerate(cases)]
    found = {finding.rule for finding in compare(documents, base=BASE)}
    assert {case.rule for case in cases if case.rule != "balise-group-members"} <= found


@pytest.mark.slow
@pytest.mark.parametrize("case", TRACK_CASES, ids=str)
def test_every_rule_on_the_track(compare, case):
    assert case.rule in {finding.rule for finding in compare(case.track().xml())}


@pytest.mark.slow
@pytest.mark.parametrize("name", CORPUS_FILES[1:5])
def test_the_corpus(compare, corpus, name):
    compare(corpus / name, piece_bytes=50_000)


def test_pieces_of_one_element_each(compare):
    assert compare(FIXTURES / "messy-3.2.xml", piece_bytes=1)


def test_the_benchmarks_networks(compare):
    assert compare("".join(lines.network(20)).encode()) == ()
    assert compare(awkward.SHAPES["one-net-element"](40).encode())


def test_files_of_two_versions_that_share_a_base(compare):
    track = Track.sound()
    track.things["stop_east"].offset = 310
    parts = [
        document(piece, v) for piece, v in zip(track.pieces(), ("3.1", "3.2", "3.3"), strict=True)
    ]
    assert [finding.rule for finding in compare(parts, base=BASE)] == ["buffer-stop-not-at-end"]


def test_ignored_rules_stay_out(compare):
    found = compare(FIXTURES / "messy-3.2.xml", ignore=["unresolved-reference", "deprecated-*"])
    assert found
    assert not [finding for finding in found if finding.rule.startswith(("unres", "depre"))]


OWN_RULES = {
    "tightened": "shape:buffer-stop-type sh:minCount 1 .",
    "tightened for several elements": "shape:relation-list sh:severity sh:Violation .",
    "a name that was only allowed": "shape:any-designator sh:minCount 1 .",
    "a rule on the holder": "shape:BufferStop sh:closed true .",
    "reused": "my:s sh:targetClass rail:Name ; sh:property shape:id-required .",
    "reused as a condition": "my:s sh:targetClass rail:Name ; sh:node shape:id-required .",
    "a condition changed": "shape:at-an-end sh:property [ sh:path rail:odd ; sh:minCount 1 ] .",
    "local": "my:s sh:targetClass rail:SpotLocation ; sh:property [ sh:path rail:odd ; sh:minCount 1 ] .",
    "one node": "my:s sh:targetNode <urn:x> ; sh:class rail:Level .",
    "derived": "my:s sh:targetClass rail:BufferStop ; sh:property [ sh:path lift:place ; sh:maxCount 0 ] .",
    "geometry": "my:s sh:targetSubjectsOf geo:asWKT ; sh:nodeKind sh:Literal .",
    "the class of a value": "my:s sh:targetClass rail:SpotLocation ; sh:property [ sh:path rail:netElementRef ; sh:not [ sh:class rail:NetElement ] ] .",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", OWN_RULES)
def test_own_shapes_give_the_same_findings_at_any_size(compare, name):
    source = example().read_bytes().replace(b' type="headRamp"', b"")
    shapes = f"{PREFIXES}@prefix my: <urn:my:> . {OWN_RULES[name]}".encode()
    if name == "tightened for several elements":
        source = edited(west={"listed": ("main", "across")}).xml()
    assert compare(source, shapes=shapes) != railml_rdf.validate(source).findings


def test_a_closed_shape_sees_all_triples_of_its_nodes(compare):
    def detector(*children):
        limits = "".join(f"<limitsTrainDetectionElement {each}/>" for each in children)
        detectors = f'<trainDetectionElement id="d">{limits}</trainDetectionElement>'
        detectors += '<trainDetectionElement id="a"/><trainDetectionElement id="b"/>'
        body = f"<trainDetectionElements>{detectors}</trainDetectionElements>"
        return document(body, attributes='xmlns:x="urn:x"')

    assert compare(detector('ref="a" x:n="1"', 'ref="b" x:n="2"'), piece_bytes=100) == ()
    assert len(compare(detector('ref="a"', 'ref="a"', 'ref="b"'), piece_bytes=100)) == 1


def test_own_shapes_see_the_whole_graph(compare):
    shapes = f"""{PREFIXES} <urn:my:counted> a sh:NodeShape ; sh:targetClass rail:RailML ;
        sh:sparql [ sh:message "{{?n}} names" ; sh:select '''SELECT $this (COUNT(*) AS ?n)
            {{ ?any <https://w3id.org/railml-rdf/vocab#language> ?language }} GROUP BY $this''' ] ."""
    (finding,) = compare(example(), shapes=shapes.encode())
    assert finding.message.endswith(
        f" {example().read_text(encoding='utf-8').count(' language=')} names"
    )


@pytest.mark.parametrize("version", VERSIONS)
def test_ids_are_kept_for_all_that_a_rule_on_several_elements_can_reach(version):
    """They are kept for the values of the rule's other paths, so it must have such a path."""
    shapes = shipped(version)
    for rule in shapes.rules.keys() - reach.local_rules(shapes):
        assert shapes.index.value(rule, SH + "path") not in EVERYWHERE
        assert not EVERYWHERE & set(shapes.index.values(rule, SH + "targetSubjectsOf"))


def test_a_reference_to_the_wrong_class_far_away_and_an_element_in_no_level(compare):
    network = "".join(lines.network(40))
    for right, wrong in (
        ('id="e3l" netElementRef="s3"', 'id="e3l" netElementRef="m30_1"'),
        ('<networkResource ref="x9"/>', ""),
        ('id="b2_0" basedOnTemplate="model"', 'id="b2_0" basedOnTemplate="w39l"'),
    ):
        network = network.replace(right, wrong)
    assert {(finding.rule, finding.id) for finding in compare(network.encode())} == {
        ("net-element-ref-class", "e3l"),
        ("level-membership", "x9"),
        ("balise-template-class", "b2_0"),
    }


def test_large_files_that_share_nothing(compare, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.xml").write_text(
            "".join(lines.network(9)).replace(" pos=", f" {name}=")
        )
    assert len({finding.file for finding in compare(sorted(tmp_path.iterdir()))}) == 2


def test_load_validates_in_pieces_too(monkeypatch, tmp_path):
    source = FIXTURES / "messy-3.2.xml"
    whole = railml_rdf.validate(source)
    monkeypatch.setattr(pieces, "PIECE_BYTES", 2_000)
    monkeypatch.setattr(pieces.Pieces, "_run_whole", lambda *_: pytest.fail("validated whole"))
    with pytest.raises(railml_rdf.ValidationError) as refused:
        railml_rdf.load(source, store=tmp_path / "store")
    assert refused.value.report == whole
