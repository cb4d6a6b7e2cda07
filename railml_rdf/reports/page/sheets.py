"""Chooses the elements of one plan that the page holds, and gives each its number."""

from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

from railml_rdf.network.interlocking.routes import Routes
from railml_rdf.network.model import Stretch
from railml_rdf.plan.layout import Plan, Symbol
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.staging import Part
from railml_rdf.staging.graph import StagedGraph

MOST_ELEMENTS = 40_000
# Only the first elements show their properties, and routes must leave room for symbols there.
_EARLY_ROUTES = 5_000
# No part of an element lies deeper in it, and edited RDF may have cycles.
_DEEPEST = 20
# The children whose IRIs, being made from ids, do not tell their parent.
_PARTS_WITH_IDS = """
    areaLocation associatedNetElement associatedPositioningSystem elementCollectionOrdered
    elementCollectionUnordered facingSwitchInPosition intrinsicCoordinate linearCoordinate
    linearLocation networkLocation overlapRelease routeActivationSection routeEntry routeExit
    spotLocation trailingSwitchInPosition
""".split()  # noqa: SIM905
_PROJECTIONS = ("AreaElementProjection", "LinearElementProjection", "SpotElementProjection")


@dataclass(frozen=True, slots=True)
class Extra:
    """A further symbol: for the element numbered `whole`, or else for one of the sheet `home`."""

    symbol: Symbol
    whole: int | None = None
    home: "Sheet | None" = None
    # What it stands for, such as "old place".
    role: str = ""


class Sheet:
    """The plan of parts that share their ids. It is laid out first, and then given its extras."""

    plan: Plan

    def __init__(self, parts: list[Part]) -> None:
        assert parts[0].network
        self.network = parts[0].network
        self.files = list(dict.fromkeys(part.file for part in parts))
        self.graph = StagedGraph(parts)
        self.walks = Routes(self.network).walks
        self.numbers: dict[str, int] = {}
        # They are numbered after the elements.
        self.extras: list[Extra] = []
        self.left_out = 0
        self._on_stretch: dict[Stretch, int] = {}

    def owner_of(self, node: str) -> str | None:
        """Returns the element that a node is, or is part of."""
        owners = (each for each in self._outwards(node) if each not in self._parents)
        return next((n for n in owners if n in self._modelled or self.graph.id(n)), None)

    def has_own_entry(self, node: str) -> bool:
        """Says whether a node is an element, and not a part of one."""
        return node not in self._parents and bool(self.graph.id(node))

    def lay_out(self, marked: Collection[str], moved: Container[str] = ()) -> None:
        """Lays out the plan, and numbers the elements: those first that matter most."""
        self.plan = plan = Plan(self.network, self.graph, marked, moved)
        stations = self.graph.instances("OperationalPoint")
        routes = islice(self.walks, _EARLY_ROUTES)
        ordered = chain(stations, marked, routes, plan.symbols, self._with_ids(), self.walks)
        wanted = dict.fromkeys(ordered)
        kept = [node for n, node in enumerate(wanted) if n < MOST_ELEMENTS or node in self.walks]
        self.numbers = {node: number for number, node in enumerate(kept)}
        self.left_out = len(wanted) - len(kept)
        for route, walk in self.walks.items():
            plan.add(route, "other", plan.placer.where_stopped(walk))
        for element in kept:
            if element not in plan.symbols:
                plan.add(element, "other", plan.placer.place(element))

    def add(self, extra: Extra) -> int:
        self.extras.append(extra)
        return len(self.numbers) + len(self.extras) - 1

    def mark_for(self, node: str, owner: str) -> int | None:
        """Returns the number of what bears a node's mark: the stretch around it, or its owner."""
        whole = self.numbers.get(owner)
        stretch = next(filter(None, map(self._stretches.get, self._outwards(node))), None)
        if whole is None or not stretch or not (pose := self.plan.placer.on_stretch(stretch)):
            return whole
        if stretch not in self._on_stretch:
            self._on_stretch[stretch] = self.add(Extra(Symbol(owner, "other", *pose), whole))
        return self._on_stretch[stretch]

    def _outwards(self, node: str) -> Iterator[str]:
        """Yields a node, and then those around it."""
        for _ in range(_DEEPEST):
            yield node
            node = self._parents.get(node) or node.rsplit("/", 2)[0]

    def _with_ids(self) -> Iterator[str]:
        """Yields the elements that have an id, apart from those that only draw another."""
        drawn = {node for name in _PROJECTIONS for node in self.graph.instances(name)}
        nodes = (node for node, _ in self.graph.pairs(RAIL + "id"))
        return (node for node in nodes if node not in self._parents and node not in drawn)

    @cached_property
    def _modelled(self) -> set[str]:
        network = self.network
        return {*network.elements, *network.located, *(each.node for each in network.relations)}

    @cached_property
    def _parents(self) -> dict[str, str]:
        pairs = self.graph.pairs(*(RAIL + name for name in _PARTS_WITH_IDS))
        return {part: node for node, part in pairs}

    @cached_property
    def _stretches(self) -> dict[str, Stretch]:
        """Maps the nodes of stretches to them. A track that is its own stretch needs no other."""
        stretches = (each for owner in self.network.located.values() for each in owner.stretches)
        return {each.begin.node: each for each in stretches if each.begin.node != each.location}
