"""Finds what a misspelt name was meant to be."""

from collections.abc import Iterable
from difflib import get_close_matches


def closest(word: str, candidates: Iterable[str], cutoff: float = 0.7) -> str | None:
    by_folded = {candidate.casefold(): candidate for candidate in sorted(candidates)}
    matches = get_close_matches(word.strip().casefold()[:100], by_folded, 1, cutoff)
    return by_folded[matches[0]] if matches else None


def did_you_mean(word: str, candidates: Iterable[str], prefix: str = "") -> str:
    """Returns a clause that ends a message with a suggestion, or nothing."""
    match = closest(word, candidates)
    return f"; did you mean {prefix}{match}?" if match else ""
