"""Finds the templates, groups and parts of slips, which are no objects on the railway."""

from railml_rdf.network.model import Balise, Network, Role
from railml_rdf.network.objects import inheritance


def assign_roles(network: Network) -> None:
    """Fills in the roles. An element with a location of its own is an object, and gets none.

    The exception is a slip's part: a slip is one object, and stands where its first part does.
    """
    located, roles = network.located, network.roles
    heirs = sorted(inheritance.heirs(network), key=lambda heir: heir.node)
    for heir in heirs:
        parent = located.get(heir.parent or "")
        if parent and parent is not heir and heir.kind == "switchCrossingPart":
            roles[heir.node] = Role.PART
            parent.source = parent.source or heir.source
    for heir in heirs:
        for node, role in (heir.template, Role.TEMPLATE), (heir.parent, Role.GROUP):
            other = located.get(node or "")
            if not other or other is heir or other.name != heir.name or other.source is other:
                continue
            is_whole = role == Role.GROUP and (
                roles.get(heir.node) == Role.PART or (isinstance(other, Balise) and other.is_group)
            )
            if not is_whole:
                roles.setdefault(other.node, role)
