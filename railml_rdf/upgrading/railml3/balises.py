"""Turns the balises that are groups into `baliseGroup`s, and gives each balise its group."""

from collections import defaultdict

from railml_rdf.elements.element import Element
from railml_rdf.network.read.state_survey import TRUE
from railml_rdf.upgrading.railml3.draft import UNKNOWN, Draft
from railml_rdf.upgrading.railml3.model import PLACES, nearest, write_inherited

_PARENT, _TEMPLATE, _GROUP = "belongsToParent", "basedOnTemplate", "belongsToBaliseGroup"
_FUNCTION = "baliseGroupType"


def make_groups(draft: Draft) -> None:
    groups = _groups(draft)
    group_of = nearest(draft, "balise", _PARENT, groups)
    _hand_down_states(draft, group_of)
    heirs = [balise for balise in draft.all("balise") if _parent(draft, balise)]
    givers = write_inherited(draft, "balise", _PARENT, heirs, but=[_FUNCTION])
    for heir in heirs:
        del heir.attributes[_PARENT]
    # A group can neither have a template nor be one.
    based = [
        balise
        for balise in draft.all("balise")
        if (template := draft.target(balise, _TEMPLATE))
        and (balise in groups or template in groups)
    ]
    givers |= write_inherited(draft, "balise", _TEMPLATE, based, but=[_FUNCTION])
    for balise in based:
        del balise.attributes[_TEMPLATE]
    for balise, group in group_of.items():
        balise.attributes.setdefault(_GROUP, group.naming_id)
    for group in groups:
        _make_group(draft, group, has_handed_down=group in givers)
    for balise in draft.all("balise"):
        if _GROUP not in balise.attributes and (
            draft.version != "3.2" or _FUNCTION in balise.attributes
        ):
            _add_group(draft, balise)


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


def _hand_down_states(draft: Draft, group_of: dict[Element, Element]) -> None:
    """Repeats the states that a balise took from a parent. Those of its group it still takes."""
    states = defaultdict(list)
    for state in draft.all("elementState"):
        if about := draft.target(state, "refersToElement"):
            states[about].append(state)
    for heir, giver in nearest(draft, "balise", _PARENT, states).items():
        if group_of.get(heir) is not giver or _GROUP in heir.attributes:
            for state in states[giver]:
                own = draft.copy(state, draft.parent(state), heir.naming_id)
                own.attributes["refersToElement"] = heir.naming_id


def _make_group(draft: Draft, group: Element, *, has_handed_down: bool) -> None:
    draft.move(group, draft.list_beside(group, "baliseGroups"))
    group.attributes.pop("isBaliseGroup", None)
    if has_handed_down:
        group.attributes.pop("type", None)
    cause = "it became a baliseGroup, which has no place for this"
    for name in "type", "distanceToPredecessorBaliseWithinGroup", _PARENT, _TEMPLATE, _GROUP:
        if name in group.attributes:
            draft.leave_out(group, cause, name)
    for child in draft.children(group, "isEurobalise"):
        draft.leave_out(child, "its balise became a baliseGroup, which has no place for it")
    draft.rename(group, "baliseGroup")
    draft.changed("balise that is a group became baliseGroup")
    _describe(draft, group, group)


def _add_group(draft: Draft, balise: Element) -> None:
    group = draft.add(
        draft.list_beside(balise, "baliseGroups"), "baliseGroup", f"{balise.naming_id}_group"
    )
    group.line, balise.attributes[_GROUP] = balise.line, group.naming_id
    draft.filled_in(balise, f"balise/@{_GROUP}", "a new group for the one balise")
    _describe(draft, group, balise)


def _describe(draft: Draft, group: Element, balise: Element) -> None:
    draft.add(group, "applicationType", value=UNKNOWN)
    draft.filled_in(group, "baliseGroup/applicationType", f"{UNKNOWN}, since a group needs one")
    if function := balise.attributes.pop(_FUNCTION, None):
        draft.add(group, "functionalType", value="other:fixed" if function == "fixed" else function)
