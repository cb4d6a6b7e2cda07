"""Shows the survey elements that were read as trees, in the way that the lifter shows XML."""

from collections.abc import Callable, Mapping
from functools import cache

from railml_rdf.elements.element import Element, Name, iri_of
from railml_rdf.lifting.observers import Observer, observed_name
from railml_rdf.rdf.namespaces import split


def show(
    element: Element,
    observers: Mapping[str, Observer],
    is_left_out: Callable[[Element], bool],
    parent: str = "",
) -> None:
    """Shows an element and what is in it to the observers of their names."""
    if not is_left_out(element):
        if observe := observers.get(observer_of(element.name)):
            observe(element.iri, parent, element.attributes)
        for child in element.children:
            show(child, observers, is_left_out, element.iri)


@cache
def observer_of(name: Name) -> str:
    return observed_name(*split(iri_of(name)))
