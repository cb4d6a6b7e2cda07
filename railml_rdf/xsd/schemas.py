"""Reads XML schemas from disk, and from nowhere else."""

import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import xmlschema
from lxml import etree

from railml_rdf.errors import InputError, RailMLError
from railml_rdf.reading.root import RAILML_NAMESPACE, ROOT_NAME
from railml_rdf.xsd.files import LINKS, read_schema

_STAND_INS = Path(__file__).parent / "stand_ins"
_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"


class SchemaSet:
    """railML's schema with its extensions. `schema` is the xmlschema object."""

    def __init__(self, paths: list[Path]) -> None:
        self._folders = [path.resolve().parent for path in paths]
        self._namespaces = {p.resolve(): read_schema(p).get("targetNamespace", "") for p in paths}
        self._local: dict[str, str] = {}
        self._given = dict(self._namespaces)
        self._links: dict[Path, dict[str, str]] = defaultdict(dict)
        for path in paths:
            self._follow(path)
        self.files = [str(path) for path in self._namespaces]
        self.given = [str(path) for path in self._given]
        # For each file, the file that each of its schemaLocations stands for.
        self.links = {str(path): self._links[path] for path in self._namespaces}
        self.schema = self._build(paths)
        self.root, self.version = self._railml_root(paths)

    def _follow(self, path: Path) -> None:
        """Finds every file that is named, so that xmlschema never looks for one on the network."""
        for link in read_schema(path).iterchildren(*LINKS):
            location, namespace = link.get("schemaLocation"), link.get("namespace")
            if location is None:
                continue
            target = self._locate(path, location, namespace)
            if target is None:
                cause = f"it needs {location}, which is not on this machine"
                advice = "; put a copy beside it, or give that with --xsd too"
                raise InputError(str(path), link.sourceline, cause + advice)
            self._links[path.resolve()][location] = str(target)
            if target not in self._namespaces:
                self._namespaces[target] = namespace or ""
                if namespace != _XML_NAMESPACE:
                    self._follow(target)

    def _locate(self, path: Path, location: str, namespace: str | None) -> Path | None:
        address = urlsplit(location)
        name = Path(url2pathname(address.path)).name
        is_remote = len(address.scheme) > 1 and address.scheme != "file"
        candidates = [given for given, its in self._given.items() if its == namespace]
        if namespace == _XML_NAMESPACE:
            candidates.append(Path(xmlschema.__file__).parent / "schemas" / "XML" / "xml.xsd")
        if is_remote:
            candidates += [folder / name for folder in (path.parent, *self._folders, _STAND_INS)]
        else:
            candidates.append(path.parent / url2pathname(address.path))
        target = next((file.resolve() for file in candidates if file.is_file()), None)
        if target:
            self._local[location] = str(target) if is_remote or target in self._given else location
        return target

    def _build(self, paths: list[Path]) -> Any:
        # railML's own first, so that extensions find its namespace loaded.
        ordered = sorted(
            self._given, key=lambda path: not RAILML_NAMESPACE.fullmatch(self._given[path])
        )
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", xmlschema.XMLSchemaImportWarning)
                warnings.simplefilter("error", xmlschema.XMLSchemaIncludeWarning)
                return xmlschema.XMLSchema(
                    [str(path) for path in ordered],
                    uri_mapper=lambda uri: self._local.get(uri, uri),
                    allow="local",
                    defuse="always",
                )
        except (xmlschema.XMLSchemaException, Warning, etree.Error) as error:
            url = getattr(error, "schema_url", None)
            file = url2pathname(urlsplit(url).path) if url else str(paths[0])
            cause = str(getattr(error, "message", error)).splitlines()[0]
            raise InputError(file, None, f"the schema cannot be used: {cause}") from error

    def _railml_root(self, paths: list[Path]) -> tuple[Any, str]:
        roots = [
            (element, match[1])
            for element in self.schema.maps.elements.values()
            if element.local_name == ROOT_NAME
            and (match := RAILML_NAMESPACE.fullmatch(element.target_namespace))
        ]
        if not roots:
            cause = "no schema here declares <railML>; give --xsd railml3.xsd"
            raise RailMLError(f"{paths[0]}: {cause}")
        if len(roots) > 1:
            versions = " and ".join(sorted(version for _, version in roots))
            raise RailMLError(f"--xsd: the schemas mix railML {versions}")
        return roots[0]
