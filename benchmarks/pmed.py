"""`plan` against the published optima of OR-Library's p-median problems (J. E. Beasley)."""

import time
from statistics import fmean

from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.plan import plan_partition

from .measure import public_file, run_parts


def load_problem(number: int) -> tuple[Graph, int, float]:
    """The graph, the number of centers, and the optimum as H_expected."""
    folder = public_file("graphs/pmed")
    scenario = load_scenario(folder / f"pmed{number}.txt")
    words = (folder / "pmedopt.txt").read_text().split()
    optimum = int(words[words.index(f"pmed{number}") + 1])
    return scenario.graph, len(scenario.robots), optimum / scenario.graph.n


def problems() -> None:
    """pmed1 to pmed20 (targets: a mean cost within 0.1%, and a bound within 2%)"""
    print("problem  vertices  robots  cost above optimum  bound below optimum  CPU time")
    excesses, gaps = [], []
    for number in range(1, 21):
        graph, count, optimum = load_problem(number)
        start = time.process_time()
        plan = plan_partition(graph, count)
        seconds = time.process_time() - start
        excesses.append(plan.cost / optimum - 1)
        gaps.append(1 - (plan.lower_bound or 0) / optimum)
        print(
            f"pmed{number:<3} {graph.n:9} {count:7} {excesses[-1]:19.3%} {gaps[-1]:20.3%}"
            f" {seconds:7.1f} s"
        )
    print(f"{'mean':25} {fmean(excesses):19.3%} {fmean(gaps):20.3%}")


if __name__ == "__main__":
    run_parts(__doc__, [problems])
