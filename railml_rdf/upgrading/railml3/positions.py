"""Keeps each place and direction on the track, in the attributes that the new version has."""

from collections.abc import Iterator

from railml_rdf.elements.element import Element
from railml_rdf.network.location.mileage import measures_at
from railml_rdf.network.location.positions import is_at_its_pos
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


def _placed(draft: Draft, version: str) -> Network:
    resolve(network := surveyed(draft, version, _PLACING, draft.root), lean=True)
    for located in network.located.values():
        located.source = None  # Without this cycle, the model is freed as soon as it is dropped.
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
    draft.sort(stretch)


def replace_pos(draft: Draft) -> None:
    """Writes each pos as the model's fraction, and keeps the coordinates that railML 3.3 allows."""
    network = _placed(draft, "3.2")
    spots = {at.node: at for located in network.located.values() for at in located.spots}
    for spot in draft.all("spotLocation"):
        if "pos" in spot.attributes and spot.iri in spots:
            _replace(draft, network, spot, spots[spot.iri], "")
        if spot.children[1:] and draft.child(spot, "linearCoordinate"):
            for point in draft.children(spot, "geometricCoordinate"):
                _separate(draft, spot, point)
    for element, stretch in _stretches(draft, network):
        ends = dict(zip(_ENDS, (stretch.begin, stretch.end), strict=True))
        if element.children:
            _keep_one_pair(draft, network, element, ends)
        for end, at in ends.items():
            has_place = at.fraction is not None or at.pos == 0
            if not has_place and not draft.child(element, f"linearCoordinate{end}"):
                _stop_at(draft, element, end, _bound(network, stretch, at))
            if f"pos{end}" in element.attributes:
                _replace(draft, network, element, at, end)


def _bound(network: Network, stretch: Stretch, at: Position) -> int:
    """Returns the end of its net element that stands in for an end of a stretch without a place."""
    on = network.element_of(at)
    stated = at.pos / on.length if at.pos is not None and on and on.length else number(at.intrinsic)
    if stated is not None:
        return int(stated > 0)
    return int((at is stretch.end) != stretch.falls)


def _stop_at(draft: Draft, stretch: Element, end: str, bound: int) -> None:
    name = f"intrinsicCoord{end}"
    if name in stretch.attributes:
        draft.leave_out(stretch, "it is not on its net element", name)
    stretch.attributes[name] = str(bound)
    words = "the end of its net element, since the stated place is not known on that"
    draft.filled_in(stretch, f"{stretch.name}/@{name}", words)


def _replace(draft: Draft, network: Network, element: Element, at: Position, end: str) -> None:
    old, new = f"pos{end}", f"intrinsicCoord{end}"
    pos, on = number(element.attributes[old]), network.element_of(at)
    if at.by_intrinsic is not None:
        draft.left_out(element, f"{element.name}/@{new}", f"it contradicts {old}, which holds")
    if pos == 0 and at.fraction is None:
        at.fraction = 0.0
    is_kept = is_at_its_pos(on, at)
    if is_kept or not at.measure:
        _write_fraction(element, at, end)
    # The model has moved an end that lay just beyond its net element.
    if is_kept and pos == at.pos:
        del element.attributes[old]
        draft.changed(f"{element.name}/@{old} became {new}")
        return
    if pos is None:
        cause = "it is no number"
    elif not on:
        cause = "its net element is not in the file"
    elif on.length is None:
        cause = "its net element has no length"
    elif 0 <= pos <= on.length:
        cause = "it contradicts the stated fraction or measure, which holds"
    else:
        cause = "it is not on its net element"
    draft.leave_out(element, cause, old)


def _write_fraction(element: Element, at: Position, end: str) -> None:
    """Twelve places keep a micrometre on 1,000 km, so that no rounded result changes."""
    name = f"intrinsicCoord{end}"
    if at.fraction is not None and number(element.attributes.get(name)) != round(at.fraction, 12):
        element.attributes[name] = f"{at.fraction:.12f}".rstrip("0").removesuffix(".")


def _keep_one_pair(
    draft: Draft, network: Network, stretch: Element, ends: dict[str, Position]
) -> None:
    """railML 3.3 allows a stretch coordinates for both ends or neither, and of one kind."""
    for (end, at), other in zip(ends.items(), reversed(ends), strict=True):
        if at.measure and not draft.child(stretch, f"linearCoordinate{other}"):
            _write_fraction(stretch, at, end)
            _take_measure_of_end(draft, network, stretch, ends[other], other, at.measure[1])
    has_pair = False
    for kind in "linear", "geometric":
        pair = draft.children(stretch, *(f"{kind}Coordinate{end}" for end in _ENDS))
        is_lone = len({each.name for each in pair}) == 1
        for each in pair if is_lone or has_pair else ():
            allowed = "for both ends or neither" if is_lone else "of one kind"
            draft.leave_out(each, f"railML 3.3 allows a stretch coordinates {allowed}")
        has_pair = bool(pair) and not is_lone


def _take_measure_of_end(
    draft: Draft, network: Network, stretch: Element, at: Position, end: str, system: str
) -> None:
    """Completes the pair where the net element states the measure that is missing."""
    if (measure := measures_at(network, at).get(system)) is not None:
        stated = draft.children(stretch, *(f"linearCoordinate{each}" for each in _ENDS))
        reference = max(each.attributes.get("positioningSystemRef", "") for each in stated)
        name = f"linearCoordinate{end}"
        draft.add(stretch, name, positioningSystemRef=reference, measure=f"{measure:.15g}")
        draft.changed(f"{name} was taken from the net element")


def _separate(draft: Draft, spot: Element, point: Element) -> None:
    owner = draft.parent(spot)
    if owner.name == "mileageChange":
        draft.leave_out(point, "a spot of a mileageChange can have only its measure in railML 3.3")
        return
    twin = draft.add(owner, "spotLocation", f"{spot.naming_id}_geometric")
    twin.attributes |= {k: v for k, v in spot.attributes.items() if k != "id" and ":" not in k}
    draft.move(point, twin)
    draft.changed("spotLocation with two kinds of coordinate became two at one place")
