"""Works out again the places of stored graphs that refer to each other.

Only derived triples are removed or added. What the files stated is read, and never written back.
"""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Protocol

from pyoxigraph import Literal, NamedNode, Triple

from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.placing import Placing
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.runtime import progress, scratch
from railml_rdf.runtime.notices import log
from railml_rdf.staging import Need, Part, staged, text
from railml_rdf.staging.places import survey_rdf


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


class SavedGraph:
    def __init__(self, store: Graphs, graph: str, path: Path) -> None:
        progress.report(f"reading <{graph}>")
        store.save(graph, path)
        self.graph, self.path = graph, path

    @cached_property
    def ids(self) -> set[int]:
        return {hash(quad.subject) for quad in text.select(self.path, [RAIL + "id"])}

    @cached_property
    def track(self) -> set[str]:
        placing, part = Placing(), Part(self.graph, self.graph, self.path)
        survey_rdf(placing, part)
        network = placing.network
        return {*network.elements, *network.located, *(each.node for each in network.relations)}


class CompatibleGraphs:
    """Collects graphs with no rival among them. Rivals describe the same element on the track."""

    def __init__(self) -> None:
        self.members: list[SavedGraph] = []
        self._ids: set[int] = set()
        # The member that describes each element. Members are read only once an id repeats.
        self._holders: dict[str, SavedGraph] = {}
        self._listed = self._read = 0

    def add(self, new: SavedGraph) -> SavedGraph | None:
        """Adds the graph, unless it has a rival among the members, which is then returned."""
        for member in self.members[self._listed :]:
            self._ids |= member.ids
        self._listed = len(self.members)
        if self._ids and not self._ids.isdisjoint(new.ids):
            for member in self.members[self._read :]:
                self._holders |= dict.fromkeys(member.track, member)
            self._read = len(self.members)
            if shared := new.track & self._holders.keys():
                return self._holders[min(shared)]
        self.members.append(new)
        return None


def renew_places(store: WritableGraphs, graphs: list[str]) -> Iterator[str]:
    """Yields each graph whose places it has changed.

    Two versions of one track make no network. So each graph is taken together with all that are
    no rivals, and of those that are, with the first in `graphs`.
    """
    with scratch.folder() as folder:
        saved = [SavedGraph(store, graph, folder / f"{n}.nt") for n, graph in enumerate(graphs)]
        done: set[SavedGraph] = set()
        for first in (each for each in saved if each not in done):
            network = CompatibleGraphs()
            for each in dict.fromkeys([first, *saved]):
                if (rival := network.add(each)) and not done:
                    log.warning(
                        "warning: <%s> and <%s> describe some of the same elements, so the places "
                        "in other graphs follow the first",
                        *(rival.graph, each.graph),
                    )
            paths = [each.path for each in network.members]
            with staged(paths, LiftOptions(), Need.RECOMPUTED | Need.AS_STORED) as parts:
                for each, part in zip(network.members, parts, strict=True):
                    if each not in done and _renew(store, each, part):
                        yield each.graph
            done.update(network.members)


def _renew(store: WritableGraphs, saved: SavedGraph, part: Part) -> bool:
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
