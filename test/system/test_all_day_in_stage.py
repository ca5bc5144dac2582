"""A door that shuts and batteries that run down, in Stage on real Nav2, by ground truth."""

import itertools
import json
import math

import numpy as np
from launched_fleet import PATIENCE, fleet_in, simulator_arguments
from stage_props import Prop

from gossip_coverage.bringup.fleet import saved
from gossip_coverage_core.inputs import load_scenario

WIFI = {"r_comm": "network", "link": "direct"}
DOORWAY, IN_THE_WALL = (11.7, 11.7), (11.7, 9.85)
WEST, EAST = (10.5, 13.5), (13.5, 11.7)
"""Either side of lab's east door."""


def crossings(judge):
    """How often any robot has gone through the doorway."""
    count = 0
    for trail in map(np.array, judge.trails.values()):
        in_it = np.linalg.norm(trail[1:] - DOORWAY, axis=1) < 1.0
        count += np.count_nonzero(np.diff(trail[:, 0] > DOORWAY[0]) & in_it)
    return count


def test_a_neighbour_takes_over_behind_a_shut_door_which_is_used_again(tmp_path):
    simulator_arguments("stage")
    from std_msgs.msg import String

    places = [2.7, 12.9], [12.9, 11.7], [9.3, 3.0], [2.7, 4.8]
    robots = [{"name": f"robot{k}", "start": [*place, 3.14]} for k, place in enumerate(places)]
    settings = {**WIFI, "settled": "station", "motion": "seek", "closing": {"recheck": 120}}
    scenario = saved(load_scenario("lab", robots=robots, **settings), tmp_path)
    door, stamps = Prop("door", IN_THE_WALL, size=(0.1, 1.8)), itertools.count(1)

    with fleet_in("stage", scenario.path, tmp_path, props=[door]) as (judge, _):
        requests = judge.node.create_publisher(String, "/gossip/request", 10)

        def visitor_of(place):
            """Asks for a visit, and returns who came."""

            def there():
                return [name for name, at in judge.places.items() if math.dist(at, place) < 0.4]

            done = int(judge.status["tasks_done"])
            requests.publish(String(data=json.dumps({"task": place, "stamp": next(stamps)})))
            came = judge.wait_until(there, PATIENCE, f"visit to {place}")
            judge.wait_until(lambda: int(judge.status["tasks_done"]) > done, PATIENCE, "report")
            print(f"{judge.time:.0f} s: {came[0]} is at {place}; {crossings(judge)} crossings")
            return came[0]

        judge.wait_until(lambda: judge.converged, PATIENCE, "convergence")
        assert visitor_of(WEST) == visitor_of(EAST) == "robot1"

        door.move_to(DOORWAY)
        judge.wait_until(lambda: door.is_there, PATIENCE, "shut door")
        before = crossings(judge)
        print(f"{judge.time:.0f} s: the door is shut")
        assert visitor_of(WEST) != "robot1"
        judge.wait_until(lambda: judge.converged and judge.closed_edges(), PATIENCE, "closure")
        assert crossings(judge) == before

        door.move_to(IN_THE_WALL)
        print(f"{judge.time:.0f} s: divided anew, and the door opens")
        judge.wait_until(lambda: judge.converged and not judge.closed_edges(), PATIENCE, "opening")
        print(f"{judge.time:.0f} s: the whole floor is divided again")
        visitor_of(WEST)
        visitor_of(EAST)
        assert crossings(judge) > before
        judge.assert_no_contact()


def test_four_robots_share_two_docks(tmp_path):
    simulator_arguments("stage")
    from action_msgs.msg import GoalStatus, GoalStatusArray
    from sensor_msgs.msg import BatteryState

    docks = [{"name": "west", "at": [0.5, 2.7, 3.14]}, {"name": "north", "at": [4.5, 6.7, 1.57]}]
    battery = {"runtime": 480, "charge_time": 60}
    settings = {**WIFI, "settled": "station", "motion": "seek", "battery": battery, "docks": docks}
    scenario = saved(load_scenario("square", **settings), tmp_path)
    readings = {robot.name: [] for robot in scenario.robots}
    dockings = {robot.name: [] for robot in scenario.robots}

    def charges(robot):
        """A stay on a dock counts where it gained a fifth of the battery."""
        stays = itertools.groupby(readings[robot], lambda reading: reading.current > 0)
        levels = ([reading.percentage for reading in stay] for on_dock, stay in stays if on_dock)
        return sum(stay[-1] - stay[0] > 0.2 for stay in levels)

    def all_have_charged_twice():
        assert all(robot[-1].percentage > 0 for robot in readings.values() if robot), "flat"
        return min(map(charges, readings)) >= 2

    with fleet_in("stage", scenario.path, tmp_path) as (judge, _):
        for name, kept in readings.items():
            judge.node.create_subscription(BatteryState, f"/{name}/battery_state", kept.append, 10)
            topic = f"/{name}/dock_robot/_action/status"
            judge.node.create_subscription(GoalStatusArray, topic, dockings[name].append, 10)
        while not all_have_charged_twice():
            assert judge.time < 4 * battery["runtime"]
            judge.let_pass(5)
        lowest = min(reading.percentage for robot in readings.values() for reading in robot)
        print(f"charges: {[charges(robot) for robot in readings]}, lowest level {lowest:.2f}")
        judge.assert_no_contact()
        for goals in dockings.values():
            states = {
                bytes(g.goal_info.goal_id.uuid): g.status for m in goals for g in m.status_list
            }
            assert [*states.values()].count(GoalStatus.STATUS_SUCCEEDED) >= 2
