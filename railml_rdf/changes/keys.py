"""Names elements without their base, so that two revisions can be compared.

A *key* is an IRI without the base, such as `b7`, `b7~2`, `b7/name/1` or `railML/1`. If a revision
has several bases, the keys of all but the first start with the base's number, as in `1|b7`.
"""

import re
from collections import defaultdict
from functools import lru_cache
from urllib.parse import unquote

ROOT = "/"

_owner = re.compile(r"(?:\d+\|)?(?:railML/\d+|[^/]+)").match


class KeySpace:
    """Turns the IRIs of one revision into keys, and back. A group of files shares its ids."""

    def __init__(self) -> None:
        self._bases: list[tuple[str, int]] = []
        # What each base of a group puts before its keys. One base may start with another.
        self._longest_first: dict[int, dict[str, str]] = defaultdict(dict)

    def add_base(self, base: str, group: int) -> None:
        if base not in (prefixes := self._longest_first[group]):
            prefixes[base] = f"{len(self._bases)}|" if self._bases else ""
            self._longest_first[group] = dict(sorted(prefixes.items(), key=lambda p: -len(p[0])))
            self._bases.append((base, group))

    def of(self, iri: str, group: int) -> str:
        for base, prefix in self._longest_first[group].items():
            if iri.startswith(base):
                return prefix + iri[len(base) :]
        return iri

    def base(self, key: str) -> str:
        return self._base(key)[0]

    def iri(self, key: str) -> str:
        return self.base(key) + key.rpartition("|")[2]

    def group(self, key: str) -> int:
        return self._base(key)[1]

    def _base(self, key: str) -> tuple[str, int]:
        number, bar, _ = key.partition("|")
        return self._bases[int(number) if bar else 0]


def owner_of(key: str) -> str:
    """Returns the key itself if it is an owner's, and else that of the owner around it."""
    match = _owner(key)
    return match[0] if match else key


def identity(owner: str) -> str:
    """Returns what is the same in both revisions, and for all elements that repeat an id."""
    if owner.isidentifier():  # As most are.
        return owner
    return ROOT if "/" in owner else owner.rpartition("|")[2].partition("~")[0]


@lru_cache(maxsize=2**10)
def position(key: str) -> tuple[str, ...]:
    """Returns where an element is, whatever the order of its siblings: an owner, then names."""
    owner = owner_of(key)
    return identity(owner), *key[len(owner) :].split("/")[1::2]


def referred_id(key: str) -> str:
    return unquote(key.rpartition("|")[2])
