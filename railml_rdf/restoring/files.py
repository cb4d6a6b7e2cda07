"""Writes restored documents to their output: one file, or a folder for several."""

import io
import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from railml_rdf.errors import RailMLError, reason
from railml_rdf.rdf.namespaces import local_name
from railml_rdf.reading.sources import InputCopy, Paths
from railml_rdf.restoring.documents import RestoredDocument
from railml_rdf.runtime import progress, scratch
from railml_rdf.staging import Part
from railml_rdf.validation.gate.checker import refuse_other_versions
from railml_rdf.writing.output import Output, check_output, write_railml, write_railml_files
from railml_rdf.xsd import compiled_from
from railml_rdf.xsd.grammar import Grammar

_ENDINGS = (".xml", ".railml", ".gz")


def grammar_for(xsd: Paths, parts: list[Part]) -> Grammar | None:
    if not xsd:
        return None
    compiled = compiled_from(xsd)
    refuse_other_versions(parts, compiled.version)
    return Grammar(compiled.grammar)


class RailMLFiles:
    """Keeps the documents in a temporary folder, until all are written and `deliver` is called."""

    def __init__(
        self, output: Output | None, inputs: Sequence[object], command: str, folder: Path
    ) -> None:
        self._output, self._inputs, self._command, self.folder = output, inputs, command, folder
        is_path = isinstance(output, str | os.PathLike) and output != "-"
        self._path = os.fspath(output) if is_path else ""  # type: ignore[arg-type]
        self._is_folder = self._path.endswith(("/", os.sep)) or (
            is_path and Path(self._path).is_dir()
        )
        if not self._is_folder:
            check_output(output, inputs, command=command)
        self.copies: list[InputCopy] = []
        self._stems: Counter[str] = Counter()
        self.elements = 0

    def add(self, document: RestoredDocument) -> None:
        progress.report("writing railML")
        chunks, elements = document.written()
        self.elements += elements
        # A name from the graph must not lead out of the folder, or be another's but for its case.
        wanted = re.sub(r"[^\w .()+,=@-]|^\.", "_", document.stem)[:200]
        stem = wanted
        while taken := self._stems[stem.casefold()]:
            self._stems[stem.casefold()] += 1
            stem = f"{stem}-{taken + 1}"
        self._stems[stem.casefold()] += 1
        path = self.folder / f"{len(self.copies)}.xml"
        with path.open("wb") as file:
            file.writelines(chunks)
        name = document.part.file if document.part.document else f"{stem}.xml"
        number = local_name(document.root.iri)
        root = int(number) if number.isdecimal() else None
        self.copies.append(InputCopy(name, stem, path, is_utf8=False, root_number=root))

    @property
    def names(self) -> tuple[str, ...]:
        """The path of each file. It is `-` for what goes to a stream or is returned."""
        if not self._is_folder and not self.copies[1:]:
            return (self._path or "-",)
        if not self._path or Path(self._path).is_file() or Path(self._path).suffix in _ENDINGS:
            raise RailMLError(
                f"there are {len(self.copies):,} documents, which need a folder; name one with -o"
            )
        return tuple(str(Path(self._path, f"{copy.stem}.xml")) for copy in self.copies)

    def deliver(self) -> str | None:
        """Writes the output. Returns the text if there is none."""
        names, chunks = self.names, [scratch.chunks(copy.path) for copy in self.copies]
        if names == (self._path or "-",):
            memory = io.BytesIO()
            output = memory if self._output is None else self._output
            write_railml(output, chunks[0], self._command, has_seal=False)
            return memory.getvalue().decode() if self._output is None else None
        try:
            Path(self._path).mkdir(exist_ok=True)
        except OSError as error:
            raise RailMLError(f"{self._path}: cannot be written: {reason(error)}") from error
        for name in names:
            check_output(name, self._inputs, command=self._command)
        write_railml_files(dict(zip(names, chunks, strict=True)), self._command)
        return None
