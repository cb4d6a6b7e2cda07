"""Runs the command line."""

import os
import subprocess
import sys

from click.testing import CliRunner

from railml_rdf.cli import main

COMMAND = [sys.executable, "-m", "railml_rdf"]
# Runs a statement, and then a command. The statement can kill it when it reports a step.
SABOTEUR = """
import os, resource, sys, threading
import railml_rdf
from railml_rdf.runtime import progress
from railml_rdf.cli import main
from railml_rdf.stores import swap

def kill(after=0):
    threading.Timer(after, os.kill, [os.getpid(), 9]).start()

def on_step(step, action):
    progress.report = lambda task, *_: task.startswith(step) and action()

exec(sys.argv[1])
main(sys.argv[2:])
"""


def run(*arguments, **options):
    """Runs the command line in this process."""
    return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False, **options)


def run_capped(*arguments, megabytes=600, seconds=60):
    """Runs the command line as a process, under caps on its memory and processor time."""
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

    command = [*COMMAND, *map(os.fspath, arguments)]
    return subprocess.run(command, capture_output=True, text=True, preexec_fn=cap)
