"""What launch files have in common: a folder for the run, and a whole fleet in simulation."""

import atexit
import contextlib
import os
import shlex
import shutil
import tempfile
from pathlib import Path

from launch import Action
from launch.actions import LogInfo

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Scenario, floor_of

from ..ros.limits import MAX_SPEEDUP, check_drivable
from ..simulation.worlds import World, write_keep_out_mask, write_lidar_map
from . import simulators
from .arguments import Arguments
from .fleet import NodeSpec, Parameters, fleet_nodes, new_run_folder, rehearsed, with_parameters
from .loopback import private_domain
from .nav2 import nav2
from .nav2_parameters import simulated_nav2
from .nodes import node, rviz, shutdown_allowance

_OVERRIDES = ("robots", "seed", "motion")
RUN_ARGUMENTS = ("runs", "rviz", "until_converged")
REHEARSAL_ARGUMENTS = ("scenario", *_OVERRIDES, *RUN_ARGUMENTS, "speedup", "loopback")
SIMULATOR_ARGUMENTS = ("gui", "nav2_params")


def run_folder(scenario: Scenario, arguments: Arguments) -> Path:
    return new_run_folder(scenario, Path(arguments.text("runs")).expanduser().absolute())


def scratch_folder() -> Path:
    """For generated files, where there is no run folder. It goes when launch ends."""
    folder = tempfile.mkdtemp(prefix="gossip_coverage_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def rehearse(arguments: Arguments, simulator: str | None) -> list[Action]:
    """The whole fleet on simulated time, on the built-in robots where there is no simulator."""
    overrides = {name: arguments.text(name) or None for name in _OVERRIDES}
    scenario = load_scenario(arguments.text("scenario"), **overrides)
    speedup = arguments.number("speedup", 0.1, MAX_SPEEDUP)
    check_drivable(scenario)
    if simulator:
        floor_of(scenario)
    folder = run_folder(scenario, arguments)
    scenario = rehearsed(scenario, folder)
    specs = fleet_nodes(
        scenario,
        navigator="nav2" if simulator else "builtin",
        speedup=speedup,
        run_folder=folder,
        until_converged=arguments.flag("until_converged"),
    )
    actions = [LogInfo(msg=f"the run's folder is {folder}")]
    if arguments.flag("loopback"):
        actions.append(_keep_to_loopback(folder))
    if simulator:
        actions += simulate(World(scenario, speedup=speedup), simulator, folder, arguments)
        shared: Parameters = {
            "scenario": str(scenario.path),
            "use_sim_time": True,
            "speedup": speedup,
        }
        specs.append(NodeSpec("sim_batteries", shared))  # A change may bring the first battery.
    if arguments.flag("rviz"):
        actions.append(rviz(scenario, folder, use_sim_time=True))
    return [*actions, *(node(_on_our_nav2(spec, arguments)) for spec in specs)]


def simulate(world: World, simulator: str, folder: Path, arguments: Arguments) -> list[Action]:
    """The simulator, and Nav2 for each robot that drives in it."""
    floor = floor_of(world.scenario)
    files = (
        write_lidar_map(floor, folder),
        arguments.nav2_params,
        write_keep_out_mask(floor, folder),
    )
    stacks = [nav2(simulated_nav2(world, robot, *files), folder) for robot in world.driven]
    gui = arguments.flag("gui")
    if simulator == "stage":
        programs = simulators.stage(world, folder, gui=gui, models=arguments.file("stage_models"))
    else:
        engine = arguments.text("render_engine")
        programs = simulators.gazebo(world, folder, gui=gui, render_engine=engine)
    return [shutdown_allowance(), *programs, *stacks]


def _on_our_nav2(spec: NodeSpec, arguments: Arguments) -> NodeSpec:
    if spec.parameters.get("navigator") != "nav2":
        return spec
    return with_parameters(spec, set_initial_pose=True, set_speeds=arguments.has_bundled_nav2)


def _keep_to_loopback(folder: Path) -> Action:
    """Changes launch's own environment, as launch itself calls the services that load Nav2."""
    before, stack = dict(os.environ), contextlib.ExitStack()
    stack.enter_context(private_domain())
    atexit.register(stack.close)
    changed = sorted(os.environ.items() - before.items())
    lines = [f"unset {name}\n" for name in before.keys() - os.environ.keys()]
    lines += [f"export {name}={shlex.quote(value)}\n" for name, value in changed]
    script = folder / "domain.sh"
    script.write_text("".join(lines), encoding="utf-8")
    return LogInfo(msg=f"to reach this fleet from another shell: source {shlex.quote(str(script))}")
