"""Reads the ontology's table of what changes from one railML version to the next."""

from dataclasses import dataclass
from functools import cache

from railml_rdf.rdf import resources
from railml_rdf.rdf.namespaces import GML, LIFT, RDFS
from railml_rdf.rdf.triples import TripleIndex

DEPRECATED, REMOVED, REQUIRED = "deprecated", "removed", "required"
CHANGED, REORDERED = "changed", "reordered"


@dataclass(frozen=True)
class VersionChange:
    """One row of `ontology/on-demand/versions.ttl`, for one name. `toolkit.ttl` explains it."""

    version: str
    status: str
    # Empty for a child that may stand anywhere.
    elements: tuple[str, ...]
    # A child, or an attribute with `@` before it.
    name: str
    value: str
    bounds: tuple[float, float] | None
    becomes: str
    gains: str
    is_redundant: bool
    is_needed: bool
    found_by: str
    label: str
    advice: str

    @property
    def attribute(self) -> str | None:
        return self.name[1:] if self.name.startswith("@") else None

    @property
    def successor(self) -> str:
        """What it becomes, in the words of a message."""
        return self.becomes.removeprefix("../").removeprefix("@").replace("=", " ")


@cache
def _index() -> TripleIndex:
    path = resources.folder("ontology") / "on-demand" / "versions.ttl"
    return TripleIndex.from_turtle(path.read_text(encoding="utf-8"))


@cache
def version_changes() -> list[VersionChange]:
    """Returns the rows in the order of the table, which is the order in which they apply."""
    index = _index()

    def change(row: str, status: str, name: str) -> VersionChange:
        def said(term: str) -> str:
            return index.value(row, LIFT + term) or ""

        least, most = said("leastValue"), said("mostValue")
        return VersionChange(
            version=said(f"{status}In"),
            status=status,
            elements=tuple(e.replace("gml:", GML) for e in index.values(row, LIFT + "onElement")),
            name=name,
            value=said("withValue"),
            bounds=(float(least), float(most)) if least else None,
            becomes=said("becomes"),
            gains=said("gains"),
            is_redundant=bool(said("isRedundant")),
            is_needed=bool(said("isNeeded")),
            found_by=said("foundBy"),
            label=index.value(row, RDFS + "label") or "",
            advice=said("advice"),
        )

    return [
        change(row, status, name)
        for row in index.subjects()
        for status in (DEPRECATED, REMOVED, REQUIRED, CHANGED, REORDERED)
        if index.value(row, f"{LIFT}{status}In")
        for name in index.values(row, LIFT + "name") or [""]
    ]


def child_orders(version: str) -> list[str]:
    """Returns lines that are spelt as those of the usual outline, and that complete it."""
    index = _index()
    return [
        line
        for row, line in index.pairs(LIFT + "childOrder")
        if version in index.values(row, LIFT + "inVersion")
    ]
