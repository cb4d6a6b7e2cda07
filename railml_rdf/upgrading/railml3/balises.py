"""Turns the balises that are groups into `baliseGroup`s, and gives each balise its group."""

from collections.abc import Container

from railml_rdf.elements.element import Element
from railml_rdf.network.read.state_survey import TRUE
from railml_rdf.upgrading.railml3.draft import UNKNOWN, Draft
from railml_rdf.upgrading.railml3.model import (
    PLACES,
    nearest,
    repeat_states,
    stated_states,
    write_inherited,
)

_PARENT, _TEMPLATE, _GROUP = "belongsToParent", "basedOnTemplate", "belongsToBaliseGroup"
_FUNCTION = "baliseGroupType"


def make_groups(draft: Draft) -> None:
    groups = _groups(draft)
    group_of = nearest(draft, "balise", _PARENT, groups)
    members = {balise for balise in draft.all("balise") if _GROUP in balise.attributes}
    by_template = nearest(draft, "balise", _TEMPLATE, members)
    takers = nearest(draft, "balise", _PARENT, stated_states(draft))
    for balise, group in group_of.items():
        if takers.get(balise) is group and balise not in members and balise not in groups:
            del takers[balise]  # A member still takes the states of its group.
    repeat_states(draft, takers)
    given = _cut_parents(draft, groups) | _cut_templates(draft, groups)
    for balise, group in group_of.items():
        if balise not in groups:
            balise.attributes.setdefault(_GROUP, group.naming_id)
    for group in groups:
        if (group, "type") in given:
            del group.attributes["type"]
        _make_group(draft, group)
    alone = {}
    for balise in draft.all("balise"):
        needs_group = draft.version != "3.2" or _FUNCTION in balise.attributes
        if needs_group and _GROUP not in balise.attributes:
            if stated := by_template.get(balise, balise).attributes.get(_GROUP):
                balise.attributes[_GROUP] = stated
            else:
                alone[_add_group(draft, balise)] = balise
    repeat_states(draft, alone)


def _cut_parents(draft: Draft, groups: Container[Element]) -> set[tuple[Element, str]]:
    heirs = [balise for balise in draft.all("balise") if _PARENT in balise.attributes]
    given = _write_inherited(draft, _PARENT, heirs, groups)
    for heir in heirs:
        if not (parent := _parent(draft, heir)):
            draft.leave_out(heir, "it refers to no balise of the file", _PARENT)
        elif heir in groups or parent not in groups:
            draft.leave_out(heir, "only what the balise inherited through it is carried", _PARENT)
        else:
            del heir.attributes[_PARENT]
    return given


def _cut_templates(draft: Draft, groups: Container[Element]) -> set[tuple[Element, str]]:
    """A group can neither have a template nor be one."""
    heirs = [
        balise
        for balise in draft.all("balise")
        if (template := draft.target(balise, _TEMPLATE))
        and (balise in groups or template in groups)
    ]
    given = _write_inherited(draft, _TEMPLATE, heirs, groups)
    for heir in heirs:
        del heir.attributes[_TEMPLATE]
    return given


def _write_inherited(
    draft: Draft, link: str, heirs: list[Element], groups: Container[Element]
) -> set[tuple[Element, str]]:
    """Only a group inherits the function of a group."""
    given = write_inherited(draft, "balise", link, [each for each in heirs if each in groups])
    others = [each for each in heirs if each not in groups]
    return given | write_inherited(draft, "balise", link, others, but=[_FUNCTION])


def _parent(draft: Draft, balise: Element) -> Element | None:
    parent = draft.target(balise, _PARENT)
    return parent if parent and parent.name == "balise" else None


def _groups(draft: Draft) -> dict[Element, None]:
    """Returns the balises that say they are groups, and those that only serve as a parent."""
    balises = list(draft.all("balise"))
    parents = {_parent(draft, balise) for balise in balises if _GROUP not in balise.attributes}
    return {
        balise: None
        for balise in balises
        if balise.attributes.get("isBaliseGroup", "").strip() in TRUE
        or (
            balise in parents
            and balise.attributes.keys().isdisjoint(["isBaliseGroup", _PARENT, _GROUP])
            and not draft.children(balise, *PLACES)
        )
    }


def _make_group(draft: Draft, group: Element) -> None:
    draft.move(group, draft.list_beside(group, "baliseGroups"))
    group.attributes.pop("isBaliseGroup", None)
    cause = "it became a baliseGroup, which has no place for this"
    for name in "type", "distanceToPredecessorBaliseWithinGroup", _TEMPLATE, _GROUP:
        if name in group.attributes:
            draft.leave_out(group, cause, name)
    for child in draft.children(group, "isEurobalise"):
        draft.leave_out(child, "its balise became a baliseGroup, which has no place for it")
    draft.rename(group, "baliseGroup", keeps_type=False)
    draft.changed("balise that is a group became baliseGroup")
    _describe(draft, group, group)


def _add_group(draft: Draft, balise: Element) -> Element:
    """Makes a group that is valid when its one balise is."""
    groups = draft.list_beside(balise, "baliseGroups")
    group = draft.add(groups, "baliseGroup", f"{draft.id_of(balise)}_group")
    for validity in draft.children(balise, "isValid"):
        draft.copy(validity, group, "")
    group.line, balise.attributes[_GROUP] = balise.line, group.naming_id
    draft.filled_in(balise, f"balise/@{_GROUP}", "a new group for the one balise")
    _describe(draft, group, balise)
    return group


def _describe(draft: Draft, group: Element, balise: Element) -> None:
    draft.add(group, "applicationType", value=UNKNOWN)
    draft.filled_in(group, "baliseGroup/applicationType", f"{UNKNOWN}, since a group needs one")
    if function := balise.attributes.pop(_FUNCTION, None):
        draft.add(group, "functionalType", value="other:fixed" if function == "fixed" else function)
