"""Words the message of a finding in the XML's names, from the constraints of its shape."""

import re
from dataclasses import dataclass

from pyoxigraph import Literal

from railml_rdf.lifting import literals
from railml_rdf.rdf.misspellings import NAME_HINT
from railml_rdf.rdf.namespaces import GML, LIFT, RAIL, RDF, SH, XSD, local_name, split
from railml_rdf.rdf.triples import Term, is_typed
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, property_name, vocabulary
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.runtime.suggestions import closest
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.validation.findings.demands import Demands, is_on_all_values
from railml_rdf.validation.findings.expectations import (
    NUMBER_TYPES,
    expected_datatypes,
    expected_of,
    listed_values,
)
from railml_rdf.validation.findings.faults import Fault, FaultKind, follow, is_from_own
from railml_rdf.validation.rules.given import filled
from railml_rdf.validation.rules.references import row_at, with_article
from railml_rdf.validation.rules.shapes import Shapes, shipped

# Starts a wording whose subject is the element.
_SENTENCE = "{this} "
_FIELD = r"\{([^{}]+)\}"


@dataclass(frozen=True)
class Wording:
    shapes: Shapes
    graph: StagedGraph
    version: str

    def __call__(self, fault: Fault) -> str:
        if self._is_users(fault):
            return f"{self.graph.described(fault.focus)}: {printable(self._own_text(fault))}"
        template = self._stated(fault.result.shape, LIFT + "wording") or ""
        joint = " " if template.startswith(_SENTENCE) else ": "
        return self.graph.described(fault.focus) + joint + self._text(fault)

    def _is_users(self, fault: Fault) -> bool:
        """Says whether the constraint is the user's, in an own shape or added to a shipped one."""
        shapes, shape, key = self.shapes, fault.result.shape, SH + _key(fault)
        is_changed = shapes.index.values(shape, key) != shapes.shipped.index.values(shape, key)
        return is_from_own(fault.result) or (
            shape in shapes.added and is_changed and not fault.result.query
        )

    def _own_text(self, fault: Fault) -> str:
        shape, key, demands = fault.result.shape, _key(fault), Demands(self.shapes)
        if message := self._own_message(fault):
            return message
        if fault.kind == FaultKind.UNKNOWN:
            return f"{self._name(fault)} is not allowed here by {demands.rule(shape)}"
        path, is_query = self._stated(shape, SH + "path"), bool(fault.result.query)
        if path and is_on_all_values(key) and not is_query:
            return self._own_amount(fault, path, demands.amount(shape, key))
        demand = "" if is_query else demands.of_value(shape, key)
        verdict = f"must be {demand}" if demand else f"breaks {demands.rule(shape)}"
        if fault.value is None or (fault.value == fault.focus and (is_query or not path)):
            return f"it {verdict}"
        shown = self._shown(fault.value)
        if not (path := fault.path or path):
            return f"the value {shown} {verdict}"
        name = self._path_name(fault)
        if not demands.is_plain(path):
            return f"following {name} leads to {shown}, which {verdict}"
        if not isinstance(fault.value, Literal):
            return f"{name} leads to {shown}, which {verdict}"
        if key == "in" and fault.value.value in listed_values(self.shapes, shape):
            kind = local_name(fault.value.datatype.value)
            return f"{name} is {shown} as an xsd:{kind}, but the list has it with another datatype"
        if key in ("in", "datatype") and demand:
            return self._bad_value(fault, name)
        return f"{name} is {shown}, {'but' if demand else 'which'} {verdict}"

    def _own_message(self, fault: Fault) -> str | None:
        """Returns the user's message. That of a shipped shape is about its own constraint."""
        shape = fault.result.shape
        message = (
            fault.result.message if fault.result.query else self._stated(shape, SH + "message")
        )
        if not message or message == self.shapes.shipped.message(shape):
            return None
        if fault.result.query:
            return message
        stated = self.shapes.index.properties(shape).items()
        bound = {local_name(name): values[0] for name, values in stated}
        return filled(message, bound | {"this": fault.focus, "value": fault.value})

    def _own_amount(self, fault: Fault, path: str, amount: str) -> str:
        name, link = self._path_name(fault), self._stated(path, SH + "inversePath") or ""
        least = self._stated(fault.result.shape, SH + "minCount")
        is_absent = fault.kind == FaultKind.MISSING and least == "1"
        if is_absent and ":" in link:
            return f"no element refers to it by {property_name(link)}"
        if not Demands(self.shapes).is_plain(path):
            return f"following {name} must lead to {amount}"
        if is_absent and self.graph.values(fault.focus, path + NODE_SUFFIX):
            hint = f"for the child <{name}>, the shape must use rail:{name}{NODE_SUFFIX}"
            return f"{name} is missing; {NAME_HINT if name == 'name' else hint}"
        if fault.kind in (FaultKind.MISSING, FaultKind.TOO_MANY):
            return self._count(fault, name)
        return f"{name} must have {amount}"

    def _path_name(self, fault: Fault) -> str:
        path = self._stated(fault.result.shape, SH + "path") or ""
        return self._name(fault) if fault.path else Demands(self.shapes).steps(path)

    def _text(self, fault: Fault) -> str:
        shape = fault.result.shape
        if fault.kind == FaultKind.MISPLACED and fault.meant:
            return f'this container is misspelt; did you mean "{fault.meant}"?'
        if template := self._stated(shape, LIFT + "wording"):
            return self._filled(template.removeprefix(_SENTENCE), fault)
        if fault.kind == FaultKind.UNKNOWN:
            return self._unknown(fault)
        if not fault.path and not self._stated(shape, SH + "path"):
            return self.shapes.message(shape) or f"it must be {self._expected(shape)}"
        name = self._path_name(fault)
        if fault.kind in (FaultKind.MISSING, FaultKind.TOO_MANY):
            return self._count(fault, name)
        if fault.value is None:
            return f"{name} must be {self._expected(shape)}"
        return self._bad_value(fault, name)

    def _count(self, fault: Fault, name: str) -> str:
        shape = fault.result.shape
        if fault.kind == FaultKind.TOO_MANY:
            most = self.most(fault)
            return f"{name} may occur {'only once' if most == 1 else f'at most {most} times'}"
        least = self._stated(shape, SH + "minCount") or self._stated(shape, LIFT + "requires")
        return f"{name} is missing" if least == "1" else f"{name} must occur {least} times or more"

    def _expected(self, shape: str) -> str:
        expected = expected_of(self.shapes, shape)
        return expected or f"in keeping with {Demands(self.shapes).rule(shape)}"

    def most(self, fault: Fault) -> int:
        shape = fault.result.shape
        return int(self._stated(shape, SH + "maxCount") or self._stated(shape, LIFT + "most") or 1)

    def _stated(self, shape: str, predicate: str) -> str | None:
        return self.shapes.index.value(shape, predicate)

    def _name(self, fault: Fault) -> str:
        """Returns a name as shown: `type` for an attribute, `<refersTo>` for a child."""
        if stated := self._stated(fault.result.shape, LIFT + "xmlName"):
            return stated
        is_text = isinstance(fault.value, Literal)
        is_child = (
            (vocabulary().is_child(fault.path or "") and not is_text)
            or fault.value in self.graph.children(fault.focus, fault.name)
            or (fault.value is not None and self.graph.is_named(fault.value, fault.name))
        )
        return printable(f"<{fault.name}>" if is_child else fault.name)

    def _filled(self, template: str, fault: Fault) -> str:
        def piece(match: re.Match[str]) -> str:
            if match[1] is None:
                return self._field(match[2], fault) or "not stated"
            is_known = all(self._field(field, fault) for field in re.findall(_FIELD, match[1]))
            return self._filled(match[1], fault) if is_known else ""

        return re.sub(rf"\[\?(.*?)\?\]|{_FIELD}", piece, template)

    def _field(self, field: str, fault: Fault) -> str | None:
        if field == "name":
            return self._name(fault)
        if field == "message":
            return (self.shapes.message(fault.result.shape) or "").removesuffix(".")
        if field == "expected" and fault.value:
            row = row_at(self.version, fault.variables["row"])
            found = with_article(printable(self.graph.xml_name(fault.value) or "?"))
            return row.expects + (f"; {row.refusal} {found}" if row.refusal else "")
        if field == "parent":
            parent = self.graph.parents([fault.focus]).get(fault.focus)
            return printable((parent and self.graph.xml_name(parent)) or "?")
        if field == "first" and fault.first:
            return self._with_place(fault.first, fault)
        if field == "duplicateOf" and fault.value:
            return self._with_place(fault.value, fault)
        field, _, choices = field.partition(":")
        terms = (follow(fault, path, self.graph) for path in field.removesuffix("!").split("|"))
        term = next((found[0] for found in terms if found), None)
        if term is None:
            return None
        if choices:
            return choices.split("|")[term.value != "0"]
        return printable(term.value) if field.endswith("!") else self._shown(term)

    def _shown(self, term: Term) -> str:
        if is_typed(term) and re.fullmatch(r"[\w.:+-]{1,60}", term.value):
            return term.value
        return self.graph.described(term)

    def _with_place(self, node: Term, fault: Fault) -> str:
        label = self.graph.described(self.graph.identified(node) or node)
        line, part = self.graph.line(node), self.graph.part_of(node)
        if part is not self.graph.part_of(fault.focus):
            return f"{label} in {part.file}" + (f":{line}" if line else "")
        return f"{label} on line {line}" if line else label

    def _unknown(self, fault: Fault) -> str:
        if fault.path == RDF + "value":
            return "text is not allowed in this element"
        name = self._name(fault)
        others = [
            version
            for version in vocabulary().versions
            if fault.path in shipped(version).allowed_names("", self.graph.class_of(fault.focus))
        ]
        if fault.meant and property_name(fault.meant) == fault.name:
            if not (fault.path or "").startswith(split(fault.meant)[0]):
                return f"{name} is in the wrong namespace"
            if not name.startswith("<"):
                return f"{fault.name} must be a child element, not an attribute"
            is_link = fault.meant.endswith(NODE_SUFFIX) or vocabulary().is_child(fault.meant)
            if not is_link and fault.meant != fault.path:
                return f"{fault.name} must be an attribute, not a child element"
            return f"{name} may hold no text and no ref"
        if others:
            return f"{name} is not in railML {self.version}, only in {' and '.join(others)}"
        hint = f'; did you mean "{property_name(fault.meant)}"?' if fault.meant else ""
        if not hint and not (fault.path or RAIL).startswith((RAIL, GML)):
            return f"{name} of {split(fault.path or '')[0]} is not allowed here by any schema given"
        return f"{name} is not known here in railML {self.version}{hint}"

    def _bad_value(self, fault: Fault, name: str) -> str:
        assert fault.value is not None
        shape, value = fault.result.shape, fault.value
        expected = self._expected(shape)
        if not isinstance(value, Literal):
            if self.graph.values(value, LIFT + "index"):
                return f"{fault.name} must be an attribute, not a child element"
            return f"{name} refers to {self._shown(value)}, but must refer to {expected}"
        said = f"{name} is {self._shown(value)}"
        if allowed := listed_values(self.shapes, shape):
            meant = closest(value.value, allowed)
            hint = f"; did you mean {quoted(meant)}?" if meant else "."
            return f"{said}{hint} Allowed: {expected}"
        datatypes = set(map(local_name, expected_datatypes(self.shapes, shape)))
        advice = literals.separator_advice(value.value, is_whole="integer" in datatypes)
        if advice and datatypes.intersection(NUMBER_TYPES):
            return f"{said}, {advice}"
        own = value.datatype.value.removeprefix(XSD)
        if "decimal" in datatypes and own == "double" and "e" in value.value.lower():
            return f"{said}, but a decimal number takes no exponent"
        if datatypes and {own, *datatypes} <= {*NUMBER_TYPES} and own not in datatypes:  # In RDF.
            return f"{said} as xsd:{own}, but must be {expected} as xsd:{min(datatypes)}"
        return f"{said}, but must be {expected}"


def _key(fault: Fault) -> str:
    """Returns the name of the constraint that failed, such as `minCount`."""
    component = fault.result.component
    return component[:1].lower() + component[1:]
