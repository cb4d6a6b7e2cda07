"""What staging makes of each input."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from railml_rdf.lifting.documents import Document
from railml_rdf.network.model import Gap, Network
from railml_rdf.reading.root import Root
from railml_rdf.reading.sources import InputCopy
from railml_rdf.staging.blocks import Blocks

_ROOT = re.compile(r"(.*[/#:])railML/\d+")


@dataclass(frozen=True)
class XmlCopy(InputCopy):
    """The copy of a railML input. `fragment` is the name of its root, if that is not railML."""

    fragment: str | None


@dataclass(eq=False)
class Part:
    """The triples that one input gives to one named graph."""

    file: str
    graph: str
    path: Path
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
    # Of RDF: whether all its documents have their places, and their axis order.
    has_places: bool = False
    axis_order: str = "declared"
    # The rest is None for an input that was RDF already.
    document: Document | None = None
    trace: Path | None = None
    blocks: Blocks | None = None
    # Where the added triples start, and the elements whose stated ones are in several blocks.
    stated_bytes: int = 0
    scattered: frozenset[str] = frozenset()
    # The outermost element of the XML: its tag, and what it says of the file.
    root_tag: str = ""
    recognised: Root | None = None
    original: XmlCopy | None = None

    @property
    def bases(self) -> list[str]:
        if self.document:
            return [self.document.base]
        return sorted({match[1] for root in self.roots if (match := _ROOT.fullmatch(root))})

    @property
    def rank(self) -> tuple[str, int]:
        """Says which of two files is the earlier, in whatever order they were given."""
        return self.file, self.number


class Watcher(Protocol):
    """Work that can start before the staging is done."""

    def has_grown(self, path: Path, size: int, version: str) -> None:
        """The triples of a railML input are being written, and no block is cut at this size."""

    def are_stated(self, parts: list[Part]) -> None:
        """These share their ids, and lack only the triples of the track's model."""


def sharing_ids(parts: list[Part]) -> list[list[Part]]:
    """The networks: within each, references may cross between the parts."""
    groups: dict[Part | None, list[Part]] = {}
    for part in parts:
        groups.setdefault(part.group, []).append(part)
    return list(groups.values())
