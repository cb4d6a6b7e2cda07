"""Finds the elements that were added, removed or changed."""

from collections.abc import Iterator
from dataclasses import dataclass

from railml_rdf.changes import keys, matching, unchanged
from railml_rdf.changes.details import Details
from railml_rdf.changes.model import Change, Detail, Move, label
from railml_rdf.changes.moves import movement
from railml_rdf.changes.pairing import Pairing
from railml_rdf.changes.revision import Revision
from railml_rdf.changes.side import Side, qualified
from railml_rdf.changes.trees import Node, Tree
from railml_rdf.runtime import progress
from railml_rdf.staging import text


@dataclass(frozen=True, slots=True)
class Found:
    """A change, with the keys of its element."""

    change: Change
    old: str | None
    new: str | None


def compare(old: Revision, new: Revision) -> list[Found]:
    """Removals in the order of the old revision, then the rest in that of the new."""
    return _Comparison(old, new).changes()


class _Comparison:
    def __init__(self, old: Revision, new: Revision) -> None:
        progress.report("comparing")
        exact = old.is_traced and new.is_traced
        self._old, self._new = Side(old, exact=exact), Side(new, exact=exact)
        self._pairing = Pairing(self._old, self._new)
        self._doubtful = self._pairing.doubtful
        # The new key of each old root.
        self._roots: dict[str, str] = {}

    def changes(self) -> list[Found]:
        if not self._doubtful:
            return []
        old, new = self._old, self._new
        for number, side in enumerate((old, new)):
            side.read_outline({key for own in self._doubtful if all(own) for key in own[number]})
        old.outline.settle(new.outline)
        new.outline.settle(old.outline)
        removed, added, departed, retyped = set(), set(), set(), set()
        differing: dict[tuple[str, str], tuple[list[Detail], list[Move]]] = {}
        for number, (before, after) in enumerate(self._doubtful):
            progress.report("comparing in detail", number, len(self._doubtful))
            removed.update(before)
            added.update(after)
            for was, now in self._paired(before, after) if before and after else ():
                removed.remove(was.key)
                added.remove(now.key)
                if "/" in was.key:
                    self._roots[was.key] = now.key
                if was.name != now.name:
                    retyped.add((was.key, now.key))
                details = Details(was, now)
                departed |= details.departed
                listed = [*self._of_identity(was, now), *details.found]
                spots = self._pairing.spots(now.key, details.pairs)
                differing[was.key, now.key] = listed, list(self._moves(spots))
        left = {owner for before, _ in self._doubtful for owner in before}
        found = [self._lone("removed", old, o) for o in removed if old.around(o) not in removed]
        found += [self._lone("added", new, o) for o in added if new.around(o) not in added]
        held = (pair for pair in self._pairing.same if old.around(pair[0]) in left)
        for pair in [*differing, *held]:
            listed, moves = differing.get(pair) or ([], [])
            if pair[0] in departed or old.position(pair[0]) != new.position(pair[1]):
                listed = [*self._of_parent(*pair), *listed]
            if pair in retyped or old.is_capitalised(pair[0]) != new.is_capitalised(pair[1]):
                listed = [*self._of_tag(*pair), *listed]
            if listed:
                found.append(self._changed(*pair, listed, moves))
        return sorted(found, key=_file_order)

    def _paired(self, before: list[str], after: list[str]) -> Iterator[tuple[Node, Node]]:
        """Elements that repeat an id are told apart by what they say, and by their parents."""
        contents: dict[object, int] = {}

        def tree(side: Side, owner: str, lines: list[bytes] | None = None) -> Node:
            lines = lines or text.compact_lines(side.revision.blocks[owner])
            return Tree(side.revision, side.outline, side.markup, lines, contents).of(owner)

        if (
            len(before) == 1
            and before == after
            and not self._pairing.needs_all_lines(*before, *after)
        ):
            (owner,) = before
            blocks = self._old.revision.blocks[owner], self._new.revision.blocks[owner]
            old_lines, new_lines = unchanged.differing(owner, *blocks)
            yield tree(self._old, owner, old_lines), tree(self._new, owner, new_lines)
            return
        trees = [tree(self._old, o) for o in before], [tree(self._new, o) for o in after]
        roots = {}
        stand_ins: tuple[list[Node], list[Node]] = [], []
        for side, own, listed in zip((self._old, self._new), trees, stand_ins, strict=True):
            for root in own:
                position = side.position(root.key)
                content = contents.setdefault((root.content, position), len(contents))
                where = "/".join((root.name, *position))
                listed.append(Node(root.name, None, where, children=root.children, content=content))
                roots[listed[-1]] = root
        pairs = matching.by_content(*stand_ins)
        yield from ((roots[was], roots[now]) for was, now in pairs if was and now)

    def _of_identity(self, was: Node, now: Node) -> Iterator[Detail]:
        old, new, lines = self._old, self._new, (was.line, now.line)
        if keys.identity(was.key) != keys.identity(now.key):
            yield Detail("id", old.named(was.key)[1], new.named(now.key)[1], *lines)
        elif ("~" in was.key) != ("~" in now.key):
            first = now.key.partition("~")[0]
            if first in new.outline.referred_to:
                said = ("no" if "~" in key else "yes" for key in (was.key, now.key))
                yield Detail("(target of references)", next(said), next(said), *lines)

    def _of_tag(self, old_key: str, new_key: str) -> Iterator[Detail]:
        was, now = self._old.tag(old_key), self._new.tag(new_key)
        names = (was[1], now[1]) if was[0] == now[0] else (qualified(*was), qualified(*now))
        yield Detail("(element)", *names, self._old.place(old_key)[1], self._new.place(new_key)[1])

    def _of_parent(self, old_key: str, new_key: str) -> Iterator[Detail]:
        old, new = self._old, self._new
        was, now = old.parent(old_key), new.parent(new_key)
        (old_file, old_line), (new_file, new_line) = old.place(old_key), new.place(new_key)
        if was != now:
            yield Detail("(parent)", was, now, old_line, new_line)
        elif self._roots.get(old.around(old_key) or "") not in (None, new.around(new_key)):
            yield Detail("(document)", old_file, new_file, old_line, new_line)

    def _moves(self, pairs: list[tuple[str, str]]) -> Iterator[Move]:
        for old_key, new_key in pairs:
            if moved := movement(self._old.spots, self._new.spots, old_key, new_key):
                located = keys.owner_of(new_key)
                if located == new_key:
                    located = self._new.around(new_key) or new_key
                element, own_id = self._new.named(located)
                yield Move(element, own_id, *moved)

    def _lone(self, kind: str, side: Side, owner: str) -> Found:
        named = side.named(owner)
        message = f"{label(*named)} {kind}"
        if kind == "added":
            return Found(Change(kind, *named, message, None, None, *side.place(owner)), None, owner)
        return Found(Change(kind, *named, message, *side.place(owner), None, None), owner, None)

    def _changed(self, old: str, new: str, details: list[Detail], moves: list[Move]) -> Found:
        named = self._new.named(new)
        message = "; ".join(map(str, moves)) or f"{label(*named)} changed"
        places = *self._old.place(old), *self._new.place(new)
        details.sort(key=lambda each: (each.new_line or each.old_line or 0, each.property))
        change = Change("changed", *named, message, *places, tuple(details), tuple(moves))
        return Found(change, old, new)


def _file_order(found: Found) -> tuple[bool, str, int, str]:
    change = found.change
    file, line = change.new_file or change.old_file, change.new_line or change.old_line
    return found.new is not None, file or "", line or 0, found.new or found.old or ""
