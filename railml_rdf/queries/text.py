"""Finds the text of a query, and tells from it what kind of query it is and what it reads."""

import os
import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from pyoxigraph import Literal, Store, Variable

from railml_rdf.errors import InputError, RailMLError, reason
from railml_rdf.queries import version_patterns
from railml_rdf.rdf.namespaces import LIFT, OWL, QUERY_PREFIXES, RAIL
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.runtime.suggestions import did_you_mean

_FOLDER = Path(__file__).parent
_ENDINGS = (".rq", ".ru", ".sparql")
_IRI = r"<[^<>\"{}|^`\\\s]*>"
_NOT_CODE = re.compile(
    rf"({_IRI})|#[^\n]*"
    r'|"""(?:\\.|[^\\])*?"""|"(?:\\.|[^"\\\n])*"'
    r"|'''(?:\\.|[^\\])*?'''|'(?:\\.|[^'\\\n])*'"
)
_KEYWORD = r"(?<![\w?$:-])(%s)(?![\w:-])"
_FORM = re.compile(_KEYWORD % "SELECT|ASK|CONSTRUCT|DESCRIBE", re.IGNORECASE)
_UPDATE = re.compile(_KEYWORD % "INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|ADD|MOVE|COPY", re.IGNORECASE)


def shipped_queries(folder: str = "") -> dict[str, str]:
    files = sorted((_FOLDER / folder).glob("*.rq"))
    texts = {file.stem: file.read_text(encoding="utf-8") for file in files}
    if "deprecated" in texts:
        texts["deprecated"] = texts["deprecated"].replace("$changes", version_patterns.patterns())
    return texts


class Query:
    """A query that is known to be well-formed, and to be no update."""

    # What messages call it.
    _word = "query"

    def __init__(self, given: str | os.PathLike[str]) -> None:
        self.name, self.content = self._find(given)
        self.text = _decoded(self.name, self.content)
        self._with_iris = _NOT_CODE.sub(lambda match: match[1] or " ", self.text)
        self._code = re.sub(_IRI, " ", self._with_iris)
        self._check()

    @property
    def form(self) -> str:
        return match[1].upper() if (match := _FORM.search(self._code)) else ""

    @property
    def writes(self) -> bool:
        return bool(_UPDATE.search(self._code))

    @property
    def gives_triples(self) -> bool:
        return self.form in ("CONSTRUCT", "DESCRIBE")

    @property
    def names_its_graphs(self) -> bool:
        return bool(re.search(_KEYWORD % "FROM", self._code, re.IGNORECASE))

    @property
    def from_graphs(self) -> list[str]:
        """The graphs that it merges with FROM, as far as it spells their IRIs out."""
        clause = _KEYWORD % "FROM" + r"\s*<(\w+:[^>]*)>"
        return [iri for _, iri in re.findall(clause, self._with_iris, re.IGNORECASE)]

    @property
    def tells_graphs_apart(self) -> bool:
        return bool(re.search(_KEYWORD % "GRAPH|WITH|USING", self._code, re.IGNORECASE))

    @property
    def limit(self) -> int | None:
        """The LIMIT of the whole query."""
        match = re.search(r"(?i)(?<![\w?$:-])LIMIT\s*(\d+)\s*(OFFSET\s*\d+\s*)?$", self._code)
        return int(match[1]) if match else None

    @property
    def differs_each_time(self) -> bool:
        return bool(re.search(_KEYWORD % "RAND|NOW|UUID|STRUUID", self._code, re.IGNORECASE))

    @cached_property
    def rail_terms(self) -> list[str]:
        """The local names of the `rail:` terms that it uses."""
        names = re.findall(rf"<{re.escape(RAIL)}(\w+)>", self._with_iris)
        if self._declared.get("rail", RAIL) == RAIL:
            names += re.findall(r"(?<![\w:-])rail:(\w+)", self._code)
        return list(dict.fromkeys(names))

    @property
    def derived_version(self) -> int:
        """The first `lift:derivedVersion` that has all the derived terms that it uses, or 0."""
        names = re.findall(r"(?:(?<![\w:-])lift:|/lift#)(\w+)", self._with_iris)
        versions = [
            int(vocabulary().index.value(LIFT + name, OWL + "versionInfo") or 1)
            for name in set(names).intersection(vocabulary().derived_names)
        ]
        return max(versions, default=int("hasDefaultGeometry" in self._with_iris))

    @property
    def names_an_element(self) -> bool:
        """Whether a pattern has an IRI as its subject, as in `<b7> rail:name ?name`."""
        return bool(re.search(rf"{_IRI}\s+rail:\w", self._with_iris))

    @property
    def properties_as_classes(self) -> list[str]:
        """Finds names such as that in `?x a rail:balise`, where a class would have a capital."""
        return re.findall(r"(?:\sa|rdf:type)\s+rail:([a-z]\w*)", self._code)

    def standalone(self) -> str:
        """Returns the text with our prefixes on its first line, so that line numbers hold."""
        used = set(re.findall(r"(?<![\w:-])(\w+):", self._code)) - set(self._declared)
        prologue = "".join(f"PREFIX {p}: <{i}> " for p, i in QUERY_PREFIXES.items() if p in used)
        return prologue + self.text

    @cached_property
    def _declared(self) -> dict[str, str]:
        return dict(re.findall(r"(?i)PREFIX\s+([\w.-]*):\s*<([^>]*)>", self._with_iris))

    def _check(self) -> None:
        # Substituting a variable that it lacks stops the query after parsing, before any SERVICE.
        absent = {Variable("railml_rdf_absent"): Literal("")}
        try:
            with suppress(RuntimeError):
                Store().query(self.text, prefixes=QUERY_PREFIXES, substitutions=absent)  # type: ignore[arg-type]
        except SyntaxError as error:
            if self.text.lstrip().startswith("<"):
                cause = "this is no query; QUERY comes before FILE"
            elif self.writes:
                cause = "this is an update, and queries never write; `update` applies it"
            else:
                raise self._placed(str(error)) from None
            raise RailMLError(f"{self.name}: {cause}") from None

    def _placed(self, message: str) -> InputError:
        place = re.match(r"error at (\d+):(\d+): (.*)", message, re.DOTALL)
        if not place:
            return InputError(self.name, None, f"syntax error: {message}")
        line, column, cause = int(place[1]), int(place[2]), " ".join(place[3].split())
        used = re.findall(r"(?<![\w:?$.-])([A-Za-z][\w-]*|):", self._code)
        unknown = [p for p in used if p not in QUERY_PREFIXES and p not in self._declared]
        if unknown:
            hint = did_you_mean(unknown[0], QUERY_PREFIXES)
            cause = f"the prefix {unknown[0]}: is not declared{hint}"
        elif "IRI parsing failed" in cause:
            cause = "write the IRI in full, or start the query with BASE <…>"
        else:  # The parser names one of the many things that could follow, which misleads.
            cause = f"the {self._word} cannot be read past this point"
        shown = printable([*self.text.split("\n"), ""][line - 1].replace("\t", " ").rstrip())
        pointer = " " * (column - 1) + "^"
        return InputError(
            self.name, line, f"syntax error at column {column}: {cause}\n  {shown}\n  {pointer}"
        )

    def _shipped(self) -> dict[str, str]:
        return shipped_queries()

    def _find(self, given: str | os.PathLike[str]) -> tuple[str, bytes]:
        """Returns its name in messages, and the bytes of its text."""
        text = os.fspath(given)
        shipped = self._shipped()
        if isinstance(given, str) and text in shipped:
            return text, shipped[text].encode()
        if not os.path.isfile(text) and isinstance(given, str):  # noqa: PTH113 (it may be long)
            if "{" in text or (re.search(r"\s", text) and not text.endswith(_ENDINGS)):
                return f"<{self._word}>", text.encode("utf-8", "surrogatepass")
            hint = did_you_mean(text, shipped) or "; `query --list` names those"
            what = f", no file and no shipped query{hint}" if shipped else " and no file"
            if not os.path.exists(text):  # noqa: PTH110
                raise RailMLError(f"{quoted(text)} is no {self._word}{what}")
        try:
            return text, Path(text).read_bytes()
        except OSError as error:
            raise InputError(text, None, f"cannot be read: {reason(error)}") from error


def _decoded(name: str, data: bytes) -> str:
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(name, None, f"cannot be read: {reason(error)}") from error
