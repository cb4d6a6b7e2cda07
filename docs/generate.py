"""Rewrites the generated part of each page from the code and the Turtle. Run by `make docs`."""

from collections.abc import Callable, Iterator
from pathlib import Path

import click

from docs.rule_tables import rules
from docs.tables import table
from railml_rdf.cli import main
from railml_rdf.rdf.namespaces import LIFT, OWL, RAIL, RDFS, SHAPE, local_name
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reports.members import by_version
from railml_rdf.validation.rules.references import rows
from railml_rdf.validation.rules.shapes import shipped

DOCS = Path(__file__).parent
MARKER = "<!-- The rest of this page is written by `make docs`. -->\n"


def commands() -> str:
    program = click.Context(main, info_name="railml-rdf", **main.context_settings)
    return "".join(_helps(main, program))


def _helps(group: click.Group, parent: click.Context) -> Iterator[str]:
    for name, command in group.commands.items():
        context = click.Context(command, parent, name, terminal_width=96)
        if isinstance(command, click.Group):
            yield from _helps(command, context)
        else:
            title = context.command_path.partition(" ")[2]
            yield f"\n## {title}\n\n```text\n{command.get_help(context)}\n```\n"


def terms() -> str:
    index = vocabulary().index

    def row(term: str, relation: str) -> list[str]:
        versions = ", ".join(index.values(term, LIFT + "inVersion"))
        if since := index.value(term, LIFT + "deprecatedIn"):
            versions += f" (deprecated in {since})"
        related = local_name(index.value(term, relation) or "")
        return [
            f"`{local_name(term)}`",
            related,
            index.value(term, RDFS + "comment") or "",
            versions,
        ]

    def own(*kinds: str) -> list[str]:
        found = (term for kind in kinds for term in index.instances(OWL + kind))
        return sorted(term for term in found if term.startswith(RAIL))

    classes = [row(term, RDFS + "subClassOf") for term in own("Class")]
    properties = [row(term, RDFS + "range") for term in own("DatatypeProperty", "ObjectProperty")]
    # What only leads to a child, or stands for one, follows from the mapping.
    return (
        "\n## Classes of the core\n\n"
        + table(
            ["`rail:`", "Subclass of", "Meaning", "railML"],
            (r for r in classes if r[1] not in ("Container", "ReferenceElement")),
        )
        + "\n## Attributes and references of the core\n\n"
        + table(
            ["`rail:`", "Range", "Meaning", "railML"],
            (r for r in properties if not r[2].startswith("Leads ")),
        )
    )


def references() -> str:
    return "\n## What each reference leads to\n\n" + table(
        ["Reference", "On", "Leads to", "Rule", "Checked in"],
        ([*row, versions] for row, versions in sorted(by_version(_reference_rows).items())),
    )


def _reference_rows(version: str) -> Iterator[tuple[str, ...]]:
    for row in rows(version):
        names, owners = ", ".join(f"`{name}`" for name in row.names), ", ".join(row.owners)
        rule = shipped(version).rule_name(SHAPE + (row.shape or "reference-class"))
        yield names, owners or "any", row.expects, f"`{rule}`" + ", as a warning" * row.warns_only


PAGES: dict[str, Callable[[], str]] = {
    "cli.md": commands,
    "rules.md": lambda: rules() + references(),
    "vocabulary.md": terms,
}


def current(name: str) -> str:
    written = (DOCS / name).read_text(encoding="utf-8").partition(MARKER)[0]
    return written + MARKER + PAGES[name]()


if __name__ == "__main__":
    for page in PAGES:
        (DOCS / page).write_text(current(page), encoding="utf-8")
