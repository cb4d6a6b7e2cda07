"""Gives a document the new version's namespaces, and ids that railML 3.3 allows."""

import re

from railml_rdf.elements.element import TAG, Element, is_reference
from railml_rdf.elements.to_xml import XmlNames
from railml_rdf.lifting.iris import XML_SPACE, bare_uuid
from railml_rdf.rdf.namespaces import XSI
from railml_rdf.reading.events import SEPARATOR, is_xml_name, split_tag
from railml_rdf.reading.root import RAILML_NAMESPACE
from railml_rdf.upgrading.railml3.draft import Draft

_UUID_LENGTH = 36


def rename_uuids(draft: Draft) -> None:
    """The new id depends on the UUID alone, so files that refer to each other still agree."""
    new_ids: dict[str, str] = {}
    for element in draft.root.walk():
        for name, text in element.attributes.items():
            if len(text) >= _UUID_LENGTH and (uuid := bare_uuid(text.strip(XML_SPACE))):
                is_id = split_tag(name)[1] == "id"
                is_in_extension = ":" in name or ":" in element.name
                if (
                    is_id
                    or is_reference(element.name, name)
                    or (is_in_extension and uuid in draft.by_id)
                ):
                    if uuid not in new_ids:
                        new_ids[uuid] = _allowed_id(draft, uuid, text)
                    element.attributes[name] = new_ids[uuid]
                    if is_id and new_ids[uuid] != text:
                        draft.changed("id that is a UUID but no XML name got _ before it")


def _allowed_id(draft: Draft, uuid: str, text: str) -> str:
    known = draft.by_id.get(uuid)
    stated = (known and known.naming_id) or text.strip(XML_SPACE)
    return stated if is_xml_name(stated) else draft.new_id(f"_{uuid}")


def in_version(root: Element, declared: dict[str, str], version: str) -> XmlNames:
    """Moves the root and all that is in a namespace of railML to that of the version."""
    own = f"https://www.railml.org/schemas/{version}"

    def moved(namespace: str) -> str:
        plain = namespace.removesuffix("/gml")
        return own + namespace[len(plain) :] if RAILML_NAMESPACE.fullmatch(plain) else namespace

    was_in_none = SEPARATOR not in root.attributes.pop(TAG)
    root.attributes["version"] = version
    if words := root.attributes.get(XSI + "schemaLocation", "").split():
        for number in range(0, len(words) - 1, 2):
            if (namespace := moved(words[number])) != words[number]:
                old = re.escape(words[number].removesuffix("/gml").strip("/").rpartition("/")[2])
                location = re.sub(rf"(?<![\d.]){old}(?!\d)", version, words[number + 1])
                words[number : number + 2] = namespace, location
        root.attributes[XSI + "schemaLocation"] = " ".join(words)
    for element in root.walk():
        if tag := element.attributes.get(TAG):
            namespace, name = split_tag(tag)
            element.attributes[TAG] = f"{moved(namespace)}{SEPARATOR}{name}" if namespace else tag
    prefixes = {prefix: moved(namespace) for prefix, namespace in declared.items()}
    return XmlNames(prefixes | {"": own} if was_in_none else prefixes, own)
