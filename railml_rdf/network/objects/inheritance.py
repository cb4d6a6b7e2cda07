"""Works out which element hands which of its properties down to which.

An element's own value wins, then that of its nearest ancestor by `belongsToParent`. What none of
them states comes from the nearest `basedOnTemplate`, or from that template's own templates.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache

from railml_rdf.network.model import InheritedProperties, LocatedElement, Network
from railml_rdf.rdf.namespaces import RAIL

KIND = RAIL + "type"
LOCATIONS = tuple(f"{RAIL}{kind}Location" for kind in ("spot", "linear", "area"))
_TEMPLATE = RAIL + "basedOnTemplate"

# The nearest giver comes first, and no property comes twice.
Inheritance = tuple[InheritedProperties, ...]


def heirs(network: Network) -> Iterable[LocatedElement]:
    return (thing for thing in network.located.values() if thing.parent or thing.template)


def giver_of(gifts: Inheritance, name: str) -> LocatedElement | None:
    return next((giver for giver, names in gifts if name in names), None)


def holder_of(network: Network, node: str, name: str) -> str:
    """The element whose values of a property count for this one."""
    thing = network.located.get(node)
    giver = giver_of(thing.inheritance, name) if thing and thing.inheritance else None
    return giver.node if giver else node


def hand_down(network: Network) -> None:
    """Fills in each element's `gifts`, once the shapes are known."""
    parents = _Lineage(network, lambda thing: thing.parent)
    templates = _Lineage(network, lambda thing: thing.template)
    for heir in heirs(network):
        gifts = _joined(_own(heir), parents.offered_to(heir))
        if holder := giver_of(gifts, _TEMPLATE):
            gifts = _joined(gifts, templates.offered_to(holder))
        heir.inheritance = gifts[1:]


def _own(thing: LocatedElement) -> Inheritance:
    """An element that is located in any way takes no location from another."""
    return ((thing, _with_place(thing.properties) if thing.is_located else thing.properties),)


def _joined(nearer: Inheritance, farther: Inheritance) -> Inheritance:
    joined = list(nearer)
    for giver, names in farther:
        for _, taken in nearer:
            names = _without(names, taken)
        if names:
            joined.append((giver, names))
    return tuple(joined)


# Elements state few different sets of properties, and these two keep them shared.
@lru_cache(maxsize=1024)
def _without(names: frozenset[str], taken: frozenset[str]) -> frozenset[str]:
    return names - taken


@lru_cache(maxsize=1024)
def _with_place(names: frozenset[str]) -> frozenset[str]:
    return names | {*LOCATIONS}


class _Lineage:
    """What the elements offer along one kind of link. No link is followed more than twice."""

    def __init__(self, network: Network, link: Callable[[LocatedElement], str | None]) -> None:
        self._things, self._link = network.located, link
        self._offers: dict[LocatedElement, Inheritance] = {}

    def _above(self, thing: LocatedElement) -> LocatedElement | None:
        above = self._things.get(self._link(thing) or "")
        return above if above and above.name == thing.name else None

    def offered_to(self, heir: LocatedElement) -> Inheritance:
        chain: dict[LocatedElement, int] = {}
        at = self._above(heir)
        while at and at not in self._offers and at not in chain:
            chain[at] = len(chain)
            at = self._above(at)
        offer = self._offers.get(at, ()) if at else ()
        # A cycle is gone round once more, so that its last member gets what its first one offers.
        for thing in reversed(list(chain)[chain[at] :] if at in chain else []):
            offer = _joined(_own(thing), offer)
        for thing in reversed(chain):
            offer = _joined(_own(thing), offer)
            if len(offer) > 1 or self._above(thing):
                self._offers[thing] = offer
        return offer
