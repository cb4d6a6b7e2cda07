"""The function `path`, which finds the shortest way along the track between two elements."""

from railml_rdf.exports.geojson import rounded
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.topology.ways import shortest_way
from railml_rdf.paths import EXTENSIONS, ends, formats, passing
from railml_rdf.paths.model import TrackPath
from railml_rdf.rdf.formats import choose_format
from railml_rdf.reading.sources import Sources
from railml_rdf.runtime import progress
from railml_rdf.staging import Need, sharing_ids, staged
from railml_rdf.staging.graph import InheritingGraph
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder
from railml_rdf.stores.sources import GraphNames, given_sources
from railml_rdf.writing.output import Output, check_output, write_text


def path(
    start: str,
    end: str,
    sources: Sources | None = None,
    output: Output | None = None,
    *,
    format: str | None = None,
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> TrackPath:
    """Finds the shortest way along the track between two located elements, without reversing.

    `start` and `end` are their ids or IRIs. If there is no way, the result is false.
    If `output` is given, the way is written there too, in `format` or as its extension says.
    """
    inputs = given_sources(sources, store, endpoint, graph, timeout)
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    check_output(output, inputs)
    chosen = choose_format(format, output, EXTENSIONS) or "text"
    with staged(inputs, options, Need.LINES | Need.MODEL) as parts:
        progress.report("following the track")
        graphs = [InheritingGraph(group) for group in sharing_ids(parts)]
        own, first, last = ends.find(graphs, start, end)
        way = shortest_way(own.network, *ends.places(own, first, last))
        result, passed = TrackPath(start, end), []
        if way:
            passed = list(passing.passed(own, way, (first, last)))
            legs, items = tuple(passing.legs(own, way)), tuple(each for each, _ in passed)
            result = TrackPath(start, end, True, rounded(way.metres), legs, items)
        if output is not None and chosen == "geojson":
            features = formats.features(own, result, way.spans, passed) if way else ()
            write_text(output, formats.as_geojson(features))
        elif output is not None:
            write_text(output, (formats.as_json if chosen == "json" else formats.as_text)(result))
    return result
