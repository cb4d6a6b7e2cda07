"""Converts several large files side by side, if they do not share their ids."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from railml_rdf.lifting.documents import Document
from railml_rdf.runtime import progress, scratch
from railml_rdf.runtime.notices import log
from railml_rdf.runtime.processes import Processes
from railml_rdf.writing.output import Write


def convert_each(
    paths: list[str], convert: Callable[[str, Path], tuple[Document, ...]], write: Write
) -> list[Document]:
    """Writes the files' RDF in order. `convert` is called with each, and with its output."""
    processes = Processes()

    def convert_one(path: str, output: Path) -> tuple[Document, ...]:
        failed = f"{path}: the process that converted it failed"
        return processes.call(partial(convert, path, output), failed)

    documents: list[Document] = []
    with scratch.folder() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        outputs = [folder / str(number) for number in range(len(paths))]
        try:
            outcomes = pool.map(convert_one, paths, outputs)
            for number, output in enumerate(outputs):
                progress.report("converting", number, len(paths))
                for document in next(outcomes):
                    documents.append(document)
                    for warning in document.warnings:
                        log.warning("%s", warning)
                for chunk in scratch.chunks(output):
                    write(chunk)
                output.unlink()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            processes.close()
    return documents
