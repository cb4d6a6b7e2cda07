"""Records what the triples do not say of the XML, so that it can be written again (rule 14).

The *outline* of a document has its namespaces, and for each name of an element its attributes and
its children in order. An element that departs from the outline gets a *record* of its own.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import groupby, zip_longest
from operator import itemgetter
from typing import Any

from railml_rdf.lifting import iris, literals
from railml_rdf.lifting.frames import Frame
from railml_rdf.lifting.outline_words import (
    ATTRIBUTE,
    BARE,
    DOCUMENT,
    HELD,
    NUMBERED,
    PIECE,
    REFERENCE,
    TEXT,
    form_of,
    in_form,
    is_in_natural_order,
    list_members,
    word,
)
from railml_rdf.lifting.precedence import Precedence
from railml_rdf.lifting.prefixes import Prefixes
from railml_rdf.lifting.rules import XML_LANG, ElementRule, Memo, Rules
from railml_rdf.rdf.namespaces import LIFT, RAIL, XSD
from railml_rdf.rdf.vocabulary import LINK, NODE_SUFFIX
from railml_rdf.reading.events import SEPARATOR, split_tag

# While a parent is open, these two marks stand for a role too: a node that also gives its value,
# and a value whose key is its finished record.
_AS_NODE, _AS_RECORD = {REFERENCE: "R", TEXT: "T"}, {REFERENCE: "r", TEXT: "t"}
_ROLES = {mark: role for marks in (_AS_NODE, _AS_RECORD) for role, mark in marks.items()}
_ALL = [slice(None)]

LONG_LIST = 100
# Past these limits nothing more is learnt or remembered, so that the time stays linear.
_MOST_NAMES, _MOST_ROWS, _LONGEST_ROW = 500, 4096, 64


class _NameRows:
    """Collects the attributes, or else the children, that the elements of one name have."""

    def __init__(self) -> None:
        self.order = Precedence()
        self.lines: list[list[str]] = []
        # The tag for each name in the graph, which several XML namespaces may share.
        self._tags: dict[str, str] = {}

    def fit(self, names: Sequence[str], tags: Sequence[str]) -> bool:
        known = dict(self._tags)
        is_alike = all(known.setdefault(n, tag) == tag for n, tag in zip(names, tags, strict=True))
        # The link to a child `a` may be `aNode` (mapping rule 9).
        is_clear = not any(name + NODE_SUFFIX in known for name in known)
        return is_alike and is_clear and len(known) <= _MOST_NAMES

    def keep(self, names: Sequence[str], tags: Sequence[str], line: list[str]) -> None:
        self._tags.update(zip(names, tags, strict=True))
        self.lines = [other for other in self.lines if not set(other) <= set(line)] + [line]


class _Usage:
    """Holds how the elements of one name are written. A property's first role is its usual one."""

    def __init__(self) -> None:
        self.attributes, self.children = _NameRows(), _NameRows()
        self.rows: set[tuple[str, ...]] = set()
        self.roles: dict[str, str] = {}
        # The properties that have had a second role.
        self.clashes: set[str] = set()


class OutlineRecorder:
    """Is shown a document's elements by the lifter, unless they are like earlier ones.

    With `exact`, it also keeps what matters only to the text of a file: the order of long lists,
    and the spaces around a text.
    """

    def __init__(self, rules: Rules, declared: dict[str, str], *, exact: bool) -> None:
        self._rules, self._declared, self._is_exact = rules, declared, exact
        self._usages: dict[ElementRule, _Usage] = defaultdict(_Usage)
        self._names = Memo(Prefixes(declared).spell)
        self._keys = Memo(partial(Prefixes(declared).spell, is_attribute=True))
        # The latest row of attributes, before the lifter renamed an extension's `id` or `ref`.
        self._latest: tuple[str, ...] = ()
        # The same for open elements, by their attributes' address. Python reuses the others'.
        self._open_rows: dict[int, tuple[str, ...]] = {}
        # How the first reference to a UUID is written. Those in another form get a record.
        self._uuid_form = ""
        # The attributes of the latest element that need a record, with their text.
        self.odd: dict[str, str] = {}

    def of_root(self, tag: str) -> list[str]:
        """Returns the statements of the outline, once the whole document has been read."""
        lines = {f"{DOCUMENT} {self._names[tag]}"}
        for rule, usage in self._usages.items():
            name, no_words = self._names[rule.tag], list[str]()
            both = zip_longest(usage.attributes.lines, usage.children.lines, fillvalue=no_words)
            lines.update(" ".join([name, *keys, *children]) for keys, children in both)
            if rule.was_empty and HELD in usage.roles.values() and not usage.attributes.lines:
                lines.add(name)
        said = [("namespace", f"{prefix}={uri}") for prefix, uri in self._declared.items()]
        said += [("uuidForm", self._uuid_form)] if self._uuid_form not in ("", BARE) else []
        return [self._statement(*each) for each in said + [("outline", n) for n in sorted(lines)]]

    # Attributes.

    def learn_attributes(self, rule: ElementRule, attributes: dict[str, str]) -> bool:
        """Takes in an element's attributes, and says whether others like them can be skipped."""
        usage = self._usages[rule]
        self._latest = row = tuple(attributes)
        if rule.own_keys:
            self._open_rows[id(attributes)] = row
        if row in usage.rows:
            return True
        known, keys = usage.attributes, list(row)
        names = [iris.rdf_name(rule.own_keys.get(key, key)) for key in keys]
        if self._clash(rule, dict.fromkeys(names, ATTRIBUTE)) or not known.fit(names, keys):
            # These get no role, so a child of such a name must not count on its own.
            self._clash(rule, {n: ATTRIBUTE for n in names if n not in usage.roles}, is_sure=True)
            self.odd.update(attributes)
            return False
        is_known = known.order.implies(names)
        if not is_known and not known.order.add(names):
            # XML gives their order no meaning, so the first one stays.
            keys = [key for key, name in zip(keys, names, strict=True) if name not in known.order]
            known.order.add(names := [name for name in names if name not in known.order])
        if names and not is_known:
            known.keep(names, keys, [ATTRIBUTE + self._keys[key] for key in keys])
            usage.roles.update(dict.fromkeys(names, ATTRIBUTE))
        if len(usage.rows) < _MOST_ROWS:
            usage.rows.add(row)
        return row in usage.rows

    def note_text(self, rule: ElementRule, key: str, text: str, types: tuple[str, ...]) -> None:
        """Notes an id, a reference or a typed value, if its triple will not have the same text."""
        if LINK in types and (uuid := iris.bare_uuid(text)):
            if not self._uuid_form:
                self._uuid_form = form_of(text, uuid)
                if self._uuid_form == BARE:
                    self._rules.pass_bare_uuids()
            is_lost = in_form(uuid, self._uuid_form) != text
        else:
            is_lost = text != text.strip(iris.XML_SPACE)
            is_lost |= text in ("0", "1") and XSD + "boolean" in types
        if is_lost:
            self.odd[_as_written(key, rule, self._latest)] = text

    def note_spaces(self, text: str, written: str) -> None:
        """Notes the spaces around the text of a node."""
        if self._is_exact and text and text != written:
            self.odd[PIECE] = written

    def of_attributes(self) -> str:
        """Returns the record of the `odd` attributes, and forgets them."""
        return self._statement("attributes", " ".join(self._take_odd()))

    def _take_odd(self) -> list[str]:
        words = [f"{self._keys[key]}={word(text)}" for key, text in self.odd.items()]
        self.odd.clear()
        return words

    # Children. A frame lists each with a mark before its tag, and a key: its id, number or value.

    def add_piece(self, frame: Frame, written: str) -> None:
        """Lists a text that stands beside children."""
        frame.marks.append(TEXT + PIECE)
        frame.keys.append(TEXT + word(written))

    def add_value(
        self, parent: Frame, rule: ElementRule, attributes: dict[str, str], text: str, written: str
    ) -> None:
        """Lists a child that gives its value to its parent, and is no node."""
        if text:
            role, key = TEXT, written if self._is_exact else text
            self.odd.update(attributes)
            language = attributes.get(XML_LANG, "")
            is_plain = key == text and language == language.lower().strip()
            key = f" {ATTRIBUTE}".join([TEXT + word(key), *self._take_odd()])
        else:
            role, key = REFERENCE, attributes["ref"]
            self.note_text(rule, "ref", key, (LINK,))
            if not (is_plain := not self.odd):
                key = f" {ATTRIBUTE}".join([REFERENCE + word(key), *self._take_odd()])
        parent.marks.append((role if is_plain else _AS_RECORD[role]) + rule.tag)
        parent.keys.append(key)

    def mark_value(self, parent: Frame, rule: ElementRule, value: str) -> None:
        """Notes that the latest child, which is a node, also gives a value to its parent."""
        parent.marks[-1] = _AS_NODE[TEXT if value[0] == '"' else REFERENCE] + rule.tag

    def close(self, frame: Frame, row: tuple[str, ...]) -> None:
        """Gives an element the record of its children, if it needs one. `row` has their marks."""
        rule, keys = frame.rule, frame.keys
        runs = rule.usual_children.get(row)
        if runs is None:
            runs = self._learn_children(rule, row)
            if len(row) <= _LONGEST_ROW and len(rule.usual_children) < _MOST_ROWS:
                rule.usual_children[row] = runs
        words = []
        for run in runs:
            if runs is _ALL or not self._is_implied(row[run], keys[run]):
                words += self._words(row[run], keys[run])
        if words:
            frame.statements.append(self._statement("children", " ".join(words)))
        if runs is _ALL and (clashes := self._usages[rule].clashes):
            # The attribute and the child may be one triple.
            for key, text in frame.attributes.items():
                if iris.rdf_name(key) in clashes:
                    self.odd[
                        _as_written(key, rule, self._open_rows.get(id(frame.attributes), ()))
                    ] = text
            frame.statements += [self.of_attributes()] if self.odd else []

    def _learn_children(self, rule: ElementRule, row: tuple[str, ...]) -> list[slice]:
        """Returns the runs of one name that may need a record, or `_ALL` if all children do."""
        usage, start = self._usages[rule], 0
        runs, tags, roles = [], [], {}
        for tag, same in groupby(row, itemgetter(slice(1, None))):
            marks = "".join(map(itemgetter(0), same))
            own = {_ROLES.get(mark, mark) for mark in set(marks)} - {NUMBERED}
            for role in own:
                self._clash(rule, {iris.rdf_name(tag): role}, is_sure=len(own) > 1)
            if own and (marks[1:] or marks[0] in _AS_RECORD.values()):
                runs.append(slice(start, start + len(marks)))
            roles.update({iris.rdf_name(tag): role for role in own})
            tags.append(tag)
            start += len(marks)
        names, known = list(map(iris.rdf_name, tags)), usage.children
        if PIECE in tags or not usage.clashes.isdisjoint(roles) or not known.fit(names, tags):
            usage.clashes.update(name for name in roles if names.count(name) > 1)
            return _ALL
        if known.order.implies(names) and roles.keys() <= usage.roles.keys():
            return runs
        if not known.order.add(names):
            return _ALL
        line = [self._names[tag] + roles.get(iris.rdf_name(tag), "") for tag in tags]
        known.keep(names, tags, line)
        usage.roles.update(roles)
        return runs

    def _clash(self, rule: ElementRule, roles: dict[str, str], *, is_sure: bool = False) -> bool:
        """Notes the properties that are not in their usual role, and says whether there are any."""
        usage = self._usages[rule]
        found = {n for n, role in roles.items() if is_sure or usage.roles.get(n, role) != role}
        if not found <= usage.clashes:
            usage.clashes |= found
            rule.usual_children.clear()
        return bool(found)

    def _is_implied(self, run: tuple[str, ...], keys: list[Any]) -> bool:
        """Says whether siblings of one name need no record, as when they are in natural order."""
        marked = run[0]
        mark = marked[0]
        if run.count(marked) < len(run):
            return False
        if mark in _AS_NODE.values():
            return all(isinstance(key, int) for key in keys)
        if self._is_exact or mark not in (HELD, REFERENCE):
            return False
        if len(run) > LONG_LIST:
            rule = self._rules.by_tag[marked[1:]]
            if rule.namespace == RAIL and rule.name + mark in list_members():
                return True
        return is_in_natural_order(keys)

    def _words(self, row: Sequence[str], keys: list[Any]) -> list[str]:
        words, latest = [], ""
        for marked, key in zip(row, keys, strict=True):
            mark, tag = marked[0], marked[1:]
            if tag != latest:
                words.append(PIECE if tag == PIECE else self._names[tag])
                latest = tag
            if isinstance(key, int):
                words.append(f"{NUMBERED}{key}")
            elif mark == TEXT or mark in _AS_RECORD.values():
                words.append(key)
            else:
                words.append((REFERENCE if mark == REFERENCE else HELD) + word(key))
        return words

    def _statement(self, name: str, text: str) -> str:
        return f"{self._rules.syntax.term(LIFT, name)} {literals.string(text)}"


def _as_written(key: str, rule: ElementRule, row: tuple[str, ...]) -> str:
    """Returns an attribute's name in the file, where an extension's `ref` may have a prefix."""
    is_renamed = key in rule.own_keys.values() and key not in row
    return split_tag(rule.tag)[0] + SEPARATOR + key if is_renamed else key


class NoOutline(OutlineRecorder):
    """Records nothing, for a reader that makes no triples."""

    def _ignore(self, *_: Any, **__: Any) -> Any:
        return True

    learn_attributes = note_text = note_spaces = _ignore
    add_piece = add_value = mark_value = close = _ignore
