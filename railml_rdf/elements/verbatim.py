"""Reads the element tree with all that writing it again needs, and that a graph does not keep."""

from sys import intern
from typing import Any

from railml_rdf.elements import element as notes
from railml_rdf.elements.element import TAG, TEXT, XSI_TYPE, Element, Name
from railml_rdf.elements.from_xml import TreeLifter
from railml_rdf.lifting import iris
from railml_rdf.rdf.namespaces import LIFT, RAIL
from railml_rdf.reading.events import SEAL, SEPARATOR


class VerbatimLifter(TreeLifter):
    """Keeps comments, the white space in texts, and the place of each text among the children.

    An element outside railML's namespace has the note `TAG`, and such an attribute has its tag as
    its name.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._comments: list[str] = []
        self._parser.CommentHandler = self._keep_comment
        self._parser.ProcessingInstructionHandler = self._keep_instruction

    def read(self) -> Element:
        for _ in self.top_level():
            pass
        self._attach_comments(self.tree, notes.COMMENTS_AT_END)
        return self.tree

    @property
    def declared(self) -> dict[str, str]:
        """The namespace of each prefix."""
        return self._reader.declared

    def _keep_comment(self, text: str) -> None:
        if not text.startswith(SEAL):
            self._comments.append(f"<!--{text}-->")

    def _keep_instruction(self, target: str, text: str) -> None:
        self._comments.append(f"<?{target} {text}?>")

    def _attach_comments(self, element: Element, note: Name) -> None:
        if self._comments:
            earlier = [element.attributes[note]] if note in element.attributes else []
            element.attributes[note] = "".join(earlier + self._comments)
            self._comments.clear()

    def _start_root(self, tag: str, attributes: dict[str, str]) -> None:
        super()._start_root(tag, attributes)
        self._attach_comments(self.tree, notes.COMMENTS_BEFORE)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._text:
            self._keep_piece()
        # Names, references and most values repeat, and sharing them saves a quarter of the memory.
        attributes = {intern(key): intern(text) for key, text in attributes.items()}
        written = dict(attributes) if SEPARATOR in "".join(attributes) else None
        TreeLifter._start(self, tag, attributes)
        element = self._open[-1]
        if written:
            own = element.attributes
            element.attributes = {_exact_name(key): text for key, text in written.items()}
            element.attributes |= {n: own[n] for n in own if n == XSI_TYPE or n.startswith(LIFT)}
        if ":" in element.name:
            element.attributes[TAG] = tag
        if self._comments:
            self._attach_comments(element, notes.COMMENTS_BEFORE)

    def _end(self, tag: str) -> None:
        element = self._open[-1]
        text = "" if element.children else "".join(self._text)
        if element.children and self._text:
            self._keep_piece()
        TreeLifter._end(self, tag)
        if element.text:
            element.text = text
        elif TAG in element.attributes:
            element.children = [child for child in element.children if child.name != TEXT]
        if self._comments:
            self._attach_comments(element, notes.COMMENTS_AT_END)

    def _keep_piece(self) -> None:
        """Keeps a text beside a child. In an extension, white space may be a part of a text."""
        parent, text = self._open[-1], "".join(self._text)
        if TAG in parent.attributes or text.strip(iris.XML_SPACE):
            parent.children.append(Element(TEXT, {}, [], text, "", parent.line))


def _exact_name(key: str) -> Name:
    name = iris.rdf_name(key)
    return name if SEPARATOR in key and (name == XSI_TYPE or name.startswith(RAIL)) else key
