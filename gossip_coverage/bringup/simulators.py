"""Stage and Gazebo as launch actions. When a simulator ends, so does the run."""

import os
import uuid
from pathlib import Path

import yaml
from launch import Action
from launch.actions import ExecuteProcess, RegisterEventHandler
from launch.event_handlers import OnProcessIO
from launch.events.process import ProcessIO
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from gossip_coverage_core.inputs.text import read_text
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.limits import YAML_BYTES

from ..simulation.worlds import World, gazebo_world, stage_world
from ..simulation.worlds.gazebo import bridged_topics
from ..simulation.worlds.world import COMMAND_TIMEOUT
from .fleet import NodeSpec
from .installed import require, require_gazebo
from .nodes import end_run, node


def stage(world: World, folder: Path, *, gui: bool, models: Path | None = None) -> list[Action]:
    """Stage always has a window, as without one it runs flat out and Nav2 cannot keep up."""
    file = folder / "stage.world"
    more = read_text(models, YAML_BYTES) if models else ""
    file.write_text(f"{stage_world(world, watched=gui)}\n{more}", encoding="utf-8")
    if gui and not os.environ.get("DISPLAY"):
        raise InputError("there is no display for Stage's window: add gui:=false")
    if gui:
        return [_stage_node(world, file, os.environ["DISPLAY"])]
    require("Xvfb", "Stage with gui:=false needs it: install xvfb")
    screen = ExecuteProcess(
        cmd=["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "320x240x24"],
        on_exit=end_run("Xvfb has ended"),
    )

    def on_display_number(event: ProcessIO) -> Action | None:
        number = event.text.decode().strip()
        return _stage_node(world, file, f":{number}") if number.isdigit() else None

    handler = OnProcessIO(target_action=screen, on_stdout=on_display_number)
    return [RegisterEventHandler(handler), screen]


def _stage_node(world: World, file: Path, display: str) -> Action:
    parameters = {
        "world_file": ParameterValue(str(file), value_type=str),
        "enforce_prefixes": True,
        "base_watchdog_timeout": COMMAND_TIMEOUT,
        "frame_id_world": "map",
        "frame_id_odom": "map" if world.hil else "odom",
    }
    return Node(
        package="stage_ros2",
        executable="stage_ros2",
        parameters=[parameters],
        additional_env={"DISPLAY": display},
        on_exit=end_run("Stage has ended"),
    )


def gazebo(world: World, folder: Path, *, gui: bool, render_engine: str) -> list[Action]:
    require_gazebo()
    file, topics = folder / "gazebo.sdf", folder / "bridge.yaml"
    file.write_text(gazebo_world(world), encoding="utf-8")
    topics.write_text(yaml.safe_dump(bridged_topics(world)), encoding="utf-8")
    private = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"gossip_coverage_{uuid.uuid4().hex}"}
    engine = ["--render-engine", render_engine]
    headless = [] if os.environ.get("DISPLAY") else ["--headless-rendering"]
    server = ExecuteProcess(
        cmd=["gz", "sim", "-s", "-r", *engine, *headless, str(file)],
        additional_env=private,
        output="both",
        on_exit=end_run("Gazebo has ended"),
    )
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        parameters=[{"config_file": ParameterValue(str(topics), value_type=str)}],
        additional_env=private,
    )
    window = ExecuteProcess(cmd=["gz", "sim", "-g", *engine], additional_env=private)
    return [server, bridge, *_watchdog(world), *([window] if gui else [])]


def _watchdog(world: World) -> list[Action]:
    topics = [f"/{robot.name}/cmd_vel" for robot in world.driven]
    spec = NodeSpec("base_watchdog", {"topics": topics, "speedup": world.speedup})
    return [node(spec)] if topics else []
