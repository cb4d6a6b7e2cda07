"""Works out which properties an element, the heir, takes from which other element, the giver.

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
    return (located for located in network.located.values() if located.parent or located.template)


def giver_of(inheritance: Inheritance, name: str) -> LocatedElement | None:
    for giver, names in inheritance:
        if name in names:
            return giver
    return None


def holder_of(network: Network, node: str, name: str) -> str:
    """Returns the element whose values of a property count for this one."""
    located = network.located.get(node)
    giver = giver_of(located.inheritance, name) if located and located.inheritance else None
    return giver.node if giver else node


def hand_down(network: Network) -> None:
    """Fills in each heir's `inheritance`. Call it once the shapes are known."""
    parents = _Lineage(network, lambda located: located.parent)
    templates = _Lineage(network, lambda located: located.template)
    for heir in heirs(network):
        inheritance = _joined(_offer_of(heir), parents.offered_to(heir))
        if holder := giver_of(inheritance, _TEMPLATE):
            inheritance = _joined(inheritance, templates.offered_to(holder))
        heir.inheritance = inheritance[1:]


def _offer_of(located: LocatedElement) -> Inheritance:
    """Returns what an element has itself. Any location counts as all three kinds of location."""
    names = _with_place(located.properties) if located.is_located else located.properties
    return ((located, names),)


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
    """Finds what elements offer along one kind of link. No link is followed more than twice."""

    def __init__(self, network: Network, link: Callable[[LocatedElement], str | None]) -> None:
        self._located, self._link = network.located, link
        self._offers: dict[LocatedElement, Inheritance] = {}

    def _above(self, located: LocatedElement) -> LocatedElement | None:
        above = self._located.get(self._link(located) or "")
        return above if above and above.name == located.name else None

    def offered_to(self, heir: LocatedElement) -> Inheritance:
        chain: dict[LocatedElement, int] = {}
        at = self._above(heir)
        while at and at not in self._offers and at not in chain:
            chain[at] = len(chain)
            at = self._above(at)
        offer = self._offers.get(at, ()) if at else ()
        # A cycle is gone round once more, so that its last member gets what its first one offers.
        for located in reversed(list(chain)[chain[at] :] if at in chain else []):
            offer = _joined(_offer_of(located), offer)
        for located in reversed(chain):
            offer = _joined(_offer_of(located), offer)
            if len(offer) > 1 or self._above(located):
                self._offers[located] = offer
        return offer
