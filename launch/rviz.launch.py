"""One view of the whole fleet. It shows what the monitor publishes, so that must be running."""

from launch import Action, LaunchDescription

from gossip_coverage.bringup.arguments import Arguments, describe
from gossip_coverage.bringup.nodes import rviz


def build(arguments: Arguments) -> list[Action]:
    return [rviz(use_sim_time=arguments.flag("use_sim_time"), config=arguments.file("rviz_config"))]


def generate_launch_description() -> LaunchDescription:
    return describe(build, "rviz_config", "use_sim_time")
