"""Reads a railML 2 file into a tree that remembers what has been carried over."""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeVar

from railml_rdf.errors import InputError
from railml_rdf.reading.events import XmlReader, split_tag
from railml_rdf.reading.limits import MAX_DEPTH, MAX_NAME_LENGTH
from railml_rdf.reading.root import RAILML_NAMESPACE, VERSION_2_NAMESPACE, version_2_of
from railml_rdf.reading.sources import Input
from railml_rdf.runtime.notices import Notices, quoted

DUBLIN_CORE = "http://purl.org/dc/elements/1.1/"
# An element's text counts as an attribute of this name.
TEXT = "text()"

_T = TypeVar("_T")
_XML = "http://www.w3.org/XML/1998/namespace"
_SCHEMA_HINTS = ("xsi:schemaLocation", "xsi:noNamespaceSchemaLocation")
_NUMBER = re.compile(r"[+-]?(\d{1,15}(\.\d*)?|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)


def decimal(text: str) -> Decimal | None:
    """Reads a number below 10^15. No railway has a larger one, and its sums would be inexact."""
    value = Decimal(text) if _NUMBER.fullmatch(text) else None
    return value if value is not None and abs(value) < 10**15 else None


class NotRailML2Error(InputError):
    """The file is railML 3."""


@dataclass(slots=True, eq=False)
class OldElement:
    """An element of railML 2. `left` has the attributes that have not been carried over."""

    name: str
    line: int
    left: dict[str, str]
    id: str | None
    children: "list[OldElement] | tuple[()]" = ()
    is_carried: bool = False

    def all(self, *path: str) -> list["OldElement"]:
        """Returns the elements at a path. The lists on the way count as carried."""
        nodes = [child for child in self.children if child.name == path[0]]
        for name in path[1:] if nodes else ():
            for node in nodes:
                node.is_carried = True
            nodes = [child for node in nodes for child in node.children if child.name == name]
        return nodes

    def first(self, *path: str) -> "OldElement | None":
        return next(iter(self.all(*path)), None)

    def get(self, name: str) -> str:
        return self.left.get(name, "").strip()

    def take(self, name: str, read: Callable[[str], _T | None]) -> _T | None:
        """Takes an attribute. One that `read` makes nothing of is reported as not carried."""
        value = read(text) if (text := self.get(name)) else None
        if value is not None:
            del self.left[name]
        return value


@dataclass
class OldDocument:
    version: str = ""
    root: OldElement = field(default_factory=lambda: OldElement("", 0, {}, None))
    ids: set[str] = field(default_factory=set)
    # How often each name was not carried, and its first line.
    dropped: dict[str, tuple[int, int]] = field(default_factory=dict)

    def drop(self, name: str, line: int) -> None:
        count, first = self.dropped.get(name, (0, line))
        self.dropped[name] = count + 1, min(first, line)

    def drop_what_is_left(self, kept_ids: set[str]) -> None:
        """Counts what was not carried. Such an element stands for its attributes too."""
        pending = [self.root]
        while pending:
            node = pending.pop()
            if node.is_carried or any(child.is_carried for child in node.children):
                if node.id and node.id not in kept_ids:
                    self.drop(f"{node.name}/@id", node.line)
                for name, value in node.left.items():
                    if value.strip() and name not in _SCHEMA_HINTS:
                        self.drop(f"{node.name}/@{name}", node.line)
            elif node.left or node.id or node.children or not node.name.endswith("s"):
                self.drop(node.name, node.line)
            pending += node.children


class OldReader:
    """Reads a railML 2 file. Timetables, rolling stock and extensions are only counted."""

    def __init__(self, document: Input, notices: Notices) -> None:
        self.source = OldDocument()
        self._reader = XmlReader(document, notices)
        self._open: list[tuple[str, int, OldElement | None]] = []
        self._names: dict[str, str] = {}
        self._namespace = ""
        # The open element of Dublin Core, whose text is kept whole.
        self._term: OldElement | None = None

    def read(self) -> OldDocument:
        parser = self._reader.parser
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        for _ in self._reader.steps(lambda: self._open[-1][:2] if self._open else None):
            pass
        return self.source

    def _name(self, tag: str) -> str:
        """Returns the name for a tag. railML's own names have no prefix."""
        if tag not in self._names:
            namespace, name = split_tag(tag)
            if len(name) > MAX_NAME_LENGTH:
                self._reader.fail(f"a name is longer than {MAX_NAME_LENGTH} characters, the limit")
            if not (namespace in ("", self._namespace) or VERSION_2_NAMESPACE.fullmatch(namespace)):
                declared = self._reader.namespaces.items()
                prefixes = (prefix for prefix, uris in declared if prefix and namespace in uris)
                prefix = "xml" if namespace == _XML else next(prefixes, None)
                name = f"{prefix}:{name}" if prefix else f"{{{namespace}}}{name}"
            self._names[tag] = sys.intern(name)
        return self._names[tag]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        line = self._reader.parser.CurrentLineNumber
        if len(self._open) >= MAX_DEPTH:
            self._reader.fail(f"elements nest deeper than {MAX_DEPTH}, the limit")
        if not self._open:
            self._recognise(tag, attributes)
        self._keep_text()
        name, parent = self._name(tag), self._open[-1][2] if self._open else None
        is_term = parent and parent.name == "metadata" and split_tag(tag)[0] == DUBLIN_CORE
        is_other = ":" in name or "{" in name or name in ("timetable", "rollingstock")
        if self._open and not is_term and (parent is None or is_other or self._term):
            self.source.drop(name, line)
            self._open.append((name, line, None))
            return
        id = attributes.pop("id", "").strip() or None
        if id and len(id) > MAX_NAME_LENGTH:
            self._reader.fail(f"an id is longer than {MAX_NAME_LENGTH} characters, the limit")
        left = {self._name(key): value for key, value in attributes.items()}
        node = OldElement(f"dc:{split_tag(tag)[1]}" if is_term else name, line, left, id)
        self._term = node if is_term else None
        if id:
            self.source.ids.add(id)
        if parent is None:
            self.source.root = node
        elif isinstance(parent.children, list):
            parent.children.append(node)
        else:
            parent.children = [node]
        self._open.append((name, line, node))

    def _end(self, _: str) -> None:
        if self._term and self._term is self._open[-1][2]:
            self._term.left[TEXT], self._term = "".join(self._reader.text), None
            self._reader.text.clear()
        self._keep_text()
        self._open.pop()

    def _keep_text(self) -> None:
        if (text := self._reader.text) and not self._term:
            if self._open and (node := self._open[-1][2]) and "".join(text).strip():
                node.left[TEXT] = "text"
            text.clear()

    def _recognise(self, tag: str, attributes: dict[str, str]) -> None:
        self._namespace, name = split_tag(tag)
        stated = attributes.pop("version", "").strip()
        is_newer = RAILML_NAMESPACE.fullmatch(self._namespace) and not stated.startswith("2.")
        if is_newer or stated.startswith("3."):
            cause = "this is railML 3 already; to move it to a newer version, give --to 3.3"
            raise NotRailML2Error(self._reader.name, self._reader.parser.CurrentLineNumber, cause)
        if name.lower() not in ("railml", "infrastructure"):
            self._reader.fail(f"this is not railML 2: the root is {quoted(name)}, not <railml>")
        if stated.startswith("1."):
            self._reader.fail(f"this is railML {quoted(stated)}; only 2.0 to 2.5 can be upgraded")
        self.source.version = version_2_of(self._namespace, stated) or "2.x"
