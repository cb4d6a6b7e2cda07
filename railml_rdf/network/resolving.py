"""Works out places, joints, geometry and inheritance, once all files have been read."""

import re

from railml_rdf.network.geometry.geography import Geography
from railml_rdf.network.location import measure_checks, positions
from railml_rdf.network.location.extents import is_on_micro
from railml_rdf.network.model import Balise, End, Gap, Network
from railml_rdf.network.objects import balises, inheritance
from railml_rdf.network.objects.roles import assign_roles
from railml_rdf.network.topology import joints

# Mapping rule 4. Every reference goes to the first element with an id, so no relation reaches this.
_REPEATED_ID = re.compile(r"~\d+$")


def resolve(network: Network, *, lean: bool = False) -> None:
    """Completes the model. `lean` drops the levels after their use."""
    _connect(network)
    _note_absent(network)
    for located in network.located.values():
        if located.name == "mileageChange":
            for at in (*located.spots, *(stretch.begin for stretch in located.stretches)):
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
    for located in network.located.values():
        if len(spots := located.spots) > 1:
            located.spots = sorted(spots, key=lambda at: (not is_on_micro(network, at), at.node))
        for spot in located.spots:
            positions.resolve(network, spot)
        if located.stretches:
            located.stretches = sorted(
                located.stretches, key=lambda s: (s.is_area, s.location, s.sequence or 0)
            )
        for stretch in located.stretches:
            positions.resolve_stretch(network, stretch)
    measure_checks.hold_against_neighbours(network)
    network.overlong = measure_checks.overlong_units(network)
    joints.link(network)
    Geography(network).resolve()
    _pass_on_places(network)
    assign_roles(network)


def _connect(network: Network) -> None:
    """Moves each spot on a net connector to the end of the net element that the connector joins."""
    ends: dict[str | None, End] = {}
    for relation in sorted(network.connections, key=lambda relation: relation.node):
        for end in joints.ends_of(network, relation):
            network.connected.add(end)
            ends.setdefault(relation.element_a or "", end)
    for located in network.located.values() if ends else ():
        for spot in located.spots:
            if spot.element and spot.element in ends:
                network.on_connectors[spot] = spot.element
                element, at = ends[spot.element]
                spot.element, spot.pos, spot.intrinsic = element.node, None, str(at)
    for relation in network.connections:
        for node in relation.node, relation.element_a or "":
            network.levels.pop(node, None)


def _note_absent(network: Network) -> None:
    """Notes the missing elements that a place, an inheritance or an open end depends on."""
    elements = network.elements

    def note(document: int, *references: str | None) -> None:
        for node in references:
            if node and node not in elements and node not in network.located:
                network.absent.setdefault(node, document)

    for relation in network.relations:
        note(relation.document, relation.element_a, relation.element_b)
    for located in network.located.values():
        for spot in located.spots:
            if spot.element not in elements:
                note(located.document, spot.element)
        if isinstance(located, Balise):
            note(located.document, located.group)
        if located.refers_to or located.parent or located.template:
            note(located.document, located.refers_to, located.parent, located.template)
    listed = {node for node in network.levels if node not in elements}
    listed.difference_update(relation.node for relation in network.relations)
    note(0, *sorted(listed))


def _pass_on_places(network: Network) -> None:
    for located in network.located.values():
        located.source = located if located.is_located else None
        if isinstance(located, Balise):
            located.kind = located.kind or located.own_type
    inheritance.hand_down(network)
    for heir in inheritance.heirs(network):
        givers = (inheritance.giver_of(heir.inheritance, name) for name in inheritance.LOCATIONS)
        heir.source = heir.source or next(filter(None, givers), None)
        if giver := inheritance.giver_of(heir.inheritance, inheritance.KIND):
            heir.kind = heir.kind or (giver.own_type if isinstance(giver, Balise) else giver.kind)
    for group, (first, *_) in balises.members(network).items():
        group.source = group.source or first.source
    for located in network.located.values():
        target = network.located.get(located.refers_to or "")
        if target and not located.source and not target.refers_to:
            located.source = target.source
