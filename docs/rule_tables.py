"""The generated part of rules.md: a section for each file of shapes, and tables by element."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from docs.tables import table
from railml_rdf.rdf.namespaces import ALL_PREFIXES, RAIL, SH, SHAPE, local_name
from railml_rdf.rdf.vocabulary import property_name, vocabulary
from railml_rdf.validation.findings.expectations import expected_of
from railml_rdf.validation.rules.shapes import Shapes, shipped
from railml_rdf.validation.rules.shipped import topic_files

Row = tuple[str, ...]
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
    if names := _by_version(lambda version: _names(version, SHAPE + class_name)):
        names.sort(key=lambda row: (row[0].startswith("<"), row[0] != "id", row[0]))
        text += "\n" + table(["Name", "Occurs", "Value", "Rules", "railML"], names)
    if others := _by_version(lambda version: _whole_rules(version, shapes)):
        text += "\n" + table(["Rule", "What must hold", "railML"], others)
    return text


def _by_version(rows_of: Callable[[Shapes], Iterable[Row]]) -> list[Row]:
    versions: dict[Row, dict[str, None]] = defaultdict(dict)
    for version in vocabulary().versions:
        for row in rows_of(shipped(version)):
            versions[row][version] = None
    return [(*row, ", ".join(own)) for row, own in versions.items()]


def _named(shapes: Shapes, shape: str) -> str:
    rule = shapes.rules[shape]
    return f"`{rule.name}`" + ("" if rule.severity == "error" else f" ({rule.severity})")


def _listed(shapes: Shapes, node_shape: str) -> dict[str, list[str]]:
    """A node shape's property shapes, by their attribute or child."""
    by_path = defaultdict(list)
    for shape in shapes.index.values(node_shape, SH + "property"):
        path = shapes.index.value(shape, SH + "path") or ""
        if path.startswith(RAIL) and path in shapes.allowed_names(
            "", RAIL + local_name(node_shape)
        ):
            by_path[path.removesuffix("Node")].append(shape)
    return by_path


def _names(shapes: Shapes, node_shape: str) -> Iterable[Row]:
    index = shapes.index
    for path, own in _listed(shapes, node_shape).items():
        is_child = any(vocabulary().is_child(index.value(s, SH + "path") or "") for s in own)
        ruling = [shape for shape in own if shape in shapes.rules]
        binding = [shape for shape in ruling if shapes.rules[shape].severity == "error"]
        least = max([n for s in binding for n in index.values(s, SH + "minCount")], default="0")
        most = min([n for s in binding for n in index.values(s, SH + "maxCount")], default=None)
        most = most or ("*" if is_child else "1")
        demands = [expected_of(shapes, shape) for shape in binding]
        if len(demands) > 1 and "a reference" in demands:  # The other says to what.
            demands.remove("a reference")
        yield (
            f"<{property_name(path)}>" if is_child else property_name(path),
            least if least == most else f"{least}..{most}",
            ", ".join(filter(None, demands)),
            ", ".join(_named(shapes, shape) for shape in ruling),
        )


def _whole_rules(shapes: Shapes, candidates: list[str]) -> Iterable[Row]:
    holders = {holder for holder, _ in shapes.index.pairs(SH + "targetClass")}
    in_tables = {s for holder in holders for own in _listed(shapes, holder).values() for s in own}
    for shape in candidates:
        has_source = shapes.index.values(shape, _SOURCE)
        if shape in shapes.rules and (has_source or shape not in in_tables):
            yield _named(shapes, shape), _described(shapes, shape)


def _described(shapes: Shapes, shape: str) -> str:
    source = shapes.index.value(shape, _SOURCE)
    return shapes.rules[shape].description + (f" *Source: {source}.*" if source else "")
