"""Works out how often each child may occur in a content model, whatever their order."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from xmlschema.validators import XsdAnyElement, XsdGroup

# A demand that a child occurs at least, or at most, so many times: a shape.
Counting = Callable[[Any, int], str]


@dataclass(frozen=True)
class Particle:
    """An element, or a group of particles. Wildcards are kept apart from the tree."""

    least: int
    most: float
    element: Any = None
    is_choice: bool = False
    members: tuple["Particle", ...] = ()

    def elements(self) -> Iterator[Any]:
        if self.element is not None:
            yield self.element
        for member in self.members:
            yield from member.elements()

    def names(self) -> dict[str, Any]:
        return {element.name: element for element in self.elements()}

    def bounds(self, name: str) -> tuple[int, float]:
        """Returns how often a child can occur at least and at most."""
        if self.element is not None:
            return (self.least, self.most) if self.element.name == name else (0, 0)
        inner = [member.bounds(name) for member in self.members] or [(0, 0)]
        lows, highs = zip(*inner, strict=True)
        least, most = (min(lows), max(highs)) if self.is_choice else (sum(lows), sum(highs))
        return least * self.least, most and most * self.most

    def may_be_empty(self) -> bool:
        if self.least == 0 or self.element is not None:
            return self.least == 0
        empty = (member.may_be_empty() for member in self.members)
        return any(empty) if self.is_choice and self.members else all(empty)

    def __str__(self) -> str:
        if self.element is not None:
            text = f"<{self.element.local_name}>"
            return f"{self.least} {text}" if self.least > 1 else text + "?" * (self.least == 0)
        parts = [str(member) for member in self.members if member.names()]
        text = (" or " if self.is_choice else " and ").join(parts)
        return f"({text})" + "?" * (self.least == 0) if len(parts) > 1 or not self.least else text


def read_model(particle: Any, wildcards: list[Any]) -> Particle:
    least = particle.min_occurs
    most = math.inf if particle.max_occurs is None else particle.max_occurs
    if isinstance(particle, XsdAnyElement):
        if most:
            wildcards.append(particle)
        return Particle(0, 0)
    if isinstance(particle, XsdGroup):
        members = tuple(read_model(m, wildcards) for m in particle if m.max_occurs != 0)
        return Particle(least, most, is_choice=particle.model == "choice", members=members)
    stand_ins = [e for e in (particle, *particle.iter_substitutes()) if not e.abstract]
    if stand_ins == [particle]:
        return Particle(least, most, particle)
    members = tuple(Particle(1, 1, element) for element in stand_ins)
    return Particle(least, most, is_choice=True, members=members)


def ties(model: Particle) -> Iterator[Particle]:
    """Yields the outermost groups that tie children to each other, beyond their own bounds."""
    if model.element is not None:
        if model.least > 1:
            yield model
    elif model.is_choice or model.least == 0 or model.most > 1:
        yield model
    else:
        for member in model.members:
            if member.element is None:
                yield from ties(member)


class Formula:
    """Builds the condition of one tie. It leaves out what the children's own bounds say."""

    def __init__(self, whole: Particle, at_least: Counting, at_most: Counting) -> None:
        self._whole = whole
        self._at_least = at_least
        self._at_most = at_most
        self.is_exact = True

    def of(self, tie: Particle) -> str | None:
        """Returns the shape for a tie, or None if the tie demands nothing."""
        everywhere = Counter(element.name for element in self._whole.elements())
        if any(everywhere[n] > own for n, own in Counter(e.name for e in tie.elements()).items()):
            self.is_exact = False
            return None
        return self._holds(tie, is_repeated=False)

    def _holds(self, particle: Particle, *, is_repeated: bool) -> str | None:
        if particle.element is not None:
            return self._counts(particle, is_repeated)
        if particle.most > 1 and len(particle.names()) > 1 and not _repeats_freely(particle):
            self.is_exact = False
        is_repeated = is_repeated or particle.most > 1
        if not particle.is_choice:
            if sum(len(m.names()) for m in particle.members) > len(particle.names()):
                self.is_exact = False
                return None
            demands = [self._holds(member, is_repeated=is_repeated) for member in particle.members]
            body = _joined("and", demands)
        elif is_repeated:
            if particle.may_be_empty():
                return None
            body = _joined("or", [self._at_least(e, 1) for e in particle.names().values()])
        else:
            body = _joined("or", [self._only(member, particle) for member in particle.members])
        if particle.least == 0 and body:
            return _joined("or", [self._absent(particle.names()), body])
        return body

    def _counts(self, particle: Particle, is_repeated: bool) -> str | None:
        least, most = self._whole.bounds(particle.element.name)
        demands: list[str | None] = []
        if particle.least > least:
            demands.append(self._at_least(particle.element, particle.least))
        if particle.most < most and not is_repeated:
            demands.append(self._at_most(particle.element, int(particle.most)))
        return _joined("and", demands)

    def _only(self, member: Particle, choice: Particle) -> str | None:
        others = {n: e for n, e in choice.names().items() if n not in member.names()}
        return _joined("and", [self._holds(member, is_repeated=False), self._absent(others)])

    def _absent(self, elements: dict[str, Any]) -> str | None:
        return _joined("and", [self._at_most(element, 0) for element in elements.values()])


def _repeats_freely(group: Particle) -> bool:
    """Says whether repeating the group ties no child's number to another's."""
    members = [member for member in group.members if member.names()]
    if group.most != math.inf or group.least > 1:
        return False
    if group.is_choice or len(members) == 1:
        return all(m.least <= 1 and (m.element is not None or _is_loose(m)) for m in members)
    return all(member.may_be_empty() and _is_loose(member) for member in members)


def _is_loose(particle: Particle) -> bool:
    """Says whether each of its children can stand without any other."""
    if particle.element is not None or particle.is_choice or len(particle.members) == 1:
        return particle.least <= 1 and all(map(_is_loose, particle.members))
    return all(member.may_be_empty() and _is_loose(member) for member in particle.members)


def _joined(operator: str, shapes: list[str | None]) -> str | None:
    """Joins shapes with an operator. None stands for a shape that always holds."""
    present = [shape for shape in shapes if shape]
    if not present or (operator == "or" and len(present) < len(shapes)):
        return None
    return present[0] if len(present) == 1 else f"[ sh:{operator} ( {' '.join(present)} ) ]"
