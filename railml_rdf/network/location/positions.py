"""Works out each net element's length, and how far along it each location lies."""

from collections import defaultdict
from decimal import Decimal

from railml_rdf.network.model import NetElement, Network, Position, Stretch
from railml_rdf.network.model.scales import Scale
from railml_rdf.network.read.survey import number

# Two statements that differ by no more than this many metres name the same place.
TOLERANCE = 1.0
# Metres by which a measure may differ from a place, besides what its net element's own do.
MEASURE_TOLERANCE = 5.0


def resolve_length(network: Network, element: NetElement) -> None:
    if element.marks:
        by_system = defaultdict(list)
        for system, fraction, measure in element.marks:
            if system not in network.fraction_systems:
                by_system[system].append((fraction, measure))
        element.scales = {system: Scale(marks) for system, marks in by_system.items()}
        element.marks = ()
        spans = [
            span * unit
            for system, scale in element.scales.items()
            if (span := scale.span) and (unit := network.units.get(system))
            if runs_evenly(network, element, system)
        ]
        element.measure_span = max(spans, default=None)
    stated = element.stated_length
    if stated is None:
        element.length = element.measure_span
    elif stated >= 0:
        element.length = stated


def runs_evenly(network: Network, element: NetElement, system: str) -> bool:
    """Tells whether neither a mileage change nor an anchor can make the measures jump."""
    return not element.has_mileage_change and system not in network.anchors


def resolve(network: Network, at: Position) -> None:
    """Sets a position's offset and fraction: by `pos`, or `intrinsicCoord`, or else a measure.

    A value that is not on the net element is passed over.
    """
    element = network.element_of(at)
    pos = at.pos if at.pos is not None and at.pos >= 0 else None
    intrinsic = number(at.intrinsic)
    if intrinsic is not None and not 0 <= intrinsic <= 1:
        intrinsic = None
    if element is None:
        at.offset, at.fraction = pos, intrinsic
        return
    measured = _measured(network, element, at) if at.measure and element.scales else None
    length = element.length
    if length is None or element.stated_length is None:
        _resolve_without_length(at, element, pos, intrinsic, measured)
    elif pos is not None and pos <= length:
        at.offset, at.fraction = pos, pos / length if length else intrinsic or 0.0
        if intrinsic is not None and _contradicts(pos, intrinsic, length):
            at.by_intrinsic = intrinsic * length
    elif (fraction := measured if intrinsic is None else intrinsic) is not None:
        at.offset, at.fraction = fraction * length, fraction
    if length and measured is not None and at.fraction is not None and at.by_intrinsic is None:
        apart = abs(measured - at.fraction) * length
        if apart > TOLERANCE and apart > _slack_on(network, element, at, length):
            at.by_measure = measured * length


def is_at_its_pos(element: NetElement | None, at: Position) -> bool:
    """Tells whether a position's fraction names the place of its `pos`, to a millimetre."""
    length = element.length if element else None
    if at.pos is None or at.fraction is None or (length is None and at.fraction):
        return False
    return abs(at.fraction * (length or 0) - at.pos) <= 0.001


def _slack_on(network: Network, element: NetElement, at: Position, length: float) -> float:
    """Returns the metres by which a measure may be off: half the length if it cannot be checked."""
    assert at.measure and element.scales
    system = at.measure[1]
    span, unit = element.scales[system].span, network.units.get(system)
    if not (span and unit and element.stated_length and runs_evenly(network, element, system)):
        return length / 2
    return measure_slack(at, length) + abs(length - span * unit)


def _resolve_without_length(
    at: Position,
    element: NetElement,
    pos: float | None,
    intrinsic: float | None,
    measured: float | None,
) -> None:
    """Places a position where the measures stand in for the length, and give the surer offset."""
    span = element.length
    at.fraction = measured if intrinsic is None else intrinsic
    if at.fraction is None and pos is not None:
        if pos == 0:
            at.fraction = 0.0
        elif span and pos <= span + TOLERANCE:
            at.fraction = min(pos / span, 1.0)
    along = at.fraction if measured is None or at.fraction in (0, 1) else measured
    if pos is not None:
        at.offset = pos
    elif along == 0 or (along is not None and span is not None):
        at.offset = along * (span or 0.0)


def _measured(network: Network, element: NetElement, at: Position) -> float | None:
    assert at.measure and element.scales
    _, system, measure = at.measure
    scale = element.scales.get(system)
    if scale is None:
        return None
    unit = network.units.get(system)
    slack = TOLERANCE / unit if unit else 0.0
    is_even = runs_evenly(network, element, system)
    if scale.is_whole and is_even and not scale.lowest - slack <= measure <= scale.highest + slack:
        at.outside = scale.lowest, scale.highest
    return scale.fraction(measure, slack, is_even=is_even)


def _contradicts(pos: float, intrinsic: float, length: float) -> bool:
    apart = abs(intrinsic * length - pos)
    return apart > TOLERANCE and apart > TOLERANCE + _rounding(intrinsic) * length


def _rounding(intrinsic: float | None) -> float:
    """Returns how far an intrinsicCoord may be off. Stores drop trailing zeros, so none count."""
    if intrinsic in (None, 0, 1):
        return 0.0
    return 0.5 * 10.0 ** int(Decimal(repr(intrinsic)).as_tuple().exponent)


def measure_slack(at: Position, length: float | None) -> float:
    """Returns the metres by which a measure may be off, where the mileage runs evenly."""
    rounding = 0.0 if at.offset == at.pos else _rounding(number(at.intrinsic))
    return MEASURE_TOLERANCE + rounding * (length or 0)


def resolve_stretch(network: Network, stretch: Stretch) -> None:
    """Places both ends of a stretch. One that is not stated is that of the net element."""
    first = int(stretch.is_against)
    ends = stretch.begin, stretch.end
    stated = [at for at in ends if (at.pos, at.intrinsic, at.measure) != (None, None, None)]
    for at in stated:
        overrun = _trim(network.element_of(at), at)
        resolve(network, at)
        if at.fraction is None and at.outside and at.measure:
            _, system, measure = at.measure
            beyond = max(at.outside[0] - measure, measure - at.outside[1])
            overrun = overrun or beyond * (network.units.get(system) or 0)
        stretch.overrun = max(overrun, stretch.overrun or 0) or None
    for at, end in zip(ends, (first, 1 - first), strict=True):
        if at not in stated:
            # Beside a stated end, begin and end follow the net element's own direction.
            at.intrinsic = str(ends.index(at) if stated else end)
            resolve(network, at)


def _trim(element: NetElement | None, at: Position) -> float:
    """Moves an end that is just beyond its net element onto it, or else gives the metres beyond."""
    if not element or at.pos is None:
        return 0.0
    stated = element.stated_length
    within = max(at.pos if stated is None or stated < 0 else min(at.pos, stated), 0.0)
    if (beyond := round(abs(at.pos - within), 6)) > TOLERANCE:
        return beyond
    at.pos = within
    return 0.0
