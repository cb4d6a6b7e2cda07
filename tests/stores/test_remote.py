"""Loading over HTTP: on real stores, and through a proxy that adds faults to a real Oxigraph."""

import base64
import time
from urllib.parse import parse_qs, urlsplit

import pytest

import railml_rdf
from railml_rdf.stores import http
from railml_rdf.stores.remote import RECORD, STAGING
from tests.support import servers
from tests.support.commands import run
from tests.support.inputs import document, example
from tests.support.proxy import proxying

SECRET = "s3cr3t-word"
OLD, NEW = (document(f'<a id="{name}"/>') for name in ("old", "new"))


def ids(endpoint, graph):
    query = f"SELECT ?id FROM <{graph}> {{ ?s rail:id ?id }}"
    return {str(row.id) for row in railml_rdf.query(query, endpoint=endpoint)}


def test_load_replace_and_append(endpoint, own_base):
    def load(source, **options):
        railml_rdf.load(source, endpoint=endpoint, graph=own_base, base=own_base, **options)
        return ids(endpoint, own_base)

    railml_rdf.load(OLD, endpoint=endpoint, graph=own_base + "#other", base=own_base)
    assert "bs_ramp" in load(example())
    assert load(OLD) == {"old"}
    assert load(NEW, append=True) == {"old", "new"}
    assert load(document('<a id="ü &quot;x\\" pos="1e2" from="x"/>'), validate=False) == {'ü "x\\'}
    assert ids(endpoint, own_base + "#other") == {"old"}
    left = f"SELECT * {{ GRAPH ?g {{ ?s rail:id ?id }} FILTER STRSTARTS(STR(?g), '{STAGING}') FILTER STRSTARTS(STR(?s), '{own_base}') }}"
    assert not list(railml_rdf.query(left, endpoint=endpoint))


def test_geometry_arrives_with_its_exact_text(endpoint, own_base):
    railml_rdf.load(example(), endpoint=endpoint, base=own_base)
    query = f"SELECT (STR(?wkt) AS ?text) {{ <{own_base}bs_ramp> geo:hasGeometry/geo:asWKT ?wkt }}"
    expected = list(railml_rdf.query(query, example(), base=own_base))
    assert expected
    assert list(railml_rdf.query(query, endpoint=endpoint)) == expected


def test_a_wrong_password(virtuoso, monkeypatch):
    monkeypatch.setenv(http.USER, "nobody")
    monkeypatch.setenv(http.PASSWORD, SECRET)
    result = run("load", example(), "--endpoint", virtuoso)
    assert result.exit_code == 2
    assert "401" in result.stderr
    assert SECRET not in result.stderr


def test_the_placeholder_base_is_mentioned_once(oxigraph, own_base):
    arguments = [
        "load",
        example("3.1"),
        example("3.2"),
        "--endpoint",
        oxigraph,
        "--graph",
        own_base,
    ]
    assert run(*arguments).stderr.count("placeholder") == 1
    assert "placeholder" not in run(*arguments, "--base", own_base, "--no-validate").stderr


@pytest.fixture
def proxy(oxigraph, own_base, monkeypatch, tmp_path):
    """In front of a graph that holds "old"."""
    monkeypatch.setattr(http, "RETRY_DELAYS", (0, 0, 0, 0))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    railml_rdf.load(OLD, endpoint=oxigraph, graph=own_base, base=own_base)
    with proxying(oxigraph) as server:
        where = ["--endpoint", server.address, "--graph", own_base, "--base", own_base]
        server.load = lambda *more: run("load", "-", *where, *more, input=NEW)
        server.holds = lambda: ids(oxigraph, own_base)
        yield server


def on(method, answer, path=""):
    def fault(request):
        if request.command == method and request.path.startswith(path):
            return answer(request) if callable(answer) else answer
        return None

    return fault


def without_sparql(fault):
    return lambda request: fault(request) if request.path.startswith("/store") else (404, b"", {})


def test_every_write_names_its_graph_and_its_length(proxy, own_base):
    assert proxy.load().exit_code == 0
    writes = [r for r in proxy.seen if r.path.startswith("/store")]
    assert [r.command for r in writes] == ["DELETE", "PUT", "DELETE", "PUT"]
    for request, start in zip(writes, [STAGING, STAGING, STAGING, RECORD], strict=True):
        assert parse_qs(urlsplit(request.path).query)["graph"][0].startswith(start)
        assert "Transfer-Encoding" not in request.headers
    assert proxy.holds() == {"new"}


def test_a_passing_fault_is_retried(proxy):
    answers = [(503, b"busy", {})] * 3
    proxy.fault = on("PUT", lambda request: answers and answers.pop())
    assert proxy.load().exit_code == 0
    assert (answers, proxy.holds()) == ([], {"new"})


FAULTS = {
    "503 Service Unavailable: come back later": ((503, b"come back\nlater", {}), 5),
    "400 Bad Request: line 7 is odd": (
        (400, b"<p>line 7 is odd</p>", {"Content-Type": "text/html"}),
        1,
    ),
    "accepted 12 triples, but holds": ((201, b"", {}), 1),
    "redirects to /elsewhere, which is not followed": ((307, b"", {"Location": "/elsewhere"}), 1),
    "no answer within 0.5 seconds": (lambda request: time.sleep(1.5) or (500, b"", {}), 2),
}


@pytest.mark.parametrize("has_sparql", [True, False])
@pytest.mark.parametrize("message", FAULTS)
def test_a_failed_upload_leaves_the_old_graph(proxy, message, has_sparql):
    answer, tries = FAULTS[message]
    proxy.fault = on("PUT", answer) if has_sparql else without_sparql(on("PUT", answer))
    result = proxy.load(*["--timeout", "0.5"] * message.startswith("no answer"))
    assert result.exit_code == 2
    assert message in result.stderr
    last = [request.path for request in proxy.seen if request.command == "PUT"]
    assert last.count(last[-1]) == tries
    assert proxy.holds() == {"old"}


@pytest.mark.parametrize("has_sparql", [True, False])
def test_a_put_that_empties_its_graph_and_fails(proxy, has_sparql):
    def damage(request):
        return (
            (request.forward(b"") and (500, b"disk full", {})) if b'"new"' in request.body else None
        )

    proxy.fault = on("PUT", damage) if has_sparql else without_sparql(on("PUT", damage))
    assert "disk full" in proxy.load().stderr
    assert proxy.holds() == {"old"}


def test_a_backup_that_cannot_be_put_back_is_kept(proxy, tmp_path):
    proxy.fault = without_sparql(on("PUT", lambda request: request.forward(b"") and (500, b"", {})))
    result = proxy.load()
    (backup,) = tmp_path.glob("*/old.nt")
    assert f"its old triples are in {backup}" in result.stderr
    assert '"old"' in backup.read_text()


def test_a_graph_that_queries_cannot_see_is_not_taken_for_empty(proxy):
    nothing = b'{"head": {"vars": ["n"]}, "results": {"bindings": []}}'
    headers = {"Content-Type": "application/sparql-results+json"}
    proxy.fault = on("GET", (200, nothing, headers), "/query")
    assert proxy.load("--append").exit_code == 2
    assert proxy.holds() == {"old"}


def test_a_copy_that_does_nothing_is_noticed(proxy):
    proxy.fault = on("POST", (204, b"", {}), "/update")
    assert "does not show it" in proxy.load().stderr
    assert proxy.holds() == {"old"}


@pytest.mark.parametrize(
    "fault", [on("POST", (403, b"", {}), "/update"), without_sparql(lambda r: None)]
)
def test_a_store_without_sparql_update_is_loaded_directly(proxy, fault):
    proxy.fault = fault
    assert proxy.load().exit_code == 0
    assert proxy.holds() == {"new"}


@pytest.mark.parametrize(
    ("environment", "header"),
    [
        (
            {http.USER: "me", http.PASSWORD: SECRET},
            "Basic " + base64.b64encode(f"me:{SECRET}".encode()).decode(),
        ),
        ({http.TOKEN: SECRET}, f"Bearer {SECRET}"),
        ({http.TOKEN: f"GDB {SECRET}"}, f"GDB {SECRET}"),
    ],
)
def test_credentials_are_sent_and_never_shown(proxy, monkeypatch, environment, header):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    challenge = (401, b"", {"WWW-Authenticate": 'Basic realm="store"'})
    proxy.fault = lambda request: None if request.headers["Authorization"] == header else challenge
    assert proxy.load().exit_code == 0
    proxy.fault = lambda request: (
        401,
        str(request.headers["Authorization"]).encode(),
        challenge[2],
    )
    result = proxy.load()
    assert "***" in result.stderr
    assert header.split()[1] not in result.stderr


@pytest.mark.parametrize("first", [403, 401])
def test_a_later_digest_challenge_is_met(proxy, monkeypatch, first):
    monkeypatch.setenv(http.USER, "me")
    monkeypatch.setenv(http.PASSWORD, SECRET)
    challenge = (401, b"", {"WWW-Authenticate": 'Digest realm="x", nonce="1", qop="auth"'})

    def guard(request):
        if not request.path.startswith("/store"):
            return first, b"", {}
        return None if request.headers.get("Authorization", "").startswith("Digest") else challenge

    proxy.fault = guard
    assert (proxy.load().exit_code, proxy.holds()) == (0, {"new"})
    sent = {request.headers.get("Authorization", "").partition(" ")[0] for request in proxy.seen}
    assert ("Basic" in sent) == (first == 401)


@pytest.mark.parametrize("ending", [f"me:{SECRET}@127.0.0.1/", f"127.0.0.1/?access-token={SECRET}"])
def test_a_secret_in_the_address_is_refused(ending):
    result = run("load", example(), "--endpoint", f"http://{ending}")
    assert result.exit_code == 2
    assert http.PASSWORD in result.stderr
    assert SECRET not in result.stderr


def test_a_store_that_is_down(monkeypatch):
    monkeypatch.setattr(http, "RETRY_DELAYS", ())
    result = run("load", example(), "--endpoint", f"http://127.0.0.1:{servers.free_port()}/store")
    assert result.exit_code == 2
    assert "refused" in result.stderr
