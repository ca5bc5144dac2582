"""The central computer of the paper's experiment: simulated robots join the physical ones.

Each physical robot runs robot.launch.py itself. Here it is only mirrored into the simulator.
"""

from dataclasses import replace

from launch import Action, LaunchDescription
from launch.actions import LogInfo

from gossip_coverage.bringup.arguments import Arguments, describe
from gossip_coverage.bringup.fleet import NodeSpec, fleet_nodes, saved, simulated, with_parameters
from gossip_coverage.bringup.nodes import node, rviz
from gossip_coverage.bringup.runs import RUN_ARGUMENTS, SIMULATOR_ARGUMENTS, run_folder, simulate
from gossip_coverage.simulation.worlds import World
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.support.errors import InputError


def build(arguments: Arguments) -> list[Action]:
    scenario = load_scenario(arguments.text("scenario"), confine=True)
    physical = [robot.name for robot in scenario.robots if robot.physical]
    if not physical:
        raise InputError(f"{scenario.name} has no physical robot: mark one with `physical: true`")
    folder = run_folder(scenario, arguments)
    robots = tuple(robot if robot.physical else simulated(robot) for robot in scenario.robots)
    scenario = saved(replace(scenario, robots=robots), folder)
    specs = fleet_nodes(
        scenario,
        navigator="nav2",
        use_sim_time=False,
        run_folder=folder,
        until_converged=arguments.flag("until_converged"),
    )
    specs.append(NodeSpec("hil_bridge", {"scenario": str(scenario.path)}))
    specs.append(NodeSpec("sim_batteries", {"scenario": str(scenario.path), "hil": True}))
    return [
        LogInfo(msg=f"the run's folder is {folder}"),
        LogInfo(msg=f"start robot.launch.py on {', '.join(physical)}"),
        *simulate(World(scenario, hil=True), arguments.text("simulator"), folder, arguments),
        *(node(spec) for spec in specs if spec.robot is None),
        *(
            node(with_parameters(spec, set_speeds=arguments.has_bundled_nav2))
            for spec in specs
            if spec.robot and spec.robot not in physical
        ),
        *([rviz(scenario, folder, use_sim_time=False)] if arguments.flag("rviz") else []),
    ]


def generate_launch_description() -> LaunchDescription:
    simulator = ("simulator", *SIMULATOR_ARGUMENTS, "render_engine")
    return describe(build, "scenario", *RUN_ARGUMENTS, *simulator)
