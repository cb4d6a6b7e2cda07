"""The rules on topology, track ends, positions and ETCS spacing."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railml_rdf
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.validation.rules.shapes import shipped
from tests.cases import FIXTURES
from tests.support import BASE, VERSIONS, document, needs_fast_engine
from tests.track_cases import SOUND_CASES, TRACK_CASES
from tests.tracks import Thing, Track

EACH = [(case, v) for case in TRACK_CASES + SOUND_CASES for v in case.versions.split()]


def findings(source, **options):
    return railml_rdf.validate(source, ignore="deprecated-*", **options).findings


@needs_fast_engine
@pytest.mark.parametrize(("case", "version"), EACH, ids=str)
def test_one_mistake_gives_one_finding(case, version):
    source = case.track().xml(version)
    found = findings(source)
    assert [finding.rule for finding in found] == [case.rule] * bool(case.rule)
    for finding in found:
        assert case.message in finding.message
        assert f'id="{finding.id}"' in source.decode().split("\n")[finding.line - 1]


def test_pyshacl_finds_the_same():
    """In few graphs, since it is slow to start. A gap in one case would silence some others."""
    bare = [case for case in TRACK_CASES if "bare" in case.rule or "no track" in case.message]
    no_level = [case for case in TRACK_CASES if "in all)" in case.message]
    for cases in [case for case in TRACK_CASES if case not in bare + no_level], bare, no_level:
        texts = (
            railml_rdf.convert(case.track().xml(), format="nt", base=f"{BASE}{n}/").text
            for n, case in enumerate(cases)
        )
        found = findings("".join(texts).encode(), engine="pyshacl")
        assert [(f.focus.split("/")[4], f.rule) for f in found] == sorted(
            (str(n), case.rule) for n, case in enumerate(cases)
        )
        for finding in found:
            message = cases[int(finding.focus.split("/")[4])].message
            assert message.removesuffix(" on line") in finding.message


@needs_fast_engine
@settings(max_examples=40)
@given(
    st.sampled_from(TRACK_CASES[1:] + SOUND_CASES),
    st.sets(st.sampled_from(["west", "east", "siding"]), min_size=1),
)
def test_reversing_a_net_element_changes_no_finding(case, turned):
    track = case.track()
    if any(thing.also for thing in track.things.values()):  # A stated pos does not turn with it.
        return
    before = [(f.rule, f.id) for f in findings(track.xml())]
    for name in turned:
        track.reverse(name)
    assert [(f.rule, f.id) for f in findings(track.xml())] == before


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "broken-topology",
            [
                ("relation-list", 3),
                ("negative-length", 5),
                ("part-cycle", 6),
                ("relation-to-itself", 9),
                ("duplicate-relation", 11),
            ],
        ),
        (
            "stop-on-through-track",
            [("buffer-stop-blocks-track", 12), ("buffer-stop-not-at-end", 13)],
        ),
        ("measure-off-element", [("bare-track-end", 6), ("position-conflict", 11)]),
        ("pos-against-intrinsic", [("position-conflict", 8)]),
    ],
)
def test_files_that_once_passed(name, expected):
    assert [(f.rule, f.line) for f in findings(FIXTURES / "cases" / f"{name}.xml")] == expected


def test_a_deprecated_list_is_judged_too():
    track = Track.sound()
    track.elements["west"].listed = ("across",)
    rules = [finding.rule for finding in railml_rdf.validate(track.xml()).findings]
    assert rules == ["deprecated-relation", "relation-list"]


def test_a_mileage_change_explains_a_span():
    track = Track.sound()
    track.elements["east"].measures = (1800, 5000)
    track.things["change"] = Thing("mileageChange", "east", 300)
    assert findings(track.xml()) == ()


def test_what_cannot_be_judged_is_said_once():
    track = Track.sound()
    track.things["stop_east"].on = track.things["stop_siding"].on = track.things["b1"].on = None
    report = railml_rdf.validate(track.xml())
    assert report.findings == ()
    assert [note.partition(" (")[0] for note in report.notes] == [
        "2 buffer stops that could not be placed",
        "1 ETCS balise at an unknown distance from others",
    ]
    assert str(report).count("could not be placed") == 1
    assert "bare-track-end" in report.notes[0]
    assert len(railml_rdf.validate(track.xml(), ignore="balise-*").notes) == 1
    assert railml_rdf.validate(Track.sound().xml()).notes == ()


def test_ignoring_a_rule_does_not_bring_out_its_echoes():
    track = Track.sound()
    track.relations["branch"].b = ("siding", 1)
    assert railml_rdf.validate(track.xml(), ignore="joint-incomplete").findings == ()


def test_files_that_share_a_base_are_one_network():
    track = Track.sound()
    track.things["stop_east"].offset = 310
    sources = [document(piece) for piece in reversed(track.pieces(style="measure"))]
    (finding,) = findings(sources, base=BASE)
    assert finding.message == 'bufferStop "stop_east" stands 290 m before the end of "east"'


@pytest.mark.parametrize("version", VERSIONS)
def test_a_rule_that_reads_added_triples_is_no_error_and_names_its_source(version):
    shapes = shipped(version)
    added = [f"lift:{name}" for name in vocabulary().derived_names]
    blocks = {block.split()[0]: block for block in shapes.turtle.split(" .\n\n") if block.strip()}
    on_track = {case.rule for case in TRACK_CASES}
    for shape, rule in shapes.rules.items():
        words = blocks["shape:" + shape.rpartition("#")[2]].split()
        if set(words) & {*added, "shape:at-an-end", "shape:nothing-behind"}:
            assert rule.severity != "error", shape
        assert bool(shapes.index.values(shape, "http://purl.org/dc/terms/source")) == (
            rule.name in on_track
        )
