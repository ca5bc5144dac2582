"""The pairwise rule, from the graph to the answer, starting from a lopsided split."""

import os
import time
import timeit
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.sparse.csgraph import shortest_path

from gossip_coverage_core import Graph, pairwise_partition
from gossip_coverage_core.graphs import partition, paths
from gossip_coverage_core.inputs import load_graph
from gossip_coverage_core.kernel.bounds import rows
from gossip_coverage_core.rules.split import Regions

from .manual import Part, Table, run_parts
from .measure import (
    BERLIN,
    PUBLIC_MAPS,
    around,
    cpu_time,
    cut_out,
    percent,
    public_file,
    require_kmedoids,
    with_peak_memory,
)

WAREHOUSE = "maps/nav2_warehouse/warehouse.yaml"
SIZES = 1000, 3000, 10_000


def open_square(side: int) -> Graph:
    ids = np.arange(side * side).reshape(side, side)
    tails, heads = np.r_[ids[:, :-1], ids[:-1].T], np.r_[ids[:, 1:], ids[1:].T]
    return Graph.from_edges(ids.size, np.c_[tails.ravel(), heads.ravel()], 1.0)


def part_of(graph: Graph, size: int, sixths: int = 3) -> Graph:
    """Around the vertex that is so many sixths of the way through the ids."""
    return cut_out(graph, around(graph, graph.n * sixths // 6, size))


def uneven(graph: Graph) -> Graph:
    rng = np.random.default_rng(0)
    weights, phi = rng.uniform(0.5, 2, len(graph.edges)), rng.uniform(0.2, 5, graph.n)
    return Graph.from_edges(graph.n, graph.edges, weights, phi)


def lopsided(graph: Graph) -> Regions:
    """About a tenth of the graph around vertex 0, and the rest."""
    everything = np.arange(graph.n, dtype=np.int32)
    large = paths.pieces(graph, np.setdiff1d(everything, around(graph, 0, graph.n // 10)))[0]
    return np.setdiff1d(everything, large), large


def willow(cell_size: float) -> Graph:
    return load_graph(public_file(PUBLIC_MAPS["willow"]), cell_size=cell_size, robot_radius=0.15)[0]


def fasterpam(graph: Graph, threads: int = 1) -> float:
    """The cost that the peer reaches. It knows nothing of φ, so φ goes into its matrix."""
    import kmedoids  # GPL, so it is installed for this comparison alone.

    matrix = shortest_path(graph.matrix)
    if np.ptp(graph.phi):
        matrix *= graph.phi[:, None]
        return float(kmedoids.fasterpam(matrix, 2, n_cpu=threads, random_state=0).loss)
    return float(kmedoids.fasterpam(matrix, 2, n_cpu=threads, random_state=0).loss * graph.phi[0])


def literal_loop_seconds(graph: Graph) -> float:
    """Steps 4 to 7 with the kernel's own searches, timed on 100 pairs and scaled to all of them."""
    pairs = np.random.default_rng(0).integers(graph.n, size=(100, 2)).astype(np.int32)

    def some_pairs() -> None:
        for pair in pairs:
            to_a, to_b = paths.distances(graph, pair[:1]), paths.distances(graph, pair[1:])
            (np.minimum(to_a, to_b) * graph.phi).sum()

    return cpu_time(some_pairs)[0] / len(pairs) * graph.n * (graph.n - 1) / 2


def unions() -> Iterator[tuple[str, list[Graph]]]:
    """A name, and its unions. Unions of one size differ severalfold, so take five."""
    maps = {
        "Willow": willow(0.3),
        "Berlin": load_graph(public_file(BERLIN))[0],
        "depot": load_graph(public_file(PUBLIC_MAPS["depot"]), cell_size=0.15)[0],
        "warehouse": load_graph(public_file(WAREHOUSE), cell_size=0.3)[0],
    }
    for size in SIZES:
        for name, graph in maps.items():
            yield name, [part_of(graph, size, sixths) for sixths in range(1, 6)]
    yield "open square", [open_square(100)]
    yield (
        "Berlin, uneven",
        [uneven(part_of(maps["Berlin"], 3000, sixths)) for sixths in range(1, 6)],
    )


def race_peer(graphs: list[Graph]) -> tuple[list[float], float, float]:
    """Our seconds on each union. The peer's, which hardly vary, on the middle one, and the share
    by which its cost is higher there."""
    runs = [cpu_time(partial(pairwise_partition, g, *lopsided(g)), at_least=0.05) for g in graphs]
    middle = len(graphs) // 2
    theirs, cost = cpu_time(partial(fasterpam, graphs[middle]), at_least=0.2)
    assert all(split.exact for _, split in runs)
    assert not partition.is_lower(cost, runs[middle][1].cost), "the peer found a better pair"
    return [seconds for seconds, _ in runs], theirs, cost / runs[middle][1].cost - 1


def duration(seconds: float) -> str:
    """In the largest unit that leaves a number of 1 or more."""
    units = ((3600.0, "h"), (60.0, "min"), (1.0, "s"))
    size, unit = next((each for each in units if seconds >= each[0]), (1e-3, "ms"))
    return f"{seconds / size:.{1 if seconds < 10 * size else 0}f} {unit}"


def peer() -> Table:
    """Against SciPy's shortest_path, then FasterPAM; and against the paper's loop. Medians
    (targets: 15×, 50× and 150× by size; 50× on the open square; 15× with uneven weights)"""
    require_kmedoids()
    table = Table(
        "Union",
        "Vertices",
        "The rule",
        "FasterPAM",
        "Speed-up (range)",
        "FasterPAM's cost",
        "The paper's loop",
    )
    fasterpam(open_square(3))  # The first call pays for the import.
    for name, graphs in unions():
        ours, theirs, excess = race_peer(graphs)
        low, median, high = np.quantile(theirs / np.array(ours), [0, 0.5, 1])
        table.add(
            name,
            f"{graphs[0].n:,}",
            duration(float(np.median(ours))),
            duration(theirs),
            f"{median:.0f}×" + (f" ({low:.0f}–{high:.0f})" if len(graphs) > 1 else ""),
            percent(excess, 2, "+"),
            duration(literal_loop_seconds(graphs[0])),
        )
    return table


def small() -> Table:
    """Unions of the size that fleets meet, at equal speeds and at 2:1"""
    floor = willow(0.6)
    table = Table(
        "Vertices", "From a lopsided split", "Already optimal", "One centroid", "Speeds of 2 to 1"
    )
    for size in (150, 300, 1000):
        graph = part_of(floor, size)
        regions = lopsided(graph)
        works = (
            partial(pairwise_partition, graph, *regions),
            partial(pairwise_partition, graph, *pairwise_partition(graph, *regions).regions),
            partial(partition.centroid, graph, np.arange(graph.n)),
            partial(pairwise_partition, graph, *regions, speeds=(2, 1)),
        )
        table.add(f"{size:,}", *(f"{cpu_time(work, 0.1)[0] * 1e3:.2f} ms" for work in works))
    return table


def vectors() -> Table:
    """Each vector path, on 3,000 vertices of Willow"""
    graph = part_of(willow(0.3), 3000)
    table = Table("Instructions", "CPU time", "Cost, to the last digit")
    for path in rows.vector_paths():
        rows.use_vector_path(path)
        seconds, split = cpu_time(partial(pairwise_partition, graph, *lopsided(graph)), 0.3)
        table.add(path, f"{seconds * 1e3:.1f} ms", repr(split.cost))
    return table


def threads() -> Table:
    """Wall time on 10,000 vertices of Willow, with as many threads for the peer's FasterPAM"""
    require_kmedoids()
    graph = part_of(willow(0.3), 10_000)
    regions = lopsided(graph)
    table = Table("Threads", "The rule", "FasterPAM", "Speed-up", "Cost, to the last digit")
    for count in sorted({1, 2, len(os.sched_getaffinity(0))}):
        work = partial(pairwise_partition, graph, *regions, threads=count)
        ours = min(timeit.repeat(work, number=1))
        theirs = timeit.timeit(partial(fasterpam, graph, count), number=1)
        table.add(
            count, duration(ours), duration(theirs), f"{theirs / ours:.0f}×", repr(work().cost)
        )
    return table


def large_union() -> Graph:
    return part_of(load_graph(public_file(WAREHOUSE), cell_size=0.09)[0], 90_000)


def time_exact(graph: Graph) -> tuple[float, float]:
    seconds, split = cpu_time(partial(pairwise_partition, graph, *lopsided(graph)))
    assert split.exact
    return seconds, split.cost


def large() -> Table:
    """A very large union (targets: exact in under 1 GB; budgets kept to 10% and 10 ms;
    within 1% after 0.25 s)"""
    graph = large_union()
    (seconds, exact), memory = with_peak_memory(time_exact, graph)
    table = Table(
        "Budget",
        "CPU time",
        "Wall time",
        "Cost above the exact answer",
        title=f"The exact answer for {graph.n:,} vertices takes "
        f"{seconds:.1f} s and {memory:.2f} GB.",
    )
    regions = lopsided(graph)
    for budget in (0.001, 0.01, 0.05, 0.25, 1.0):
        start = time.monotonic()
        seconds, split = cpu_time(partial(pairwise_partition, graph, *regions, budget))
        times = (budget, seconds, time.monotonic() - start)
        cost = sum(partition.centroid(graph, region)[1] for region in split.regions)
        table.add(*(f"{t * 1e3:,.0f} ms" for t in times), percent(cost / exact - 1, 2))
    return table


PARTS = [
    Part("rule", peer, "performance.md", timed=True),
    Part("rule", small, "performance.md", timed=True),
    Part("rule", vectors, "performance.md", timed=True),
    Part("rule", threads, "performance.md", timed=True),
    Part("rule", large, "performance.md", timed=True),
]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
