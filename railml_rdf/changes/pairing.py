"""Finds which elements of two revisions may be the same one, and which need a closer look."""

from collections import defaultdict

from railml_rdf.changes import keys, moves, unchanged
from railml_rdf.changes.side import Side

# Old and new keys.
Group = tuple[list[str], list[str]]


class Pairing:
    """Elements go by their ids, and spot locations by the element that they locate."""

    def __init__(self, old: Side, new: Side) -> None:
        self._old, self._new = old, new
        # The spot locations that go by their element, and their pairs by the new key of the change
        # that tells their move.
        self._claimed: tuple[set[str], set[str]] = set(), set()
        self._spots: dict[str, list[tuple[str, str]]] = defaultdict(list)
        by_id: dict[str, Group] = defaultdict(lambda: ([], []))
        for number, side in enumerate((old, new)):
            for owner in side.revision.blocks:
                by_id[keys.identity(owner)][number].append(owner)
        in_doubt = {name: own for name, own in by_id.items() if not self._is_same(*own)}
        changed = [[key for own in in_doubt.values() for key in own[n]] for n in (0, 1)]
        located = old.spots.located_by(changed[0]) | new.spots.located_by(changed[1])
        renamed = self._pair_spots([by_id[name] for name in sorted(located)], by_id, in_doubt)
        self.same = [(own[0][0], own[1][0]) for name, own in by_id.items() if name not in in_doubt]
        self.doubtful = [(sorted(was), sorted(now)) for was, now in (*in_doubt.values(), *renamed)]

    def needs_all_lines(self, old: str, new: str) -> bool:
        """Whether they may differ also where their triples say the same."""
        return self._old.digest(old) != self._new.digest(new)

    def spots(self, new: str, nodes: list[tuple[str, str]]) -> list[tuple[str, str]]:
        """The pairs that may have moved, for an element and the `nodes` that differ within it."""
        was, now = self._claimed
        return self._spots.get(new, []) + [p for p in nodes if p[0] not in was and p[1] not in now]

    def _is_same(self, before: list[str], after: list[str]) -> bool:
        if not len(before) == len(after) == 1:
            return False
        blocks = self._old.revision.blocks[before[0]], self._new.revision.blocks[after[0]]
        is_alike = unchanged.read_alike(*blocks, exact=bool(self._old.markup))
        return is_alike and not self.needs_all_lines(before[0], after[0])

    def _pair_spots(
        self, located: list[Group], by_id: dict[str, Group], in_doubt: dict[str, Group]
    ) -> list[Group]:
        """Takes those that got another id out of their groups, and returns their own."""
        old, new, renamed = self._old.spots, self._new.spots, []
        for element in [(*was, *now) for was, now in located if len(was) == len(now) == 1]:
            own = old.of(element[0]), new.of(element[1])
            if not all(own):
                continue
            self._claimed[0].update(own[0])
            self._claimed[1].update(own[1])
            for was, now in moves.paired(old, new, *own):
                names = keys.identity(was), keys.identity(now)
                before, after = by_id[names[0]][0], by_id[names[1]][1]
                has_ids = was in before and now in after
                self._spots[now if has_ids else element[1]].append((was, now))
                if has_ids and names[0] != names[1]:
                    before.remove(was)
                    after.remove(now)
                    in_doubt.update((name, by_id[name]) for name in names)
                    renamed.append(([was], [now]))
        return renamed
