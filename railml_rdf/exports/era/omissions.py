"""Lists what the export left out, with the reason and what the user can do about it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode

from railml_rdf.runtime.notices import printable
from railml_rdf.staging.graph import StagedGraph

_SHOWN = 3


@dataclass(frozen=True)
class Omission:
    """An object or a value that is not in an export, and the railML element that it is about.

    `remedy` is a line for the settings' table `[era]`, or what to change in the XML. In a remark,
    it gives the details. `line` is None for an input that was RDF.
    """

    what: str
    cause: str
    remedy: str
    element: str
    id: str | None
    file: str
    line: int | None = None

    def __str__(self) -> str:
        where = f"{self.file}:{self.line}" if self.line else self.file
        return printable(f"{where}: {self.id or self.element}: {self.remedy}")


def add_lines(lists: list[list[Omission]], graph: StagedGraph) -> None:
    """Gives each the file and the line of its element."""
    elements = {each.element for omissions in lists for each in omissions}
    nodes = {element: NamedNode(element) for element in elements if ":" in element}
    graph.read_lines(nodes.values())
    for omissions in lists:
        for number, each in enumerate(omissions):
            if (node := nodes.get(each.element)) and (line := graph.line(node)):
                omissions[number] = replace(each, file=graph.part_of(node).file, line=line)


def listed(omissions: Iterable[Omission]) -> Iterator[str]:
    groups = defaultdict(list)
    for omission in omissions:
        groups[omission.what, omission.cause].append(omission)
    for (what, cause), alike in groups.items():
        yield f"  {what}, {cause}: {len(alike):,}"
        yield from (f"    {omission}" for omission in alike[:_SHOWN])
        if len(alike) > _SHOWN:
            yield f"    and {len(alike) - _SHOWN:,} more"
