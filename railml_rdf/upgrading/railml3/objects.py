"""Makes the changes to single kinds of element that a row of the table cannot express."""

from collections import Counter

from railml_rdf.elements.element import Element
from railml_rdf.rdf.namespaces import GML
from railml_rdf.upgrading.railml3.draft import UNKNOWN, Draft
from railml_rdf.upgrading.railml3.model import nearest
from railml_rdf.upgrading.railml3.table import leave_out

_INTERFACES = {
    "overhead": "overhead",
    **{f"3rdRail{side}": f"thirdRail{side}" for side in ("Bottom", "Side", "Top")},
    **{word: f"other:{word}" for word in ("none", "sideRail")},
}
_INTERFACE = "electrificationInterfaceType"
_SIDES, _OF_SLIPS = ("leftBranch", "rightBranch"), ("straightBranch", "turningBranch")


def replace_external(draft: Draft) -> None:
    """A designator needs a register, and a leading underscore marks one that is not listed."""
    for external in draft.all("external"):
        stated = {name: external.attributes.pop(name, None) for name in ("id", "ref")}
        entries = [(f"_external{name.title()}", text) for name, text in stated.items() if text]
        if entries:
            draft.rename(external, "designator")
            made = [
                external,
                *(draft.copy(external, draft.parent(external), "") for _ in entries[1:]),
            ]
            for designator, (register, entry) in zip(made, entries, strict=True):
                designator.attributes |= {"register": register, "entry": entry}
            draft.changed("external became designator")


def split_shapes(draft: Draft) -> None:
    """railML 3.2 allows only one kind of shape in a list, and 3.3 only one shape."""
    for line in draft.all("lineString", "shape") if draft.version != "3.2" else ():
        if not draft.child(line, GML + "posList") and not draft.children(line, GML + "pos")[1:]:
            leave_out(draft, line, "it has fewer than two positions")
    for shapes in draft.all("gmlLocations"):
        each = draft.children(shapes, "lineString", "point")
        for shape in each[1:] if draft.version != "3.2" or len({s.name for s in each}) > 1 else ():
            draft.move(shape, draft.add(draft.parent(shapes), shapes.name))


def name_managers(draft: Draft) -> None:
    """railML 3.1 does not say whose types a specificIM has, so a nameless unit stands for that."""
    for specific in draft.all("specificInfrastructureManager"):
        if not draft.child(specific, "belongsToInfrastructureManager"):
            units = draft.holder(draft.root, "common", "organizationalUnits")
            unit = draft.add(units, "organizationalUnit", f"{specific.id}_unit", code=UNKNOWN)
            draft.add(unit, "isInfrastructureManager")
            draft.add(specific, "belongsToInfrastructureManager", ref=unit.naming_id)
            words = f"a new organizationalUnit with the code {UNKNOWN}"
            draft.filled_in(specific, "specificIM/belongsToInfrastructureManager", words)


def move_main_signals(draft: Draft) -> None:
    """A signal that others inherit from is left to the table, or they would be main ones too."""
    links = "belongsToParent", "basedOnTemplate"
    givers = {draft.target(each, link) for each in draft.all("signalIS") for link in links}
    for signal in draft.all("signalIL"):
        function, reference = signal.attributes.get("function"), draft.child(signal, "refersTo")
        built = draft.target(reference) if reference else None
        is_free = built and built.name == "signalIS" and built not in givers
        if function in ("main", "main+shunting") and built and is_free:
            draft.holder(built, "isTrainMovementSignal").attributes["type"] = "main"
            del signal.attributes["function"]
            if function != "main":
                signal.attributes["withShuntingFunction"] = "true"
            draft.changed(f"signalIL/@function {function} became isTrainMovementSignal/@type main")


def move_contact_lines(draft: Draft) -> None:
    """Puts the type on the section's system. A system that serves several types is repeated."""
    name, sections = "electrificationSystemRef", list(draft.all("electrificationSection"))
    references = {each: own for each in sections if (own := draft.child(each, name))}
    givers = nearest(draft, "electrificationSection", "belongsToParent", references)
    systems = {each: draft.target(reference) for each, reference in references.items()}
    typed: dict[tuple[Element | None, str], Element] = {}
    for section in sections:
        kind = _INTERFACES.get(section.attributes.get("contactLineType", ""))
        giver = givers.get(section, section)
        system = systems.get(giver)
        if not kind or (giver in references and not (system and system.name == name[:-3])):
            continue
        if (system, kind) not in typed:
            typed[system, kind] = _system_for(draft, system, kind)
        draft.holder(section, name).attributes["ref"] = typed[system, kind].naming_id
        del section.attributes["contactLineType"]
        draft.changed(f"contactLineType became {_INTERFACE} on the electrificationSystem")


def _system_for(draft: Draft, system: Element | None, kind: str) -> Element:
    word = kind.removeprefix("other:")
    if not system:
        systems = draft.holder(draft.root, "common", "electrificationSystems")
        system = draft.add(systems, "electrificationSystem", f"contact_line_{word}")
    elif _INTERFACE in system.attributes:
        system = draft.copy(system, draft.parent(system), word)
    system.attributes[_INTERFACE] = kind
    return system


def order_mileage_changes(draft: Draft) -> None:
    for change in draft.all("mileageChange"):
        spots = draft.children(change, "spotLocation")
        ends = [draft.target(change, name) for name in ("from", "to")]
        if all(end in spots for end in ends):
            ordered = iter(sorted(spots, key=lambda spot: ends.index(spot) if spot in ends else 2))
            change.children = [next(ordered) if c in spots else c for c in change.children]
            del change.attributes["from"], change.attributes["to"]
            draft.changed("mileageChange/@from and @to became the order of its spots")


def complete_branches(draft: Draft) -> None:
    """Leaves a switch either both its sides, or both straight branches with the turning ones."""
    for switch in draft.all("switchIS"):
        branches = draft.children(switch, *_SIDES, *_OF_SLIPS)
        counts = Counter(branch.name for branch in branches)
        is_slip = counts["straightBranch"] > 1 and counts["turningBranch"] > 0
        kept = _OF_SLIPS if is_slip else _SIDES if all(map(counts.get, _SIDES)) else ()
        for branch in branches:
            if branch.name not in kept:
                draft.leave_out(branch, "railML 3.3 allows only a whole set of branches")
