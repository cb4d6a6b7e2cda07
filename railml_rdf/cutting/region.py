"""Works out from the model of the track what lies in a part, and where the track is cut."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from railml_rdf.network.interlocking.assets import Assets
from railml_rdf.network.interlocking.routes import Routes
from railml_rdf.network.location import extents
from railml_rdf.network.location.coverage import owners
from railml_rdf.network.model import LocatedElement, Network, Position, Relation
from railml_rdf.network.objects import balises
from railml_rdf.network.objects.states import for_lists
from railml_rdf.network.topology.markers import REACH, Markers


class Region:
    """Holds the whole net elements on which the chosen elements lie.

    `verdicts` says of each net element, relation and located element whether it is inside.
    `leaving` has the routes that start inside and run over track outside.
    """

    def __init__(self, network: Network, chosen: set[str]) -> None:
        self._network = network
        known = network.elements.keys()
        self.unplaced = [node for node in sorted(chosen) if known.isdisjoint(self._on(node))]
        owned = {node for node, points in owners(network).items() if not points.isdisjoint(chosen)}
        owned.update(node for node, each in network.located.items() if each.parent in chosen)
        self._own = self._with_parts(node for each in chosen | owned for node in self._on(each))
        self._keep_together()
        self._inside = inside = self._with_wholes(self._own)
        self.verdicts = {node: node in inside for node in network.elements}
        self.verdicts |= {each.node: self._joins_inside(each) for each in network.relations}
        for node, located in network.located.items():
            if positions := self._positions(located):
                self.verdicts[node] = any(at.element in inside for at in positions)
            elif located.source:
                self.verdicts[node] = node in owned
        self.verdicts |= dict.fromkeys(chosen, True)
        self.open_ends = sorted(self._cut())
        self.leaving = set(self._leaving())
        self.list_states = {state.node for state in for_lists(network)}
        general = {node for node, state in network.states.items() if state.about is None}
        self.file_states = general - self.list_states
        del self._network  # It is large, and the elements need the room.

    def _leaving(self) -> Iterator[str]:
        links, assets = self._network.links, Assets(self._network)
        routes = Routes(self._network, assets)
        for route in links.assets["route"]:
            starts = assets.starts(links.one(route, "routeEntry"))
            way = any(at.element in self._own for at, _ in starts) and routes.walk(route).way
            if way and any(span.element.node not in self._own for span in way.spans):
                yield route

    def _positions(self, located: LocatedElement) -> list[Position]:
        """Returns where an element lies: on the micro level, if it says so."""
        source = located.source
        stated = [*source.spots, *(each.begin for each in source.stretches)] if source else []
        return [at for at in stated if extents.is_on_micro(self._network, at)] or stated

    def _on(self, node: str) -> Iterator[str]:
        """Yields a net element itself, or those that a located element lies on."""
        network = self._network
        yield node
        if located := network.located.get(node):
            yield from (at.element for at in self._positions(located) if at.element)
            if located.name == "operationalPoint":
                yield from (span.element.node for span in extents.area_of(network, node))
            elif extent := extents.extent_of(network, node):
                yield from (span.element.node for span in extent.spans)

    def _with_parts(self, nodes: Iterable[str]) -> set[str]:
        elements, found, pending = self._network.elements, set(), list(nodes)
        while pending:
            if (node := pending.pop()) in elements and node not in found:
                found.add(node)
                pending += elements[node].parts or ()
        return found

    def _with_wholes(self, nodes: set[str]) -> set[str]:
        wholes = defaultdict(list)
        for whole in self._network.elements.values():
            for part in whole.parts or ():
                wholes[part].append(whole.node)
        found, pending = set(), list(nodes)
        while pending:
            if (node := pending.pop()) not in found:
                found.add(node)
                pending += wholes[node]
        return found

    def _keep_together(self) -> None:
        """Takes in all of a balise group or a mileage change, since places depend on the whole."""
        network = self._network
        wholes: list[list[LocatedElement]]
        wholes = [[group, *members] for group, members in balises.members(network).items()]
        wholes += ([each] for each in network.located.values() if each.name == "mileageChange")
        joined: dict[str, set[str]] = defaultdict(set)
        for whole in wholes:
            spots = (at for each in whole for at in extents.spots_of(network, each.node))
            for node in (nodes := {at.element or "" for at in spots}):
                joined[node] |= nodes
        for node in (pending := list(self._own)):
            pending += joined[node] - self._own
            self._own |= joined[node]

    def _joins_inside(self, relation: Relation) -> bool:
        known = {relation.element_a, relation.element_b} & self._network.elements.keys()
        return bool(known) and known <= self._inside

    def _cut(self) -> Iterator[tuple[str, int]]:
        """Yields the ends that a train could run over, and that nothing else marks."""
        markings = Markers(self._network).markings
        marked = {(each.spot.element, each.end) for each in markings if each.metres <= REACH}
        for element in map(self._network.elements.__getitem__, self._own):
            for end in (0, 1) if element.is_micro else ():
                relations = element.relations(end)
                onward = [self._joins_inside(r) for r in relations if r.navigability != "None"]
                if onward and not any(onward):
                    # Two legs of a switch are no longer joined once its toe is gone.
                    self.verdicts |= {relation.node: False for relation in relations}
                    if (element.node, end) not in marked:
                        yield element.node, end
