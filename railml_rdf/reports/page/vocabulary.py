"""The vocabulary as one self-contained HTML page, with an anchor for each term."""

from collections import defaultdict
from collections.abc import Iterator

from railml_rdf.rdf.namespaces import LIFT, OWL, RAIL, RDF, RDFS, SH, prefixed
from railml_rdf.rdf.terms import whole_vocabulary
from railml_rdf.rdf.triples import TripleIndex
from railml_rdf.rdf.vocabulary import ONTOLOGY_IRI, vocabulary
from railml_rdf.reports.members import Member, by_version, members
from railml_rdf.reports.page import frame
from railml_rdf.validation.rules import references
from railml_rdf.validation.rules.shapes import shipped


def render_vocabulary(terms: str = "") -> str:
    """Returns the page. `terms` is Turtle from the user's schemas."""
    index = TripleIndex(whole_vocabulary(terms))
    defined = sorted(dict(index.pairs(RDFS + "isDefinedBy")), key=lambda t: (_anchor(t).lower(), t))
    sections, subclasses = defaultdict(list), defaultdict(list)
    for term in defined:
        sections[_section(term, index.values(term, RDF + "type"))].append(term)
        for superclass in index.values(term, RDFS + "subClassOf"):
            subclasses[superclass].append(term)
    # Each row is listed twice: under the class, and under the property.
    rows, targets, versions = defaultdict(list), defaultdict(list), by_version(_members)
    for owner, member in sorted(versions, key=lambda row: (row[0], row[1].order)):
        for term in owner, member.path:
            rows[term].append((owner, member, versions[owner, member]))
    for (term, *row), checked_in in by_version(_references).items():
        targets[term].append((*row, checked_in))
    return frame.fill(
        "vocabulary.html",
        "vocabulary.css",
        (),
        index=index,
        ontology=ONTOLOGY_IRI,
        anchors={term: _anchor(term) for term in defined},
        prefixed=prefixed,
        sections=sections,
        subclasses=subclasses,
        kinds=vocabulary().kinds,
        rows=rows,
        targets=targets,
        ns={"rail": RAIL, "lift": LIFT, "rdf": RDF, "rdfs": RDFS, "owl": OWL},
    )


def _anchor(term: str) -> str:
    """Returns `BufferStop` or `lift:offset`. Only a `rail:` term's anchor has no colon."""
    return prefixed(term).removeprefix("rail:").strip("<>")


def _section(term: str, classes: list[str]) -> str:
    if term.startswith(RAIL):
        return "classes" if OWL + "Class" in classes else "properties"
    if term.startswith(LIFT):
        return "toolkit" if LIFT + "ToolkitTerm" in classes else "additions"
    return "others"


def _members(version: str) -> Iterator[tuple[str, Member]]:
    shapes = shipped(version)
    for shape, _ in shapes.index.pairs(LIFT + "closed"):
        for owner in shapes.index.values(shape, SH + "targetClass"):
            yield from ((owner, member) for member, _ in members(shapes, shape))


def _references(version: str) -> Iterator[tuple[str, str, str]]:
    """Yields each reference, the elements on which a row holds for it, and what it leads to."""
    for row in references.rows(version):
        yield from ((RAIL + name, ", ".join(row.owners), row.expects) for name in row.names)
