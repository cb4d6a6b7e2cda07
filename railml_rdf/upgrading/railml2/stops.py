"""Writes the stop posts: each is a stopping place and, unless it is virtual, a board."""

from dataclasses import replace

from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.layout import Placed
from railml_rdf.upgrading.railml2.source import OldElement
from railml_rdf.upgrading.railml2.target import element
from railml_rdf.upgrading.railml2.writer import Writer, states_of, taken


def write_stop_post(writer: Writer, placed: Placed) -> None:
    node, id = placed.node, writer.id_of(placed)
    children = []
    if edge := writer.referred(node, "platformEdgeRef", "platformEdge"):
        children.append(element("allowsUsageOfPlatformEdge", ref=writer.target.id(edge)))
    for movement in node.all("validForMovements"):
        if kind := movement.take("kind", tables.MOVEMENT):
            movement.is_carried = True
            children.append(element("validForTrainMovement", type=kind))
    has_board = node.take("virtual", tables.FLAG) != "true"
    values = {"isSignalized": str(has_board).lower(), **taken(node, tables.STOPPING_PLACE)}
    direction, states = node.take("dir", tables.DIRECTION), states_of(node)
    spot = writer.spot_of(placed, direction)
    writer.write("stoppingPlace", node, [spot], *children, states=states, **values)
    if has_board:
        writer.target.id(board := OldElement(node.name, node.line, {}, None), f"{id}_board")
        spot = writer.spot_of(replace(placed, node=board), direction)
        role = element("isStopPost", element("refersToStoppingPlace", ref=id))
        writer.write("signalIS", board, [spot], role, states=states, isSwitchable="false")
