"""Real nodes learn from a console's tasks, with the broker as their solver."""

import numpy as np
import pytest
from console_rig import console_and_nodes, until
from map_files import write_scenario

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

HALL = " ".join(["#" * 26, *["#" + "." * 24 + "#"] * 4, "#" * 26])


def test_they_move_the_border_and_show_why(tmp_path):
    robots = [{"name": "ada", "start": [3.9, 1.5]}, {"name": "bo", "start": [11.7, 1.5]}]
    keys = {"r_comm": "network", "settled": "station", "tasks": {"learn": True}}
    source = write_scenario(tmp_path, HALL, robots=robots, link="broker", solver="broker", **keys)
    with console_and_nodes(source, tmp_path, speedup=10.0) as (console, _):

        def floor():
            return console.get("/api/live")["floor"]

        def sizes():
            return [sum(count for _, count in each["runs"]) for each in floor()["territories"]]

        until(lambda: len(sizes()) == 2, "both robots")
        assert floor()["demand"] == []
        for number in range(25):
            console.post("/api/tasks", {"id": f"T{number}", "at": [0.9, 0.9 + 0.6 * (number % 3)]})
        until(lambda: sum(sizes()) == 96 and min(sizes()) < 40, "the border to move")
        shown, points = floor()["demand"], np.array(console.get("/api/map")["points"])
        assert points[[first for first, _ in shown[-1]["runs"]], 0].max() < 1.5
