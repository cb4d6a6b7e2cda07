"""Defines `Element`, with its names and its notes.

A *note* is an attribute in the `lift:` namespace. No XML has it: it holds what a reader has found
out about the element, beyond its name, attributes, children and text.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from urllib.parse import unquote

from railml_rdf.lifting import literals
from railml_rdf.lifting.iris import XML_SPACE, id_segment
from railml_rdf.lifting.syntax import Syntax
from railml_rdf.lifting.values import Values
from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF, RDFS, XML, XSI, class_name, split
from railml_rdf.rdf.vocabulary import LINK, STRING, vocabulary

# railML's names are written as in the XML, such as `bufferStop`. Any other is its IRI in the graph.
Name = str

# The graph's names for an element's text, and for the label that a child such as <name> gives it.
TEXT, LABEL = RDF + "value", RDFS + "label"
LANGUAGE, XSI_TYPE = XML + "lang", XSI + "type"

# Notes on a root: the version that it is read as, that of its namespace if that differs, and the
# name of the outermost element if the file is a fragment.
VERSION, NAMESPACE_VERSION = LIFT + "schemaVersion", LIFT + "namespaceVersion"
FRAGMENT = LIFT + "fragment"
# The IRI of the type that `xsi:type` names.
TYPE_IRI = LIFT + "xsiType"
# The id that the IRI is made from, where that is not the attribute `id`. It is empty for none.
NAMED_BY = LIFT + "namedBy"
# The geometry that a GML shape gives, which is all that RDF keeps of the order of its positions.
WKT = LIFT + "wkt"
# From XML alone: the tag as expat gives it, on a root and on a name in a faulty namespace.
TAG = LIFT + "tag"
# From `VerbatimLifter` alone: the comments before an element and before its end tag, as XML.
COMMENTS_BEFORE, COMMENTS_AT_END = LIFT + "commentsBefore", LIFT + "commentsAtEnd"
# From edited RDF alone: the IRIs of the classes, with spaces between, if the name gives others.
CLASSES = LIFT + "classes"
# From edited RDF alone, and followed by a name: a term that the value's text would not give.
TERM_OF = LIFT + "termOf/"

_terms = Values(Syntax(), "")


@dataclass(slots=True, eq=False)
class Element:
    """An XML element with all that is in it.

    `iri` is empty if the element only gives a value to its parent, as `<refersTo ref="a"/>` does.
    RDF has no lines.
    """

    name: Name
    attributes: dict[Name, str]
    children: list["Element"]
    text: str
    iri: str
    line: int | None

    @property
    def xml_name(self) -> str:
        """The name without its namespace, and with a small first letter as railML spells it."""
        name = local_part(self.name)
        return name[:1].lower() + name[1:]

    @property
    def id(self) -> str | None:
        return self.attributes.get("id")

    @property
    def naming_id(self) -> str:
        """The id that the IRI is made from. It is empty if the IRI follows the parent's."""
        return self.attributes.get(NAMED_BY, self.id or "").strip(XML_SPACE)

    @property
    def has_text(self) -> bool:
        """Says whether it has a text, which in edited RDF may be empty."""
        return bool(self.text) or TERM_OF + TEXT in self.attributes

    @property
    def label(self) -> str | None:
        """What people call it. Of several labels, the first in alphabetical order, as in queries.

        Only a single element that was read from triples has its labels, and a document has none.
        """
        return min((child.text for child in self.children if child.name == LABEL), default=None)

    def walk(self) -> Iterator["Element"]:
        """Yields this element and all within it, each before its children."""
        pending = [self]
        while pending:
            yield (element := pending.pop())
            if element.children:
                pending += element.children[::-1]

    def term(self, name: Name) -> str:
        """Returns an attribute, or the `TEXT`, as N-Triples spells it, with no base in a link."""
        if edited := self.attributes.get(TERM_OF + name):
            return edited
        if name == TEXT:
            language = literals.language_suffix(self.attributes.get(LANGUAGE))
            return literals.string(self.text) + language
        return _attribute_term(self.name, name, self.attributes[name])


def name_of(iri: str) -> Name:
    """Returns the name of the attribute or child that a property stands for."""
    return iri.removeprefix(RAIL)


@cache
def iri_of(name: Name) -> str:
    return name if ":" in name else RAIL + name


@cache
def local_part(name: Name) -> str:
    return unquote(split(name)[1])


@cache
def class_of(name: Name) -> str:
    """Returns the IRI of the class that an element has by its name."""
    namespace, local = split(iri_of(name))
    return namespace + class_name(local)


@cache
def name_by_class(class_iri: str) -> Name:
    namespace, local = split(class_iri)
    return name_of(namespace + local[:1].lower() + local[1:])


@cache
def value_types(element: Name, attribute: Name) -> tuple[str, ...]:
    """Returns the datatypes that an attribute's text is tried as."""
    if ":" in attribute or attribute == "id":
        return (STRING,)
    return vocabulary().value_types(local_part(element), attribute)


@cache
def is_reference(element: Name, attribute: Name) -> bool:
    is_extension_ref = attribute == split(element)[0] + "ref" and ":" in attribute
    return is_extension_ref or value_types(element, attribute) == (LINK,)


def key_of(text: str) -> str:
    """Returns an id or a reference as its IRI has it, so that two spellings of one id are equal."""
    return text if text.isidentifier() and text.isascii() else id_segment(text.strip())


@lru_cache(maxsize=2**12)
def _attribute_term(element: Name, attribute: Name, text: str) -> str:
    return _terms.term(text, value_types(element, attribute))[0]
