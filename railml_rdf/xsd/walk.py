"""One pass over a document's XML that finds all that the schemas reject.

libxml2 judges attributes, text and keys. It stops at the first child that does not fit its parent,
so the children are judged here, and it is only shown sequences that fit: a missing child is made
up, and one with no place left goes to a second parser, inside copies of its ancestors' start tags.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from lxml import etree

from railml_rdf.lifting.iris import XML_SPACE
from railml_rdf.lifting.rules import XSI_TYPE
from railml_rdf.reading.events import SEPARATOR, XmlReader, split_tag
from railml_rdf.reading.root import ROOT_NAME
from railml_rdf.reading.sources import Input
from railml_rdf.runtime.notices import Notices, printable, quoted
from railml_rdf.validation.findings.rejections import CheckedElement, Rejection
from railml_rdf.xsd import libxml, ordering
from railml_rdf.xsd.grammar import OPEN, SKIPPED, ElementType, Grammar
from railml_rdf.xsd.models import Model, after, needs

_XSI_NIL = XSI_TYPE.removesuffix("type") + "nil"
_ESCAPES = {ord(character): f"&#{ord(character)};" for character in '&<>"\t\n\r'}


@dataclass(slots=True)
class _Open:
    """An element whose end tag has not come. Without a parser, its content is passed over."""

    element: CheckedElement
    type: ElementType
    parser: Any
    start_tag: str = ""
    end_tag: str = ""
    # What is left of the model, after the children that `parser` has seen.
    rest: Model | None = None
    fits: bool = True
    # Its xsi:type is wrong, so names that its declared type lacks are no further mistake.
    has_wrong_type: bool = False
    children: list[CheckedElement] = field(default_factory=list)


class XmlWalk:
    """Walks one document, as `steps()` is read. `around` is the way from the root to a fragment."""

    def __init__(
        self,
        source: Input,
        grammar: Grammar,
        schema: etree.XMLSchema | None,
        errors: libxml.Errors,
        around: list[str],
    ) -> None:
        self.rejections: list[Rejection] = []
        # Whether libxml2 saw the whole document as one, which keys need.
        self.is_whole = not around
        self._grammar, self._schema, self._heard = grammar, schema, errors.heard
        self._around = around
        self._reader = reader = XmlReader(source, Notices(source.name))
        self._namespace = split_tag(grammar.root)[0]
        self._written_namespace = self._namespace
        self._declared: dict[str | None, str] = {}
        self._names: dict[str, tuple[str, str, list[int]]] = {}
        self._counters: dict[str, list[int]] = {}
        self._ids: set[str] = set()
        self._stack: list[_Open] = []
        self._keep_declaration = reader.parser.StartNamespaceDeclHandler
        reader.parser.namespace_prefixes = True
        reader.parser.StartNamespaceDeclHandler = self._declare
        reader.parser.StartElementHandler = self._start_root
        reader.parser.EndElementHandler = self._end

    def steps(self) -> Iterator[None]:
        return self._reader.steps(lambda: None)

    def _declare(self, prefix: str | None, uri: str | None) -> None:
        self._declared[prefix] = uri or ""
        if self._keep_declaration:
            self._keep_declaration(prefix or None, uri or "")  # type: ignore[arg-type]

    def _start_root(self, raw: str, attributes: dict[str, str]) -> None:
        """Opens the root. A wrong name or namespace is one mistake, and is then read as right."""
        namespace, name, prefix = _parts(raw)
        is_fragment = name.lower() != ROOT_NAME.lower()
        self._written_namespace = namespace
        if not namespace:
            self._declared[None] = ""
        self._counters[_tag(namespace, ROOT_NAME)] = [0, 0]
        line = self._reader.parser.CurrentLineNumber
        document = CheckedElement(self._grammar.root, line, 0, 0, None)
        self._stack.append(_Open(document, OPEN, libxml.new_parser(self._schema)))
        for tag in self._around:
            self._open(CheckedElement(tag, document.line, 0, 0, None), *_made_up(tag))
        self._heard.clear()
        self.rejections.clear()
        self._reader.parser.StartElementHandler = self._start
        proper = SEPARATOR.join(filter(None, (namespace, ROOT_NAME, prefix)))
        self._start(raw if is_fragment else proper, attributes)
        root = self._stack[-1].element
        root.parent = None
        causes = []
        if not is_fragment and name != ROOT_NAME:
            causes.append(f"the root is <{name}>, but the schema spells it <{ROOT_NAME}>")
        if namespace != self._namespace and (namespace or not is_fragment):
            stated = f"the namespace is {quoted(namespace)}" if namespace else "it has no namespace"
            causes.append(f"{stated}, but the schema's is {quoted(self._namespace)}")
        if is_fragment and not self._grammar.ways_to(root.tag):
            self._stack[-1].parser = None
            self.rejections.clear()
            causes.append(f"the schema has no element <{printable(name)}>")
        self.rejections += [Rejection("xsd-root", root, None, c, root.line) for c in causes]

    def _start(self, raw: str, attributes: dict[str, str]) -> None:
        parent = self._stack[-1]
        if self._reader.text:
            self._feed_text(parent)
        tag, written, counter = self._names.get(raw) or self._name(raw)
        counter[1] += 1
        line = self._reader.parser.CurrentLineNumber
        element = CheckedElement(tag, line, counter[0], counter[1], parent.element)
        pieces = [f"<{written}"]
        if self._declared:
            for prefix, uri in self._declared.items():
                uri = self._namespace if uri == self._written_namespace else uri
                pieces.append(f'xmlns{":" + prefix if prefix else ""}="{uri.translate(_ESCAPES)}"')
            self._declared.clear()
        qualified = {}
        for key, text in attributes.items():
            if SEPARATOR in key:
                namespace, name, prefix = _parts(key)
                qualified[_tag(namespace, name)] = text.strip(XML_SPACE)
                key = f"{prefix}:{name}"
            pieces.append(f'{key}="{text if text.isidentifier() else text.translate(_ESCAPES)}"')
        opened = self._open(element, " ".join(pieces) + ">", f"</{written}>")
        if qualified and opened.type is not SKIPPED:
            self._apply_xsi(opened, qualified)
        for key in opened.type.ids:
            self._claim_id(element, key, qualified.get(key, attributes.get(key)))

    def _name(self, raw: str) -> tuple[str, str, list[int]]:
        """Returns the tag, the written name, and the tag's number and count as in the trace."""
        namespace, name, prefix = _parts(raw)
        counter = self._counters.setdefault(_tag(namespace, name), [len(self._counters), 0])
        tag = _tag(self._namespace if namespace == self._written_namespace else namespace, name)
        self._names[raw] = tag, f"{prefix}:{name}" if prefix else name, counter
        return self._names[raw]

    def _open(self, element: CheckedElement, start_tag: str, end_tag: str) -> _Open:
        parent = self._stack[-1]
        parser = parent.parser and self._parser_for(element, parent)
        kind = self._grammar.of_child(parent.type, element.tag) if parser else SKIPPED
        opened = _Open(element, kind, parser, start_tag, end_tag, kind.model)
        self._stack.append(opened)
        if parser:
            parser.feed(start_tag.encode())
            if self._heard:
                self._take_errors(opened)
        return opened

    def _parser_for(self, child: CheckedElement, parent: _Open) -> Any:
        """Returns a parser that now expects this child, or None if the type has no such child."""
        if parent.rest is None or parent.type.model is None:
            return parent.parser
        is_declared = self._grammar.is_declared(parent.type, child.tag)
        if is_declared and (way := after(parent.rest, child.tag)):
            parent.children.append(child)
            parent.rest = way[1]
            if way[0]:
                parent.fits = False
                self._make_up(parent.parser, way[0])
            return parent.parser
        self.is_whole = False
        if not (is_declared and after(parent.type.model, child.tag)):
            if not parent.has_wrong_type:
                self.rejections.append(_unknown(child, parent.type))
            return None
        parent.children.append(child)
        parent.fits = False
        parser = libxml.new_parser(self._schema)
        inner = [*(each.element.tag for each in self._stack[2:]), child.tag]
        for ancestor, tag in zip(self._stack[1:], inner, strict=True):
            parser.feed(ancestor.start_tag.encode())
            way = after(ancestor.type.model, tag) if ancestor.type.model else None
            self._make_up(parser, way[0] if way else ())
        return parser

    def _make_up(self, parser: Any, tags: tuple[str, ...]) -> None:
        for tag in tags:
            parser.feed("".join(_made_up(tag)).encode())
        self._heard.clear()

    def _apply_xsi(self, opened: _Open, qualified: dict[str, str]) -> None:
        if XSI_TYPE in qualified and not opened.has_wrong_type:
            prefix, _, name = qualified[XSI_TYPE].rpartition(":")
            uri = (self._reader.namespaces.get(prefix or None) or [""])[-1]
            uri = self._namespace if uri == self._written_namespace else uri
            opened.type = self._grammar.named(_tag(uri, name)) or opened.type
            opened.rest = opened.type.model
        if qualified.get(_XSI_NIL) in ("true", "1"):
            opened.rest = None

    def _claim_id(self, element: CheckedElement, key: str, text: str | None) -> None:
        """Rejects a repeated xs:ID, which libxml2 does not do without a tree."""
        if text is None:
            return
        if (text := text.strip(XML_SPACE)) in self._ids:
            name = CheckedElement.name_in(key)
            cause = f"{name} is {quoted(text)}, which another element has as its xs:ID"
            self.rejections.append(Rejection("xsd-key", element, name, cause, element.line))
        self._ids.add(text)

    def _end(self, _: str) -> None:
        opened = self._stack.pop()
        if self._reader.text:
            self._feed_text(opened)
        if not opened.parser:
            return
        if opened.rest is not None and opened.type.model is not None:
            lacking = needs(opened.rest)
            if lacking or not opened.fits:
                self.rejections += ordering.explain(
                    opened.element, opened.type.model, opened.children
                )
                self._make_up(opened.parser, lacking)
        opened.parser.feed(opened.end_tag.encode())
        if self._heard:
            self._take_errors(opened)

    def _feed_text(self, opened: _Open) -> None:
        text = "".join(self._reader.text)
        self._reader.text.clear()
        if opened.parser and (text.strip(XML_SPACE) or not opened.children):
            # libxml2 holds text back until it sees what follows.
            opened.parser.feed(f"{text.translate(_ESCAPES)}<!---->".encode())
            if self._heard:
                self._take_errors(opened, is_space=not text.strip(XML_SPACE))

    def _take_errors(self, opened: _Open, is_space: bool = False) -> None:
        for entry in self._heard:
            if entry.domain_name != "SCHEMASV" or ("keyref" in entry.message and not self.is_whole):
                continue
            rejection = libxml.to_rejection(entry, opened.element, is_space=is_space)
            opened.has_wrong_type |= rejection.rule == "xsd-type"
            if not (opened.has_wrong_type and rejection.rule == "xsd-unknown-name"):
                self.rejections.append(rejection)
        self._heard.clear()


def _unknown(child: CheckedElement, parent: ElementType) -> Rejection:
    name = printable(child.name)
    if child.name in map(CheckedElement.name_in, parent.attributes):
        cause = f"{name} must be an attribute, not a child element"
    elif child.name in map(CheckedElement.name_in, parent.children):
        cause = f"<{name}> is in the wrong namespace"
    else:
        cause = f"the schema allows no <{name}> here"
    return Rejection.of_child("xsd-unknown-name", child, cause)


def _made_up(tag: str) -> tuple[str, str]:
    """Returns a start and an end tag that leave the default namespace alone where they can."""
    namespace, name = split_tag(tag)
    if not namespace:
        return f'<{name} xmlns="">', f"</{name}>"
    return f'<_:{name} xmlns:_="{namespace.translate(_ESCAPES)}">', f"</_:{name}>"


def _parts(raw: str) -> tuple[str, str, str]:
    """Returns the namespace, local name and prefix in a name from expat."""
    parts = raw.split(SEPARATOR)
    return ("", raw, "") if len(parts) == 1 else (parts[0], parts[1], "".join(parts[2:]))


def _tag(namespace: str, name: str) -> str:
    return f"{namespace}{SEPARATOR}{name}" if namespace else name
