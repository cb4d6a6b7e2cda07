import csv
import io
import json

import httpx
import pyoxigraph
import pytest

import railml_rdf
from tests.support import servers
from tests.support.commands import run
from tests.support.graphs import BASE, parse, turtle
from tests.support.inputs import document, example
from tests.support.proxy import proxying

RAMPS = "SELECT ?ramp { ?ramp a rail:HeadRamp }"
ENTITIES = "ASK { ?s a/rdfs:subClassOf* rail:InfrastructureEntity FILTER STRSTARTS(STR(?s), '%s') }"


def ask(text, *options, source=None):
    return run("query", text, "-", "--base", BASE, *options, input=source or example().read_bytes())


def test_the_four_forms():
    assert ask(RAMPS).stdout_bytes == f"ramp\r\n{BASE}bs_ramp\r\n".encode()
    assert ask(ENTITIES % BASE).stdout == "true\n"
    assert json.loads(ask("ASK { ?s a rail:Pos }", "-f", "json").stdout)["boolean"] is False
    assert parse(ask("CONSTRUCT WHERE { ?s a rail:HeadRamp }").stdout) == turtle(
        "<bs_ramp> a rail:HeadRamp ."
    )
    assert turtle("<bs_ramp> a rail:HeadRamp .") < parse(ask(f"DESCRIBE <{BASE}bs_ramp>").stdout)


def test_the_api_gives_rdflib_results():
    assert [str(row.ramp) for row in railml_rdf.query(RAMPS, example(), base=BASE)] == [
        BASE + "bs_ramp"
    ]
    assert railml_rdf.query("ASK { ?s a rail:Pos }", example()).askAnswer is False
    assert len(railml_rdf.query("CONSTRUCT WHERE { ?s a rail:BufferStop }", example()).graph) == 4


def test_table():
    query = "SELECT ?s ?class ?pos { ?s a ?class ; rail:pos ?pos } ORDER BY ?s"
    source = document('<a id="x" pos="5"/><bufferStop id="長" pos="10.5"/>')
    assert ask(query, "-f", "table", source=source).stdout.splitlines() == [
        "s     class             pos",
        "----  ---------------  ----",
        "<x>   rail:A              5",
        "<長>  rail:BufferStop  10.5",
        f"2 rows; <…> is relative to {BASE}",
    ]


@pytest.mark.parametrize("name", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", " =1"])
def test_a_name_is_no_formula(name):
    source = document(f'<a code="{name}" pos="-5"/>')
    query = "SELECT ?code ?pos { ?s rail:code ?code ; rail:pos ?pos }"
    assert list(csv.reader(io.StringIO(ask(query, source=source).stdout)))[1] == ["'" + name, "-5"]
    tsv = ask(query, "-f", "tsv", source=source).stdout
    assert tsv.splitlines()[1].replace(" ", "").startswith('"\\u00')
    (row,) = pyoxigraph.parse_query_results(tsv, pyoxigraph.QueryResultsFormat.TSV)
    assert row["code"].value == name


def test_a_query_file_and_rdf_files(tmp_path):
    (tmp_path / "ramps.rq").write_text(RAMPS, encoding="utf-8-sig")
    railml_rdf.convert([example("3.1"), example("3.2")], tmp_path / "a.nq.gz")
    result = run(
        "query",
        tmp_path / "ramps.rq",
        tmp_path / "a.nq.gz",
        example("3.3"),
        "-o",
        tmp_path / "out.json",
    )
    assert result.exit_code == 0
    assert len(json.loads((tmp_path / "out.json").read_text())["results"]["bindings"]) == 3


def test_from_narrows_the_graphs():
    query = "SELECT ?s FROM <https://example.org/railml/terminus-3.1/> { ?s a rail:HeadRamp }"
    assert len(railml_rdf.query(query, [example("3.1"), example("3.2")])) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["SELECT ?s {\n ?s a a }"], "<query>:2: syntax error at column"),
        (["SELECT * { ?s rial:id ?o }"], "the prefix rial: is not declared; did you mean rail?"),
        (["DESCRIBE <b7>"], "write the IRI in full"),
        ([str(example())], "QUERY comes before FILE"),
        (["bufferstops"], "did you mean buffer-stops?"),
        (["DELETE WHERE { ?s ?p ?o }"], "queries never write"),
        (["DROP ALL"], "queries never write"),
        ([RAMPS, "-f", "turtle"], "SELECT gives no triples"),
        (["DESCRIBE <urn:a>", "-f", "csv"], "use an RDF format"),
        ([RAMPS, "--store", "elsewhere"], "give one of"),
        (["SELECT (<urn:f>(1) AS ?x) {}"], "the query failed"),
    ],
)
def test_mistakes(arguments, message):
    result = ask(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_did_you_mean():
    assert "did you mean rail:Balise?" in ask("ASK { ?s a rail:balise }").stderr
    query = (
        'SELECT * { ?s a rail:Bufferstop ; rail:isSwitchabl ?x, "rail:nope" ; rail:routeEntry ?y }'
    )
    assert ask(query).stderr.splitlines() == [
        f"warning: rail:{wrong} is in neither the vocabulary nor the data; did you mean rail:{right}?"
        for wrong, right in [("Bufferstop", "BufferStop"), ("isSwitchabl", "isSwitchable")]
    ]


def test_at_an_endpoint_all_graphs_and_the_ontology_are_in_view(endpoint, own_base):
    railml_rdf.load(example(), endpoint=endpoint, base=own_base)
    query = f"ASK {{ <{own_base}bs_ramp> a ?class . ?class rdfs:subClassOf* rail:InfrastructureEntity }}"
    assert railml_rdf.query(query, endpoint=endpoint).askAnswer is True
    assert railml_rdf.query("ASK { <urn:none> ?p ?o }", endpoint=endpoint).askAnswer is False
    blank = "SELECT ?definition { rail:HeadRamp owl:equivalentClass ?definition }"
    assert run("query", blank, "--endpoint", endpoint).stdout.split()[1].startswith("_:")
    assert own_base + "bs_ramp" in run("query", RAMPS, "--endpoint", endpoint).stdout
    assert (
        "did you mean rail:SignalIS?"
        in run("query", "SELECT * { ?s a rail:SignalIs }", "--endpoint", endpoint).stderr
    )


@pytest.mark.parametrize(
    ("pattern", "is_hinted"),
    [
        ("?s a rail:BufferStop ; rail:name ?name", True),
        ('?s rail:type "headRamp" ; rail:name ?name', True),
        ("<https://example.org/railml/terminus-3.2/bs_ramp> rail:name ?name", True),
        ("?s a rail:BufferStop ; rail:nameNode/rail:name ?name", False),
        ("?s a rail:Name ; rail:name ?name", False),
        ("?s rail:name ?name", False),
    ],
)
def test_rail_name_on_an_element_earns_a_hint(pattern, is_hinted):
    result = run("query", f"SELECT ?name {{ {pattern} }}", example())
    assert ("use rdfs:label" in result.stderr) == is_hinted
    assert ("South ramp" in result.stdout) != is_hinted


def test_an_endpoint_s_named_graphs_are_in_view_without_any_railml(tmp_path):
    def put(subject, **graph):
        triple, kind = f"<{subject}> <urn:p> <urn:o> .", {"Content-Type": "application/n-triples"}
        httpx.put(endpoint, params=graph, content=triple, headers=kind).raise_for_status()

    def subjects(address):
        rows = railml_rdf.query("SELECT ?s { ?s <urn:p> ?o } ORDER BY ?s", endpoint=address)
        return [str(row.s) for row in rows]

    def without_union(request):
        request.path = request.path.replace("union-default-graph", "unknown")

    with servers.oxigraph(tmp_path / "data") as endpoint:
        put("urn:named", graph="urn:era")
        assert subjects(endpoint) == ["urn:named"]
        put("urn:default", default="")
        assert subjects(endpoint) == ["urn:default", "urn:named"]
        with proxying(endpoint) as proxy:
            proxy.fault = without_union
            result = run("query", "SELECT ?s { ?s <urn:p> ?o }", "--endpoint", proxy.address)
        assert result.stdout.split() == ["s", "urn:named"]
        assert "from the named graphs alone" in result.stderr
