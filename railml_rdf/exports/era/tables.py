"""The tables that map railML's values to the codes of ERA's lists, version 3.1."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ObjectMapping:
    """Elements that become one object each."""

    railml: str
    # None keeps the rail: class, since ERA has none.
    era: str | None
    # Only where constructionType is one of these.
    constructions: tuple[str, ...] = ()
    # The table of the settings, and ERA's properties for the identifier and the length.
    table: str = ""
    identifier: str = ""
    length: str = ""


_EDGE = {"table": "platform-edges", "identifier": "platformId", "length": "lengthOfPlatform"}
OBJECTS = (
    ObjectMapping("SignalIS", "Signal", table="signals", identifier="signalId"),
    ObjectMapping("SwitchIS", "Switch"),
    ObjectMapping("LevelCrossingIS", "LevelCrossing"),
    ObjectMapping("PlatformEdge", "PlatformEdge", (), **_EDGE),
    ObjectMapping("Platform", "PlatformEdge", (), **_EDGE),
    ObjectMapping(
        "OverCrossing", "Tunnel", ("tunnel",), "tunnels", "tunnelIdentification", "lengthOfTunnel"
    ),
    ObjectMapping("UnderCrossing", "Bridge", ("bridge", "movableBridge")),
    ObjectMapping("BufferStop", None),
    ObjectMapping("Balise", None),
    ObjectMapping("BaliseGroup", None),
    ObjectMapping("EndOfTrack", None),
)

# The code list of each property, under http://data.europa.eu/949/concepts/.
CODE_LISTS = {
    "appliesToDirection": "orientations",
    "contactLineSystemType": "contact-line-systems",
    "energySupplySystem": "energy-supply-systems",
    "etcsLevelType": "etcs-levels",
    "gaugingProfile": "gaugings",
    "linesideDistanceIndicationAppearance": "lineside-distance-indication-appearance",
    "navigability": "navigabilities",
    "opType": "op-types",
    "platformHeight": "platform-heights",
    "signalOrientation": "orientations",
    "signalType": "signal-types",
    "solNature": "sol-natures",
    "trackDirection": "track-running-directions",
    "trainDetectionSystemType": "train-detection",
    "wheelSetGauge": "nominal-track-gauges",
}

# From railML's values.
NAVIGABILITIES = ("Both", "None", "AB", "BA")
ORIENTATIONS = {"normal": "00", "reverse": "01", "both": "02"}
OPERATIONAL_TYPES = {
    "station": "10",
    "depot": "50",
    "stoppingPoint": "70",
    "junction": "80",
    "borderPoint": "90",
}
CONTACT_LINES = {
    "overhead": "10",
    "3rdRailTop": "20",
    "3rdRailSide": "20",
    "3rdRailBottom": "20",
    "thirdRailTop": "20",
    "thirdRailSide": "20",
    "thirdRailBottom": "20",
    "none": "40",
}
TRAIN_DETECTION = {"trackCircuit": "10", "axleCounter": "20", "axleCountingCircuit": "20"}
# By volts, and hertz to one place.
ENERGY_SUPPLIES = {
    (25000, 50.0): "AC10",
    (15000, 16.7): "AC20",
    (3000, 0.0): "DC30",
    (1500, 0.0): "DC40",
    (750, 0.0): "DC60",
    (650, 0.0): "DC70",
    (600, 0.0): "DC80",
    (850, 0.0): "DC90",
}
# By millimetres.
TRACK_GAUGES = {750: "10", 1000: "20", 1435: "30", 1520: "40", 1524: "50", 1600: "60", 1668: "70"}
PLATFORM_HEIGHTS = {
    200: "60",
    250: "10",
    280: "20",
    **dict.fromkeys(range(300, 381), "50"),
    550: "30",
    580: "70",
    680: "80",
    685: "90",
    730: "100",
    760: "40",
    840: "110",
    900: "120",
    915: "130",
    920: "140",
    960: "150",
    1100: "160",
}

# From the words of the settings.
POINT_TYPES = {
    "station": "10",
    "small station": "20",
    "passenger terminal": "30",
    "freight terminal": "40",
    "depot or workshop": "50",
    "train technical services": "60",
    "passenger stop": "70",
    "junction": "80",
    "border point": "90",
    "shunting yard": "100",
    "technical change": "110",
    "switch": "120",
    "private siding": "130",
    "domestic border point": "140",
    "over crossing": "150",
}
SIGNAL_TYPES = {"home": "01", "exit": "04", "block": "07", "protection": "08"}
NATURES = {"regular": "10", "link": "20"}
DIRECTIONS = {"forward": "10", "backward": "20", "both": "30"}
ETCS_LEVELS = {"0": "50", "1": "20", "2": "30", "3": "40", "NTC": "60"}

# The values that the settings may give a type for, besides those that start with `other:`.
RAILML_VALUES = {
    "operational-types": (*OPERATIONAL_TYPES, "block", "crossover", "siding"),
    "signal-types": (
        *("barrage", "block", "blockInterface", "distant", "entry", "exit", "group"),
        *("intermediate", "intermediateStop", "junction", "lineInterface", "main"),
        *("main+shunting", "repeater", "shunting", "trackEnd"),
    ),
}
