"""Makes the table of `nearest`: for each FROM, the first TO on each way."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from pyoxigraph import Literal, NamedNode, QueryResultsFormat, parse_query_results

from railml_rdf.network.derived import decimal
from railml_rdf.network.model import Network
from railml_rdf.network.topology.first_met import Meeting, first_met
from railml_rdf.paths.headings import Headings
from railml_rdf.rdf.namespaces import XSD
from railml_rdf.staging.graph import InheritingGraph

COLUMNS = ("from", "to", "metres", "side", "fromName", "toName")
_DECIMAL = NamedNode(XSD + "decimal")
Row = list[NamedNode | Literal | None]


def meetings(
    network: Network, starts: Headings, goals: Headings, within: float, *, facing: bool
) -> Iterator[Meeting]:
    # An element that covers track is 0 m from whatever stands on that.
    undirected = [*starts.both_ways, *starts.around(goals.all)]
    for_all_trains = [*goals.both_ways, *goals.around(starts.all)]
    every = goals.one_way + for_all_trains
    if not facing:
        return first_met(network, starts.one_way + undirected, every, within)
    applying = [goal for goal in goals.one_way if goal.is_ahead] + for_all_trains
    ahead = [start for start in starts.one_way if start.is_ahead]
    behind = [start for start in starts.one_way if not start.is_ahead]
    turned = [goal.turned() for goal in applying]
    return chain(
        first_met(network, undirected, every, within),
        first_met(network, ahead, applying, within),
        first_met(network, behind, turned, within, against_trains=True),
    )


def rows(
    graph: InheritingGraph, starts: list[str], found: Iterator[Meeting], within: float
) -> Iterator[Row]:
    """Yields a row for each pair and side, with the shortest way, and one for a lone start."""
    # For each start, by whether the goal is behind and the goal: the metres, and if any is unknown.
    shortest: dict[str, dict[tuple[bool, str], tuple[float, bool]]] = {node: {} for node in starts}
    for start, goal, metres, is_measured in found:
        own, key = shortest[start.node], (not start.is_ahead, goal)
        way = round(metres, 3), not is_measured
        if way[0] <= within:
            own[key] = min(way, own.get(key, way))

    def name(node: str) -> Literal | None:
        return None if (label := graph.label(node)) is None else Literal(label)

    for node, met in sorted(shortest.items()):
        if not met:
            yield [NamedNode(node), None, None, None, name(node), None]
        ordered = sorted((behind, *way, goal) for (behind, goal), way in met.items())
        for is_behind, metres, is_unknown, goal in ordered:
            length = None if is_unknown else Literal(decimal(metres), datatype=_DECIMAL)
            side = Literal("behind" if is_behind else "ahead")
            yield [NamedNode(node), NamedNode(goal), length, side, name(node), name(goal)]


def as_answer(table: list[Row]) -> Any:
    """Returns the rows as the answer to a SELECT, so that they are written as those of `query`."""
    lines = ["\t".join(f"?{column}" for column in COLUMNS)]
    lines += ("\t".join(_spelt(term) for term in row) for row in table)
    return parse_query_results("\n".join([*lines, ""]), QueryResultsFormat.TSV)


def _spelt(term: NamedNode | Literal | None) -> str:
    return "" if term is None else str(term)
