"""Writes a diff as one HTML page, which shows the old plan and the new one."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from railml_rdf.changes import keys
from railml_rdf.changes.comparing import Found
from railml_rdf.changes.formats import lines_of
from railml_rdf.changes.model import KINDS, Change, Diff, label
from railml_rdf.changes.revision import Revision
from railml_rdf.plan.earlier import Transfer, spot_of
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.reports.page import frame
from railml_rdf.reports.page.sheets import Sheet
from railml_rdf.runtime import progress

LISTED_PER_SORT = 500
_MOST_DETAILS = 40

# A sheet's number, and an element on it or the number of its symbol.
_Shown = tuple[int, str]
_Place = tuple[int, int]


def render_changes(diff: Diff, found: list[Found], old: Revision, new: Revision) -> str:
    progress.report("drawing the plan")
    sheets = _Sheets(old, new, found)
    seen: Counter[tuple[str, str]] = Counter()
    listed = []
    for each in found:
        places = list(sheets.mark(each))
        seen[sort := (each.change.change, each.change.element)] += 1
        if seen[sort] <= LISTED_PER_SORT:
            listed.append(_entry(each.change, places))
    return frame.render(
        "changes.html",
        KINDS,
        (change.element for change in diff.changes),
        noun="change",
        level_name="kind",
        diff=diff,
        listed_per_sort=LISTED_PER_SORT,
        data={"plans": sheets.data(), "findings": listed},
    )


def _entry(change: Change, places: list[_Place]) -> dict[str, Any]:
    details = [f"{detail}{lines_of(detail)}" for detail in change.details[:_MOST_DETAILS]]
    if (more := len(change.details) - _MOST_DETAILS) > 0:
        details.append(f"and {more:,} more; the JSON has them all")
    return {
        "severity": change.change,
        "message": change.message if change.moves else label(change.element, change.id),
        "element": change.element,
        "file": change.new_file or change.old_file,
        "line": change.new_line if change.new_file else change.old_line,
        "details": details,
        "place": places[0] if places else None,
        "other": places[1] if places[1:] else None,
    }


class _Sheets:
    """Holds the sheets of the new revision, and after them those of the old."""

    def __init__(self, old: Revision, new: Revision, found: list[Found]) -> None:
        self._old, self._new = old, new
        self._first_old = len(new.inputs.parts)
        self._sheets = [Sheet(parts) for parts in (*new.inputs.parts, *old.inputs.parts)]
        new_keys = [
            key
            for group, sheet in enumerate(self._sheets[: self._first_old])
            for node, _ in sheet.graph.pairs(RAIL + "id")
            if "/" not in (key := new.keys.of(node, group))
        ]
        self._new_keys = {keys.identity(key): key for key in sorted(new_keys, reverse=True)}
        self._removed = {each.old for each in found if not each.new}
        self._transfer = cache(self._make_transfer)
        self._guest = cache(self._invite)
        marked: list[set[str]] = [set() for _ in self._sheets]
        for each in found:
            now, was = self._owners(each)
            for number, element in filter(None, (now, was, None if now else self._carrier(was))):
                marked[number].add(element)
        for sheet, elements in zip(self._sheets, marked, strict=True):
            sheet.lay_out(elements, marked_first=True)

    def mark(self, found: Found) -> Iterator[_Place]:
        now, was = self._owners(found)
        # An element has only changed if a part of it came or went.
        revision, key, owner = (
            (self._new, found.new, now) if found.new else (self._old, found.old, was)
        )
        is_itself = key and owner and revision.keys.iri(key) == owner[1]
        for place in (self._place(now) if now or not was else self._guest(was), self._place(was)):
            if place:
                mark = found.change.change if is_itself else "changed"
                self._sheets[place[0]].marks[place[1]][mark] += 1
                yield place

    def data(self) -> list[dict[str, Any]]:
        return [
            sheet.data(f"{'New' if number < self._first_old else 'Old'}: {', '.join(sheet.files)}")
            for number, sheet in enumerate(self._sheets)
        ]

    def _owners(self, found: Found) -> tuple[_Shown | None, _Shown | None]:
        """Returns what shows a change on the new plan, and on the old."""
        was = self._owner(self._old, found.old, self._first_old)
        if found.new:
            return self._owner(self._new, found.new, 0), was
        return self._later(*was) if was else None, was

    def _owner(self, revision: Revision, key: str | None, first: int) -> _Shown | None:
        if key is None:
            return None
        number = first + revision.keys.group(key)
        element = self._sheets[number].owner_of(revision.keys.iri(key))
        return (number, element) if element else None

    def _later(self, number: int, element: str) -> _Shown | None:
        old_key = self._old.keys.of(element, number - self._first_old)
        key = None if old_key in self._removed else self._new_keys.get(keys.identity(old_key))
        return (self._new.keys.group(key), self._new.keys.iri(key)) if key else None

    def _carrier(self, was: _Shown | None) -> _Shown | None:
        """Returns the net element of the new revision on which an old element stood."""
        spot = spot_of(self._sheets[was[0]].network, was[1]) if was else None
        return self._later(was[0], spot.element) if was and spot and spot.element else None

    def _place(self, owner: _Shown | None) -> _Place | None:
        symbol = self._sheets[owner[0]].number(owner[1]) if owner else None
        return (owner[0], symbol) if owner and symbol is not None else None

    def _invite(self, was: _Shown) -> _Place | None:
        """Shows a removed element on the new plan, where it stood."""
        home, number = self._sheets[was[0]], (self._carrier(was) or (0,))[0]
        sheet, transfer, own = (
            self._sheets[number],
            self._transfer(was[0], number),
            self._place(was),
        )
        symbol = own and transfer.symbol(home.plan.symbols[own[1]])
        if not symbol or (guest := sheet.invite(symbol, home)) is None:
            return None
        if transfer.fits and symbol.shape == "track":
            sheet.plan.gone.append(home.plan.lines[symbol.element])
        return number, guest

    def _make_transfer(self, old: int, new: int) -> Transfer:
        home = self._sheets[old]
        return Transfer(home.network, home.plan, self._sheets[new].plan, partial(self._iri, old))

    def _iri(self, number: int, element: str) -> str | None:
        later = self._later(number, element)
        return later and later[1]
