"""A world file for Stage. It includes no other file."""

import math
from collections.abc import Sequence

from gossip_coverage_core.scenario import Robot, floor_of

from . import world as spec
from .world import Box, World, start_of

_WINDOW = 700  # pixels


def stage_world(world: World, *, watched: bool = True) -> str:
    """Stage keeps time only with a window, so one that nobody watches is tiny and rarely drawn."""
    floor = floor_of(world.scenario)
    height, width = (pixels * floor.resolution for pixels in floor.occupancy.shape)
    size, redraw = (_WINDOW, 100) if watched else (100, 60_000)
    header = f"""\
resolution {min(0.02, floor.resolution / 2):g}
interval_sim {1000 // spec.LIDAR_RATE}
speedup {world.speedup:f}
paused 0
confirm_on_quit 0

window (
  size [{size} {size}]
  center [{floor.origin[0] + width / 2:f} {floor.origin[1] + height / 2:f}]
  scale {0.9 * size / max(width, height):f}
  interval {redraw}
  show_grid 0
)
"""
    robots = [_robot(world, robot) for robot in world.scenario.robots]
    return "\n".join([header, _walls(world.walls), *robots])


def _walls(boxes: list[Box]) -> str:
    """Stage stretches a model's blocks to its size, so that has to be their bounding box."""
    if not boxes:
        return ""
    left, bottom = min(box.left for box in boxes), min(box.bottom for box in boxes)
    right, top = max(box.right for box in boxes), max(box.top for box in boxes)
    blocks = [_block([(x0, y0), (x1, y0), (x1, y1), (x0, y1)]) for x0, y0, x1, y1 in boxes]
    return _entity(
        "model",
        'name "the-walls" color "gray30" gui_move 0 gui_outline 0',
        f"size [{right - left:f} {top - bottom:f} {spec.WALL_HEIGHT}]",
        f"pose [{(left + right) / 2:f} {(bottom + top) / 2:f} 0 0]",
        *blocks,
    )


def _robot(world: World, robot: Robot) -> str:
    x, y, yaw = start_of(robot)
    length, width = (2 * max(axis) for axis in zip(*world.outline, strict=True))
    return _entity(
        "position",
        f'name "{world.model_name(robot)}"',
        f"pose [{x:f} {y:f} 0 {math.degrees(yaw):f}]",
        f"size [{length:g} {width:g} {spec.HEIGHT}]",
        _block(world.outline),
        *(_mirror() if world.role(robot) == "mirror" else _driven(world, robot)),
    )


def _mirror() -> list[str]:
    """Lidars see it, but it collides with nothing, so it can always follow its robot."""
    return [
        'drive "omni" color "orange" obstacle_return 0',
        "velocity_bounds [-5 5 -5 5 0 0 -360 360]",
        'localization "gps" localization_origin [0 0 0 0]',
    ]


def _driven(world: World, robot: Robot) -> list[str]:
    speed, turn = robot.speed, math.degrees(spec.turn_rate_of(robot))
    sensor = (
        f"range [{world.scenario.robot_radius:g} {spec.LIDAR_RANGE}] size [0.01 0.01 0.01] "
        f"fov {math.degrees(spec.LIDAR_FIELD):g} samples {spec.LIDAR_BEAMS}"
    )
    below_top = spec.LIDAR_HEIGHT - spec.HEIGHT
    return [
        'drive "diff" color "blue"',
        f"velocity_bounds [{-speed:g} {speed:g} 0 0 0 0 {-turn:g} {turn:g}]",
        'localization "odom"'
        if world.role(robot) == "amcl"
        else 'localization "gps" localization_origin [0 0 0 0]',
        f"ranger ( pose [0 0 {below_top:g} 0] size [0.05 0.05 0.05] sensor ( {sensor} ) )",
    ]


def _block(corners: Sequence[tuple[float, float]]) -> str:
    points = " ".join(f"point[{i}] [{x:f} {y:f}]" for i, (x, y) in enumerate(corners))
    return f"block ( points {len(corners)} {points} z [0 1] )"


def _entity(kind: str, *lines: str) -> str:
    return "".join([f"{kind} (\n", *(f"  {line}\n" for line in lines), ")\n"])
