"""What the export could not write, why, and what would bring it in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode

from railml_rdf.runtime.notices import printable
from railml_rdf.staging import Part
from railml_rdf.staging.facts import Facts

_SHOWN = 3


@dataclass(frozen=True)
class Omission:
    """An object or a value that is not in an export, and the railML element that it is about.

    `remedy` is a line for the settings' table `[era]`, or what to change in the XML. `line` is
    None for an input that was RDF.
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


def with_lines(omissions: list[Omission], parts: list[Part]) -> list[Omission]:
    """Each with the file and the line of its element."""
    facts = Facts(parts)
    nodes = [NamedNode(each.element) if ":" in each.element else None for each in omissions]
    facts.read_lines([node for node in nodes if node])
    return [
        replace(each, file=facts.part_of(node).file, line=line)
        if node and (line := facts.line(node))
        else each
        for each, node in zip(omissions, nodes, strict=True)
    ]


def listed(omissions: Iterable[Omission]) -> Iterator[str]:
    groups = defaultdict(list)
    for omission in omissions:
        groups[omission.what, omission.cause].append(omission)
    for (what, cause), own in groups.items():
        yield f"  {what}, {cause}: {len(own):,}"
        yield from (f"    {omission}" for omission in own[:_SHOWN])
        if len(own) > _SHOWN:
            yield f"    and {len(own) - _SHOWN:,} more"
