"""Reads two revisions side by side, and empties the top-level elements that they have alike.

Whole trees of two large files would not fit in memory. Two alike elements become *twins*: each
keeps its name, its id and its place in the tree, and gets a number that no other pair has.
"""

from dataclasses import replace
from itertools import zip_longest

from railml_rdf.changes.contents import Contents, held_id, is_copy
from railml_rdf.changes.inputs import Reading
from railml_rdf.elements.element import NAMED_BY, Element

_TWIN = "(twin)"
_KEPT_ATTRIBUTES = ("id", "ref", NAMED_BY)
# A move is measured by these, whether they have changed or not.
_MEASURING = frozenset(
    ["level", "linearPositioningSystem", "mileageChange", "netConnectorRelation", "netElement"]
)

# What was taken from twins and is needed for moves, by its key. It is as the old revision has it.
Taken = dict[str, Element]


def read_together(old: Reading, new: Reading, *, exact: bool) -> Taken:
    """Reads both revisions to their ends. An element waits until its counterpart has been read."""
    waiting: tuple[dict[tuple[str, str], Element], ...] = {}, {}
    taken: Taken = {}
    for number, turn in enumerate(zip_longest(old.top_level(), new.top_level())):
        for side, found in enumerate(turn):
            if found is None:
                continue
            element, key, parent = found
            if (other := waiting[1 - side].pop((key, parent), None)) is None:
                waiting[side][key, parent] = element
                continue
            pair = (other, element) if side else (element, other)
            if are_alike(*pair, exact=exact):
                for each in pair[0].walk():
                    if each.name in _MEASURING and each.iri and _TWIN not in each.attributes:
                        taken[old.keys.of(each.iri, old.keys.group(key))] = replace(each)
                _make_twins(pair[0], pair[1], f"{number}.{side}")
    return taken


def are_alike(old: Element, new: Element, *, exact: bool) -> bool:
    """Says whether no change could be reported for the two, nor for any element in them."""
    # The elements of a repeated id are paired by what they say, so they must go on saying it.
    if any("~" in each.iri[-12:] for tree in (old, new) for each in tree.walk()):
        return False
    if is_copy(old, new):
        return True
    was, now = ({held_id(e): e for e in tree.walk() if e.naming_id} for tree in (old, new))
    return was.keys() == now.keys() and all(
        is_copy(was[id], now[id]) or Contents(exact=exact).are_equal(was[id], now[id]) for id in was
    )


def _make_twins(old: Element, new: Element, number: str) -> None:
    attributes = {name: old.attributes[name] for name in _KEPT_ATTRIBUTES if name in old.attributes}
    old.attributes = new.attributes = attributes | {_TWIN: number}
    old.children = new.children = []
    old.text = new.text = ""
