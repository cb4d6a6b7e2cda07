"""Writes an element tree as XML, indented for people."""

import re
import zlib
from collections.abc import Iterator
from itertools import chain
from urllib.parse import unquote

from railml_rdf.elements.element import (
    COMMENTS_AT_END,
    COMMENTS_BEFORE,
    TAG,
    TEXT,
    TYPE_IRI,
    XSI_TYPE,
    Element,
    Name,
    iri_of,
    name_of,
)
from railml_rdf.errors import InputError
from railml_rdf.lifting import iris
from railml_rdf.lifting.prefixes import Prefixes
from railml_rdf.lifting.rules import Memo
from railml_rdf.rdf.namespaces import GML, HOME, LIFT, RAIL, split
from railml_rdf.reading.events import SEPARATOR
from railml_rdf.runtime.notices import printable, quoted

_FORBIDDEN = "\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
_IN_VALUE = re.compile(f'[&<>"\t\n\r{_FORBIDDEN}]')
_IN_TEXT = re.compile(f"[&<>\r{_FORBIDDEN}]")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {
    space: f"&#{ord(space)};" for space in "\t\n\r"
}
_PIECES_A_CHUNK = 2**14


class XmlNames(Prefixes):
    """Gives each name of the tree its tag. `root` is the XML namespace of railML's own names.

    A name that must have another tag is that tag itself if it is an attribute, and otherwise has
    the note `TAG`.
    """

    def __init__(self, declared: dict[str, str], root: str) -> None:
        super().__init__(declared)
        self._namespaces = {GML: f"{root}/gml"}
        self._namespaces |= {iris.rdf_namespace(uri): uri for uri in sorted(declared.values())}
        self._namespaces[RAIL] = root

    def has_namespace(self, iri: str) -> bool:
        return split(iri)[0] in self._namespaces

    def tag_of(self, name: Name, *, is_attribute: bool = False) -> str:
        if SEPARATOR in name:
            return name
        namespace, local = split(iri_of(name))
        uri = self._namespaces.get(namespace, namespace.removesuffix("#"))
        if uri.startswith(HOME + "xmlns/"):
            uri = unquote(uri.removeprefix(HOME + "xmlns/"))
        is_plain = not uri or (is_attribute and ":" not in name)
        return unquote(local) if is_plain else uri + SEPARATOR + unquote(local)

    def attribute_name(self, key: str) -> Name:
        name = name_of(iris.rdf_name(key))
        return name if self.tag_of(name, is_attribute=True) == key else key


def described(element: Element, owner: Element | None) -> str:
    """Returns words for a message. `owner` is the nearest element around it that has an id."""
    name = printable(element.xml_name)
    if element.id:
        return f"{name} {quoted(element.id)}"
    return f"{name} in {described(owner, None)}" if owner and owner.id else name


def _packed(pieces: list[str]) -> bytes:
    return zlib.compress("".join(pieces).encode(), 1)


class XmlWriter:
    """Writes one document. Its notes are left out. A child named `TEXT` is a piece of its text."""

    def __init__(self, file: str, names: XmlNames) -> None:
        self._file, self._names = file, names
        self._spelt = Memo(lambda name: names.spell(names.tag_of(name)))
        self._keys = Memo(self._key)
        self._pieces: list[str] = []
        # They wait beside the whole tree, so they are packed, to about a tenth.
        self._chunks: list[bytes] = []
        self.elements = 0

    def chunks(self, root: Element) -> Iterator[bytes]:
        """Returns the document. Any fault in it is raised before the first chunk is taken."""
        declared = self._names.declared
        self._write(root, None, "\n", declared[""])
        self._chunks.append(_packed([*self._pieces, "\n"]))
        # Only now are all prefixes known, and they go after the root's name.
        name = self._name(root).removeprefix(":")
        said = [
            f' xmlns{prefix and ":"}{prefix}="{self._escaped(uri, root, None, "a namespace")}"'
            for prefix, uri in sorted(declared.items())
            if uri
        ]
        prolog = ['<?xml version="1.0" encoding="UTF-8"?>', root.attributes.get(COMMENTS_BEFORE)]
        start = "\n".join([*filter(None, prolog), f"<{name}{''.join(said)}"]).encode()
        rest = map(zlib.decompress, self._chunks)
        return chain([start + next(rest).removeprefix(f"<{name}".encode())], rest)

    def _name(self, element: Element) -> str:
        tag = element.attributes.get(TAG)
        return self._names.spell(tag) if tag else self._spelt[element.name]

    def _key(self, name: Name) -> str:
        """Returns what stands before an attribute's value, or nothing for a note."""
        if name.startswith(LIFT):
            return ""
        key = self._names.tag_of(name, is_attribute=True)
        return f' {self._names.spell(key, is_attribute=True)}="'

    def _write(self, element: Element, owner: Element | None, indent: str, default: str) -> None:
        """Writes an element. `indent` starts its lines, and `default` is the namespace in force."""
        self.elements += 1
        attributes, keys, pieces = element.attributes, self._keys, self._pieces
        name = self._name(element) if TAG in attributes else self._spelt[element.name]
        start = f"<{name}"
        if name[0] == ":":
            start, name, default = f"<{name[1:]}" + ' xmlns=""' * bool(default), name[1:], ""
        elif not default and ":" not in name and (default := self._names.declared[""]):
            start += f' xmlns="{self._escaped(default, element, owner, "a namespace")}"'
        if TYPE_IRI in attributes and XSI_TYPE in attributes:
            attributes = attributes | {XSI_TYPE: self._type_name(attributes)}
        for key, value in attributes.items():
            if before := keys[key]:
                if not value.isidentifier() and _IN_VALUE.search(value):
                    value = self._escaped(value, element, owner, before[1:-2])
                start = f'{start}{before}{value}"'
        children, text = element.children, element.text
        if text:
            text = self._escaped(text, element, owner, "the text", _IN_TEXT)
        closing = attributes.get(COMMENTS_AT_END, "")
        if not children:
            text += closing
            pieces.append(f"{start}>{text}</{name}>" if text else f"{start}/>")
            return
        pieces.append(f"{start}>{text}")
        inner = indent + "  "
        # White space beside a text would become a part of it.
        gap = "" if text or TEXT in [child.name for child in children] else inner
        owner = element if "id" in attributes else owner
        for child in children:
            if gap or child.name != TEXT:
                pieces.append(gap)
                if COMMENTS_BEFORE in child.attributes:
                    pieces.append(child.attributes[COMMENTS_BEFORE] + gap)
                self._write(child, owner, inner, default)
            else:
                pieces.append(self._escaped(child.text, element, owner, "the text", _IN_TEXT))
        pieces.append(f"{closing and gap + closing}{gap and indent}</{name}>")
        if len(pieces) > _PIECES_A_CHUNK:
            self._chunks.append(_packed(pieces))
            pieces.clear()

    def _type_name(self, attributes: dict[Name, str]) -> str:
        """Returns the value of xsi:type, with a prefix that means what it meant."""
        written, declared = attributes[XSI_TYPE], self._names.declared
        prefix, _, name = written.strip(iris.XML_SPACE).rpartition(":")
        namespace = self._names.tag_of(attributes[TYPE_IRI]).rpartition(SEPARATOR)[0]
        if prefix.isidentifier() and not prefix.lower().startswith("xml"):
            declared.setdefault(prefix, namespace)
        meant = iris.rdf_namespace(declared.get(prefix, namespace))
        is_edited = unquote(split(attributes[TYPE_IRI])[1]) != name
        if is_edited or meant == iris.rdf_namespace(namespace):
            return written
        return self._names.spell(namespace + SEPARATOR + name)

    def _escaped(
        self,
        text: str,
        element: Element,
        owner: Element | None,
        what: str,
        special: re.Pattern[str] = _IN_VALUE,
    ) -> str:
        try:
            return special.sub(lambda found: _ESCAPES[found[0]], text)
        except KeyError as error:
            cause = f"{what} has the character U+{ord(error.args[0]):04X}, which XML forbids"
            raise InputError(self._file, None, f"{described(element, owner)}: {cause}") from None
