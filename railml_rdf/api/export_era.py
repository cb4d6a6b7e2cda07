"""The function `export_era`, which writes topology and objects in ERA's ontology."""

import datetime
import io
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from pyoxigraph import NamedNode, Quad, RdfFormat, parse

from railml_rdf.errors import RailMLError
from railml_rdf.exports.era import mapping
from railml_rdf.exports.era.job import EraOutput
from railml_rdf.exports.era.omissions import Omission, listed
from railml_rdf.exports.era.settings import Settings, from_file, from_table
from railml_rdf.exports.era.starter import starter
from railml_rdf.lifting.iris import PLACEHOLDER_BASE
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.formats import RDF_EXTENSIONS, choose_format
from railml_rdf.rdf.namespaces import ERA_PREFIXES
from railml_rdf.reading.sources import Sources, as_list
from railml_rdf.runtime import progress, scratch
from railml_rdf.runtime.notices import counted, tallied
from railml_rdf.staging import Need, sharing_ids, staged
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder
from railml_rdf.stores.sources import GraphNames, given_sources
from railml_rdf.writing.output import Output, check_output, open_output, write_text
from railml_rdf.writing.rdf import write_rdf

if TYPE_CHECKING:
    from railml_rdf.validation.gate.report import Report

_NEEDED = ("country", "manager", "valid-from")


@dataclass(frozen=True)
class EraExport:
    """What `export_era` wrote, by class, and the objects and the values that it could not write.

    `remarks` name what is no object or gives no value, and how doubtful values were read.
    `report` is None without shapes. `text` is the RDF if no output was given, and otherwise None.
    """

    triples: int
    written: dict[str, int]
    left_out: tuple[Omission, ...]
    incomplete: tuple[Omission, ...]
    report: "Report | None"
    text: str | None = field(repr=False)
    remarks: tuple[Omission, ...] = ()

    def __str__(self) -> str:
        triples = counted(self.triples, "triple")
        lines = [f"{triples} of ERA topology and objects{tallied(self.written)}"]
        lines += ["Left out:" if self.left_out else "Nothing was left out.", *listed(self.left_out)]
        if self.incomplete:
            lines += ["Written without:", *listed(self.incomplete)]
        if self.remarks:
            lines += ["Remarks:", *listed(self.remarks)]
        if any(each.remedy.startswith("set ") for each in (*self.left_out, *self.incomplete)):
            lines.append("Settings stand under [era] in a TOML file; --write-settings starts one.")
        return "\n".join(lines)


def export_era(
    sources: Sources | None = None,
    output: Output | None = None,
    *,
    country: str | None = None,
    manager: str | None = None,
    valid_from: str | datetime.date | None = None,
    settings: str | os.PathLike[str] | Mapping[str, object] | None = None,
    write_settings: str | os.PathLike[str] | None = None,
    shapes: Sources = (),
    format: str | None = None,
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> EraExport:
    """Writes topology and objects in ERA's ontology, and leaves out what lacks a mandatory value.

    `settings` is a TOML file, or its table `era`. Country, manager and date must come from there
    or from the arguments, which win. Without them, `write_settings` writes only its starter file.
    A violation of `shapes` raises nothing: the output is written, and the report says so.
    """
    inputs = given_sources(sources, store, endpoint, graph, timeout)
    checks = as_list(shapes) if shapes else []
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    choices = _settings(settings, (country, manager, valid_from))
    missing = [key for key in _NEEDED if not choices.get(key)]
    if missing and (write_settings is None or output not in (None, "-") or checks):
        raise _lacking(missing, None if settings is None else choices.origin.file)
    check_output(output, [*inputs, *checks, settings])
    _refuse_to_replace(write_settings, output)
    chosen = choose_format(format, output, RDF_EXTENSIONS) or "turtle"
    result, memory, report = EraOutput(options.base or PLACEHOLDER_BASE), io.BytesIO(), None
    with (
        staged(inputs, options, Need.LINES | Need.WHOLE_MODEL) as parts,
        scratch.folder() as folder,
    ):
        progress.report("mapping to ERA")
        jobs = mapping.jobs_for(sharing_ids(parts), choices, result)
        offered = "" if write_settings is None else starter(jobs, choices)
        if missing and write_settings is not None:
            write_text(write_settings, offered)
            return EraExport(0, {}, (), (), None, None)
        mapping.apply(jobs, parts, choices, result)
        data = folder / "era.nt"
        count = result.triples.write(data)
        if checks:
            from railml_rdf.exports.era_check import check

            report = check(data, checks, result.triples.origins, parts)
        # Nested, so that a failed output leaves no starter to stand in the way of the next try.
        with open_output(write_settings or io.BytesIO()) as write_starter:
            write_starter(offered.encode("utf-8", "backslashreplace"))
            _write_as(data, memory if output is None else output, chosen, result.base)
    written = dict(sorted(result.triples.written.items()))
    text = memory.getvalue().decode() if output is None else None
    notes = (*result.left_out,), (*result.incomplete,)
    return EraExport(count, written, *notes, report, text, (*result.remarks,))


def _settings(
    given: str | os.PathLike[str] | Mapping[str, object] | None, options: tuple[object, ...]
) -> Settings:
    settings = from_file(given) if isinstance(given, str | os.PathLike) else from_table(given or {})
    for key, value in zip(_NEEDED, options, strict=True):
        settings.override(key, value)
    return settings


def _lacking(keys: list[str], file: str | None) -> RailMLError:
    options = ", ".join(f"--{key}" for key in keys)
    if file:
        return RailMLError(f"{file}: [era] lacks {', '.join(keys)}; fill in, or give {options}")
    return RailMLError(f"railML does not tell what ERA needs: give {options}, or --settings")


def _refuse_to_replace(starter: str | os.PathLike[str] | None, output: Output | None) -> None:
    """Refuses to write over a settings file, whose decisions nothing could bring back."""
    if starter is None or starter == "-":
        return
    path = Path(starter)
    if path.is_file() and path.stat().st_size:
        raise RailMLError(f"{path}: exists already; give --write-settings a new name")
    if isinstance(output, str | os.PathLike) and Path(output).resolve() == path.resolve():
        raise RailMLError(f"{path}: the output would overwrite the settings")
    check_output(starter)


def _write_as(data: Path, output: Output, format: str, base: str) -> None:
    with open_output(output) as write:
        if format == "nt":
            for chunk in scratch.chunks(data):
                write(chunk)
            return
        quads = parse(path=data, format=RdfFormat.N_TRIPLES, lenient=True)
        if format in ("nq", "trig"):
            graph = NamedNode(f"{base}era/graph")
            in_graph = (Quad(q.subject, q.predicate, q.object, graph) for q in quads)
            write_rdf(in_graph, write, format, ERA_PREFIXES)
        else:
            write_rdf(quads, write, format, ERA_PREFIXES, [base])
