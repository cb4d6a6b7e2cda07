"""Restores the documents of one network."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count
from urllib.parse import unquote

from railml_rdf.elements import element as notes
from railml_rdf.elements.element import Element, Name, name_of
from railml_rdf.elements.to_xml import XmlWriter
from railml_rdf.errors import InputError
from railml_rdf.lifting import iris
from railml_rdf.lifting.outline_words import natural
from railml_rdf.rdf.namespaces import local_name, prefixed
from railml_rdf.rdf.triples import text_of
from railml_rdf.reading.events import SEPARATOR
from railml_rdf.reading.root import ROOT_NAME
from railml_rdf.reading.sources import stem_of
from railml_rdf.restoring.additions import TYPE, Stated, name_by_classes
from railml_rdf.restoring.kinds import ElementKinds
from railml_rdf.restoring.ledger import Ledger
from railml_rdf.restoring.reader import ElementReader
from railml_rdf.runtime import progress
from railml_rdf.runtime.notices import Notices
from railml_rdf.staging import Part
from railml_rdf.xsd.grammar import Grammar


@dataclass(eq=False)
class RestoredDocument:
    """Holds a document's tree. `stem` is the name of its file, as far as the graph tells."""

    part: Part
    base: str
    root: Element
    kinds: ElementKinds
    reader: ElementReader
    is_fragment: bool

    @property
    def stem(self) -> str:
        if self.part.document:
            return stem_of(self.part.file)
        named = re.fullmatch(f"{re.escape(iris.PLACEHOLDER_BASE)}([^/]+)/", self.base)
        named = named or re.fullmatch(f"{re.escape(self.base)}graph/([^/]+)", self.part.graph)
        return unquote(named[1]) if named else stem_of(self.part.file)

    def written(self) -> tuple[Iterator[bytes], int]:
        """Returns the XML, and the number of its elements."""
        root, writer = self.root, XmlWriter(self.part.file, self.kinds.names)
        if self.is_fragment and len(root.children) == 1 and not root.attributes:
            root = root.children[0]
        elif self.kinds.root_tag != self.kinds.root.tag:
            root.attributes[notes.TAG] = self.kinds.root_tag
        return writer.chunks(root), writer.elements


class Restoration:
    """Reads the documents of parts that share their ids. `Ledger` explains `edited`."""

    def __init__(
        self, parts: list[Part], grammar: Grammar | None, edited: Container[str] = ()
    ) -> None:
        self.ledger = ledger = Ledger(parts, edited)
        self.added, self.clipped = Counter[str](), Counter[str]()
        self.documents: list[RestoredDocument] = []
        progress.report("making the elements")
        self._bases = iris.Bases(base for part in parts for base in part.bases)
        roots = {root: part for part in parts[::-1] for root in part.roots}
        for root in sorted(roots, key=natural):
            self._read(roots[root], root, ledger.take(root), grammar)
        if not roots:
            self._read(parts[0], "", _made_root(parts[0], grammar), grammar)
        self._adopt()
        first = self.documents[0]
        ledger.close(first.kinds, first.base, first.reader.lists)

    @property
    def left_out(self) -> Counter[str]:
        """Counts what the graph has and the documents lack, but for the derived triples."""
        others = (
            f"the class {prefixed(text_of(term))}" if link == TYPE else prefixed(link)
            for _, link, term in self.ledger.others
        )
        return self.ledger.left_out + Counter(f"triples with {what}" for what in others)

    def need_order(self) -> None:
        """Refuses the documents whose order nothing gives, as a guess would not be valid railML."""
        for document in self.documents:
            if not document.kinds.grammar and not document.kinds.outline:
                raise InputError(
                    document.part.file,
                    None,
                    "this RDF has no outline, since an earlier release wrote it or it was made by "
                    "hand; give --xsd with railML's schema, or convert the railML again",
                )

    def log_warnings(self) -> None:
        for document in self.documents:
            document.kinds.notices.warn()

    def new_id(self, wanted: str) -> str:
        """Returns an id that no element has, with a number only if `wanted` is taken."""
        numbered = (f"{wanted}_{number}" for number in count(2))
        own = wanted if wanted not in self._ids else next(n for n in numbered if n not in self._ids)
        self._ids.add(own)
        return own

    @cached_property
    def _ids(self) -> set[str | None]:
        return {element.id for element in self.ledger.elements.values()}

    def _read(self, part: Part, root: str, stated: Stated, grammar: Grammar | None) -> None:
        if notes.VERSION not in stated:
            raise InputError(part.file, None, "the edit removes the document's root")
        kinds = ElementKinds(stated, grammar, Notices(part.file))
        base = self._bases.of(root) or ""
        reader = ElementReader(self.ledger, kinds, base)
        tree = reader.read(root, kinds.root, stated, has_id=False)
        is_fragment = notes.FRAGMENT in stated
        self.documents.append(RestoredDocument(part, base, tree, kinds, reader, is_fragment))

    def add(self, document: RestoredDocument, same: list[Element]) -> None:
        """Puts elements of one name into their list."""
        document.reader.lists.add(document.root, same, self.new_id)

    def _adopt(self) -> None:
        """Puts each element that has no parent into the list for its class, if there is one."""
        ledger, home_of = self.ledger, cache(self._home_of)
        orphans, listed = defaultdict(list), set[tuple[Name, str]]()
        for node in ledger.untaken():
            stated, base = ledger.statements(node), self._bases.of(node)
            if base and "/" in node.removeprefix(base):
                # A list that has lost its parent takes its members along.
                listed.update((name_of(link), text_of(t)) for link in stated for t in stated[link])
            elif home := home_of(name := name_by_classes(stated), base):
                orphans[name, home].append(node)
        for name, home in sorted(orphans, key=lambda each: (each[0], each[1].root.iri)):
            reader, kind = home.reader, home.reader.lists.ways[name][-1]
            taken = ((n, ledger.take(n)) for n in orphans[name, home] if (name, n) not in listed)
            if same := [reader.read(node, kind, own, has_id=True) for node, own in taken if own]:
                self.add(home, sorted(same, key=reader.siblings.key))
                self.added[f"<{same[0].xml_name}> without a parent, put into its list"] += len(same)

    def _home_of(self, name: Name, base: str | None) -> RestoredDocument | None:
        """Returns the document for a new element: if it can, one that has such elements already."""
        own = (each for each in self.documents if base in (each.base, None))
        homes = (each for each in own if name and name in each.reader.lists)
        return max(homes, key=lambda each: each.kinds.has_in_outline(name), default=None)


def _made_root(part: Part, grammar: Grammar | None) -> Stated:
    """Returns the triples of a root for RDF that was made by hand without one."""
    if not grammar:
        cause = "this RDF holds no railML document (a rail:RailML with lift:schemaVersion)"
        raise InputError(part.file, None, f"{cause}; give --xsd to make one of its elements")
    version = f'"{local_name(grammar.root.removesuffix(SEPARATOR + ROOT_NAME))}"'
    return {notes.VERSION: [version], notes.iri_of("version"): [version]}
