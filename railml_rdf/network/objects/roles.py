"""Finds the templates, groups and parts of slips, which are no objects on the railway."""

from railml_rdf.network.graph import Graph
from railml_rdf.network.model import Balise, Network, Role

_BOARDS = (
    *("isAnnouncementSignal", "isCatenarySignal", "isInformationSignal", "isMilepost"),
    *("isSpeedSignal", "isStopPost", "isTrainRadioSignal", "isVehicleEquipmentSignal"),
)
_SIGNALS = ("isTrainMovementSignal", "isEtcsSignal")
# The properties that a graph must have been read with.
NAMES = (*_BOARDS, *_SIGNALS)


def assign_roles(network: Network) -> None:
    """An element with a location of its own is an object, also if others copy it or belong to it.

    The exception is a slip, which is one object, and stands where its first part does.
    """
    things, roles = network.located, network.roles
    heirs = sorted((t for t in things.values() if t.parent or t.template), key=lambda t: t.node)
    for thing in heirs:
        parent = things.get(thing.parent or "")
        if parent and parent is not thing and thing.kind == "switchCrossingPart":
            roles[thing.node] = Role.PART
            parent.source = parent.source or thing.source
    for thing in heirs:
        for node, role in (thing.template, Role.TEMPLATE), (thing.parent, Role.GROUP):
            other = things.get(node or "")
            if not other or other is thing or other.name != thing.name or other.source is other:
                continue
            is_whole = role == Role.GROUP and (
                roles.get(thing.node) == Role.PART or (isinstance(other, Balise) and other.is_group)
            )
            if not is_whole:
                roles.setdefault(other.node, role)


def is_board(graph: Graph, signal: str) -> bool:
    """Whether a signalIS is only a stop post, a milepost or another board."""
    return any(graph.all(signal, name) for name in _BOARDS) and not any(
        graph.all(signal, name) for name in _SIGNALS
    )
