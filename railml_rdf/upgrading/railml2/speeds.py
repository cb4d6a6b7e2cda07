"""Writes the speed profiles, and the sections that the speed changes open."""

from collections import defaultdict
from decimal import Decimal

from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.changes import ValueChange, WaysOnward, by_opener
from railml_rdf.upgrading.railml2.layout import Placed
from railml_rdf.upgrading.railml2.source import OldElement
from railml_rdf.upgrading.railml2.target import XmlElement, XmlValue, element
from railml_rdf.upgrading.railml2.writer import Writer, names_of, taken

# Before railML 2.3, this speed stood for `end`.
_END = Decimal("999.9")
_CATEGORIES = "etcsTrainCategory", "trainCategory"


class Speeds:
    def __init__(self, writer: Writer, onward: WaysOnward, profiles: list[OldElement]) -> None:
        self._writer, self._target, self._onward = writer, writer.target, onward
        self._profiles = {profile: taken(profile, tables.SPEED_PROFILE) for profile in profiles}
        self._categories = {p: p.take("etcsTrainCategory", tables.CATEGORY) for p in profiles}
        writer.know(profiles)
        for profile, attributes in self._profiles.items():
            id = self._target.id(profile)
            self._add_profile(id, [*names_of(profile)], self._categories[profile], **attributes)

    def write(self, changes: list[Placed]) -> None:
        """Writes the sections. Changes end each other only if they are for the same trains."""
        stated = defaultdict(set)
        for node in (change.node for change in changes if not _is_end(change.node)):
            stated[node.get("profileRef")].add(_category(node))
        groups = defaultdict(list)
        for change in changes:
            ref = change.node.get("profileRef")
            # A profile tells the trains well enough, unless its changes differ in their category.
            is_by_category = not ref or len(stated[ref]) > 1
            groups[ref, _category(change.node) if is_by_category else ("", "")].append(change)
        for (ref, category), group in groups.items():
            self._write_group(group, ref, *category)

    def _write_group(self, group: list[Placed], ref: str, number: str, name: str) -> None:
        """Writes those of one profile, and of the train category with that number and name."""
        profile = None if number or name else self._writer.known("speedProfile", ref)
        # Such a profile holds only restrictions, so nothing in it goes on after an end.
        ends_all = profile and self._profiles[profile].get("influence") == "decreasing"

        def as_met(each: Placed, pos: Decimal, is_up: bool) -> ValueChange:
            level = _speed(each.node) or Decimal(0)
            return ValueChange(each, pos, is_up, level, _is_end(each.node), bool(ends_all))

        changes = self._onward.for_each_direction(group, as_met)
        found = {n: opened for n, opened in by_opener(changes).items() if _speed(n) is not None}
        if not found:
            return
        ends = [change for change in changes if change.is_end and change.is_reached]
        for end in ends:
            if not (end.in_force or ref or number or name):
                cause = "ends a speed that restricts no higher one, so none is known beyond it"
                self._target.fault(end.placed.node, cause)
        id = self._target.id(profile) if profile else self._new_profile(ref, number, name)
        for node, opened in found.items():
            self._write_section(node, opened, id)
        for node in *found, *(end.placed.node for end in ends):
            node.is_carried = True
            node.left.pop("vMax", None)
            if number or name:
                for attribute in _CATEGORIES:
                    node.take(attribute, str)
            elif self._writer.referred(node, "profileRef", "speedProfile") and profile:
                node.take("etcsTrainCategory", {self._categories[profile]: True}.get)

    def _write_section(
        self, node: OldElement, changes: list[ValueChange], profile: str | None
    ) -> None:
        """Writes one speed. The changes are its own, and the ends after which it goes on."""
        locations = self._writer.directed(changes)
        valid_for = element("validForSpeedProfile", ref=profile) if profile else None
        attributes = {"maxSpeed": _speed(node), **taken(node, tables.SPEED_SECTION)}
        self._writer.write("speedSection", node, locations, valid_for, states=None, **attributes)

    def _new_profile(self, *names: str) -> str | None:
        """Adds a profile for a category or a dangling ref, whose speeds are not for all trains."""
        if not (name := " ".join(filter(None, names))):
            return None
        id = self._target.new_id(f"profile_{name}")
        label = element("name", name=name, language="und")
        self._add_profile(id, [label], tables.CATEGORY(names[1]), isBasicSpeedProfile="false")
        return id

    def _add_profile(
        self, id: str, names: list[XmlElement], category: XmlValue, **more: XmlValue
    ) -> None:
        etcs = element("etcsSpeedProfile", etcsTrainCategoryNumber=category)
        trains = element("trainType", etcs) if category else None
        self._target.add(element("speedProfile", *names, trains, id=id, **more))


def _speed(change: OldElement) -> Decimal | None:
    return tables.not_negative(change.get("vMax"))


def _is_end(change: OldElement) -> bool:
    return change.get("vMax") == "end" or _speed(change) == _END


def _category(change: OldElement) -> tuple[str, ...]:
    return tuple(map(change.get, _CATEGORIES))
