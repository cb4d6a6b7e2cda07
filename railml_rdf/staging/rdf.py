"""Stages an input that is RDF already."""

from contextlib import ExitStack
from pathlib import Path
from typing import IO

from pyoxigraph import NamedNode

from railml_rdf.errors import InputError
from railml_rdf.lifting.documents import Run
from railml_rdf.network.derived import VERSION
from railml_rdf.rdf.namespaces import GEO, LIFT, RDF
from railml_rdf.rdf.triples import plain
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.rdf import read_rdf
from railml_rdf.reading.sources import Input
from railml_rdf.runtime.choices import AXIS_ORDERS
from railml_rdf.staging.parts import Part


def stage_rdf(source: Input, format: str, run: Run, stem: Path) -> list[Part]:
    """Named graphs keep their names, unless one graph was asked for."""
    own_graph = run.graph_of(source.name, source.stem)
    kinds = vocabulary().kind_classes
    parts: dict[str, tuple[Part, IO[str]]] = {}
    placed: set[str] = set()
    current: set[tuple[str, str]] = set()
    with ExitStack() as files:
        for quad in read_rdf(source, format, own_graph):
            is_named = isinstance(quad.graph_name, NamedNode) and not run.options.graph
            graph = quad.graph_name.value if is_named else own_graph
            if graph not in parts:
                path = stem.with_name(f"{stem.name}-{len(parts)}.nt")
                opened = files.enter_context(path.open("w", encoding="utf-8", newline="\n"))
                parts[graph] = (
                    Part(source.name, graph, path, axis_order=run.options.axis_order),
                    opened,
                )
            part, stream = parts[graph]
            stream.write(f"{quad.triple} .\n")
            part.triples += 1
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
                current.add((graph, plain(quad.subject)))
            elif predicate == LIFT + "axisOrder" and plain(quad.object) in AXIS_ORDERS:
                part.axis_order = plain(quad.object)
    if not parts:
        raise InputError(source.name, 1, "the file is empty: it holds no triples")
    for part, _ in parts.values():
        part.has_places = all(r in placed and (part.graph, r) in current for r in part.roots)
    return [part for part, _ in parts.values()]
