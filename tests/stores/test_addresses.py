"""Finding a store's addresses. Fuseki's layouts are mocked in front of a real Oxigraph."""

import pytest

from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from railml_rdf.stores import http
from railml_rdf.stores.remote import STAGING
from tests.support.commands import run
from tests.support.proxy import Backdoor, proxying

OLD, NEW = (f'<urn:a> <urn:p> "{word}" .\n'.encode() for word in ("old", "new"))


@pytest.fixture
def fuseki(oxigraph, own_base):
    backdoor = Backdoor(oxigraph)
    backdoor.set(own_base, OLD)
    with proxying(oxigraph) as proxy:
        proxy.backdoor, proxy.holds = backdoor, lambda: backdoor.values(own_base)
        options = ["--graph", own_base, "--no-validate"]
        proxy.load = lambda path, *more: run(
            "load", "-", "--endpoint", proxy.root + path, *options, *more, input=NEW
        )
        yield proxy
    backdoor.close()


def serving(data=None, query=None, update=None):
    def route(request):
        for field, own, real in [
            ("query", query, "/query"),
            ("update", update, "/update"),
            ("graph", data, "/store"),
        ]:
            if field in request.fields and request.place == own:
                return request.forward(place=real)
        return 400 if request.place in (data, query, update) else 404, b"", {}

    return route


def was_copied(proxy):
    return any(request.fields.get("update", "").startswith("COPY") for request in proxy.seen)


@pytest.mark.parametrize(
    "layout",
    [
        ("/ds/data", "/ds/query", "/ds/update"),
        ("/ds/data", "/ds/sparql", "/ds/update"),
        ("/ds/data", "/ds", "/ds"),
        ("/ds", "/ds", "/ds"),
        ("/ds", "/ds/sparql", "/ds/update"),
        ("/data", "/data", "/data"),
        ("/data", "/data/sparql", "/data/update"),
        ("/data/data", "/data/sparql", "/data/update"),
        ("/fuseki/data", "/fuseki/data/query", "/fuseki/data/update"),
        ("/store", "/store/sparql", "/store/update"),
    ],
    ids=" ".join,
)
def test_the_usual_addresses_are_found(fuseki, own_base, layout):
    fuseki.fault = serving(*layout)
    result = fuseki.load(layout[0])
    assert (result.exit_code, fuseki.holds(), was_copied(fuseki)) == (0, ["new"], True)
    assert "warning" not in result.stderr
    query = f"SELECT ?o FROM <{own_base}> {{ ?s ?p ?o }}"
    for path in layout[:2]:
        assert run("query", query, "--endpoint", fuseki.root + path).stdout.split() == ["o", "new"]


def test_without_queries_it_says_what_is_skipped_and_loads_the_vocabulary(fuseki):
    fuseki.fault = serving("/ds/data", "/ask", "/change")
    fuseki.backdoor.set(ONTOLOGY_IRI, b"")
    result = fuseki.load("/ds/data")
    assert (result.exit_code, fuseki.holds()) == (0, ["new"])
    assert "are skipped; name the address with --query-endpoint" in result.stderr
    assert fuseki.backdoor.size(ONTOLOGY_IRI) > 100


def test_addresses_can_be_named_on_another_host(fuseki, oxigraph, monkeypatch):
    monkeypatch.setenv(http.USER, "me")
    monkeypatch.setenv(http.PASSWORD, "word")
    challenge = (401, b"", {"WWW-Authenticate": 'Basic realm="x"'})
    route = serving("/ds/data")
    fuseki.fault = lambda r: route(r) if "Authorization" in r.headers else challenge
    with proxying(oxigraph) as other:
        other.fault = serving(query="/ask", update="/change")
        named = ["--query-endpoint", other.root + "/ask"]
        result = fuseki.load("/ds/data", *named, "--update-endpoint", other.root + "/change")
        assert (result.exit_code, fuseki.holds(), was_copied(other)) == (0, ["new"], True)
        # It never asked for the password.
        assert not any("Authorization" in request.headers for request in other.seen)
    assert {request.place for request in fuseki.seen} == {"/ds/data"}


def test_a_named_address_that_is_wrong_is_an_error(fuseki, tmp_path):
    result = fuseki.load("/store", "--query-endpoint", fuseki.root + "/none")
    assert (result.exit_code, fuseki.holds()) == (2, ["old"])
    result = fuseki.load("/store", "--update-endpoint", "http://me:word@127.0.0.1/")
    assert "--update-endpoint may hold no secret" in result.stderr
    result = run("load", "-", "--store", tmp_path, "--query-endpoint", fuseki.root, input=NEW)
    assert "go with --endpoint" in result.stderr


@pytest.mark.parametrize(("how", "holds"), [([], ["new"]), (["--append"], ["new", "old"])])
def test_a_copy_that_answers_500_still_loads_and_leaves_nothing(fuseki, how, holds):
    fuseki.fault = lambda request: (
        (500, b"", {}) if request.fields.get("update", "").startswith(("COPY", "ADD")) else None
    )
    result = fuseki.load("/store", *how)
    assert (result.exit_code, fuseki.holds()) == (0, holds)
    assert "the staging graph is skipped" in result.stderr
    (staging,) = {g for r in fuseki.seen if (g := r.fields.get("graph", "")).startswith(STAGING)}
    assert fuseki.backdoor.size(staging) == 0
