"""Copies an RDF input into a staged file, as N-Triples."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

from pyoxigraph import NamedNode, Quad, RdfFormat, Triple, serialize

from railml_rdf.errors import InputError
from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.iris import PLACEHOLDER_BASE, Bases
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.derived import VERSION
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.namespaces import GEO, LIFT, OWL, PROV, RDFS, VOID
from railml_rdf.rdf.triples import plain
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.rdf import read_rdf
from railml_rdf.reading.sources import Input, SourceKind, open_inputs
from railml_rdf.runtime import processes, scratch
from railml_rdf.runtime.choices import AXIS_ORDERS
from railml_rdf.staging import text
from railml_rdf.staging.parts import Part

# How many triples are written at a time, each batch under the key of its part. So few stay in the
# processor's cache.
_HELD = 2_000
_BYTES_WORTH_A_PROCESS, _PAUSE_SECONDS = 2**24, 0.02
# The namespaces of the classes of geometries, of the vocabulary's terms, and of a store's records.
_NO_ELEMENTS = (GEO, OWL, RDFS, LIFT, PROV, VOID)
_Batches = Iterator[tuple[str, list[Triple]]]


def stage_rdf(source: Input, format: str, run: Run, stem: Path, file: Path | None) -> list[Part]:
    """Writes a part for each graph. Named graphs keep their names, unless one was asked for.

    If the input's `file` is given and large, a second process reads it, while this one takes the
    first part's triples into memory.
    """
    # A store's graphs all have names, and the store may be given twice.
    is_store = source.kind == SourceKind.STORE
    graph = (
        run.options.graph or PLACEHOLDER_BASE
        if is_store
        else run.graph_of(source.name, source.stem)
    )
    job = partial(_staged, format, graph, run.options, stem)
    is_large = file and file.is_file() and file.stat().st_size > _BYTES_WORTH_A_PROCESS
    if not is_large or (os.cpu_count() or 1) < 2 or not processes.are_available():
        return job(source)
    held, size, first = text.HeldTriples(), 0, _path(stem, 0)
    with ThreadPoolExecutor(1) as thread, closing(processes.Processes()) as second:
        again = partial(_of_file, job, source.name)
        parts = thread.submit(second.call, again, f"{source.name}: cannot be read")
        while not wait([parts], _PAUSE_SECONDS).done:
            size = held.read(first, size) if first.exists() else 0
    parts.result()[0].held = held
    held.read(first, size)
    return parts.result()


def _of_file(job: Callable[[Input], list[Part]], name: str) -> list[Part]:
    return [part for source in open_inputs(name) for part in job(source)]


def _path(stem: Path, number: int) -> Path:
    return stem.with_name(f"{stem.name}-{number}.nt")


def _staged(
    format: str, default_graph: str, options: LiftOptions, stem: Path, source: Input
) -> list[Part]:
    def graph_of(quad: Quad) -> str:
        name = quad.graph_name
        return name.value if isinstance(name, NamedNode) and not options.graph else default_graph

    def new_part(graph: str, number: int) -> Part:
        shown = graph if source.kind == SourceKind.STORE else source.name
        path = _path(stem, number)
        return Part(shown, graph, path, source.name, source.kind, axis_order=options.axis_order)

    quads = read_rdf(source, format, default_graph)
    if RDF_FORMATS[format].supports_datasets:
        batches = _batches(quads, graph_of)
    else:
        batches = ((default_graph, batch) for batch in iter(lambda: list(islice(quads, _HELD)), []))
    parts = _written(batches, new_part)
    if not parts and source.kind != SourceKind.FILE:
        raise InputError(source.name, None, "the graph is empty: it holds no triples")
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
        return Part(part.file, part.graph, path, part.source, part.kind, axis_order=part.axis_order)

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
        for name, count in text.class_counts(chunk).items():
            part.elements[name] += 0 if name in kinds or name.startswith(_NO_ELEMENTS) else count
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
