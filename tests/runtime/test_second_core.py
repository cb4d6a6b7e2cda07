"""The thread and the processes that work beside the main one, and how they fail."""

import gc
import os
import shutil
import sys
import tempfile
import threading
import weakref
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import pytest

import railml_rdf
from benchmarks import lines
from railml_rdf import InputError, RailMLError
from railml_rdf.network import placing
from railml_rdf.runtime import garbage
from railml_rdf.runtime.garbage import collected_rarely, not_collected
from railml_rdf.runtime.jobs import Jobs
from railml_rdf.runtime.processes import Processes
from railml_rdf.validation.engines import pieces
from tests.support.engines import needs_fast_engine
from tests.support.inputs import example


def test_each_job_runs_once_and_both_threads_take_some():
    done = []
    meeting = threading.Barrier(2, timeout=60)
    with closing(Jobs()) as jobs:
        for _ in range(2):
            jobs.add(meeting.wait)
            jobs.add(meeting.wait)
            for number in range(200):
                jobs.add(partial(done.append, number))
            jobs.finish("working")
    assert sorted(done) == sorted(2 * list(range(200)))


def test_an_urgent_job_goes_before_those_that_wait():
    done, may_go_on, has_ended = [], threading.Event(), threading.Event()
    with closing(Jobs()) as jobs:
        jobs.add(may_go_on.wait)
        jobs.add(partial(done.append, "usual"))
        jobs.add(partial(done.append, "urgent"), is_urgent=True)
        jobs.add(has_ended.set)
        may_go_on.set()
        assert has_ended.wait(60)
    assert done == ["urgent", "usual"]


def test_a_failure_in_the_other_thread_is_raised():
    started = threading.Event()
    usual = sys.getswitchinterval()

    def panic():
        started.set()
        raise KeyboardInterrupt("beside")

    with closing(Jobs()) as jobs, pytest.raises(KeyboardInterrupt, match="beside"):
        jobs.add(panic)
        started.wait()
        jobs.finish("working")
    assert sys.getswitchinterval() == pytest.approx(usual, abs=1e-5)


def test_a_process_gives_its_result_its_error_or_its_last_words(tmp_path):
    with closing(Processes()) as processes:
        assert processes.call(os.getpid, "") != os.getpid()
        with pytest.raises(FileNotFoundError):
            processes.call((tmp_path / "absent").read_bytes, "")
        with pytest.raises(RailMLError, match=r"^it died: ValueError: invalid literal"):
            processes.call(partial(int, "x"), "it died")
        with pytest.raises(RailMLError, match=r"^it died: it was killed"):
            processes.call(partial(os._exit, 9), "it died")


def test_what_python_prints_does_not_disturb_a_process(tmp_path, monkeypatch):
    noise = "import sys; print('Welcome', flush=True); print('Mind the gap', file=sys.stderr)"
    (tmp_path / "sitecustomize.py").write_text(noise)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with closing(Processes()) as processes:
        assert processes.call(partial(os.write, 1, b"more"), "") == 4
        with pytest.raises(RailMLError, match=r"^it died: it was killed"):
            processes.call(partial(os._exit, 9), "it died")


@contextmanager
def a_job():
    with closing(Jobs()) as jobs:
        jobs.add(int)
        yield


@pytest.mark.parametrize(
    ("work", "setting"),
    [
        (a_job, sys.getswitchinterval),
        (collected_rarely, gc.get_threshold),
        (not_collected, gc.isenabled),
    ],
)
def test_work_that_overlaps_leaves_the_interpreter_as_it_was(work, setting):
    """As in two threads, where the first to start is also the first to end."""
    usual, first, second = setting(), work(), work()
    first.__enter__()
    tuned = setting()
    with second:
        first.__exit__(None, None, None)
        assert setting() == tuned != usual
    assert setting() == usual


def test_a_program_that_embeds_python_is_not_started_again(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/usr/bin/qgis")
    assert Processes().call(os.getpid, "") == os.getpid()


@needs_fast_engine
def test_a_file_that_breaks_off_after_its_first_pieces_leaves_nothing(monkeypatch, tmp_path):
    monkeypatch.setattr(pieces, "PIECE_BYTES", 10_000)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    whole = "".join(lines.network(100)).encode()
    with pytest.raises(InputError, match="cut short"):
        railml_rdf.validate([whole, whole[:-500]], base="urn:net:")
    assert not list(Path(tmp_path).iterdir())


@pytest.mark.parametrize(
    "work",
    [
        lambda files: railml_rdf.convert(files, format="nt"),
        lambda files: railml_rdf.validate(files),
    ],
    ids=["convert", "validate"],
)
def test_earlier_networks_are_freed_while_the_collector_is_stopped(work, tmp_path, monkeypatch):
    files = [shutil.copy(example(), tmp_path / f"{number}.xml") for number in range(8)]
    alive, most_alive, resolve = weakref.WeakSet(), [], placing.resolve

    def watched(network, **options):
        alive.add(network)
        most_alive.append(len(alive))
        resolve(network, **options)
        # The model's elements refer to each other, so only the collector can free them.
        network.itself = network

    monkeypatch.setattr(placing, "resolve", watched)
    monkeypatch.setattr(garbage, "_ALLOCATIONS_BETWEEN_RUNS", 100)
    with garbage.not_collected():
        work(files)
    assert len(most_alive) == 8 and max(most_alive) <= 3
