"""Works out the kilometre of each spot, in the positioning system of its line."""

from functools import lru_cache

from railml_rdf.network.location.anchors import AnchoredMileage
from railml_rdf.network.location.coverage import Cover
from railml_rdf.network.location.extents import Span, extent_of
from railml_rdf.network.location.measure_checks import fits_length
from railml_rdf.network.location.mileage import StatedMeasures
from railml_rdf.network.location.rulers import Milepost, Ruler
from railml_rdf.network.model import NetElement, Network, Position
from railml_rdf.network.topology.walking import joined

_HELD = 4096


class Kilometres:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._stated = StatedMeasures(network)
        self._anchors = {
            system: AnchoredMileage(anchors, unit)
            for system, anchors in network.anchors.items()
            if (unit := network.units.get(system))
        }
        lines = [node for node, located in network.located.items() if located.name == "line"]
        self._by_line = {line: self._systems_of(line) for line in lines}
        self._of_lines = {system for own in self._by_line.values() for system in own}
        self._lines = lru_cache(_HELD)(self._find_lines)
        self._system_on = lru_cache(_HELD)(self._find_system_on)
        self._ruler = lru_cache(_HELD)(self._make_ruler)

    def at(self, spot: Position, covers: tuple[Cover, ...]) -> tuple[float, list[str]] | None:
        """Returns a spot's kilometre, and the lines among its `covers` that it is valid for."""
        is_on_a_line, by_system = self._lines(covers)
        stated = spot.measure[1] if spot.measure else ""
        element = self._network.element_of(spot)
        if by_system:
            systems = [stated] if stated in by_system else list(by_system)
        elif not element or stated in self._of_lines:
            systems = [stated]
        else:
            systems = [self._system_on(element, not is_on_a_line)]
        for system in systems:
            if (metres := self._metres(spot, system)) is not None:
                return metres / 1000, by_system.get(system, [])
        return None

    def _find_lines(self, covers: tuple[Cover, ...]) -> tuple[bool, dict[str, list[str]]]:
        """Says whether any of the covers is a line, and gives the lines of each system."""
        lines = [node for name, node in covers if name == "line"]
        by_system: dict[str, list[str]] = {}
        for line in lines:
            for system in self._by_line[line]:
                by_system.setdefault(system, []).append(line)
        return bool(lines), by_system

    def _systems_of(self, line: str) -> list[str]:
        extent = extent_of(self._network, line)
        return self._stated.systems_of_line(extent.spans if extent else [])

    def _find_system_on(self, element: NetElement, may_borrow: bool) -> str:
        """Returns the system for track that no line decides: its own, or its neighbours'."""
        systems = self._stated.systems_on(element)
        if systems[1:]:
            systems = self._stated.main_systems([Span.whole(element)])
        if not systems and may_borrow:
            near = [Span.whole(on) for end in (0, 1) for _, (on, _) in joined(element, end)]
            systems = self._stated.main_systems(near)
        return min(systems, default="")

    def _metres(self, spot: Position, system: str) -> float | None:
        if not (unit := self._network.units.get(system)):
            return None
        if spot.measure and spot.measure[1] == system:
            return spot.measure[2] * unit
        element = self._network.element_of(spot)
        if not element or spot.fraction is None:
            return None
        found = self._ruler(element, system, False).measure_at(spot.fraction)
        if found is None:
            return self._ruler(element, system, True).measure_at(spot.fraction)
        return found

    def _make_ruler(self, element: NetElement, system: str, borrows: bool) -> Ruler:
        """With `borrows`, an end without a measure takes that of the ends that are joined to it."""
        posts = self._posts(element, system)
        for end in (0, 1) if borrows else ():
            if end not in posts and (metres := self._across(element, end, system)) is not None:
                posts[end] = Milepost(end, {metres}, is_doubtful=True)
        if self._stated.jumps_somewhere(element, system):
            # A milepost without a measure leaves all between the ends unknown.
            posts = {at: post for at, post in posts.items() if at in (0, 1)}
            posts[0.5] = Milepost(0.5, is_doubtful=True)
        return Ruler(posts, element.length, self._anchors.get(system))

    def _posts(self, element: NetElement, system: str) -> dict[float, Milepost]:
        unit = self._network.units[system] or 0.0
        scale = element.scales.get(system) if element.scales else None
        posts: dict[float, Milepost] = {}
        for fraction, measure in scale.marks if scale else ():
            posts.setdefault(fraction, Milepost(fraction)).measures.add(measure * unit)
        for change, at in self._stated.changes_on(element, system):
            if at.fraction is not None and (at.measure or at.fraction not in (0, 1)):
                post = posts.setdefault(at.fraction, Milepost(at.fraction))
                post.measures.update([at.measure[2] * unit] if at.measure else ())
                post.change = change
                post.is_doubtful = len(post.measures) < 2 and at.fraction not in (0, 1)
        # The net element's own measures at both ends settle it, as those of spots may be rounded.
        # But without a length, fractions often follow a drawing and not the track.
        if not (scale and scale.is_whole and element.stated_length):
            for fraction, measure in sorted(self._stated.marks_of_others(element, system)):
                posts.setdefault(fraction, Milepost(fraction, {measure * unit}))
        return posts

    def _across(self, element: NetElement, end: int, system: str) -> float | None:
        """Returns the measure of the joined ends, if they agree and the mileage does not jump."""
        others = [other for _, other in joined(element, end)]
        for on, at_end in (element, end), *others:
            if any(at.fraction in (at_end, None) for _, at in self._stated.changes_on(on, system)):
                return None
        found = [self._ruler(on, system, False).measure_at(at_end) for on, at_end in others]
        known = [metres for metres in found if metres is not None]
        return min(known) if known and fits_length(max(known) - min(known), 0) else None
