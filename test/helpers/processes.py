"""Child processes that hear Ctrl-C, and waits that end in a failure rather than a hang."""

import contextlib
import os
import signal
import subprocess
import threading
from functools import partial

import pytest

PATIENCE = 180.0
"""Seconds after which a wait fails. On an idle machine none takes a fifth of it."""


def start(command, **options):
    """A Popen in a session of its own, which hears SIGINT even where this process ignores it.

    A script's background jobs ignore SIGINT, and their children would inherit that.
    """
    hear_sigint = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(command, start_new_session=True, preexec_fn=hear_sigint, **options)


@contextlib.contextmanager
def running(command, seconds=PATIENCE, **options):
    """Yields a Popen. Its process group is killed at the end of the block, or after `seconds`.

    The latter fails the test. It also ends any wait for the child, and any read of its output.
    """
    overdue = threading.Event()

    def kill():
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)

    def give_up():
        overdue.set()
        kill()

    with start(command, **options) as process:
        watchdog = threading.Timer(seconds, give_up)
        try:
            watchdog.start()
            yield process
        finally:
            watchdog.cancel()
            kill()
            if overdue.is_set():
                pytest.fail(f"killed after {seconds:g} s: {command}")


def join(thread):
    """The thread must be a daemon, or one that is stuck would keep pytest from exiting."""
    assert thread.daemon
    thread.join(PATIENCE)
    assert not thread.is_alive(), f"{thread.name} still runs after {PATIENCE:g} s"
