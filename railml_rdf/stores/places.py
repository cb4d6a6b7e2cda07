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

    def change(self, graph: str, gone: list[Triple], new: list[Triple]) -> None:
        """Removes and adds triples. `gone` is spelt as `save` gave it."""


class _Saved:
    def __init__(self, store: Graphs, graph: str, path: Path) -> None:
        progress.report(f"reading <{graph}>")
        store.save(graph, path)
        self.graph, self.path = graph, path
        self.ids = {hash(quad.subject) for quad in text.select(path, [RAIL + "id"])}

    @cached_property
    def track(self) -> set[str]:
        placing, part = Placing(), Part(self.graph, self.graph, self.path)
        survey_rdf(placing, part)
        network = placing.network
        return {*network.elements, *network.located, *(each.node for each in network.relations)}


class _CompatibleGraphs:
    """Collects graphs with no rival among them. Rivals describe the same element on the track."""

    def __init__(self) -> None:
        self.members: list[_Saved] = []
        self._ids: set[int] = set()
        # The member that describes each element. Members are read only once an id repeats.
        self._holders: dict[str, _Saved] = {}
        self._read = 0

    def add(self, new: _Saved) -> _Saved | None:
        """Adds the graph, unless it has a rival among the members, which is then returned."""
        if not self._ids.isdisjoint(new.ids):
            for member in self.members[self._read :]:
                self._holders |= dict.fromkeys(member.track, member)
            self._read = len(self.members)
            if shared := new.track & self._holders.keys():
                return self._holders[min(shared)]
        self.members.append(new)
        self._ids |= new.ids
        return None


def renew_places(store: Graphs, graphs: list[str]) -> Iterator[str]:
    """Yields each graph whose places it has changed.

    Two versions of one track make no network. So each graph is taken together with all that are
    no rivals, and of those that are, with the first in `graphs`.
    """
    with scratch.folder() as folder:
        saved = [_Saved(store, graph, folder / f"{n}.nt") for n, graph in enumerate(graphs)]
        done: set[_Saved] = set()
        for first in (each for each in saved if each not in done):
            network = _CompatibleGraphs()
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


def _renew(store: Graphs, saved: _Saved, part: Part) -> bool:
    progress.report(f"renewing the places in <{saved.graph}>")
    held = {_fingerprint(triple): triple for triple in _places(saved.path)}
    wanted = {_fingerprint(triple): triple for triple in _places(part.path)}
    gone = [triple for key, triple in held.items() if key not in wanted]
    new = [triple for key, triple in wanted.items() if key not in held]
    if gone or new:
        store.change(saved.graph, gone, new)
    return bool(gone or new)


def _places(path: Path) -> Iterator[Triple]:
    """Yields the derived triples. The model makes no blank nodes, so those are the user's."""
    for batch in text.lines(path):
        stated = set(text.without_places(batch))
        for quad in text.quads(b"".join(line for line in batch if line not in stated)):
            if isinstance(quad.subject, NamedNode) and isinstance(quad.object, NamedNode | Literal):
                yield quad.triple


def _fingerprint(triple: Triple) -> int:
    """Returns what is left of a triple however a store spells it."""
    # Stores respell numbers and truth values, and Virtuoso holds geometry as plain text.
    value: object = triple.object
    if isinstance(value, Literal):
        value = written = {"true": "1", "false": "0"}.get(value.value, value.value)
        with suppress(ArithmeticError):
            value = str(Decimal(written).normalize())
    return hash((triple.subject, triple.predicate, value))
