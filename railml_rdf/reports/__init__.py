"""Writes a validation report in each of the formats."""

from importlib import import_module

from railml_rdf.validation.gate.report import Report


def render(report: Report, format: str) -> str:
    """Writes a report in a format, through the module of that name."""
    text: str = import_module(f"{__name__}.{format}").render(report)
    return text
