"""Four robots on Nav2, each with a machine and a domain of its own, over a bad Wi-Fi."""

import itertools
import json
import math
import random

from hosts import keyed_scenario, needs_namespaces
from launched_fleet import PATIENCE, simulator_arguments
from stage_on_wifi import stage_on_wifi

pytestmark = needs_namespaces

DOCKS = [{"name": "west", "at": [0.5, 2.7, 3.14]}, {"name": "north", "at": [4.5, 6.7, 1.57]}]


def test_they_patrol_serve_and_charge_while_one_loses_its_link_for_two_minutes(tmp_path):
    simulator_arguments("stage")
    from sensor_msgs.msg import BatteryState
    from std_msgs.msg import String

    battery = {"runtime": 900, "charge_time": 90}
    settings = {"settled": "patrol", "motion": "seek", "battery": battery, "docks": DOCKS}
    scenario = keyed_scenario("square", tmp_path, turn_rate=0.7, **settings)
    readings = {robot.name: [] for robot in scenario.robots}
    ids, rng = itertools.count(1), random.Random(1)

    def has_charged(robot):
        levels = [reading.percentage for reading in readings[robot]]
        assert all(levels), f"{robot} is flat"
        lowest = itertools.accumulate(levels, min)
        return any(level > low + 0.1 for level, low in zip(levels, lowest, strict=True))

    with stage_on_wifi(scenario, loss=0.1, delay=0.05) as (judge, wifi, _):
        requests = judge.node.create_publisher(String, "/gossip/request", 10)
        for name, kept in readings.items():
            judge.node.create_subscription(BatteryState, f"/{name}/battery_state", kept.append, 10)

        def work(seconds):
            """With a task every half minute. Returns how far each robot has driven."""
            began = {name: len(judge.trails[name]) for name in readings}
            for _ in range(seconds // 30):
                place = rng.choice(scenario.graph.xy.tolist())
                requests.publish(String(data=json.dumps({"task": place, "id": next(ids)})))
                judge.let_pass(30)
            trails = {name: judge.trails[name][start:] for name, start in began.items()}
            return {n: sum(map(math.dist, t, t[1:])) for n, t in trails.items()}

        judge.wait_until(
            lambda: judge.converged and judge.trails.any_has_moved(), PATIENCE, "start"
        )
        assert min(work(120).values()) > 5
        code, status = judge.ask("status", str(scenario.path))
        assert code == 0, status

        wifi.cut("robot1")
        driven = work(120)
        assert judge.status["robots"] == "3"
        assert int(judge.status["takeovers"]) > 0
        assert driven["robot1"] > 5
        wifi.cut()
        judge.wait_until(lambda: judge.status["robots"] == "4", 30, "return")

        assert judge.ask("charge", str(scenario.path), "--robot", "robot1")[0] == 0
        while not all(map(has_charged, readings)):
            assert judge.time < 1.5 * battery["runtime"]
            work(30)
        asked = next(ids) - 1
        judge.wait_until(lambda: int(judge.status["tasks_done"]) >= asked, 600, "end of the tasks")
        print(f"\n{asked} tasks; while cut off {driven}; {judge.figures()}; {judge.complaints}")
        judge.assert_no_contact()
        assert judge.status["tasks_open"] == "0"
