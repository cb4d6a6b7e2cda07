"""Turns an attribute value that needs trimming, escaping or checking into an RDF term."""

from railml_rdf.lifting import iris, literals
from railml_rdf.lifting.syntax import Syntax
from railml_rdf.rdf.namespaces import XSD, local_name
from railml_rdf.rdf.vocabulary import LINK, STRING
from railml_rdf.runtime.notices import quoted

_BOOLEANS = {"1": "true", "0": "false"}
_FRACTIONAL = {XSD + "decimal", XSD + "double", XSD + "float"}


class Values:
    """Spells the values of one document."""

    def __init__(self, syntax: Syntax, base: str) -> None:
        self._syntax = syntax
        self._base = base
        self.opening = syntax.opening(base)

    def node(self, segment: str) -> str:
        """Returns the IRI of an id's segment, without its closing `>`."""
        # In a relative IRI, a colon would start a scheme.
        return f"<{self._base}{segment}" if ":" in segment else self.opening + segment

    def target(self, reference: str) -> str:
        """Returns the IRI that a reference leads to, without its closing `>`."""
        return self.node(iris.id_segment(reference.strip(iris.XML_SPACE)))

    def term(self, text: str, datatypes: tuple[str, ...]) -> tuple[str, str | None]:
        """Returns the term for `text`, and what is wrong with the text, if anything."""
        trimmed = text.strip(iris.XML_SPACE)
        for datatype in datatypes:
            if datatype == STRING:
                return literals.string(text), None
            if datatype == LINK:
                return self.target(text) + ">", None
            if literals.is_valid(trimmed, datatype):
                return self._typed(trimmed, datatype), None
        is_decimal = XSD + "decimal" in datatypes
        if is_decimal and "e" in trimmed.lower() and literals.is_valid(trimmed, XSD + "double"):
            fault = f"is {quoted(text)}, but a decimal takes no exponent; kept as a double"
            return self._typed(trimmed, XSD + "double"), fault
        wanted = " or ".join(map(local_name, datatypes))
        is_number = not _FRACTIONAL.isdisjoint(datatypes) or XSD + "integer" in datatypes
        is_whole = _FRACTIONAL.isdisjoint(datatypes)
        advice = is_number and literals.separator_advice(text, is_whole=is_whole)
        comma = f" ({advice})" if advice else ""
        fault = f"is {quoted(text)}, which is not a valid {wanted}{comma}; kept as text"
        return literals.string(text), fault

    def _typed(self, text: str, datatype: str) -> str:
        if datatype == XSD + "boolean":
            text = _BOOLEANS.get(text, text)
        if literals.ready_matcher(datatype)(text):
            before, after = self._syntax.around(datatype)
            return before + text + after
        return f"{literals.string(text)}^^{self._syntax.term(XSD, local_name(datatype))}"
