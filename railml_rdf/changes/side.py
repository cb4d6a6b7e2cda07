"""Looks up an element's name, line and place in one of the two revisions."""

from functools import cache
from urllib.parse import unquote

from railml_rdf.changes import keys, values
from railml_rdf.changes.markup import Markup
from railml_rdf.changes.moves import Spots
from railml_rdf.changes.outline import Outline
from railml_rdf.changes.revision import Revision
from railml_rdf.rdf.namespaces import RAIL, class_name, split
from railml_rdf.staging import text


class Side:
    def __init__(self, revision: Revision, *, exact: bool) -> None:
        self.revision = revision
        self.spots = Spots(revision)
        self.markup = Markup(revision) if exact else None
        # Each look-up reads through the text of an element, which may have thousands of children.
        self._class_of, self.named = cache(revision.class_of), cache(self._named)

    def read_outline(self, wanted: set[str]) -> None:
        self.outline = Outline(self.revision, wanted)

    def digest(self, owner: str) -> int:
        return self.markup.digests.get(owner, 0) if self.markup else 0

    def is_capitalised(self, key: str) -> bool:
        return key in self.outline.capitalised

    def tag(self, key: str, name: str = "") -> tuple[str, str]:
        """The namespace of a node's element, and its name as written."""
        name = name or self.revision.element(key)
        return split(self._class_of(key))[0], class_name(name) if self.is_capitalised(key) else name

    def _named(self, owner: str) -> tuple[str, str | None]:
        """Its XML name, and its id as written."""
        written = next(self.revision.values(owner, text.RAIL_MARK + "id>"), None)
        own_id = values.read(written)[1] if written else unquote(keys.identity(owner))
        return self.revision.element(owner), None if "/" in owner else own_id

    def around(self, owner: str) -> str | None:
        parent = self.outline.parents.get(owner)
        return parent and keys.owner_of(parent)

    def place(self, owner: str) -> tuple[str, int | None]:
        return self.revision.part(owner).file, self.outline.lines.get(owner)

    def position(self, owner: str) -> tuple[str, ...]:
        return keys.position(self.outline.parents.get(owner, ""))

    def parent(self, owner: str) -> str | None:
        """`infrastructure is/functionalInfrastructure/balises`."""
        if not (around := self.around(owner)):
            return None
        steps, node, path = keys.steps(self.outline.parents[owner]), around, []
        for name, number in zip(steps[::2], steps[1::2], strict=False):
            node += f"/{name}/{number}"
            path.append(qualified(*self.tag(node, unquote(name))) + f"[{number}]" * (number != "1"))
        return "/".join([" ".join(filter(None, self.named(around))), *path])


def qualified(namespace: str, name: str) -> str:
    return name if namespace == RAIL else f"{{{namespace.removesuffix('#')}}}{name}"
