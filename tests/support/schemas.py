"""Writes small schemas of our own, and elements to check against them."""

import re

NAMESPACE = "https://www.railml.org/schemas/3.2"
XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'
DECLARED = 'xmlns:x="urn:x" xmlns:y="urn:y" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
LINK = '<complexType name="Link"><attribute name="ref" type="xs:string" use="required"/><attribute name="note"/></complexType>'


def schema(body, namespace=NAMESPACE):
    body = re.sub(r"<(/?)(?=[a-z])", r"<\1xs:", body)
    return f'<xs:schema {XS} xmlns:r="{NAMESPACE}" xmlns:x="urn:x" targetNamespace="{namespace}" elementFormDefault="qualified">{body}</xs:schema>'


def write_schemas(folder, thing, types="", extension=None):
    """A schema whose root holds any number of <thing>, and the extension that imports it."""
    root = f"""<element name="railML"><complexType>
        <sequence><element name="thing" type="r:Thing" minOccurs="0" maxOccurs="unbounded"/>
        <element name="mark" minOccurs="0" maxOccurs="2"><complexType><attribute name="id"/></complexType></element></sequence>
        <attribute name="version"/></complexType></element>
        <complexType name="Thing">{thing}</complexType><complexType name="Empty"/>"""
    paths = [folder / "railml3.xsd"]
    paths[0].write_text(schema(types + root), encoding="utf-8")
    if extension is not None:
        paths.append(folder / "extension.xsd")
        link = f'<import namespace="{NAMESPACE}" schemaLocation="railml3.xsd"/>'
        paths[1].write_text(schema(link + extension, "urn:x"), encoding="utf-8")
    return paths


def restricted(base, *facets):
    stated = "".join('<{} value="{}"/>'.format(*facet.split("=", 1)) for facet in facets)
    return f'<simpleType><restriction base="{base}">{stated}</restriction></simpleType>'


def element(name, least=1, most=1, kind="r:Empty"):
    return f'<element name="{name}" type="{kind}" minOccurs="{least}" maxOccurs="{most}"/>'


def things(*children):
    return [f"<thing>{each}</thing>" for each in children]


A, B, C = map(element, "abc")
