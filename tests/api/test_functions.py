import io
import pickle

import pytest
import rdflib

import railml_rdf
from railml_rdf.rdf.namespaces import RAIL
from tests.support.graphs import BASE, as_rdflib, parse, triples
from tests.support.inputs import document, example

DATA = example().read_bytes()
LEGACY_TEXT = DATA.decode().replace("UTF-8", "ISO-8859-1")


class Trickle(io.RawIOBase):
    """A stream that gives a few bytes at a time, as a socket may."""

    def __init__(self, data):
        self.stream = io.BytesIO(data)

    def read(self, size=-1):
        return self.stream.read(min(size, 7))


@pytest.mark.parametrize(
    "source",
    [
        str(example()),
        DATA,
        bytearray(DATA),
        io.BytesIO(DATA),
        io.StringIO(LEGACY_TEXT),
        Trickle(DATA),
    ],
    ids=lambda source: type(source).__name__,
)
def test_sources(source):
    assert triples(source) == triples(example())


@pytest.mark.parametrize("stream", [io.BytesIO(), io.StringIO()], ids=["binary", "text"])
def test_output_to_a_file_object(stream):
    assert railml_rdf.convert(example(), stream, base=BASE).text is None
    assert parse(stream.getvalue()) == triples(example())


def test_to_graph_keeps_literals_exact():
    graph = railml_rdf.to_graph(
        document('<a pos="0.50" endDate="2024-01-01+02:00" measure="1E3"/>')
    )
    texts = {
        str(
            graph.value(
                next(graph.subjects(rdflib.URIRef(RAIL + "pos"))), rdflib.URIRef(RAIL + name)
            )
        )
        for name in ("pos", "endDate", "measure")
    }
    assert texts == {"0.50", "2024-01-01+02:00", "1E3"}


@pytest.mark.parametrize("given", [{"source": example()}, {"data": DATA}, {"data": LEGACY_TEXT}])
def test_rdflib_plugin(given):
    graph = rdflib.Graph().parse(format="railml", base=BASE, **given)
    assert set(graph) == set(as_rdflib(triples(example())))


def test_rdflib_plugin_names_the_base_after_the_file():
    graph = rdflib.Graph().parse(str(example()), format="railml")
    assert (rdflib.URIRef("https://example.org/railml/terminus-3.2/bs_ramp"), None, None) in graph


def test_rdflib_plugin_adds_nothing_from_a_bad_file():
    graph = rdflib.Graph()
    with pytest.raises(railml_rdf.InputError):
        graph.parse(data=DATA[:-20], format="railml")
    assert not graph


def test_errors_carry_their_place():
    with pytest.raises(railml_rdf.RailMLError) as raised:
        railml_rdf.convert(document("\n<a>"))
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.file, error.line) == ("<input>", 2)


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        ([], {}, "no input"),
        ([(1, 2, 3)], {}, "a source is a path"),
        ("<railML/>", {}, "taken as a path"),
        (DATA, {"format": "n3"}, "format must be one of"),
        (DATA, {"base": "no scheme"}, "absolute IRI"),
        (DATA, {"base": "http://d.example/> <x"}, "absolute IRI"),
        (DATA, {"graph": "urn:g"}, "named graphs"),
        (DATA, {"railml": "2.4"}, "3.1, 3.2, 3.3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_arguments(sources, options, message):
    with pytest.raises(railml_rdf.RailMLError, match=message):
        railml_rdf.convert(sources, **options)


def test_every_public_name_resolves():
    assert all(getattr(railml_rdf, name).__doc__ for name in railml_rdf.__all__)
