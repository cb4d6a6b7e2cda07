"""Markdown tables for the generated pages."""

from collections.abc import Iterable

from railml_rdf.rdf.vocabulary import vocabulary


def short_versions(versions: str) -> str:
    return versions.replace(", ".join(vocabulary().versions), "all")


def table(head: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    names = list(head)
    lines = [names, ["---"] * len(names), *rows]
    cells = ((cell.replace("|", "\\|").replace("<", "&lt;") for cell in line) for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)
