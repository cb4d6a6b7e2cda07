"""Reads an outline, as `lifting/outline.py` has written it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from railml_rdf.lifting import iris
from railml_rdf.lifting.outline_words import ATTRIBUTE, HELD, REFERENCE, TEXT
from railml_rdf.lifting.precedence import Precedence
from railml_rdf.lifting.prefixes import Prefixes
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.reading.events import split_tag

_ROLES = (HELD, REFERENCE, TEXT)


@dataclass
class OutlineEntry:
    """Holds what an outline says of the elements with one tag."""

    attributes: Precedence = field(default_factory=Precedence)
    children: Precedence = field(default_factory=Precedence)
    # The usual role of each property, with the tag that goes with it.
    roles: dict[str, tuple[str, str]] = field(default_factory=dict)
    # The tag of each child, by the IRI of its name.
    tags: dict[str, str] = field(default_factory=dict)
    may_be_empty: bool = False


def read_outline(lines: Iterable[str], prefixes: Prefixes) -> dict[str, OutlineEntry]:
    """Returns the entry for each tag."""
    entries: dict[str, OutlineEntry] = defaultdict(OutlineEntry)
    for name, *words in filter(None, map(str.split, sorted(lines))):
        entry = entries[tag := prefixes.tag(name)]
        keys = [prefixes.tag(w[1:], is_attribute=True) for w in words if w[0] == ATTRIBUTE]
        children = {
            prefixes.tag(word.rstrip("".join(_ROLES))): word[-1]
            for word in words
            if word[0] != ATTRIBUTE
        }
        entry.may_be_empty |= not words
        entry.attributes.add(keys)
        entry.children.add(list(children))
        entry.roles |= {property_of(key, tag): (ATTRIBUTE, key) for key in keys}
        entry.roles |= {iris.rdf_name(t): (end, t) for t, end in children.items() if end in _ROLES}
        entry.tags |= {iris.rdf_name(child): child for child in children}
    return dict(entries)


def property_of(key: str, tag: str) -> str:
    """Returns an attribute's property. An extension's own `id` and `ref` are railML's (rule 5)."""
    namespace, name = split_tag(key)
    is_own = name in ("id", "ref") and namespace == split_tag(tag)[0]
    return RAIL + name if is_own else iris.rdf_name(key)
