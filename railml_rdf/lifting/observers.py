"""Lets the model of the track see each XML element while it is being lifted."""

from collections.abc import Callable, Mapping

from railml_rdf.rdf.namespaces import RAIL

Attributes = Mapping[str, str]
# Is told an element's IRI, its parent's IRI and its attributes, before any of its children. The IRI
# is empty for a child that is only a value. In Turtle, IRIs may be relative.
Observer = Callable[[str, str, Attributes], None]


def observed_name(namespace: str, name: str) -> str:
    """Returns the name under which an element's observer is listed."""
    return name if namespace == RAIL else f"*:{name}"
