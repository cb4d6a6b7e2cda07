"""Reads the switch positions that a route or an overlap names, as relations that are barred."""

from dataclasses import dataclass, field

from railml_rdf.network.interlocking.assets import Assets
from railml_rdf.network.interlocking.reach import Bars
from railml_rdf.network.model import LocatedElement

_OTHER = {"left": "right", "right": "left"}
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


@dataclass
class SwitchPositions:
    # The switches, by the switchIL that names each.
    switches: dict[str, LocatedElement] = field(default_factory=dict)
    bars: Bars = field(default_factory=dict)
    # What the two switchILs of a slip mean differs between files, so it only chooses among ways.
    hints: Bars = field(default_factory=dict)
    # False if a switch or its position is not known. Such a switch bars nothing.
    is_whole: bool = True

    @classmethod
    def of_route(cls, assets: Assets, route: str) -> "SwitchPositions":
        named = cls()
        for name in "facingSwitchInPosition", "trailingSwitchInPosition":
            for each in assets.links.all(route, name):
                named._add(assets, each)
        return named

    @classmethod
    def of_overlap(cls, assets: Assets, overlap: str) -> "SwitchPositions":
        links, named = assets.links, cls()
        for required in links.all(overlap, "requiresSwitchInPosition"):
            if links.one(required, "mustOrShould") in (None, "must", "should"):
                for each in links.all(required, "relatedSwitchAndPosition"):
                    named._add(assets, each, required)
        return named

    def _add(self, assets: Assets, node: str, *around: str) -> None:
        """Adds one switch. `isNegated`, here or on `around`, means any other position."""
        links = assets.links
        asset = links.one(node, "refersToSwitch") or ""
        switch, position = assets.located(asset), links.one(node, "inPosition") or ""
        if not switch or switch.name != "switchIS":
            self.is_whole = False
            return
        self.switches[asset] = switch
        flags = [_FLAGS.get((links.one(n, "isNegated") or "0").strip()) for n in (node, *around)]
        is_negated = flags.count(True) == 1
        if None in flags or position not in _OTHER:
            self.is_whole &= position == "indifferent"
        elif fork := assets.switches.fork(switch):
            stated, other = (fork.left, fork.right)[:: 1 if position == "left" else -1]
            closed = [stated] if is_negated else [other, *assets.switches.middle_roads(fork)]
            self.bars |= dict.fromkeys(closed, asset)
        elif "Crossing" in (switch.kind or ""):
            avoided = position if is_negated else _OTHER[position]
            branch = links.one(asset, "branch" + avoided.title())
            for relation in assets.switches.branches(switch):
                if branch in (relation.element_a, relation.element_b):
                    self.hints[relation] = asset
        else:
            self.is_whole = False
