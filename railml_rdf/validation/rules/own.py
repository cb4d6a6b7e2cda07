"""Reads the user's own shapes, names those that have no name, and checks that they apply."""

from pyoxigraph import Literal, NamedNode, Triple

from railml_rdf.errors import InputError
from railml_rdf.rdf.namespaces import LIFT, OWL, RAIL, RDF, RDFS, SH, SHAPE, local_name
from railml_rdf.rdf.triples import TripleIndex
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.sources import Source, name_of
from railml_rdf.runtime.notices import log, quoted
from railml_rdf.runtime.suggestions import did_you_mean
from railml_rdf.staging import Part, text
from railml_rdf.validation.rules.given import TARGETS, Given, pattern_error
from railml_rdf.validation.rules.shapes import Shapes
from railml_rdf.validation.rules.shipped import shipped_names


class OwnShapes(Shapes):
    """One file of shapes. A blank shape takes the rule name of the named shape around it."""

    def __init__(self, source: Source, number: int) -> None:
        self.file = name_of(source)
        given = Given([source], number)
        index, triples = given.index, [*given.triples]
        names = {s: given.name(s, given.stem).rpartition(":")[2] for s in given.shapes()}
        _refuse_slips(self.file, index, names, {triple.predicate.value for triple in triples})
        rule = NamedNode(LIFT + "rule")
        for shape in sorted(names.keys() - shipped_names()):
            node = NamedNode(shape)
            triples.append(Triple(node, rule, Literal(names[shape])))
            # pySHACL does not take sh:target alone as the sign of a shape.
            if index.values(shape, SH + "target") and not index.values(shape, SH + "path"):
                triples.append(Triple(node, NamedNode(RDF + "type"), NamedNode(SH + "NodeShape")))
        super().__init__(
            "".join(f"{triple} .\n" for triple in triples),
            needs_reference_engine=given.needs_reference_engine,
        )

    def warn_if_idle(self, parts: list[Part]) -> None:
        """Warns if nothing is targeted, and of each `rail:` term that can match nothing."""
        index = self.index
        classes = {name for _, name in index.pairs(SH + "targetClass")}
        classes.update(
            set(self.rules) & {*index.instances(RDFS + "Class"), *index.instances(OWL + "Class")}
        )
        others = {term for kind in TARGETS[1:4] for _, term in index.pairs(kind)}
        paths = {path for _, path in index.pairs(SH + "path") if path.startswith(RAIL)}
        present = {name for part in parts for name in +part.elements}
        files = [part.path for part in parts]
        used = text.mentioned(files, classes, as_class=True)
        mentioned = text.mentioned(files, others | paths)
        is_tightening = not shipped_names().isdisjoint(index.subjects())
        if not (used or others & mentioned or is_tightening or any(index.pairs(SH + "target"))):
            log.warning("%s: warning: these shapes target nothing in the data", self.file)
        if RAIL + "name" in paths and classes & set(vocabulary().core_classes):
            hint = "rail:name is on a <name> child; for an element's name, use rdfs:label"
            log.warning("%s: warning: %s", self.file, hint)
        known = vocabulary().rail_names | {local_name(name) for name in present}
        for term in sorted((classes - used) | (paths - mentioned)):
            name = local_name(term)
            alike = [other for other in known if other[:1].isupper() == (term in classes)]
            if term.startswith(RAIL) and name not in alike:
                kind = "class" if term in classes else "property"
                hint = did_you_mean(name, alike, "rail:")
                log.warning(
                    "%s: warning: the data has no %s rail:%s%s", self.file, kind, name, hint
                )


def _refuse_slips(
    file: str, index: TripleIndex, names: dict[str, str], predicates: set[str]
) -> None:
    """An engine passes over a misspelt constraint, and the data would then pass too."""
    from rdflib.namespace import SH as SHACL

    known = [name for name in SHACL.__annotations__ if name[0].islower()]
    for name in sorted(iri.removeprefix(SH) for iri in predicates if iri.startswith(SH)):
        if name not in known and (hint := did_you_mean(name, known, "sh:")):
            raise InputError(file, None, f"sh:{name} is no property of SHACL{hint}")
    ours = shipped_names()
    values = {v for s in index.subjects() for own in index.properties(s).values() for v in own}
    for shape in sorted({*index.subjects(), *values} - ours):
        is_described, is_used = index.properties(shape), shape in values or shape in names
        if not shape.startswith(SHAPE) or (is_described and is_used):
            continue
        if hint := did_you_mean(local_name(shape), map(local_name, ours), "shape:"):
            raise InputError(file, None, f"there is no shipped shape:{local_name(shape)}{hint}")
    for _, shape in index.pairs(SH + "property"):
        if shape not in ours and not index.values(shape, SH + "path"):
            raise InputError(file, None, f"a property shape of {names[shape]} has no sh:path")
    for _, pattern in index.pairs(SH + "pattern"):
        if error := pattern_error(pattern):
            raise InputError(file, None, f"sh:pattern {quoted(pattern)}: {error}")
