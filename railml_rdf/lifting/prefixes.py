"""Spells the names of one document with its prefixes, and reads them again."""

from itertools import count

from railml_rdf.lifting import iris
from railml_rdf.rdf.namespaces import DATA_PREFIXES, XML
from railml_rdf.reading.events import SEPARATOR, split_tag

_XML = XML.removesuffix("#")
_USUAL = {namespace: prefix for prefix, namespace in DATA_PREFIXES.items()}


class Prefixes:
    """`declared` has the namespace of each prefix, and under the empty one the root's default.

    A *tag* is a name as expat gives it. An element in no namespace is spelt `:name`, unless there
    is no default.
    """

    def __init__(self, declared: dict[str, str]) -> None:
        self.declared = declared

    def spell(self, tag: str, *, is_attribute: bool = False) -> str:
        """Takes the first prefix of the namespace in alphabetical order, or declares a new one."""
        (namespace, name), declared = split_tag(tag), self.declared
        if namespace == ("" if is_attribute else declared[""]):
            return name
        if namespace in ("", _XML):
            return f"{'xml' if namespace else ''}:{name}"
        prefix = min((p for p, uri in declared.items() if p and uri == namespace), default="")
        if not prefix:
            prefix = _USUAL.get(iris.rdf_namespace(namespace), "")
            if prefix in declared:
                prefix = next(f"ns{n}" for n in count(1) if f"ns{n}" not in declared)
            declared[prefix] = namespace
        return f"{prefix}:{name}"

    def tag(self, spelt: str, *, is_attribute: bool = False) -> str:
        """Undoes `spell`. A prefix that is not declared stands for no namespace."""
        prefix, colon, name = spelt.rpartition(":")
        namespace = _XML if prefix == "xml" else self.declared.get(prefix, "")
        is_in_none = not namespace or (not prefix and (is_attribute or colon))
        return name if is_in_none else namespace + SEPARATOR + name
