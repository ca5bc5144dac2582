"""`plan` against the published optima of OR-Library's p-median problems (J. E. Beasley)."""

import time
from statistics import fmean

from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.plan import plan_partition

from .manual import Part, Table, run_parts
from .measure import percent, public_file


def load_problem(number: int) -> tuple[Graph, int, float]:
    """The graph, the number of centers, and the optimum as H_expected."""
    folder = public_file("graphs/pmed")
    scenario = load_scenario(folder / f"pmed{number}.txt")
    words = (folder / "pmedopt.txt").read_text().split()
    optimum = int(words[words.index(f"pmed{number}") + 1])
    return scenario.graph, len(scenario.robots), optimum / scenario.graph.n


def problems() -> Table:
    """pmed1 to pmed20 (targets: a mean cost within 0.1%, and a bound within 2%)"""
    excesses, gaps, times = [], [], []
    for number in range(1, 21):
        graph, count, optimum = load_problem(number)
        start = time.process_time()
        plan = plan_partition(graph, count)
        times.append(time.process_time() - start)
        excesses.append(plan.cost / optimum - 1)
        gaps.append(1 - (plan.lower_bound or 0) / optimum)
    table = Table("pmed1 to pmed20", "Best", "Mean", "Worst")
    for what, shares in (("Cost above the optimum", excesses), ("Bound below the optimum", gaps)):
        table.add(what, *(percent(of(shares), 3) for of in (min, fmean, max)))
    table.add("CPU time", *(f"{of(times):.2f} s" for of in (min, fmean, max)))
    return table


PARTS = [
    Part("pmed", problems, "reports.md", timed=True),
]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
