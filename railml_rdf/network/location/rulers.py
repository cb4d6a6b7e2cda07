"""Works out the measure at any place on a net element, from the places whose measures are known.

All numbers here are in metres, but for fractions.
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from itertools import accumulate, product, takewhile

from railml_rdf.network.location.anchors import AnchoredMileage, EvenPiece
from railml_rdf.network.location.measure_checks import fits_length
from railml_rdf.network.location.positions import TOLERANCE


@dataclass(slots=True)
class Milepost:
    """A place on a net element with its measure. Where the mileage jumps, it has two."""

    fraction: float
    measures: set[float] = field(default_factory=set)
    # The type of the mileage change that stands here: `gap` or `overlap`.
    change: str | None = None
    # Whether its measure may belong to other track, so that a length must bear it out.
    is_doubtful: bool = False

    @property
    def is_plain(self) -> bool:
        return len(self.measures) == 1 and not self.is_doubtful

    def rules_out(self, own: float, other: float) -> bool:
        """Tells whether the change's type denies that track with the `other` measure ends in `own`.

        A gap has its lower measure on the side of the lower ones, and an overlap its higher one.
        """
        if len(self.measures) < 2 or self.change not in ("gap", "overlap"):
            return False
        return (own == min(self.measures)) != ((other < own) == (self.change == "gap"))


class Ruler:
    """Holds the mileposts of one positioning system on one net element."""

    def __init__(
        self, posts: dict[float, Milepost], length: float | None, anchors: AnchoredMileage | None
    ) -> None:
        self._fractions = sorted(posts)
        self._posts = [posts[fraction] for fraction in self._fractions]
        self._length, self._anchors = length, anchors
        # The even pieces after a milepost, and the metres of mileage at which each of them starts.
        self._pieces: dict[int, tuple[list[EvenPiece], list[float]]] = {}
        self._outer: dict[int, EvenPiece | None] = {}

    def measure_at(self, fraction: float) -> float | None:
        posts, index = self._posts, bisect_left(self._fractions, fraction)
        if index < len(posts) and posts[index].fraction == fraction:
            is_at_end = fraction in (0, 1)
            if posts[index].is_plain or (is_at_end and len(posts[index].measures) == 1):
                return min(posts[index].measures)
            if not is_at_end:
                return None
            index += not fraction
        if len(posts) < 2:
            return None
        if index in (0, len(posts)):
            return self._beyond(-bool(index), fraction)
        return self._after(index - 1, fraction)

    def _after(self, index: int, fraction: float) -> float | None:
        first, last = self._posts[index : index + 2]
        if index not in self._pieces:
            pieces = [piece] if (piece := self._between(first, last)) else []
            if piece and self._anchors:
                pieces = self._anchors.between(*piece, self._metres(first, last))
            self._pieces[index] = pieces, [0.0, *accumulate(abs(b - a) for a, b in pieces)]
        pieces, starts = self._pieces[index]
        if not pieces:
            return None
        along = starts[-1] * (fraction - first.fraction) / (last.fraction - first.fraction)
        number = min(bisect_right(starts, along), len(pieces)) - 1
        start, end = pieces[number]
        return start + (along - starts[number]) * (1 if end > start else -1)

    def _beyond(self, outermost: int, fraction: float) -> float | None:
        """Counts on from the first (0) or the last (-1) milepost, by the length of the track."""
        if outermost not in self._outer:
            self._outer[outermost] = self._outer_piece(self._posts[:: outermost or 1])
        if not (piece := self._outer[outermost]) or not self._length:
            return None
        metres = abs(fraction - self._fractions[outermost]) * self._length
        return piece[0] + (metres if piece[0] > piece[1] else -metres)

    def _outer_piece(self, posts: list[Milepost]) -> EvenPiece | None:
        """Returns the first milepost's outer measure, and one that shows which way they run."""
        edge, *inner_posts = posts
        other = [inner_posts[0], *takewhile(lambda post: post.is_plain, inner_posts)][-1]
        piece, metres = self._between(edge, other), self._metres(edge, other)
        if not piece or not metres or self._anchors or edge.is_doubtful:
            return None
        inner, far = piece
        span = abs(far - inner)
        if metres <= TOLERANCE or not fits_length(span, metres) or abs(span - metres) > metres / 2:
            return None
        outer = min(edge.measures - {inner}, default=inner)
        return outer, outer + far - inner

    def _between(self, first: Milepost, last: Milepost) -> EvenPiece | None:
        """Returns those of their measures that belong to the track between two mileposts."""
        pairs = list(product(first.measures, last.measures))
        if first.is_plain and last.is_plain:
            return pairs[0]
        metres = self._metres(first, last)

        def misfit(pair: EvenPiece) -> tuple[bool, bool, float]:
            a, b = pair
            is_off = metres is None or not fits_length(abs(b - a), metres)
            is_ruled_out = first.rules_out(a, b) or last.rules_out(b, a)
            return is_off, is_ruled_out, round(abs(abs(b - a) - metres), 3) if metres else 0.0

        ranked = sorted(map(misfit, pairs))
        if not ranked or ranked[1:2] == ranked[:1]:
            return None
        a, b = min(pairs, key=misfit)
        if not first.is_doubtful and not last.is_doubtful:
            return a, b
        if metres is None or ranked[0][0]:
            return None
        # A doubtful measure may be off by a small jump, so it only shows which way they run.
        signed = math.copysign(metres, b - a)
        return (a, a + signed) if last.is_doubtful else (b - signed, b)

    def _metres(self, first: Milepost, last: Milepost) -> float | None:
        return None if self._length is None else abs(last.fraction - first.fraction) * self._length
