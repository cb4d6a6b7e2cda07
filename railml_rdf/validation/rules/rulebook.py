"""The one set of shapes that a run has for each railML version, and the rules that it ignores."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import filterfalse

from railml_rdf.errors import RailMLError
from railml_rdf.rdf.namespaces import RAIL, SH
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.runtime.notices import quoted
from railml_rdf.runtime.suggestions import did_you_mean
from railml_rdf.validation.rules.own import OwnShapes
from railml_rdf.validation.rules.scope import local_rules
from railml_rdf.validation.rules.shapes import Shapes, combined, is_own, shipped
from railml_rdf.validation.rules.shipped import Trait, rules_with


class Rulebook:
    def __init__(
        self,
        added: Sequence[Shapes],
        schema_rules: Mapping[str, str],
        root_rules: Mapping[str, str],
        ignore: Iterable[str],
    ) -> None:
        """Takes `added` shapes from schemas and the user. The other rules judge the XML itself."""
        self._added, self._xml_rules = added, {**schema_rules, **root_rules}
        self.has_own = any(isinstance(each, OwnShapes) for each in added)
        self._shapes: dict[str, Shapes] = {}
        self.ignored = {name for pattern in ignore for name in self._matching(pattern)}
        self.judges_xml = not self.ignored.issuperset(schema_rules)

    def shapes(self, version: str) -> Shapes:
        version = vocabulary().checked_as(version)
        if version not in self._shapes:
            self._shapes[version] = combined(shipped(version), self._added)
        return self._shapes[version]

    def switched_off(self, version: str) -> frozenset[str]:
        """Returns the ignored rules that need not run.

        The summary counts unresolved references. And only a rule that has run can keep the schemas
        from reporting its mistakes under another name.
        """
        shapes = self.shapes(version)

        def may_explain(shape: str) -> bool:
            is_on_id = shapes.index.value(shape, SH + "path") == RAIL + "id"
            is_error = is_on_id or shapes.rules[shape].severity == "error"
            return self.judges_xml and is_error and not is_own(shape)

        ignored = (shape for shape, rule in shapes.rules.items() if rule.name in self.ignored)
        return frozenset(filterfalse(may_explain, ignored)) - rules_with(Trait.UNRESOLVED)

    @cached_property
    def names(self) -> set[str]:
        """The names of the rules of all versions."""
        every = [*map(shipped, vocabulary().versions), *self._added]
        return {rule.name for each in every for rule in each.rules.values()} | {*self._xml_rules}

    def descriptions(self, versions: Iterable[str]) -> dict[str, str]:
        """Describes each rule. One that has several shapes gets the sentences of all."""
        sentences: dict[str, dict[str, None]] = defaultdict(dict)
        for rule in (rule for version in versions for rule in self.shapes(version).rules.values()):
            sentences[rule.name][rule.description] = None
        return self._xml_rules | {n: " ".join(filter(None, own)) for n, own in sentences.items()}

    def is_local(self, name: str) -> bool:
        """Says whether a rule reads nothing but one element, in the versions that were checked."""
        return name not in self._wide_names

    @cached_property
    def _wide_names(self) -> set[str]:
        return {
            shapes.rule_name(shape)
            for shapes in self._shapes.values()
            for shape in shapes.sources - local_rules(shapes)
        }

    def _matching(self, pattern: str) -> set[str]:
        if not (found := {name for name in self.names if fnmatchcase(name, pattern)}):
            hint = did_you_mean(pattern, self.names)
            raise RailMLError(f"--ignore: there is no rule {quoted(pattern)}{hint}")
        return found
