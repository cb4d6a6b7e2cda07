"""The contract of the gate: four statements, each tried on seeded pairs of planted faults."""

import json
import random
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import pytest
from lxml import etree

import railml_rdf
from railml_rdf.validation.engines import pieces
from railml_rdf.validation.findings.finding import with_echoes
from tests.support.cases import CASES, find, fixture
from tests.support.commands import run
from tests.support.engines import needs_fast_engine
from tests.support.graphs import BASE, PREFIXES
from tests.support.inputs import FIXTURES, document
from tests.support.track_cases import TRACK_CASES
from tests.support.tracks import Element, Relation, Track

pytestmark = needs_fast_engine

HALT = FIXTURES / "halt"
STRICT = {"base": BASE, "fail_on": "info"}
# These kinds are one finding for the whole network, so they have no place in it.
ON_THE_TRACK = [
    c
    for c in TRACK_CASES
    if "3.2" in c.versions and not re.search("in all|swapped|average", c.message)
]
IN_THE_CORE = [
    c for c in CASES if c.version == "3.2" and not c.rule.startswith(("deprecated-", "version-"))
]
# Faulty references, which once switched rules off for the whole file.
DANGLING = [
    (b'<networkResource ref="west"/>', b'<networkResource ref="west"/><networkResource ref="lifted"/>'),
    (b'<networkResource ref="main"/>', b'<networkResource ref="mian"/>'),
    (b'<elementB ref="east"/>', b'<elementB ref="nowhere"/>'),
    (b'id="stop_east_at" netElementRef="east"', b'id="stop_east_at" netElementRef="nowhere"'),
    (b'id="b2" belongsToBaliseGroup="group"', b'id="b2" belongsToBaliseGroup="nowhere"'),
]  # fmt: skip
# A section that covers the siding is left out, since a fault there is not passed by.
ON_A_WALK = [
    c
    for c in ON_THE_TRACK
    if re.match("route|overlap|section", c.rule) and not re.search('yard|past.*"d2"', c.message)
]
# Faults that the walks pass by, with what they need: the siding goes on to a second net element.
SPUR = {"spur": Element(50), "stop_siding": {"on": "spur", "offset": 50}}
PASSED_BY = [
    {"across": {"navigability": ""}},
    {"across": {"navigability": "none"}},
    {**SPUR, "on": Relation(("siding", 1), ("spur", 0), "both")},
    {**SPUR, "on": Relation(("siding", 1), ("spur", 2))},
    {**SPUR, "on": Relation(("siding", 1), ("nowhere", 0))},
    {**SPUR, "on": Relation(("nowhere", 1), ("spur", 0))},
    {"again": Relation(("east", 0), ("siding", 0), "None")},
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def one_fault(chance):
    """A sound document, and the same with a fault."""
    kind = chance.randrange(3)
    if not kind:
        return fixture("3.2"), chance.choice(IN_THE_CORE).document()
    sound = Track.sound().xml()
    return sound, chance.choice(ON_THE_TRACK).track().xml() if kind == 1 else sound.replace(
        *chance.choice(DANGLING)
    )


def elsewhere(source):
    """The same railway under other ids, so that both can be in one network."""
    ids = b"|".join(set(re.findall(rb' id="(\w+)"', fixture("3.2") + Track.sound().xml() + source)))
    source = re.sub(
        rb'((?:id|[rR]ef|Template|Parent|Group)="(?:%s|nowhere))"' % ids, rb'\1_2"', source
    )
    return re.sub(
        rb'countryID="(\d)"',
        rb'countryID="9\1"',
        re.sub(rb'countryID="(\d)\d\d?"', rb'countryID="8\1"', source),
    )


def two_files(first, second):
    Path("a.xml").write_bytes(first)
    Path("b.xml").write_bytes(elsewhere(second))
    return ["a.xml", "b.xml"]


@dataclass
class Pair:
    """One document with the first fault, with the second, and with both."""

    first: bytes
    second: bytes
    both: bytes

    @classmethod
    def chosen(cls, chance):
        while True:
            if chance.random() < 0.5:
                a, b = chance.sample(IN_THE_CORE, 2)
                root = etree.fromstring(fixture("3.2"))
                here, there = (find(root, case.element) for case in (a, b))
                # Neither edit may undo the other, or remove what it needs.
                if (
                    here not in [there, *there.iterancestors()]
                    and there not in here.iterancestors()
                ):
                    return cls(a.document(), b.document(), a.document(b.document()))
            else:
                a, b = chance.sample(ON_THE_TRACK, 2)
                if chance.random() < 0.5:
                    old, new = chance.choice(DANGLING)
                    if old in (second := b.track().xml()):
                        return cls(
                            Track.sound().xml().replace(old, new), second, second.replace(old, new)
                        )
                elif a.edits.keys().isdisjoint(b.edits):
                    both = replace(a, edits=a.edits | b.edits)
                    return cls(a.track().xml(), b.track().xml(), both.track().xml())


def faults(report):
    """With their echoes, and without what only XML can show: lines, and a child that is repeated."""
    every = (each for finding in report.findings for each in with_echoes(finding))
    return {
        (Path(f.file).stem, f.rule, f.severity, f.element, f.id, f.path, f.value) for f in every
    }


def shown(report):
    return {
        (Path(f.file).stem, f.rule, re.sub(r" on line \d+|\.\w+(:\d+)?", "", f.message))
        for f in report.findings
    }


def in_pieces(monkeypatch, chance):
    monkeypatch.setattr(pieces, "PIECE_BYTES", chance.choice([3_000, 9_000, 20_000]))


def as_rdf(files, chance, **options):
    suffix = chance.choice([".ttl", ".nt", ".jsonld", ".rdf", ".nq"])
    for file in files:
        railml_rdf.convert(file, Path(file).with_suffix(suffix), **options)
    return [str(Path(file).with_suffix(suffix)) for file in files]


def seeds(count, quick):
    """`make test` runs the first few, and `make test-slow` the rest."""
    return [pytest.param(n, marks=[pytest.mark.slow] * (n >= quick)) for n in range(count)]


@pytest.mark.parametrize("seed", seeds(16, quick=4))
def test_nothing_but_the_data_and_the_settings_decides(seed, monkeypatch):
    chance = random.Random(seed)
    files = two_files(Pair.chosen(chance).both, one_fault(chance)[1])
    if seed % 4 == 0:  # The files then repeat each other's ids.
        Path("b.xml").write_bytes(Pair.chosen(random.Random(seed)).second)
    base = {"base": BASE} if seed % 3 else {}
    options = {"fail_on": "info", **base}
    rules = sorted({f.rule for f in railml_rdf.validate(files, "all.json", **options).findings})
    if seed % 2:
        options["ignore"] = chance.choice(rules)
    if seed % 5 == 0:
        railml_rdf.validate(files[0], "known.json", **options)
        options["baseline"] = "known.json"
    plain = railml_rdf.validate(files, **options)
    rdf = as_rdf(files, chance, **base)
    others = [railml_rdf.validate(each, **options) for each in (files[::-1], rdf, rdf[::-1])]
    if seed == 1:
        others.append(railml_rdf.validate(files, engine="pyshacl", **options))
    in_pieces(monkeypatch, chance)
    assert railml_rdf.validate(files, **options) == plain
    try:
        others.append(railml_rdf.load(chance.choice([files, rdf]), store="store", **options).report)
    except railml_rdf.ValidationError as refusal:
        others.append(refusal.report)
    for other in others:
        assert (faults(other), shown(other), other.notes) == (
            faults(plain),
            shown(plain),
            plain.notes,
        )


@pytest.mark.parametrize("seed", seeds(40, quick=8))
def test_a_fault_fails_the_gate_beside_a_known_or_ignored_one(seed, monkeypatch):
    chance = random.Random(seed)
    pair = Pair.chosen(chance)
    if seed % 8 == 0:
        in_pieces(monkeypatch, chance)
    form = (lambda s: railml_rdf.convert(s, base=BASE).text.encode()) if seed % 8 == 1 else bytes
    known = railml_rdf.validate(form(pair.first), "known.json", **STRICT)
    ignore = {fault[1] for fault in faults(known)}
    for excuse in {"baseline": "known.json"}, {"ignore": ignore}:
        alone = railml_rdf.validate(form(pair.second), **STRICT, **excuse)
        beside = railml_rdf.validate(form(pair.both), **STRICT, **excuse)
        # The first fault may take away what the rule needs. Then the summary has to say so.
        unjudged = [f for f in alone.findings if any(f.rule in note for note in beside.notes)]
        assert alone.conforms or not beside.conforms or len(unjudged) == len(alone.findings)


@pytest.mark.parametrize("seed", seeds(10 * len(PASSED_BY), quick=2 * len(PASSED_BY)))
def test_a_fault_that_a_walk_passes_by_hides_nothing_that_it_finds(seed):
    chance, passed_by = random.Random(seed), PASSED_BY[seed % len(PASSED_BY)]
    kind = "route-unreachable" if seed // len(PASSED_BY) % 2 else ""
    case = chance.choice(
        [c for c in ON_A_WALK if c.rule.startswith(kind) and not c.edits.keys() & passed_by.keys()]
    )
    first = replace(case, edits=passed_by).track().xml()
    both = replace(case, edits=case.edits | passed_by).track().xml()
    known = railml_rdf.validate(first, "known.json", **STRICT)
    assert known.findings or known.notes
    for excuse in {"baseline": "known.json"}, {"ignore": {fault[1] for fault in faults(known)}}:
        beside = railml_rdf.validate(both, **STRICT, **excuse)
        assert case.rule in {finding.rule for finding in beside.findings}


@pytest.mark.parametrize("seed", range(30))
def test_one_fault_silences_only_what_it_touches(seed, monkeypatch):
    chance = random.Random(seed)
    (sound, first), (_, second) = one_fault(chance), one_fault(chance)
    alone = railml_rdf.validate(two_files(sound, second), **STRICT)
    files = two_files(first, second)
    if seed % 6 == 0:
        in_pieces(monkeypatch, chance)
    files = as_rdf(files, chance, base=BASE) if seed % 6 == 1 else files
    beside = railml_rdf.validate(chance.sample(files, 2), **STRICT)
    there = {fault for fault in faults(alone) if fault[0] == "b"}
    # A buffer stop without any location may be meant for a bare end in either file.
    assert there or "may belong to a stop" in str(alone)
    assert there == {fault for fault in faults(beside) if fault[0] == "b"}


@pytest.mark.parametrize("seed", seeds(16, quick=4))
def test_a_file_passes_its_own_baseline(seed, monkeypatch):
    chance = random.Random(seed)
    files = two_files(Pair.chosen(chance).both, Pair.chosen(chance).both)
    forms = [files, as_rdf(files, chance, base=BASE)]
    report = railml_rdf.validate(chance.choice(forms), "known.json", **STRICT)
    if seed % 2:  # As the earlier releases wrote it: without echoes, and without its files.
        known = json.loads(Path("known.json").read_bytes())["findings"]
        old = [{name: each[name] for name in each if name != "echoes"} for each in known]
        Path("known.json").write_text(json.dumps({"findings": old}))
    ignore = () if seed % 2 else chance.choice(report.findings).rule
    in_pieces(monkeypatch, chance)
    for given in chance.sample(forms[0], 2), chance.sample(forms[1], 2):
        again = railml_rdf.validate(given, baseline="known.json", ignore=ignore, **STRICT)
        assert (again.findings, again.fixed, again.not_in_baseline) == ((), 0, ())


def rules_of(*files, **options):
    return [finding.rule for finding in railml_rdf.validate(list(files), **options).findings]


def test_a_dangling_resource_says_nothing_about_a_joint():
    railml_rdf.validate(HALT / "dangling.xml", "known.json")
    for excuse in {"ignore": "unresolved-reference"}, {"baseline": "known.json"}:
        assert rules_of(HALT / "dangling-and-no-relation.xml", **excuse) == ["joint-incomplete"]


def test_a_new_echo_of_a_known_finding_is_shown():
    railml_rdf.validate(HALT / "stray-name.xml", "known.json")
    report = railml_rdf.validate(HALT / "stray-name-and-no-reference.xml", baseline="known.json")
    assert [f.message for f in report.findings] == [
        'spotLocation "ramp_at": netElementRef is missing'
    ]


def test_a_mistyped_reference_explains_one_element_that_lacks_it():
    halt = (HALT / "halt.xml").read_bytes()
    mistyped = halt.replace(b'<networkResource ref="legs"/>', b'<networkResource ref="lges"/>')
    (finding,) = railml_rdf.validate(mistyped).findings
    assert [(echo.rule, echo.id) for echo in finding.echoes] == [("level-membership", "legs")]
    found = rules_of(mistyped.replace(b'<networkResource ref="to_main"/>', b""))
    assert Counter(found) == {"unresolved-reference": 1, "level-membership": 2}
    for name, echoes in (b"ramp", ["bare-track-end"]), (b"sig", []):
        source = re.sub(rb'(id="%s_at" netElementRef=")' % name, rb"\1x", halt)
        (finding,) = railml_rdf.validate(source).findings
        assert [echo.rule for echo in finding.echoes] == echoes


def test_a_shipped_rule_can_be_tightened_or_reused():
    source = (HALT / "halt.xml").read_bytes().replace(b' type="headRamp"', b"")
    (finding,) = railml_rdf.validate(source, shapes=HALT / "type-required.ttl").findings
    assert (finding.rule, finding.message) == (
        "buffer-stop-type",
        'bufferStop "ramp": type is missing',
    )
    stricter = f"{PREFIXES} shape:deprecated-external sh:severity sh:Violation ."
    stricter += "<urn:my:s> sh:targetClass rail:SignalIS ; sh:property shape:deprecated-external ."
    for version, errors in ("3.1", 0), ("3.2", 1):
        signal = document('<signalIS id="s"><external/></signalIS>', version)
        assert railml_rdf.validate(signal, shapes=stricter.encode()).counts["error"] == errors
    with pytest.raises(railml_rdf.InputError, match="did you mean shape:buffer-stop-type"):
        railml_rdf.validate(
            source, shapes=f"{PREFIXES} shape:bufferstop-type sh:minCount 1 .".encode()
        )


def test_load_judges_rdf_as_validate_does_and_stores_places_that_fit():
    rdf = railml_rdf.convert(HALT / "halt.xml", format="nt").text
    Path("halt.nt").write_text(rdf.replace('#length> "250"', '#length> "330"'))
    for command in ["validate"], ["load", "--store", "store"]:
        result = run(*command, "halt.nt", "--fail-on", "warning")
        assert result.exit_code == 1 and "buffer-stop-not-at-end" in result.output
    for options in {}, {"validate": False}:
        railml_rdf.load("halt.nt", store="store", **options)
        assert railml_rdf.query("ASK { ?spot lift:distanceToEnd 80.0 }", store="store").askAnswer


def test_files_that_were_converted_apart_give_the_graph_of_their_xml():
    stops = '<bufferStop id="b"><name name="N" language="en"/></bufferStop>'
    files = ["a.xml", "b.xml", "c.xml"]
    for file, count in zip(files, (2, 1, 2), strict=True):
        Path(file).write_bytes(document(f'<bufferStops>{stops * count}</bufferStops><x ref="b"/>'))
        railml_rdf.convert(file, Path(file).with_suffix(".ttl"), base=BASE)
    rdf = ["a.ttl", "b.ttl", "c.ttl"]
    assert rules_of(*rdf) == rules_of(*files, base=BASE) == ["duplicate-id"] * 4
    everything = f'CONSTRUCT {{ ?s ?p ?o }} {{ ?s ?p ?o FILTER STRSTARTS(STR(?s), "{BASE}") }}'
    for given in rdf, ["a.xml", *rdf[1:]]:
        graph = railml_rdf.query(everything, given, base=BASE).graph
        assert len(graph) > 50
        assert set(graph) == set(railml_rdf.query(everything, files, base=BASE).graph)


def test_documents_with_different_bases_are_judged_apart_in_one_file_too():
    without_level = next(case for case in TRACK_CASES if "in all)" in case.message).track().xml()
    files = two_files(without_level, Track.sound().xml())
    railml_rdf.convert(files, "both.ttl")
    assert rules_of("both.ttl") == rules_of(*files) == ["level-membership"]


def test_the_order_of_inputs_changes_no_graph_and_no_root():
    for name in "ab":
        Path(name).mkdir()
        Path(name, "net.xml").write_bytes(document(f'<thing id="{name}"/>'))
    files = ["b/net.xml", "a/net.xml"]
    railml_rdf.load(files, store="store", base=BASE)
    rows = railml_rdf.query("SELECT * { GRAPH ?g { ?root rail:thing/rail:id ?id } }", store="store")
    assert {(str(row.id), row.g[len(BASE) :], row.root[len(BASE) :]) for row in rows} == {
        ("b", "graph/net", "railML/1"),
        ("a", "graph/net~2", "railML/2"),
    }
