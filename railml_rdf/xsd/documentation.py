"""Makes a term's label from its name, and its comments from the schemas' own documentation."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from pyoxigraph import Literal

from railml_rdf.lifting.literals import language_suffix
from railml_rdf.rdf.namespaces import GML, RAIL, split
from railml_rdf.xsd.files import XS

_XML = "http://www.w3.org/XML/1998/namespace"
_BETWEEN_WORDS = re.compile(r"_+|(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


def label_of(iri: str) -> Literal:
    """Returns a label, such as `signal IS` for `SignalIS`. An extension's has no language."""
    namespace, name = split(iri)
    words = [word for word in _BETWEEN_WORDS.split(unquote(name)) if word] or [name]
    text = " ".join(word if word.isupper() else word.lower() for word in words)
    return Literal(text, language="en") if namespace in (RAIL, GML) else Literal(text)


class Documentation:
    """What the declarations of one name say: the places that have each text, by language."""

    def __init__(self) -> None:
        self._places: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))

    def add(self, declaration: Any, *sources: Any) -> None:
        """Takes the texts of the first of `sources` that has any."""
        for source in sources:
            if texts := list(_texts(source)):
                for language, text in texts:
                    self._places[language][text].add(_place(declaration))
                return

    def comments(self) -> Iterator[Literal]:
        """Yields a comment for each language, with a line for each text and where it holds."""
        for language, places in sorted(self._places.items()):
            lines = [f"{', '.join(sorted(where))}: {text}" for text, where in places.items()]
            text = "\n".join(sorted(lines)) if len(lines) > 1 else next(iter(places))
            yield Literal(text, language=language) if language else Literal(text)


def _texts(component: Any) -> Iterator[tuple[str, str]]:
    # W3C's schemas document themselves, not the data.
    if component is None or component.target_namespace in (XS[1:-1], _XML):
        return
    language_key = f"{{{_XML}}}lang"
    parts = defaultdict(list)
    for each in component.elem.iterfind(f"{XS}annotation/{XS}documentation"):
        if text := " ".join("".join(each.itertext()).split()):
            language = each.get(language_key, component.schema.root.get(language_key))
            parts[language_suffix(language)[1:]].append(text)
    for language, texts in parts.items():
        yield language, " ".join(texts)


def _place(declaration: Any) -> str:
    """Returns the nearest type, group or element with a name around a declaration."""
    around = declaration.parent
    while around is not None and around.name is None:
        around = around.parent
    return str((declaration if around is None else around).local_name)
