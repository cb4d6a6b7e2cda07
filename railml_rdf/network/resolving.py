"""Works out all that follows from a survey, once every input that shares the ids has been read."""

import re

from railml_rdf.network import balises, joints, positions
from railml_rdf.network.geography import Geography
from railml_rdf.network.model import Balise, Gap, Network, Position, Thing

# Mapping rule 4. Every reference goes to the first element with an id, so no relation reaches this.
_REPEATED_ID = re.compile(r"~\d+$")


def resolve(network: Network, *, lean: bool = False) -> None:
    """`lean` drops the levels and scales once they are used. The derived triples need neither."""
    things = network.things.values()
    for thing in things:
        if thing.name == "mileageChange":
            for at in (*thing.spots, *(stretch.begin for stretch in thing.stretches)):
                if changing := network.element_of(at):
                    changing.has_mileage_change = True
    for element in network.elements.values():
        is_micro = network.levels.get(element.node, element.parts is None)
        element.is_micro = is_micro and not _REPEATED_ID.search(element.node[-12:])
        positions.resolve_length(network, element)
        network.gaps[Gap.UNKNOWN_LENGTH] += element.is_micro and element.stated_length is None
    network.gaps[Gap.UNKNOWN_UNIT] = list(network.units.values()).count(None)
    if lean:
        network.levels.clear()
    for thing in things:
        if len(thing.spots) > 1:
            thing.spots = sorted(thing.spots, key=lambda at: (not _is_micro(network, at), at.node))
        for spot in thing.spots:
            positions.resolve(network, spot)
        if thing.stretches:
            thing.stretches = sorted(
                thing.stretches, key=lambda s: (s.is_area, s.location, s.sequence or 0)
            )
        for stretch in thing.stretches:
            positions.resolve_stretch(network, stretch)
    for element in network.elements.values() if lean else ():
        element.scales = None
    joints.link(network)
    Geography(network).resolve()
    _pass_on_places(network)


def _is_micro(network: Network, at: Position) -> bool:
    element = network.element_of(at)
    return bool(element and element.is_micro)


def _is_located(thing: Thing) -> bool:
    return bool(thing.spots or thing.shape)


def _pass_on_places(network: Network) -> None:
    things = network.things
    for thing in things.values():
        thing.source = thing if _is_located(thing) else None
    single = {n: b for n, b in things.items() if isinstance(b, Balise) and b.name == "balise"}
    for node, holder in balises.holders(single, _is_located).items():
        single[node].source = holder
    for node, holder in balises.holders(single, lambda balise: balise.own_type).items():
        single[node].kind = single[node].kind or holder.own_type
    for group, (first, *_) in balises.members(network).items():
        group.source = group.source or first.source
    for thing in things.values():
        target = things.get(thing.refers_to or "")
        if target and not thing.source and not target.refers_to:
            thing.source = target.source
