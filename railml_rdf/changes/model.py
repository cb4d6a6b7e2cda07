"""The outcome of a comparison."""

from collections import Counter
from dataclasses import dataclass

from railml_rdf.runtime.notices import printable, quoted

KINDS = ("added", "removed", "changed")


def label(element: str, id: str | None) -> str:
    return printable(element) if id is None else f"{printable(element)} {quoted(id)}"


@dataclass(frozen=True, slots=True)
class Detail:
    """One value or child without an id. `old` is None if it came, and `new` if it went."""

    property: str
    old: str | None
    new: str | None
    old_line: int | None
    new_line: int | None

    def __str__(self) -> str:
        name = printable(self.property)
        if self.old is not None and self.new is not None:
            old, new = _from_difference(self.old, self.new)
            return f"{name}: {quoted(old)} -> {quoted(new)}"
        value = (self.old or self.new or "")[:200]
        verb = "added" if self.old is None else "removed"
        return f"{name} {verb}: {printable(value)}" if value else f"{name} {verb}"


def _from_difference(old: str, new: str) -> tuple[str, str]:
    """Returns long values without most of the start that they share."""
    shared = next((n for n, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), None)
    shared = min(len(old), len(new)) if shared is None else shared
    return (old, new) if shared < 60 else (f"…{old[shared - 20 :]}", f"…{new[shared - 20 :]}")


@dataclass(frozen=True, slots=True)
class Move:
    """A located element's change of place. Offsets and the distance are in metres, or unknown."""

    element: str
    id: str | None
    old_net_element: str
    new_net_element: str
    old_offset: float | None
    new_offset: float | None
    distance: float | None

    def __str__(self) -> str:
        moved = f"{label(self.element, self.id)} moved"
        old, new = quoted(self.old_net_element), quoted(self.new_net_element)
        if self.old_net_element == self.new_net_element:
            return f"{moved}{_metres(' ', self.distance)} along {new}"
        old += _metres(" at ", self.old_offset)
        return f"{moved} from {old} to {new}{_metres(' at ', self.new_offset)}"


def _metres(before: str, metres: float | None) -> str:
    return "" if metres is None else f"{before}{f'{metres:.6f}'.rstrip('0').rstrip('.')} m"


@dataclass(frozen=True, slots=True)
class Change:
    """An element that was `added`, `removed` or `changed`. Only the root has no id."""

    change: str
    element: str
    id: str | None
    message: str
    old_file: str | None
    old_line: int | None
    new_file: str | None
    new_line: int | None
    details: tuple[Detail, ...] = ()
    moves: tuple[Move, ...] = ()

    def __str__(self) -> str:
        file, line = self.new_file, self.new_line
        if file is None:
            file, line = self.old_file, self.old_line
        return f"{printable(file or '')}{f':{line}' if line else ''}: {self.message}"


@dataclass(frozen=True)
class Diff:
    """The changes from `old` to `new`: removals first. A diff is true when there are any."""

    changes: tuple[Change, ...]
    old: str
    new: str

    @property
    def counts(self) -> dict[str, int]:
        """The number of changes of each kind."""
        found = Counter(change.change for change in self.changes)
        return {kind: found[kind] for kind in KINDS}

    def __bool__(self) -> bool:
        return bool(self.changes)

    def __str__(self) -> str:
        counts = ", ".join(f"{count:,} {kind}" for kind, count in self.counts.items())
        return f"different: {counts}" if self.changes else "the same: no changes"
