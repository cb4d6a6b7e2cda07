"""Works out again the places of stored graphs that refer to each other.

Only derived triples are removed or added. What the files stated is read, and never written back.
"""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Protocol

from pyoxigraph import Literal, NamedNode, Triple

from railml_rdf.lifting.options import LiftOptions
from railml_rdf.reading.sources import InputCopy, SourceKind
from railml_rdf.runtime import progress, scratch
from railml_rdf.runtime.notices import log
from railml_rdf.staging import Need, Part, staged, text
from railml_rdf.staging.revisions import CompatibleGraphs, PartElements


class Graphs(Protocol):
    """A store, embedded or remote."""

    def rows(self, query: str) -> list[list[str]]: ...

    def save(self, graph: str, path: Path) -> None:
        """Writes the whole graph as N-Triples."""


class WritableGraphs(Graphs, Protocol):
    def size(self, graph: str) -> int: ...

    def put(self, graph: str, triples: list[Triple]) -> None:
        """Replaces a small graph."""

    def change(self, graph: str, gone: list[Triple], new: list[Triple]) -> None:
        """Removes and adds triples. `gone` is spelt as `save` gave it."""


def saved_graph(store: Graphs, graph: str, path: Path) -> PartElements:
    progress.report(f"reading <{graph}>")
    store.save(graph, path)
    return PartElements(Part(graph, graph, path))


def renew_places(store: WritableGraphs, graphs: list[str]) -> Iterator[str]:
    """Yields each graph whose places it has changed.

    Two versions of one track make no network. So each graph is taken together with all that are
    no rivals, and of those that are, with the first in `graphs` that has not had its turn.
    """
    with scratch.folder() as folder:
        saved = [saved_graph(store, graph, folder / f"{n}.nt") for n, graph in enumerate(graphs)]
        done: set[PartElements] = set()
        for first in (each for each in saved if each not in done):
            network = CompatibleGraphs()
            # A revision may have several graphs, and those that are done belong to another.
            for each in dict.fromkeys([first, *sorted(saved, key=done.__contains__)]):
                if (rival := network.add(each)) and not done:
                    log.warning(
                        "warning: <%s> and <%s> describe some of the same elements, so the places "
                        "in other graphs follow the first",
                        *(rival.graph, each.graph),
                    )
            copies = [
                InputCopy(each.graph, str(number), each.path, False, kind=SourceKind.GRAPHS)
                for number, each in enumerate(network.members)
            ]
            with staged(copies, LiftOptions(), Need.RECOMPUTED | Need.AS_STORED) as parts:
                for each, part in zip(network.members, parts, strict=True):
                    if each not in done and _renew(store, each, part):
                        yield each.graph
            done.update(network.members)


def _renew(store: WritableGraphs, saved: PartElements, part: Part) -> bool:
    progress.report(f"renewing the places in <{saved.graph}>")
    held, wanted = _only_in(saved.path, part.path), _only_in(part.path, saved.path)
    gone = [triple for key, triple in held.items() if key not in wanted]
    new = [triple for key, triple in wanted.items() if key not in held]
    if gone or new:
        store.change(saved.graph, gone, new)
    return bool(gone or new)


def _only_in(path: Path, other: Path) -> dict[int, Triple]:
    """Returns the triples that the other file lacks. Those with blank nodes are the user's."""
    return {
        _fingerprint(quad.triple): quad.triple
        for quad in text.lacking(path, other)
        if isinstance(quad.subject, NamedNode) and isinstance(quad.object, NamedNode | Literal)
    }


def _fingerprint(triple: Triple) -> int:
    """Returns what is left of a triple however a store spells it."""
    # Stores respell numbers and truth values, and Virtuoso holds geometry as plain text.
    value: object = triple.object
    language = None
    if isinstance(value, Literal):
        language = value.language
        value = written = {"true": "1", "false": "0"}.get(value.value, value.value)
        with suppress(ArithmeticError):
            value = str(Decimal(written).normalize())
    return hash((triple.subject, triple.predicate, value, language))
