"""The RDF formats by name and by file extension."""

from collections.abc import Mapping
from pathlib import PurePath

from pyoxigraph import RdfFormat

from railml_rdf.errors import RailMLError
from railml_rdf.runtime.notices import log, quoted

RDF_FORMATS = {
    "turtle": RdfFormat.TURTLE,
    "nt": RdfFormat.N_TRIPLES,
    "nq": RdfFormat.N_QUADS,
    "trig": RdfFormat.TRIG,
    "jsonld": RdfFormat.JSON_LD,
    "rdfxml": RdfFormat.RDF_XML,
}
RDF_EXTENSIONS = {
    ".ttl": "turtle",
    ".nt": "nt",
    ".nq": "nq",
    ".trig": "trig",
    ".jsonld": "jsonld",
    ".json": "jsonld",
    ".rdf": "rdfxml",
    ".owl": "rdfxml",
    ".xml": "rdfxml",
}
ONTOLOGY_EXTENSIONS = {**RDF_EXTENSIONS, ".html": "html", ".htm": "html"}
UPDATE_EXTENSIONS = {".xml": "railml", ".railml": "railml"}
UPDATE_EXTENSIONS |= {end: name for end, name in RDF_EXTENSIONS.items() if end != ".xml"}
REPORT_EXTENSIONS = {
    ".txt": "text",
    ".json": "json",
    ".ttl": "turtle",
    ".xml": "junit",
    ".sarif": "sarif",
    ".html": "html",
    ".htm": "html",
    ".xlsx": "xlsx",
}
DIFF_EXTENSIONS = {".txt": "text", ".json": "json", ".html": "html", ".htm": "html"}
TABLE_EXTENSIONS = {".txt": "table", ".csv": "csv", ".tsv": "tsv", ".xlsx": "xlsx", ".json": "json"}
ANSWER_EXTENSIONS = TABLE_EXTENSIONS | RDF_EXTENSIONS | {".json": "json"}
# Other names for a format. Its extensions, without the dot, are such names too.
_ALIASES = {
    "ntriples": "nt",
    "n-triples": "nt",
    "nquads": "nq",
    "n-quads": "nq",
    "json-ld": "jsonld",
    "rdf-xml": "rdfxml",
    "rdf/xml": "rdfxml",
    "junit-xml": "junit",
    "text": "table",
}


def extension(name: str) -> str:
    """Returns the extension that names a format, such as `.nt` for `net.NT.gz`."""
    return PurePath(name.lower().removesuffix(".gz")).suffix


def format_named(asked: str, by_extension: Mapping[str, str]) -> str:
    name = asked.lower()
    for meant in (name, by_extension.get(f".{name}"), _ALIASES.get(name)):
        if meant and meant in by_extension.values():
            return meant
    known = ", ".join(dict.fromkeys(by_extension.values()))
    raise RailMLError(f"the format must be one of {known}, not {quoted(asked)}")


def choose_format(asked: str | None, output: object, by_extension: Mapping[str, str]) -> str | None:
    """Returns the format that was asked for, or else that of the output's extension."""
    if asked is not None:
        return format_named(asked, by_extension)
    suffix = extension(str(output)) if isinstance(output, str | PurePath) else ""
    if suffix == ".xlsx" and suffix not in by_extension:
        raise RailMLError(f"{output}: only query, nearest and validate can write a workbook")
    if suffix and suffix not in by_extension:
        log.warning(
            "warning: %s: the extension %s names no format, so the default is written; "
            "give -f, or use one of %s",
            output,
            quoted(suffix),
            " ".join(by_extension),
        )
    return by_extension.get(suffix)
