"""Content models, and which children each still allows after a given child.

Tags are written as expat gives them. A model is a tuple, so that it can be saved as JSON and equal
models can share their cached answers.
"""

from functools import lru_cache
from typing import Any

from railml_rdf.reading.events import SEPARATOR, split_tag

# ("tag", tag), ("any", is_negated, *namespaces), ("repeat", least, most or None, model),
# or "sequence", "choice" or "all" and then models.
Model = tuple[Any, ...]

EMPTY: Model = ("sequence",)
_OTHER_NAMESPACE = "urn:railml-rdf:other"
_remembered = lru_cache(maxsize=2**14)


def from_json(model: Any) -> Any:
    return tuple(map(from_json, model)) if isinstance(model, list) else model


def takes(leaf: Model, tag: str) -> bool:
    if leaf[0] == "tag":
        return bool(leaf[1] == tag)
    return bool((split_tag(tag)[0] in leaf[2:]) != leaf[1])


@_remembered
def needs(model: Model) -> tuple[str, ...]:
    """Returns the fewest children that complete a model. A wildcard's has the name "any"."""
    kind, *parts = model
    if kind == "tag":
        return (parts[0],)
    if kind == "any":
        namespace = _OTHER_NAMESPACE if parts[0] or len(parts) == 1 else parts[1]
        return (f"{namespace}{SEPARATOR}any".removeprefix(SEPARATOR),)
    if kind == "repeat":
        return needs(parts[2]) * int(parts[0])
    if kind == "choice":
        return min(map(needs, parts), key=len, default=())
    return tuple(tag for part in parts for tag in needs(part))


@_remembered
def after(model: Model, tag: str) -> tuple[tuple[str, ...], Model] | None:
    """Returns the fewest children that must come before this one, and what may follow it.

    None means that there is no place left for it.
    """
    ways = _ways(model, tag)
    if not ways:
        return None
    skipped = min((before for before, _ in ways), key=len)
    rests = list(dict.fromkeys(rest for before, rest in ways if before == skipped))
    return skipped, rests[0] if len(rests) == 1 else ("choice", *rests)


def _ways(model: Model, tag: str) -> list[tuple[tuple[str, ...], Model]]:
    kind, *parts = model
    if kind in ("tag", "any"):
        return [((), EMPTY)] if takes(model, tag) else []
    if kind == "choice":
        return [way for part in parts for way in _ways(part, tag)]
    if kind == "repeat":
        least, most, part = parts
        again = EMPTY if most == 1 else ("repeat", max(least - 1, 0), most and most - 1, part)
        return [(before, _then(rest, again)) for before, rest in _ways(part, tag)]
    ways = []
    passed: tuple[str, ...] = ()
    for n, part in enumerate(parts):
        for before, rest in _ways(part, tag):
            later = [("all", *parts[:n], *parts[n + 1 :])] if kind == "all" else parts[n + 1 :]
            ways.append((passed + before, _then(rest, *later)))
        if kind == "sequence":
            passed += needs(part)
    return ways


def _then(*models: Model) -> Model:
    parts = [part for m in models for part in (m[1:] if m[0] == "sequence" else [m])]
    return parts[0] if len(parts) == 1 else ("sequence", *parts)


@_remembered
def places(model: Model, tag: str) -> frozenset[int]:
    """Returns where a child stands in the order. Children with the same place may mix."""
    return frozenset(place for leaf, place in _placed(model, 0)[0] if takes(leaf, tag))


def _placed(model: Model, start: int) -> tuple[list[tuple[Model, int]], int]:
    """Returns each leaf with its place, and the first free place."""
    kind, *parts = model
    if kind in ("tag", "any"):
        return [(model, start)], start + 1
    if kind == "repeat":
        leaves, end = _placed(parts[2], start)
        return (leaves, end) if parts[1] == 1 else ([(leaf, start) for leaf, _ in leaves], end)
    leaves, end = [], start
    for part in parts:
        own, own_end = _placed(part, end if kind == "sequence" else start)
        leaves += own
        end = max(end, own_end)
    return leaves, end
