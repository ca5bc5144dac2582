"""`plan` against the published optima of OR-Library's p-median problems (J. E. Beasley).

Run `python -m benchmarks.pmed`, with GOSSIP_COVERAGE_DATA set.
"""

import os
import sys
import time
from pathlib import Path
from statistics import fmean

from gossip_coverage_core.graph import Graph
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.plan import plan_partition


def load_problem(data_folder: Path, number: int) -> tuple[Graph, int, float]:
    """The graph, the number of centers, and the optimum as H_expected."""
    folder = data_folder / "graphs" / "pmed"
    scenario = load_scenario(folder / f"pmed{number}.txt")
    words = (folder / "pmedopt.txt").read_text().split()
    optimum = int(words[words.index(f"pmed{number}") + 1])
    return scenario.graph, len(scenario.robots), optimum / scenario.graph.n


def main() -> None:
    folder = os.environ.get("GOSSIP_COVERAGE_DATA")
    if not folder:
        sys.exit("GOSSIP_COVERAGE_DATA is not set: point it at the folder that holds graphs/pmed")
    print("problem  vertices  robots  cost above optimum  bound below optimum  CPU time")
    excesses, gaps = [], []
    for number in range(1, 21):
        graph, count, optimum = load_problem(Path(folder), number)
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
    main()
