"""Where the input files are, and a way to make a small document."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
VERSIONS = ["3.1", "3.2", "3.3"]
CORPUS_FILES = [
    "east-coast-3.3.xml.gz",
    "norway-station-3.2.xml",
    "rail-aid-3.1.railml",
    "rail-aid-edited-3.1.railml",
    "railway-drawer-3.2.railml",
    "trafikverket-extension-3.2.xml",
]
ALL_CORPUS_FILES = [*CORPUS_FILES, "../corpus-2/norway-simplest-3.2.xml"]
FIXTURES = ROOT / "tests" / "fixtures"
MESSY = FIXTURES / "messy-3.2.xml"


def example(version="3.2"):
    return ROOT / "examples" / f"terminus-{version}.xml"


def document(body, version="3.2", attributes=""):
    namespace = f"https://www.railml.org/schemas/{version}"
    return f'<railML xmlns="{namespace}" version="{version}" {attributes}>{body}</railML>'.encode()
