"""How the program behaves as a process."""

import os
import pty
import resource
import select
import signal
import subprocess
import sys
import time
import zipfile

import pytest

from benchmarks.generate import network
from railml_rdf.api import convert as conversion
from tests.support.commands import COMMAND, run, run_capped
from tests.support.graphs import BASE, parse, triples
from tests.support.inputs import example


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "large.xml"
    path.write_text("".join(network(400)), encoding="utf-8")
    return path


def test_results_go_to_stdout_and_the_summary_to_stderr():
    result = run("convert", "-", "--base", BASE, input=example().read_bytes())
    graph = triples(example())
    assert parse(result.stdout) == graph
    assert result.stderr.startswith("<stdin>: railML 3.2, ")
    assert result.stderr.endswith(f" elements, 11 core elements, {len(graph):,} triples\n")


def test_a_bad_file_prints_no_partial_result():
    result = run("convert", "-", input=example().read_bytes()[:-20])
    assert (result.exit_code, result.stdout) == (2, "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.xml"], "missing.xml: cannot be read: No such file"),
        (["."], "this is a folder"),
        ([example(), "-o", "no/such/folder.ttl"], "folder.ttl: cannot be written"),
        ([example(), "-o", "/dev/full"], "No space left"),
        ([example(), "-o", "/dev/full", "-f", "rdfxml"], "No space left"),
    ],
)
def test_mistakes(arguments, message):
    result = run("convert", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_railml_file_is_never_overwritten(tmp_path):
    first = tmp_path / "first.xml"
    first.write_bytes(example().read_bytes())
    assert "would overwrite a railML file" in run("validate", "-o", first, example()).stderr
    assert first.read_bytes() == example().read_bytes()
    assert [run("convert", first, "-o", tmp_path / "rdf.xml").exit_code for _ in "12"] == [0, 0]


def test_a_replaced_output_keeps_its_link_and_permissions(tmp_path):
    target, link = tmp_path / "target.ttl", tmp_path / "link.ttl"
    target.touch(0o600)
    link.symlink_to(target)
    run("convert", example(), "-o", link)
    assert link.is_symlink()
    assert target.stat().st_size > 0
    assert target.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("format", ["nt", "rdfxml"])
def test_a_closed_pipe_ends_quietly(large, format):
    command = [*COMMAND, "convert", large, "-f", format]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interruption_ends_quietly_and_leaves_nothing(tmp_path, large, number):
    with subprocess.Popen(
        [*COMMAND, "convert", "-", "-o", tmp_path / "out.ttl"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        process.stdin.write(large.read_bytes()[:-100])
        process.send_signal(number)
        assert process.stderr.read() == b""
    assert process.returncode == 128 + number
    assert not list(tmp_path.iterdir())


def test_a_closed_terminal_leaves_no_temporary_file(tmp_path, large):
    """Its shell passes the signal on, so that comes twice."""
    with subprocess.Popen(
        [*COMMAND, "validate", "-"],
        stdin=subprocess.PIPE,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as process:
        process.stdin.write(large.read_bytes()[:-100])
        assert list(tmp_path.iterdir())
        process.send_signal(signal.SIGHUP)
        time.sleep(0.001)
        process.send_signal(signal.SIGHUP)
        process.wait(60)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("validate large.xml -o out.json", "{}: a temporary file"),
        ("load large.xml --no-validate --store store", "{}: a temporary file"),
        ("convert large.zip -o out.ttl", "{}: a temporary file"),
        ("convert large.xml -o out.rdf", "out.rdf:"),
    ],
)
def test_a_file_that_is_too_large_is_named(tmp_path, large, command, named):
    (tmp_path / "large.xml").symlink_to(large)
    with zipfile.ZipFile(tmp_path / "large.zip", "w") as archive:
        archive.writestr("large.xml", large.read_bytes() + b" " * 2**21)
    result = subprocess.run(
        [*COMMAND, *command.split()],
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    )
    assert result.returncode == 2
    assert f"error: {named.format(tmp_path)} cannot be written: File too large" in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["large.xml", "large.zip"]


def test_a_full_output_is_not_taken_for_a_full_temporary_folder(monkeypatch, large):
    monkeypatch.setattr(conversion, "_pays_to_split", lambda *_: True)
    result = run("convert", large, example(), "-o", "/dev/full")
    assert "error: /dev/full: cannot be written: No space left" in result.stderr


def test_progress_shows_on_a_terminal(tmp_path, large):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "convert", "-", "-o", tmp_path / "out.ttl"]
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stderr=theirs, env=environment
    ) as process:
        try:
            # The input stays open, so the work lasts until the bar has appeared.
            process.stdin.write(large.read_bytes()[:200_000])
            process.stdin.flush()
            shown = b""
            while b"reading <stdin>" not in shown:
                assert select.select([ours], [], [], 60)[0], shown
                shown += os.read(ours, 4096)
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)


def test_memory_does_not_grow_with_the_tree(tmp_path):
    source = tmp_path / "flat.xml"
    source.write_text('<railML version="3.2"><a>' + '<b c="d"><e/></b>' * 300_000 + "</a></railML>")
    assert run_capped("convert", source, "-o", os.devnull, megabytes=80).returncode == 0


def test_convert_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "convert", example()]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "click" in imported
    assert not {"rdflib", "pyshacl", "rich", "httpx", "xmlschema", "pyproj"} & set(imported)


@pytest.mark.parametrize("format", ["turtle", "nq"])
def test_large_files_convert_side_by_side_to_the_same_bytes(tmp_path, monkeypatch, format):
    paths = [tmp_path / f"{name}.xml" for name in "abc"]
    for path in paths:
        path.write_bytes(example().read_bytes().replace(b'pos="0"', b'pos="0,5"'))
    in_turn = run("convert", *paths, "-f", format)
    monkeypatch.setattr(conversion, "_BYTES_WORTH_A_PROCESS", 1)
    monkeypatch.setattr(conversion, "_write", None)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    at_once = run("convert", *paths, "-f", format)
    assert (at_once.stdout, at_once.stderr) == (in_turn.stdout, in_turn.stderr)
    assert "rename one" in run("convert", paths[0], paths[0]).stderr
    paths[1].write_text("<railML")
    assert f"error: {paths[1]}:1: " in run("convert", *paths).stderr


def test_an_interruption_ends_even_a_query_that_never_returns_to_python(tmp_path):
    endless = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"
    command = [*COMMAND, "query", endless, example(), "-o", tmp_path / "out.csv"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        try:
            time.sleep(3)
            process.terminate()
            assert process.communicate(timeout=60)[1] == b""
        finally:
            process.kill()
    assert not list(tmp_path.iterdir())
    assert process.returncode in (143, -signal.SIGTERM)  # The latter if it had not yet started.


@pytest.mark.parametrize(
    ("command", "alias", "name"),
    [
        (["convert", example()], "ttl", "turtle"),
        (["convert", example()], "N-Triples", "nt"),
        (["convert", example()], "json-ld", "jsonld"),
        (["convert", example()], "xml", "rdfxml"),
        (["validate", example()], "xml", "junit"),
        (["validate", example()], "txt", "text"),
        (["query", "summary", example()], "text", "table"),
        (["ontology"], "ttl", "turtle"),
    ],
)
def test_formats_have_their_usual_aliases(command, alias, name):
    result = run(*command, "-f", alias)
    assert (result.exit_code, result.stdout) == (0, run(*command, "-f", name).stdout)


@pytest.mark.parametrize("command", [["convert"], ["validate"], ["query", "summary"]])
def test_an_unknown_extension_gets_a_warning(tmp_path, command):
    assert '".docx" names no format' in run(*command, example(), "-o", tmp_path / "a.docx").stderr
    assert "no format" not in run(*command, example(), "-o", os.devnull).stderr
    assert "no format" not in run(*command, example(), "-o", tmp_path / "a.x", "-f", "json").stderr
    assert run(*command, example(), "-f", "docx").exit_code == 2
