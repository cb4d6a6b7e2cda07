"""The tables that map railML 2 to 3.2. A value that they lack is reported as not carried."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from railml_rdf.upgrading.railml2.source import decimal

Read = Callable[[str], str | Decimal | None]
# By the name in railML 3.2: the attribute of railML 2, and how its value is read.
AttributeMap = Mapping[str, tuple[str, Read]]


def one_of(words: str, *, or_other: bool = False, **renamed: str) -> Read:
    known = {word: word for word in words.split()} | renamed
    return lambda text: known.get(text) or (text if or_other and _OTHER.fullmatch(text) else None)


def whole(lowest: int, highest: int) -> Read:
    def read(text: str) -> str | None:
        is_number = re.fullmatch(r"[+-]?[0-9]{1,9}", text)
        return str(int(text)) if is_number and lowest <= int(text) <= highest else None

    return read


def not_negative(text: str) -> Decimal | None:
    value = decimal(text)
    return value if value is not None and value >= 0 else None


def from_millimetres(text: str) -> Decimal | None:
    value = decimal(text)
    return None if value is None else value.scaleb(-3).normalize()


def with_places(most: int, read: Callable[[str], Decimal | None]) -> Read:
    """Reads a number of which railML 3.2 allows only so many decimal places."""
    return lambda text: n if (n := read(text)) is not None and n == round(n, most) else None


def language(text: str) -> str | None:
    return text if re.fullmatch(r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", text) else None


# railML 3 asks which register a code is from, and a leading underscore marks an unlisted one.
REGISTER = "_railML2"
_OTHER = re.compile(r"other:[^\W_]{2,}")
FLAG = {"true": "true", "1": "true", "false": "false", "0": "false"}.get
DIRECTION = one_of("both", up="normal", down="reverse", none="both")
OUT_OF_USE = "closed", "conceptual", "disabled", "planned"
STATE = one_of(" ".join([*OUT_OF_USE, "operational"]), or_other=True, unknown="other:unknown")
LINK_REACTION = one_of("applyServiceBrake noReaction trainTrip")
GROUP_FUNCTION = one_of("infill signal", or_other=True, fixed="other:fixed")
SWITCH_TYPE = one_of("ordinarySwitch insideCurvedSwitch outsideCurvedSwitch")
TRACK_TYPE = one_of("mainTrack secondaryTrack sidingTrack connectingTrack")
BORDER_TYPE = one_of(
    "area country state station", or_other=True, tarif="tariff", project="other:project"
)
CONTACT_LINE = one_of("none overhead sideRail")
VOLTAGE, FREQUENCY = with_places(1, decimal), with_places(3, not_negative)
STANDARD_GAUGE = "1435"
CATEGORY = whole(0, 15)
CROSSING_SIGNAL = one_of("activating announcing bell supervision whistle")
OTHER_SIDE = {"left": "right", "right": "left"}
TRAIN_RELATION = one_of("endOfTrain headOfTrain midOfTrain")
MOVEMENT = one_of("allTrains freightTrains passengerTrains shunting", or_other=True)
TRANSITION = one_of(
    "",
    or_other=True,
    TS_BlossBogen="curveBloss",
    TS_Cosinusoide="cosinusoide",
    TS_Sinusoide="sinusoide",
    TS_WienerBogen="curveWiener",
    TS_clothoide="clothoide",
    TS_cubicParabola="cubicParabola",
    TS_parabola4="other:parabola4",
)
END_OF_TRANSITION = one_of("SC")
# These round off a change of gradient. railML 2 spells the first so.
ROUNDING = "transitionLenght", "transitionRadius"
DUBLIN_CORE_TERMS = """
    contributor coverage creator date description format identifier language publisher relation
    rights source subject title type
""".split()  # noqa: SIM905


@dataclass(frozen=True)
class ElementMapping:
    """Elements of a track that become one element each."""

    path: str
    name: str
    attributes: AttributeMap = field(default_factory=dict)
    fixed: Mapping[str, str] = field(default_factory=dict)
    # Whether it runs from its pos over its length.
    has_length: bool = False


_BRIDGE = ElementMapping(
    "trackElements/bridges/brigde",
    "underCrossing",
    fixed={"constructionType": "bridge"},
    has_length=True,
)
BRIDGE_OVER_THE_TRACK = replace(_BRIDGE, name="overCrossing")
LEVEL_CROSSING = ElementMapping("trackElements/levelCrossings/levelCrossing", "levelCrossingIS")
PLATFORM_EDGE = ElementMapping(
    "trackElements/platformEdges/platformEdge",
    "platformEdge",
    {"height": ("height", from_millimetres)},
    has_length=True,
)
ELEMENTS = (
    ElementMapping(
        "trackTopology/borders/border",
        "border",
        {"type": ("type", BORDER_TYPE)},
        {"type": "other:unknown"},
    ),
    ElementMapping(
        "ocsElements/signals/signal", "signalIS", {"isSwitchable": ("switchable", FLAG)}
    ),
    ElementMapping(
        "ocsElements/trainDetectionElements/trainDetector",
        "trainDetectionElement",
        {
            "detectedObject": ("detectionObject", one_of("axle endOfTrain train wheel")),
            "detectorMedium": (
                "medium",
                one_of("hydraulic inductive magnetic mechanical optical pneumatic radio"),
            ),
        },
    ),
    ElementMapping(
        "ocsElements/trainDetectionElements/trackCircuitBorder",
        "trainDetectionElement",
        fixed={"type": "trackCircuit"},
    ),
    ElementMapping(
        "ocsElements/derailers/derailer",
        "derailerIS",
        {"derailSide": ("derailSide", one_of("left right"))},
    ),
    LEVEL_CROSSING,
    PLATFORM_EDGE,
    ElementMapping(
        "trackElements/tunnels/tunnel",
        "overCrossing",
        fixed={"constructionType": "tunnel"},
        has_length=True,
    ),
    # railML 2 spells it so, and some exporters have put that right.
    _BRIDGE,
    replace(_BRIDGE, path="trackElements/bridges/bridge"),
)
# A signal's children, in the order that railML 3.2 wants theirs.
SIGNAL_KINDS = {
    "catenary": "isCatenarySignal",
    "etcs": "isEtcsSignal",
    "levelCrossing": "isLevelCrossingSignal",
    "milepost": "isMilepost",
    "speed": "isSpeedSignal",
    "type": "isTrainMovementSignal",
    "trainRadio": "isTrainRadioSignal",
}
MOVEMENT_SIGNALS = ("main", "distant", "repeater", "combined", "shunting")
# railML 3.2 has one function for both: what a main signal is for, or what type another one is.
MAIN_FUNCTION = one_of("exit intermediate", or_other=True, home="entry", blocking="block")
SIGNAL_TYPE = one_of("distant main repeater shunting", or_other=True, combined="main")
# A level crossing's protection is free text. These plain ones are in small letters and singular.
_ACTIVE = {"hasActiveProtection": "true"}
CROSSING_PROTECTION = {
    "none": {"hasActiveProtection": "false"},
    "singlehalfbarrier": {"barriers": "singleHalfBarrier", **_ACTIVE},
    "doublehalfbarrier": {"barriers": "doubleHalfBarrier", **_ACTIVE},
    "singlefullbarrier": {"barriers": "singleFullBarrier", **_ACTIVE},
    "fullbarrier": {"barriers": "singleFullBarrier", **_ACTIVE},
    "flashinglight": {"lights": "flashing", **_ACTIVE},
    "bell": {"acoustic": "bell", **_ACTIVE},
    **dict.fromkeys(("barrier", "halfbarrier", "light"), _ACTIVE),
}
TRAIN_PROTECTION: AttributeMap = {
    "medium": ("medium", one_of("cable inductive mechanical radio rail")),
    "monitoring": ("monitoring", one_of("continuous intermittent none")),
}
STOPPING_PLACE: AttributeMap = {
    "trainRelation": ("trainRelation", TRAIN_RELATION),
    "trainLength": ("trainLength", not_negative),
    "axleCount": ("axleCount", whole(1, 10**9)),
    "wagonCount": ("wagonCount", whole(1, 10**9)),
    "verbalConstraint": ("verbalConstraints", str),
}
BALISE: AttributeMap = {"type": ("type", one_of("fixed controlled"))}
SIGNAL_CONSTRUCTION: AttributeMap = {
    "height": ("height", decimal),
    "positionAtTrack": ("positionAtTrack", one_of("above left right")),
}
SPEED_SECTION: AttributeMap = {
    "isSignalized": ("signalised", FLAG),
    "refersToTrain": ("trainRelation", TRAIN_RELATION),
}
SPEED_PROFILE: AttributeMap = {
    "isBasicSpeedProfile": ("basicSpeedProfile", FLAG),
    "influence": ("influence", one_of("decreasing increasing")),
}
LINE: AttributeMap = {
    "lineCategory": ("lineCategory", one_of("A B1 B2 C2 C3 C4 D2 D3 D4 D4xL E4 E5", or_other=True)),
    "lineType": ("type", one_of("branchLine mainLine")),
}
OPERATION: AttributeMap = {
    "operationalType": (
        "operationalType",
        one_of(
            "crossover depot junction siding station stoppingPoint",
            or_other=True,
            blockPost="block",
            blockSignal="block",
        ),
    ),
    "trafficType": ("trafficType", one_of("freight operational passenger shunting", or_other=True)),
}
