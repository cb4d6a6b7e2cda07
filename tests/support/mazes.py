"""Random networks, with a search that tries every way."""

import random
from itertools import combinations

from tests.support.inputs import document


class Maze:
    """Random links, switches and slips between random ends, so there are rings and loops."""

    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        unknown = 0.3 if seed % 3 == 0 else 0
        self.lengths = {
            f"n{n}": None if rng.random() < unknown else rng.randrange(1, 50) * 100
            for n in range(rng.randint(1, 7))
        }
        # The switch and its position for each step that a train can take from one end to another.
        self.steps, self.body = {}, ""
        ends = [(name, end) for name in self.lengths for end in (0, 1)]
        rng.shuffle(ends)
        while ends:
            size = rng.choice([1, 2, 2, 3, 3, 3, 4])
            self.join(f"w{len(ends)}", ends[:size])
            del ends[:size]
        self.signals = {
            f"s{n}": (rng.choice(list(self.lengths)), percent, rng.choice(["normal", "reverse"]))
            for n, percent in enumerate(rng.sample(range(1, 100), 6))
        }

    def join(self, name, ends):
        branches = {
            2: {(0, 1): None},
            3: {(0, 1): "left", (0, 2): "right"},
            4: {(0, 2): "straight", (1, 3): "straight", (0, 3): "turning", (1, 2): "turning"},
        }.get(len(ends), {})
        children = ""
        for pair in combinations(range(len(ends)), 2):
            a, b = (ends[n] for n in pair)
            way = self.random.choice(["Both"] * 4 + ["AB", "BA"]) if pair in branches else "None"
            relation, position = "{}_{}{}".format(name, *pair), branches.get(pair)
            self.body += (
                f'<netRelation id="{relation}" positionOnA="{a[1]}" positionOnB="{b[1]}" navigability="{way}">'
                f'<elementA ref="{a[0]}"/><elementB ref="{b[0]}"/></netRelation>'
            )
            children += f'<{position}Branch netRelationRef="{relation}"/>' if position else ""
            for step, allowed in ((a, b), "AB"), ((b, a), "BA"):
                if way in ("Both", allowed):
                    self.steps[step] = position and (name, position)
        if children:
            kind = "ordinarySwitch" if len(ends) == 3 else "doubleSwitchCrossing"
            self.body += f'<switchIS id="{name}" type="{kind}">{children}</switchIS>'

    def xml(self):
        elements = "".join(
            f'<netElement id="{name}" length="{length}"/>'.replace(' length="None"', "")
            for name, length in self.lengths.items()
        )
        signals = "".join(
            f'<signalIS id="{name}"><spotLocation id="{name}_at" netElementRef="{on}" '
            f'intrinsicCoord="{percent / 100}" applicationDirection="{direction}"/></signalIS>'
            for name, (on, percent, direction) in self.signals.items()
        )
        return document(elements + self.body + signals)

    def ways(self, start, end):
        """Every way that runs no track twice in one direction, as (element, from, to) in percent."""
        goal, target, _ = self.signals[end]

        def onwards(way, on, at, towards):
            if on == goal and min(at, 100 * towards) <= target <= max(at, 100 * towards):
                yield (*way, (on, at, target))
            way = (*way, (on, at, 100 * towards))
            for left, (beyond, entry) in self.steps:
                if left == (on, towards) and (beyond, 100 * entry, 100 - 100 * entry) not in way:
                    yield from onwards(way, beyond, 100 * entry, 1 - entry)

        return [way for to in (0, 1) for way in onwards((), *self.signals[start][:2], to)]

    def metres(self, way):
        if any(self.lengths[on] is None for on, _, _ in way):
            return None
        return sum(self.lengths[on] * abs(b - a) // 100 for on, a, b in way)

    def passed(self, way, ends):
        for n, (on, a, b) in enumerate(way):
            for percent in range(a, b, 1 if a < b else -1):
                for name, (*place, direction) in self.signals.items():
                    if place == [on, percent] and name not in ends:
                        metres = self.metres((*way[:n], (on, a, percent)))
                        yield name, metres, (direction == "normal") == (a < b)
            for beyond, entry, _ in way[n + 1 : n + 2]:
                if switch := self.steps[(on, b // 100), (beyond, entry // 100)]:
                    yield switch[0], self.metres(way[: n + 1]), switch[1]
