"""railML 3 as linked data. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from railml_rdf.changes.model import Change, Diff
    from railml_rdf.conversion import Conversion, convert
    from railml_rdf.diffing import diff
    from railml_rdf.errors import InputError, RailMLError
    from railml_rdf.exporting import EraExport, GeoJsonExport, export_era, export_geojson
    from railml_rdf.graphs import to_graph
    from railml_rdf.lifting.documents import Document
    from railml_rdf.loading import Load, load
    from railml_rdf.pathfinding import path
    from railml_rdf.paths.model import TrackPath
    from railml_rdf.querying import query
    from railml_rdf.upgrades import Upgrade, upgrade
    from railml_rdf.validating import validate
    from railml_rdf.validation.findings.finding import Finding
    from railml_rdf.validation.gate.report import Report, ValidationError

__all__ = [
    "Change",
    "Conversion",
    "Diff",
    "Document",
    "EraExport",
    "Finding",
    "GeoJsonExport",
    "InputError",
    "Load",
    "RailMLError",
    "Report",
    "TrackPath",
    "Upgrade",
    "ValidationError",
    "convert",
    "diff",
    "export_era",
    "export_geojson",
    "load",
    "path",
    "query",
    "to_graph",
    "upgrade",
    "validate",
]

# Imported on first use: rdflib alone takes longer to import than a small file takes to convert.
_MODULES = {
    "conversion": ("Conversion", "convert"),
    "changes.model": ("Change", "Diff"),
    "diffing": ("diff",),
    "errors": ("InputError", "RailMLError"),
    "exporting": ("EraExport", "GeoJsonExport", "export_era", "export_geojson"),
    "graphs": ("to_graph",),
    "lifting.documents": ("Document",),
    "upgrades": ("Upgrade", "upgrade"),
    "validating": ("validate",),
    "validation.findings.finding": ("Finding",),
    "validation.gate.report": ("Report", "ValidationError"),
    "loading": ("Load", "load"),
    "pathfinding": ("path",),
    "paths.model": ("TrackPath",),
    "querying": ("query",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
