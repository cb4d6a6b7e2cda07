"""Converts a line measure (a kilometre) into a place on a net element."""

import re
from bisect import bisect_left
from itertools import pairwise

# The unit of a system whose measures only repeat each point's intrinsicCoord. It is no mileage.
FRACTION = "other:fraction"
_METRES = {
    "m|met(re|er)s?": 1.0,
    "km|kilomet(re|er)s?": 1000.0,
    "mi|miles?": 1609.344,
    "ch|chains?": 20.1168,
    "yds?|yards?": 0.9144,
    "ft|foot|feet": 0.3048,
}


def metres_in(unit: str) -> float | None:
    name = unit.strip().lower().removeprefix("other:")
    return next((size for names, size in _METRES.items() if re.fullmatch(names, name)), None)


class Scale:
    """Holds one system's measures along one net element. They may fall, and may jump."""

    __slots__ = ("_runs", "highest", "is_whole", "lowest")

    def __init__(self, marks: list[tuple[float, float]]) -> None:
        """Takes the marks, which are the stated pairs of a fraction and its measure."""
        marks = sorted(set(marks))
        self.is_whole = marks[0][0] == 0 and marks[-1][0] == 1
        # Each run has marks that only rise or only fall, as measure and fraction, lowest first.
        runs = [[marks[0][::-1]]]
        for (before, earlier), (fraction, measure) in pairwise(marks):
            run = runs[-1]
            if fraction == before:
                runs.append([])
            elif len(run) > 1 and (measure > earlier) != (earlier > run[-2][0]):
                runs.append([run[-1]])
            runs[-1].append((measure, fraction))
        self._runs = [run if run[0] <= run[-1] else run[::-1] for run in runs]
        self.lowest = min([run[0][0] for run in self._runs])
        self.highest = max([run[-1][0] for run in self._runs])

    @property
    def marks(self) -> list[tuple[float, float]]:
        """Returns the stated pairs of a fraction and its measure, in no order."""
        return [(fraction, measure) for run in self._runs for measure, fraction in run]

    @property
    def span(self) -> float | None:
        """Returns the difference from end to end in the system's unit, unless the measures jump."""
        return self.highest - self.lowest if self.is_whole and len(self._runs) == 1 else None

    def fraction(self, measure: float, slack: float, *, is_even: bool) -> float | None:
        """Returns the fraction of a measure, if there is just one. Only `is_even` interpolates."""
        found: set[float] = set()
        for run in self._runs:
            if not run[0][0] - slack <= measure <= run[-1][0] + slack:
                continue
            within = min(max(measure, run[0][0]), run[-1][0])
            index = bisect_left(run, (within,))
            high, at_high = run[index]
            if high == within:
                found.update(at for mark, at in run[index : index + 2] if mark == high)
            elif is_even:
                low, at_low = run[index - 1]
                found.add(at_low + (at_high - at_low) * (within - low) / (high - low))
        return found.pop() if len(found) == 1 else None
