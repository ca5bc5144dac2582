"""A robot's own Nav2, with a process for each server, as one that was there before us would be."""

from launch import LaunchDescription
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

SERVERS = {
    "map_server": "nav2_map_server",
    "amcl": "nav2_amcl",
    "controller_server": "nav2_controller",
}


def generate_launch_description():
    def node(package, executable, parameters):
        return Node(
            package=package,
            executable=executable,
            namespace=LaunchConfiguration("namespace"),
            parameters=[parameters],
            remappings=[("/tf", "tf"), ("/tf_static", "tf_static")],
        )

    servers = [
        node(package, name, LaunchConfiguration("file")) for name, package in SERVERS.items()
    ]
    manager = {"autostart": True, "node_names": list(SERVERS), "bond_timeout": 0.0}
    return LaunchDescription(
        [*servers, node("nav2_lifecycle_manager", "lifecycle_manager", manager)]
    )
