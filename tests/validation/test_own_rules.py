"""The user's own shapes find the same with each engine, and say so in sentences."""

import json
import random
import re
from functools import cache

import pytest
from pyoxigraph import RdfFormat, Store

import railml_rdf
from railml_rdf.rdf.namespaces import QUERY_PREFIXES, RAIL
from railml_rdf.validation.engines import pieces
from railml_rdf.validation.engines.stepwise import stepwise
from railml_rdf.validation.rules.shapes import shipped
from tests.support.engines import HAS_FAST_ENGINE, each_engine, needs_fast_engine
from tests.support.graphs import BASE, PREFIXES
from tests.support.inputs import document

ELEMENTS = """
<netElements><netElement id="n" length="300.50"/></netElements>
<bufferStops>
<bufferStop id="a" type="headRamp"><name name="Ramp" language="en"/><name name="Dock" language="en"/>
    <isValid from="2020-01-01" to="2027-10-31Z"/><spotLocation id="sa" netElementRef="n" pos="0"/>
</bufferStop>
<bufferStop id="b" type="sleeperCross"><designator register="r" entry="B"/>
    <isValid from="2020-01-01+01:00" to="10000-01-01"/>
    <spotLocation id="sb" netElementRef="n" pos="200.000"/>
</bufferStop>
<bufferStop id="c"><spotLocation id="sc" netElementRef="n" pos="200.00000000000000000001"/></bufferStop>
</bufferStops>"""
ENDS = """
<endOfTracks><endOfTrack id="e" realisation="physicalEnd"><refersTo ref="a"/></endOfTrack></endOfTracks>"""
XML = document(ELEMENTS + ENDS)
# The tests give these to RDF input, for the datatypes that the core has no attribute for.
MORE = f"""{PREFIXES}@prefix my: <urn:my#> . @base <{BASE}> .
<a> my:wait "PT90S"^^xsd:duration ; my:at "2030-01-01T00:30:00+01:00"^^xsd:dateTime .
<b> my:wait "P1M"^^xsd:duration ; my:at "2029-06-01T00:00:00"^^xsd:dateTime .
<c> my:wait "PT1M"^^xsd:duration ; my:at "2030-01-01T00:00:00+00:00"^^xsd:dateTime .
<a> my:count 99999999999999999999999 ; my:share "NaN"^^xsd:double .
"""
STOPS = "sh:targetClass rail:BufferStop"
POS = "( rail:spotLocation rail:pos )"


@cache
def shipped_rules():
    """Ignored, since pySHACL takes long over them."""
    return sorted({rule.name for rule in shipped("3.2").rules.values()})


def own(turtle):
    return f"{PREFIXES}@prefix my: <urn:my#> .\n{turtle}".encode()


def validate(shapes, source=XML, ignore=(), **options):
    ignore = [*shipped_rules(), *ignore]
    return railml_rdf.validate(source, shapes=own(shapes), ignore=ignore, base=BASE, **options)


def query(where, more="", columns="$this"):
    return (
        f'sh:sparql [ sh:select """PREFIX my: <urn:my#> SELECT {columns} {{ {where} }}""" {more} ]'
    )


def at(path, constraint):
    return f"sh:property [ sh:path {path} ; {constraint} ]"


def rules(cases):
    return "\n".join(f"my:{name} {STOPS} ; {body} ." for name, (body, _) in cases.items())


EXPIRES = query('$this rail:isValid/rail:to ?to FILTER (?to < "2028-01-01"^^xsd:date)')
NEW_YEAR = '"2030-01-01T00:00:00Z"^^xsd:dateTime'
HAS_POS = "$this rail:spotLocation [ rail:pos ?pos ; rail:netElementRef/rail:length ?length ]"
LABELS = "{ SELECT (COUNT(*) AS ?n) WHERE { $this rdfs:label ?label } }"
DECLARED = f"sh:declare [ sh:prefix 'r' ; sh:namespace '{RAIL}' ]"
COMPONENTS = """
my:Before a sh:ConstraintComponent ; sh:parameter [ sh:path my:before ] ;
    sh:validator [ sh:ask "ASK { FILTER ($value < $before) }" ] .
my:Most sh:parameter [ sh:path my:most ] ; sh:propertyValidator [ sh:select
    "SELECT $this { $this $PATH ?any } GROUP BY $this HAVING (COUNT(?any) > $most)" ] .
my:OfType sh:parameter [ sh:path my:wanted ] ; sh:select "SELECT ?this { ?this rail:type $wanted }" .
my:typed-target sh:target [ a my:OfType ; my:wanted "headRamp" ] ; sh:class rail:Balise .
my:dated-target sh:class rail:Balise ; sh:target [ sh:select
    "SELECT ?this { ?this rail:isValid/rail:to ?to FILTER (YEAR(?to) > 2027) }" ] .
rail:BufferStop a owl:Class, sh:NodeShape ; sh:property [ sh:path rail:designator ; sh:minCount 1 ] .
"""
# Each rule, and the buffer stops that fail it.
VERDICTS = {
    "date": (EXPIRES, "a"),
    "date-time": (query(f"$this my:at ?at FILTER (?at < {NEW_YEAR})"), "ab"),
    "duration": (query('$this my:wait ?w FILTER (?w > "PT60S"^^xsd:duration)'), "ab"),
    "long-decimal": (query(f"{HAS_POS} FILTER (?pos > 200)"), "c"),
    "long-integer": (query("$this my:count ?n FILTER (?n > 5)"), "a"),
    "zero-divided": (query(f"{HAS_POS} FILTER (?pos / ?length < 0.1)"), "a"),
    "long-product": (query(f"{HAS_POS} FILTER (ABS(?pos) / 3 * -1.5 + 1 < -90)"), "bc"),
    "exact-product": (query(f"{HAS_POS} FILTER (0.1 * 3 * ?length = 90.15)"), "abc"),
    "by-zero": (query(f"{HAS_POS} FILTER (?length / ?pos > 1)"), "bc"),
    "path-in-brackets": (query("$this (rail:spotLocation/(rail:pos|rail:id)*) 0.0"), "a"),
    "subquery": (query("{ SELECT ?n { $this rail:nameNode ?n } }"), "a"),
    "count": (query(f"{LABELS} FILTER (?n = 2)"), "a"),
    "count-of-none": (query(f"{LABELS} FILTER (?n = 0)"), "bc"),
    "count-with-this": (query(f"{LABELS.replace('SELECT', 'SELECT $this')} FILTER (?n < 1)"), "bc"),
    "tight-signs": (query(f"{HAS_POS} FILTER(?pos<500&&?pos>(1+1)*50)"), "bc"),
    "look-ahead": (query("$this rail:id ?id FILTER REGEX(?id, '^(?!A)', 'i')"), "bc"),
    "large-pattern": (query(r"$this rail:type ?t FILTER (!REGEX(?t, '^\\\\w{1,99}p$'))"), "b"),
    "replaced": (query("$this rail:id ?id FILTER (REPLACE(?id, '(?=b)(.)', '$1$1') = 'bb')"), "b"),
    "pattern-on-a-number": (query(f"{HAS_POS} FILTER (!REGEX(?pos, '(?=x)'))"), ""),
    "beside-inference": (f"sh:rule [ sh:construct 'CONSTRUCT {{}} {{}}' ] ; {EXPIRES}", "a"),
    "every-column": (query("FILTER NOT EXISTS { $this rail:type ?t }", columns="*"), "c"),
    "shapes-graph": (query("GRAPH $shapesGraph { $currentShape sh:targetClass ?c }"), "abc"),
    "query-off": (query("", "; sh:deactivated true"), ""),
    "shape-off": (f"sh:deactivated true ; {query('')}", ""),
    "path": (at(POS, query("$this $PATH ?value FILTER (?value = 200)", columns="$PATH")), "b"),
    "not": (f"sh:not [ {EXPIRES} ]", "bc"),
    "or": (f"sh:or ( [ {EXPIRES} ] [ sh:path rail:type ; sh:minCount 1 ] )", ""),
    "xone": (f"sh:xone ( [ {EXPIRES} ] [ sh:path rail:type ; sh:minCount 1 ] )", "b"),
    "on-a-number": (at(POS, f"sh:node [ {query('FILTER ($this >= 200)')} ]"), "bc"),
    "component": (at("( rail:isValid rail:to )", 'my:before "2028-01-01"^^xsd:date'), "b"),
    "grouping-component": (at("rdfs:label", "my:most 1"), "a"),
    "core-date": (at("( rail:isValid rail:to )", 'sh:maxInclusive "2028-01-01"^^xsd:date'), "b"),
    "core-date-time": (at("my:at", f"sh:maxExclusive {NEW_YEAR}"), "c"),
    "core-duration": (at("my:wait", 'sh:maxInclusive "PT60S"^^xsd:duration'), "ab"),
    "core-decimal": (at(POS, "sh:maxInclusive 200"), "c"),
    "core-nan": (at("my:share", "sh:maxInclusive 1"), "a"),
    "core-pair": (at("rail:isValid", f"sh:node [ {at('rail:from', 'sh:lessThan rail:to')} ]"), ""),
}


@each_engine
def test_each_kind_of_rule_has_the_right_verdict(engine):
    data = railml_rdf.convert(XML, base=BASE).text + MORE
    findings = validate(rules(VERDICTS) + COMPONENTS, data.encode(), engine=engine).findings
    expected = {name: ids for name, (_, ids) in VERDICTS.items()}
    expected |= {"typed-target": "a", "dated-target": "b", "BufferStop": "ac"}
    assert {
        name: "".join(sorted(f.id for f in findings if f.rule == name)) for name in expected
    } == expected


BACK = "[ sh:inversePath rail:refersTo ]"
HAS_TYPE = "[ sh:path rail:type ; sh:minCount 1 ]"
# Each rule, and the message of its first finding.
SENTENCES = {
    "inverse": (at(BACK, "sh:minCount 1"), "no element refers to it by refersTo"),
    "in-datatype": (
        at(POS, "sh:in ( 0 )"),
        "spotLocation/pos is 0 as an xsd:decimal, but the list has it with another datatype",
    ),
    "inverse-count": (
        at(BACK, "sh:maxCount 0"),
        "following refersTo backwards must lead to no value",
    ),
    "inverse-class": (
        at(BACK, "sh:class rail:Balise"),
        'following refersTo backwards leads to endOfTrack "e", which must be a Balise',
    ),
    "steps": (
        at(f"( {BACK} [ sh:oneOrMorePath rail:realisation ] )", 'sh:hasValue "x"'),
        'following refersTo backwards, then (realisation once or more) must lead to "x"',
    ),
    "choice": (
        at("[ sh:alternativePath ( rail:type rail:id ) ]", "sh:minCount 3"),
        "following type or id must lead to at least 3 values",
    ),
    "has": (at("rail:type", 'sh:hasValue "x"'), 'type must have "x"'),
    "none": (at("rail:type", "sh:maxCount 0"), "type must have no value"),
    "equals": (at("rail:type", "sh:equals rail:id"), "type must have the same values as id"),
    "disjoint": (
        at("rail:id", "sh:disjoint rail:id"),
        'id is "a", but must be different from its id',
    ),
    "less": (
        at("rail:type", "sh:lessThan rail:id"),
        'type is "headRamp", but must be less than its id',
    ),
    "language": (
        at("rdfs:label", 'sh:languageIn ( "de" "fr" )'),
        'label is "Dock", but must be in the language de or fr',
    ),
    "unique": (
        at("rdfs:label", "sh:uniqueLang true"),
        "label must have at most one text in each language",
    ),
    "qualified": (
        at("rail:type", "sh:qualifiedValueShape [ sh:maxLength 3 ] ; sh:qualifiedMinCount 1"),
        "type must have at least 1 value that is at most 3 characters long",
    ),
    "kind": (at("rail:id", "sh:nodeKind sh:IRI"), 'id is "a", but must be a reference'),
    "not": ("sh:not [ sh:class rail:HeadRamp ]", "it must be anything but a HeadRamp"),
    "or": (
        f"sh:or ( {HAS_TYPE} [ sh:path {POS} ; sh:maxInclusive 5 ] )",
        "it must be an element whose type has at least 1 value or an element whose "
        "spotLocation/pos is at most 5",
    ),
    "xone": (
        "sh:xone ( [ sh:class rail:HeadRamp ] [ sh:class rail:BufferStop ] )",
        "it must be a HeadRamp or else a BufferStop, and only one of these",
    ),
    "closed": (
        "sh:closed true ; sh:ignoredProperties ( rdf:type )",
        "is not allowed here by the rule closed",
    ),
    "query": (EXPIRES, "it breaks the rule query"),
    "query-value": (
        query("$this rail:spotLocation/rail:pos ?value FILTER (?value > 200)", columns="?value"),
        "the value 200.00000000000000000001 breaks the rule query-value",
    ),
    "query-message": (
        query(
            f"{HAS_POS}", '; sh:message "{?length} m ist kurz"@de, "{?length} m is short"@en', "*"
        ),
        "300.50 m is short",
    ),
    "message": (
        at("rail:id", 'sh:minLength 2 ; sh:message "Kurz"@de, "{$value} is under {$minLength}"@en'),
        "a is under 2",
    ),
    "name": (
        at("rail:name", "sh:minCount 1"),
        "name is missing; rail:name is on a <name> child; for an element's name, use rdfs:label or "
        "rail:nameNode",
    ),
}


def test_each_kind_of_constraint_and_path_gives_a_sentence():
    findings = validate(rules(SENTENCES)).findings
    for name, (_, sentence) in SENTENCES.items():
        assert next(f.message for f in findings if f.rule == name).endswith(" " + sentence)
    if HAS_FAST_ENGINE:
        assert validate(rules(SENTENCES), engine="pyshacl").findings == findings


def test_what_is_added_to_a_shipped_shape_is_worded_as_the_users():
    shapes = own(f"""shape:buffer-stop-type sh:maxLength 8 .
        shape:BufferStop {EXPIRES} . shape:unresolved-reference {query("", "; sh:message 'Mine.'")} .""")
    found = {(f.rule, f.message) for f in railml_rdf.validate(XML, shapes=shapes).findings}
    assert found - {(f.rule, f.message) for f in railml_rdf.validate(XML).findings} == {
        ("BufferStop", 'bufferStop "a": it breaks the rule BufferStop'),
        (
            "buffer-stop-type",
            'bufferStop "b": type is "sleeperCross", but must be at most 8 characters long',
        ),
        ("unresolved-reference", '"RailMLElement": Mine.'),
    }


@pytest.mark.parametrize(
    "where",
    ["FILTER EXISTS { $this a [] ; ?link [ ?attribute 'B' ] }", "$this !rail:id/!rail:id 'B'"],
)
def test_a_query_sees_properties_that_it_does_not_name(where):
    assert [f.id for f in validate(f"my:s {STOPS} ; {query(where)} .").findings] == ["b"]


def test_rewriting_the_triples_within_exists_changes_no_answer():
    store = Store()
    store.load(railml_rdf.convert(XML, base=BASE).text, RdfFormat.TURTLE)
    chance = random.Random(7)
    statements = [
        "?e a rail:EndOfTrack ; rail:refersTo $this",
        "$this rail:spotLocation/rail:pos ?pos, 0.0",
        "$this rdfs:label 'Ramp'@en , ?label",
        "?spot rail:netElementRef ?n ; ^rail:spotLocation $this",
        "?n rail:length 300.5",
        "[] a rail:Balise ; rail:id ?text",
        "[ rail:refersTo $this ] (rail:id|rail:type) ?text",
        "$this rail:spotLocation [ rail:netElementRef [ a ?class ] ; rail:pos 200.0 ]",
        "?n rail:id|rail:type ?text",
        "$this rail:isValid [ rail:from '2020-01-01'^^xsd:date ]",
        "$this rail:isValid/rail:to '2027-10-31Z'^^xsd:date",
        "FILTER NOT EXISTS { $this a ?class ; rail:designator ?d }",
        "OPTIONAL { $this rail:type ?text }",
        "VALUES ?text { 'a' 'n' 'headRamp' }",
        "{ SELECT $this (COUNT(*) AS ?k) { $this rail:nameNode/rail:language ?l } GROUP BY $this } FILTER (?k = 2)",
    ]

    def answer(text):
        return {row[0] for row in store.query(text, prefixes=QUERY_PREFIXES)}

    sizes = set()
    for _ in range(300):
        inner = " . ".join(chance.sample(statements, chance.randint(1, 3)))
        text = f"SELECT $this {{ $this a rail:BufferStop FILTER EXISTS {{ {inner} }} }}"
        assert answer(stepwise(text)) == answer(text), text
        sizes.add(len(answer(text)))
    assert sizes == {0, 1, 2, 3}
    steps = re.findall(r"LATERAL { (.*?) }", stepwise(f"EXISTS {{ {statements[0]} }}"))
    assert steps == ["?e rail:refersTo $this", "?e a rail:EndOfTrack"]


def test_one_query_of_a_shape_does_not_hide_another():
    mild = query("$this rail:type ?type", "; sh:severity sh:Warning")
    findings = validate(f"my:s {STOPS} ; {mild} ; {EXPIRES} .").findings
    assert sorted(f.severity for f in findings if f.id == "a") == ["error", "warning"]


@pytest.mark.parametrize(
    ("shape", "warning"),
    [
        (f"{STOPS} ; " + query("$this rail:tpye 'x'"), "the data; did you mean rail:type?"),
        (f"{STOPS} ; " + at(f"( {BACK} rail:realization )", "sh:maxCount 1"), "rail:realisation?"),
        (f"{STOPS} ; " + query("?b a rail:balise"), "no class; did you mean rail:Balise?"),
        (f"{STOPS} ; " + query("?b a rail:TopologyElement"), "so name rail:"),
        (f"{STOPS} ; " + query("$this rail:name 'x'"), "use rdfs:label or rail:nameNode"),
        ("sh:targetClass rail:InfrastructureEntity", "so name rail:Balise, rail:BaliseGroup, "),
        ("sh:targetClass rail:Bufferstop", "did you mean rail:BufferStop?"),
        ("sh:targetClass rail:Balise", "the shape s applies to nothing"),
        ("sh:targetSubjectsOf my:odd", "the shape s applies to nothing"),
        ('sh:target [ sh:select "SELECT ?this { ?this a rail:Balise }" ]', "s applies to nothing"),
        (at("rail:id", "sh:minCount 1"), "the shape s applies to nothing, since it has no target"),
        (f"{STOPS} ; " + at("rail:Designator", "sh:maxCount 1"), "did you mean rail:designator?"),
        (f"{STOPS} ; sh:rule [ sh:subject sh:this ]", "sh:rule is not run"),
        ("sh:targetClass rail:Balise ; sh:deactivated true", None),
        ("sh:targetNode rail:RailMLElement ; " + query("", f"; sh:prefixes [ {DECLARED} ]"), None),
        ("sh:targetClass rail:Name ; " + at("rail:name", "sh:minCount 1"), None),
        (f"{STOPS} ; " + query("$this rail:type 'rail:odd' # rail:odder\n"), None),
        (f"{STOPS} ; sh:node my:part . my:part " + at("rail:id", "sh:minCount 1"), None),
    ],
)
def test_what_can_match_nothing_is_named(caplog, shape, warning):
    validate(f"my:sound {STOPS} ; sh:nodeKind sh:IRI . my:s {shape} .")
    assert [warning in message for message in caplog.messages] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        (query("$this\n rail:type }{\n"), 'not valid SPARQL at "rail:type }{"'),
        (query("$this odd:type ?t"), "the prefix odd: is not declared"),
        (query("FILTER (other:near($this))", "; sh:prefixes my:p"), "urn:other#near"),
        (query("BIND ('[' AS ?p) FILTER (REGEX(STR($this), ?p))"), "is no regular expression"),
        (query("BIND (REPLACE(STR($this), '(', '') AS ?id)"), '"(" is no regular expression'),
        (query("FILTER (1 > 0.0000000000000000001)"), "too many digits"),
        (query("$this ?p ?o MINUS { $this a ?c }"), "use FILTER NOT EXISTS"),
        (query("", columns="$this (true AS ?failure)"), "reports a failure"),
        (f"sh:not [ {query('SERVICE ?s {}')} ]", "SERVICE"),
        ("sh:js [ sh:jsFunctionName 'f' ]", "sh:js"),
    ],
)
def test_a_rule_that_cannot_run_is_an_error(tmp_path, constraint, cause):
    prefix = "my:p sh:declare [ sh:prefix 'other' ; sh:namespace 'urn:other#' ] ."
    (tmp_path / "first.ttl").write_bytes(own(prefix))
    (tmp_path / "second.ttl").write_bytes(own(f"my:s {STOPS} ; {constraint} ."))
    with pytest.raises(railml_rdf.InputError, match=r"second\.ttl: ") as refused:
        railml_rdf.validate(XML, shapes=sorted(tmp_path.iterdir()), ignore=shipped_rules())
    assert cause in str(refused.value)


def test_pyshacl_does_not_pass_over_what_only_the_fast_engine_knows():
    with pytest.raises(railml_rdf.RailMLError, match="cannot run sh:singleLine"):
        validate(f"my:s {STOPS} ; {at('rail:id', 'sh:singleLine true')} .", engine="pyshacl")


def test_an_ignored_query_does_not_run_but_still_serves_as_a_condition():
    shapes = f"""my:expires {STOPS} ; {EXPIRES} . my:outer {STOPS} ; sh:node my:expires .
        my:broken {STOPS} ; {query("nonsense")} ."""
    findings = validate(shapes, ignore=["expires", "broken"]).findings
    assert [(finding.rule, finding.id) for finding in findings] == [("outer", "a")]


@pytest.mark.parametrize("value", [BASE + "a", None])
def test_a_baseline_from_either_engine_knows_the_finding_of_a_query(value):
    entry = {"rule": "s", "file": "<input>", "element": "bufferStop", "id": "a", "value": value}
    entry |= {"focus": BASE + "a", "path": RAIL + "type"}
    baseline = json.dumps({"findings": [entry], "files": ["<input>"]}).encode()
    report = validate(
        f"my:s {STOPS} ; {at('rail:type', query('$this $PATH ?t'))} .", baseline=baseline
    )
    assert ([finding.id for finding in report.findings], report.known) == (["b"], 1)


@needs_fast_engine
def test_queries_see_all_files_of_a_network_that_is_validated_in_pieces(monkeypatch):
    shapes = f"""my:s {STOPS} ; {query("FILTER NOT EXISTS { ?end rail:refersTo $this }")} ;
        {at("rail:type", "sh:minCount 1")} ; sh:not [ {EXPIRES} ] ."""
    files = [document(ELEMENTS), document(ENDS)]
    whole = railml_rdf.validate(files, shapes=own(shapes), base=BASE)
    assert [f.id for f in whole.findings if f.rule == "s"] == [*"bbccc"]
    monkeypatch.setattr(pieces, "PIECE_BYTES", 500)
    monkeypatch.setattr(pieces.Pieces, "_run_whole", lambda *_: pytest.fail("validated whole"))
    assert railml_rdf.validate(files, shapes=own(shapes), base=BASE) == whole


def test_a_baseline_without_values_knows_the_finding_of_a_component():
    shapes = f"{COMPONENTS} my:s {STOPS} ; {at('rail:id', 'my:before 1')} ."
    known = [
        {"rule": f.rule, "file": f.file, "element": f.element, "id": f.id, "focus": f.focus}
        | {"path": f.path, "value": None if f.rule == "s" else f.value}
        for f in validate(shapes).findings
    ]
    report = validate(
        shapes, baseline=json.dumps({"findings": known, "files": ["<input>"]}).encode()
    )
    assert (report.findings, report.known) == ((), len(known)) and len(known) >= 3
