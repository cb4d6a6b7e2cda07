"""Checks the XML of staged inputs against the schemas, for what their graphs cannot show."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from lxml import etree

from railml_rdf.reading.events import SEPARATOR, split_tag
from railml_rdf.runtime import progress
from railml_rdf.runtime.notices import printable
from railml_rdf.staging.parts import XmlCopy
from railml_rdf.validation.findings.rejections import Rejection, Verdict
from railml_rdf.xsd import libxml
from railml_rdf.xsd.cache import Compiled
from railml_rdf.xsd.grammar import Grammar
from railml_rdf.xsd.walk import XmlWalk


def judge(compiled: Compiled, copies: list[XmlCopy]) -> list[Verdict]:
    progress.report("checking the XML against the schemas")
    verdicts, notes = [], []
    grammar, errors = Grammar(compiled.grammar), libxml.Errors()
    # lxml's error log cannot be put back once it is replaced, so it is that of a thread of ours.
    with ThreadPoolExecutor(1, initializer=etree.use_global_python_log, initargs=(errors,)) as own:
        try:
            schema = own.submit(libxml.load_schema, compiled.given, compiled.links).result()
        except etree.XMLSchemaParseError as error:
            schema = None
            cause = f"libxml2 cannot use the schemas: {printable(str(error))}"
            notes += [f"padding, keys and attributes in the XML itself ({cause})"]
        for copy in copies:
            walks = []
            for around in _surroundings(copy.fragment, grammar):
                walks.append(XmlWalk(copy.opened(), grammar, schema, errors, around))
                steps = walks[-1].steps()
                # A step at a time, so that an interrupt is not kept waiting.
                with suppress(StopIteration):
                    while True:
                        own.submit(next, steps).result()
            walk = min(walks, key=lambda walk: len(walk.rejections))
            verdict = Verdict(_once_each(walk.rejections), [*notes])
            verdicts.append(verdict)
            if copy.fragment:
                verdict.notes.append("where a fragment stands in its document")
            if compiled.has_keys and not walk.is_whole:
                verdict.notes.append("keys, in a fragment or across children that are out of place")
    return verdicts


def _surroundings(fragment: str | None, grammar: Grammar) -> list[list[str]]:
    """Returns the ways from the root to a fragment, one for each type that its name may have."""
    if not fragment:
        return [[]]
    return grammar.ways_to(split_tag(grammar.root)[0] + SEPARATOR + fragment) or [[]]


def _once_each(rejections: list[Rejection]) -> list[Rejection]:
    """Keeps one rejection for each mistake."""
    # A value may break several facets, and a name in the wrong form is also missing.
    unknown = {(r.element, r.name) for r in rejections if r.rule == "xsd-unknown-name"}
    with_unknown_child = {r.element for r in rejections if r.rule == "xsd-unknown-name" and r.child}
    kept: dict[object, Rejection] = {}
    for each in rejections:
        if each.rule == "xsd-required" and (each.element, each.name) in unknown:
            continue
        is_text = each.name is None and each.rule not in ("xsd-root", "xsd-key")
        if not (is_text and each.element in with_unknown_child):
            said = each.message if each.rule in ("xsd-root", "xsd-key") else None
            kept.setdefault((each.rule, each.element, each.name, each.child, said), each)
    return list(kept.values())
