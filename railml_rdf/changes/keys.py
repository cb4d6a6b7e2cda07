"""Names elements without their base, so that two revisions can be compared.

A key is an IRI without the base, such as `b7`, `b7~2`, `b7/name/1` or `railML/1`. If a revision has
several bases, the keys of all but the first start with the base's number, as in `1|b7`.
"""

import re
from urllib.parse import unquote

from railml_rdf.staging.text import OWNER

ROOT = "/"

_owner = re.compile(OWNER).match


def owner_of(key: str) -> str:
    """The node itself if it has an id, or else the nearest such node around it, or the root."""
    match = _owner(key)
    return match[0] if match else key


def identity(owner: str) -> str:
    """What is the same in both revisions, and for all elements that repeat an id."""
    if owner.isidentifier():  # As most are.
        return owner
    return ROOT if "/" in owner else owner.rpartition("|")[2].partition("~")[0]


def steps(key: str) -> list[str]:
    """The names and numbers that lead from its owner to a node, in turn."""
    return key[len(owner_of(key)) :].split("/")[1:]


def position(key: str) -> tuple[str, ...]:
    """Where a node is, whatever the order of its siblings."""
    return identity(owner_of(key)), *steps(key)[::2]


def referred_id(key: str) -> str:
    return unquote(key.rpartition("|")[2])
