import os
from pathlib import Path

import pytest
from pyoxigraph import RdfFormat, parse, serialize

from railml_rdf import InputError, RailMLError
from railml_rdf.exports.era_check import check
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.staging import Need, staged
from railml_rdf.validation.engines import running as engines
from tests.support.engines import HAS_FAST_ENGINE
from tests.support.graphs import BASE, PREFIXES
from tests.support.inputs import document

ERA = "http://data.europa.eu/949/"
HEAD = f"""{PREFIXES}@prefix era: <{ERA}> . @prefix : <https://era.example/> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix type: <{ERA}concepts/op-types/> .
"""
XML = document('\n<operationalPoint id="a"/>\n<operationalPoint id="b"/>\n<track id="t"/>')
LINE_OF_A = XML[: XML.index(b'id="a"')].count(b"\n") + 1
ORIGINS = {f"https://era.example/{name}": BASE + name for name in "abt"}
DATA = """
:a a era:OperationalPoint ; era:uopid "NOA" ; era:opType type:10 ; era:hasPart :t .
:b a era:OperationalPoint ; era:uopid "b" ; era:opType type:999 ; era:netReference :place .
:t a era:RunningTrack ; era:notYetAvailable era:etcs ; era:length "6.0"^^xsd:double .
:place a era:NetPointReference .
"""
POINTS = ":points a sh:NodeShape ; sh:targetClass era:OperationalPoint ."
UOPID = f'{POINTS} :points sh:property :uopid . :uopid sh:path era:uopid ; sh:pattern "^[A-Z]" .'
CODES = f"""{POINTS} :points sh:sparql :listed ; sh:property :typed .
:typed sh:path era:opType ; sh:class skos:Concept .
:listed sh:select '''SELECT $this ?concept {{ $this era:opType ?concept .
    era:opType era:inSkosConceptScheme ?list FILTER NOT EXISTS {{ ?concept skos:inScheme ?list }} }}''' .
"""
ONTOLOGY = "era:OperationalPoint a owl:Class . era:opType era:inSkosConceptScheme type:All ."
CODE_LIST = "type:10 a skos:Concept ; skos:inScheme type:All ."


@pytest.fixture(params=["fast", "pyshacl"] if HAS_FAST_ENGINE else ["pyshacl"])
def either_engine(request, monkeypatch):
    if request.param == "pyshacl":
        monkeypatch.setattr(engines, "find_spec", lambda name: None)


@pytest.fixture
def checked(tmp_path):
    def checked(*shapes, data=DATA):
        sources = [(HEAD + each).encode() if isinstance(each, str) else each for each in shapes]
        export = tmp_path / "export.nt"
        write(export, data)
        with staged([XML], LiftOptions(base=BASE), Need.LINES) as parts:
            return check(export, sources, ORIGINS, parts)

    return checked


def write(path, turtle):
    serialize(parse(HEAD + turtle, RdfFormat.TURTLE), path)
    return path


def found(report):
    return sorted((finding.rule, finding.id) for finding in report.findings)


def asking(query, more=""):
    return f"{POINTS} :points sh:sparql :asked . :asked sh:select '''{query}''' {more} ."


def test_a_finding_is_at_the_line_of_the_railml_element(checked, either_engine):
    report = checked(UOPID + ':uopid sh:message "Zwei"@de, "Starts with a country."@en, "Un"@fr .')
    (finding,) = report.findings
    assert (finding.line, finding.element, finding.id) == (LINE_OF_A + 1, "operationalPoint", "b")
    assert (finding.path, finding.value) == (ERA + "uopid", "b")
    assert finding.message == (
        'operationalPoint "b": Starts with a country. (era:uopid "b" fails sh:pattern ^[A-Z])'
    )
    assert str(report).startswith(
        "failed: 1 error, 0 warnings; 4 nodes, 2 of them the target of no"
    )


def test_a_node_without_an_origin_takes_that_of_its_one_user(checked, either_engine):
    shapes = (
        ":s sh:targetClass era:NetPointReference ; sh:property [ sh:path :p ; sh:minCount 1 ] ."
    )
    assert [(f.rule, f.line) for f in checked(shapes).findings] == [("s", LINE_OF_A + 1)]
    (shared,) = checked(shapes, data=DATA + ":a era:netReference :place .").findings
    assert shared.line is None
    assert shared.message.startswith("https://era.example/place: ")


def test_files_may_have_any_format_and_order(checked, tmp_path):
    texts = {"a.jsonld": CODE_LIST, "b.rdf": CODES, "c.nt": ONTOLOGY}
    files = [write(tmp_path / name, text) for name, text in texts.items()]
    for order in files, files[::-1], files * 2, [CODE_LIST + CODES + ONTOLOGY]:
        report = checked(*order)
        assert found(report) == [("listed", "b"), ("typed", "b")]
        assert not report.notes


@pytest.mark.parametrize(
    ("others", "findings", "cause"),
    [
        ([], [], "whose code lists were not given"),
        ([ONTOLOGY], [], "whose code lists were not given"),
        ([CODE_LIST], [("typed", "b")], "no ontology that was given names their code lists"),
    ],
)
def test_unchecked_codes_are_a_note_and_no_finding(checked, either_engine, others, findings, cause):
    report = checked(CODES, *others)
    assert found(report) == findings
    assert any(
        note.startswith("the codes of era:opType") and cause in note for note in report.notes
    )


def test_a_code_from_a_list_that_does_not_exist_is_found(checked):
    data = f":a a era:OperationalPoint ; era:opType <{ERA}concepts/made-up/10> ."
    assert ("listed", "a") in found(checked(CODES, ONTOLOGY, CODE_LIST, data=data))


def test_classes_hold_without_the_ontology(checked, either_engine):
    shapes = """:s sh:targetClass era:InfrastructureElement ; sh:property :parts, :unknown .
    :parts sh:path era:hasPart ; sh:class era:Track .
    :unknown sh:path era:notYetAvailable ; sh:or ( [ sh:class owl:ObjectProperty ] ) ."""
    report = checked(shapes, data=DATA + ":b era:hasPart :nowhere .")
    assert found(report) == [("parts", "b")]
    assert "ERA's ontology" in report.notes[-1]
    ontology = "era:RunningTrack a owl:Class ; rdfs:subClassOf era:InfrastructureElement ."
    assert found(checked(shapes, ontology)) == [("unknown", "t")]


def test_only_the_exports_nodes_are_judged(checked, either_engine):
    shapes = """:s sh:target [ sh:select "SELECT $this { { $this ?p ?o } UNION { ?s ?p $this } }" ] ;
        sh:property [ sh:path rdf:type ; sh:minCount 1 ; sh:severity sh:Warning ] ."""
    report = checked(shapes, ONTOLOGY, data=DATA + ':untyped rdfs:label "x" .')
    assert [(f.focus, f.severity) for f in report.findings] == [
        ("https://era.example/untyped", "warning")
    ]
    assert report.conforms


def test_a_pattern_sees_a_number_as_it_was_written(checked, either_engine):
    shapes = ':s sh:targetNode :t ; sh:property [ sh:path era:length ; sh:pattern "^6[.]%s$" ] .'
    assert not checked(shapes % "0").findings
    assert found(checked(shapes % "1")) == [("s", "t")]


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("SELECT $this { FILTER NOT EXISTS { $this era:hasPart ?part } }", "b"),
        ("SELECT $this { FILTER EXISTS { $this era:hasPart ?p . ?p a ?c ; era:length ?l } }", "a"),
        ("SELECT $this { FILTER EXISTS { $this a ?c . $this era:hasPart _:p . _:p a ?d } }", "a"),
        ('SELECT $this { FILTER NOT EXISTS { $this a ?c. $this era:uopid "b"@en, "}". } }', "ab"),
        ('SELECT $this { FILTER NOT EXISTS { $this a ?c. $this era:uopid "b" FILTER (1) } }', "a"),
        ("SELECT ?part { ?this era:hasPart ?part }", "a"),
        ("SELECT * { $this a ?class } LIMIT 1", "ab"),
        ("SELECT $this { $this a ?c . { $this era:hasPart ?x } UNION { $this era:p ?x } }", "a"),
        ('SELECT $this { $this era:uopid ?u FILTER (?u NOT IN ("b", "# no:x . {")) } # no:y', "a"),
        (f"PREFIX e: <{ERA}> SELECT $this {{ $this e:hasPart [] }}", "a"),
        (
            "SELECT $this { { SELECT $this (COUNT(*) AS ?n) { $this era:hasPart ?o } GROUP BY $this }"
            " FILTER (?n = 1) }",
            "a",
        ),
    ],
)
def test_a_query_is_answered_as_if_for_each_node_in_turn(checked, query, ids):
    assert found(checked(asking(query))) == [("asked", id) for id in ids]


def test_a_query_has_its_own_prefixes_severity_and_message(checked):
    more = f"""; sh:severity sh:Warning ; sh:message "{{?id}} is short." ;
        sh:prefixes [ sh:declare [ sh:prefix "e" ; sh:namespace "{ERA}" ] ]"""
    report = checked(
        asking("SELECT $this ?id { $this e:uopid ?id FILTER (STRLEN(?id) < 2) }", more)
    )
    assert [(f.severity, f.message) for f in report.findings] == [
        ("warning", 'operationalPoint "b": b is short.')
    ]


def test_queries_run_within_property_shapes_and_conditions(checked, either_engine):
    shapes = f"""{POINTS} :points sh:property :parts ; sh:not :with-parts .
    :with-parts sh:sparql [ sh:select "SELECT $this {{ $this era:netReference ?place }}" ] .
    :parts sh:path era:hasPart ; sh:property :back .
    :back sh:path ( [ sh:inversePath era:hasPart ] era:uopid ) ;
        sh:sparql [ sh:select "SELECT $this {{ $this $PATH ?value }}" ] ."""
    assert found(checked(shapes)) == [("back", "t"), ("points", "a")]


@pytest.mark.parametrize(
    ("shapes", "cause"),
    [
        (asking("SELECT $this { FILTER (geof:distance(?a, ?b, uom:degree)) }"), "geof:distance"),
        (asking("SELECT $this { FILTER (era:near($this)) }"), "near"),
        (asking("SELECT $this { $this era:uopid }"), "not valid SPARQL"),
        (asking("SELECT $this { $this nope:id ?id }"), "the prefix nope: is not declared"),
        (asking("SELECT $this { SERVICE ?server { $this ?p ?o } }"), "SERVICE"),
        (asking("CONSTRUCT WHERE { $this ?p ?o }"), "no SELECT"),
        (":points sh:sparql :asked .", "no sh:select"),
        (":points sh:property :asked .", "no sh:path"),
        (':points sh:property :asked . :asked sh:path :p ; sh:pattern "(" .', "sh:pattern"),
        (":points sh:property :asked . :asked sh:path :p ; sh:mincount 1 .", "sh:mincount"),
        (":asked sh:target [ a :OtherTarget ] .", "no sh:select"),
    ],
)
def test_what_cannot_run_is_named_and_the_rest_runs(checked, either_engine, shapes, cause):
    report = checked(UOPID, shapes)
    assert found(report) == [("uopid", "b")]
    assert report.notes[0].startswith("asked (")
    assert cause in report.notes[0]


def test_the_summary_does_not_say_passed_if_a_rule_was_skipped(checked):
    assert str(checked(asking("SELECT $this { FILTER (false) }"))).startswith("passed: 0 errors")
    report = checked(asking("SELECT $this { FILTER (era:near($this)) }"))
    assert report.conforms
    assert str(report).startswith("incomplete: 0 errors")


@pytest.mark.parametrize("columns", ["$this $PATH", "$this ($PATH AS ?path)", "*"])
def test_a_query_may_select_its_path(checked, columns):
    shapes = f"""{POINTS} :points sh:property [ sh:path era:uopid ; sh:sparql :asked ] .
    :asked sh:select "SELECT {columns} {{ FILTER NOT EXISTS {{ $this $PATH 'b' }} }}" ."""
    assert [(f.rule, f.id, f.path) for f in checked(shapes).findings] == [
        ("asked", "a", ERA + "uopid")
    ]


def test_what_is_deactivated_does_not_run(checked, either_engine):
    query = asking("SELECT $this {}", "; sh:deactivated true")
    assert not checked(query, UOPID, ":uopid sh:deactivated true .").findings


def test_a_constraint_component_runs(checked):
    shapes = f"""{POINTS} :points :lacks era:hasPart .
    :Lacks a sh:ConstraintComponent ; sh:parameter [ sh:path :lacks ] ; sh:validator [
        a sh:SPARQLAskValidator ; sh:ask "ASK {{ FILTER NOT EXISTS {{ $this $lacks ?any }} }}" ] ."""
    assert found(checked(shapes)) == [("points", "a")]


@pytest.mark.parametrize(
    "files", [[ONTOLOGY, CODE_LIST], [":s sh:targetClass era:Vehicle ; sh:closed true ."]]
)
def test_files_without_a_shape_for_the_export_are_an_error(checked, files):
    with pytest.raises(RailMLError, match=r"no shape in .* applies to the export"):
        checked(*files)


def test_a_broken_file_is_named_with_its_line(checked, tmp_path):
    (tmp_path / "list.ttl").write_text("<x:a> <x:b> <x:c> .\n<x:a> <x:b> ; .")
    with pytest.raises(InputError, match=r"list\.ttl:2: not valid Turtle"):
        checked(UOPID, tmp_path / "list.ttl")


def test_eras_own_shapes_find_planted_faults(checked):
    if not (name := os.environ.get("RAILML_ERA_SHAPES")):
        pytest.skip("RAILML_ERA_SHAPES is not set")
    sound = """:a a era:OperationalPoint ; era:uopid "NOA" ; era:opType type:80 ;
        era:opName "A"@en ; rdfs:label "A"@en ; era:netReference :place .
        :place a era:NetPointReference ; era:hasTopoCoordinate :at .
        :at a era:TopologicalCoordinate ; era:onLinearElement :t ;
            era:offsetFromOrigin "6.0"^^xsd:double .
        :t a era:LinearElement ."""
    report = checked(Path(name), data=sound)
    assert not report.findings
    (skipped,) = (note for note in report.notes if note.endswith(")"))
    assert "geof:distance" in skipped
    for fault in ("NOA", "no"), ("type:80", "type:10"), ('"6.0"^^xsd:double', '"six"'):
        report = checked(Path(name), data=sound.replace(*fault))
        assert {f.line for f in report.findings} == {LINE_OF_A}, fault
