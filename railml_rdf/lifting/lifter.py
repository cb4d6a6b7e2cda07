"""The one streaming pass from a document's XML events to its triples.

This is the hot path of every command. An element waits in `_pending` until the next event shows
whether it has children, so that a leaf, which most elements are, needs no stack frame. Most ids
and values are ASCII words or numbers, for which string methods stand in for slower patterns.
"""

from collections.abc import Callable, Iterator, Mapping
from operator import itemgetter

from railml_rdf.lifting import iris, literals
from railml_rdf.lifting.frames import Frame
from railml_rdf.lifting.geometry import Geometry
from railml_rdf.lifting.ids import IdSpace
from railml_rdf.lifting.iris import XML_SPACE, is_plain_id
from railml_rdf.lifting.observers import Observer
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.lifting.outline import OutlineRecorder
from railml_rdf.lifting.rules import XML_LANG, XSI_TYPE, ElementRule, Rules
from railml_rdf.lifting.syntax import Description, Syntax
from railml_rdf.lifting.values import Values
from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF, RDFS, XSD
from railml_rdf.rdf.vocabulary import STRING, vocabulary
from railml_rdf.reading.events import SEPARATOR, XmlReader, split_tag
from railml_rdf.reading.limits import MAX_DEPTH, MAX_NAME_LENGTH, MAX_VALUE_BYTES
from railml_rdf.reading.root import ROOT_NAME, Root, recognise
from railml_rdf.reading.sources import Input
from railml_rdf.runtime.notices import Notices, quoted

BAD_VALUES = "values that do not fit their datatype"
REPEATED_IDS = "repeated ids"

# An open element with more statements than this is written in several blocks.
_LONGEST_HELD_BLOCK = 1000
_READY_INDEXES = 32

# Told of every element: its parent's IRI, its rule, its line, and its own IRI or its value.
Tracer = Callable[[str, ElementRule, int, str], None]


class Lifter:
    """Lifts one document. Read `batches()` to its end; the counts are final after that.

    `elements/from_xml.py` extends the handlers of the events, to build the element tree.
    """

    def __init__(
        self,
        source: Input,
        ids: IdSpace,
        syntax: Syntax,
        options: LiftOptions,
        tracer: Tracer | None = None,
        root_number: int | None = None,
        exact: bool = False,
    ) -> None:
        self.notices = Notices(source.name)
        self.version = ""
        self.recognised: Root | None = None
        self.triples = 0
        # The elements that were written in several blocks.
        self.scattered: set[str] = set()
        self._wanted_version = options.railml
        self._ids = ids
        ids.add_file(source.name)
        self._tracer = tracer
        # Is shown each batch before it is written.
        self.on_batch: Callable[[list[Description]], None] | None = None
        self._syntax = syntax
        self._values = Values(syntax, ids.base)
        self._opening = self._values.opening
        self._link_start = self._opening[1:]
        self._root_iri = f"{self._opening}{ROOT_NAME}/{root_number or len(ids.files)}"
        self._reader = XmlReader(source, self.notices)
        self._parser = self._reader.parser
        self._text = self._reader.text
        self._rules = Rules(vocabulary(), syntax, self._opening, self._reader, self.notices)
        self._rule_by_tag = self._rules.by_tag
        self._outline = OutlineRecorder(self._rules, self._reader.declared, exact=exact)
        self._odd = self._outline.odd
        self._stack: list[Frame] = []
        self._pending: tuple[ElementRule, dict[str, str], int] | None = None
        self._batch: list[Description] = []
        self._geometry = Geometry(
            syntax,
            ids.systems,
            options.axis_order,
            self.notices,
            lambda node: self._batch.append(node),
        )
        self._id_predicate = syntax.term(RAIL, "id")
        self._label_predicate = syntax.term(RDFS, "label")
        self._around_index = syntax.around(XSD + "integer")
        self._indexes = list(map(self._index, range(_READY_INDEXES)))

    def _index(self, index: int) -> tuple[str, str]:
        """Returns a child's number as text, and the statement of it. Small ones are kept ready."""
        number = str(index)
        return number, f"{self._syntax.term(LIFT, 'index')} {number.join(self._around_index)}"

    def batches(self) -> Iterator[list[Description]]:
        for _ in self._steps():
            if batch := self._take_finished():
                yield batch

    def _steps(self) -> Iterator[None]:
        """Reads the document, and pauses whenever there is enough to be taken."""
        self._parser.StartElementHandler = self._start_root
        self._parser.EndElementHandler = self._end
        yield from self._reader.steps(self._innermost)
        if self._stack:  # A fragment's root has no end tag.
            self._end_frame()
        if root := self.recognised:
            tag = root.namespace + SEPARATOR + ROOT_NAME if root.fragment else root.tag
            self._batch.append((self._root_iri, self._outline.of_root(tag)))
            self.scattered.add(self.root)
        for _ in self._geometry.finish():
            if len(self._batch) > _LONGEST_HELD_BLOCK:
                yield
        yield

    @property
    def root(self) -> str:
        return self._root_iri[1:]

    @property
    def comments(self) -> int:
        return self._reader.comments

    def observe(self, observers: Mapping[str, Observer], geometry: Observer) -> None:
        """Shows elements to the observers of their names. `*:name` is for any but railML's.

        `geometry` is shown each GML shape, with `wkt` as its one attribute.
        """
        self._rules.observers, self._geometry.observe = observers, geometry

    def link(self, reference: str) -> str:
        """Returns the IRI that a reference stands for, spelt as observers are given it."""
        if (reference.isidentifier() and reference.isascii()) or is_plain_id(reference):
            return self._link_start + reference
        # An empty reference is the base, which Turtle would spell as nothing.
        return self._values.target(reference)[1:] or self._ids.base

    def count(self, batch: list[Description]) -> None:
        self.triples += sum(map(len, map(itemgetter(1), batch)))

    def element_counts(self) -> dict[str, int]:
        """Returns how many elements of each class were read."""
        counts: dict[str, int] = {}
        for rule in self._rule_by_tag.values():
            counts[rule.class_iri] = counts.get(rule.class_iri, 0) + rule.count
        return counts

    def _take_finished(self) -> list[Description]:
        """Returns what can be written. Open elements wait, so that each subject makes one block."""
        finished = self._batch
        self._batch = [(frame.iri, frame.statements) for frame in self._stack]
        for frame in reversed(self._stack):
            position = finished.index((frame.iri, frame.statements))
            if len(frame.statements) > _LONGEST_HELD_BLOCK:
                finished[position] = (frame.iri, frame.statements[:-1])
                del frame.statements[:-1]
                self.scattered.add(frame.iri[1:])
            else:
                del finished[position]
        self.count(finished)
        if self.on_batch:
            self.on_batch(finished)
        return finished

    def _innermost(self) -> tuple[str, int] | None:
        if self._pending:
            return self._pending[0].name, self._pending[2]
        return (self._stack[-1].rule.name, self._stack[-1].line) if self._stack else None

    def _start_root(self, tag: str, attributes: dict[str, str]) -> None:
        root = recognise(tag, attributes, self._wanted_version, self._reader, self.notices)
        self.version, self.recognised = root.version, root
        self._rules.root_namespace = root.namespace
        self._reader.declared.setdefault("", "")
        rule = self._rule_by_tag[root.namespace + SEPARATOR + ROOT_NAME]
        line = self._parser.CurrentLineNumber
        term = self._syntax.term
        statements = [rule.type_statement, f'{term(LIFT, "schemaVersion")} "{root.version}"']
        if root.namespace_version not in (None, root.version):
            statements.append(f'{term(LIFT, "namespaceVersion")} "{root.namespace_version}"')
        self._batch.append((self._root_iri, statements))
        self._stack.append(Frame(rule, {}, line, self._batch[-1]))
        self._parser.StartElementHandler = self._start
        if root.fragment:
            statements.append(f"{term(LIFT, 'fragment')} {literals.string(root.fragment)}")
            self._start(tag, attributes)
        else:
            rule.count += 1
            self._outline.learn_attributes(rule, attributes)
            for key, text in attributes.items():
                self._add_untidy_attribute(rule, key, text, line, statements)
            statements += [self._outline.of_attributes()] if self._odd else []
        if self._tracer:
            self._tracer("", rule, line, self._root_iri)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        stack = self._stack
        if self._pending is not None:
            rule, own, line = self._pending
            counts = stack[-1].counts
            counts[rule.name] = index = counts.get(rule.name, 0) + 1
            stack.append(Frame(rule, own, line, self._describe(rule, own, line, index)))
            if len(stack) >= MAX_DEPTH:
                self._reader.fail(f"elements nest deeper than {MAX_DEPTH}, the limit")
        if pieces := self._text:
            if len(pieces) > 1 or not (pieces[0].isspace() and pieces[0].isascii()):
                self._keep_text(stack[-1])
            pieces.clear()
        rule = self._rule_by_tag[tag]
        rule.count += 1
        if tuple(attributes) not in rule.plain_attributes:
            self._prepare(rule, attributes)
        self._pending = (rule, attributes, self._parser.CurrentLineNumber)

    def _prepare(self, rule: ElementRule, attributes: dict[str, str]) -> None:
        """Takes a row of attributes that is new, or that needs work each time."""
        is_usual = self._outline.learn_attributes(rule, attributes)
        for qualified, plain in rule.own_keys.items():
            if qualified in attributes and plain not in attributes:
                attributes[plain] = attributes.pop(qualified)
        if XSI_TYPE in attributes:
            self._resolve_xsi_type(attributes)
        elif is_usual and attributes.keys().isdisjoint(rule.own_keys.values()):
            rule.plain_attributes.add(tuple(attributes))

    def _end(self, tag: str) -> None:
        if self._pending is None:
            self._end_frame()
            return
        rule, attributes, line = self._pending
        self._pending = None
        parent = self._stack[-1]
        counts = parent.counts
        counts[rule.name] = index = counts.get(rule.name, 0) + 1
        text = written = ""
        if self._text:
            text = (written := "".join(self._text)).strip(XML_SPACE)
            self._text.clear()
        if text or ("ref" in attributes and rule.ref_is_value):
            self._end_leaf_with_value(rule, attributes, line, index, text, written)
        else:
            if not attributes:
                rule.was_empty = True
            iri = self._describe(rule, attributes, line, index)[0]
            parent.statements.append(f"{rule.link}{iri}>")

    def _end_frame(self) -> None:
        frame = self._stack.pop()
        if pieces := self._text:
            if len(pieces) > 1 or not (pieces[0].isspace() and pieces[0].isascii()):
                self._keep_text(frame)
            pieces.clear()
        rule = frame.rule
        link = rule.link
        if frame.text:
            frame.statements.append(self._text_statement(frame.text, frame.attributes))
        # Most rows of children are known, and have no two of one name.
        if rule.usual_children.get(row := tuple(frame.marks), True):
            self._outline.close(frame, row)
        if not self._stack:
            return
        parent = self._stack[-1]
        if rule.geometry_role:
            self._geometry.end(self._stack, frame)
        if frame.text or ("ref" in frame.attributes and rule.ref_is_value):
            value = self._value(rule, frame.attributes, frame.text)
            if self._tracer:
                self._tracer(parent.iri, rule, frame.line, value)
            parent.add_once(rule.value_link + value)
            link = rule.node_link
            self._outline.mark_value(parent, rule, value)
        parent.statements.append(f"{link}{frame.iri}>")

    def _end_leaf_with_value(
        self,
        rule: ElementRule,
        attributes: dict[str, str],
        line: int,
        index: int,
        text: str,
        written: str,
    ) -> None:
        """Gives the parent a leaf's value, and a node only if that saves a fact (rule 8)."""
        parent = self._stack[-1]
        ref = "" if text else attributes["ref"]
        is_tidy = (ref.isidentifier() and ref.isascii()) or self._rules.is_tidy_reference(ref)
        value = f"{self._opening}{ref}>" if is_tidy else self._value(rule, attributes, text)
        if self._tracer:
            self._tracer(parent.iri, rule, line, value)
        is_new = parent.add_once(rule.value_link + value)
        if not text:
            is_all = len(attributes) == 1
        else:
            if rule.geometry_role in ("position", "positions"):
                self._geometry.text(parent, rule.geometry_role, text, attributes)
            # A language tag holds xml:lang.
            is_all = value[0] == '"' and len(attributes) == (value[-1] != '"')
        if is_all and is_new and rule.ordered_in != parent.rule.class_iri:
            if rule.observe:
                rule.observe("", parent.iri[1:], attributes)
            if is_tidy and not self._odd:
                parent.marks.append(rule.as_reference)
                parent.keys.append(ref)
            else:
                self._outline.add_value(parent, rule, attributes, text, written)
            return
        self._outline.note_spaces(text, written)
        iri, statements = self._describe(rule, attributes, line, index)
        self._outline.mark_value(parent, rule, value)
        if text:
            statements.append(self._text_statement(text, attributes))
        parent.statements.append(f"{rule.node_link}{iri}>")

    def _value(self, rule: ElementRule, attributes: dict[str, str], text: str) -> str:
        ref = attributes.get("ref")
        if ref is None or not rule.ref_is_value:
            return _tagged(text, attributes.get(XML_LANG))
        return f"<{self.link(ref)}>"

    def _text_statement(self, text: str, attributes: dict[str, str]) -> str:
        return f"{self._syntax.term(RDF, 'value')} {_tagged(text, attributes.get(XML_LANG))}"

    def _keep_text(self, frame: Frame) -> None:
        """Keeps text between child elements, which railML itself never has."""
        if text := (written := "".join(self._text)).strip(XML_SPACE):
            self._outline.add_piece(frame, written)
            frame.text += f" {text}" if frame.text else text
            if len(frame.text) > MAX_VALUE_BYTES:
                self._reader.refuse_large_value(frame.line)

    def _describe(
        self, rule: ElementRule, attributes: dict[str, str], line: int, index: int
    ) -> Description:
        """Makes the node of a child of the innermost frame, with its attributes."""
        parent = self._stack[-1]
        statements = [rule.type_statement]
        if rule.has_extras:
            self._add_extras(rule, attributes, statements, parent)
        own_id = segment = attributes.pop(rule.id_key, None)
        if own_id is None:
            iri = ""
        elif (
            (own_id.isidentifier() and own_id.isascii() and len(own_id) <= MAX_NAME_LENGTH)
            or is_plain_id(own_id)
        ) and self._ids.claim(own_id, line):
            statements.append(f'{self._id_predicate} "{own_id}"')
            iri = self._opening + own_id
        else:
            if (trimmed := own_id.strip(XML_SPACE)) != own_id:
                self._outline.note_text(rule, "id", own_id, ())
            iri = self._untidy_id(trimmed, line, statements)
            segment = iri[1:].removeprefix(self._ids.base)
        if iri:
            parent.marks.append(rule.as_held)
            parent.keys.append(segment)
        else:
            parent.marks.append(rule.as_numbered)
            parent.keys.append(index)
            number, stated = self._indexes[index] if index < _READY_INDEXES else self._index(index)
            iri = f"{parent.iri}{rule.step}{number}"
            statements.append(stated)
        attribute_rules = rule.attributes
        for key, text in attributes.items():
            takes_words, is_tidy, before, after, takes_numbers = attribute_rules[key]
            if takes_numbers:
                is_plain = text.replace(".", "", 1).isdigit()
            else:
                is_plain = takes_words and text.isidentifier()
            if (is_plain and text.isascii()) or is_tidy(text):
                statements.append(f"{before}{text}{after}")
            else:
                self._add_untidy_attribute(rule, key, text, line, statements)
        if self._odd:
            statements.append(self._outline.of_attributes())
        node = (iri, statements)
        self._batch.append(node)
        if rule.geometry_role:
            if rule.geometry_role == "coordinate":
                self._geometry.coordinate(self._stack, iri, attributes, line)
            elif rule.geometry_role == "system":
                self._geometry.system(own_id, attributes)
        if rule.observe:
            rule.observe(iri[1:], parent.iri[1:], attributes)
        if self._tracer:
            self._tracer(parent.iri, rule, line, iri)
        return node

    def _add_extras(
        self, rule: ElementRule, attributes: dict[str, str], statements: list[str], parent: Frame
    ) -> None:
        """Adds labels and kinds (mapping rules 10 and 11)."""
        if rule.gives_label and "name" in attributes:
            label = _tagged(attributes["name"], attributes.get("language"))
            parent.add_once(f"{self._label_predicate} {label}")
        for attribute, kinds in rule.kinds.items():
            if kind := kinds.get(attributes.get(attribute, "")):
                statements.append(kind)

    def _untidy_id(self, own_id: str, line: int, statements: list[str]) -> str:
        """Returns the IRI for an id that needs encoding or is repeated. An empty id gives none."""
        if len(own_id) > MAX_NAME_LENGTH:
            cause = f"an id is longer than {MAX_NAME_LENGTH} characters, the limit"
            self._reader.fail(cause, line)
        statements.append(f"{self._id_predicate} {literals.string(own_id)}")
        if not own_id:
            return ""
        segment = iris.id_segment(own_id)
        if self._ids.claim(segment, line):
            return self._values.node(segment)
        file, first_line = self._ids.place(segment)
        repeat = self._ids.repeat(segment)
        self.notices.add(
            REPEATED_IDS,
            line,
            f"id {quoted(own_id)} is already used at {file}:{first_line}; "
            f"this element becomes {quoted(repeat)}, and references go to the first",
        )
        duplicate_of = self._syntax.term(LIFT, "duplicateOf")
        statements.append(f"{duplicate_of} {self._values.node(segment)}>")
        return self._values.node(repeat)

    def _add_untidy_attribute(
        self, rule: ElementRule, key: str, text: str, line: int, statements: list[str]
    ) -> None:
        if key == XSI_TYPE and SEPARATOR in text:
            text, xml_namespace, name = text.split(SEPARATOR)
            resolved = self._rules.term(xml_namespace, name)
            statements.append(f"{self._syntax.term(LIFT, 'xsiType')} {resolved}")
        predicate = rule.attributes[key][2].partition(" ")[0]
        datatypes = self._rules.value_types(rule.name, key)
        if datatypes[0] != STRING:
            self._outline.note_text(rule, key, text, datatypes)
        term, fault = self._values.term(text, datatypes)
        statements.append(f"{predicate} {term}")
        if fault and not rule.is_extension:
            self.notices.add(BAD_VALUES, line, f"{rule.name}: {split_tag(key)[1]} {fault}")

    def _resolve_xsi_type(self, attributes: dict[str, str]) -> None:
        """Notes what the value's prefix stands for, while its declaration is in scope."""
        prefix, _, name = attributes[XSI_TYPE].strip(XML_SPACE).rpartition(":")
        if name and (declared := self._reader.namespaces.get(prefix or None)):
            attributes[XSI_TYPE] += SEPARATOR + declared[-1] + SEPARATOR + name


def _tagged(text: str, language: str | None) -> str:
    return literals.string(text) + literals.language_suffix(language)
