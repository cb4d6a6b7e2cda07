"""Defines the words in which an outline is spelt, for its recorder and its reader."""

import re
from functools import cache
from itertools import pairwise, starmap
from operator import le
from typing import Any

from railml_rdf.rdf.namespaces import LIFT
from railml_rdf.rdf.vocabulary import vocabulary

# The *role* of a name says what it is in its element's triples: an attribute, a child with an id
# or without one, or a child that gives its `ref` or its text as a value.
ATTRIBUTE, HELD, NUMBERED, REFERENCE, TEXT = "@", "#", "/", ">", "'"
# What stands for the document around the root, and for an element's own text.
DOCUMENT, PIECE = "/", "."
# The form of a UUID in lower case, and without a prefix or braces.
BARE = "x"

_DIGITS = re.compile(r"([0-9]{1,18})")


def natural(text: str) -> list[Any]:
    """Returns a key by which `b2` sorts before `b10`."""
    parts: list[Any] = _DIGITS.split(text)
    parts[1::2] = map(int, parts[1::2])
    return [parts, text]


def is_in_natural_order(texts: list[str]) -> bool:
    if len(texts) == 2:  # Most are like `ic0` and `ic1`, whose order needs no keys.
        first, second = texts
        if first[:-1] == second[:-1] and "0" <= first[-1:] < second[-1:] <= "9":
            return True
    return all(starmap(le, pairwise(map(natural, texts))))


def word(text: str) -> str:
    """Spells a text without spaces, so that `unquote` gives it back."""
    return text.replace("%", "%25").replace(" ", "%20")


def in_form(uuid: str, form: str) -> str:
    """Writes a bare UUID as a `lift:uuidForm` says, such as `urn:uuid:x`."""
    return form.replace("X", uuid.upper()) if "X" in form else form.replace("x", uuid)


def form_of(text: str, uuid: str) -> str:
    """Returns the form in which a text has a bare UUID, or nothing if it mixes the letter cases."""
    form = text.replace(uuid, "x").replace(uuid.upper(), "X")
    return form if form != text else ""


@cache
def usual_outline(version: str) -> list[str]:
    """Returns the ontology's outline for a railML version, with a line for each of its lists."""
    index, lines = vocabulary().index, []
    for row, line in index.pairs(LIFT + "usualOutline"):
        if vocabulary().checked_as(version) in index.values(row, LIFT + "inVersion"):
            words = [each.partition("/") for each in line.split()]
            lines.append(" ".join(name for name, _, _ in words))
            lines += [f"{name} {member}{HELD}" for name, _, member in words if member]
    return lines


@cache
def list_members() -> frozenset[str]:
    """Returns the children whose order means nothing, each as its name and its role."""
    words = vocabulary()
    lines = (line.split() for version in words.versions for line in usual_outline(version))
    found = {children[0] for _, *children in lines if len(children) == 1}
    return frozenset(found | {name + HELD for name in words.names("listMembers")})
