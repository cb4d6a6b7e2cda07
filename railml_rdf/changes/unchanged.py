"""Skips elements, and parts of them, whose text is the same in both revisions."""

from railml_rdf.changes import values
from railml_rdf.rdf.namespaces import GML
from railml_rdf.staging import text

# The order of these is not in the triples that state them.
_POS = f"<{GML}pos>".encode()
# The class, and the statements that are read together with another.
_ALWAYS = {
    *(text.TYPE.encode(), b"type", b"xsiType", b"id", b"value", b"lang"),
    *(b"schemaVersion", b"namespaceVersion"),
}


def read_alike(before: bytearray, after: bytearray, *, exact: bool) -> bool:
    """Whether the triples are the same but for their order and the spelling of numbers."""
    if before == after:
        return True
    if exact and _POS in before:
        return False
    was, now = set(text.compact_lines(before)), set(text.compact_lines(after))
    return len(was) == len(now) and _plain(was - now) == _plain(now - was)


def differing(owner: str, before: bytearray, after: bytearray) -> tuple[list[bytes], list[bytes]]:
    """The lines, without those of the attributes and children of each name that has not changed."""
    was, now = text.compact_lines(before), text.compact_lines(after)
    if _POS in before or _POS in after:
        return was, now
    key = owner.encode()
    topics = {line: text.topic(line, key) for line in {*was, *now}}
    touched = _ALWAYS.union(topics[line] for line in set(was).symmetric_difference(now))
    old, new = ([line for line in lines if topics[line] in touched] for lines in (was, now))
    return old, new


def _plain(lines: set[bytes]) -> list[bytes]:
    return sorted(text.with_number(line, values.number) for line in lines)
