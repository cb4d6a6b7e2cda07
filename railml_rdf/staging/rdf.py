"""Copies an RDF input into a staged file, as N-Triples."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from pyoxigraph import NamedNode, Quad

from railml_rdf.errors import InputError
from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.iris import Bases
from railml_rdf.network.derived import VERSION
from railml_rdf.rdf.namespaces import GEO, LIFT, RDF
from railml_rdf.rdf.triples import plain
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.rdf import read_rdf
from railml_rdf.reading.sources import Input
from railml_rdf.runtime import scratch
from railml_rdf.runtime.choices import AXIS_ORDERS
from railml_rdf.staging import text
from railml_rdf.staging.parts import Part

_HELD_TRIPLES = 20_000


def stage_rdf(source: Input, format: str, run: Run, stem: Path) -> list[Part]:
    """Named graphs keep their names, unless one graph was asked for."""
    own_graph = run.graph_of(source.name, source.stem)

    def graph_of(quad: Quad) -> str:
        name = quad.graph_name
        return name.value if isinstance(name, NamedNode) and not run.options.graph else own_graph

    def new_part(graph: str, number: int) -> Part:
        path = stem.with_name(f"{stem.name}-{number}.nt")
        return Part(source.name, graph, path, axis_order=run.options.axis_order)

    parts = _written(read_rdf(source, format, own_graph), graph_of, new_part)
    if not parts:
        raise InputError(source.name, 1, "the file is empty: it holds no triples")
    return parts


def by_base(part: Part) -> list[Part]:
    """Documents with different bases become parts of their own, unless more is said in the file."""
    bases = Bases(part.bases)
    if len(part.bases) < 2 or not all(map(bases.of, text.nodes(part.path, as_subject=True))):
        return [part]

    def new_part(_: str, number: int) -> Part:
        path = part.path.with_stem(f"{part.path.stem}-{number}")
        return Part(part.file, part.graph, path, axis_order=part.axis_order)

    with scratch.removing(part.path):
        quads = (quad for chunk in text.chunks(part.path) for quad in text.quads(chunk))
        return _written(quads, lambda quad: bases.of(plain(quad.subject)) or "", new_part)


def _written(
    quads: Iterator[Quad], key_of: Callable[[Quad], str], new_part: Callable[[str, int], Part]
) -> list[Part]:
    """A part for each key. No file stays open, as there may be thousands."""
    kinds = vocabulary().kind_classes
    parts: dict[str, Part] = {}
    placed: set[str] = set()
    current: set[tuple[Part, str]] = set()
    while batch := list(islice(quads, _HELD_TRIPLES)):
        lines = defaultdict(list)
        for quad in batch:
            key = key_of(quad)
            part = parts.get(key) or parts.setdefault(key, new_part(key, len(parts)))
            lines[part].append(f"{quad.triple} .\n")
            predicate = quad.predicate.value
            if predicate == RDF + "type":
                name = plain(quad.object)
                part.elements[name] += name not in kinds and not name.startswith(GEO)
            elif predicate == LIFT + "schemaVersion":
                part.versions.add(plain(quad.object))
                if isinstance(quad.subject, NamedNode):
                    part.roots.append(quad.subject.value)
            elif predicate == LIFT + "hasPlaces":
                placed.add(plain(quad.subject))
            elif predicate == LIFT + "derivedVersion" and plain(quad.object) == str(VERSION):
                current.add((part, plain(quad.subject)))
            elif predicate == LIFT + "axisOrder" and plain(quad.object) in AXIS_ORDERS:
                part.axis_order = plain(quad.object)
        for part, own in lines.items():
            part.triples += len(own)
            with part.path.open("a", encoding="utf-8", newline="\n") as triples:
                triples.writelines(own)
    for part in parts.values():
        part.has_places = all(r in placed and (part, r) in current for r in part.roots)
    return list(parts.values())
