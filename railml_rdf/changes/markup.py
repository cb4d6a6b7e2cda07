"""Finds differences that only the XML shows, such as an element's namespace or spelling."""

from collections import Counter

from railml_rdf.changes import keys
from railml_rdf.changes.revision import Revision
from railml_rdf.lifting.iris import rdf_namespace
from railml_rdf.rdf.namespaces import GML, RAIL
from railml_rdf.rdf.vocabulary import LINK, vocabulary
from railml_rdf.reading.events import split_tag
from railml_rdf.staging import Part, text

ATTRIBUTE, ELEMENT = "an attribute", "an element"


class Markup:
    """How each attribute and element is written. That is mostly `ATTRIBUTE` or `ELEMENT`."""

    def __init__(self, revision: Revision) -> None:
        self._revision = revision
        self._forms = {part: [_form(tag, part) for tag in part.tags] for part in revision.parts}
        # By owner. Where these differ, so may elements whose triples are the same.
        self.digests: Counter[str] = Counter()
        self._of_owner: dict[str, str] = {}
        for number, group in enumerate(revision.groups):
            for part in group:
                self._read(part, number)

    def of_owner(self, owner: str) -> str:
        return self._of_owner.get(owner, ELEMENT)

    def of_row(self, row: text.TraceRow) -> str:
        return self._forms[self._revision.part(keys.owner_of(row.parent))][row.tag]

    def _read(self, part: Part, group: int) -> None:
        forms, key = self._forms[part], self._revision.key
        odd = [n for n, tag in enumerate(part.tags) if forms[n] != ELEMENT or _is_ambiguous(tag)]
        for row in text.rows_with_text(part.trace, odd) if part.trace else ():
            own, form = key(row.node or row.parent, group), forms[row.tag]
            if not row.parent:
                namespace, name = split_tag(part.root_tag)
                form = f'<{"railML" if part.fragment else name} xmlns="{namespace}">'
            if row.node and own == keys.owner_of(own):
                self._of_owner[own] = form
            is_link = not row.node and not text.is_literal(row.spelt)
            value = key(row.term.value, group) if is_link else None if row.node else row.spelt
            self.digests[keys.owner_of(own)] += hash((*keys.steps(own), row.name, value, form))


def _form(tag: str, part: Part) -> str:
    """railML's and GML's names are read alike from several namespaces, of which one is right."""
    namespace, root = split_tag(tag)[0], split_tag(part.root_tag)[0]
    usual = {RAIL: root, GML: f"{root}/gml"}.get(rdf_namespace(namespace), namespace)
    return ELEMENT if namespace == usual else f'{ELEMENT} in "{namespace}"'


def _is_ambiguous(tag: str) -> bool:
    """Whether an attribute of this name would give the same link as the element's `ref`."""
    return vocabulary().value_types("", split_tag(tag)[1]) == (LINK,)
