"""Applies the ontology's table of changes, and takes out what is then left without a target."""

import re
from collections.abc import Iterator

from railml_rdf.elements.element import Element, key_of
from railml_rdf.network.read.survey import number
from railml_rdf.rdf.version_changes import (
    CHANGED,
    REORDERED,
    REQUIRED,
    VersionChange,
    version_changes,
)
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.upgrading.railml3.draft import Draft

# They say something by being there: that a signal shows a speed, or that a state has no days.
_MAY_BE_EMPTY = ("isSpeedSignal", "validityTime")


def apply_table(draft: Draft) -> None:
    """Applies the version's rows, and the plain ones of earlier versions, for what a file kept."""
    for change in version_changes():
        is_plain = not change.found_by and change.status != REORDERED
        is_due = change.version == draft.version or (is_plain and change.version < draft.version)
        if is_due and change.status != CHANGED:
            for element in _found(draft, change):
                _apply(draft, change, element)


def _found(draft: Draft, change: VersionChange) -> Iterator[Element]:
    attribute = change.attribute
    if change.status == REORDERED:
        return draft.all(*change.elements)
    if change.status == REQUIRED and attribute:
        return (e for e in draft.all(*change.elements) if attribute not in e.attributes)
    if change.status == REQUIRED:
        return (e for e in draft.all(*change.elements) if not draft.children(e))
    if not attribute:
        parents = change.elements
        return (e for e in draft.all(change.name) if not parents or draft.parent(e).name in parents)
    having = (e for e in draft.all(*change.elements) if attribute in e.attributes)
    return (e for e in having if _is_meant(change, e.attributes[attribute]))


def _is_meant(change: VersionChange, text: str) -> bool:
    if change.bounds and (value := number(text)) is not None:
        return not change.bounds[0] <= value <= change.bounds[1]
    return not change.bounds and (not change.value or bool(re.fullmatch(change.value, text)))


def _apply(draft: Draft, change: VersionChange, element: Element) -> None:
    attribute, version = change.attribute, change.version
    name = f"{element.name}/@{attribute}" if attribute else element.name
    if attribute and change.value:
        name += f" {element.attributes[attribute]}"
    if change.status == REORDERED:
        draft.sort(element)
    elif change.status == REQUIRED:
        _supply(draft, change, element)
    elif change.becomes and _carry(draft, change, element):
        draft.changed(f"{name} became {change.successor}")
    elif change.is_redundant:
        draft.changed(f"{name} was dropped, since it adds nothing")
        _drop(draft, element, attribute)
    elif attribute and change.is_needed:
        leave_out(draft, element, f"railML {version} does not allow its {attribute}")
    elif attribute:
        if attribute == "id":
            draft.drop_id(element)
        cause = f"railML {version} has no place for {'this value' if change.value else 'it'}"
        cause = f"railML {version} does not allow this number" if change.bounds else cause
        cause = f"{change.successor} has another value" if change.becomes else cause
        draft.leave_out(element, cause, attribute)
    else:
        draft.left_out(
            element, f"{draft.parent(element).name}/{name}", f"railML {version} has no place for it"
        )
        draft.remove(element)


def _drop(draft: Draft, element: Element, attribute: str | None) -> None:
    if attribute:
        del element.attributes[attribute]
    else:
        draft.remove(element)


def _supply(draft: Draft, change: VersionChange, element: Element) -> None:
    """Gives an element what the new version demands of it, or else leaves it out."""
    demand = f"railML {change.version} demands"
    if change.attribute == "id":
        parent = draft.parent(element)
        while not parent.id and parent is not draft.root:
            parent = draft.parent(parent)
        draft.give_id(element, f"{parent.id}_{element.name}" if parent.id else element.name)
        draft.changed(f"{element.name} got an id")
    elif change.gains:
        _put(draft, element, change.gains, "")
        value = change.gains.partition("=")[2]
        draft.filled_in(
            element, f"{element.name}/{change.name}", f"{value}, since {demand} a value"
        )
    elif change.is_redundant:
        draft.changed(f"{element.name} was dropped, since it is empty")
        draft.remove(element)
    else:
        leave_out(draft, element, f"it has no {change.attribute}, which {demand}")


def _carry(draft: Draft, change: VersionChange, element: Element) -> bool:
    """Gives an attribute or an element its new place, unless another value is there already."""
    if attribute := change.attribute:
        value = element.attributes[attribute]
        if change.becomes.startswith(f"{change.name}="):
            element.attributes[attribute] = change.becomes.partition("=")[2]
        elif _put(draft, element, change.becomes, value):
            del element.attributes[attribute]
        else:
            return False
    else:
        *path, name = change.becomes.split("/")
        draft.move(element, _reach(draft, draft.parent(element), path))
        draft.rename(element, name)
    if change.gains:
        _put(draft, element, change.gains, "")
    return True


def _reach(draft: Draft, element: Element, path: list[str]) -> Element:
    for step in path:
        element = draft.parent(element) if step == ".." else draft.holder(element, step)
    return element


def _put(draft: Draft, element: Element, path: str, value: str) -> bool:
    """Makes a path, and says whether the attribute at its end now has the value."""
    steps, _, attribute = path.partition("@")
    holder = _reach(draft, element, [step for step in steps.split("/") if step])
    attribute, _, fixed = attribute.partition("=")
    return not attribute or holder.attributes.setdefault(attribute, fixed or value) == (
        fixed or value
    )


def leave_out(draft: Draft, element: Element, cause: str) -> None:
    """Leaves out an element, and those around it that cannot stand without it."""
    parent = draft.parent(element)
    draft.leave_out(element, cause)
    # From the end, since the elements of a long list are left out from its start.
    rest = (child for child in reversed(parent.children) if draft.holds(parent, child))
    if element.name in vocabulary().names("neededChildren"):
        if not any(child.name == element.name for child in rest):
            leave_out(draft, parent, f"its {element.name} is left out")
    elif not (next(rest, None) or parent.attributes or parent.name in _MAY_BE_EMPTY):
        leave_out(draft, parent, "nothing is left in it")


def drop_references_to_what_is_gone(draft: Draft) -> None:
    optional = vocabulary().names("optionalReferences")
    while gone := draft.gone:
        draft.gone = set()
        for element, attribute in draft.references_to(gone):
            if draft.has(element) and key_of(element.attributes[attribute]) in gone:
                if attribute in optional:
                    draft.leave_out(element, "what it refers to is left out", attribute)
                else:
                    leave_out(draft, element, "what it refers to is left out")
