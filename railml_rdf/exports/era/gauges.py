"""The codes of ERA's list of gauging profiles for RINF, by the name of each profile."""

# fmt: off
LOADING_GAUGES = {name: str(code) for name, code in {
    "GA": 10, "GB": 20, "GC": 30, "G1": 40, "DE3": 50, "G2": 60, "GB1": 70, "GB2": 80,
    "BE1": 90, "BE2": 100, "BE3": 110, "FR-3.3": 120, "PTb": 130, "PTb+": 140, "PTc": 150,
    "FIN1": 160, "SEa": 170, "SEc": 180, "DE1": 190, "DE2": 200, "Z-GCD": 210, "UK1": 220,
    "UK1[D]": 230, "W6": 240, "FS": 250, "S": 260, "GHE16": 270, "GEA16": 280, "GEB16": 290,
    "GEC16": 300, "IRL1": 310, "IRL2": 320, "IRL3": 330, "GI1": 340, "FR-3.4.1": 341,
    "FR-3.4.2": 342, "GI2": 350, "GI3": 360, "GEE10": 370, "GED10": 380, "AFG": 389,
    "AFM 423": 390, "NL1": 400, "NL2": 410, "M30": 411, "M80": 412, "Tram-train 2.40": 413,
    "Tram-train 2.65": 414, "Métrique BA": 415, "Métrique SGV": 416, "Métrique Cerd.": 417,
    "GB:GČD": 418, "GCZ3": 419, "GČD": 420, "GEI1": 421, "GEI2": 422, "GEI3": 423, "GEI14": 424,
    "AFM 425": 425, "EBV2_reduziert": 426, "AFM 427": 427, "EBV3_reduziert": 428, "EBV3": 429,
    "EBV4": 430, "EBV1": 431, "EBV2": 432, "AF4.0 - EP": 433, "AF4.1 - EP": 434,
    "AF4.2 - EP": 435, "AF4.0 - IP": 436, "AF4.1 - IP": 437, "AF4.2 - IP": 438, "other": 500,
}.items()}
# fmt: on


def _plain(name: str) -> str:
    return "".join(name.replace("\N{EN DASH}", "-").split()).casefold()


_BY_PLAIN_NAME = {_plain(name): code for name, code in LOADING_GAUGES.items()}


def gauge_code(name: str) -> str | None:
    """Returns a profile's code. Case, spaces and the kind of dash do not matter."""
    return _BY_PLAIN_NAME.get(_plain(name))
