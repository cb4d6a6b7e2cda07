"""Holds labels and kinds against what they are made from (mapping rules 10 and 11)."""

from collections.abc import Iterator

from railml_rdf.elements.element import LABEL, Element, Name, class_of, name_by_class
from railml_rdf.lifting import literals
from railml_rdf.rdf.namespaces import LIFT, RDF, prefixed
from railml_rdf.rdf.triples import language_of, text_of
from railml_rdf.rdf.vocabulary import own_class, vocabulary
from railml_rdf.runtime.notices import quoted

# The values of one node as N-Triples spells them, by the IRI of their property.
Stated = dict[str, list[str]]
TYPE = RDF + "type"


def additions(element: Element, stated: Stated) -> Iterator[tuple[str, str, bool]]:
    """Yields each label and further class, and whether it follows from what the element states."""
    words, own = vocabulary(), class_of(element.name)
    names = (c.attributes for c in element.children if c.xml_name in words.label_children)
    labels = {(a.get("name"), literals.language_suffix(a.get("language"))[1:]) for a in names}
    kinds = [by.get(element.attributes.get(name, "")) for name, by in words.kinds(own).items()]
    yield from ((LABEL, t, (text_of(t), language_of(t)) in labels) for t in stated.get(LABEL, ()))
    yield from ((TYPE, t, text_of(t) in kinds) for t in stated.get(TYPE, ()) if t != f"<{own}>")


def not_written(predicate: str, term: str) -> str:
    """Says that a derived triple cannot be set, and which stated property gives it."""
    value = text_of(term)
    if predicate == TYPE:
        _, name, text = vocabulary().kind_sources[value]
        what, advice = f"the class {prefixed(value)}", f"set rail:{name} to {quoted(text)}"
    else:
        source = vocabulary().index.value(predicate, LIFT + "followsFrom")
        what = prefixed(predicate) + f" {quoted(value)}" * (term[0] == '"')
        advice = f"change {source or 'what it is worked out from'}"
    return f"{what} is worked out, and is not written; {advice}"


def classes_of(stated: Stated) -> list[str]:
    return [text_of(term) for term in stated.get(TYPE, ()) if term[0] == "<"]


def name_by_classes(stated: Stated) -> Name:
    """Returns the name that a node's classes give it. A kind, such as `HeadRamp`, is enough."""
    sources = vocabulary().kind_sources
    own = own_class(sources[each][0] if each in sources else each for each in classes_of(stated))
    return name_by_class(own) if own else ""
