"""Describes what staging makes of each input."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from pyoxigraph import NamedNode, Quad

from railml_rdf.lifting.documents import Document
from railml_rdf.network.model import Gap, Network
from railml_rdf.rdf.namespaces import LIFT
from railml_rdf.reading.root import Root
from railml_rdf.reading.sources import InputCopy, SourceKind
from railml_rdf.staging import text
from railml_rdf.staging.blocks import Blocks

_ROOT = re.compile(r"(.*[/#:])railML/\d+")


@dataclass(frozen=True)
class XmlCopy(InputCopy):
    """Holds the bytes of a railML input. `fragment` names its root, if that is not railML."""

    fragment: str | None


@dataclass(eq=False)
class Part:
    """Describes the file of triples that one input gives to one named graph."""

    # What messages call it. That is its input's name, or in a store that of its graph.
    file: str
    graph: str
    path: Path
    # The name and the kind of its input, and the SHA-256 of that file if it was asked for.
    source: str = ""
    kind: SourceKind = SourceKind.FILE
    sha256: str = ""
    # Its place among the inputs.
    number: int = 0
    # The part that stands for its network, once all inputs are staged.
    group: "Part | None" = field(default=None, repr=False)
    triples: int = 0
    versions: set[str] = field(default_factory=set)
    # Elements by class. From RDF, only those that are nodes.
    elements: Counter[str] = field(default_factory=Counter)
    # The model of the parts that share their ids with it, if that was asked for, and its gaps.
    network: Network | None = None
    gaps: dict[Gap, set[str]] = field(default_factory=dict)
    roots: list[str] = field(default_factory=list)
    axis_order: str = "declared"
    # Of RDF: whether all its documents came with the derived triples of this release.
    has_places: bool = False
    # Of RDF: the labels that no name gives, each with its element.
    own_labels: set[tuple[str, str]] = field(default_factory=set, repr=False)
    # Of RDF: its triples in memory, if that was asked for and a second core made it free.
    held: text.HeldTriples | None = field(default=None, repr=False)
    # The rest is None for an input that was RDF already.
    document: Document | None = None
    trace: Path | None = None
    blocks: Blocks | None = None
    # Where the derived triples start, and the elements whose stated ones are in several blocks.
    stated_bytes: int = 0
    scattered: frozenset[str] = frozenset()
    # What the outermost element of the XML says of the file.
    recognised: Root | None = None
    original: XmlCopy | None = None
    comments: int = 0

    @property
    def bases(self) -> list[str]:
        if self.document:
            return [self.document.base]
        return sorted({match[1] for root in self.roots if (match := _ROOT.fullmatch(root))})

    @property
    def rank(self) -> tuple[str, int]:
        """Says which of two files is the earlier, in whatever order they were given."""
        return self.file, self.number

    def quads(self, name: str | None = None) -> Iterator[Quad]:
        """Yields its triples in its own graph, or in the one with this `name`."""
        graph = NamedNode(name or self.graph)
        triples = (quad for chunk in text.chunks(self.path) for quad in text.quads(chunk))
        return (Quad(subject, link, value, graph) for subject, link, value, _ in triples)

    def drop_derived(self) -> None:
        """Keeps only the stated triples, and the axis order that they must be read with."""
        said = f'<{LIFT}axisOrder> "{self.axis_order}"'
        orders = [f"<{root}> {said} .\n".encode() for root in self.roots]
        kept = orders if self.axis_order != "declared" else []
        self.rewrite(lambda batch: text.stated_and_derived(batch)[0], kept)

    def replace_lines(self, gone: Container[bytes], new: Sequence[bytes]) -> None:
        self.rewrite(lambda batch: [line for line in batch if line not in gone], new)

    def rewrite(
        self, staying: Callable[[list[bytes]], list[bytes]], added: Sequence[bytes] = ()
    ) -> None:
        """Keeps the lines that `staying` returns of each batch, and appends others."""
        with (rewritten := self.path.with_suffix(".kept")).open("wb") as out:
            for batch in text.lines(self.path):
                out.writelines(own := staying(batch))
                self.triples -= len(batch) - len(own)
            out.writelines(added)
        self.triples += len(added)
        rewritten.replace(self.path)


class Watcher(Protocol):
    """Is told how staging goes on, so that its own work can start early."""

    def has_grown(self, path: Path, size: int, version: str) -> None:
        """Is told that a railML input's file of triples has whole blocks up to this size."""

    def are_stated(self, parts: list[Part]) -> None:
        """Is told that the parts of a network lack only their derived triples."""


def sharing_ids(parts: list[Part]) -> list[list[Part]]:
    """Sorts parts into networks. Within each, a reference may lead from one part to another."""
    groups: dict[Part | None, list[Part]] = {}
    for part in parts:
        groups.setdefault(part.group, []).append(part)
    return list(groups.values())
