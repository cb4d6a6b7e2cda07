"""Writes what the file says about itself in the terms of Dublin Core."""

from lxml import etree

from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.source import DUBLIN_CORE, TEXT, OldElement
from railml_rdf.upgrading.railml2.target import NewDocument

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"


def write_metadata(target: NewDocument, *holders: OldElement) -> None:
    for metadata in (each for holder in dict.fromkeys(holders) for each in holder.all("metadata")):
        for node in metadata.children:
            prefix, _, term = node.name.partition(":")
            if prefix == "dc" and term in tables.DUBLIN_CORE_TERMS:
                node.is_carried = True
                made = etree.Element(f"{{{DUBLIN_CORE}}}{term}", nsmap={"dc": DUBLIN_CORE})
                made.text = node.left.pop(TEXT)
                if language := node.take("xml:lang", tables.language):
                    made.set(_LANGUAGE, language)
                target.add(made, "metadata")
