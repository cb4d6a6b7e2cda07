"""Makes IRIs from ids, file names and XML namespaces (mapping rule 2)."""

import re
from collections.abc import Iterable
from functools import lru_cache

from pyoxigraph import NamedNode

from railml_rdf.errors import RailMLError
from railml_rdf.rdf.namespaces import GML, HOME, RAIL
from railml_rdf.reading.events import split_tag
from railml_rdf.reading.root import RAILML_NAMESPACE
from railml_rdf.runtime.notices import quoted

PLACEHOLDER_BASE = "https://example.org/railml/"
XML_SPACE = " \t\r\n"

_HEX = "[0-9A-Fa-f]"
_BARE_UUID = "-".join(f"{_HEX}{{{digits}}}" for digits in (8, 4, 4, 4, 12))
_UUID = re.compile(rf"(?i:urn:uuid:)?({_BARE_UUID})|\{{({_BARE_UUID})\}}")
_GML_NAMESPACE = re.compile(
    r"https?://(?:(?:www\.)?railml\.org/schemas/3\.\d+/gml|www\.opengis\.net/gml(?:/3\.\d)?)/?"
)
_NOT_PLAIN = re.compile(r"[^A-Za-z0-9_.\-!$&'()*+,;=:@]")
_PLAIN_NAME = rf"(?!{_HEX}{{8}}-)[A-Za-z0-9_][A-Za-z0-9_.\-]{{0,255}}"

# An id that is its own path segment: nothing to trim, encode or bring to lower case.
is_plain_id = re.compile(rf"{_PLAIN_NAME}|[0-9a-f\-]{{1,255}}").fullmatch
# Such an id that is no UUID.
is_plain_name = re.compile(_PLAIN_NAME).fullmatch


class Bases:
    """Finds the longest of some bases that an IRI starts with."""

    def __init__(self, bases: Iterable[str]) -> None:
        self._bases = set(bases)
        self._lengths = sorted(set(map(len, self._bases)), reverse=True)

    def of(self, iri: str) -> str | None:
        for length in self._lengths:
            if (start := iri[:length]) in self._bases:
                return start
        return None

    def relative(self, iri: str) -> str:
        """Returns the IRI without its base."""
        return iri.removeprefix(self.of(iri) or "")


def segment(text: str) -> str:
    """Spells a text as one IRI path segment. Different texts give different segments."""
    if text in (".", ".."):
        return text.replace(".", "%2E")
    return _NOT_PLAIN.sub(_encode, text)


def id_segment(trimmed_id: str) -> str:
    return bare_uuid(trimmed_id) or segment(trimmed_id)


@lru_cache(maxsize=2**8)  # The lifter and the outline both ask for each reference.
def bare_uuid(text: str) -> str:
    """Returns a UUID in lower case and without its prefix or braces, or nothing for other text."""
    return (uuid[1] or uuid[2]).lower() if (uuid := _UUID.fullmatch(text)) else ""


def _encode(match: re.Match[str]) -> str:
    character = match[0]
    code = ord(character)
    is_ucschar = (
        0xA0 <= code <= 0xD7FF
        or 0xF900 <= code <= 0xFDCF
        or 0xFDF0 <= code <= 0xFFEF
        or (0x10000 <= code < 0xE0000 and code & 0xFFFF <= 0xFFFD)
    )
    # RFC 3987 forbids the direction marks, and rdflib ends an IRI at any Unicode space.
    is_mark = 0x200E <= code <= 0x200F or 0x202A <= code <= 0x202E
    if is_ucschar and not is_mark and not character.isspace():
        return character
    return "".join(f"%{byte:02X}" for byte in character.encode("utf-8", "surrogatepass"))


def is_iri(text: str) -> bool:
    try:
        NamedNode(text)
    except ValueError:
        return False
    return not re.search(r"\s", text)


def checked_iri(text: str, option: str) -> str:
    if not is_iri(text):
        raise RailMLError(
            f"{option} must be an absolute IRI such as https://data.example/net/, "
            f"not {quoted(text)}"
        )
    return text


def checked_base(text: str) -> str:
    base = text if text.endswith(("/", "#", ":")) else text + "/"
    checked_iri(text, "--base")
    checked_iri(base + "id", "--base followed by an id")
    return base


def default_base(stem: str) -> str:
    return f"{PLACEHOLDER_BASE}{segment(stem)}/"


def rdf_namespace(xml_namespace: str) -> str:
    """Returns the RDF namespace for an XML namespace. Names in none are railML's."""
    if not xml_namespace or RAILML_NAMESPACE.fullmatch(xml_namespace):
        return RAIL
    if _GML_NAMESPACE.fullmatch(xml_namespace):
        return GML
    iri = xml_namespace if xml_namespace.endswith(("/", "#")) else xml_namespace + "#"
    # An extension may not speak in the toolkit's own terms.
    if is_iri(iri + "name") and not iri.startswith(HOME):
        return iri
    return f"{HOME}xmlns/{segment(xml_namespace)}#"


@lru_cache(maxsize=2**10)
def rdf_name(tag: str) -> str:
    """Returns the IRI for the name of an element or an attribute, as expat gives that."""
    namespace, local = split_tag(tag)
    return rdf_namespace(namespace) + segment(local)
