"""What the benchmarks share."""

import importlib.util
import logging
import multiprocessing
import os
import re
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from gossip_coverage_core import Graph
from gossip_coverage_core.graphs import paths
from gossip_coverage_core.support.arrays import Vertices

from .manual import SkippedError

T = TypeVar("T")

BERLIN = "movingai/Berlin_1_256.map"
PUBLIC_MAPS = {
    "depot": "maps/nav2_depot/depot.yaml",
    "willow": "maps/willow/willow-2010-02-18-0.10.yaml",
    "cumberland": "maps/patrol_cumberland/cumberland.yaml",
}


def public_file(name: str) -> Path:
    folder = os.environ.get("GOSSIP_COVERAGE_DATA")
    if not (folder and Path(folder, name).exists()):
        raise SkippedError(f"set GOSSIP_COVERAGE_DATA to the folder that holds {name}")
    return Path(folder, name)


def require_kmedoids() -> None:
    if importlib.util.find_spec("kmedoids") is None:
        raise SkippedError("FasterPAM needs `pip install kmedoids`")


def percent(share: float, digits: int, sign: str = "") -> str:
    """Never -0.0%, which a rounding error would otherwise give."""
    return f"{round(share, digits + 2) + 0.0:{sign}.{digits}%}"


def cpu_time(work: Callable[[], T], at_least: float = 0.0) -> tuple[float, T]:
    """The median CPU seconds of as many runs as fill `at_least` seconds, and the result."""
    times: list[float] = []
    while True:
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
        if sum(times) >= at_least:
            return float(np.median(times)), result


def with_peak_memory(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """Runs in a fresh process. The result, and the most that the process held, in GB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run_and_weigh, work, arguments).result()


def _run_and_weigh(work: Callable[..., T], arguments: Sequence[Any]) -> tuple[T, float]:
    logging.disable(logging.WARNING)
    result = work(*arguments)
    # Unlike ru_maxrss, this does not start from the parent's peak.
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return result, int(kibibytes) * 1024 / 1e9


def around(graph: Graph, vertex: int, count: int) -> Vertices:
    """The region of the `count` vertices nearest to one."""
    by_distance = np.argsort(paths.distances(graph, [vertex]), kind="stable")
    return np.sort(by_distance[:count]).astype(np.int32)


def cut_out(graph: Graph, region: Vertices) -> Graph:
    inside = np.isin(graph.edges, region).all(axis=1)
    edges = np.searchsorted(region, graph.edges[inside])
    xy = None if graph.xy is None else graph.xy[region]
    return Graph.from_edges(len(region), edges, graph.weights[inside], graph.phi[region], xy)
