"""`gossip-coverage size`: how many robots and docks meet a target."""

import argparse
import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.template import commented_scenario
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.outputs import prepare_output

from ..bringup.fleet import new_run_folder
from ..drawing.figures import prepare_picture
from ..study.sizing.fleets import Fleets
from ..study.sizing.history import busiest_stretch, warn_of_a_long_history
from ..study.sizing.plot import save_plot
from ..study.sizing.runs import WaitTarget, length_of_a_run, usual_duration
from ..study.sizing.search import CONFIDENCE, FleetSearch, Sizing, TriedFleet, robots_in_service
from ..study.sizing.wording import TITLE, answer_in_words, remarks_on, sizing_text
from ..study.workers import cluster
from . import options
from .numbers import count, positive
from .outcome import Outcome

_HEADING = "# Written by `gossip-coverage size`, which may replace it. Edit a copy.\n"
_USUAL_MOST_ROBOTS = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    add = parser.add_argument_group("the target (give one or both)").add_argument
    add(
        "--response",
        type=positive,
        metavar="SECONDS",
        help="mean time from a request until its task is done, the service time included",
    )
    add(
        "--percentile",
        type=positive,
        metavar="P",
        help="--response is for P%% of the tasks, and not for their mean",
    )
    add(
        "--longest-wait",
        type=positive,
        metavar="SECONDS",
        help="longest that a task waits for a robot, and on patrol, that any floor does",
    )
    add = parser.add_argument
    add("--like", metavar="NAME", help="add robots like this one (the fleet's most common kind)")
    add("--max-robots", type=count, metavar="N", help="the largest fleet to try (usually 30)")
    add("--seeds", type=count, default=5, metavar="N", help="runs of each fleet (5)")
    add(
        "--busiest",
        type=positive,
        metavar="SECONDS",
        help="replay only the stretch of tasks.file with the most jobs, such as 86400 for a day",
    )
    options.add_radio_and_seed(parser)
    options.add_run(parser)
    options.add_workers(parser)
    add("-o", "--output", type=Path, metavar="FOLDER", help="for the results (a new one in runs/)")


def run(arguments: argparse.Namespace) -> Outcome:
    scenario = _scenario(arguments)
    targets = _targets(arguments, scenario)
    if arguments.seeds < 2:
        raise InputError("one run says nothing of the uncertainty; give --seeds 2 or more")
    if arguments.duration is None or not scenario.duration:
        scenario = replace(scenario, duration=usual_duration(scenario, targets))
    starts_at, busiest_from = scenario.starts_at, None
    if arguments.busiest:
        scenario, busiest_from = busiest_stretch(scenario, arguments.busiest)
    else:
        warn_of_a_long_history(scenario)
    search = FleetSearch(Fleets(scenario, arguments.like), targets, arguments.seeds, arguments.jobs)

    folder = arguments.output or new_run_folder(scenario)
    summary, plot, found = folder / "summary.md", folder / "size.png", folder / "fleet.yaml"
    # Checked first, so that an hour of runs cannot end in a refusal.
    prepare_output(summary, TITLE.encode(), "summary from `size`")
    prepare_output(found, _HEADING.encode(), "scenario from `size`")
    prepare_picture(plot)
    with cluster(arguments.scheduler):
        sizing = replace(search.run(_most_robots(arguments, scenario)), busiest_from=busiest_from)

    summary.write_text(text := sizing_text(sizing), encoding="utf-8")
    print(text)
    files = {}
    if sizing.tried:
        save_plot(sizing, plot)
        files["plot"] = str(plot)
    if sizing.chosen:
        fleet = replace(sizing.chosen.scenario, starts_at=starts_at)  # For the whole history.
        found.write_text(_HEADING + commented_scenario(fleet, found), "utf-8")
        files["scenario"] = str(found)
    for kind, path in files.items():
        print(f"{kind}: {path}")
    values = {**_values_of(sizing), "folder": str(folder), "plot": None, "scenario": None, **files}
    return Outcome(values, succeeded=sizing.chosen is not None)


def _scenario(arguments: argparse.Namespace) -> Scenario:
    if not arguments.busiest:
        return options.scenario_from(arguments)
    if arguments.duration:
        raise InputError("--busiest and --duration both give the length of a run; remove one")
    scenario = load_scenario(
        arguments.source, **options.overrides_from(arguments) | {"duration": 0}
    )
    if not scenario.tasks.jobs:
        raise InputError(f"--busiest is for a history, and {scenario.name} has no tasks.file")
    return scenario


def _targets(arguments: argparse.Namespace, scenario: Scenario) -> list[WaitTarget]:
    response, percentile, wait = arguments.response, arguments.percentile, arguments.longest_wait
    if not (response or wait):
        raise InputError("give a target: --response SECONDS, or --longest-wait SECONDS")
    if percentile and not (response and 1 <= percentile <= 100):
        raise InputError("--percentile goes with --response, and is from 1 to 100, such as 95")
    if scenario.rule == "lloyd":
        raise InputError("rule lloyd serves no tasks and patrols nothing; use another --rule")
    tasks, patrols = scenario.tasks, scenario.settled == "patrol"
    has_tasks = tasks.rate or tasks.jobs or tasks.recurring
    if not has_tasks and (response or not patrols):
        fix = "" if response else ", or for the wait of the floor, `settled: patrol`"
        raise InputError(f"{scenario.name} has no tasks; give it tasks.rate or tasks.file{fix}")
    targets = [WaitTarget("response_time", response, percentile)] if response else []
    if wait and has_tasks:
        targets.append(WaitTarget("task_wait", wait))
    if wait and patrols:
        targets.append(WaitTarget("floor_wait", wait))
    return targets


def _most_robots(arguments: argparse.Namespace, scenario: Scenario) -> int:
    """By default half of the vertices stay free, for docks and for getting about."""
    if arguments.max_robots:
        return min(int(arguments.max_robots), scenario.graph.n)
    busy = max(len(scenario.robots), math.ceil(robots_in_service(scenario)))
    most = max(_USUAL_MOST_ROBOTS, 3 * busy)
    return min(most, max(scenario.graph.n // 2, len(scenario.robots)))


def _values_of(sizing: Sizing) -> dict[str, Any]:
    chosen, model = sizing.chosen, sizing.fleets.model
    return {
        "robots": chosen and chosen.robots,
        "docks": chosen and chosen.docks,
        "robot_bounds": sizing.robot_bounds,
        "confidence": CONFIDENCE,
        "answer": answer_in_words(sizing),
        "remarks": list(remarks_on(sizing)),
        "adds": {
            "like": model.name,
            "speed": model.speed,
            "turn_rate": model.turn_rate,
            "battery": model.battery and asdict(model.battery),
        },
        "duration": length_of_a_run(sizing.fleets.scenario),
        "targets": [asdict(target) for target in sizing.targets],
        "fleets": [_fleet_values(fleet) for fleet in sizing.tried],
    }


def _fleet_values(fleet: TriedFleet) -> dict[str, Any]:
    return {
        "robots": fleet.robots,
        "docks": fleet.docks,
        "meets": fleet.meets(),
        "figures": [estimate and asdict(estimate) for estimate in fleet.estimates],
        "runs": [asdict(each) for each in fleet.runs],
    }
