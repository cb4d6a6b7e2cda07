"""Reads the element tree from XML."""

from collections.abc import Iterator
from typing import Any

from railml_rdf.elements import element as notes
from railml_rdf.elements.element import Element, Name, name_of
from railml_rdf.lifting import iris
from railml_rdf.lifting.lifter import Lifter
from railml_rdf.lifting.observers import Attributes
from railml_rdf.lifting.outline import NoOutline
from railml_rdf.lifting.rules import ElementRule, Memo
from railml_rdf.lifting.syntax import Description
from railml_rdf.rdf.namespaces import GML, RAIL
from railml_rdf.reading.events import SEPARATOR, split_tag
from railml_rdf.reading.root import ROOT_NAME


class TreeLifter(Lifter):
    """Builds `tree` in place of triples, with the lifter's IRIs, limits and warnings."""

    tree: Element

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._outline = NoOutline(self._rules, self._reader.declared, exact=False)
        self._names = Memo(self._read_tag)
        self._open: list[Element] = []
        # How many of the open elements hold a top-level one.
        self._holding = 0
        self._finished: list[tuple[Element, str]] = []
        self.observe({}, self._note_geometry)

    def top_level(self) -> Iterator[tuple[Element, str]]:
        """Reads the file, and yields each top-level element with its parent's IRI once it is whole.

        A *top-level element* has an id, stands in a list without one, such as `<bufferStops>`,
        and holds no other of its sort. It stays in the tree, but the caller may empty it.
        """
        for _ in self._steps():
            yield from self._finished
            self._finished.clear()
            self._batch.clear()

    def _start_root(self, tag: str, attributes: dict[str, str]) -> None:
        self.tree = Element(ROOT_NAME, {}, [], "", self.root, self._parser.CurrentLineNumber)
        self._open.append(self.tree)
        super()._start_root(tag, attributes)
        root, noted = self.recognised, self.tree.attributes
        assert root
        if root.fragment:
            noted[notes.FRAGMENT] = root.fragment
        else:
            noted |= _named(attributes)
        noted |= {notes.VERSION: root.version, notes.TAG: tag, notes.NAMED_BY: ""}
        if root.namespace_version not in (None, root.version):
            noted[notes.NAMESPACE_VERSION] = root.namespace_version or ""

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        Lifter._start(self, tag, attributes)
        (name, is_misplaced), keys = self._names[tag], "".join(attributes)
        named = attributes if keys.isascii() and SEPARATOR not in keys else _named(attributes)
        if is_misplaced:
            named = named | {notes.TAG: tag}
        element = Element(name, named, [], "", "", self._parser.CurrentLineNumber)
        self._open[-1].children.append(element)
        self._open.append(element)

    def _describe(
        self, rule: ElementRule, attributes: dict[str, str], line: int, index: int
    ) -> Description:
        """Gives the innermost element its IRI, and warns of its faults. It spells no triple."""
        id, iri, rules = attributes.get(rule.id_key), "", rule.attributes
        if id and iris.is_plain_id(id) and self._ids.claim(id, line):
            iri = self._opening + id
        elif id is not None:
            iri = self._untidy_id(id.strip(iris.XML_SPACE), line, [])
        iri = iri or f"{self._stack[-1].iri}{rule.step}{index}"
        for key, text in attributes.items():
            takes_any, is_tidy, _, _, _ = rules[key]
            if not takes_any and not is_tidy(text):
                self._add_untidy_attribute(rule, key, text, line, [])
        if rule.geometry_role == "coordinate":
            self._geometry.coordinate(self._stack, iri, attributes, line)
        elif rule.geometry_role == "system":
            self._geometry.system(id, attributes)
        self._open[-1].iri = iri[1:]
        if not rule.id_key:
            self._open[-1].attributes[notes.NAMED_BY] = ""
        return iri, []

    def _end(self, tag: str) -> None:
        frame = None if self._pending else self._stack[-1]
        text = "".join(self._text).strip(iris.XML_SPACE) if self._text and not frame else ""
        Lifter._end(self, tag)
        around = self._open
        element = around.pop()
        element.text = frame.text if frame else text
        if len(around) < self._holding:
            self._holding = len(around)
        elif "id" in element.attributes and element.naming_id and not around[-1].naming_id:
            self._finished.append((element, around[-1].iri))
            self._holding = len(around)

    def _note_geometry(self, _: str, __: str, geometry: Attributes) -> None:
        self._open[-1].attributes[notes.WKT] = geometry["wkt"]

    def _read_tag(self, tag: str) -> tuple[Name, bool]:
        """Returns its name, and whether that is railML's or GML's but in a faulty namespace."""
        namespace, root = split_tag(tag)[0], self._rules.root_namespace
        right = {RAIL: root, GML: f"{root}/gml"}.get(iris.rdf_namespace(namespace), namespace)
        return _name(tag), namespace != right


def _named(attributes: dict[str, str]) -> dict[Name, str]:
    """Returns the attributes by name. `rail:pos` gets its full IRI if there is also `pos`."""
    named = {}
    for key, text in attributes.items():
        name = _name(key)
        named[notes.iri_of(name) if name != key and name in attributes else name] = text
    written, _, resolved = named.get(notes.XSI_TYPE, "").partition(SEPARATOR)
    if resolved:  # The lifter has appended the type's tag.
        named |= {notes.XSI_TYPE: written, notes.TYPE_IRI: notes.iri_of(_name(resolved))}
    return named


def _name(tag: str) -> Name:
    return name_of(iris.rdf_name(tag))
