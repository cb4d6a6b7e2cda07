"""Asks the model of the track what a draft means, so that an upgrade keeps that meaning."""

from collections import defaultdict
from collections.abc import Callable, Collection, Container, Mapping
from functools import cache

from railml_rdf.elements.element import Element, Name, iri_of, key_of, name_of
from railml_rdf.network.model import LocatedElement, Network, heritable
from railml_rdf.network.objects.inheritance import LOCATIONS, hand_down
from railml_rdf.network.read.elements import show
from railml_rdf.network.read.survey import Survey
from railml_rdf.upgrading.railml3.draft import Draft

PLACES = ("spotLocation", "linearLocation", "areaLocation", "gmlLocations", "gmlLocation")
# For each heir, its givers from the nearest on, with the IRIs of the properties that each gives.
Givers = dict[Element, list[tuple[Element, frozenset[str]]]]


def surveyed(draft: Draft, version: str, names: Collection[Name], top: Element) -> Network:
    """Returns the model of the elements with these names. It knows each by its `iri`."""
    draft.settle()

    def link(reference: str) -> str:
        return target.iri if (target := draft.by_id.get(key_of(reference))) else reference

    network = Network()
    observers = Survey(network, 0, link, "declared", lambda _: version).observers()
    show(top, {name: observers[name] for name in names}, lambda element: ":" in element.name)
    return network


def _givers(
    draft: Draft, name: Name, link: Name, offer: Callable[[Element], frozenset[str]]
) -> Givers:
    elements = {element.iri: element for element in draft.all(name)}
    if not any(link in element.attributes for element in elements.values()):
        return {}
    network = Network()
    for node, element in elements.items():
        above = draft.target(element, link)
        network.located[node] = LocatedElement(
            node, 0, name, parent=above.iri if above else None, properties=offer(element)
        )
    hand_down(network)
    return {
        elements[node]: [(elements[giver.node], names) for giver, names in heir.inheritance]
        for node, heir in network.located.items()
        if heir.inheritance
    }


def nearest(
    draft: Draft, name: Name, link: Name, among: Container[Element]
) -> dict[Element, Element]:
    """Gives each element that is not among the chosen its nearest ancestor that is."""
    givers = _givers(draft, name, link, lambda element: frozenset([link] * (element in among)))
    return {heir: found[0][0] for heir, found in givers.items()}


def repeat_states(draft: Draft, givers: Mapping[Element, Element]) -> None:
    """Gives each of some elements the states of another, in the same lists."""
    states = stated_states(draft) if givers else {}
    for heir, giver in givers.items():
        for state in states.get(giver, ()):
            own = draft.copy(state, draft.parent(state), draft.id_of(heir))
            own.attributes["refersToElement"] = draft.id_of(heir)


def stated_states(draft: Draft) -> dict[Element, list[Element]]:
    states = defaultdict(list)
    for state in draft.all("elementState"):
        if about := draft.target(state, "refersToElement"):
            states[about].append(state)
    return states


def write_inherited(
    draft: Draft, name: Name, link: Name, heirs: Collection[Element], but: Collection[Name] = ()
) -> set[tuple[Element, Name]]:
    """Writes on some elements what they inherit through a link. Returns who gave what."""

    def offer(element: Element) -> frozenset[str]:
        names = {*element.attributes, *(child.name for child in draft.children(element))}
        places = () if names.isdisjoint(PLACES) else LOCATIONS
        return heritable([*map(iri_of, names.difference(but)), *places])

    @cache
    def given_children(giver: Element, names: frozenset[str]) -> list[Element]:
        return [child for child in draft.children(giver) if iri_of(child.name) in names]

    givers, used = _givers(draft, name, link, offer) if heirs else {}, set[tuple[Element, Name]]()
    for heir in heirs:
        for giver, names in givers.get(heir, ()):
            used.update((giver, name_of(iri)) for iri in names)
            heir.attributes |= {k: v for k, v in giver.attributes.items() if iri_of(k) in names}
            for child in given_children(giver, names):
                draft.copy(child, heir, heir.id or name)
        if heir in givers:
            draft.changed(f"{name} got what it inherited through {link}")
    return used
