"""Balises and their groups. railML 2 keeps on each balise what railML 3 keeps on the group."""

from collections import defaultdict
from decimal import Decimal

from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.layout import Placed, Track
from railml_rdf.upgrading.railml2.source import OldElement, decimal
from railml_rdf.upgrading.railml2.target import XmlElement, XmlValue, element
from railml_rdf.upgrading.railml2.writer import Writer, taken

_LIST = "ocsElements", "balises"
_COUNTRY, _GROUP = tables.whole(0, 1023), tables.whole(0, 16383)


def write_balises(writer: Writer, tracks: list[Track]) -> None:
    placed = (each for track in tracks for each in track.placed(*_LIST, "balise"))
    balises = {each.node: each for each in placed}
    groups = [group for track in tracks for group in track.node.all(*_LIST, "baliseGroup")]
    writer.know([*balises, *groups])
    members: dict[OldElement, list[Placed]] = {}
    for group in groups:
        members[group] = []
        for rank, reference in enumerate(sorted(group.all("baliseRef"), key=_sequence), 1):
            if node := writer.referred(reference, "ref", "balise"):
                reference.take("sequence", tables.whole(rank, rank))
                if node in balises:
                    members[group].append(balises.pop(node))
                else:
                    writer.target.fault(reference, "names a balise that is in a group already")
    # Balises that share ETCS's two numbers are a group, also where the file lists none.
    numbered = defaultdict(list)
    for node in list(balises):
        if (country := _COUNTRY(node.get("countryID"))) and (number := _GROUP(node.get("groupID"))):
            numbered[f"group_{country}_{number}"].append(balises.pop(node))
    for name, grouped in numbered.items():
        writer.target.id(group := OldElement("baliseGroup", grouped[0].node.line, {}, None), name)
        members[group] = sorted(grouped, key=lambda each: decimal(each.node.get("ndx")) or 0)
    for group, grouped in members.items():
        _write_group(writer, group, grouped)
    for balise in balises.values():
        _write_balise(writer, balise, None)


def _sequence(reference: OldElement) -> tuple[bool, Decimal]:
    """Sorts references by their sequence. Those without one come last."""
    number = decimal(reference.get("sequence"))
    return number is None, number or Decimal(0)


def _write_balise(writer: Writer, balise: Placed, group: str | None) -> None:
    position = balise.node.take("ndx", tables.whole(0, 7))
    etcs = element("isEurobalise", positionInGroup=position) if position else None
    attributes, spot = taken(balise.node, tables.BALISE), writer.spot_of(balise)
    writer.write(
        "balise", balise.node, [spot], etcs, belongsToBaliseGroup=group, states=None, **attributes
    )


def _write_group(writer: Writer, group: OldElement, members: list[Placed]) -> None:
    id = writer.target.id(group, f"{writer.id_of(members[0])}_group" if members else "")
    direction = tables.DIRECTION(members[0].node.get("dir")) if members else None
    spot = None
    if members and members[0].pos is not None:
        spot = writer.spot(writer.target.new_id(f"{id}_at"), members[0], direction)
    etcs = _etcs([each.node for each in members], faces_down=direction == "reverse")
    function = group.take("type", tables.GROUP_FUNCTION)
    for member in members:
        _write_balise(writer, member, id)
    writer.write(
        "baliseGroup",
        group,
        [spot],
        element("applicationType", value=None if etcs is None else "ETCS"),
        element("functionalType", value=function) if function else None,
        etcs,
        numberOfBalisesInGroup=len(members) or None,
    )


def _etcs(balises: list[OldElement], *, faces_down: bool) -> XmlElement | None:
    def shared(name: str, read: tables.Read) -> XmlValue:
        """Returns the first value that a balise states. One that differs is not carried."""
        value = next(filter(None, (read(each.get(name)) for each in balises)), None)
        for each in balises:
            each.take(name, lambda text: value if read(text) == value else None)
        return value

    numbers = ("countryID", _COUNTRY), ("groupID", _GROUP)
    if not all(any(read(each.get(name)) for each in balises) for name, read in numbers):
        return None
    reactions = [
        shared(f"linkReaction{way}", tables.LINK_REACTION) for way in ("Ascending", "Descending")
    ]
    nominal, reverse = reactions[::-1] if faces_down else reactions
    return element(
        "isEurobaliseGroup",
        **{name: shared(name, read) for name, read in numbers},
        linkReactionNominal=nominal,
        linkReactionReverse=reverse,
        locationAccuracy=shared("linkingAccuracy", tables.whole(-63, 63)),
    )
