"""Reads from the shipped shapes which attributes and children each element may have."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from railml_rdf.rdf.namespaces import RAIL, SH
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, property_name, vocabulary
from railml_rdf.validation.findings.expectations import expected_of
from railml_rdf.validation.rules.shapes import Rule, Shapes

_Row = TypeVar("_Row", bound=Hashable)


@dataclass(frozen=True)
class Member:
    """An attribute or child of an element, how often it occurs, and what its value must be."""

    path: str
    name: str  # As in XML: `type`, or `<spotLocation>`.
    occurs: str
    value: str

    @property
    def order(self) -> tuple[bool, bool, str]:
        """Sorts the id first, and attributes before children."""
        return self.name.startswith("<"), self.name != "id", self.name


def by_version(rows_of: Callable[[str], Iterable[_Row]]) -> dict[_Row, str]:
    """Returns the rows that any railML version gives, each with the versions that do."""
    versions: dict[_Row, dict[str, None]] = defaultdict(dict)
    for version in vocabulary().versions:
        for row in rows_of(version):
            versions[row][version] = None
    return {row: ", ".join(own) for row, own in versions.items()}


def property_shapes(shapes: Shapes, node_shape: str) -> list[list[str]]:
    """Returns the property shapes of an element's node shape, grouped by attribute or child."""
    index, by_path = shapes.index, defaultdict(list)
    allowed = shapes.allowed_names("", index.value(node_shape, SH + "targetClass"))
    for shape in index.values(node_shape, SH + "property"):
        path = index.value(shape, SH + "path") or ""
        if path.startswith(RAIL) and path in allowed:
            by_path[path.removesuffix(NODE_SUFFIX)].append(shape)
    return list(by_path.values())


def members(shapes: Shapes, node_shape: str) -> Iterator[tuple[Member, tuple[Rule, ...]]]:
    """Yields each attribute and child with the rules on it. Only errors limit what is allowed."""
    index = shapes.index
    for own in property_shapes(shapes, node_shape):
        paths = [index.value(shape, SH + "path") or "" for shape in own]
        is_child, name = any(map(vocabulary().is_child, paths)), property_name(min(paths))
        rules = {shape: shapes.rules[shape] for shape in own if shape in shapes.rules}
        binding = [shape for shape, rule in rules.items() if rule.severity == "error"]
        least = max([n for s in binding for n in index.values(s, SH + "minCount")], default="0")
        most = min([n for s in binding for n in index.values(s, SH + "maxCount")], default=None)
        most = most or ("*" if is_child else "1")
        demands = [expected_of(shapes, shape) for shape in binding]
        if len(demands) > 1 and "a reference" in demands:  # The other says to what.
            demands.remove("a reference")
        member = Member(
            min(paths),
            f"<{name}>" if is_child else name,
            least if least == most else f"{least}..{most}",
            ", ".join(filter(None, demands)),
        )
        yield member, tuple(rules.values())
