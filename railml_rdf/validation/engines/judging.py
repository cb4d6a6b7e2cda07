"""Checks the XML of staged inputs against the schemas, and a large file in a second process."""

from functools import partial

from railml_rdf.runtime.jobs import Jobs
from railml_rdf.runtime.processes import Processes
from railml_rdf.staging import Part
from railml_rdf.validation.findings.rejections import Schema, Verdict

_NOT_IN_RDF = "in RDF input, what only XML shows (child order, the root's name, padding)"


class Judging:
    """Checks each XML input against the user's schemas, if there are any."""

    def __init__(self, schema: Schema | None) -> None:
        self._schema = schema
        self._jobs, self._processes = Jobs(), Processes()
        self._started: set[Part] = set()
        self._verdicts: dict[Part, Verdict] = {}

    def start(self, part: Part) -> None:
        """Starts to check a part in a second process. `verdict` waits for it."""
        if self._schema and part.original:
            judge = partial(self._schema.judge, [part.original])
            failed = f"{part.file}: the process that checked it against the schemas failed"
            self._started.add(part)
            self._jobs.add(
                lambda: self._verdicts.setdefault(part, *self._processes.call(judge, failed))
            )

    def add(self, parts: list[Part]) -> None:
        """Checks in this process the parts that have not been started."""
        copies = {p: p.original for p in parts if p.original and p not in self._started}
        if self._schema and copies:
            self._verdicts.update(zip(copies, self._schema.judge([*copies.values()]), strict=True))

    def verdict(self, part: Part) -> Verdict:
        if part in self._started:
            self._jobs.finish("checking the XML against the schemas")
        return self._verdicts.get(part) or Verdict()

    def notes(self, parts: list[Part]) -> list[str]:
        """Returns what could not be checked."""
        notes = [note for part in parts for note in self.verdict(part).notes]
        if self._schema and any(not part.document for part in parts):
            notes[:0] = [_NOT_IN_RDF, *(f"in RDF input, {gap}" for gap in self._schema.gaps)]
        return list(dict.fromkeys(notes))

    def close(self) -> None:
        self._processes.close()
        self._jobs.close()
