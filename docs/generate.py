"""Rewrites the generated part of each page from the code and the Turtle. Run by `make docs`."""

import textwrap
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import click

from docs.rule_tables import rules
from docs.tables import short_versions, table
from railml_rdf.cli import main
from railml_rdf.rdf.namespaces import LIFT, OWL, RAIL, RDFS, SHAPE, local_name
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reports.members import by_version
from railml_rdf.validation.rules.references import rows
from railml_rdf.validation.rules.shapes import shipped

DOCS = Path(__file__).parent
MARKER = "<!-- The rest of this page is written by `make docs`. -->\n"


def commands() -> str:
    """Gives each command's help. An option that reads the same in several is explained once."""
    program = click.Context(main, info_name="railml-rdf", **main.context_settings)
    contexts = list(_commands(main, program))
    uses = Counter(option for context in contexts for option in _options(context))
    # Of options that share a name but not their meaning, only the commonest can be the shared one.
    commonest = {_long_name(option): option for option, _ in reversed(uses.most_common())}
    shared = [commonest[name] for name in sorted(commonest) if uses[commonest[name]] > 1]
    formatter = contexts[0].make_formatter()
    formatter.write_dl(shared)
    return (
        "".join(_help(context, shared) for context in contexts)
        + f"\n## Shared options\n\n```text\n{formatter.getvalue()}```\n"
    )


def _commands(group: click.Group, parent: click.Context) -> Iterator[click.Context]:
    for name, command in group.commands.items():
        context = click.Context(command, parent, name, terminal_width=96)
        if isinstance(command, click.Group):
            yield from _commands(command, context)
        else:
            yield context


def _options(context: click.Context) -> list[tuple[str, str]]:
    options = (p for p in context.command.get_params(context) if isinstance(p, click.Option))
    records = (option.get_help_record(context) for option in options)
    return [record for record in records if record]


def _help(context: click.Context, shared: list[tuple[str, str]]) -> str:
    formatter, options = context.make_formatter(), _options(context)
    context.command.format_usage(context, formatter)
    context.command.format_help_text(context, formatter)
    if own := [option for option in options if option not in shared]:
        with formatter.section("Options"):
            formatter.write_dl(own)
    context.command.format_epilog(context, formatter)
    title = context.command_path.partition(" ")[2]
    names = ", ".join(f"`{_long_name(option)}`" for option in options if option in shared)
    also = textwrap.fill(
        f"[Shared options](#shared-options): {names}.", 120, break_on_hyphens=False
    )
    return f"\n## {title}\n\n```text\n{formatter.getvalue()}```\n\n{also}\n"


def _long_name(option: tuple[str, str]) -> str:
    return next(word for word in option[0].split() if word.startswith("--"))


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
            short_versions(versions),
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
        ([*row, short_versions(own)] for row, own in sorted(by_version(_reference_rows).items())),
    )


def _reference_rows(version: str) -> Iterator[tuple[str, ...]]:
    for row in rows(version):
        names, owners = ", ".join(f"`{name}`" for name in row.names), ", ".join(row.owners)
        rule = shipped(version).rule_name(SHAPE + (row.shape or "reference-class"))
        yield names, owners or "any", row.expects, f"`{rule}`" + ", as a warning" * row.warns_only


PAGES: dict[str, Callable[[], str]] = {
    "reference/cli.md": commands,
    "reference/rules.md": lambda: rules() + references(),
    "reference/vocabulary.md": terms,
}


def current(name: str) -> str:
    written = (DOCS / name).read_text(encoding="utf-8").partition(MARKER)[0]
    return written + MARKER + PAGES[name]()


if __name__ == "__main__":
    for page in PAGES:
        (DOCS / page).write_text(current(page), encoding="utf-8")
