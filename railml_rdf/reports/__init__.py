"""Writes a validation report in each of the formats."""

from importlib import import_module

from railml_rdf.validation.gate.report import Report


def render(report: Report, format: str) -> str:
    """Each format is the module of its name."""
    text: str = import_module(f"{__name__}.{format}").render(report)
    return text
