"""Reads two revisions side by side, and empties the top-level elements that they have alike.

Whole trees of two large files would not fit in memory. Two alike elements become *twins*: each
keeps its name, its id and its place in the tree, and is not compared again. Twins share what they
keep, so the IRIs and lines within one may be the other revision's.
"""

import re
from itertools import zip_longest

from railml_rdf.changes.contents import Contents, held_id, is_copy
from railml_rdf.changes.inputs import Reading
from railml_rdf.elements.element import NAMED_BY, Element
from railml_rdf.rdf.namespaces import LIFT

# Moves are measured by these elements, so a twin that is or holds one is not emptied.
MEASURING = frozenset(
    ["linearPositioningSystem", "mileageChange", "netConnectorRelation", "netElement", "network"]
)
_REPEAT = re.compile(r"~\d+(?: |$)")
_TWIN = LIFT + "twin"
# What a parent sees of a child that it holds.
_NAMING = {"id", "ref", NAMED_BY}


def read_together(old: Reading, new: Reading, *, exact: bool) -> None:
    """Reads both revisions to their ends. An element waits until its counterpart has been read."""
    waiting: tuple[dict[tuple[str, str], Element], ...] = {}, {}
    for turn in zip_longest(old.top_level(), new.top_level()):
        for side, found in enumerate(turn):
            if found and (other := waiting[1 - side].pop(found[1:], None)):
                _make_twins(found[0], other, exact=exact)
            elif found:
                waiting[side][found[1:]] = found[0]


def is_twin(element: Element) -> bool:
    return _TWIN in element.attributes


def _make_twins(one: Element, other: Element, *, exact: bool) -> None:
    """Makes twins of two elements, unless a change could be reported for them or within them."""
    within = [*one.walk()], [*other.walk()]
    # An IRI that ends in ~2 repeats an id. Such elements are paired by what they say, so they stay.
    if _REPEAT.search(" ".join([each.iri for side in within for each in side])):
        return
    if not is_copy(one, other):
        ones, others = ({held_id(e): e for e in side if e.naming_id} for side in within)
        if ones.keys() != others.keys() or not all(
            is_copy(each, others[id]) or Contents(exact=exact).are_equal(each, others[id])
            for id, each in ones.items()
        ):
            return
    if MEASURING.isdisjoint([each.name for each in within[0]]):
        one.attributes = {key: one.attributes[key] for key in _NAMING & one.attributes.keys()}
        other.children = one.children = []
    elif one.name in MEASURING:
        other.children = one.children
    one.attributes[_TWIN] = ""
    other.attributes = one.attributes
