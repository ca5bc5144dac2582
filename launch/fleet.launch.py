"""The central computer: the monitor, the broker with `link: broker`, and RViz on request."""

from launch import Action, LaunchDescription
from launch.actions import LogInfo

from gossip_coverage.bringup.arguments import Arguments, describe
from gossip_coverage.bringup.fleet import fleet_nodes
from gossip_coverage.bringup.nodes import node, rviz
from gossip_coverage.bringup.runs import RUN_ARGUMENTS, run_folder
from gossip_coverage_core.inputs import load_scenario


def build(arguments: Arguments) -> list[Action]:
    scenario = load_scenario(arguments.text("scenario"))
    folder, use_sim_time = run_folder(scenario, arguments), arguments.flag("use_sim_time")
    specs = fleet_nodes(
        scenario,
        navigator="nav2",
        use_sim_time=use_sim_time,
        run_folder=folder,
        until_converged=arguments.flag("until_converged"),
    )
    return [
        LogInfo(msg=f"the run's folder is {folder}"),
        *(node(spec) for spec in specs if spec.robot is None),
        *([rviz(scenario, folder, use_sim_time=use_sim_time)] if arguments.flag("rviz") else []),
    ]


def generate_launch_description() -> LaunchDescription:
    return describe(build, "scenario", *RUN_ARGUMENTS, "use_sim_time")
