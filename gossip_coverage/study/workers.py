"""Spreads many runs over this machine's cores, or over a Dask cluster."""

import contextlib
import logging
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from multiprocessing import resource_tracker
from typing import Any, TypeVar

import joblib

from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.progress import doing

log = logging.getLogger(__name__)

T = TypeVar("T")


def run_all(
    run: Callable[..., T],
    cases: Sequence[Any],
    jobs: int,
    noun: str,
    until: Callable[[list[T]], bool] | None = None,
) -> list[T]:
    """Each case is a tuple of arguments. `jobs` is -1 for all the workers there are.

    It stops at the fewest first results for which `until` holds, however many workers there are.
    """
    # After Ctrl-C, joblib's helper process may report a semaphore as leaked that is already gone.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker:UserWarning")
    results: list[T] = []
    at_a_time = joblib.effective_n_jobs(jobs) if until else len(cases)
    with joblib.Parallel(jobs if len(cases) > 1 else 1) as parallel:
        _start_workers(parallel)
        while batch := cases[len(results) :][:at_a_time]:
            with doing(
                lambda: f"{len(results) + parallel.n_completed_tasks:,} of {len(cases):,} {noun}"
            ):
                finished = parallel(joblib.delayed(run)(*case) for case in batch)
            for result in finished:
                results.append(result)
                if until and until(results):
                    return results
    return results


@doing("starting the workers")
def _start_workers(parallel: joblib.Parallel) -> None:
    """Deaf to Ctrl-C, or each would print a traceback. This process hears it, and ends them."""
    resource_tracker.ensure_running()  # To start it would clear the mask.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        parallel([joblib.delayed(int)()])
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextlib.contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Within it, `run_all` uses the Dask scheduler at this address, if one is given."""
    if not address:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: run `pip install distributed`") from None
    try:
        with doing(f"calling the Dask scheduler at {address}"):
            client = Client(address)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler at {address} ({error}): check the address") from None
    with client, joblib.parallel_backend("dask"):
        if sum(client.nthreads().values()) == 1:
            log.warning("the cluster has only one thread, so joblib runs everything here")
        yield
