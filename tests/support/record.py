"""Records what a release promises. Run it while the code is that of the release:

    .venv/bin/python -m tests.support.record COMMIT

It writes to tests/released/. COMMIT.json is the interface. COMMIT.tar.xz holds the inputs, and the
files and the store that the release wrote.
"""

import dataclasses
import inspect
import json
import shutil
import sys
import tarfile
import tempfile
from contextlib import chdir
from pathlib import Path

import click

import railml_rdf
from railml_rdf.cli import main
from railml_rdf.queries.text import shipped_queries
from railml_rdf.validation.rules.shapes import shipped

RELEASED = Path(__file__).parents[1] / "released"
VERSIONS = ["3.1", "3.2", "3.3"]
# Edits of the example station. Some faults have echoes, such as an attribute that is then missing.
FAULTS = [
    ('realisation="physicalEnd" elementNumber="1"', 'realization="physicalEnd" elementNumber="1"'),
    ('id="sig_a_loc" netElementRef=', 'id="sig_a_loc" netElementref='),
    ('id="sig_p1_loc" ', 'id="sig_p1_loc" netElementName="Platform 1" '),
    ('type="headRamp"', 'type="HeadRamp"'),
    ('<refersTo ref="bs_platform2"/>', '<refersTo ref="bs_platform9"/>'),
    ('applicationDirection="both" pos="80"', 'applicationDirection="both" pos="80,5"'),
    ('applicationDirection="both" pos="420"', 'applicationDirection="both" pos="4200"'),
    ('id="sig_p2_loc"', 'id="sw_1_loc"'),
]
SETTINGS = """\
base = "https://data.example/net/"
ignore = ["deprecated-*"]
baseline = "known.json"
fail-on = "warning"
axis-order = "declared"
timeout = 30

"""


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = {*vars(kind), *(field.name for field in fields)}
    return sorted(name for name in names if not name.startswith("_"))


def options(command):
    """Each spelling of each option, with its default and the values that its help offers."""
    context = click.Context(command)
    found = {}
    for option in (p for p in command.params if isinstance(p, click.Option)):
        shown = "" if option.is_flag else option.make_metavar(context)
        choices = shown.strip("[]").split("|") if "|" in shown else []
        default = option.default if isinstance(option.default, str | float) else None
        traits = {"flag": option.is_flag, "multiple": option.multiple, "default": default}
        found |= {spelling: {**traits, "choices": choices} for spelling in option.opts}
    return found


def commands(group, prefix=""):
    for name, command in group.commands.items():
        yield prefix + name, options(command)
        if isinstance(command, click.Group):
            yield from commands(command, f"{name} ")


def interface():
    public = {name: getattr(railml_rdf, name) for name in railml_rdf.__all__}
    classes = {name: value for name, value in public.items() if inspect.isclass(value)}
    return {
        "functions": {name: signature(f) for name, f in public.items() if name not in classes},
        "classes": {name: members(kind) for name, kind in classes.items()},
        "bases": {name: [base.__name__ for base in kind.__mro__] for name, kind in classes.items()},
        "commands": dict(commands(main)),
        "rules": {
            version: {iri: [r.name, r.severity] for iri, r in shipped(version).rules.items()}
            for version in VERSIONS
        },
    }


def answer(name, sources=None, **where):
    """The columns, and the rows with their datatypes."""
    result = railml_rdf.query(name, sources, **where)
    rows = [[None if term is None else term.n3() for term in row] for row in result]
    return [list(map(str, result.vars or ())), rows if result.vars else sorted(rows)]


def write_project(folder, examples):
    """A faulty file, with its RDF, its baseline and settings that name that."""
    text = (examples / "terminus-3.2.xml").read_text(encoding="utf-8")
    for right, wrong in FAULTS:
        assert text.count(right) == 1, right
        text = text.replace(right, wrong)
    folder.mkdir()
    with chdir(folder):
        Path("faulty.xml").write_text(text, encoding="utf-8")
        era = (examples / "terminus-era.toml").read_text(encoding="utf-8")
        Path("railml-rdf.toml").write_text(SETTINGS + era, encoding="utf-8")
        for command in (
            "validate faulty.xml --no-baseline -o known.json",
            "convert faulty.xml -o faulty.ttl",
            "export era ../terminus-3.2.xml -o era.nt --write-settings starter.toml",
        ):
            main(command.split(), standalone_mode=False)


def write_archive(folder, path):
    root = Path(railml_rdf.__file__).parent.parent
    for file in (*root.glob("examples/terminus-*.xml"), root / "tests/fixtures/messy-3.2.xml"):
        shutil.copy(file, folder)
    inputs = sorted(folder.glob("*.xml"))
    for file in inputs:
        railml_rdf.convert(file, file.with_suffix(".nt"))
    for extension in "ttl", "nq", "trig", "jsonld", "rdf":
        railml_rdf.convert(folder / "terminus-3.2.xml", folder / f"terminus-3.2.{extension}")
    railml_rdf.validate((folder / "messy-3.2.xml").read_bytes(), folder / "findings.json")
    railml_rdf.load(inputs, store=folder / "store", validate=False)
    write_project(folder / "project", root / "examples")
    answers = {name: answer(name, store=folder / "store") for name in shipped_queries()}
    (folder / "answers.json").write_text(json.dumps(answers), encoding="utf-8")

    def anonymous(member):
        is_log = Path(member.name).name.startswith("LOG")  # It names the machine and its paths.
        member.uname = member.gname = ""
        return None if is_log else member

    with tarfile.open(path, "w:xz") as archive:
        for file in sorted(folder.iterdir()):
            archive.add(file, file.name, filter=anonymous)
    return {name: columns for name, (columns, _) in answers.items()}


def one_entry_a_line(value, depth):
    if not depth or not isinstance(value, dict) or not value:
        return json.dumps(value)
    entries = (f"{json.dumps(k)}: {one_entry_a_line(v, depth - 1)}" for k, v in value.items())
    return "{\n" + ",\n".join(entries) + "\n}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        columns = write_archive(Path(scratch), RELEASED / f"{sys.argv[1]}.tar.xz")
    text = one_entry_a_line({**interface(), "columns": columns}, 3)
    (RELEASED / f"{sys.argv[1]}.json").write_text(text + "\n", encoding="utf-8")
