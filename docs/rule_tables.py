"""The generated part of rules.md: a section for each file of shapes, and tables by element."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable

from docs.tables import short_versions, table
from railml_rdf.rdf.namespaces import ALL_PREFIXES, LIFT, SHAPE
from railml_rdf.reports.members import Member, by_version, members, property_shapes
from railml_rdf.validation.rules.shapes import Rule, Shapes, shipped
from railml_rdf.validation.rules.shipped import topic_files

_SOURCE = ALL_PREFIXES["dcterms"] + "source"


def rules() -> str:
    """A rule belongs to the element whose node shape stands last before it in its file."""
    sections = []
    for file in topic_files()[1:]:
        sections.append(f"\n## {file.stem.replace('-', ' ').capitalize()}\n")
        by_element: dict[str, list[str]] = defaultdict(list)
        own = by_element[""]
        for name in re.findall(r"^shape:(\S+) a ", file.read_text(encoding="utf-8"), re.MULTILINE):
            if name[0].isupper():
                own = by_element[name]
            else:
                own.append(SHAPE + name)
        sections += [_element(name, shapes) for name, shapes in by_element.items()]
    return "".join(sections)


def _element(class_name: str, shapes: list[str]) -> str:
    text = f"\n### {class_name[0].lower()}{class_name[1:]}\n" if class_name else ""
    if names := by_version(lambda version: _names(shipped(version), SHAPE + class_name)):
        rows, free = [], []
        for member, named in sorted(names, key=lambda row: row[0].order):
            versions = short_versions(names[member, named])
            if member.occurs == "0..*" and not member.value and not named:
                free.append(f"`{member.name}`" + f" ({versions})" * (versions != "all"))
            else:
                rows.append((member.name, member.occurs, member.value, named, versions))
        if rows:
            text += "\n" + table(["Name", "Occurs", "Value", "Rules", "railML"], rows)
        if free:
            text += (
                "\n" + textwrap.fill(f"It may have any number of {', '.join(free)}.", 120) + "\n"
            )
    if others := by_version(lambda version: _whole_rules(shipped(version), shapes)):
        # The sentences of a rule share a row, if they have the same source and versions.
        sentences = defaultdict(list)
        for (named, description, source), versions in others.items():
            sentences[named, source, short_versions(versions)].append(description)
        whole = (
            (named, " ".join(own) + (f" *Basis: {source}.*" if source else ""), versions)
            for (named, source, versions), own in sentences.items()
        )
        text += "\n" + table(["Rule", "What must hold", "railML"], whole)
    return text


def _named(rule: Rule) -> str:
    return f"`{rule.name}`" + ("" if rule.severity == "error" else f" ({rule.severity})")


def _names(shapes: Shapes, node_shape: str) -> Iterable[tuple[Member, str]]:
    return ((member, ", ".join(map(_named, own))) for member, own in members(shapes, node_shape))


def _whole_rules(shapes: Shapes, candidates: list[str]) -> Iterable[tuple[str, str, str]]:
    holders = {holder for holder, _ in shapes.index.pairs(LIFT + "closed")}
    in_tables = {s for holder in holders for own in property_shapes(shapes, holder) for s in own}
    for shape in candidates:
        source = shapes.index.value(shape, _SOURCE) or ""
        if shape in shapes.rules and (source or shape not in in_tables):
            yield _named(shapes.rules[shape]), shapes.rules[shape].description, source
