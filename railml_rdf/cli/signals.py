"""Lets Ctrl-C, `kill` and a closed terminal end a command promptly and quietly."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from railml_rdf.runtime import scratch

_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_GRACE_SECONDS = 1.0


@contextmanager
def stoppable() -> Iterator[None]:
    """Lets a signal unwind the command, so that its temporary files go.

    Python handles a signal only between bytecodes, and an engine or a store can work for minutes
    without returning. A watcher then ends the process, which stores are built to survive.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handled = threading.Event()

    def stop(number: int, frame: object) -> None:
        handled.set()
        raise SystemExit(128 + number)

    def watch() -> None:
        with arrivals:
            while number := arrivals.recv(1):
                if number[0] in _SIGNALS and not handled.wait(_GRACE_SECONDS):
                    scratch.remove_all()
                    os._exit(128 + number[0])

    arrivals, wakeup = socket.socketpair()
    wakeup.setblocking(False)
    heeded = [number for number in _SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    previous = {number: signal.signal(number, stop) for number in heeded}
    previous_wakeup = signal.set_wakeup_fd(wakeup.fileno())
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        if handled.is_set():  # A second signal, as a closing terminal sends, cuts a removal short.
            scratch.remove_all()
        signal.set_wakeup_fd(previous_wakeup)
        wakeup.close()
        for number, handler in previous.items():
            signal.signal(number, handler)
