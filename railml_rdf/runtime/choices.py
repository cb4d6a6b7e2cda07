"""The allowed values of options. They stand apart so that the command line starts quickly."""

from railml_rdf.errors import RailMLError
from railml_rdf.runtime.notices import quoted

AXIS_ORDERS = ("declared", "lon-lat", "lat-lon")
ENGINES = ("auto", "fast", "pyshacl")
# From the most to the least severe.
LEVELS = ("error", "warning", "info")


def check_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise RailMLError(f"{option} must be one of {', '.join(choices)}, not {quoted(value)}")
