"""What many tests share."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pyoxigraph
import pytest
import rdflib
from click.testing import CliRunner

import railml_rdf
from railml_rdf.cli import main
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.namespaces import ALL_PREFIXES, GEO, LIFT
from railml_rdf.rdf.rdflib_terms import add_quads
from railml_rdf.rdf.vocabulary import vocabulary

ROOT = Path(__file__).parent.parent
VERSIONS = ["3.1", "3.2", "3.3"]
BASE = "https://data.example/net/"
CORPUS_FILES = [
    "east-coast-3.3.xml.gz",
    "norway-station-3.2.xml",
    "rail-aid-3.1.railml",
    "rail-aid-edited-3.1.railml",
    "railway-drawer-3.2.railml",
    "trafikverket-extension-3.2.xml",
]
COMMAND = [sys.executable, "-m", "railml_rdf"]
PREFIXES = "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in ALL_PREFIXES.items())
DERIVED = {LIFT + name for name in vocabulary().derived_names} | {GEO + "hasDefaultGeometry"}
HAS_FAST_ENGINE = bool(find_spec("shacl"))
needs_fast_engine = pytest.mark.skipif(not HAS_FAST_ENGINE, reason="shacl is not installed")
each_engine = pytest.mark.parametrize(
    "engine", [pytest.param("fast", marks=needs_fast_engine), "pyshacl"]
)


def example(version="3.2"):
    return ROOT / "examples" / f"terminus-{version}.xml"


def document(body, version="3.2", attributes=""):
    namespace = f"https://www.railml.org/schemas/{version}"
    return f'<railML xmlns="{namespace}" version="{version}" {attributes}>{body}</railML>'.encode()


def parse(text, format="turtle"):
    """A set of triples. Oxigraph's parser keeps every literal's text."""
    return {quad.triple for quad in pyoxigraph.parse(text, RDF_FORMATS[format])}


def turtle(text):
    return parse(f"{PREFIXES}@prefix x: <urn:x#> .\n@base <{BASE}> .\n{text}")


def _is_default_geometry(iri):
    return iri.endswith("/defaultGeometry") and iri != BASE + "defaultGeometry"


def added(graph):
    """The triples that come from the model of the track."""
    return {
        t for t in graph if t.predicate.value in DERIVED or _is_default_geometry(t.subject.value)
    }


def stated(source, **options):
    graph = triples(source, **options)
    return graph - added(graph)


def triples(source, **options):
    options.setdefault("base", BASE)
    return parse(railml_rdf.convert(source, format="nt", **options).text, "nt")


def as_one_graph(documents, base):
    """Each under a base of its own. The last triple is about none, which makes them one network."""
    texts = [
        railml_rdf.convert(each, format="nt", base=f"{base}{n}/").text
        for n, each in enumerate(documents)
    ]
    return "".join([*texts, '<urn:all> <urn:are> "one" .\n']).encode()


def as_rdflib(statements):
    graph = rdflib.Graph()
    add_quads(graph, statements)
    return graph


def run(*arguments, **options):
    """Runs the command line in this process."""
    return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False, **options)


def run_capped(*arguments, megabytes=600, seconds=60):
    """Runs the command line as a process, under caps on its memory and processor time."""
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

    command = [*COMMAND, *map(os.fspath, arguments)]
    return subprocess.run(command, capture_output=True, text=True, preexec_fn=cap)
