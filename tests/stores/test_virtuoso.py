"""Virtuoso with its stock limits: it cuts answers, rounds doubles, and hides unreadable graphs."""

import io
import random

import pytest

import railml_rdf
from benchmarks.lines import network
from railml_rdf.stores import http
from tests.support import servers
from tests.support.commands import run
from tests.support.graphs import parse
from tests.support.inputs import document, example
from tests.support.proxy import Backdoor, proxying, refusing_sparql, refusing_updates

XSD = "http://www.w3.org/2001/XMLSchema#"
LIMIT = 10_000
SMALL = b'<urn:a> <urn:p> "small" .\n'


@pytest.fixture
def endpoint(virtuoso, monkeypatch):
    monkeypatch.setenv(http.USER, "dba")
    monkeypatch.setenv(http.PASSWORD, "dba")
    return virtuoso


def large(name):
    lines = [f"<urn:n> <urn:p> <urn:{name}:{n}> .\n" for n in range(LIMIT + 50)]
    return "".join([*lines, '_:b <urn:p> "x" .\n', '_:b <urn:q> "y" .\n']).encode()


def load(source, address, graph, *more):
    return run(
        "load", "-", "--endpoint", address, "--graph", graph, "--no-validate", *more, input=source
    )


@pytest.mark.slow
def test_a_large_graph_where_updates_are_refused(endpoint, backdoor, own_base):
    size = LIMIT + 52
    backdoor.set(own_base, large("old"))
    with proxying(endpoint) as proxy:

        def spoil(request):
            if request.fields.get("graph") == own_base and request.body == SMALL:
                return request.forward(b"") and (500, b"disk full", {})
            return refusing_updates(request)

        proxy.fault = spoil
        assert (
            f"disk full; <{own_base}> is unchanged" in load(SMALL, proxy.address, own_base).stderr
        )
        assert backdoor.size(own_base) == size

        proxy.fault = refusing_sparql
        assert "could not be checked" in load(SMALL, proxy.address, own_base).stderr
        assert backdoor.size(own_base) == size

        proxy.fault = refusing_updates
        backdoor.set(own_base, SMALL)
        assert load(large("new"), proxy.address, own_base).exit_code == 0
        assert backdoor.size(own_base) == size
    backdoor.set(own_base, b"")


def test_geometry_is_loaded_where_updates_are_refused(endpoint, backdoor, own_base):
    with proxying(endpoint) as proxy:
        proxy.fault = refusing_updates
        for version in "3.2", "3.3":
            loaded = railml_rdf.load(
                example(version), endpoint=proxy.address, graph=own_base, validate=False
            )
            assert backdoor.size(own_base) == loaded.graphs[own_base]
    backdoor.set(own_base, b"")


@pytest.fixture
def guarded(tmp_path_factory):
    """A store of its own, since taking away the right to read would affect other tests."""
    with servers.virtuoso(tmp_path_factory.mktemp("guarded")) as address:
        yield address


def test_an_account_that_may_write_but_not_read(endpoint, guarded, monkeypatch):
    servers.virtuoso_sql(
        guarded,
        "DB.DBA.USER_CREATE('writer', 'dba')",
        'GRANT SPARQL_UPDATE TO "writer"',
        "DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 0)",
        "DB.DBA.RDF_DEFAULT_USER_PERMS_SET('writer', 0)",
        "DB.DBA.RDF_GRAPH_USER_PERMS_SET('urn:hidden', 'writer', 2)",
        "DB.DBA.RDF_GRAPH_USER_PERMS_SET('urn:own', 'writer', 3)",
    )
    admin = Backdoor(guarded)
    admin.set("urn:hidden", b'<urn:a> <urn:p> "old" .\n')
    monkeypatch.setenv(http.USER, "writer")
    for how in [], ["--append"]:
        result = load(SMALL, guarded, "urn:hidden", *how)
        assert result.exit_code == 2
        assert "must be able to read the graph; <urn:hidden> is unchanged" in result.stderr
        assert admin.values("urn:hidden") == ["old"]
    # Rights to one graph alone are enough to fill it, and to replace it.
    for word in "small", "other":
        assert load(SMALL.replace(b"small", word.encode()), guarded, "urn:own").exit_code == 0
        assert admin.values("urn:own") == [word]
    admin.close()


@pytest.mark.slow
def test_a_cut_answer_is_an_error(endpoint, backdoor, own_base, tmp_path):
    backdoor.set(own_base, large("cut"))
    where = f"FROM <{own_base}> WHERE {{ ?s ?p ?o }}"
    output = tmp_path / "answer"
    for form in "SELECT ?o", "CONSTRUCT { ?s ?p ?o }", "DESCRIBE ?s":
        result = run("query", f"{form} {where}", "--endpoint", endpoint, "-o", output)
        assert result.exit_code == 2, form
        assert "ResultSetMaxRows" in result.stderr
        assert not output.exists()
    assert len(railml_rdf.query(f"SELECT ?o {where} LIMIT {LIMIT}", endpoint=endpoint)) == LIMIT
    whole = railml_rdf.query(f"CONSTRUCT {{ ?s ?p ?o }} {where} LIMIT {LIMIT}", endpoint=endpoint)
    assert len(whole) == LIMIT

    slow = (
        f"FROM <{own_base}> {{ ?s ?p ?o . ?a ?b ?c FILTER (STR(?o) = CONCAT(STR(?c), STR(?o))) }}"
    )
    for form in "SELECT ?o", "CONSTRUCT { ?s ?p ?c }":
        result = run("query", f"{form} {slow}", "--endpoint", endpoint + "?timeout=1000")
        assert (result.exit_code, result.stdout) == (2, ""), form
        assert "ran out of time" in result.stderr
    backdoor.set(own_base, b"")


def numbers():
    chance = random.Random(1)
    doubles = [11380.148, 11380.149, 0.1 + 0.2, 1234567.0, -1.2345678e-20, 1e30, 0.0, 11380.125]
    doubles += [chance.uniform(-1, 1) * 10 ** chance.randrange(-9, 12) for _ in range(200)]
    terms = [(repr(number), "double") for number in doubles]
    terms += [("11380.1485", "decimal"), ("11380.1", "decimal"), ("1234568", "integer")]
    return [*terms, ("1.2345678", "float"), ("INF", "double")]


def typed(term):
    return float(term), str(term.datatype).removeprefix(XSD)


def test_numbers_keep_their_digits_and_their_types(endpoint, backdoor, own_base):
    lines = [f'<urn:a> <urn:p> "{text}"^^<{XSD}{kind}> .\n' for text, kind in numbers()]
    backdoor.set(own_base, "".join(lines).encode())
    expected = sorted((float(text), kind) for text, kind in numbers())
    where = f"FROM <{own_base}> {{ ?s ?p ?o }}"
    with proxying(endpoint) as proxy:
        # Neither the address nor a header says that this is Virtuoso.
        for address in endpoint, proxy.root + "/sparql":
            rows = railml_rdf.query(f"SELECT * {where}", endpoint=address)
            assert sorted(typed(row.o) for row in rows) == expected
    for form in "CONSTRUCT { ?s ?p ?o }", "DESCRIBE ?s":
        graph = railml_rdf.query(f"{form} {where}", endpoint=endpoint).graph
        assert sorted(map(typed, graph.objects())) == expected
    finite = f"FROM <{own_base}> {{ ?s ?p ?o FILTER (isNumeric(?o)) }}"
    rows = railml_rdf.query(f"SELECT ?o {finite} ORDER BY DESC(?o)", endpoint=endpoint)
    assert [typed(row.o) for row in rows if str(row.o) != "INF"] == expected[-2::-1]


def test_the_terms_beside_a_double_are_untouched(endpoint, backdoor, own_base):
    objects = [
        *(f"<urn:x/{end}>" for end in ("a.", "1", "a%20b", "-a", "a~b", "(a)", "ü", "a#", "a,b")),
        *('"ü \\"q\\" \\\\ \\n\\t長 😀"', '"a"@de', '""', '"1"', f'"true"^^<{XSD}boolean>'),
        *(f'"2020-01-01"^^<{XSD}date>', f'"2020-01-01T10:00:00Z"^^<{XSD}dateTime>', "_:b"),
        *(f'"PT1M30S"^^<{XSD}duration>', f'"5.0"^^<{XSD}decimal>', '"x"^^<urn:type>'),
        *(f'"10:00:00"^^<{XSD}time>', f'"x"^^<{XSD}string>', f'"7"^^<{XSD}nonNegativeInteger>'),
    ]
    lines = [f"<urn:s{n}> <urn:p> {term} .\n" for n, term in enumerate(objects)]
    measure = f'<urn:m> <urn:m> "11380.148"^^<{XSD}double> .\n'
    backdoor.set(own_base, "".join([*lines, measure]).encode())
    select = (
        f"SELECT ?s ?o ?none %s FROM <{own_base}> {{ ?s <urn:p> ?o . ?x <urn:m> ?m }} ORDER BY ?s"
    )
    plain, beside = (list(railml_rdf.query(select % m, endpoint=endpoint)) for m in ("", "?m"))
    assert len(plain) == len(objects)
    assert [row[:3] for row in beside] == [row[:3] for row in plain]
    assert {str(row.m) for row in beside} == {"11380.148"}
    assert "PT1M30S" in {str(row.o) for row in beside}
    everything = f"CONSTRUCT {{ ?s ?p ?o }} FROM <{own_base}> {{ ?s ?p ?o }}"
    triples = parse(run("query", everything, "--endpoint", endpoint).stdout)
    assert len(triples) == len(objects) + 1
    assert parse("".join([*lines[:13], measure])) < triples


def test_a_shipped_query_gives_the_stored_measure(endpoint, own_base):
    spot = '<spotLocation id="l"><linearCoordinate measure="11380.148"/></spotLocation>'
    source = document(f'<bufferStop id="b">{spot}</bufferStop>')
    railml_rdf.load(source, endpoint=endpoint, base=own_base, validate=False)
    rows = railml_rdf.query("buffer-stops", endpoint=endpoint)
    (measure,) = (row.measure for row in rows if str(row.bufferStop) == own_base + "b")
    assert typed(measure) == (11380.148, "double")


def test_the_shipped_construct_gives_the_stored_value(endpoint, backdoor, own_base):
    source = document('<balise id="a" measure="11380.148"/><balise id="b" belongsToParent="a"/>')
    backdoor.set(own_base, railml_rdf.convert(source, format="nt", base=own_base).text)
    graph = railml_rdf.query("effective-balises-construct", endpoint=endpoint).graph
    assert [typed(o) for s, _, o in graph if str(s) == own_base + "b"] == [(11380.148, "double")]


def test_two_answers_that_differ(endpoint):
    query = "SELECT ?x { VALUES ?x { 1.23456789e0 } }"
    with proxying(endpoint) as proxy:

        def changed(request):
            status, text, headers = request.forward()
            is_second = request.headers["Accept"] == "text/turtle"
            return status, text.replace(b"1.23", b"7.23") if is_second else text, headers

        proxy.fault = changed
        result = run("query", query, "--endpoint", proxy.address)
        assert (result.exit_code, result.stdout) == (2, "")
    result = run("query", "SELECT (RAND() AS ?x) {}", "--endpoint", endpoint)
    assert result.exit_code == 0
    assert "six digits" in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", ["effective-balises", "places"])
def test_a_network_on_one_template_is_answered_as_in_the_embedded_store(endpoint, own_base, name):
    """Virtuoso refuses a query whose cost it guesses to be high, and takes no text for a zero."""
    spot = '<spotLocation id="e7l" netElementRef="s7" applicationDirection="normal" pos="200"/>'
    stretch = '<linearLocation id="e7l"><associatedNetElement netElementRef="s7"/></linearLocation>'
    source = "".join(network(300)).replace(spot, stretch).encode()
    assert stretch.encode() in source

    def rows(**target):
        answer = io.StringIO()
        railml_rdf.query(name, output=answer, format="csv", **target)
        return [row for row in answer.getvalue().splitlines() if row.startswith(own_base)]

    railml_rdf.load(source, endpoint=endpoint, base=own_base, graph="urn:lines", validate=False)
    try:
        theirs = rows(endpoint=endpoint)
    finally:
        railml_rdf.load(SMALL, endpoint=endpoint, graph="urn:lines", validate=False)
    assert len(theirs) > 600
    assert theirs == rows(sources=source, base=own_base)
