"""libxml2's schema validator, fed one tag at a time so that each error's element is known."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from lxml import etree

from railml_rdf.runtime.notices import printable
from railml_rdf.validation.findings.rejections import CheckedElement, Rejection
from railml_rdf.xsd.files import LINKS, XS, read_schema

_MESSAGE = re.compile(r"Element '[^']*'(?:, attribute '(?:\{[^}]*\})?([^']*)')?: (.*)", re.DOTALL)
_REQUIRED = re.compile(r"The attribute '(?:\{[^}]*\})?([^']*)' is required")
_LONGEST_CAUSE = 300
# By the clause of the XML Schema recommendation that libxml2 names. The first that fits counts.
_RULES = (
    ("CVC_IDC", "xsd-key"),
    ("CVC_COMPLEX_TYPE_4", "xsd-required"),
    ("CVC_COMPLEX_TYPE_3", "xsd-unknown-name"),
    ("CVC_COMPLEX_TYPE_2", "xsd-unknown-name"),
    ("CVC_TYPE_3_1", "xsd-unknown-name"),
    ("CVC_WILDCARD", "xsd-unknown-name"),
    ("CVC_ELT_1", "xsd-unknown-name"),
    ("CVC_ELT_2", "xsd-type"),
    ("CVC_ELT_4", "xsd-type"),
    ("CVC_TYPE_", "xsd-type"),
    ("ELEMENT_CONTENT", "xsd-choice"),
)


class Errors(etree.PyErrorLog):  # type: ignore[misc]
    """Hears of each error as it happens. lxml has one such log for each thread."""

    def __init__(self) -> None:
        super().__init__()
        self.heard: list[Any] = []

    def receive(self, entry: Any) -> None:
        if entry.level >= etree.ErrorLevels.ERROR:
            self.heard.append(entry)


class _NoTree:
    def close(self) -> None:
        return None


def new_parser(schema: etree.XMLSchema | None) -> Any:
    target: Any = _NoTree()
    parser = etree.XMLParser(schema=schema, target=target, huge_tree=True, encoding="utf-8")
    # lxml only starts on the first bytes that it is fed.
    parser.feed(b"<?xml version='1.0'?>")
    return parser


def to_rejection(entry: Any, element: CheckedElement, *, is_space: bool) -> Rejection:
    match = _MESSAGE.match(entry.message)
    attribute, cause = match.groups() if match else (None, entry.message)
    rule = next((rule for code, rule in _RULES if code in entry.type_name), "xsd-value")
    if rule == "xsd-required" and (required := _REQUIRED.match(cause)):
        return Rejection(rule, element, required[1], f"{required[1]} is missing", element.line)
    if "XMLSchema-instance}type'" in entry.message.partition(": ")[0]:
        rule = "xsd-type"
    if rule == "xsd-unknown-name" and attribute:
        cause = f"the schema allows no attribute {attribute} here"
    elif "CVC_COMPLEX_TYPE_2_1" in entry.type_name and is_space:
        rule, cause = "xsd-value", "this element must be empty, without even a space or line break"
    else:
        cause = re.sub(r"\{[a-z]+:[^{}\s]*\}|\[facet '\w+'\] ", "", cause).strip().rstrip(".")
        cause = f"the schema rejects {attribute or 'it'}: {cause[:1].lower()}{cause[1:]}"
    if len(cause) > _LONGEST_CAUSE:
        cause = cause[: _LONGEST_CAUSE - 1] + "…"
    name = "type" if rule == "xsd-type" else attribute
    return Rejection(rule, element, name, printable(cause), element.line)


def load_schema(given: list[str], links: dict[str, dict[str, str]]) -> etree.XMLSchema:
    """Compiles the schemas. `links` has the file that each schemaLocation in each stands for.

    libxml2 reads only one file for a namespace, so each import leads to a schema that includes
    all of them. It is handed every text from memory, and opens nothing itself.
    """
    roots = {file: read_schema(Path(file)) for file in links}
    names = {file: f"file-{n}.xsd" for n, file in enumerate(roots)}
    spaces = {file: root.get("targetNamespace", "") for file, root in roots.items()}
    gatherers = {space: f"namespace-{n}.xsd" for n, space in enumerate(spaces.values())}
    gathered: dict[str, dict[str, None]] = defaultdict(dict)
    for file in given:
        gathered[spaces[file]][file] = None
    for file, root in roots.items():
        for link in root.iterchildren(*LINKS):
            target = links[file].get(link.get("schemaLocation"))
            if target and link.tag == XS + "import":
                gathered[spaces[target]][target] = None
                link.set("schemaLocation", gatherers[spaces[target]])
            elif target:
                link.set("schemaLocation", names[target])
    documents = {names[file]: root for file, root in roots.items()}
    top = etree.Element(XS + "schema", targetNamespace="urn:railml-rdf:all")
    for space, files in gathered.items():
        own = {"targetNamespace": space} if space else {}
        documents[gatherers[space]] = gatherer = etree.Element(XS + "schema", own)
        for file in files:
            etree.SubElement(gatherer, XS + "include", schemaLocation=names[file])
        imported = {"namespace": space} if space else {}
        etree.SubElement(top, XS + "import", imported, schemaLocation=gatherers[space])
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    parser.resolvers.add(_FromMemory(documents))
    return etree.XMLSchema(etree.fromstring(etree.tostring(top), parser))


class _FromMemory(etree.Resolver):
    def __init__(self, documents: dict[str, Any]) -> None:
        self._documents = documents

    def resolve(self, url: Any, public_id: Any, context: Any) -> Any:  # type: ignore[override]
        root = self._documents.get(url.rpartition("/")[2])
        text = b"<unknown/>" if root is None else etree.tostring(root)
        return self.resolve_string(text, context, base_url=url)
