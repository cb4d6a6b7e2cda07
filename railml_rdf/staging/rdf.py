"""Copies an RDF input into a staged file, as N-Triples."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from pyoxigraph import NamedNode, Quad, RdfFormat, Triple, serialize

from railml_rdf.errors import InputError
from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.iris import Bases
from railml_rdf.network.derived import VERSION
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.namespaces import GEO, LIFT, RDF
from railml_rdf.rdf.triples import plain
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.rdf import read_rdf
from railml_rdf.reading.sources import Input
from railml_rdf.runtime import scratch
from railml_rdf.runtime.choices import AXIS_ORDERS
from railml_rdf.staging import text
from railml_rdf.staging.parts import Part

# How many triples are written at a time, each batch under the key of its part.
_HELD = 20_000
_Batches = Iterator[tuple[str, list[Triple]]]


def stage_rdf(source: Input, format: str, run: Run, stem: Path) -> list[Part]:
    """Writes a part for each graph. Named graphs keep their names, unless one was asked for."""
    default_graph = run.graph_of(source.name, source.stem)

    def graph_of(quad: Quad) -> str:
        name = quad.graph_name
        return (
            name.value if isinstance(name, NamedNode) and not run.options.graph else default_graph
        )

    def new_part(graph: str, number: int) -> Part:
        path = stem.with_name(f"{stem.name}-{number}.nt")
        return Part(source.name, graph, path, axis_order=run.options.axis_order)

    quads = read_rdf(source, format, default_graph)
    if RDF_FORMATS[format].supports_datasets:
        batches = _batches(quads, graph_of)
    else:
        batches = ((default_graph, batch) for batch in iter(lambda: list(islice(quads, _HELD)), []))
    parts = _written(batches, new_part)
    if not parts:
        raise InputError(source.name, 1, "the file is empty: it holds no triples")
    return parts


def by_base(part: Part) -> list[Part]:
    """Splits a part by the bases of its documents, unless it has triples about anything else."""
    bases = Bases(part.bases)
    if len(part.bases) < 2 or not all(map(bases.of, text.nodes(part.path, as_subject=True))):
        return [part]

    def new_part(_: str, number: int) -> Part:
        path = part.path.with_stem(f"{part.path.stem}-{number}")
        return Part(part.file, part.graph, path, axis_order=part.axis_order)

    with scratch.removing(part.path):
        quads = (quad for chunk in text.chunks(part.path) for quad in text.quads(chunk))
        return _written(_batches(quads, lambda quad: bases.of(plain(quad.subject)) or ""), new_part)


def _batches(quads: Iterator[Quad], key_of: Callable[[Quad], str]) -> _Batches:
    """Yields the triples in batches, each of which has one key."""
    while batch := list(islice(quads, _HELD)):
        by_key = defaultdict(list)
        for quad in batch:
            by_key[key_of(quad)].append(quad.triple)
        yield from by_key.items()


def _written(batches: _Batches, new_part: Callable[[str, int], Part]) -> list[Part]:
    """Writes a part for each key. No file stays open, as there may be thousands."""
    kinds = vocabulary().kind_classes
    parts: dict[str, Part] = {}
    placed: set[str] = set()
    current: set[tuple[Part, str]] = set()
    for key, triples in batches:
        part = parts.get(key) or parts.setdefault(key, new_part(key, len(parts)))
        chunk = serialize(triples, format=RdfFormat.N_TRIPLES) or b""
        part.triples += len(triples)
        with part.path.open("ab") as staged:
            staged.write(chunk)
        classes = Counter(value for _, value in text.pairs_in(chunk, RDF + "type"))
        for name, count in classes.items():
            part.elements[name] += 0 if name in kinds or name.startswith(GEO) else count
        for root, version in text.pairs_in(chunk, LIFT + "schemaVersion"):
            part.versions.add(version)
            part.roots += [root] if ":" in root else []
        placed.update(root for root, _ in text.pairs_in(chunk, LIFT + "hasPlaces"))
        derived = text.pairs_in(chunk, LIFT + "derivedVersion")
        current.update((part, root) for root, version in derived if version == str(VERSION))
        for _, order in text.pairs_in(chunk, LIFT + "axisOrder"):
            part.axis_order = order if order in AXIS_ORDERS else part.axis_order
    for part in parts.values():
        part.has_places = all(r in placed and (part, r) in current for r in part.roots)
    return list(parts.values())
