"""What every command shares at the terminal: errors, warnings, progress and exit status."""

import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railml_rdf.cli import settings
from railml_rdf.cli.signals import stoppable
from railml_rdf.errors import InputError, RailMLError, reason
from railml_rdf.runtime import progress
from railml_rdf.runtime.notices import log

if TYPE_CHECKING:
    from rich.progress import Progress

NOT_DONE = 2
_CLOSED_PIPE = 141
_QUIET_SECONDS = 0.7


class Program(click.Group):
    """Ends a user's mistake with one message, and Ctrl-C or a closed pipe with none."""

    def add_command(self, cmd: click.Command, name: str | None = None) -> None:
        settings.attach(cmd)
        super().add_command(cmd, name)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with stoppable(), _listening():
                return super().invoke(ctx)
        except BrokenPipeError:
            # Python would complain again when it flushes standard output at exit.
            with suppress(OSError, ValueError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(_CLOSED_PIPE)
        except RailMLError as error:
            say(f"error: {error}{_hint(error, ctx.invoked_subcommand)}")
        except OSError as error:
            say(f"error: {f'{error.filename}: ' if error.filename else ''}{reason(error)}")
        except MemoryError:
            say("error: out of memory")
        raise click.exceptions.Exit(NOT_DONE)


def _hint(error: RailMLError, command: str | None) -> str:
    from railml_rdf.reading.sources import IS_FOLDER

    if not isinstance(error, InputError) or error.cause != IS_FOLDER:
        return ""
    may_be_store = command in ("query", "load") or Path(error.file, "CURRENT").is_file()
    return ", or give a store with --store" if may_be_store else ""


def say(message: object) -> None:
    """Writes a line to standard error."""
    _display.clear()
    click.echo(message, err=True)


class _Display:
    """A progress bar that appears once the work has taken a while, even in a silent step."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._bar: Progress | None = None
        self._timer: threading.Timer | None = None
        self._task: tuple[str, int | None] = ("", None)
        self._is_over = False

    def __call__(self, task: str, done: int, total: int | None) -> None:
        with self._lock:
            if task == progress.PRINTING and sys.stdout.isatty():
                self._is_over = True  # A bar would be drawn over the results.
                self.clear()
            if self._is_over or task == progress.PRINTING:
                return
            is_new, self._task = task != self._task[0], (task, total)
            if self._bar and is_new:
                self._bar.stop()
                self._bar = _start_bar(task, total)
            if self._bar:
                self._bar.update(self._bar.task_ids[0], completed=done)
            elif self._timer is None:
                self._timer = threading.Timer(_QUIET_SECONDS, self._appear)
                self._timer.start()

    def clear(self) -> None:
        with self._lock:
            if self._timer:
                self._timer.cancel()
            if self._bar:
                self._bar.stop()
            self._bar = self._timer = None

    def _appear(self) -> None:
        with self._lock:
            if self._timer is threading.current_thread():
                self._bar = _start_bar(*self._task)


def _start_bar(task: str, total: int | None) -> "Progress":
    from rich import progress as bars
    from rich.console import Console

    bar = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task(task, total=total)
    bar.start()
    return bar


_display = _Display()


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def _listening() -> Iterator[None]:
    handler = _Warnings()
    log.addHandler(handler)
    # rdflib logs a traceback for each valid value that Python's own types cannot hold.
    logging.getLogger("rdflib").setLevel(logging.ERROR)
    token = progress.listener.set(_display if sys.stderr.isatty() else None)
    try:
        yield
    finally:
        _display.clear()
        progress.listener.reset(token)
        log.removeHandler(handler)
