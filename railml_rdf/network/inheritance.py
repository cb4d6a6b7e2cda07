"""Works out which balise hands which of its properties down to which.

A balise's own value wins, then that of its nearest ancestor by `belongsToParent`. What none of them
states comes from the nearest `basedOnTemplate`, or from that template's own templates.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache

from railml_rdf.network.model import Balise, Gift, Network
from railml_rdf.rdf.namespaces import GEO, LIFT, RAIL, RDF

PLACE, KIND = RAIL + "spotLocation", RAIL + "type"
_TEMPLATE = RAIL + "basedOnTemplate"
_NEVER = (RDF + "type", RAIL + "id", RAIL + "belongsToParent", RAIL + "isBaliseGroup")

# The nearest giver comes first, and no property comes twice.
Gifts = tuple[Gift, ...]


def heritable(properties: Iterable[str]) -> frozenset[str]:
    return frozenset(p for p in properties if p not in _NEVER and not p.startswith((LIFT, GEO)))


def heirs(network: Network) -> Iterable[Balise]:
    things = network.things.values()
    return (b for b in things if isinstance(b, Balise) and (b.parent or b.template))


def giver_of(gifts: Gifts, name: str) -> Balise | None:
    return next((giver for giver, names in gifts if name in names), None)


def hand_down(network: Network) -> None:
    """Fills in each balise's `gifts`, once the shapes are known."""
    parents = _Lineage(network, lambda balise: balise.parent)
    templates = _Lineage(network, lambda balise: balise.template)
    for heir in heirs(network):
        gifts = _joined(_own(heir), parents.offered_to(heir))
        if holder := giver_of(gifts, _TEMPLATE):
            gifts = _joined(gifts, templates.offered_to(holder))
        heir.gifts = gifts[1:]


def _own(balise: Balise) -> Gifts:
    """A geometry of its own is a place too, so such a balise takes no spot location."""
    return ((balise, _with_place(balise.properties) if balise.shape else balise.properties),)


def _joined(nearer: Gifts, farther: Gifts) -> Gifts:
    joined = list(nearer)
    for giver, names in farther:
        for _, taken in nearer:
            names = _without(names, taken)
        if names:
            joined.append((giver, names))
    return tuple(joined)


# Balises state few different sets of properties, and these two keep them shared.
@lru_cache(maxsize=1024)
def _without(names: frozenset[str], taken: frozenset[str]) -> frozenset[str]:
    return names - taken


@lru_cache(maxsize=1024)
def _with_place(names: frozenset[str]) -> frozenset[str]:
    return names | {PLACE}


class _Lineage:
    """What the balises offer along one kind of link. No link is followed more than twice."""

    def __init__(self, network: Network, link: Callable[[Balise], str | None]) -> None:
        self._things, self._link = network.things, link
        self._offers: dict[Balise, Gifts] = {}

    def _above(self, balise: Balise) -> Balise | None:
        above = self._things.get(self._link(balise) or "")
        return above if isinstance(above, Balise) and above.name == "balise" else None

    def offered_to(self, heir: Balise) -> Gifts:
        chain: dict[Balise, int] = {}
        at = self._above(heir)
        while at and at not in self._offers and at not in chain:
            chain[at] = len(chain)
            at = self._above(at)
        offer = self._offers.get(at, ()) if at else ()
        # A cycle is gone round once more, so that its last member gets what its first one offers.
        for balise in reversed(list(chain)[chain[at] :] if at in chain else []):
            offer = _joined(_own(balise), offer)
        for balise in reversed(chain):
            offer = _joined(_own(balise), offer)
            if len(offer) > 1 or self._above(balise):
                self._offers[balise] = offer
        return offer
