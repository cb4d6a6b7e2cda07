import ast
import inspect
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from importlib.util import resolve_name

import pytest

import railml_rdf
from tests.support.graphs import BASE, PREFIXES, parse, turtle
from tests.support.inputs import ROOT, document

# A module may import from its own layer and from those before it.
LAYERS = [
    "errors",
    "runtime",
    "rdf",
    "reading",
    "lifting",
    "elements",
    "writing network",
    "staging upgrading",
    "validation stores plan exports changes",
    "xsd reports queries paths",
    "restoring",
    "cutting updating",
    "api",
    "cli __init__ __main__",
]
LAYER = {name: number for number, names in enumerate(LAYERS) for name in names.split()}


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def imports(path, root):
    """The full dotted name of all that a file imports. `root` holds its top package."""
    package = ".".join(path.parent.relative_to(root).parts)
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def imports_between_parts(package):
    """Pairs of a part and a part that it imports. A public name counts as `__init__`."""
    edges = set()
    for path in package.rglob("*.py"):
        own = path.relative_to(package).parts[0].removesuffix(".py")
        for name in imports(path, package.parent):
            top, _, rest = name.partition(".")
            if top == "railml_rdf":
                other = rest.partition(".")[0]
                edges.add((own, "__init__" if other in ("", *railml_rdf.__all__) else other))
    return edges


def pointing_back(edges):
    return {(own, other) for own, other in edges if LAYER[other] > LAYER[own]}


def test_imports_point_one_way():
    edges = imports_between_parts(ROOT / "railml_rdf")
    assert not pointing_back(edges)
    assert {own for own, other in edges if other == "upgrading"} == {"upgrading", "api"}
    old_format = (ROOT / "railml_rdf" / "upgrading" / "railml2").glob("*.py")
    used = {name.split(".")[1] for p in old_format for name in imports(p, ROOT) if "_rdf." in name}
    assert used == {"errors", "reading", "runtime", "upgrading"}
    assert not {(own, other) for own, other in edges if own != other and (other, own) in edges}


def test_the_folders_of_the_model_import_one_way():
    order = ["model", "read", "location", "topology", "geometry", "objects", "interlocking"]
    network = ROOT / "railml_rdf" / "network"
    assert {path.parent.name for path in network.glob("*/*.py")} == set(order)
    for path in network.glob("*/*.py"):
        inner = [name for name in imports(path, ROOT) if name.startswith("railml_rdf.network.")]
        allowed = order[: order.index(path.parent.name) + 1]
        assert {name.split(".")[2] for name in inner} <= set(allowed), path


@pytest.mark.parametrize("file", ["__init__.py", "planted.py"])
@pytest.mark.parametrize(
    ("statement", "part"),
    [
        ("import railml_rdf.staging", "staging"),
        ("import os, railml_rdf.staging.text as text", "staging"),
        ("from railml_rdf.staging import text", "staging"),
        ("from railml_rdf import errors, staging", "staging"),
        ("from .. import staging", "staging"),
        ("from ..staging.text import *", "staging"),
        ("def late():\n    import railml_rdf.staging", "staging"),
        ("def late():\n    from ..staging import text", "staging"),
        ("if TYPE_CHECKING:\n    from railml_rdf.staging import text", "staging"),
        ("import railml_rdf", "__init__"),
        ("from .. import convert", "__init__"),
    ],
)
def test_each_kind_of_import_is_seen_to_point_back(statement, part, file, tmp_path):
    package = tmp_path / "railml_rdf"
    shutil.copytree(ROOT / "railml_rdf" / "runtime", package / "runtime")
    assert not pointing_back(imports_between_parts(package))
    (package / "runtime" / file).write_text(statement, encoding="utf-8")
    assert pointing_back(imports_between_parts(package)) == {("runtime", part)}


def test_no_two_classes_share_a_name():
    package = ROOT / "railml_rdf"
    files = defaultdict(list)
    for path in package.rglob("*.py"):
        for node in nodes(path):
            if isinstance(node, ast.ClassDef):
                files[node.name].append(path.relative_to(package).as_posix())
    assert not {name: where for name, where in files.items() if len(where) > 1}


# Cutting at the spaces of a triple or the tabs of a trace, and the patterns that would do so.
TAKING_APART = re.compile(
    r"""(split|partition|index|find)\((b" "|" ", 2|b?"\\t"|b?"> "|b" \.\\n")"""
    r"""|\btrace\.(open|read_)|compile\(r[bf].*(\[\^ >?\]|\\S\+ |> <)"""
)


def test_one_module_takes_staged_text_apart():
    package = ROOT / "railml_rdf"
    doing_so = {
        path.relative_to(package).as_posix()
        for path in package.rglob("*.py")
        if TAKING_APART.search(path.read_text(encoding="utf-8"))
        and path.parent.name != "queries"  # It is given a store's answers, and no staged file.
    }
    assert doing_so == {"staging/text.py"}


def test_one_module_runs_shacl():
    package = ROOT / "railml_rdf"

    def importing(pattern):
        statement = re.compile(rf"^ *(from|import) {pattern}\b", re.M)
        files = (p for p in package.rglob("*.py") if statement.search(p.read_text("utf-8")))
        return {path.relative_to(package).as_posix() for path in files}

    engines = "validation/engines/"
    assert importing("(shacl|pyshacl)") == {engines + "fast.py", engines + "reference.py"}
    assert importing(r"\S+engines(\.| import )(fast|reference|dividing)") == {
        engines + "running.py"
    }


def test_each_public_function_has_a_module_of_its_name():
    public = {name: getattr(railml_rdf, name) for name in railml_rdf.__all__}
    modules = {name: f.__module__ for name, f in public.items() if inspect.isfunction(f)}
    files = {path.stem for path in (ROOT / "railml_rdf" / "api").glob("[a-z]*.py")}
    assert modules == {name: f"railml_rdf.api.{name}" for name in files}
    top = {path.stem for path in (ROOT / "railml_rdf").glob("*.py")}
    assert top == {"errors", "__init__", "__main__"}


def test_each_folder_of_tests_has_a_namesake_in_the_package():
    tests = ROOT / "tests"
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert not {folder for folder in folders if not (ROOT / "railml_rdf" / folder).is_dir()}


def test_nothing_imports_from_a_test_module():
    assert not {
        (path.relative_to(ROOT).as_posix(), name)
        for path in (ROOT / "tests").rglob("*.py")
        for name in imports(path, ROOT)
        if name.startswith("tests.") and not name.startswith("tests.support")
    }


def test_one_more_element_is_described_in_turtle_alone(tmp_path):
    for folder in "railml_rdf", "ontology", "shapes":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    page = (ROOT / "docs" / "internals" / "architecture.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"```turtle\n# (\S+)\n(.*?)```", page, re.S):
        (tmp_path / name).write_text(PREFIXES + text, encoding="utf-8")

    def run(command, attributes):
        source = document(f'<derailerIS id="d" {attributes}/>').decode()
        arguments = [sys.executable, "-m", "railml_rdf", command, "-", "--base", BASE]
        return subprocess.run(arguments, cwd=tmp_path, input=source, capture_output=True, text=True)

    converted = run("convert", 'throwForce="1.5"')
    assert turtle("<d> rail:throwForce 1.5 .") < parse(converted.stdout)
    assert "1 core element," in converted.stderr
    report = run("validate", 'throwForce="-1" throwForse="1"').stdout
    assert '[derailer-force] derailerIS "d": throwForce is -1, but must be at least 0' in report
    assert 'throwForse is not known here in railML 3.2; did you mean "throwForce"?' in report
