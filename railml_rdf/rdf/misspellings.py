"""Words the hints at `rail:` terms that cannot match what the author of a query or shape meant."""

from collections.abc import Collection

from railml_rdf.rdf.namespaces import class_name
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, all_terms, vocabulary
from railml_rdf.runtime.suggestions import did_you_mean

NAME_HINT = "rail:name is on a <name> child; for an element's name, use rdfs:label or rail:nameNode"


def unknown_term(name: str, in_data: Collection[str]) -> str:
    names = all_terms().rail_names.union(in_data)
    # `rail:bufferStop` and `rail:BufferStop` both exist, so the first letter decides.
    alike = [other for other in names if other[:1].isupper() == name[:1].isupper()]
    hint = did_you_mean(name, alike, "rail:") or did_you_mean(name, names, "rail:")
    return f"rail:{name} is in neither the vocabulary nor the data{hint}"


def no_class(name: str) -> str:
    return f"rail:{name} is no class; did you mean rail:{class_name(name)}?"


def no_property(name: str) -> str:
    return f"rail:{name} is no property; did you mean rail:{name[:1].lower()}{name[1:]}?"


def skips_the_name_child(names: set[str]) -> bool:
    """Says whether the terms include `rail:name`, but no way to the child that has it."""
    children = vocabulary().label_children
    ways_to_a_name = {*children, *map(class_name, children), "name" + NODE_SUFFIX, "language"}
    return names & ways_to_a_name == {"name"}
