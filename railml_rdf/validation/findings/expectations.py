"""Says in words what a shape, or a datatype with its bounds, demands of a value."""

from collections.abc import Mapping

from railml_rdf.rdf.namespaces import LIFT, SH, local_name
from railml_rdf.validation.rules.shapes import Shapes

_DATATYPES = {
    "boolean": "true or false",
    "date": "a date such as 2024-12-31",
    "dateTime": "a date and time such as 2024-12-31T08:30:00",
    "decimal": "a decimal number",
    "double": "a number",
    "duration": "a duration such as PT1M30S",
    "float": "a number",
    "integer": "a whole number",
    "language": "a language tag such as en or de-CH",
    "NCName": "an XML name without a colon",
    "string": "text",
    "time": "a time such as 08:30:00",
}
NUMBER_TYPES = ("integer", "decimal", "double", "float")
# By the names that XML Schema and SHACL share.
BOUNDS = {
    "minInclusive": "at least {}",
    "minExclusive": "more than {}",
    "maxInclusive": "at most {}",
    "maxExclusive": "less than {}",
    "length": "exactly {} {unit} long",
    "minLength": "at least {} {unit} long",
    "maxLength": "at most {} {unit} long",
    "fractionDigits": "with at most {} decimal places",
    "totalDigits": "with at most {} digits",
}


def describe(datatype: str | None, facets: Mapping[str, object], unit: str = "characters") -> str:
    words = [_DATATYPES.get(datatype, f"of type {datatype}")] if datatype else []
    bounds = {name: facets[name] for name in BOUNDS if facets.get(name) is not None}
    if "minInclusive" in bounds and "maxInclusive" in bounds:
        words.append(f"from {bounds.pop('minInclusive')} to {bounds.pop('maxInclusive')}")
    return ", ".join(words + [BOUNDS[name].format(n, unit=unit) for name, n in bounds.items()])


def _alternatives(shapes: Shapes, shape: str) -> list[str]:
    return shapes.index.members(shapes.index.value(shape, SH + "or"))


def listed_values(shapes: Shapes, shape: str) -> list[str]:
    """Returns the values that a shape lists, itself or in one of its alternatives."""
    own = shapes.index.members(shapes.index.value(shape, SH + "in"))
    return own + [v for part in _alternatives(shapes, shape) for v in listed_values(shapes, part)]


def expected_datatypes(shapes: Shapes, shape: str) -> set[str]:
    """Returns the datatypes that `expected_of` puts in words."""
    index = shapes.index
    if stated := index.value(shape, LIFT + "expectsDatatypes"):
        return set(index.members(stated))
    datatypes = set(index.values(shape, SH + "datatype"))
    if index.values(shape, LIFT + "expects"):
        return datatypes
    inner = [*index.values(shape, SH + "node"), *_alternatives(shapes, shape)]
    return datatypes.union(*(expected_datatypes(shapes, part) for part in inner))


def expected_of(shapes: Shapes, shape: str) -> str:
    """Says in words what a shape demands, or nothing if words cannot say it."""
    index = shapes.index
    parts = _alternatives(shapes, shape)
    if listed := listed_values(shapes, shape):
        others = (expected_of(shapes, part) for part in parts if not listed_values(shapes, part))
        return ", ".join(listed) + "".join(f", or {other}" for other in others if other)
    if (stated := index.value(shape, LIFT + "expects")) is not None:
        return stated
    demands = [expected_of(shapes, node) for node in index.values(shape, SH + "node")]
    alternatives = filter(None, (expected_of(shapes, part) for part in parts))
    demands.append(" or ".join(dict.fromkeys(alternatives)))
    demands += [f"a {local_name(name)}" for name in index.values(shape, SH + "class")]
    datatype = local_name(index.value(shape, SH + "datatype") or "")
    demands.append(describe(datatype, {name: index.value(shape, SH + name) for name in BOUNDS}))
    if pattern := index.value(shape, SH + "pattern"):
        demands.append(f"of the form {pattern}")
    if index.value(shape, SH + "nodeKind") == SH + "IRI":
        demands.append("a reference")
    return ", ".join(filter(None, demands))
