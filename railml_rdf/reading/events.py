"""Feeds decoded text to expat, within the limits, and explains what is not well-formed.

expat is used rather than lxml because it builds no tree, and because libxml2 loses the line of
an element past line 65,535.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from pyexpat import ExpatError, ParserCreate, errors
from typing import NoReturn

from railml_rdf.errors import InputError
from railml_rdf.reading import limits
from railml_rdf.reading.decoding import decode
from railml_rdf.reading.sources import Input
from railml_rdf.runtime.notices import Notices, quoted

# Between the namespace and the local name in a tag. XML allows it in neither.
SEPARATOR = "\x1f"

# How the comment starts that `writing/railml_files.py` seals a file with.
SEAL = " Sealed by railml-rdf "

_DECLARATION = re.compile(r"\ufeff*\s*<\?xml\s[^<>]*\?>", re.ASCII)
# Standalone makes an entity from an external DTD an error, where expat would drop it silently.
_OWN_DECLARATION = '<?xml version="1.0" standalone="yes"?>'
_CUT_SHORT = {
    errors.XML_ERROR_NO_ELEMENTS,
    errors.XML_ERROR_UNCLOSED_TOKEN,
    errors.XML_ERROR_PARTIAL_CHAR,
    errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
}
_CAUSES = {
    errors.XML_ERROR_INVALID_TOKEN: (
        "a character is not allowed here; look for a missing quote, a control character, "
        "or an & or < that should be &amp; or &lt;"
    ),
    errors.XML_ERROR_UNDEFINED_ENTITY: "an entity is not one of XML's own; write the character",
    errors.XML_ERROR_UNBOUND_PREFIX: "a namespace prefix is used but not declared with xmlns",
    errors.XML_ERROR_DUPLICATE_ATTRIBUTE: "an attribute is given twice",
    errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: "something follows the end of the root element",
}


class XmlReader:
    """One document's parser. The caller sets the element handlers on `parser`."""

    def __init__(self, source: Input, notices: Notices) -> None:
        self.name = source.name
        self.text: list[str] = []
        self.namespaces: dict[str | None, list[str]] = {}
        # The first meaning of each prefix.
        self.declared: dict[str, str] = {}
        # Comments and processing instructions, which nothing reads.
        self.comments = 0
        self._chunks = decode(source, notices)
        self._column_shift = 0
        self.parser = parser = ParserCreate("utf-8", SEPARATOR, intern=None)
        parser.buffer_text = True
        parser.specified_attributes = True
        parser.CharacterDataHandler = self.text.append
        parser.StartNamespaceDeclHandler = self._declare
        parser.EndNamespaceDeclHandler = self._undeclare
        parser.CommentHandler = parser.ProcessingInstructionHandler = self._count_comment
        parser.EntityDeclHandler = self._refuse_entity

    def steps(self, innermost: Callable[[], tuple[str, int] | None]) -> Iterator[None]:
        """Parses a chunk for each step. `innermost` gives the open element and its line."""
        fed = unparsed = 0
        data = bytearray()
        try:
            for text in self._with_own_declaration():
                data += text.encode("utf-8", "surrogatepass")
                # expat scans an unfinished tag again at each call, so a huge one gets larger steps.
                if len(data) < unparsed // 8:
                    continue
                fed += len(data)
                self.parser.Parse(data)
                data.clear()
                unparsed = fed - self.parser.CurrentByteIndex
                self._check_size(unparsed)
                yield
            self.parser.Parse(data, True)
        except ExpatError as error:
            raise InputError(self.name, error.lineno, self._explain(error, innermost())) from error

    def fail(self, cause: str, line: int | None = None) -> NoReturn:
        raise InputError(self.name, line or self.parser.CurrentLineNumber, cause)

    def refuse_large_value(self, line: int | None = None) -> NoReturn:
        self.fail(f"a value is larger than {limits.MAX_VALUE_BYTES >> 20} MiB, the limit", line)

    def _with_own_declaration(self) -> Iterator[str]:
        head = next(self._chunks)
        blank_lines = 0
        while not head.strip():
            blank_lines += head.count("\n")
            rest = next(self._chunks, None)
            if rest is None or blank_lines > limits.MAX_VALUE_BYTES:
                self.fail("the file is empty", 1)
            head = rest
        head = "\n" * blank_lines + head + next(self._chunks, "")
        declared = match[0] if (match := _DECLARATION.match(head)) else ""
        line_breaks = "\n" * len(re.findall("\r\n?|\n", declared))
        self._column_shift = len(declared) - len(_OWN_DECLARATION)
        body = head[len(declared) :]
        if body.strip() and not body.lstrip().startswith("<"):
            line = 1 + (declared + body[: -len(body.lstrip())]).count("\n")
            self.fail(f"this is not XML: it starts with {quoted(body.lstrip(), 24)}", line)
        yield _OWN_DECLARATION + line_breaks + body
        yield from self._chunks

    def _check_size(self, unparsed: int) -> None:
        if len(self.text) > 64:
            self.text[:] = ["".join(self.text)]
        if max(unparsed, sum(map(len, self.text))) > limits.MAX_VALUE_BYTES:
            self.refuse_large_value()

    def _explain(self, error: ExpatError, innermost: tuple[str, int] | None) -> str:
        message = errors.messages[error.code]
        opened = innermost and f"<{innermost[0]}> from line {innermost[1]}"
        if message in _CUT_SHORT:
            if opened:
                return f"the file is cut short: {opened} is never closed"
            return "the file is empty or cut short: it ends before its root element"
        column = error.offset + 1 + (self._column_shift if error.lineno == 1 else 0)
        if message == errors.XML_ERROR_TAG_MISMATCH and opened:
            message = f"this end tag does not match {opened}"
        return f"not well-formed XML at column {column}: {_CAUSES.get(message, message)}"

    def _declare(self, prefix: str | None, uri: str | None) -> None:
        self.namespaces.setdefault(prefix, []).append(uri or "")
        self.declared.setdefault(prefix or "", uri or "")

    def _count_comment(self, text: str, *_: str) -> None:
        self.comments += not text.startswith(SEAL)

    def _undeclare(self, prefix: str | None) -> None:
        self.namespaces[prefix].pop()

    def _refuse_entity(self, name: str, *_: object) -> None:
        self.fail(f"the DOCTYPE declares the entity {quoted(name)}; entities are never resolved")


def split_tag(tag: str) -> tuple[str, str]:
    """Returns a tag's XML namespace, empty if it has none, and its local name."""
    namespace, _, name = tag.rpartition(SEPARATOR)
    return namespace, name


@cache
def is_xml_name(text: str) -> bool:
    """Asks the parser, since a name may not have every letter and digit that Python knows."""
    try:
        ParserCreate().Parse(f"<{text}></{text}>", True)
    except ExpatError:
        return False
    return ":" not in text and text == text.strip()
