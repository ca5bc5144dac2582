"""The simulator on large fleets, and the map reader on a very large map."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from gossip_coverage_core.inputs import load_graph, load_scenario
from gossip_coverage_core.simulator import Result, simulate

from .measure import BERLIN, around, cpu_time, cut_out, public_file, run_parts, with_peak_memory


def campus() -> None:
    """Thirty robots on campus (target: 1,000× real time)"""
    seconds, result = cpu_time(partial(simulate, load_scenario("campus")))
    assert result.converged
    print(
        f"{result.duration:.0f} s simulated in {seconds:.1f} s: "
        f"{result.duration / seconds:.0f}× real time, {result.meetings} meetings"
    )


def run_fleet(source: Path, robots: int) -> tuple[float, Result]:
    return cpu_time(partial(simulate, load_scenario(source, robots=robots, placement="scattered")))


def write_tenth(source: Path, path: Path) -> None:
    """A tenth of a graph, as an edge list."""
    whole = load_graph(source)[0]
    part = cut_out(whole, around(whole, whole.n // 2, whole.n // 10))
    rows = np.c_[part.edges, part.weights]
    np.savetxt(path, rows, "%d,%d,%g", header="source,target,weight", comments="")


def fleets() -> None:
    """100 and 1,000 robots scattered on Berlin (targets: 2 GB; 2× the cost of a meeting)"""
    print("robots  vertices  converged after  meetings  CPU time  a meeting  peak memory")
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        whole, tenth = public_file(BERLIN), Path(folder, "tenth.csv")
        write_tenth(whole, tenth)
        for source, robots in ((tenth, 100), (whole, 1000)):
            (seconds, result), memory = with_peak_memory(run_fleet, source, robots)
            assert result.converged
            costs.append(seconds / result.meetings)
            print(
                f"{robots:>6}{len(result.owner):>10}{result.sim_time:>15.0f} s{result.meetings:>10}"
                f"{seconds:>8.0f} s{costs[-1] * 1e3:>8.2f} ms{memory:>10.2f} GB",
                flush=True,
            )
    print(f"A meeting costs {costs[1] / costs[0]:.2f}× as much with ten times the robots.")


def write_office(folder: Path) -> Path:
    """500 m square at 5 cm a pixel: rooms of 10 m, with a door in each wall and a desk."""
    room = np.full((200, 200), 254, np.uint8)
    room[:4] = room[:, :4] = room[60:90, 110:170] = 0
    room[:4, 30:54] = room[140:164, :4] = 254
    Image.fromarray(np.tile(room, (50, 50))).save(folder / "office.png")
    (folder / "office.yaml").write_text(
        "{image: office.png, resolution: 0.05, origin: [0, 0, 0], negate: 0,"
        " occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    return folder / "office.yaml"


def read_map(path: Path) -> tuple[float, int]:
    return cpu_time(lambda: load_graph(path)[0].n)


def huge_map() -> None:
    """A map of 10,000 × 10,000 pixels (target: under 2 GB)"""
    with tempfile.TemporaryDirectory() as folder:
        (seconds, vertices), memory = with_peak_memory(read_map, write_office(Path(folder)))
    print(f"{vertices} vertices in {seconds:.0f} s, peak memory {memory:.2f} GB")


if __name__ == "__main__":
    run_parts(__doc__, [campus, fleets, huge_map])
