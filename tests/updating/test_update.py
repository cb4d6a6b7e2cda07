"""`update` changes what the request says, and nothing else."""

import re
import socket
import zipfile

import pytest
from lxml import etree

import railml_rdf
from railml_rdf import RailMLError, ValidationError
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.updating import delta
from railml_rdf.updating.job import UpdateJob
from tests.support.commands import run
from tests.support.graphs import BASE, outline, parse, triples, turtle
from tests.support.inputs import ALL_CORPUS_FILES, CORPUS_FILES, ROOT, VERSIONS, document, example
from tests.support.real_schemas import SCHEMAS, schema_for
from tests.support.schemas import element, write_schemas
from tests.support.track_cases import TRACK_CASES, edited
from tests.support.xml_trees import as_triples, changed_lines, content, exported, parsed, xml_of

EXAMPLES = ROOT / "examples"
STATION = EXAMPLES / "station-v1.xml"
NOTHING = "INSERT DATA {}"


def setting(subject, name, value):
    return f"DELETE {{ {subject} {name} ?old }} INSERT {{ {subject} {name} {value} }} WHERE {{ {subject} {name} ?old }}"


RETYPE = setting("<bs_ramp>", "rail:type", '"sleeperCross"')


def edit(request, source=None, **options):
    source = source or example()
    result = railml_rdf.update(request, source, **options)
    return changed_lines(exported(source), result.text), result


def test_only_the_edit_shows_and_the_summary_is_that_of_diff(tmp_path):
    result = run("update", RETYPE, example(), "-o", output := tmp_path / "new.xml")
    assert changed_lines(exported(example()), output.read_text(encoding="utf-8")) == [
        '-<bufferStop id="bs_ramp" type="headRamp">',
        '+<bufferStop id="bs_ramp" type="sleeperCross">',
    ]
    assert (result.exit_code, result.stderr) == (0, run("diff", example(), output).stdout)


def test_order_and_text_are_kept_where_rdf_would_lose_them():
    uuid = "urn:uuid:DA0599BF-9AEB-41E8-889C-947FF9B5C"
    stops = "".join(
        f'<bufferStop id="b{n}" pos="0.50" aRef="{uuid}{n:03}"/>' for n in range(300, 0, -1)
    )
    body = f"""<bufferStops>{stops}</bufferStops><a id="a" isOpenEnd="1" pos=" +007.0" measure="1E3" delay="PT60S" n="1"
        aRef="{uuid[9:].lower()}001"><t> spaced </t><t n="1">\n too\n</t></a>"""
    xml = document(body)
    again = parsed(railml_rdf.update(setting("<a>", "rail:n", "2"), xml, validate=False).text)
    expected = parsed(xml.replace(b'PT60S" n="1"', b'PT60S" n="2"'))
    assert content(again) == content(expected)
    assert [t.text for t in again.iter("{*}t")] == [" spaced ", "\n too\n"]


@pytest.mark.parametrize("name", CORPUS_FILES[1:])
def test_a_request_that_changes_nothing_says_so_and_keeps_all(corpus, name):
    xml = xml_of(corpus / name)
    result = railml_rdf.update(NOTHING, xml)
    assert content(parsed(result.text)) == content(parsed(xml))
    assert str(result).startswith("the request changed nothing") and not result.diff


def test_a_number_is_matched_by_its_value():
    xml = document('<a id="a" pos="0.50" measure="1E3"/>')
    lines, _ = edit("DELETE DATA { <a> rail:pos 0.5 }", xml, validate=False)
    assert lines[1] == '+<a id="a" measure="1E3"/>'


def test_the_request_sees_derived_triples_which_are_then_worked_out_again():
    request = (
        """DELETE { ?spot rail:pos ?pos } INSERT { ?spot rail:pos 195.0 }
        WHERE { ?stop a rail:HeadRamp ; lift:place ?spot . ?spot lift:offset 200.0 ; rail:pos ?pos } ;
        """
        + RETYPE
        + " ; "
        + setting("<bs_ramp/name/1>", "rail:name", '"Ramp"')
    )
    xml = railml_rdf.update(request, example()).text.encode()
    assert turtle(
        '<bs_ramp_loc> lift:offset "195"^^xsd:decimal . <bs_ramp> a rail:SleeperCross ; rdfs:label "Ramp"@en .'
    ) < triples(xml)
    for source in example(), as_triples(example()):
        result = railml_rdf.update(request, source, format="nt", base=BASE)
        assert parse(result.text, "nt") == triples(xml)
        assert not result.left_out and result.diff.counts["changed"] == 2


@pytest.mark.parametrize(
    ("is_rdf", "name", "options", "start"),
    [
        (False, "out.railml", (), "<?xml"),
        (False, "out.ttl", (), "@prefix"),
        (False, "out.xml", ("-f", "nt"), "<https:"),
        (False, "out.jsonld", (), "{"),
        (True, "out", (), "@prefix"),
        (True, "out.xml", (), '<?xml version="1.0" encoding="UTF-8"?>\n<railML'),
        (True, "out.rdf", (), '<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF'),
        (True, "out.nq", (), "<https:"),
    ],
)
def test_the_format_of_the_output(is_rdf, name, options, start, tmp_path):
    source = tmp_path / "in.ttl" if is_rdf else example()
    railml_rdf.convert(example(), tmp_path / "in.ttl")
    result = run("update", RETYPE, source, "-o", tmp_path / name, *options)
    assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)
    assert f"{tmp_path / name}" in result.stderr and "1 changed" in result.stderr


@pytest.mark.parametrize("base", ["urn:uuid:", "https://data.example/net#"])
def test_a_short_iri_is_an_element_under_any_base(base):
    assert len(edit(RETYPE, base=base)[0]) == 2
    assert not edit("BASE <https://elsewhere.example/>\n" + RETYPE, base=base)[0]


def test_rdf_keeps_its_other_triples_and_their_graphs():
    notes = f"""<{BASE}bs_ramp/name/2> <urn:x#by> _:b <urn:notes> .\n_:b <urn:x#name> "N" <urn:notes> .
        <{BASE}bs_siding> <http://www.w3.org/2000/01/rdf-schema#label> "Mine" <urn:notes> .\n"""
    source = (
        railml_rdf.convert(example(), format="nq", base=BASE, graph="urn:net").text + notes
    ).encode()
    request = (
        "DELETE WHERE { <bs_ramp/name/1> ?p ?o } ; INSERT DATA { <bs_ramp> owl:sameAs <urn:same> }"
    )
    lines = railml_rdf.update(request, source, format="nq").text.splitlines()
    assert sum(line.endswith("<urn:notes> .") for line in lines) == 3
    assert any(line.startswith(f"<{BASE}bs_ramp/name/1> <urn:x#by> _:") for line in lines)
    assert any(line.endswith("sameAs> <urn:same> <urn:net> .") for line in lines)
    assert not any("South ramp" in line for line in lines)


def test_old_rdf_is_updated_as_rdf_but_needs_a_schema_for_railml():
    graph = triples(example())
    old = "".join(f"{triple} .\n" for triple in graph - outline(graph)).encode()
    expected = triples(railml_rdf.update(RETYPE, example()).text.encode())
    assert parse(railml_rdf.update(RETYPE, old).text) == expected - outline(expected)
    with pytest.raises(RailMLError, match="give --xsd"):
        railml_rdf.update(RETYPE, old, format="railml")


@pytest.mark.parametrize(
    "request_",
    [
        setting("<bg_exit1>", "rail:connectedWithInfrastructureElement", "<sig_p1>"),
        setting("<bg_exit1/connectedWithInfrastructureElement/1>", "rail:ref", "<sig_p1>"),
        "DELETE { ?s ?p <sig_p01> } INSERT { ?s ?p <sig_p1> } WHERE { ?s ?p <sig_p01> }",
    ],
)
def test_a_value_that_a_child_gives_to_its_parent_is_edited_on_either(request_, caplog):
    assert edit(request_, STATION)[0][1:] == [
        '+<connectedWithInfrastructureElement ref="sig_p1" type="physical"/>'
    ]
    assert not caplog.messages


@pytest.mark.parametrize(
    "request_",
    [
        "DELETE WHERE { ?end rail:hasCommand ?command }",
        "DELETE WHERE { <eot_platform1/hasCommand/1> ?p ?o }",
    ],
)
def test_such_a_child_is_removed_on_either(request_):
    assert edit(request_)[0] == ['-<hasCommand ref="cmd_block" entityCode="BLK"/>']


def test_an_element_is_removed_with_its_children(caplog):
    lines, result = edit("DELETE WHERE { <bs_siding> ?p ?o }")
    assert len(lines) == 7 and result.diff.counts == {"added": 0, "removed": 1, "changed": 0}
    assert not caplog.messages


@pytest.mark.parametrize(
    ("request_", "advice"),
    [
        (
            setting("<bs_siding>", "rdfs:label", '"New"'),
            'rdfs:label "New" is worked out, and is not written; change rail:name',
        ),
        (setting("<bs_ramp_loc>", "lift:offset", "5"), "change rail:pos or rail:intrinsicCoord"),
        ("INSERT DATA { <bs_ramp> a rail:SleeperCross }", 'set rail:type to "sleeperCross"'),
        ("DELETE WHERE { <rt_yard> lift:routeLength ?metres }", "lift:routeLength"),
    ],
)
def test_an_edit_of_a_derived_triple_names_its_source(request_, advice, caplog):
    lines, result = edit(request_)
    assert not lines and str(result) == "the request changed nothing"
    assert len(caplog.messages) == 1 and advice in caplog.text


def test_comments_are_counted(tmp_path):
    result = railml_rdf.update(NOTHING, b"<!-- a -->" + document("<!-- b --><?pi c?>"))
    assert result.comments == 3 and "lost 3 comments" in str(result)
    upgraded = railml_rdf.upgrade(EXAMPLES / "halt-2.4.xml").text.encode()
    assert b"<!--" in upgraded and railml_rdf.update(NOTHING, upgraded).comments == 0


@pytest.mark.parametrize("source", [STATION, as_triples(STATION)], ids=["railML", "RDF"])
def test_only_a_new_error_stops_the_edit(source, tmp_path):
    assert (
        railml_rdf.update(setting("<bs_siding>", "rail:type", '"headRamp"'), source).report.findings
        == ()
    )
    with pytest.raises(ValidationError, match="nothing was written") as raised:
        railml_rdf.update(
            setting("<bs_siding>", "rail:type", '"HeadRamp"'), source, tmp_path / "out"
        )
    assert [(f.rule, f.id, f.line) for f in raised.value.report.findings] == [
        ("buffer-stop-type", "bs_siding", None)
    ]
    assert not list(tmp_path.iterdir())


@pytest.fixture
def schema(tmp_path):
    thing = f"<sequence>{element('a', 0)}{element('b', 0)}</sequence>"
    return write_schemas(tmp_path, thing + '<attribute name="id"/>')


DISORDERED = '<thing id="t"><b/><a/></thing>'


def test_a_fault_of_rdf_that_shows_only_as_railml_is_an_old_one(schema):
    rdf = as_triples(xml := document(DISORDERED))
    assert railml_rdf.validate(rdf, xsd=schema).conforms
    assert not railml_rdf.validate(xml, xsd=schema).conforms
    assert not railml_rdf.update(NOTHING, rdf, format="railml", xsd=schema).report.findings
    with pytest.raises(ValidationError) as raised:
        railml_rdf.update("INSERT DATA { <t> rail:c [] }", rdf, format="railml", xsd=schema)
    assert [finding.rule for finding in raised.value.report.findings] == ["xsd-unknown-name"]


def test_an_edit_mends_rdf_that_xml_cannot_hold():
    rdf = as_triples(example()) + f'<{BASE}bs_ramp> <{RAIL}type> "sleeperCross" .\n'.encode()
    assert railml_rdf.update(RETYPE, rdf, format="railml").report.conforms
    with pytest.raises(ValidationError):
        railml_rdf.update(setting("<bs_ramp>", "rail:type", '"ramp"'), rdf, format="railml")


@pytest.mark.parametrize("node", ["<t>", "<t~2>"])
@pytest.mark.parametrize("body", [DISORDERED * 2, DISORDERED + '<thing id="t"/>'])
def test_a_repeated_id_is_mended_beside_the_old_faults_of_its_elements(body, node, schema):
    result = railml_rdf.update(setting(node, "rail:id", '"u"'), document(body), xsd=schema)
    assert not result.report.findings and result.text.count('id="t"') == 1


@pytest.mark.parametrize("id", ['"t"', '"1 u"'])
def test_a_new_id_may_be_a_new_fault(id, schema):
    xml = document(DISORDERED + '<thing id="u"/>')
    with pytest.raises(ValidationError):
        railml_rdf.update(setting("<u>", "rail:id", id), xml, xsd=schema)


def test_a_mended_id_does_not_excuse_a_spoilt_one(schema):
    request = setting("<1>", "rail:id", '"t"') + " ; " + setting("<u>", "rail:id", '"2"')
    with pytest.raises(ValidationError):
        railml_rdf.update(request, document('<thing id="1"/><thing id="u"/>'), xsd=schema)


def test_a_finding_that_stands_for_all_elements_is_old_at_any_of_them():
    xml = document('<netElements><netElement id="m"/><netElement id="n"/></netElements>')
    assert "level-membership" in {finding.rule for finding in railml_rdf.validate(xml).findings}
    for request in setting("<n>", "rail:id", '"a"'), "DELETE WHERE { <m> ?p ?o }":
        assert not railml_rdf.update(request, xml).report.findings


def test_a_fault_of_a_joint_is_old_whichever_relation_has_the_first_id():
    xml = example().read_bytes().replace(b'navigability="None"', b'navigability="Both"')
    joint = next(f for f in railml_rdf.validate(xml).findings if f.rule == "joint-navigability")
    assert not railml_rdf.update(setting(f"<{joint.id}>", "rail:id", '"z"'), xml).report.findings


def test_a_new_element_is_not_taken_for_a_change_of_ids(monkeypatch):
    monkeypatch.setattr(UpdateJob, "rename", lambda *_: pytest.fail("the input was edited again"))
    with pytest.raises(ValidationError):
        railml_rdf.update(
            'INSERT DATA { <b> a rail:BufferStop ; rail:id "b" ; rail:type "x" }', example()
        )


def ids_in_reverse(xml):
    ids = sorted(set(re.findall(' id="([^"]+)"', xml.decode())), reverse=True)
    rows = " ".join(f'("{old}" "n{number:03}")' for number, old in enumerate(ids))
    return f"""DELETE {{ ?any rail:id ?old }} INSERT {{ ?any rail:id ?new }}
        WHERE {{ VALUES (?old ?new) {{ {rows} }} ?any rail:id ?old }}"""


NAMING = (
    "INSERT { ?net rail:name [ rail:name 'N' ; rail:language 'en' ] } WHERE { ?net a rail:Network }"
)
# The rules at which the ids decide which element has the finding.
SHARED = "part-cycle", "joint-incomplete", "related-ends-apart", "balise-spacing-min"


@pytest.mark.parametrize(
    "case",
    [c if c.rule in SHARED else pytest.param(c, marks=pytest.mark.slow) for c in TRACK_CASES],
    ids=str,
)
def test_an_old_fault_stays_old_when_ids_and_values_change_together(case):
    xml = case.track().xml(case.versions.split()[-1])
    assert not railml_rdf.update(f"{ids_in_reverse(xml)} ; {NAMING}", xml).report.findings


CYCLE = edited(station={"parts": ("line",)}, line={"parts": ("station",)}).xml("3.2")
WITH_BLANKS = re.sub(rb"<[^>]*/(line|station)>", rb"_:\1", as_triples(CYCLE))


@pytest.mark.parametrize(
    "source", [CYCLE, as_triples(CYCLE), WITH_BLANKS], ids=["railML", "RDF", "blank nodes"]
)
def test_a_shared_fault_is_old_under_new_ids_but_excuses_no_other(source):
    for request in ids_in_reverse(CYCLE), f"{ids_in_reverse(CYCLE)} ; {NAMING}":
        assert not railml_rdf.update(request, source).report.findings
    into_itself = """DELETE { ?parts rail:elementPart ?old } INSERT { ?parts rail:elementPart ?whole }
        WHERE { ?whole rail:elementCollectionUnordered ?parts . ?parts rail:elementPart ?old }"""
    with pytest.raises(ValidationError) as raised:
        railml_rdf.update(f"{ids_in_reverse(CYCLE)} ; {into_itself}", source)
    assert {finding.rule for finding in raised.value.report.findings} == {"part-cycle"}


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in ALL_CORPUS_FILES if "trafikverket" not in name])
def test_new_ids_for_a_whole_real_file_bring_no_new_finding(corpus, name):
    version = next(version for version in VERSIONS if version in name)
    request = """DELETE { ?any rail:id ?old } INSERT { ?any rail:id ?new }
        WHERE { ?any rail:id ?old BIND (CONCAT("x", MD5(?old)) AS ?new) }"""
    xsd = schema_for(version)[0] if SCHEMAS else ()
    assert not railml_rdf.update(request, corpus / name, xsd=xsd).report.findings


def test_the_gate_on_the_command_line(tmp_path):
    (output := tmp_path / "out.xml").write_text("before")
    command = "update", "DELETE WHERE { <bs_platform2> ?p ?o }", example(), "-o", output
    result = run(*command)
    assert (result.exit_code, output.read_text()) == (1, "before")
    assert "[unresolved-reference]" in result.stderr and "nothing was written" in result.stderr
    assert run(*command, "--ignore", "unresolved-reference").exit_code == 0
    assert run(*command, "--no-validate").exit_code == 0


def test_a_new_warning_is_shown_and_fails_only_if_asked(tmp_path):
    request = (
        setting("<bs_platform2_loc>", "rail:pos", "80")
        + "; DELETE WHERE { <bs_platform2_loc/linearCoordinate/1> ?p ?o }"
    )
    result = railml_rdf.update(request, example(), output := tmp_path / "out.xml")
    assert [str(f) for f in result.report.findings] == [
        str(f) for f in railml_rdf.validate(output).findings
    ]
    assert "[buffer-stop-not-at-end]" in str(result)
    with pytest.raises(ValidationError):
        railml_rdf.update(request, example(), fail_on="warning")


def test_own_shapes_are_part_of_the_gate():
    shapes = b"""@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix rail: <https://w3id.org/railml-rdf/vocab#> .
        <urn:named> sh:targetClass rail:BufferStop ; sh:path rail:designator ; sh:minCount 1 ."""
    railml_rdf.update(RETYPE, example(), shapes=shapes)
    with pytest.raises(ValidationError):
        railml_rdf.update(
            "DELETE WHERE { <bs_platform1> rail:designator ?d }", example(), shapes=shapes
        )


@pytest.mark.parametrize(
    "pattern",
    [
        "LOAD <%s>",
        "load silent<%s>",
        "INSERT DATA {};LOADSILENT<%s> INTO GRAPH <urn:g>",
        "INSERT { ?s ?p ?o } WHERE { SERVICE <%s> { ?s ?p ?o } }",
        "INSERT { <a> <b> 1 } WHERE { ?a ?b 1.service<%s>{} }",
        "PREFIX : <%s> INSERT { <a> <b> 1 } WHERE { SERVICE:x {} }",
        "INSERT { <a> <b> 1 } WHERE { \\u0053ERVICE <%s> {} }",
    ],
)
def test_load_and_service_are_refused(pattern):
    with socket.create_server(("127.0.0.1", 0)) as server:
        request = pattern % f"http://127.0.0.1:{server.getsockname()[1]}/"
        with pytest.raises(
            RailMLError,
            match="syntax error"
            if "\\" in pattern or "E:x" in pattern
            else "(LOAD|SERVICE) is refused",
        ):
            railml_rdf.update(request, example())
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_the_two_words_are_free_in_names_and_texts():
    request = 'INSERT { <a> rail:axleLoad 2 ; rail:service "LOAD <x>" } WHERE { BIND (1 AS ?load) } # SERVICE'
    lines, _ = edit(request, document('<a id="a"/>'), validate=False)
    assert lines[1] == '+<a id="a" axleLoad="2" service="LOAD &lt;x&gt;"/>'


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ("SELECT * { ?s ?p ?o }", "this is a query"),
        ("missing.ru", "is no request and no file"),
        (example(), "REQUEST comes before FILE"),
        ("INSERT DATA {\n<a> rial:type 1 }", "<request>:2: syntax error at column"),
        ("INSERT DATA { GRAPH <urn:g> { <a> <b> 1 } }", "writes to the graph <urn:g>"),
        ("DROP GRAPH <urn:g>", "the request failed"),
        ("CLEAR ALL", "removes the document's root"),
        (
            'INSERT DATA { <bs_ramp> rail:type "sleeperCross" }',
            'bufferStop "bs_ramp": type has 2 values',
        ),
    ],
)
def test_a_bad_request(request_, cause):
    result = run("update", request_, example())
    assert (result.exit_code, result.stdout) == (2, "") and cause in result.stderr


def test_the_request_is_never_overwritten(tmp_path):
    (request := tmp_path / "edit.ttl").write_text(RETYPE)
    assert "would overwrite an input" in run("update", request, example(), "-o", request).stderr


def test_an_archive_of_documents_that_share_their_ids(tmp_path):
    with zipfile.ZipFile(packed := tmp_path / "net.zip", "w") as archive:
        archive.writestr("a.xml", document('<a id="a" aRef="b" n="1"/>'))
        archive.writestr("b.xml", document('<a id="b" n="1"/>'))
    request = setting("?any", "rail:n", "2")
    with pytest.raises(RailMLError, match="give --base"):
        railml_rdf.update(request, packed, tmp_path / "out")
    result = railml_rdf.update(request, packed, tmp_path / "out", base=BASE)
    assert [change.new_file for change in result.diff.changes] == [
        str(tmp_path / "out" / f"{n}.xml") for n in "ab"
    ]


def test_a_store_on_disk_gives_the_same(monkeypatch):
    request = EXAMPLES / "add-ends-of-track.ru"
    in_memory = railml_rdf.update(request, example()).text
    monkeypatch.setattr(delta, "_BYTES_IN_MEMORY", 0)
    assert railml_rdf.update(request, example()).text == in_memory


def test_the_recipe_that_sets_types():
    untyped = example().read_bytes().replace(b' type="sleeperCross"', b"")
    lines, _ = edit(EXAMPLES / "set-types.ru", untyped)
    assert lines[1::2] == [
        '+<bufferStop id="bs_platform2" type="brakingBufferStop">',
        '+<bufferStop id="bs_siding" type="fixedBufferStop">',
    ]


def test_the_recipe_that_mends_letter_case():
    faulty = (
        example()
        .read_bytes()
        .replace(b"headRamp", b"HEADRAMP")
        .replace(b"physicalEnd", b"PhysicalEnd")
    )
    assert railml_rdf.update(EXAMPLES / "mend-letter-case.ru", faulty).text == exported(example())


@pytest.mark.parametrize("has_interlocking", [True, False])
@pytest.mark.parametrize("version", ["3.2", "3.3"])
def test_the_recipe_that_adds_ends_of_track(version, has_interlocking):
    root, recipe = parsed(example(version).read_bytes()), EXAMPLES / "add-ends-of-track.ru"
    if not has_interlocking:
        root.remove(root.find("{*}interlocking"))
    xml = railml_rdf.update(recipe, etree.tostring(root)).text.encode()
    assert not list(railml_rdf.query("unsupervised-buffer-stops", xml))
    assert not railml_rdf.update(recipe, xml).diff
    if SCHEMAS:
        schema_for(version)[1].assertValid(parsed(xml))


@pytest.mark.parametrize("id", ["bs_ramp", "ne_ramp", "ne_station", "bg_exit1", "rt_platform2"])
def test_a_new_id_is_followed_by_references_and_by_old_faults(id):
    lines, _ = edit(setting(f"<{id}>", "rail:id", '"new"'), STATION)
    removed = sorted(line[1:].replace(f'"{id}"', '"new"') for line in lines if line[0] == "-")
    assert removed == sorted(line[1:] for line in lines if line[0] == "+")
    assert len(removed) == STATION.read_text(encoding="utf-8").count(f'"{id}"')


def test_a_label_on_a_node_of_ones_own_is_a_change(caplog):
    result = railml_rdf.update(
        'INSERT DATA { <urn:own> rdfs:label "Mine" }', example(), format="nt"
    )
    assert '"Mine"' in result.text and str(result) == "the request changed no element"
    assert not caplog.messages
