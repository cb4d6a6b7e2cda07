"""railML 3 as linked data. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from railml_rdf.api.convert import Conversion, convert
    from railml_rdf.api.diff import diff
    from railml_rdf.api.export_era import EraExport, export_era
    from railml_rdf.api.export_geojson import GeoJsonExport, export_geojson
    from railml_rdf.api.export_railml import RailMLExport, export_railml
    from railml_rdf.api.load import Load, load
    from railml_rdf.api.nearest import nearest
    from railml_rdf.api.path import path
    from railml_rdf.api.query import query
    from railml_rdf.api.to_frame import to_frame
    from railml_rdf.api.to_graph import to_graph
    from railml_rdf.api.update import Update, update
    from railml_rdf.api.upgrade import Upgrade, upgrade
    from railml_rdf.api.validate import validate
    from railml_rdf.changes.model import Change, Diff
    from railml_rdf.errors import InputError, RailMLError
    from railml_rdf.lifting.documents import Document
    from railml_rdf.paths.model import TrackPath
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
    "RailMLExport",
    "Report",
    "TrackPath",
    "Update",
    "Upgrade",
    "ValidationError",
    "convert",
    "diff",
    "export_era",
    "export_geojson",
    "export_railml",
    "load",
    "nearest",
    "path",
    "query",
    "to_frame",
    "to_graph",
    "update",
    "upgrade",
    "validate",
]

# Imported on first use: rdflib alone takes longer to import than a small file takes to convert.
_MODULES = {
    "api.convert": ("Conversion", "convert"),
    "api.diff": ("diff",),
    "api.export_era": ("EraExport", "export_era"),
    "api.export_geojson": ("GeoJsonExport", "export_geojson"),
    "api.export_railml": ("RailMLExport", "export_railml"),
    "api.load": ("Load", "load"),
    "api.nearest": ("nearest",),
    "api.path": ("path",),
    "api.query": ("query",),
    "api.to_frame": ("to_frame",),
    "api.to_graph": ("to_graph",),
    "api.update": ("Update", "update"),
    "api.upgrade": ("Upgrade", "upgrade"),
    "api.validate": ("validate",),
    "changes.model": ("Change", "Diff"),
    "errors": ("InputError", "RailMLError"),
    "lifting.documents": ("Document",),
    "paths.model": ("TrackPath",),
    "validation.findings.finding": ("Finding",),
    "validation.gate.report": ("Report", "ValidationError"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
