"""The whole fleet on the built-in robots, which need neither Nav2 nor a simulator."""

from launch import Action, LaunchDescription

from gossip_coverage.bringup.arguments import Arguments, describe
from gossip_coverage.bringup.runs import REHEARSAL_ARGUMENTS, rehearse


def build(arguments: Arguments) -> list[Action]:
    return rehearse(arguments, None)


def generate_launch_description() -> LaunchDescription:
    return describe(build, *REHEARSAL_ARGUMENTS)
