"""Runs `ros2 launch` on whatever ROS 2 is sourced, and judges the fleet from ground truth."""

import contextlib
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from processes import running, start
from stage_props import gap_to_boxes
from trails import Trails

from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.simulation.worlds import World
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.traffic.polyline import resample

SPEEDUP = float(os.environ.get("GOSSIP_COVERAGE_SPEEDUP", 1))
"""The simulated clock's rate, for a machine that is too slow or fast."""
PATIENCE = 3600 / min(SPEEDUP, 1)
TOUCHING = 0.02
"""m. Stage stops a robot up to one of its pixels short of a wall."""

NAV2 = (
    "nav2_amcl",
    "nav2_controller",
    "nav2_lifecycle_manager",
    "nav2_map_server",
    "nav2_regulated_pure_pursuit_controller",
    "nav2_simple_commander",
)


def require(*packages, programs=()):
    """Skips the test unless all are installed, and this package has been built with colcon."""
    prefixes = [Path(prefix) for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(":")]
    missing = [name for name in ("ros2", *programs) if shutil.which(name) is None]
    for package in ("ros2launch", "gossip_coverage", *packages):
        entry = f"share/ament_index/resource_index/packages/{package}"
        if not any((prefix / entry).exists() for prefix in prefixes):
            missing.append(package)
    if missing:
        pytest.skip(f"needs a sourced ROS 2 workspace with {', '.join(missing)}")


def simulator_arguments(simulator):
    """Skips the test where the simulator or Nav2 is missing."""
    if simulator == "stage":
        require(*NAV2, "stage_ros2", programs=["Xvfb"])
        return {"gui": False}
    require(*NAV2, "ros_gz_bridge", programs=["gz"])
    return {"gui": False, "render_engine": os.environ.get("GOSSIP_COVERAGE_RENDER_ENGINE", "ogre2")}


def launch_command(name, **arguments):
    words = [f"{key}:={value}" for key, value in arguments.items()]
    return ["ros2", "launch", "gossip_coverage", f"{name}.launch.py", *words]


@contextlib.contextmanager
def fleet_in(simulator, source, folder, props=(), **arguments):
    """Yields the judge and the launch. `arguments` go to the launch file."""
    arguments = {"speedup": SPEEDUP, **simulator_arguments(simulator), **arguments}
    from gossip_coverage.ros.watcher import Watcher

    if props:
        arguments["stage_models"] = folder / "props.inc"
        arguments["stage_models"].write_text("".join(prop.model for prop in props))
    scenario = load_scenario(source, **{k: arguments.get(k) for k in ("robots", "seed", "motion")})
    command = launch_command(simulator, scenario=source, loopback=False, **arguments)
    with private_domain(), Watcher() as watcher, Started(command, folder / "launch.log") as launch:
        judge = Judge(watcher, scenario, [launch], props)
        try:
            yield judge, launch
        finally:
            print(f"\n{simulator}, {scenario.name}: {judge.figures()}")


class Started:
    """A command in a session of its own. Leaving the context is Ctrl-C, and must end all of it."""

    def __init__(self, command, log):
        self.log = log
        with log.open("ab") as output:
            self.process = start(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                cwd=log.parent,
                env={**os.environ, "ROS_HOME": str(log.parent / "ros_home")},
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGINT)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(60)
        left = self.members()
        for pid in left:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        assert not left, "Ctrl-C left processes behind"
        assert "escalating to 'SIGKILL'" not in self.log.read_text()

    def members(self):
        """The command line of each live process in the session, by id."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if os.getsid(int(folder.name)) == self.process.pid:
                    found[int(folder.name)] = (folder / "cmdline").read_text().split("\0")[:-1]
        return {pid: words for pid, words in found.items() if words}


class Judge:
    """Follows a fleet through a `Watcher`. Times are the fleet's, and distances are metres."""

    def __init__(self, watcher, scenario, processes, props=()):
        from diagnostic_msgs.msg import DiagnosticArray

        self._watcher, self._scenario, self._processes = watcher, scenario, processes
        self.node, self._began = watcher.node, time.monotonic()
        self.places, self.trails, self.reports = {}, Trails(), {}
        self.clock, self._reasons = 0.0, defaultdict(list)
        """The simulator's own time, which `trails` goes by."""
        self.yaws, self.levels, self.complaints = {}, {}, Counter()
        self.closest = self.closest_to_wall = self.closest_to_prop = math.inf
        """Between two robots' centres, and from a robot's outline."""
        self.closest_pair = self.closest_wall = None
        world, self._props = World(scenario), props
        self._walls = np.array(world.walls)
        self._outline = resample(np.array([*world.outline, world.outline[0]]), 0.02) @ [1, 1j]
        watcher.node.create_subscription(DiagnosticArray, "/diagnostics", self._on_report, 100)
        for robot in scenario.robots:
            self.follow(robot.name)
        for prop in props:
            self._steer(prop)

    def follow(self, model):
        from nav_msgs.msg import Odometry

        on_truth = partial(self._on_truth, model)
        self._watcher.node.create_subscription(Odometry, f"/{model}/ground_truth", on_truth, 1)

    def wait_until(self, condition, seconds, what):
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            for started in self._processes:
                assert started.process.poll() is None, f"ended early: see {started.log}"
            assert time.monotonic() < deadline, f"no {what}: {self.figures()}, {self.problems()}"
            self._watcher.listen(timeout=0.2)
        return result

    @property
    def status(self):
        return self._watcher.status

    @property
    def time(self):
        return float(self._watcher.status.get("time", 0))

    @property
    def converged(self):
        return self._watcher.status.get("converged") == "True"

    def assert_converges_safely(self, seconds):
        """A bunch can converge where it stands, so each robot must also have driven."""

        def has_driven(robot):
            return self.goals(robot.name)["reached"] >= 5

        self.wait_until(lambda: all(map(has_driven, self._scenario.robots)), seconds, "driving")
        self.wait_until(lambda: self.converged, seconds, "convergence")
        self.assert_no_contact()
        goals, paths = self.goals(), self.paths()
        assert self.closest < self._scenario.comm_range, self.figures()
        assert paths["succeeded"] >= 0.95 * paths.total() > 0, self.figures()
        if not self._props:  # A goal may lie inside one.
            assert goals["reached"] >= 0.95 * (goals["reached"] + goals["failed"]), self.figures()

    def assert_no_contact(self):
        assert self.closest > 2 * self._scenario.robot_radius, self.figures()
        assert min(self.closest_to_wall, self.closest_to_prop) > TOUCHING, self.figures()

    def let_pass(self, seconds):
        end = self.time + seconds
        self.wait_until(lambda: self.time >= end, PATIENCE, "clock")

    def ask(self, *words):
        """Runs `gossip-coverage` on the fleet. Returns its exit code and its JSON."""
        command = [sys.executable, "-m", "gossip_coverage.cli", *words, "--json"]
        with running(command, stdout=subprocess.PIPE) as process:
            self.wait_until(lambda: process.poll() is not None, 60, f"end of {words[0]}")
            return process.returncode, json.load(process.stdout)

    def send_to_charge(self, robot):
        from std_srvs.srv import Trigger

        client = self.node.create_client(Trigger, f"/{robot}/coverage/charge")
        self.wait_until(client.service_is_ready, 60, "service")
        call = client.call_async(Trigger.Request())
        assert self.wait_until(call.result, 60, "answer").success

    def value(self, robot, key):
        """From its latest diagnostics."""
        return self.reports[robot][1][key]

    def closed_edges(self):
        return max(int(self.value(robot, "closed_edges")) for robot in self.reports)

    def problems(self):
        return {robot: message for robot, (message, _) in self.reports.items()}

    def reasons_for(self, stand):
        """What /diagnostics said meanwhile of why the robot stood, and how often."""
        said = self._reasons[stand.robot]
        return Counter(reason for t, reason in said if reason and stand.start < t < stand.end)

    def goals(self, *robots):
        return self._counts("goals", ("started", "reached", "failed"), robots)

    def paths(self, *robots):
        return self._counts("paths", ("succeeded", "failed"), robots)

    def figures(self):
        return {
            **self._watcher.status,
            "real_seconds": round(time.monotonic() - self._began),
            "goals": dict(self.goals()),
            "paths": dict(self.paths()),
            "margins": [values["margin"] for _, values in self.reports.values()],
            "closest": round(self.closest, 3),
            "closest_pair": self.closest_pair,
            "closest_to_wall": round(self.closest_to_wall, 3),
            "closest_wall": self.closest_wall,
            "closest_to_prop": round(self.closest_to_prop, 3),
        }

    def _counts(self, kind, keys, robots):
        counts = Counter()
        for robot, (_, values) in self.reports.items():
            if robot in robots or not robots:
                counts.update({key: int(values[f"{kind}_{key}"]) for key in keys})
        return counts

    def _steer(self, prop):
        from geometry_msgs.msg import Twist, Vector3
        from nav_msgs.msg import Odometry

        node, last = self._watcher.node, [(0.0, 0.0)]
        commands = node.create_publisher(Twist, f"/{prop.name}/cmd_vel", 1)

        def on_truth(message):
            position = message.pose.pose.position
            x, y = velocity = prop.velocity((position.x, position.y), self.places.values())
            if any(velocity) or any(last[0]):
                commands.publish(Twist(linear=Vector3(x=float(x), y=float(y))))
            last[0] = velocity

        node.create_subscription(Odometry, f"/{prop.name}/ground_truth", on_truth, 1)

    def _on_report(self, message):
        for status in message.status:
            values = {pair.key: pair.value for pair in status.values}
            if "goals_started" in values:
                self.reports[status.hardware_id] = status.message, values
                self.levels[status.hardware_id] = ord(status.level)
                self.complaints.update(status.message.split("; "))
                self._reasons[status.hardware_id].append((self.clock, values["standing_because"]))

    def _on_truth(self, model, message):
        position, turn = message.pose.pose.position, message.pose.pose.orientation
        self.yaws[model] = yaw = 2 * math.atan2(turn.z, turn.w)
        self.places[model] = place = position.x, position.y
        self.clock = message.header.stamp.sec + message.header.stamp.nanosec / 1e9
        self.trails.add(model, self.clock, place)
        names = [robot.name for robot in self._scenario.robots if robot.name in self.places]
        if model in names:
            for name in names:
                if name != model and (gap := math.dist(place, self.places[name])) < self.closest:
                    self.closest, self.closest_pair = gap, f"{model}, {name} at {self.time:.0f} s"
            if (room := self._room(place, yaw, self._walls)) < self.closest_to_wall:
                self.closest_to_wall = room
                self.closest_wall = (
                    f"{model} at ({place[0]:.1f}, {place[1]:.1f}), {self.time:.0f} s"
                )
            boxes = [prop.box for prop in self._props]
            self.closest_to_prop = min(self.closest_to_prop, self._room(place, yaw, boxes))

    def _room(self, place, yaw, boxes):
        """From the robot's outline. Where that is over 0.3 m, its circle will do."""
        if (room := gap_to_boxes([place], boxes) - self._scenario.robot_radius) > 0.3:
            return room
        boxes, reach = np.array(boxes), 2 * self._scenario.robot_radius + 0.3
        boxes = boxes[((boxes[:, :2] - reach < place) & (place < boxes[:, 2:] + reach)).all(axis=1)]
        body = complex(*place) + self._outline * np.exp(1j * yaw)
        return gap_to_boxes(np.column_stack([body.real, body.imag]), boxes)
