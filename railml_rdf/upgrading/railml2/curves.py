"""Writes the gradients and radii. Each curve runs with its net elements, and its sign says so."""

from decimal import Decimal

from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.changes import ValueChange, WaysOnward, by_direction, turned
from railml_rdf.upgrading.railml2.layout import Track, changes_of
from railml_rdf.upgrading.railml2.source import OldElement, decimal
from railml_rdf.upgrading.railml2.writer import Writer, states_of


def write_curves(writer: Writer, tracks: list[Track], ways: WaysOnward) -> None:
    for change in ways.one_at_a_time(changes_of(tracks, "gradient")):
        node = change.placed.node
        if (slope := node.take("slope", decimal)) is not None:
            is_rounded = any(decimal(node.get(name)) for name in tables.ROUNDING)
            kind = "mixed" if is_rounded else "straight"
            _write(writer, change, "gradientCurve", kind, gradient=slope)
    # A branch leaves its track, and so cannot have the same radius.
    for change in ways.one_at_a_time(changes_of(tracks, "radius"), into_branches=False):
        node = change.placed.node
        if transition := node.take("geometryElementDescription", tables.TRANSITION):
            # The stated radius holds at only one point of a transition curve.
            _write(writer, change, "horizontalCurve", str(transition))
        elif (radius := node.take("radius", decimal)) is not None:
            node.take("geometryElementDescription", tables.END_OF_TRANSITION)
            kind = "arc" if radius else "straight"
            _write(writer, change, "horizontalCurve", kind, radius=radius)


def _write(writer: Writer, change: ValueChange, name: str, kind: str, **signed: Decimal) -> None:
    """Writes a curve, and a second one for the net elements that run the other way."""
    node, id = change.placed.node, writer.id_of(change.placed)
    states = states_of(node)
    for number, (direction, parts) in enumerate(by_direction(change.parts).items()):
        if number:
            node = OldElement(node.name, node.line, {}, None)
            id = writer.target.id(node, f"{id}_beyond")
        is_along = direction == "normal"
        location = writer.stretch(id, parts if is_along else turned(parts), start=change.placed)
        values = {key: value if is_along else -value for key, value in signed.items()}
        writer.write(name, node, [location], states=states, curveType=kind, **values)
