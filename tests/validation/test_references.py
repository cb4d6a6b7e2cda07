"""A reference leads to the kind of element that the table in the ontology names."""

import gzip
import os
from collections import Counter
from pathlib import Path

import pytest
from lxml import etree

import railml_rdf
from railml_rdf.rdf.vocabulary import LINK, vocabulary
from railml_rdf.validation.engines import pieces
from railml_rdf.validation.rules.references import rows
from tests.support.engines import each_engine_in_turn, needs_fast_engine
from tests.support.inputs import CORPUS_FILES, VERSIONS, document

EXTENDED = 'xmlns:x="urn:x" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


def wrong(source, **options):
    findings = railml_rdf.validate(source, **options).findings
    every = [each for finding in findings for each in (finding, *finding.echoes)]
    return [finding for finding in every if "but must refer to" in finding.message]


def referring(owner, name, target, own_id):
    if vocabulary().value_types(owner, name) == (LINK,):
        return f'<{owner} id="{own_id}" {name}="{target}"/>'
    return f'<{owner} id="{own_id}"><{name} ref="{target}"/></{owner}>'


@pytest.mark.parametrize("version", VERSIONS)
def test_no_two_rows_cover_the_same_reference(version):
    keys = Counter(key for row in rows(version) for key in row.keys)
    assert [key for key, count in keys.items() if count > 1] == []


def test_the_table_has_only_names_of_the_schemas():
    if not (paths := os.environ.get("RAILML_XSD")):
        pytest.skip("RAILML_XSD is not set")
    files = (file for path in paths.split(os.pathsep) for file in Path(path).parent.glob("*.xsd"))
    known = {name for file in files for name in etree.parse(file).xpath("//@name")}
    used = {n for v in VERSIONS for row in rows(v) for n in row.names + row.owners + row.targets}
    assert used - known == {"physicalEnd", "endOfSupervision"}


@needs_fast_engine
@pytest.mark.parametrize("version", VERSIONS)
def test_each_row_takes_its_targets_and_refuses_another_once(version):
    shared = [row for row in rows(version) if not row.shape]
    body = [f'<{name} id="{name}"/>' for name in {name for row in shared for name in row.targets}]
    expected = []
    for row in shared:
        for owner, name in ((o, n) for o in row.owners or ["asset"] for n in row.names):
            body += [referring(owner, name, t, f"{owner}.{name}.{t}") for t in row.targets[:4]]
            expected.append(f"{owner}.{name}")
            body.append(referring(owner, name, "all", expected[-1]))
    found = wrong(document("".join(body) + '<infrastructure id="all"/>', version))
    assert sorted(finding.id for finding in found) == sorted(expected)


CASES = """
    <track id="track"/><trackIL id="trackIL"><refersTo ref="track"/></trackIL>
    <signalIS id="signal" xsi:type="x:Signal"/><switchIS id="switch"/><x:thing id="thing"/>
    <bufferStop id="stop" type="headRamp"/><asset id="typed" xsi:type="x:Switch"/>
    <platform id="post"><spotLocation id="at"/></platform><asset id="on"><refersTo ref="post"/></asset>
    <line id="twice"/><switchIS id="twice"/><netElement id="twice"/><line id="lines"/><line id="lines"/>

    <switchIL id="right"><refersTo ref="switch"/><branchLeft ref="track"/></switchIL>
    <switchIL id="extension"><refersTo ref="thing"/></switchIL>
    <switchIL id="general"><refersTo ref="typed"/></switchIL>
    <switchIL id="repeated"><refersTo ref="twice"/></switchIL>
    <switchIL id="nowhere"><refersTo ref="lost"/></switchIL>
    <switchIL id="no_ref"><refersTo/><branchLeft id="inline"/></switchIL>
    <spotLocation id="core_extension" netElementRef="thing"/>
    <spotLocation id="core_repeated" netElementRef="twice"/>
    <x:thing id="foreign" belongsToParent="track" netRelationRef="track"/>
    <tvdSection id="kind"><hasDemarcatingBufferstop ref="stop"/></tvdSection>
    <routeExit id="at_a_spot"><refersTo ref="post"/></routeExit>
    <routeExit id="by_a_spot"><refersTo ref="on"/></routeExit>
    <routeEntry id="unplaced"><refersTo ref="signal"/></routeEntry>
    <shuntingZone id="zone"><isLimitedBy ref="track"/></shuntingZone>

    <switchIL id="a"><refersTo ref="signal"/></switchIL>
    <switchIL id="b"><refersTo ref="lines"/><hasTvdSection ref="stop"/></switchIL>
    <signalIS id="c" basedOnTemplate="switch" belongsToParent="signal"/>
    <routeExit id="d"><refersTo ref="track"/></routeExit>
    <routeEntry id="e"><refersTo ref="trackIL"/></routeEntry>
    <overlap id="f"><isLimitedBy ref="track"/></overlap>
    <endOfTrack id="g" realisation="physicalEnd"><belongsToOperationalPoint ref="at"/></endOfTrack>
    <signalIL id="h"><belongsToOperationalPoint ref="at"/></signalIL>
    <level id="i"><networkResource ref="all"/></level><common id="all"/>
"""
SPOT = "but must refer to something that stands at a spot, such as a"
MESSAGES = [
    'switchIL "a": <refersTo> refers to signalIS "signal", but must refer to a <switchIS>',
    'switchIL "b": <hasTvdSection> refers to bufferStop "stop", but must refer to a <tvdSection>',
    'switchIL "b": <refersTo> refers to line "lines", but must refer to a <switchIS>',
    'signalIS "c": basedOnTemplate refers to switchIS "switch", but must refer to a <signalIS>',
    f'routeExit "d": <refersTo> refers to track "track", {SPOT} signal; a route does not end at a track',
    f'routeEntry "e": <refersTo> refers to trackIL "trackIL", {SPOT} signal; a route does not start at a trackIL',
    f'overlap "f": <isLimitedBy> refers to track "track", {SPOT} train detector; an overlap does not end at a track',
    'endOfTrack "g": <belongsToOperationalPoint> refers to spotLocation "at", but must refer to an <operationalPoint>',
    'signalIL "h": <belongsToOperationalPoint> refers to spotLocation "at", but must refer to an <operationalPoint>',
    'level "i": <networkResource> refers to common "all", but must refer to a <netElement> or <netRelation>',
]


@each_engine_in_turn
def test_only_what_is_wrong_is_reported_and_once(engine):
    found = wrong(document(CASES, attributes=EXTENDED), engine=engine)
    assert sorted(finding.message for finding in found) == sorted(MESSAGES)
    assert {f.id: f.rule for f in found if f.rule != "reference-class"} == {
        "g": "operational-point-class"
    }
    assert {f.id for f in found if f.severity == "warning"} == {"d", "e", "f", "i"}


@needs_fast_engine
def test_the_same_in_pieces(monkeypatch):
    source = document(CASES, attributes=EXTENDED)
    whole = railml_rdf.validate(source)
    monkeypatch.setattr(pieces, "PIECE_BYTES", 500)
    monkeypatch.setattr(pieces.Pieces, "_run_whole", lambda *_: pytest.fail("validated whole"))
    assert railml_rdf.validate(source) == whole


@needs_fast_engine
def test_a_finding_suggests_only_elements_of_the_files_version():
    body = '<line id="l"/><switchIL id="s"><branchLeft ref="l"/></switchIL>'
    (old,), (new,) = (wrong(document(body, version)) for version in ("3.1", "3.3"))
    assert old.message.endswith("a <track> or <netElement>")
    assert new.message.endswith("a <track> or <trackIL> or <netElement>")


def misdirected(path, done):
    """Points a reference of each new kind at <infrastructure>. Gives the file, and their lines."""
    data = path.read_bytes()
    root = etree.fromstring(gzip.decompress(data) if path.suffix == ".gz" else data)
    etree.indent(root)
    root = etree.fromstring(etree.tostring(root))
    ids, lines = set(root.xpath("//@id")), {}
    whole = next(root.iter("{*}infrastructure"), None)
    for element in root.iter(f"{{{etree.QName(root).namespace}}}*") if whole is not None else ():
        name = etree.QName(element).localname
        for attribute, value in element.items():
            is_child = attribute == "ref"
            owner = etree.QName(element.getparent()).localname if is_child else name
            kind = owner, name if is_child else attribute
            is_link = vocabulary().value_types(name, attribute) == (LINK,)
            if is_link and value in ids and kind not in done and kind not in lines:
                whole.set("id", whole.get("id", "all"))
                element.set(attribute, whole.get("id"))
                lines[kind] = element.sourceline
    return etree.tostring(root), lines


def caught(paths):
    """For each pair of an element and its reference, whether the wrong target gives a finding."""
    done = {}
    for path in paths:
        source, lines = misdirected(path, done)
        found = {(f.line, f.path.rpartition("#")[2]) for f in wrong(source)} if lines else ()
        done |= {kind: (line, kind[1]) in found for kind, line in lines.items()}
    return done


@pytest.mark.slow
@needs_fast_engine
def test_nine_in_ten_kinds_of_reference_in_the_corpus_are_checked(corpus):
    done = caught(corpus / name for name in CORPUS_FILES)
    assert len(done) > 50
    assert sum(done.values()) >= 0.9 * len(done), [kind for kind in done if not done[kind]]
