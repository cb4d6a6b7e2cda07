"""Warns of the user's shapes that apply to nothing, and of terms in them that match nothing."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import pairwise

from railml_rdf.rdf.misspellings import NAME_HINT, no_class, skips_the_name_child, unknown_term
from railml_rdf.rdf.namespaces import RAIL, RDF, RDFS, SH, local_name
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.runtime.notices import log, printable
from railml_rdf.staging import Part, text
from railml_rdf.validation.rules.own import OwnShapes
from railml_rdf.validation.rules.shapes import is_own

_RAIL_TERM = re.compile(re.escape(RAIL.encode()) + rb"(\w+)>")


class Idleness:
    def __init__(self, own: OwnShapes, parts: list[Part]) -> None:
        self._own, self._index = own, own.index
        self._files = [part.path for part in parts]

    def warn(self, selecting: Collection[str], ignored: Collection[str]) -> None:
        """`selecting` are the shapes whose SPARQL target has found a node."""
        own, index = self._own, self._index
        shapes = [shape for shape, name in own.names.items() if name not in ignored]
        idle = self._idle(shapes, selecting)
        hints = {shape: self._hints(shape) for shape in own.given.active(shapes)}
        warnings = [
            (file, "this file holds no shapes") for file, each in own.files if each.is_empty
        ]
        for shape, own_hints in hints.items():
            if shape in idle:
                cause = (
                    "it has no target"
                    if not own.targets(shape)
                    else "its target is not in the data"
                )
                said = [f"the shape {own.names[shape]} applies to nothing, since {cause}"]
                aims = index.values(shape, SH + "targetClass")
                said += (own_hints.pop(aim) for aim in aims if aim in own_hints)
                warnings.append((own.file_of(shape), "; ".join(said)))
            warnings += ((own.file_of(shape), hint) for hint in own_hints.values())
        for file, warning in dict.fromkeys(warnings):
            log.warning("%s: warning: %s", file, printable(warning))

    def _idle(self, shapes: list[str], selecting: Collection[str]) -> set[str]:
        """A shape without a target is left out if it is only a part of an idle one."""
        own = self._own
        aims = [(shape, *aim) for shape in shapes for aim in own.targets(shape)]
        present = text.mentioned(self._files, {t for _, k, t in aims if k != SH + "target"})
        applied = {
            shape
            for shape, kind, term in aims
            if term in (self._classes if kind == SH + "targetClass" else present)
            or kind == SH + "targetWhere"
        }
        # What is said about a shipped shape applies wherever that does.
        changed = (shape for shape in own.names if not is_own(shape))
        used = self._within([*applied, *selecting, *changed])
        parts = {part for shape in own.names for part in self._within([shape]) - {shape}}
        return {s for s in shapes if s not in used and (own.targets(s) or s not in parts)}

    def _within(self, shapes: list[str]) -> set[str]:
        return self._index.reached(shapes, lambda key: key.startswith((SH, RDF)))

    @cached_property
    def _classes(self) -> set[str]:
        """Those that the shapes name and that have instances, also by a subclass in the data."""
        named = {term for shape in self._own.names for term, _ in self._terms(shape)}
        found = text.mentioned(self._files, named, as_class=True)
        if text.mentioned(self._files, [RDFS + "subClassOf"]):
            links = (q for file in self._files for q in text.select(file, [RDFS + "subClassOf"]))
            found |= {link.object.value for link in links}  # type: ignore[union-attr]
        return found

    def _terms(self, shape: str) -> Iterator[tuple[str, bool]]:
        """Each term in a shape and its queries, and whether it stands where a class belongs."""
        index, given = self._index, self._own.given
        components = given.components(shape)
        for node in sorted(self._within([shape, *components])):
            for predicate, values in index.properties(node).items():
                is_class = predicate in (SH + "targetClass", SH + "class")
                if predicate.startswith((SH, RDF)) and predicate != SH + "message":
                    yield from (
                        (value, is_class)
                        for value in values
                        if value not in self._own.names or is_class
                    )
            for query in given.queries(node):
                for before, token in pairwise(query.tokens()):
                    is_class = before[0] == "a" or query.iri(before) == RDF + "type"
                    yield query.iri(token), is_class

    def _hints(self, shape: str) -> dict[str, str]:
        """Returns a hint for each `rail:` term that can match nothing."""
        terms = [(term, is_class) for term, is_class in self._terms(shape) if term.startswith(RAIL)]
        hints = {}
        for term, is_class in terms:
            name = local_name(term)
            if name not in vocabulary().rail_names and name not in self._names_in_data:
                hints[term] = unknown_term(name, self._names_in_data)
            elif is_class and name[:1].islower():
                hints[term] = no_class(name)
            elif (below := _element_classes(term)) and term not in self._classes:
                hints[term] = f"no element has the superclass rail:{name} itself, so name {below}"
        classes = {term for term, is_class in terms if is_class}
        names = {local_name(term) for term, _ in terms}
        if classes and skips_the_name_child(names) and classes.isdisjoint(self._named_classes):
            hints[RAIL + "name"] = NAME_HINT
        return hints

    @cached_property
    def _names_in_data(self) -> set[str]:
        chunks = (chunk for file in self._files for chunk in text.chunks(file))
        return {name.decode() for chunk in chunks for name in set(_RAIL_TERM.findall(chunk))}

    @cached_property
    def _named_classes(self) -> set[str]:
        """The classes of the elements that have `name` as an attribute."""
        return {
            quad.object.value  # type: ignore[union-attr]
            for file in self._files
            for named in [[node for node, _ in text.pairs(file, [RAIL + "name"], None)]]
            for quad in text.select(file, [RDF + "type"], named)
        }


def _element_classes(superclass: str) -> str:
    """Lists the classes of elements below a class. The kinds of an element do not count."""
    terms = vocabulary()
    links = [
        (a, b) for a, b in terms.index.pairs(RDFS + "subClassOf") if a not in terms.kind_classes
    ]
    below = [lower for lower, upper in links if upper == superclass]
    return ", ".join(_element_classes(each) or f"rail:{local_name(each)}" for each in sorted(below))
