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
from railml_rdf.network import replay
from railml_rdf.network.placing import Placing
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.runtime import progress, scratch
from railml_rdf.runtime.notices import log
from railml_rdf.staging import Part, staged, text
from railml_rdf.staging.graph import StagedGraph


class Graphs(Protocol):
    """A store, embedded or remote."""

    def rows(self, query: str) -> list[list[str]]: ...

    def save(self, graph: str, path: Path) -> None:
        """Writes the whole graph as N-Triples."""

    def change(self, graph: str, gone: list[Triple], new: list[Triple]) -> None:
        """`gone` is spelt as `save` gave it."""


class _Saved:
    def __init__(self, store: Graphs, graph: str, path: Path) -> None:
        progress.report(f"reading <{graph}>")
        store.save(graph, path)
        self.graph, self.path = graph, path
        self._ids = {hash(quad.subject) for quad in text.select(path, [RAIL + "id"])}

    def is_rival_of(self, other: "_Saved") -> bool:
        """Whether both describe one thing on the track. A repeated container does no harm."""
        return not self._ids.isdisjoint(other._ids) and not self._track.isdisjoint(other._track)

    @cached_property
    def _track(self) -> set[str]:
        placing, part = Placing(), Part(self.graph, self.graph, self.path)
        placing.add_rdf(StagedGraph([part], replay.NAMES), [], part.axis_order)
        network = placing.network
        return {*network.elements, *network.things, *(each.node for each in network.relations)}


def renew_places(store: Graphs, graphs: list[str]) -> Iterator[str]:
    """Yields each graph whose places it has changed.

    Two versions of one track make no network. So each graph is taken together with all that are
    no rivals, and of those that are, with the first in `graphs`.
    """
    with scratch.folder() as folder:
        saved = [_Saved(store, graph, folder / f"{n}.nt") for n, graph in enumerate(graphs)]
        waiting = saved
        while waiting:
            network = waiting[:1]
            for each in (each for each in saved if each is not network[0]):
                if not (rival := next(filter(each.is_rival_of, network), None)):
                    network.append(each)
                elif waiting is saved:
                    log.warning(
                        "warning: <%s> and <%s> describe some of the same elements, so the places "
                        "in other graphs follow the first",
                        *(rival.graph, each.graph),
                    )
            with staged(
                [each.path for each in network], LiftOptions(), afresh=True, as_stored=True
            ) as parts:
                for each, part in zip(network, parts, strict=True):
                    if each in waiting and _renew(store, each, part):
                        yield each.graph
            waiting = [each for each in waiting if each not in network]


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
    """The model makes no blank nodes, so a triple with one is the user's own."""
    for batch in text.lines(path):
        stated = set(text.without_places(batch))
        for quad in text.quads(b"".join(line for line in batch if line not in stated)):
            if isinstance(quad.subject, NamedNode) and isinstance(quad.object, NamedNode | Literal):
                yield quad.triple


def _fingerprint(triple: Triple) -> int:
    """Stores respell numbers and truth values, and Virtuoso holds geometry as plain text."""
    value: object = triple.object
    if isinstance(value, Literal):
        value = written = {"true": "1", "false": "0"}.get(value.value, value.value)
        with suppress(ArithmeticError):
            value = str(Decimal(written).normalize())
    return hash((triple.subject, triple.predicate, value))
