"""No silent waits: a command that takes a while says on stderr what it is doing."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from gossip_coverage_core.support.progress import under_way
from gossip_coverage_core.support.terminal import printable

QUIET_SECONDS = 1.5
"""A command that is done by then shows nothing."""
LINE_SECONDS = 2.0
SLOWEST_LINE_SECONDS = 10.0
NO_END = ""
"""What a server is `doing`, as nobody waits for it."""


def showing_progress() -> AbstractContextManager[object]:
    """On a terminal it is one line that is redrawn, and gone at the end. Elsewhere, plain lines."""
    began = time.monotonic()

    def line() -> str:
        elapsed = time.monotonic() - began
        if elapsed < QUIET_SECONDS or NO_END in under_way():
            return ""
        doing = under_way()[:2] or ["working"]
        return f"[{elapsed // 60:.0f}:{int(elapsed % 60):02}] {printable('; '.join(doing))}"

    return _redrawn(line) if sys.stderr.isatty() else _printed(line)


def _redrawn(line: Callable[[], str]) -> AbstractContextManager[object]:
    from rich.console import Console, Group
    from rich.live import Live
    from rich.text import Text

    def drawn() -> Group:
        text = line()
        return Group(Text(text, no_wrap=True, overflow="ellipsis")) if text else Group()

    # The stream as it is now, before `printable_streams` would escape the codes that redraw.
    console = Console(file=sys.stderr, soft_wrap=True, highlight=False, markup=False, emoji=False)
    if not console.is_interactive:
        return _printed(line)
    return Live(
        get_renderable=drawn, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    )


@contextmanager
def _printed(line: Callable[[], str]) -> Iterator[None]:
    done = threading.Event()

    def keep_printing() -> None:
        wait, period = QUIET_SECONDS, LINE_SECONDS
        while not done.wait(wait):
            if text := line():
                sys.stderr.write(f"{text}\n")
            wait, period = period, min(1.1 * period, SLOWEST_LINE_SECONDS)

    printer = threading.Thread(target=keep_printing, name="progress", daemon=True)
    printer.start()
    try:
        yield
    finally:
        done.set()
        printer.join()
