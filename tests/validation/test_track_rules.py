"""The rules on topology, track ends, positions and ETCS spacing."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railml_rdf
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.validation.rules.shapes import shipped
from tests.support.engines import needs_fast_engine
from tests.support.graphs import BASE, as_one_graph
from tests.support.inputs import FIXTURES, VERSIONS, document
from tests.support.track_cases import SOUND_CASES, TRACK_CASES, edited
from tests.support.tracks import Element, Relation, Thing, Track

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


@pytest.mark.slow
def test_pyshacl_finds_the_same():
    """In few graphs, since it is slow to start. Some rules look at a graph as a whole."""
    bare = [case for case in TRACK_CASES if "bare" in case.rule or "no track" in case.message]
    no_level = [case for case in TRACK_CASES if "in all)" in case.message]
    for cases in [case for case in TRACK_CASES if case not in bare + no_level], bare, no_level:
        graph = as_one_graph([case.track().xml() for case in cases], BASE)
        found = findings(graph, engine="pyshacl")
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
    if "fast" in track.things or any(thing.also for thing in track.things.values()):
        # A stated pos does not turn with it.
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
                ("bare-track-end", 3),
                ("bare-track-end", 4),
                ("bare-track-end", 5),
                ("negative-length", 5),
                ("bare-track-end", 6),
                ("bare-track-end", 6),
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


def test_a_faulty_list_is_shown_once_the_relation_that_could_explain_it_is_excused():
    path = FIXTURES / "cases" / "broken-topology.xml"
    found = railml_rdf.validate(path, ignore="relation-to-itself").findings
    assert ("relation-list", 3) in [(finding.rule, finding.line) for finding in found]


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
        "2 net elements with a free end that may belong to a stop, border or relation whose place is unknown",
    ]
    assert str(report).count("could not be placed") == 1
    assert "bare-track-end" in report.notes[2]
    assert len(railml_rdf.validate(track.xml(), ignore="balise-*").notes) == 2
    assert railml_rdf.validate(Track.sound().xml()).notes == ()


def test_an_unplaced_stop_hides_no_more_bare_ends_than_it_could_mark():
    def bare(**edits):
        found = findings(edited(**edits).xml())
        return [f.id for f in found if f.rule == "bare-track-end"]

    assert bare(stop_east={"on": None}) == []
    assert bare(stop_east={"on": None}, border=None) == ["west", "east"]
    on_the_station = {"stop_east": {"on": "station", "offset": 0}, "station": {"length": 600}}
    assert bare(**on_the_station) == []
    assert bare(**on_the_station, border=None) == ["west"]


def test_a_repeated_relation_does_not_hide_its_joint():
    twin = Relation(("east", 0), ("west", 1))
    source = edited(twin=twin, across={"navigability": "Both"}).xml()
    found = railml_rdf.validate(source, ignore="duplicate-relation").findings
    assert [finding.rule for finding in found] == ["joint-navigability"]


def test_a_loose_relation_hides_only_the_spacing_of_balises_near_it():
    apart = next(each for each in TRACK_CASES if "no track joins" in each.message).track()
    apart.elements["far"] = Element(10)
    apart.relations["loose"] = Relation(("far", 0), ("nowhere", 0))
    assert "balise-spacing-max" in {finding.rule for finding in findings(apart.xml())}
    apart.relations["loose"].a = ("siding", 1)
    assert "balise-spacing-max" not in {finding.rule for finding in findings(apart.xml())}


def test_files_that_share_a_base_are_one_network():
    track = Track.sound()
    track.things["stop_east"].offset = 310
    sources = [document(piece) for piece in reversed(track.pieces(style="measure"))]
    (finding,) = findings(sources, base=BASE)
    assert finding.message == 'bufferStop "stop_east" stands 290 m before the end of "east"'


@pytest.mark.parametrize("version", VERSIONS)
def test_a_rule_that_reads_added_triples_names_its_source_and_one_is_an_error(version):
    shapes = shipped(version)
    added = [f"lift:{name}" for name in vocabulary().derived_names]
    blocks = {block.split()[0]: block for block in shapes.turtle.split(" .\n\n") if block.strip()}
    on_track = {case.rule for case in TRACK_CASES}
    for shape, rule in shapes.rules.items():
        words = blocks["shape:" + shape.rpartition("#")[2]].split()
        if set(words) & {*added, "shape:at-an-end", "shape:nothing-behind"}:
            assert rule.severity != "error" or rule.name == "route-unreachable", shape
        assert bool(shapes.index.values(shape, "http://purl.org/dc/terms/source")) == (
            rule.name in on_track
        )
