"""Works out places, joints, geometry and inheritance, once all files have been read."""

import re

from railml_rdf.network.geometry.geography import Geography
from railml_rdf.network.location import measure_checks, positions
from railml_rdf.network.model import Balise, End, Gap, Network, Position
from railml_rdf.network.objects import balises, inheritance
from railml_rdf.network.objects.roles import assign_roles
from railml_rdf.network.topology import joints

# Mapping rule 4. Every reference goes to the first element with an id, so no relation reaches this.
_REPEATED_ID = re.compile(r"~\d+$")


def resolve(network: Network, *, lean: bool = False) -> None:
    """`lean` drops the levels, and the mileage of micro elements, once they have been used."""
    things = network.located.values()
    _connect(network)
    _note_absent(network)
    for thing in things:
        if thing.name == "mileageChange":
            for at in (*thing.spots, *(stretch.begin for stretch in thing.stretches)):
                if changing := network.element_of(at):
                    changing.has_mileage_change = True
    for element in network.elements.values():
        is_micro = network.levels.get(element.node, element.parts is None)
        element.is_micro = is_micro and not _REPEATED_ID.search(element.node[-12:])
        positions.resolve_length(network, element)
        if element.is_micro and element.stated_length is None:
            network.gaps[Gap.UNKNOWN_LENGTH].add(element.node)
    network.gaps[Gap.UNKNOWN_UNIT] = {node for node, unit in network.units.items() if not unit}
    if lean:
        network.levels.clear()
    if not network.links.holders("networkLocation"):
        network.resources.clear()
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
    measure_checks.hold_against_neighbours(network)
    network.overlong = measure_checks.overlong_units(network)
    for element in network.elements.values() if lean else ():
        if element.is_micro:  # What a stretch covers of a larger element depends on its mileage.
            element.scales = None
    joints.link(network)
    Geography(network).resolve()
    _pass_on_places(network)
    assign_roles(network)


def _connect(network: Network) -> None:
    """A spot on a net connector stands at the end of the net element that the connector joins."""
    ends: dict[str | None, End] = {}
    for relation in sorted(network.connections, key=lambda relation: relation.node):
        for end in joints.ends_of(network, relation):
            network.connected.add(end)
            ends.setdefault(relation.element_a or "", end)
    for thing in network.located.values() if ends else ():
        for spot in thing.spots:
            if spot.element and spot.element in ends:
                network.on_connectors[spot] = spot.element
                element, at = ends[spot.element]
                spot.element, spot.pos, spot.intrinsic = element.node, None, str(at)
    for relation in network.connections:
        for node in relation.node, relation.element_a or "":
            network.levels.pop(node, None)


def _note_absent(network: Network) -> None:
    """Only the references that a place, an inheritance or an open end depends on."""
    elements, things = network.elements, network.located

    def note(document: int, *references: str | None) -> None:
        for node in references:
            if node and node not in elements and node not in things:
                network.absent.setdefault(node, document)

    for relation in network.relations:
        note(relation.document, relation.element_a, relation.element_b)
    for thing in things.values():
        for spot in thing.spots:
            if spot.element not in elements:
                note(thing.document, spot.element)
        if isinstance(thing, Balise):
            note(thing.document, thing.group)
        if thing.refers_to or thing.parent or thing.template:
            note(thing.document, thing.refers_to, thing.parent, thing.template)
    listed = {node for node in network.levels if node not in elements}
    listed.difference_update(relation.node for relation in network.relations)
    note(0, *sorted(listed))


def _is_micro(network: Network, at: Position) -> bool:
    element = network.element_of(at)
    return bool(element and element.is_micro)


def _pass_on_places(network: Network) -> None:
    things = network.located
    for thing in things.values():
        thing.source = thing if thing.is_located else None
        if isinstance(thing, Balise):
            thing.kind = thing.kind or thing.own_type
    inheritance.hand_down(network)
    for heir in inheritance.heirs(network):
        givers = (inheritance.giver_of(heir.inheritance, name) for name in inheritance.LOCATIONS)
        heir.source = heir.source or next(filter(None, givers), None)
        if giver := inheritance.giver_of(heir.inheritance, inheritance.KIND):
            heir.kind = heir.kind or (giver.own_type if isinstance(giver, Balise) else giver.kind)
    for group, (first, *_) in balises.members(network).items():
        group.source = group.source or first.source
    for thing in things.values():
        target = things.get(thing.refers_to or "")
        if target and not thing.source and not target.refers_to:
            thing.source = target.source
