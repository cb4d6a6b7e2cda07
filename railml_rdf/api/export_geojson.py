"""The function `export_geojson`, which writes the track and its objects for a map."""

import datetime
import io
import os
from dataclasses import dataclass, field

from railml_rdf.errors import RailMLError
from railml_rdf.exports.era.settings import DATE
from railml_rdf.exports.geojson import Features, as_line
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.formats import extension
from railml_rdf.reading.sources import Sources
from railml_rdf.runtime import progress
from railml_rdf.runtime.notices import counted, log, tallied
from railml_rdf.staging import Need, sharing_ids, staged
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder
from railml_rdf.stores.sources import GraphNames, given_sources
from railml_rdf.writing.output import Output, check_output, open_output


@dataclass(frozen=True)
class GeoJsonExport:
    """What `export_geojson` wrote, and how many elements it left out for each cause.

    `bounds` are west, south, east and north. `text` is the GeoJSON if no output was given, and
    otherwise None.
    """

    features: int
    without_geometry: dict[str, int]
    bounds: tuple[float, float, float, float]
    text: str | None = field(repr=False)

    def __str__(self) -> str:
        left_out = f"{sum(self.without_geometry.values()):,} without geometry"
        west, south, east, north = self.bounds
        return (
            f"{counted(self.features, 'feature')}, {left_out}{tallied(self.without_geometry)}\n"
            f"longitude {west:.2f} to {east:.2f}, latitude {south:.2f} to {north:.2f}; "
            "if those are swapped, give --axis-order"
        )


def export_geojson(
    sources: Sources | None = None,
    output: Output | None = None,
    *,
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
    date: str | datetime.date | None = None,
) -> GeoJsonExport:
    """Writes net elements and stretches as lines, and located elements as points, in GeoJSON.

    Each has the state that it is in on `date`, which by default is today.
    If nothing has a geometry, that is an error which names the causes, and nothing is written.
    """
    inputs = given_sources(sources, store, endpoint, graph, timeout)
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    check_output(output, inputs)
    try:
        day = datetime.date.fromisoformat(DATE.value(date or datetime.date.today()))
    except ValueError as error:
        raise RailMLError(f"--date{error}") from error
    suffix = extension(os.fspath(output)) if isinstance(output, str | os.PathLike) else ""
    if suffix not in ("", ".geojson", ".json"):
        log.warning("warning: %s: GeoJSON is written, whatever the extension says", output)
    memory = io.BytesIO()
    count = 0
    with (
        staged(inputs, options, Need.MODEL) as parts,
        open_output(memory if output is None else output) as write,
    ):
        progress.report("writing features")
        features = Features(sharing_ids(parts), day)
        for count, feature in enumerate(features, 1):
            before = b",\n" if count > 1 else b'{"type": "FeatureCollection", "features": [\n'
            write(before + as_line(feature))
        causes = dict(features.left_out.most_common())
        if not count:
            files = ", ".join(dict.fromkeys(part.file for part in parts))
            why = tallied(causes) or ": there is no net element, and no located element"
            raise RailMLError(f"{files}: nothing has a geometry{why}")
        write(b"\n]}\n")
    text = memory.getvalue().decode() if output is None else None
    return GeoJsonExport(count, causes, features.bounds, text)
