"""Keeps count of what an upgrade did, for its summary."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

# The lines of the old file at which each thing happened, by the words for it.
Lines = dict[str, list[int]]


@dataclass
class UpgradeAccount:
    # What has a new name or place, and says what it said before.
    changed: Counter[str] = field(default_factory=Counter)
    # What the new version demands, and the old file does not tell.
    filled_in: Lines = field(default_factory=lambda: defaultdict(list))
    left_out: Lines = field(default_factory=lambda: defaultdict(list))
    not_examined: Lines = field(default_factory=lambda: defaultdict(list))
