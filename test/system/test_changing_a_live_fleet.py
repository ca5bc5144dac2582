"""`apply` on real processes: a robot comes, a dock moves, a robot goes, and the power is cut."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import replace

import pytest
import yaml
from processes import running
from ros_fleet import Fleet

# isort: split
from geometry_msgs.msg import PoseStamped

from gossip_coverage.bringup.fleet import fleet_nodes, rehearsed, with_parameters
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.supervisor import Supervisor
from gossip_coverage.client.lines import open_line
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import pose_of
from gossip_coverage.ros.robot_status import RobotStatus
from gossip_coverage.ros.watcher import Watcher
from gossip_coverage_core.inputs import load_scenario

SPEEDUP = 20.0
STARTS = {"ada": [0.9, 0.9], "bo": [6.3, 0.9], "cy": [0.9, 6.3]}
OLD_DOCK, NEW_DOCK = [2.7, 0.6, 0.0], [0.6, 3.6, 0.0]
TASKS = {1: [0.9, 1.5], 2: [6.3, 1.5], 3: [6.3, 6.3]}
CLOSED = [[2.4, 6.0], [3.6, 6.0], [3.6, 7.2], [2.4, 7.2]]
SETTINGS = {
    "cell_size": 0.8,  # Not the default, so the newcomer's graph has to change.
    "r_comm": "network",
    "battery": {"runtime": 1e6, "charge_time": 1e3},
}


class ChangingFleet(Fleet):
    """ada and bo have the first file, and keep it. cy has only the map and the way to the fleet."""

    def __init__(self, scenario, supervisor, watcher, line):
        super().__init__(scenario, supervisor, watcher)
        self._line, self.statuses = line, {}
        self._keys = yaml.safe_load(scenario.path.read_text())
        specs = fleet_nodes(scenario, speedup=SPEEDUP, run_folder=self.folder)
        self.specs = {spec.label: spec for spec in specs}
        own = ("version", "map", "link", "key_file", "port", "interfaces")
        bare = self._write("cy", {key: self._keys[key] for key in own if key in self._keys})
        self.newcomer = with_parameters(
            replace(self.specs["ada.coverage_node"], robot="cy"),
            scenario=str(bare),
            robot="cy",
            state_file=str(self.folder / "state" / "cy.state"),
        )

    def until(self, condition, what):
        def having_listened():
            for status in map(RobotStatus.from_json, self._line.listen(0.0)):
                if status.robot in STARTS:
                    self.statuses[status.robot] = status
            return condition()

        try:
            return super().until(having_listened, what)
        except AssertionError:
            print(*self.statuses.values(), sep="\n")
            raise

    def request(self, is_done, **keys):
        """It is sent again whenever a status has come, as the robots may not listen yet."""
        seen = {}

        def is_done_or_sent():
            if not (done := is_done()) and seen != self.statuses:
                seen.update(self.statuses)
                self._line.send(json.dumps(keys))
            return done

        self.until(is_done_or_sent, keys)

    def command(self, *words):
        command = [sys.executable, "-m", "gossip_coverage.cli", *words, "--wait", "60", "--json"]
        with running(command, stdout=subprocess.PIPE) as process:
            self.until(lambda: process.poll() is not None, words[0])
            answer = json.load(process.stdout)
        assert process.returncode == 0, answer
        return answer

    def apply(self, names, dock, *options):
        """Returns the change's digest."""
        keys = {**self._keys, **fleet_keys(names, dock)}
        answer = self.command("apply", self._write("wanted", keys), *options)
        assert answer["changed"], answer
        return answer["edition"]["digest"]

    def have(self, digest, *names):
        statuses = [self.statuses.get(name) for name in names]
        return all(each and each.edition and each.edition.digest == digest for each in statuses)

    def tasks(self, *names):
        return sorted(task["id"] for name in names for task in self.status_of(name).tasks)

    def is_closed_for(self, *names):
        return all(any(o.closes for o in self.status_of(name).orders) for name in names)

    def floor_is_shared_by(self, *names):
        """Each vertex is owned once, and only by these."""
        owned = {name: owned_by(status) for name, status in self.statuses.items()}
        vertices = sorted(vertex for each in owned.values() for vertex in each)
        owners = {name for name, each in owned.items() if each}
        return owners == set(names) and vertices == list(range(self.scenario.graph.n))

    def status_of(self, name):
        return self.statuses.get(name, RobotStatus(name))

    def cut_the_power(self):
        for process in self.supervisor.processes.values():
            process.kill()
        for label in list(self.supervisor.processes):
            assert self.signal(label, signal.SIGKILL) == -signal.SIGKILL
        self._line.listen(0.5)
        self.statuses.clear()

    def _write(self, name, keys):
        (path := self.folder / f"{name}.yaml").write_text(yaml.safe_dump(keys))
        return path


def owned_by(status):
    runs = (*(status.territory or ()), *status.closed_off)
    return [vertex for first, count in runs for vertex in range(first, first + count)]


def fleet_keys(names, dock):
    robots = [{"name": name, "start": STARTS[name]} for name in names]
    return {**SETTINGS, "robots": robots, "docks": [{"name": "home", "at": dock}]}


@pytest.fixture(params=os.environ.get("GOSSIP_COVERAGE_LINKS", "mesh broker").split())
def fleet(request, tmp_path):
    (key_file := tmp_path / "fleet.key").write_text(os.urandom(32).hex())
    keys = {**fleet_keys(["ada", "bo"], OLD_DOCK), "link": request.param}
    map_file = load_scenario("square").floor.yaml_path
    scenario = rehearsed(load_scenario(map_file, key_file=str(key_file), **keys), tmp_path)
    with ExitStack() as stack:
        stack.enter_context(private_domain())
        parts = Supervisor(tmp_path / "nodes"), Watcher(), open_line(scenario)
        yield ChangingFleet(scenario, *map(stack.enter_context, parts))


def test_changes_to_a_running_fleet_outlast_a_power_cut(fleet):
    fleet.start_all()
    fleet.until(lambda: fleet.floor_is_shared_by("ada", "bo"), "the fleet")
    for number, place in TASKS.items():
        is_taken = lambda number=number: number in fleet.tasks("ada", "bo")  # noqa: E731
        fleet.request(is_taken, task=place, id=number, delay=1e6)
    fleet.request(lambda: fleet.is_closed_for("ada", "bo"), close=CLOSED, stamp=1)
    assert fleet.tasks("bo"), "the robot that is to be removed has tasks to hand over"

    added = fleet.apply(["cy", "ada", "bo"], OLD_DOCK, "--robot", "bo")
    fleet.start(fleet.newcomer)
    fleet.until(lambda: fleet.have(added, *STARTS), "cy to be added")
    fleet.until(lambda: fleet.floor_is_shared_by(*STARTS), "cy to get floor")
    fleet.apply(["cy", "ada", "bo"], NEW_DOCK)
    last = fleet.apply(["cy", "ada"], NEW_DOCK)

    def is_in_order():
        return (
            fleet.have(last, *STARTS)
            and fleet.floor_is_shared_by("ada", "cy")
            and fleet.tasks("ada", "cy") == list(TASKS)
            and fleet.is_closed_for("ada", "cy")
        )

    fleet.until(is_in_order, "bo to hand over")
    lives = {status.life for status in fleet.statuses.values()}
    fleet.cut_the_power()
    fleet.start_all()
    fleet.start(fleet.newcomer)
    fleet.until(
        lambda: is_in_order() and lives.isdisjoint(s.life for s in fleet.statuses.values()),
        "the fleet to come back",
    )

    poses = fleet.record(PoseStamped, topics.sim_pose("cy"))

    def has_docked():
        return any(pose_of(each.pose) == pytest.approx(NEW_DOCK, abs=0.02) for each in poses)

    fleet.request(has_docked, command="charge", robot="cy")
