"""Turns a simple type into constraints on the term that the lifter makes of its text."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any

from railml_rdf.lifting.literals import LEXICAL_FORMS, string
from railml_rdf.lifting.syntax import Syntax
from railml_rdf.lifting.values import Values
from railml_rdf.rdf.namespaces import XSD
from railml_rdf.validation.findings.expectations import NUMBER_TYPES, describe
from railml_rdf.xsd import patterns
from railml_rdf.xsd.files import XS
from railml_rdf.xsd.turtle import ShapesText, all_of, any_of, blank, listed, query

_ZONE = r"(?:Z|[+-][0-9]{2}:[0-9]{2})?"
_NAME = r"[\i-[:]][\c-[:]]*"
# The types at which the walk up a type's bases ends. The first group has XML Schema's syntax.
_NAME_FORMS = {
    "NCName": _NAME,
    "Name": r"\i\c*",
    "NMTOKEN": r"\c+",
    "QName": f"({_NAME}:)?{_NAME}",
    "language": "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
}
_FORMS = {
    **LEXICAL_FORMS,
    "gYear": f"-?[0-9]{{4,}}{_ZONE}",
    "gYearMonth": f"-?[0-9]{{4,}}-(?:0[1-9]|1[0-2]){_ZONE}",
    "gMonth": f"--(?:0[1-9]|1[0-2]){_ZONE}",
    "gDay": f"---(?:0[1-9]|[12][0-9]|3[01]){_ZONE}",
    "gMonthDay": f"--(?:0[1-9]|1[0-2])-(?:0[1-9]|[12][0-9]|3[01]){_ZONE}",
    "hexBinary": "(?:[0-9a-fA-F]{2})*",
    "base64Binary": r"[A-Za-z0-9+/\s]*=?\s?=?",
}
_ANY_TEXT = ("string", "anyURI", "anySimpleType", "anyAtomicType", "anyType")
_OPERATORS = {"minInclusive": ">=", "minExclusive": ">", "maxInclusive": "<=", "maxExclusive": "<"}
_SPACE = r"[ \t\n\r]"


@dataclass
class _Variety:
    """One alternative of a type, with the facets of all its steps of derivation."""

    base: str = "string"
    collapses: bool = False
    values: list[str] | None = None
    # Each step's patterns, as the schema has them. One of each step must match.
    steps: list[list[str]] = field(default_factory=list)
    facets: dict[str, Any] = field(default_factory=dict)
    items: "list[_Variety] | None" = None
    is_reference: bool = False


def _varieties(simple_type: Any) -> Iterator[_Variety]:
    own = _Variety(collapses=simple_type.white_space == "collapse")
    step = simple_type
    while step is not None:
        _take_facets(own, step)
        name = step.local_name if (step.name or "").startswith(XS) else None
        own.is_reference |= name == "IDREF"
        if name in _FORMS or name in _NAME_FORMS or name in _ANY_TEXT:
            own.base = name
            break
        if members := getattr(step, "member_types", None):
            for variety in (each for member in members for each in _varieties(member)):
                variety.steps += own.steps
                variety.values = variety.values if own.values is None else own.values
                yield variety
            return
        if step.is_list() and not hasattr(step.base_type, "item_type") and step.item_type:
            own.items = list(_varieties(step.item_type))
            break
        base = step.base_type
        step = base.content if base is not None and base.is_complex() else base
        if step is None or not hasattr(step, "facets"):
            own.base = name or "string"
            break
    yield own


def _take_facets(variety: _Variety, step: Any) -> None:
    is_builtin = (step.name or "").startswith(XS)
    for key, facet in step.facets.items():
        name = (key or "").removeprefix(XS)
        if name == "enumeration":
            variety.values = variety.values or [element.get("value") for element in facet]
        elif name == "pattern" and not is_builtin:
            variety.steps.append(list(facet.regexps))
        elif name in _OPERATORS:
            variety.facets.setdefault(name, facet.elem.get("value").strip())
        elif name not in ("", "whiteSpace", "pattern"):
            variety.facets.setdefault(name, facet.value)


def is_reference(simple_type: Any) -> bool:
    return any(variety.is_reference for variety in _varieties(simple_type))


class SimpleTypes:
    def __init__(self, document: ShapesText) -> None:
        self._document = document
        self._values = Values(Syntax(), "")
        self._made: dict[tuple[int, tuple[str, ...], str | None], str] = {}

    def constraint(
        self, simple_type: Any, lifted: tuple[str, ...], fixed: str | None = None
    ) -> str:
        """Returns a property shape's statement, or nothing. `lifted` are the lifter's types."""
        key = id(simple_type), lifted, fixed
        if key not in self._made:
            varieties = list(_varieties(simple_type))
            for variety in varieties:
                variety.values = variety.values if fixed is None else [fixed]
            parts = [self._statements(variety, lifted, simple_type) for variety in varieties]
            hint = simple_type.local_name or "value"
            shapes = map(partial(self._shape, hint), varieties, parts)
            self._made[key] = any_of(shapes) if all(parts) else ""
        return self._made[key]

    def _shape(self, hint: str, variety: _Variety, statements: list[str]) -> str:
        shape = self._document.shape(hint, "a sh:NodeShape", *statements)
        self._document.annotations[shape] = f"lift:expectsDatatypes {listed(_datatypes(variety))}"
        return shape

    def _statements(self, variety: _Variety, lifted: tuple[str, ...], source: Any) -> list[str]:
        """Returns the constraints: on the datatype if the lifter gives it, or else on the text."""
        base = variety.base
        is_typed = XSD + base in lifted and base in LEXICAL_FORMS and variety.items is None
        by_value = base in NUMBER_TYPES or base == "boolean"
        if variety.values is not None and not by_value:
            return self._enumeration(variety, variety.values, lifted)
        statements = [f"sh:datatype xsd:{base}"] if is_typed else []
        forms = self._forms(variety, source, with_base=not is_typed)
        padding = f"{_SPACE}*" if variety.collapses else ""
        matches = [f"sh:pattern {string(f'^{padding}(?:{form}){padding}$')}" for form in forms]
        demands = matches + self._bounds(variety, is_typed, source)
        if variety.values is not None:
            demands.append(self._equal_to_one(variety, variety.values, is_typed))
        if variety.items is None and not base.endswith("Binary"):
            least = variety.facets.get("length", variety.facets.get("minLength"))
            most = variety.facets.get("length", variety.facets.get("maxLength"))
            demands += [
                f"sh:{k}Length {n}" for k, n in (("min", least), ("max", most)) if n is not None
            ]
        if demands:
            statements.append(all_of(map(blank, demands)))
        return [*statements, f"lift:expects {string(_described(variety))}"] if statements else []

    def _enumeration(
        self, variety: _Variety, values: list[str], lifted: tuple[str, ...]
    ) -> list[str]:
        exact = f"sh:in {listed(self._values.term(value, lifted)[0] for value in values)}"
        if not variety.collapses:
            return [exact]
        words = (f"{_SPACE}+".join(map(patterns.escaped, value.split())) for value in values)
        padded = string(f"^{_SPACE}*(?:{'|'.join(words)}){_SPACE}*$")
        return [any_of([blank(exact), blank(f"sh:pattern {padded}")])]

    def _forms(self, variety: _Variety, source: Any, *, with_base: bool = True) -> list[str]:
        """Returns the regular expressions that the text must all match."""
        forms = ["|".join(map(patterns.portable, step)) for step in variety.steps]
        facets, base = variety.facets, variety.base
        if variety.items is not None:
            return [*forms, self._list_form(variety, variety.items, source)]
        if with_base and base in _NAME_FORMS:
            forms.append(patterns.portable(_NAME_FORMS[base]))
        elif with_base and base in _FORMS:
            forms.append(_FORMS[base])
        elif with_base and base not in _ANY_TEXT:
            self._document.gap(source, f"values of the type xs:{base}")
        if base == "decimal" and "fractionDigits" in facets:
            forms.append(rf"[^.]*(?:\.[0-9]{{0,{facets['fractionDigits']}}}0*)?")
        if digits := facets.get("totalDigits"):
            splits = (rf"[0-9]{{0,{n}}}(?:\.[0-9]{{0,{digits - n}}}0*)?" for n in range(digits + 1))
            forms.append(f"[+-]?0*(?:{'|'.join(splits)})")
        if base.endswith("Binary") and {"length", "minLength", "maxLength"} & set(facets):
            self._document.gap(source, "the length of binary values")
        return forms

    def _list_form(self, variety: _Variety, items: list[_Variety], source: Any) -> str:
        alternatives = []
        for item in items:
            forms = self._forms(item, source)
            if item.values is not None:
                forms = ["|".join(map(patterns.escaped, item.values))]
            elif counting := _counting_form(item):
                forms = [counting]
            elif len(forms) > 1 or set(item.facets) - {"fractionDigits"}:
                self._document.gap(source, "the bounds of a list's items")
            alternatives.append(forms[0] if forms else r"[^ \t\n\r]+")
        one = f"(?:{'|'.join(alternatives)})"
        least: int = variety.facets.get("length", variety.facets.get("minLength", 0))
        most = variety.facets.get("length", variety.facets.get("maxLength"))
        repeats = f"{{{max(least - 1, 0)},{'' if most is None else max(most - 1, 0)}}}"
        return f"(?:{one}(?:{_SPACE}+{one}){repeats})" + "?" * (least == 0)

    def _bounds(self, variety: _Variety, is_typed: bool, source: Any) -> list[str]:
        bounds = {name: variety.facets[name] for name in _OPERATORS if name in variety.facets}
        if bounds and variety.base not in NUMBER_TYPES:
            self._document.gap(source, f"the bounds of an xs:{variety.base}")
            return []
        bounds = {name: _number(text) for name, text in bounds.items() if "INF" not in text}
        if is_typed or not bounds:
            return [f"sh:{name} {number}" for name, number in bounds.items()]
        return [_test_number(" && ".join(f"?n {_OPERATORS[k]} {n}" for k, n in bounds.items()))]

    def _equal_to_one(self, variety: _Variety, values: list[str], is_typed: bool) -> str:
        if variety.base == "boolean":
            spellings = "|".join("true|1" if v in ("true", "1") else "false|0" for v in values)
            return f'sh:pattern "^ *(?:{spellings}) *$"'
        numbers = [_number(value) for value in values]
        if is_typed:
            return any_of(blank(f"sh:minInclusive {n}", f"sh:maxInclusive {n}") for n in numbers)
        return _test_number(" || ".join(f"?n = {number}" for number in numbers))


def _counting_form(variety: _Variety) -> str | None:
    """Returns the form of the whole numbers from 0 or 1 up, such as `xs:unsignedLong`."""
    facets = variety.facets
    is_counting = variety.base == "integer" and facets.get("minInclusive") in ("0", "1")
    has_other_limits = {"maxExclusive", "minExclusive", "totalDigits"} & set(facets)
    if not is_counting or variety.steps or has_other_limits:
        return None
    positive = patterns.up_to(facets["maxInclusive"]) if "maxInclusive" in facets else "[1-9][0-9]*"
    return rf"\+?0*(?:{positive}{'|0' * (facets['minInclusive'] == '0')})"


def _number(text: str) -> str:
    return f"{Decimal(text):f}"


def _test_number(condition: str) -> str:
    """Returns a SPARQL constraint, since SHACL Core cannot compare a string as a number."""
    cast = f'<{XSD}double>(REPLACE(STR($this), "[^-+.0-9eE]", ""))'
    return query(f"SELECT $this WHERE {{ BIND ({cast} AS ?n) FILTER (!({condition})) }}")


def _datatypes(variety: _Variety) -> list[str]:
    """Returns the datatypes that `_described` puts in words."""
    if variety.values is not None:
        return []
    if variety.items is not None:
        return [datatype for item in variety.items for datatype in _datatypes(item)]
    return [f"xsd:{variety.base}"]


def _described(variety: _Variety) -> str:
    if variety.values is not None:
        return " or ".join(variety.values)
    if variety.items is not None:
        sizes = describe(None, {k: n for k, n in variety.facets.items() if "ength" in k}, "items")
        items = " or ".join(map(_described, variety.items))
        return f"a list, each {items}" + (sizes and f", {sizes}")
    words = [describe(variety.base, variety.facets)]
    return ", ".join(words + [f"of the form {' or '.join(step)}" for step in variety.steps])
