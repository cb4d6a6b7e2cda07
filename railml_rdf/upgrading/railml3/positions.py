"""Keeps each place and direction on the track, in the attributes that the new version has."""

from collections.abc import Iterator

from railml_rdf.elements.element import Element
from railml_rdf.network.model import Network, Position, Stretch
from railml_rdf.network.read.state_survey import TRUE
from railml_rdf.network.read.survey import number
from railml_rdf.network.resolving import resolve
from railml_rdf.upgrading.railml3.draft import Draft
from railml_rdf.upgrading.railml3.model import surveyed

# All that decides where a location lies on its net element.
_PLACING = """
    linearPositioningSystem anchor netElement associatedPositioningSystem intrinsicCoordinate
    linearCoordinate mileageChange spotLocation linearLocation areaLocation associatedNetElement
    linearCoordinateBegin linearCoordinateEnd
""".split()  # noqa: SIM905
_ENDS = "Begin", "End"
_MILLIMETRE = 0.001


def _placed(draft: Draft, version: str) -> Network:
    resolve(network := surveyed(draft, version, _PLACING, draft.root), lean=True)
    return network


def _stretches(draft: Draft, network: Network) -> Iterator[tuple[Element, Stretch]]:
    found = {s.begin.node: s for located in network.located.values() for s in located.stretches}
    return ((e, found[e.iri]) for e in draft.all("associatedNetElement") if e.iri in found)


def keep_directions(draft: Draft) -> None:
    """Only in railML 3.1 does keepsOrientation say that a stretch runs against its net element."""
    stated = (e.attributes.get("keepsOrientation", "1") for e in draft.all("associatedNetElement"))
    if all(text.strip() in TRUE for text in stated):
        return
    for element, stretch in _stretches(draft, _placed(draft, "3.1")):
        if stretch.is_against:
            ends = stretch.begin, stretch.end
            for at, end in zip(ends, _ENDS, strict=True):
                if at.intrinsic:
                    element.attributes.setdefault(f"intrinsicCoord{end}", at.intrinsic)
            if not stretch.falls:
                _turn(draft, element)
            draft.changed("keepsOrientation false became a Begin that lies beyond the End")


def _turn(draft: Draft, stretch: Element) -> None:
    def other(name: str) -> str:
        if ":" in name or not name.endswith(_ENDS):
            return name
        return name[:-5] + "End" if name.endswith("Begin") else name[:-3] + "Begin"

    stretch.attributes = {other(name): text for name, text in stretch.attributes.items()}
    for child in stretch.children:
        draft.rename(child, other(child.name))
    stretch.children.sort(key=lambda child: not child.name.endswith("Begin"))


def replace_pos(draft: Draft) -> None:
    """Writes each pos as the fraction that the model has worked out for it."""
    network = _placed(draft, "3.2")
    spots = {at.node: at for located in network.located.values() for at in located.spots}
    for element in draft.all("spotLocation"):
        if "pos" in element.attributes and element.iri in spots:
            _replace(draft, network, element, spots[element.iri], "")
    for element, stretch in _stretches(draft, network):
        for at, end in zip((stretch.begin, stretch.end), _ENDS, strict=True):
            if f"pos{end}" in element.attributes:
                _replace(draft, network, element, at, end)


def _replace(draft: Draft, network: Network, element: Element, at: Position, end: str) -> None:
    old, new, attributes = f"pos{end}", f"intrinsicCoord{end}", element.attributes
    pos, on, fraction = number(attributes[old]), network.element_of(at), at.fraction
    length = on.length if on else None
    if pos == 0 and not on and new not in attributes:
        fraction = 0.0
    # Twelve places keep a micrometre on 1,000 km, so that no rounded result changes.
    if fraction is not None and number(attributes.get(new)) != round(fraction, 12):
        if at.by_intrinsic is not None:
            draft.left_out(element, f"{element.name}/@{new}", f"it contradicts {old}, which holds")
        attributes[new] = f"{fraction:.12f}".rstrip("0").removesuffix(".")
    is_known = pos is not None and fraction is not None and (length is not None or not fraction)
    if is_known and abs((fraction or 0) * (length or 0) - (pos or 0)) <= _MILLIMETRE:
        del attributes[old]
        draft.changed(f"{element.name}/@{old} became {new}")
        return
    if pos is None:
        cause = "it is no number"
    elif not on:
        cause = "its net element is not in the file"
    elif on.stated_length is None:
        cause = "its net element has no length"
    else:
        cause = "it is not on its net element"
    if end and fraction is None and not at.measure:
        cause += f", so the stretch now reaches the {end.lower()} of that element"
    draft.leave_out(element, cause, old)


def keep_one_kind_of_coordinate(draft: Draft) -> None:
    """railML 3.3 allows linear or geometric coordinates, and in a stretch only for both ends."""
    for spot in draft.all("spotLocation"):
        if spot.children[1:] and draft.child(spot, "linearCoordinate"):
            for point in draft.children(spot, "geometricCoordinate"):
                _separate(draft, spot, point)
    for stretch in draft.all("associatedNetElement"):
        has_pair = False
        for kind in ("linear", "geometric") if stretch.children else ():
            pair = draft.children(stretch, *(f"{kind}Coordinate{end}" for end in _ENDS))
            if len({each.name for each in pair}) == 1:
                cause = "railML 3.3 wants both ends or neither"
            elif has_pair:
                cause = "railML 3.3 allows it only in a stretch without linear coordinates"
            else:
                has_pair = bool(pair)
                continue
            for each in pair:
                draft.leave_out(each, cause)


def _separate(draft: Draft, spot: Element, point: Element) -> None:
    owner = draft.parent(spot)
    if owner.name == "mileageChange":
        draft.leave_out(point, "a spot of a mileageChange can have only its measure in railML 3.3")
        return
    twin = draft.add(owner, "spotLocation", f"{spot.naming_id}_geometric")
    twin.attributes |= {k: v for k, v in spot.attributes.items() if k != "id" and ":" not in k}
    draft.move(point, twin)
    draft.changed("spotLocation with two kinds of coordinate became two at one place")
