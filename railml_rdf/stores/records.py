"""Records where each graph of a store came from, in PROV-O, DCTERMS and VoID terms.

A graph's *record* is a small graph beside it. So the data stays as `convert` writes it, and loads
of two graphs never write to the same place.
"""

import hashlib
import uuid
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version

from pyoxigraph import Literal, NamedNode, Triple

from railml_rdf.rdf.namespaces import DATA_PREFIXES, HOME, PROV, RDF, VOID, XSD
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI
from railml_rdf.runtime import scratch
from railml_rdf.runtime.notices import counted
from railml_rdf.staging import Part, text
from railml_rdf.stores import RECORD
from railml_rdf.stores.places import WritableGraphs

NOT_VALIDATED = "not validated"
_DCTERMS = DATA_PREFIXES["dcterms"]
_TYPE, _TRIPLES = RDF + "type", NamedNode(VOID + "triples")


@dataclass(frozen=True)
class Event:
    """Describes a load or an update. `files` has the name and the SHA-256 of each that it read."""

    verdict: str
    files: list[tuple[str, str]]


def verdict(outcome: str, known: int | None, has_ignored: bool) -> str:
    """Words the outcome of a validation, with what it has excused."""
    excused = [f"{counted(known, 'finding')} in the baseline"] if known else []
    excused += ["ignored rules"] if has_ignored else []
    return f"{outcome}, but for {' and '.join(excused)}" if excused else outcome


def record_of(graph: str) -> str:
    return RECORD + hashlib.sha256(graph.encode()).hexdigest()[:16]


def loads(parts: list[Part], outcome: str) -> dict[str, Event]:
    """Returns the event for each graph that these parts are loaded into."""
    files: dict[str, dict[tuple[str, str], None]] = defaultdict(dict)
    for part in parts:
        if part.graph != ONTOLOGY_IRI and not part.graph.startswith(RECORD):
            files[part.graph][part.file, part.sha256] = None
    return {graph: Event(outcome, list(own)) for graph, own in files.items()}


def write_record(store: WritableGraphs, graph: str, event: Event | None, *, adds: bool) -> None:
    """Replaces a graph's record, or `adds` to it. Without an event, it only counts again."""
    earlier = []
    if adds:
        with scratch.folder() as folder:
            store.save(record_of(graph), folder / "record.nt")
            quads = text.quads((folder / "record.nt").read_bytes())
            earlier = [quad.triple for quad in quads if quad.predicate != _TRIPLES]
    if earlier or event:
        size = Triple(NamedNode(graph), _TRIPLES, Literal(store.size(graph)))
        new = _described(graph, event) if event else ()
        store.put(record_of(graph), list(dict.fromkeys([*earlier, *new, size])))


def _described(graph: str, event: Event) -> Iterator[Triple]:
    now = datetime.now(UTC).isoformat(timespec="milliseconds")
    activity, release = uuid.uuid4().urn, version("railml-rdf")
    toolkit = f"{HOME}release/{release}"
    said: list[tuple[str, str, str | Literal]] = [
        (graph, _TYPE, VOID + "Dataset"),
        (graph, PROV + "wasGeneratedBy", activity),
        (activity, _TYPE, PROV + "Activity"),
        (activity, PROV + "endedAtTime", Literal(now, datatype=NamedNode(XSD + "dateTime"))),
        (activity, _DCTERMS + "description", Literal(event.verdict)),
        (activity, PROV + "wasAssociatedWith", toolkit),
        (toolkit, _TYPE, PROV + "SoftwareAgent"),
        (toolkit, _DCTERMS + "title", Literal("railml-rdf")),
        (toolkit, _DCTERMS + "identifier", Literal(release)),
    ]
    for name, sha256 in event.files:
        file, title = uuid.uuid4().urn, name.encode("utf-8", "backslashreplace").decode()
        said += [
            (graph, PROV + "wasDerivedFrom", file),
            (activity, PROV + "used", file),
            (file, _TYPE, PROV + "Entity"),
            (file, _DCTERMS + "title", Literal(title)),
        ]
        said += [(file, _DCTERMS + "identifier", Literal(sha256))] if sha256 else []
    for subject, link, value in said:
        yield Triple(
            NamedNode(subject),
            NamedNode(link),
            NamedNode(value) if isinstance(value, str) else value,
        )
