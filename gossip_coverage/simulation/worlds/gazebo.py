"""An SDF world for Gazebo (`gz sim`), and its ros_gz_bridge topics. It includes no other file.

Only numbers and robots' names go into the XML, and ROS's rules leave nothing in a name to escape.
"""

import itertools
import xml.etree.ElementTree as ET
from collections.abc import Iterator

from gossip_coverage_core.scenario import Robot

from . import world as spec
from .world import World, start_of

_STEP = 0.01  # s. Every step is a /clock message for every node.
_WHEEL_RADIUS = 0.075  # m
_GROUND_CLEARANCE = 0.04  # m
_GREY, _BLUE, _ORANGE = "0.4 0.4 0.4 1", "0.1 0.3 0.8 1", "0.9 0.5 0.1 1"
_VISIBLE = 0x0FFFFFFF  # every visibility flag
_FREE_FLAGS = [1 << bit for bit in range(2, 20)]  # Gazebo's renderers use bits 0, 1 and 20.


def gazebo_world(world: World) -> str:
    plane = "<plane><normal>0 0 1</normal><size>2000 2000</size></plane>"
    walls = "".join(
        _solid(
            f"wall{number}",
            f"{(left + right) / 2:f} {(bottom + top) / 2:f} {spec.WALL_HEIGHT / 2} 0 0 0",
            f"<box><size>{right - left:f} {top - bottom:f} {spec.WALL_HEIGHT}</size></box>",
            _GREY,
        )
        for number, (left, bottom, right, top) in enumerate(world.walls)
    )
    robots = "".join(
        _robot(world, robot, flags)
        for robot, flags in zip(world.scenario.robots, _body_flags(), strict=False)
    )
    root = ET.fromstring(f"""
        <sdf version="1.9"><world name="coverage">
          <physics name="physics" type="ignored">
            <max_step_size>{_STEP}</max_step_size>
            <real_time_factor>{world.speedup:g}</real_time_factor>
          </physics>
          {_system("physics", "Physics")}
          {_system("scene-broadcaster", "SceneBroadcaster")}
          {_system("user-commands", "UserCommands")}
          {_system("sensors", "Sensors")}
          <light name="the-sun" type="directional"><direction>-0.3 0.2 -1</direction></light>
          <model name="the-building"><static>true</static><link name="building">
            {_solid("ground", "0 0 0 0 0 0", plane, "0.9 0.9 0.9 1")}{walls}
          </link></model>
          {robots}
        </world></sdf>""")
    ET.indent(root)
    return ET.tostring(root, encoding="unicode") + "\n"


def bridged_topics(world: World) -> list[dict[str, str]]:
    """ros_gz_bridge's configuration. /clock is in it once: two bridges make time jump back."""
    topics = [("/clock", "rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS")]
    for robot in world.scenario.robots:
        name = world.model_name(robot)
        topics += [
            (f"/{name}/cmd_vel", "geometry_msgs/msg/Twist", "Twist", "ROS_TO_GZ"),
            (f"/{name}/ground_truth", "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"),
        ]
        if world.role(robot) != "mirror":
            topics += [
                (f"/{name}/odom", "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"),
                (f"/{name}/tf", "tf2_msgs/msg/TFMessage", "Pose_V", "GZ_TO_ROS"),
                (f"/{name}/base_scan", "sensor_msgs/msg/LaserScan", "LaserScan", "GZ_TO_ROS"),
            ]
    return [
        {
            "topic_name": topic,
            "ros_type_name": ros,
            "gz_type_name": f"gz.msgs.{gz}",
            "direction": way,
        }
        for topic, ros, gz, way in topics
    ]


def _body_flags() -> Iterator[int]:
    """No set is part of another, so a lidar blind to its own robot's flags sees all the others."""
    return map(sum, itertools.cycle(itertools.combinations(_FREE_FLAGS, len(_FREE_FLAGS) // 2)))


def _robot(world: World, robot: Robot, flags: int) -> str:
    x, y, yaw = start_of(robot)
    name, role = world.model_name(robot), world.role(robot)
    truth = _system(
        "odometry-publisher",
        "OdometryPublisher",
        odom_topic=f"/{name}/ground_truth",
        tf_topic=f"/{name}/tf" if role == "perfect" else f"/{name}/true_tf",
        odom_frame="map",
        robot_base_frame="base_link",
        # The true pose tilts a little, and Nav2 drops what a scan from floor level puts below it.
        dimensions=3,
        xyz_offset=f"0 0 {spec.LIDAR_HEIGHT}",
        odom_publish_frequency=2 * spec.LIDAR_RATE,
    )
    parts = _mirror(world, name) if role == "mirror" else _driven(world, robot, flags)
    return f'<model name="{name}"><pose>{x:f} {y:f} 0 0 0 {yaw:f}</pose>{parts}{truth}</model>'


def _mirror(world: World, name: str) -> str:
    """Lidars see it, but it collides with nothing, so it can always follow its robot."""
    body = "".join(_visual(*box, _ORANGE) for box in _body(world))
    control = _system("velocity-control", "VelocityControl", topic=f"/{name}/cmd_vel")
    return f'<link name="base_link"><gravity>false</gravity>{body}</link>{control}'


def _driven(world: World, robot: Robot, flags: int) -> str:
    name = robot.name
    front, side = (max(axis) for axis in zip(*world.outline, strict=True))
    track = 2 * side - 0.04
    body = "".join(_solid(*box, _BLUE, flags) for box in _body(world))
    drive = _system(
        "diff-drive",
        "DiffDrive",
        left_joint="left_axle",
        right_joint="right_axle",
        wheel_separation=f"{track:g}",
        wheel_radius=_WHEEL_RADIUS,
        min_linear_velocity=-robot.speed,
        max_linear_velocity=robot.speed,
        min_angular_velocity=f"{-spec.turn_rate_of(robot):g}",
        max_angular_velocity=f"{spec.turn_rate_of(robot):g}",
        min_linear_acceleration=-2,
        max_linear_acceleration=2,
        topic=f"/{name}/cmd_vel",
        odom_topic=f"/{name}/odom",
        tf_topic=f"/{name}/tf" if world.role(robot) == "amcl" else f"/{name}/wheel_tf",
        frame_id="odom",
        child_frame_id="base_link",
        odom_publish_frequency=2 * spec.LIDAR_RATE,
    )
    return f"""
        <link name="base_link">
          {_inertial(12.0, 0.25, "-0.02 0 0.08 0 0 0")}{body}{_lidar(world, name, flags)}
          {_caster("front_caster", 0.75 * front, 0.001)}{_caster("rear_caster", -0.75 * front, 0.0)}
        </link>
        {_wheel("left", track / 2)}{_wheel("right", -track / 2)}{drive}"""


def _body(world: World) -> list[tuple[str, str, str]]:
    """Two crossed boxes, with the corners of the outline. Each is a name, a pose and a shape."""
    height = spec.HEIGHT - _GROUND_CLEARANCE
    pose = f"0 0 {_GROUND_CLEARANCE + height / 2:g} 0 0 0"
    return [
        (name, pose, f"<box><size>{2 * x:g} {2 * y:g} {height:g}</size></box>")
        for name, (x, y) in zip(("long", "wide"), world.outline[:2], strict=True)
    ]


def _lidar(world: World, name: str, own_flags: int) -> str:
    """It sits on the robot's axis, so its scans need no frame of their own.

    A mask hides the body around it. A minimum range of one radius would too, but the `ogre` engine
    is blind out to twice the minimum range straight ahead.
    """
    nearest = world.scenario.robot_radius / 4
    return f"""
        <sensor name="lidar" type="gpu_lidar">
          <pose>0 0 {spec.LIDAR_HEIGHT} 0 0 0</pose>
          <topic>/{name}/base_scan</topic><gz_frame_id>base_link</gz_frame_id>
          <update_rate>{spec.LIDAR_RATE}</update_rate><always_on>true</always_on>
          <lidar>
            <scan><horizontal>
              <samples>{spec.LIDAR_BEAMS}</samples><resolution>1</resolution>
              <min_angle>{-spec.LIDAR_FIELD / 2:f}</min_angle>
              <max_angle>{spec.LIDAR_FIELD / 2:f}</max_angle>
            </horizontal></scan>
            <range><min>{nearest:g}</min><max>{spec.LIDAR_RANGE}</max></range>
            <visibility_mask>{_VISIBLE & ~own_flags}</visibility_mask>
          </lidar>
        </sensor>"""


def _wheel(side: str, y: float) -> str:
    """A sphere touches the ground in one point, so the track is what odometry takes it to be."""
    return f"""
        <link name="{side}_wheel">
          <pose>0 {y:g} {_WHEEL_RADIUS} 0 0 0</pose>{_inertial(1.0, 0.003, "0 0 0 0 0 0")}
          <collision name="tyre">
            <geometry><sphere><radius>{_WHEEL_RADIUS}</radius></sphere></geometry>
          </collision>
        </link>
        <joint name="{side}_axle" type="revolute">
          <parent>base_link</parent><child>{side}_wheel</child><axis><xyz>0 1 0</xyz></axis>
        </joint>"""


def _caster(name: str, x: float, lift: float) -> str:
    radius = _GROUND_CLEARANCE / 2
    return f"""
        <collision name="{name}">
          <pose>{x:g} 0 {radius + lift:g} 0 0 0</pose>
          <geometry><sphere><radius>{radius:g}</radius></sphere></geometry>
          <surface><friction><ode><mu>0</mu><mu2>0</mu2></ode></friction></surface>
        </collision>"""


def _inertial(mass: float, moment: float, pose: str) -> str:
    inertia = _elements(ixx=moment, iyy=moment, izz=moment)
    return f"<inertial>{_elements(pose=pose, mass=mass, inertia=inertia)}</inertial>"


def _solid(name: str, pose: str, shape: str, colour: str, flags: int = _VISIBLE) -> str:
    collision = f'<collision name="{name}">{_elements(pose=pose, geometry=shape)}</collision>'
    return collision + _visual(name, pose, shape, colour, flags)


def _visual(name: str, pose: str, shape: str, colour: str, flags: int = _VISIBLE) -> str:
    material = _elements(ambient=colour, diffuse=colour)
    content = _elements(pose=pose, geometry=shape, material=material, visibility_flags=flags)
    return f'<visual name="{name}_visual">{content}</visual>'


def _system(library: str, name: str, **settings: object) -> str:
    attributes = f'filename="gz-sim-{library}-system" name="gz::sim::systems::{name}"'
    return f"<plugin {attributes}>{_elements(**settings)}</plugin>"


def _elements(**contents: object) -> str:
    return "".join(f"<{tag}>{content}</{tag}>" for tag, content in contents.items())
