"""A diff as text and as JSON."""

import json
from dataclasses import fields
from typing import Any

from railml_rdf.changes.model import Detail, Diff

_SHOWN_DETAILS = 20


def as_text(diff: Diff) -> str:
    lines = []
    for change in diff.changes:
        lines.append(str(change))
        lines += [f"    {each}{lines_of(each)}" for each in change.details[:_SHOWN_DETAILS]]
        if (more := len(change.details) - _SHOWN_DETAILS) > 0:
            lines.append(f"    and {more:,} more; -f json lists every one")
    return "".join(f"{line}\n" for line in [*lines, diff])


def lines_of(detail: Detail) -> str:
    sides = ("old", detail.old_line), ("new", detail.new_line)
    known = ", ".join(f"{side} line {line}" for side, line in sides if line)
    return f" ({known})" if known else ""


def as_json(diff: Diff) -> str:
    """Returns the diff as JSON, with one change to a line."""

    def as_dict(value: Any) -> dict[str, Any]:
        return {field.name: getattr(value, field.name) for field in fields(value)}

    encode = json.JSONEncoder(ensure_ascii=False, default=as_dict).encode
    changes = ",".join(f"\n{encode(change)}" for change in diff.changes)
    return f'{{"changes": [{changes}\n]}}\n' if changes else '{"changes": []}\n'
