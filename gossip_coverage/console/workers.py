"""Child processes for work that takes a while. On a thread it would hold up every request."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from fastapi import HTTPException

MAX_JOBS = 8
"""Running or waiting."""

Result = TypeVar("Result")


class Workers:
    """A process is started when it is first needed, and kept, with whatever it has cached."""

    def __init__(self, processes: int = 3) -> None:
        self._processes, self._pool = processes, _new_pool(processes)
        self._jobs = 0

    async def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """The function, its arguments, and its result or exception are pickled."""
        if self._jobs >= MAX_JOBS:
            raise HTTPException(503, f"{MAX_JOBS} long jobs are under way: try again shortly")
        pool = self._pool
        self._jobs += 1
        try:
            return await asyncio.wrap_future(pool.submit(function, *arguments))
        except BrokenProcessPool:
            if pool is self._pool:
                self._pool = _new_pool(self._processes)
            cause = "the process for this job has died, perhaps for lack of memory"
            raise HTTPException(503, f"{cause}: try again, or ask for less") from None
        finally:
            self._jobs -= 1

    def close(self) -> None:
        """It also ends any other child that `multiprocessing` has started."""
        self._pool.shutdown(wait=False, cancel_futures=True)
        for process in multiprocessing.active_children():
            process.kill()


def become_worker() -> None:
    """A child calls this first. It then ends with the console, and only then."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _new_pool(processes: int) -> ProcessPoolExecutor:
    """A fork would copy the locks that other threads hold."""
    return ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), become_worker)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent, "this is a child"
    parent.join()
    os._exit(1)
