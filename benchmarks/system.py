"""The simulator on large fleets, and the map reader on a very large map."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from gossip_coverage_core.inputs import load_graph, load_scenario
from gossip_coverage_core.simulator import Result, simulate

from .manual import Part, Table, run_parts
from .measure import cpu_time, with_peak_memory
from .rule import open_square


def campus() -> Table:
    """Thirty robots on campus (target: 1,000× real time)"""
    seconds, result = cpu_time(partial(simulate, load_scenario("campus")), at_least=6.0)
    assert result.converged
    table = Table("Simulated", "Meetings", "CPU time", "Faster than real time")
    table.add(
        f"{result.duration:,.0f} s",
        f"{result.meetings:,}",
        f"{seconds:.1f} s",
        f"{result.duration / seconds:,.0f}×",
    )
    return table


def run_fleet(side: int, robots: int, duration: float) -> tuple[float, Result]:
    graph = open_square(side)
    with tempfile.TemporaryDirectory() as folder:
        path, rows = Path(folder, "grid.csv"), np.c_[graph.edges, graph.weights]
        np.savetxt(path, rows, "%d,%d,%g", header="source,target,weight", comments="")
        scenario = load_scenario(path, robots=robots, placement="scattered", duration=duration)
    return cpu_time(partial(simulate, scenario))


def table_of_runs(runs: Sequence[tuple[int, int, float]]) -> Table:
    """Each is the side of a grid, the robots, and the least duration. Ratios are to the first."""
    table = Table(
        "Robots",
        "Vertices",
        "Simulated",
        "Meetings",
        "CPU time",
        "÷ the first row",
        "For each robot",
        "Peak memory",
    )
    first = 0.0
    for side, robots, duration in runs:
        (seconds, result), memory = with_peak_memory(run_fleet, side, robots, duration)
        assert result.converged
        first = first or seconds
        table.add(
            f"{robots:,}",
            f"{side**2:,}",
            f"{result.duration:,.0f} s",
            f"{result.meetings:,}",
            f"{seconds:.1f} s",
            f"{seconds / first:.1f}×",
            f"{seconds / robots * 1e3:.0f} ms",
            f"{memory:.2f} GB",
        )
    return table


def tenfold() -> Table:
    """A fleet on a grid; then ten times the map, the fleet with its map, and the duration"""
    return table_of_runs([(32, 10, 2000), (101, 10, 2000), (101, 100, 2000), (32, 10, 20_000)])


def fleets() -> Table:
    """1,000 and 10,000 robots on grids (targets: under 8 GB; at most twice the CPU a robot)"""
    return table_of_runs([(130, 1000, 0), (411, 10_000, 0)])


def hall() -> Table:
    """Four robots in an empty hall of 200 × 200 m (target: converged in about a minute)"""
    with tempfile.TemporaryDirectory() as folder:
        path = write_map(Path(folder), np.full((2000, 2000), 254, np.uint8), 0.1)
        seconds, result = cpu_time(partial(simulate, load_scenario(path)))
    assert result.converged
    table = Table("Vertices", "Exchanges", "CPU time")
    table.add(f"{len(result.owner):,}", result.exchanges, f"{seconds:.0f} s")
    return table


def write_map(folder: Path, pixels: NDArray[np.uint8], resolution: float) -> Path:
    Image.fromarray(pixels).save(folder / "map.png")
    (folder / "map.yaml").write_text(
        f"{{image: map.png, resolution: {resolution}, origin: [0, 0, 0], negate: 0,"
        " occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    return folder / "map.yaml"


def write_office(folder: Path) -> Path:
    """500 m square at 5 cm a pixel: rooms of 10 m, with a door in each wall and a desk."""
    room = np.full((200, 200), 254, np.uint8)
    room[:4] = room[:, :4] = room[60:90, 110:170] = 0
    room[:4, 30:54] = room[140:164, :4] = 254
    return write_map(folder, np.tile(room, (50, 50)), 0.05)


def read_map(path: Path) -> tuple[float, int]:
    return cpu_time(lambda: load_graph(path)[0].n)


def huge_map() -> Table:
    """A map of 10,000 × 10,000 pixels (target: under 2 GB)"""
    with tempfile.TemporaryDirectory() as folder:
        (seconds, vertices), memory = with_peak_memory(read_map, write_office(Path(folder)))
    table = Table("Vertices", "CPU time", "Peak memory")
    table.add(f"{vertices:,}", f"{seconds:.0f} s", f"{memory:.2f} GB")
    return table


PARTS = [
    Part("system", campus, "performance.md", timed=True),
    Part("system", hall, "performance.md", timed=True),
    Part("system", tenfold, "performance.md", timed=True),
    Part("system", huge_map, "performance.md", timed=True),
    Part("system", fleets, "performance.md", timed=True),
]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
