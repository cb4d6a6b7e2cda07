"""Finds where each change shows on the plans of the old revision and of the new."""

from collections import defaultdict
from functools import cache
from typing import Any, NamedTuple

from railml_rdf.changes import keys
from railml_rdf.changes.comparing import Found
from railml_rdf.changes.revision import Revision
from railml_rdf.plan.layout import Symbol
from railml_rdf.plan.transfer import Transfer, spot_of
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.reports.page.listing import Place
from railml_rdf.reports.page.plan_data import PlanData
from railml_rdf.reports.page.sheets import Extra, Sheet


class _Shown(NamedTuple):
    sheet: Sheet
    element: str


class _Side:
    """Holds the sheets of one revision. `lone` has the keys of what the other revision lacks."""

    def __init__(self, name: str, revision: Revision, lone: set[str | None]) -> None:
        self.name, self.keys, self._lone = name, revision.keys, lone
        self.sheets = [Sheet(parts) for parts in revision.inputs.parts]
        own_keys = [
            key
            for group, sheet in enumerate(self.sheets)
            for node, _ in sheet.graph.pairs(RAIL + "id")
            if "/" not in (key := self.keys.of(node, group))
        ]
        self._by_identity = {keys.identity(key): key for key in sorted(own_keys, reverse=True)}

    def owner(self, key: str | None) -> _Shown | None:
        """Returns the element that has this key, or that has a part with it."""
        if key is None:
            return None
        sheet = self.sheets[self.keys.group(key)]
        element = sheet.owner_of(self.keys.iri(key))
        return _Shown(sheet, element) if element else None

    def identity(self, shown: _Shown) -> str:
        key = self.keys.of(shown.element, self.sheets.index(shown.sheet))
        return "" if key in self._lone else keys.identity(key)

    def find(self, identity: str) -> _Shown | None:
        key = self._by_identity.get(identity)
        return _Shown(self.sheets[self.keys.group(key)], self.keys.iri(key)) if key else None


class BothPlans:
    """Holds the sheets of the new revision, and after them those of the old."""

    def __init__(self, old: Revision, new: Revision, found: list[Found]) -> None:
        self._old = _Side("old", old, {each.old for each in found if not each.new})
        self._new = _Side("new", new, {each.new for each in found if not each.old})
        self._sides = {sheet: side for side in (self._new, self._old) for sheet in side.sheets}
        self._numbers = {sheet: number for number, sheet in enumerate(self._sides)}
        self._transfer = cache(self._make_transfer)
        self._guest = cache(self._invite)
        self._ghost = cache(self._show_other_place)
        # The elements with changes, and whether each has moved.
        marked: dict[Sheet, dict[str, bool]] = {sheet: defaultdict(bool) for sheet in self._sides}
        for each in found:
            for sheet, element in filter(None, self._owners(each)):
                marked[sheet][element] |= bool(each.change.moves)
        for sheet, elements in marked.items():
            sheet.lay_out(elements, {node for node, has_moved in elements.items() if has_moved})

    def mark(self, found: Found) -> list[Place]:
        """Returns the places of a change, and draws what only the other revision has there."""
        now, was = self._owners(found)
        if now and was and found.change.moves:
            self._ghost(now, was)
            self._ghost(was, now)
        on_new = self._guest(was) if was and not now else self._place(now)
        return list(filter(None, (on_new, self._place(was))))

    def is_of_whole_element(self, found: Found) -> bool:
        side, key = (self._new, found.new) if found.new else (self._old, found.old)
        owner = side.owner(key)
        return bool(key and owner and side.keys.iri(key) == owner.element)

    def data(self) -> list[dict[str, Any]]:
        return [PlanData(sheet).of(side.name) for sheet, side in self._sides.items()]

    def _owners(self, found: Found) -> tuple[_Shown | None, _Shown | None]:
        """Returns what shows a change on the new plan, and on the old."""
        now, was = self._new.owner(found.new), self._old.owner(found.old)
        return now or (was and self._counterpart(was)), was or (now and self._counterpart(now))

    def _counterpart(self, shown: _Shown) -> _Shown | None:
        side = self._sides[shown.sheet]
        return (self._new if side is self._old else self._old).find(side.identity(shown))

    def _place(self, shown: _Shown | None) -> Place | None:
        number = shown.sheet.numbers.get(shown.element) if shown else None
        return (self._numbers[shown.sheet], number) if shown and number is not None else None

    def _invite(self, was: _Shown) -> Place | None:
        """Shows a removed element on the new plan, where it stood."""
        home, spot = was.sheet, spot_of(was.sheet.network, was.element)
        carrier = self._counterpart(_Shown(home, spot.element)) if spot and spot.element else None
        sheet = carrier.sheet if carrier else self._new.sheets[0]
        if not (symbol := self._symbol_on(sheet, was)):
            return None
        if symbol.shape == "track" and self._transfer(home, sheet).fits:
            sheet.plan.gone.append(home.plan.lines[was.element])
        return self._numbers[sheet], sheet.add(Extra(symbol, home=home))

    def _show_other_place(self, here: _Shown, there: _Shown) -> None:
        whole, symbol = here.sheet.numbers.get(here.element), self._symbol_on(here.sheet, there)
        if symbol and whole is not None:
            here.sheet.add(Extra(symbol, whole, role=f"{self._sides[there.sheet].name} place"))

    def _symbol_on(self, sheet: Sheet, shown: _Shown) -> Symbol | None:
        """Returns an element's symbol as it would stand on a sheet of the other revision."""
        symbol = self._place(shown) and shown.sheet.plan.symbols.get(shown.element)
        return self._transfer(shown.sheet, sheet).symbol(symbol) if symbol else None

    def _make_transfer(self, home: Sheet, other: Sheet) -> Transfer:
        def there(element: str) -> str | None:
            counterpart = self._counterpart(_Shown(home, element))
            return counterpart and counterpart.element

        return Transfer(home.network, home.plan, other.plan, there)
