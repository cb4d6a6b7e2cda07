"""Decides from the root element whether a document is railML 3, and of which version."""

import re
from dataclasses import dataclass
from functools import partial

from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.events import XmlReader, split_tag
from railml_rdf.runtime.notices import Notices, quoted

ROOT_NAME = "railML"
RAILML_NAMESPACE = re.compile(r"https?://(?:www\.)?railml\.org/schemas/(3\.[0-9]{1,3})/?")
VERSION = re.compile(r"3\.[1-9][0-9]{0,2}")

VERSION_2_NAMESPACE = re.compile(r"https?://(?:www\.)?railml\.org/schemas/(20\d\d|2\.\d)/?")
_VERSION_2_BY_YEAR = {
    "2009": "2.0",
    "2011": "2.1",
    "2013": "2.2",
    "2016": "2.3",
    "2018": "2.4",
    "2021": "2.5",
}
_UPGRADE = "`railml-rdf upgrade OLD -o NEW` turns railML 2 into railML 3.2"
_KIND = "remarks on the root"
MISSPELT_ROOT = "faults in the root's name and namespace"


@dataclass(frozen=True)
class Root:
    tag: str
    version: str
    namespace: str
    namespace_version: str | None
    # The name of the outermost element, if the file is not a whole document.
    fragment: str | None
    line: int
    # What is wrong with its name and its namespace.
    misspellings: list[str]


def recognise(
    tag: str, attributes: dict[str, str], wanted: str | None, reader: XmlReader, notices: Notices
) -> Root:
    """Works out the railML version from the root. The user's `wanted` overrides the file's."""
    namespace, name = split_tag(tag)
    is_fragment = name.lower() != ROOT_NAME.lower()
    stated = "" if is_fragment else attributes.get("version", "").strip()
    in_namespace = match[1] if (match := RAILML_NAMESPACE.fullmatch(namespace)) else None
    if not in_namespace:
        _refuse_other_formats(namespace, name, stated, reader)
    own = in_namespace or (match[0] if (match := VERSION.match(stated)) else None)
    version = wanted or own
    if not version:
        may_be_older = name in ("railml", "infrastructure")
        reader.fail(_ask_for_version(name, is_fragment) + f"; {_UPGRADE}" * may_be_older)
    if not VERSION.fullmatch(version):
        reader.fail(f"railML {version} is not a released version; to try it, give --railml 3.1")

    line, misspellings = reader.parser.CurrentLineNumber, []
    warn = partial(notices.add, _KIND, line)
    proper = f"https://www.railml.org/schemas/{own or version}"
    if is_fragment:
        warn(f"<{name}> is a fragment, not a whole document; read as railML {version}")
    elif name != ROOT_NAME:
        misspellings.append(f"the root is <{name}>, but railML 3 spells it <{ROOT_NAME}>")
    if namespace and namespace != proper:
        misspellings.append(f"the namespace is {quoted(namespace)}, but should be {quoted(proper)}")
    if not namespace and not is_fragment:
        advice = f'read as railML {version}; add xmlns="{proper}"'
        misspellings.append(f"the root has no namespace; {advice}")
    for each in misspellings:
        notices.add(MISSPELT_ROOT, line, each)
    if own and own != version:
        warn(f"the file says railML {own}; read as {version}, as asked")
    if (known := vocabulary().checked_as(version)) != version:
        warn(f"railML {version} is newer than this toolkit; it is read and checked as {known}")
    return Root(tag, version, namespace, own, name if is_fragment else None, line, misspellings)


def version_2_of(namespace: str, stated: str) -> str | None:
    """Returns the version of a file from before railML 3, by its root."""
    if re.match(r"[12]\.\d", stated):
        return stated if re.fullmatch(r"[12][.\d]{2,6}", stated) else stated[:3]
    old = VERSION_2_NAMESPACE.fullmatch(namespace)
    return _VERSION_2_BY_YEAR.get(old[1], "2.x") if old else None


def _refuse_other_formats(namespace: str, name: str, stated: str, reader: XmlReader) -> None:
    if version := version_2_of(namespace, stated):
        way_out = f"; {_UPGRADE}" if version.startswith("2") else ""
        reader.fail(f"this is railML {version}, another format; only railML 3 can be read{way_out}")
    if namespace:
        cause = f"this is not railML 3: the root is <{name}> in the namespace {quoted(namespace)}"
        reader.fail(cause + f"; {_UPGRADE}" * (name == "railml"))


def _ask_for_version(name: str, is_fragment: bool) -> str:
    if is_fragment:
        return (
            f"this is not a railML document: the root is <{name}>, not <{ROOT_NAME}>; "
            "if it is a fragment of one, give its version, as in --railml 3.2"
        )
    return "the root has no railML namespace and no 3.x version; give one, as in --railml 3.2"
