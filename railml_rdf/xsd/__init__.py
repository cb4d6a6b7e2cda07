"""The user's own XML schemas: as SHACL shapes, a vocabulary, and a check of the XML itself."""

import os
from functools import lru_cache, partial
from pathlib import Path

from railml_rdf.reading.sources import Paths
from railml_rdf.runtime import progress
from railml_rdf.staging.parts import XmlCopy
from railml_rdf.validation.findings.rejections import Schema, Verdict
from railml_rdf.validation.rules.shapes import Shapes
from railml_rdf.xsd import cache


def as_paths(schemas: Paths) -> list[Path]:
    given = [schemas] if isinstance(schemas, str | os.PathLike) else schemas
    return [Path(path) for path in given]


def compiled_from(schemas: Paths) -> cache.Compiled:
    paths = as_paths(schemas)
    compiled = cache.find(paths)
    if compiled is None:
        from railml_rdf.xsd.compiler import compile_schemas

        progress.report("reading the schemas")
        compiled = compile_schemas(paths)
        cache.keep(paths, compiled)
    return compiled


def shapes_from(schemas: Paths) -> Schema:
    compiled = compiled_from(schemas)
    shapes = _shared(compiled.turtle + compiled.annotations)
    return Schema(
        compiled.version, shapes, compiled.gaps, compiled.files, partial(_judge, compiled)
    )


def _judge(compiled: cache.Compiled, copies: list[XmlCopy]) -> list[Verdict]:
    from railml_rdf.xsd.judge import judge

    return judge(compiled, copies)


@lru_cache(maxsize=4)
def _shared(turtle: str) -> Shapes:
    return Shapes(turtle)
