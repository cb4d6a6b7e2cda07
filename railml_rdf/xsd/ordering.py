"""Explains why an element's children do not fit its content model, one mistake at a time."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import groupby

from railml_rdf.validation.findings.rejections import CheckedElement, Rejection
from railml_rdf.xsd.models import Model, after, needs, places


def explain(
    parent: CheckedElement, model: Model, children: list[CheckedElement]
) -> Iterator[Rejection]:
    """Yields what is wrong with the children, each of which has a place in the model."""
    tags = {child.tag for child in children}
    is_ranked = all(len(places(model, tag)) == 1 for tag in tags)
    place = {tag: min(places(model, tag)) if is_ranked else 0 for tag in tags}
    rest = model
    lacking: list[tuple[str, CheckedElement | None]] = []
    taken: set[str] = set()
    surplus: dict[CheckedElement, None] = {}
    for child in sorted(children, key=lambda child: place[child.tag]):
        if way := after(rest, child.tag):
            lacking += [(tag, child) for tag in way[0]]
            rest = way[1]
            taken.add(child.tag)
        else:
            surplus[child] = None
    lacking += [(tag, None) for tag in needs(rest)]

    for child in {child.tag: child for child in reversed(surplus)}.values():
        if child.tag in taken:
            rule, cause = "xsd-count", "occurs more often than the schema allows here"
        else:
            rule, cause = "xsd-choice", "cannot stand with the children before it"
        yield Rejection.of_child(rule, child, f"<{child.name}> {cause}")
    # In a repeated group, one child out of step leaves gaps both before and after it.
    for tag, before in [each for each in lacking if each[0] in tags][:1]:
        yield _missing(parent, tag, before)
    if not any(tag in tags for tag, _ in lacking):
        for tag in dict(lacking):
            yield _missing(parent, tag, None)
    yield from _out_of_order([child for child in children if child not in surplus], place)


def _missing(parent: CheckedElement, tag: str, before: CheckedElement | None) -> Rejection:
    name = CheckedElement.name_in(tag)
    wanted = "a child that the schema's wildcard takes" if name == "any" else f"<{name}>"
    where = f" before <{before.name}>" if before else ""
    line = (before or parent).line
    return Rejection("xsd-required", parent, name, f"{wanted} is missing{where}", line)


def _out_of_order(children: list[CheckedElement], place: dict[str, int]) -> Iterator[Rejection]:
    """Yields the fewest moves that mend the order. Neighbours with one place move as one."""
    runs = [next(run) for _, run in groupby(children, lambda child: place[child.tag])]
    ranks = [place[child.tag] for child in runs]
    staying = _longest_rising(ranks)
    staying_ranks = [ranks[n] for n in staying]
    moved = sorted(set(range(len(runs))).difference(staying))
    for n, previous in zip(moved, [-2, *moved], strict=False):
        if n == previous + 1 and ranks[n] > ranks[previous]:
            continue  # It is part of a block that is in order within itself.
        later = bisect_right(staying_ranks, ranks[n])
        if later < len(staying) and staying[later] < n:
            advice = f"before <{runs[staying[later]].name}>"
        else:
            advice = f"after <{runs[staying[bisect_right(staying_ranks, ranks[n] - 1) - 1]].name}>"
        yield Rejection.of_child("xsd-order", runs[n], f"<{runs[n].name}> must come {advice}")


def _longest_rising(ranks: list[int]) -> list[int]:
    """Returns the positions of a longest subsequence that never falls; of several, the earliest."""
    heads: list[int] = []
    lengths = []
    for rank in reversed(ranks):
        length = bisect_right(heads, -rank)
        heads[length : length + 1] = [-rank]
        lengths.append(length + 1)
    chosen: list[int] = []
    for n, length in enumerate(reversed(lengths)):
        if length == len(heads) - len(chosen) and (not chosen or ranks[n] >= ranks[chosen[-1]]):
            chosen.append(n)
    return chosen
