"""Every format holds the same graph, whatever the text and whatever the ids."""

import gzip
import json
from xml.sax.saxutils import escape, quoteattr

import pyoxigraph
import pytest
import rdflib
from hypothesis import example as case
from hypothesis import given
from hypothesis import strategies as st

import railml_rdf
from benchmarks.generate import network
from railml_rdf.lifting import iris
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.namespaces import RAIL
from tests.support.commands import run
from tests.support.graphs import BASE, as_rdflib, parse, triples
from tests.support.inputs import VERSIONS, document, example

RDFLIB_NAMES = {"nq": "nquads", "jsonld": "json-ld", "rdfxml": "xml"}
XML_TEXT = st.text(
    st.characters(min_codepoint=32, exclude_categories=["Cs"], exclude_characters="\ufffe\uffff")
    | st.sampled_from("\t\r\n\"\\<>&'%/~.:#@ \x85\xa0\u2028")
)


@pytest.fixture(autouse=True)
def exact_literals(monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)


def assert_same_in_every_format(source, base=BASE):
    expected = triples(source, base=base)
    for format in RDF_FORMATS:
        text = railml_rdf.convert(source, format=format, base=base).text
        assert parse(text, format) == expected, format
        dataset = rdflib.Dataset()
        dataset.parse(data=text.encode(), format=RDFLIB_NAMES.get(format, format))
        assert {quad[:3] for quad in dataset.quads()} == set(as_rdflib(expected)), format
    return expected


@pytest.mark.parametrize("version", VERSIONS)
def test_examples(version):
    graph = assert_same_in_every_format(example(version))
    assert len(graph) == railml_rdf.convert(example(version)).documents[0].triples


@pytest.mark.parametrize(
    "base",
    ["urn:net:", "https://d.example/n#", "http://d.example/?q=/", "http://d/a/../", "geo:n/"],
)
def test_bases_that_relative_iris_would_break(base):
    body = '<a id="a:b" ref=".."><k/></a><a id="k"/>'
    if ".." in base:
        assert parse(railml_rdf.convert(document(body), base=base).text) == triples(
            document(body), base=base
        )
    else:
        assert_same_in_every_format(document(body), base)


def test_extension_names():
    body = '<x:größe x:a.="1" x:_b="2" rail:c="3" xmlns:rail="http://other.example/"/>'
    assert_same_in_every_format(document(body, attributes='xmlns:x="urn:x"'))


@given(XML_TEXT)
@case(" ")
@case("a\rb\r\n")
@case("]]>")
def test_any_text_survives(text):
    content = escape(text, {"\r": "&#13;"})
    graph = assert_same_in_every_format(
        document(f"<a code={quoteattr(text)}><t>[{content}]</t></a>")
    )
    values = {t.predicate.value: t.object.value for t in graph}
    assert (values[RAIL + "code"], values[RAIL + "t"]) == (text, f"[{text}]")


@given(st.sets(XML_TEXT.map(lambda text: text.strip(iris.XML_SPACE)), min_size=1, max_size=6))
@case({".", "..", "%2E", "a", "a~2", "a/k/1", "railML/1", "a:b", "-", "é", "%C3%A9"})
def test_any_id_gives_a_legal_and_distinct_iri(ids):
    body = "".join(f"<a id={quoteattr(i)} selfRef={quoteattr(i)}><k/></a>" * 2 for i in ids)
    graph = assert_same_in_every_format(document(body))
    assert len({t.subject for t in graph}) == 1 + 4 * len(ids)
    links = {
        t.object for t in graph if t.predicate.value == RAIL + "selfRef" and t.object.value != BASE
    }
    assert len(links) == len(ids - {""})
    assert links <= {t.subject for t in graph}


@given(st.from_regex(r"[a-zA-Z0-9]{1,9}(-[a-zA-Z0-9]{1,9}){0,3}", fullmatch=True))
def test_any_language_gives_a_label_that_parses(language):
    graph = triples(document(f'<a><name name="N" language="{language}"/></a>'))
    assert sum(t.predicate.value.endswith("#label") for t in graph) == 1


def test_a_file_of_many_chunks():
    source = "".join(network(70)).encode()
    expected = triples(source)
    result = railml_rdf.convert(source, base=BASE)
    assert parse(result.text) == expected
    assert result.documents[0].triples == len(expected)
    # Only the containers of more than a thousand children may take a second block.
    as_stated = result.text.partition("<railML/1> lift:hasPlaces")[0]
    subjects = [line.split()[0] for line in as_stated.splitlines() if line.startswith("<")]
    assert {s for s in subjects[:3000] if subjects.count(s) > 1} <= {"<micro>"}


@pytest.mark.parametrize("format", ["nq", "trig"])
@pytest.mark.parametrize(
    ("options", "graphs"),
    [
        ({}, {f"https://example.org/railml/terminus-{v}/" for v in ("3.1", "3.2")}),
        ({"base": BASE}, {f"{BASE}graph/terminus-{v}" for v in ("3.1", "3.2")}),
        ({"graph": "urn:g"}, {"urn:g"}),
    ],
)
def test_named_graphs(format, options, graphs):
    text = railml_rdf.convert([example("3.1"), example("3.2")], format=format, **options).text
    assert {q.graph_name.value for q in pyoxigraph.parse(text, RDF_FORMATS[format])} == graphs


def test_json_ld_is_compact():
    data = json.loads(railml_rdf.convert(example(), format="jsonld", base=BASE).text)
    ramp = next(node for node in data["@graph"] if node["@id"] == BASE + "bs_ramp")
    assert data["@context"]["rail"] == RAIL
    assert ramp["@type"] == ["rail:BufferStop", "rail:HeadRamp"]
    assert ramp["rail:type"] == "headRamp"


def test_the_extension_picks_the_format_and_gzip_is_reproducible(tmp_path):
    first, second = tmp_path / "a.nt.gz", tmp_path / "b.NT.gz"
    for path in first, second:
        assert run("convert", example(), "--base", BASE, "-o", path).exit_code == 0
    assert first.read_bytes() == second.read_bytes()
    assert parse(gzip.decompress(first.read_bytes()), "nt") == triples(example())
