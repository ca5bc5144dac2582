"""The generated world in real Gazebo, with no ROS. `gz` talks to it, on loopback."""

import contextlib
import json
import math
import os
import shutil
import subprocess
import time
import uuid

import numpy as np
import pytest
from map_files import write_scenario
from processes import PATIENCE, running

from gossip_coverage.simulation.worlds import World, gazebo_world
from gossip_coverage.simulation.worlds.world import LIDAR_BEAMS, LIDAR_HEIGHT, LIDAR_RANGE
from gossip_coverage_core.inputs import load_scenario

pytestmark = pytest.mark.skipif(not shutil.which("gz"), reason="needs Gazebo's `gz` on the PATH")

ROOM = """
    ##########
    #....#...#
    #........#
    #........#
    #........#
    #........#
    ##########
"""
DRIVEN, PARKED = (1.5, 1.3), (3.9, 1.5)
SPEED, TURN_RATE = 0.3, 0.6  # A circle that is clear of everything, however long it is driven.


class Echo:
    """All that a topic has carried, by the simulator's time in milliseconds."""

    def __init__(self, stack, topic, file):
        command = ["gz", "topic", "--echo", "--json-output", "--topic", topic]
        stack.enter_context(running(command, stdout=stack.enter_context(file.open("w"))))
        self._file = file

    def read(self):
        messages = {}
        for line in self._file.read_text().split("\n")[:-1]:
            if line.startswith("{"):
                stamp = (message := json.loads(line))["header"]["stamp"]
                messages[1000 * int(stamp.get("sec", 0)) + stamp.get("nsec", 0) // 10**6] = message
        return messages


def pose_of(odometry):
    """The place as x + iy, and the heading as a unit number. JSON leaves out what is zero."""
    place, turn = (odometry["pose"].get(part, {}) for part in ("position", "orientation"))
    heading = complex(turn.get("w", 0), turn.get("z", 0)) ** 2
    return complex(place.get("x", 0), place.get("y", 0)), heading


def metres(trail):
    return sum(abs(np.diff([pose_of(odometry)[0] for odometry in trail.values()])))


def ranges_to(boxes, origin, beams):
    """Along each unit beam to the nearest box."""
    boxes = np.array(boxes)[:, np.newaxis]
    across = (boxes[..., ::2] - origin.real) / beams.real[:, np.newaxis]
    up = (boxes[..., 1::2] - origin.imag) / beams.imag[:, np.newaxis]
    enters = np.maximum(across.min(axis=2), up.min(axis=2))
    leaves = np.minimum(across.max(axis=2), up.max(axis=2))
    return np.where((enters > 0) & (enters <= leaves), enters, math.inf).min(axis=0)


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    """Once round the circle: the world, and the driven robot's ground truth, odometry and scans."""
    folder = tmp_path_factory.mktemp("gazebo")
    robots = [{"start": [*place, 0.0]} for place in (DRIVEN, PARKED)]
    world = World(load_scenario(write_scenario(folder, ROOM, robots=robots)))
    (folder / "world.sdf").write_text(gazebo_world(world))
    twist = f"linear: {{x: {SPEED}}}, angular: {{z: {TURN_RATE}}}"
    order = ["gz", "topic", "--topic", "/robot0/cmd_vel", "--msgtype", "gz.msgs.Twist", "-p", twist]
    with pytest.MonkeyPatch.context() as patch, contextlib.ExitStack() as stack:
        patch.setenv("GZ_IP", "127.0.0.1")
        patch.setenv("GZ_PARTITION", uuid.uuid4().hex)
        patch.setenv("HOME", os.fspath(folder))
        command = ["gz", "sim", "-s", "-r", "--headless-rendering", folder / "world.sdf"]
        server = stack.enter_context(running(command))
        truth, odometry, scans = echoes = [
            Echo(stack, f"/robot0/{topic}", folder / topic)
            for topic in ("ground_truth", "odom", "base_scan")
        ]
        while metres(truth.read()) < math.tau * SPEED / TURN_RATE:
            assert server.poll() is None, "Gazebo has ended"
            if all(echo.read() for echo in echoes) and metres(truth.read()) < 0.1:
                subprocess.run(order, check=True, timeout=PATIENCE)
            time.sleep(0.5)
        return world, truth.read(), odometry.read(), scans.read()


def test_a_robot_drives_as_it_is_told_and_its_odometry_agrees(drive):
    _, truth, odometry, _ = drive
    centre = complex(*DRIVEN) + 1j * SPEED / TURN_RATE
    radii = [abs(pose_of(message)[0] - centre) for message in truth.values()]
    assert radii == pytest.approx([SPEED / TURN_RATE] * len(radii), abs=0.1)
    assert max(truth.items())[1]["twist"]["linear"]["x"] == pytest.approx(SPEED, rel=0.1)
    for now, message in odometry.items():
        if abs((nearest := min(truth, key=lambda t: abs(t - now))) - now) < 50:
            assert abs(complex(*DRIVEN) + pose_of(message)[0] - pose_of(truth[nearest])[0]) < 0.1
    assert metres(odometry) == pytest.approx(metres(truth), rel=0.1)


def test_the_true_pose_is_at_the_height_of_the_scans(drive):
    """`hil` gives it to Nav2, which drops the points of a scan that lie below the floor."""
    _, truth, *_ = drive
    heights = [message["pose"]["position"].get("z", 0) for message in truth.values()]
    assert heights == pytest.approx([LIDAR_HEIGHT] * len(heights), abs=0.02)


def test_the_lidar_sees_the_walls_and_the_other_robot_but_not_its_own(drive):
    world, truth, _, scans = drive
    corner = np.max(world.outline, axis=0)
    other = (*(PARKED - corner), *(PARKED + corner))
    times, poses = list(truth), np.array([pose_of(message) for message in truth.values()])
    errors, on_the_other = [], []
    for now, scan in scans.items():
        if times[0] <= now <= times[-1]:
            place, heading = (np.interp(now, times, column) for column in poses.T)
            angles = np.linspace(scan["angleMin"], scan["angleMax"], LIDAR_BEAMS)
            beams = np.exp(1j * (np.angle(heading) + angles))
            to_walls, to_other = (ranges_to(b, place, beams) for b in (world.walls, [other]))
            expected = np.minimum(to_walls, to_other)
            in_range = expected < LIDAR_RANGE - 0.1
            errors.extend(abs(np.array(scan["ranges"], float) - expected)[in_range])
            on_the_other.extend((to_other < to_walls)[in_range])
    errors, on_the_other = np.array(errors), np.array(on_the_other)
    assert on_the_other.sum() > 100
    # The rest graze an edge, or a corner that is cut off the other robot's box.
    assert np.mean(errors[~on_the_other] < 0.05) > 0.97
    assert np.mean(errors[on_the_other] < 0.1) > 0.8
