"""Warns of the user's shapes that apply to nothing, and of terms in them that match nothing."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import pairwise

from railml_rdf.rdf import misspellings
from railml_rdf.rdf.namespaces import RAIL, RDF, RDFS, SH, local_name, prefixed
from railml_rdf.rdf.triples import plain
from railml_rdf.rdf.vocabulary import all_terms, vocabulary
from railml_rdf.runtime.notices import log, printable
from railml_rdf.staging import Part, text
from railml_rdf.validation.rules.own import INFERENCE, OwnShapes
from railml_rdf.validation.rules.shapes import Shapes, is_own, nodes_within

_RAIL_TERM = re.escape(RAIL) + r"(\w+)"
_CLASS_ROLES = (SH + "targetClass", SH + "class", RDF + "type")
_PROPERTY_ROLES = [SH + name for name in ("path", "inversePath", "targetSubjectsOf")]
_MOST_LISTED = 8


class Idleness:
    def __init__(self, own: OwnShapes, parts: list[Part], from_schema: Shapes | None) -> None:
        self._own, self._index, self._from_schema = own, own.index, from_schema
        self._files = [part.path for part in parts]

    def warn(self, selecting: Collection[str], ignored: Collection[str]) -> None:
        """Warns of shapes that check nothing. Those in `selecting` found a node by SPARQL."""
        own = self._own
        shapes = own.given.active(s for s, name in own.names.items() if name not in ignored)
        idle = self._idle(shapes, selecting)
        warnings = [(file, "this file holds no shapes") for file, one in own.files if one.is_empty]
        inferring = (file for file, one in own.files if any(one.index.pairs(INFERENCE)))
        for file in inferring:
            warnings.append((file, "sh:rule is not run, so no shape sees its triples"))
        for shape in shapes:
            warnings += ((own.file_of(shape), each) for each in self._about(shape, shape in idle))
        for file, warning in dict.fromkeys(warnings):
            log.warning("%s: warning: %s", file, printable(warning))

    def _about(self, shape: str, is_idle: bool) -> Iterator[str]:
        hints, aims = self._hints(shape), [term for _, term in self._own.targets(shape)]
        if is_idle:
            cause = "its target is not in the data" if aims else "it has no target"
            said = f"the shape {self._own.names[shape]} applies to nothing, since {cause}"
            yield "; ".join([said, *(hints.pop(aim) for aim in aims if aim in hints)])
        yield from hints.values()

    def _idle(self, shapes: list[str], selecting: Collection[str]) -> set[str]:
        """Returns the shapes that apply to nothing, without those that are only parts of such."""
        own = self._own
        aims = [(shape, *aim) for shape in shapes for aim in own.targets(shape)]
        present = text.mentioned(self._files, {t for _, k, t in aims if k != SH + "target"})
        applied = {
            shape
            for shape, kind, term in aims
            if term in (self._classes if kind == SH + "targetClass" else present)
            or kind == SH + "targetWhere"
            # The shipped shapes target a term in this way, to run a query just once.
            or (kind == SH + "targetNode" and term.startswith(RAIL))
        }
        # What is said about a shipped shape applies wherever that does.
        changed = (shape for shape in own.names if not is_own(shape))
        used = nodes_within(self._index, [*applied, *selecting, *changed])
        parts = {
            part for shape in own.names for part in nodes_within(self._index, [shape]) - {shape}
        }
        return {s for s in shapes if s not in used and (own.targets(s) or s not in parts)}

    @cached_property
    def _classes(self) -> set[str]:
        """Finds the named classes that have instances, also by a subclass in the data."""
        terms = (term for shape in self._own.names for term, _ in self._terms(shape))
        named = {term for term in terms if term.startswith(RAIL)}
        named.update(name for _, name in self._index.pairs(SH + "targetClass"))
        found = text.mentioned(self._files, named, as_class=True)
        if text.mentioned(self._files, [RDFS + "subClassOf"]):
            links = (q for file in self._files for q in text.select(file, [RDFS + "subClassOf"]))
            found |= {plain(link.object) for link in links}
        return found

    def _terms(self, shape: str) -> Iterator[tuple[str, str]]:
        """Yields each term in a shape and its queries, with the property that leads to it."""
        given = self._own.given
        for node in sorted(nodes_within(self._index, [shape, *given.components(shape)])):
            for role, values in self._index.properties(node).items():
                if role.startswith((SH, RDF)) and role != SH + "targetNode":
                    yield from ((value, role) for value in values)
            for query in given.queries(node):
                for before, token in pairwise(query.tokens()):
                    yield query.iri(token), RDF + "type" if before[0] == "a" else query.iri(before)

    def _hints(self, shape: str) -> dict[str, str]:
        """Returns a hint for each `rail:` term that can match nothing."""
        terms = [(t, role) for t, role in self._terms(shape) if re.fullmatch(_RAIL_TERM, t)]
        hints = {}
        for term, role in terms:
            name = local_name(term)
            is_declared = name in vocabulary().rail_names or name in all_terms().rail_names
            if not is_declared and name not in self._names_in_data:
                hints[term] = misspellings.unknown_term(name, self._names_in_data)
            elif role in _CLASS_ROLES and name[0].islower():
                hints[term] = misspellings.no_class(name)
            elif role in _PROPERTY_ROLES and name[0].isupper():
                hints[term] = misspellings.no_property(name)
            elif name[0].isupper() and term not in self._classes and (below := _some_below(term)):
                hints[term] = f"no element has the superclass rail:{name} itself, so name {below}"
        classes = {term for term, role in terms if role in _CLASS_ROLES}
        names = {local_name(term) for term, _ in terms}
        may_mean_child = classes and misspellings.skips_the_name_child(names)
        if may_mean_child and classes.isdisjoint(self._named_classes):
            hints[RAIL + "name"] = misspellings.NAME_HINT
        return hints

    @cached_property
    def _names_in_data(self) -> set[str]:
        """The `rail:` names that the data has, or that its schema allows."""
        quads = self._from_schema.quads if self._from_schema else ()
        allowed = {name for quad in quads for name in re.findall(_RAIL_TERM, plain(quad.object))}
        term = _RAIL_TERM.encode()
        chunks = (chunk for file in self._files for chunk in text.chunks(file))
        found = (name for chunk in chunks for name in set(re.findall(term, chunk)))
        return allowed | {name.decode() for name in found}

    @cached_property
    def _named_classes(self) -> set[str]:
        """The classes of the elements that have `name` as an attribute."""
        named = [
            node for file in self._files for node, _ in text.pairs(file, [RAIL + "name"], None)
        ]
        typed = (quad for file in self._files for quad in text.select(file, [RDF + "type"], named))
        return {plain(quad.object) for quad in typed}


def _some_below(superclass: str) -> str:
    """Lists the first classes of elements below a class. The kinds of an element do not count."""
    terms, narrower = all_terms(), defaultdict(list)
    for lower, upper in terms.index.pairs(RDFS + "subClassOf"):
        if lower not in terms.kind_classes:
            narrower[upper].append(lower)

    def leaves(upper: str) -> list[str]:
        return [leaf for lower in narrower[upper] for leaf in leaves(lower) or [prefixed(lower)]]

    names = sorted(leaves(superclass))
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + f" and {more} more" * (more > 0)
