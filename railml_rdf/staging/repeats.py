"""Renames what RDF files with one base repeat, when they were converted one by one.

Each such file has the root `railML/1`, and an id that two files use has the same IRI in both. The
later one is renamed by mapping rules 3 and 4, as if the files had been converted together.
"""

import re
import shutil
from collections import Counter
from collections.abc import Iterator

from pyoxigraph import NamedNode, Triple

from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF, class_name, local_name
from railml_rdf.rdf.triples import plain
from railml_rdf.rdf.vocabulary import property_name
from railml_rdf.reading.root import ROOT_NAME
from railml_rdf.staging import text
from railml_rdf.staging.parts import Part

# The IRI of a root or an id, with its number among those that are alike.
_ROOT = re.compile(rf"(.*[/#:]{ROOT_NAME}/)(\d+)")
_ID = re.compile(r"(.*?)(?:~(\d+))?")
_DUPLICATE_OF = NamedNode(LIFT + "duplicateOf")


def tell_repeats_apart(parts: list[Part]) -> None:
    """Renames the roots and ids that an earlier one of these parts has too.

    XML comes first, since its triples are final. RDF follows, by the files' names.
    """
    if len(parts) < 2 or all(part.document for part in parts):
        return
    taken: set[str] = set()
    highest: Counter[str] = Counter()
    for part in sorted(parts, key=lambda part: (not part.document, part.rank)):
        numbered = dict(_numbered(part))
        repeated = {stem for iri, (stem, _) in numbered.items() if iri in taken}
        names = {
            iri: f"{stem}{'' if iri in part.roots else '~'}{highest[stem] + number}"
            for iri, (stem, number) in numbered.items()
            if stem in repeated
        }
        for iri, (stem, number) in numbered.items():
            numbered[iri] = stem, number + highest[stem] * (stem in repeated)
        for iri, (stem, number) in numbered.items():
            taken.add(names.get(iri, iri))
            highest[stem] = max(highest[stem], number)
        if names and not part.document:
            _rename(part, names)
            # Each file's places were worked out without the others.
            for each in parts:
                each.has_places = False


def _numbered(part: Part) -> Iterator[tuple[str, tuple[str, int]]]:
    """Yields the IRI of each root and element with an id, with its stem and its number."""
    for root in filter(None, map(_ROOT.fullmatch, part.roots)):
        yield root[0], (root[1], int(root[2]))
    for quad in text.select(part.path, [RAIL + "id"]):
        iri = plain(quad.subject)
        is_its_name = any("/" not in iri.removeprefix(base) for base in part.bases)
        if is_its_name and isinstance(quad.subject, NamedNode) and (match := _ID.fullmatch(iri)):
            yield iri, (match[1], int(match[2] or 1))


def _rename(part: Part, names: dict[str, str]) -> None:
    """Rewrites a part with new IRIs. A parent's link follows its child, but a reference stays."""
    classes = {
        (plain(quad.subject), local_name(plain(quad.object)))
        for quad in text.select(part.path, [RDF + "type"], names)
    }

    def renamed(iri: str) -> NamedNode:
        owner = iri
        while owner not in names and owner.count("/") > 1 and local_name(owner).isdigit():
            owner = owner.rsplit("/", 2)[0]
        return NamedNode(names.get(owner, owner) + iri[len(owner) :])

    def triples() -> Iterator[Triple]:
        for chunk in text.chunks(part.path):
            for subject, link, value, _ in text.quads(chunk):
                if isinstance(value, NamedNode) and (
                    value.value not in names
                    or (value.value, class_name(property_name(link.value))) in classes
                ):
                    value = renamed(value.value)
                is_named = isinstance(subject, NamedNode)
                yield Triple(renamed(subject.value) if is_named else subject, link, value)
        for old, new in names.items():
            if old not in part.roots and "~" not in local_name(old):
                part.triples += 1
                yield Triple(NamedNode(new), _DUPLICATE_OF, NamedNode(old))

    path = part.path.with_suffix(".renamed")
    with path.open("w", encoding="utf-8", newline="\n") as out:
        out.writelines(f"{triple} .\n" for triple in triples())
    shutil.move(path, part.path)
    part.held = None
    part.roots = [names.get(root, root) for root in part.roots]
