"""A fleet for the live commands to talk to, with no process, no socket and no waiting."""

import json
import time
from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import yaml

from gossip_coverage.cli import main
from gossip_coverage.cli.live import doctor
from gossip_coverage.cli.live import fleet as arguments
from gossip_coverage.client import fleet
from gossip_coverage.ros.checks.scenario_digest import digests_of, ros_digest
from gossip_coverage.ros.fleet_key import read_key
from gossip_coverage.ros.robot_status import EditionLabel, RobotStatus, to_runs
from gossip_coverage_core.inputs import find_robot, load_scenario
from gossip_coverage_core.inputs.editions import edition_of, with_edition
from gossip_coverage_core.support.resources import share_folder

ADA, BO = {"name": "ada", "start": [0.3, 0.3]}, {"name": "bo", "start": [6.9, 0.3]}
CY = {"name": "cy", "start": [3.3, 0.3]}
WEST, EAST = {"name": "west", "at": [0.3, 3.3, 0]}, {"name": "east", "at": [6.9, 3.3, 0]}
WARD = {"name": "ward", "polygon": [[0, 5.4], [2.4, 5.4], [2.4, 7.2]]}
KEYS = {
    "map": str(share_folder() / "maps" / "square.map.yaml"),
    "link": "direct",
    "robots": [ADA, BO],
    "battery": {"runtime": 3000, "charge_time": 600},
    "docks": [WEST, EAST],
    "zones": [WARD],
}


class ScriptedRobot:
    """It takes any higher edition that it is offered. `shown` overrules its status."""

    def __init__(self, name, file, **shown):
        self.name, self.shown = name, shown
        self.own = load_scenario(file)
        self.key = read_key(self.own)
        self._run(self.own)
        self.is_busy = False

    def take(self, edition):
        refuses = self.is_busy or "edition" in self.shown or "refused_editions" in self.shown
        if edition.number and edition.rank > self.edition.rank and not refuses:
            if not edition.follows(self.edition):
                self.shown["overridden"] = EditionLabel.of(self.edition)
            self._run(with_edition(self.own, edition))

    def status(self):
        return replace(self._status, **self.shown)

    def _run(self, scenario):
        self.scenario, self.edition = scenario, edition_of(scenario)
        robot = find_robot(scenario, self.name)
        self._status = RobotStatus(
            self.name,
            scenario.graph.fingerprint.hex(),
            mode="active",
            territory=to_runs(np.flatnonzero(scenario.initial_owner == robot.id)),
            scenario=digests_of(scenario, self.key) | {"ros": ros_digest(robot)},
            edition=EditionLabel.of(self.edition),
            date=time.time(),
        )


class ScriptedFleet:
    """It is the commands' `FleetLine`, and their clock."""

    advice, speakers = "nobody is there", 0

    def __init__(self, folder, monkeypatch, capsys):
        self._folder, self._capsys = folder, capsys
        self.robots, self.requests, self.offers = {}, [], []
        self.now, self._key, self._graph = 0.0, None, None
        self.on_offer = self.on_request = lambda _: None
        clock = SimpleNamespace(monotonic=lambda: self.now, time=time.time)
        monkeypatch.setattr(fleet, "time", clock)
        monkeypatch.setattr(
            arguments, "importlib", SimpleNamespace(util=SimpleNamespace(find_spec=str))
        )
        for module in (fleet, doctor):
            monkeypatch.setattr(module, "open_line", self._open)

    def file(self, name="fleet.yaml", **changes):
        path = self._folder / name
        path.write_text(yaml.safe_dump({**KEYS, **changes}))
        return path

    def keyed_file(self, key, **changes):
        (self._folder / f"{key}.key").write_text(key * 16)
        return self.file(**{"name": f"{key}.yaml", "key_file": f"{key}.key", **changes})

    def start(self, file, *names, **shown):
        self.robots |= {name: ScriptedRobot(name, file, **shown) for name in names}

    def run(self, *words):
        """The command's exit code, its JSON and its text."""
        code = main([*map(str, words), "--json"])
        output = self._capsys.readouterr()
        return code, json.loads(output.out or "null"), output.err

    def numbers(self):
        return {name: robot.edition.number for name, robot in self.robots.items()}

    def send(self, request):
        self.requests.append(json.loads(request))
        self.on_request(self.requests[-1])

    def offer(self, edition, robot=None):
        self.offers.append(edition)
        for each in self._reached():
            if robot in (None, each.name):
                each.take(edition)
        self.on_offer(edition)

    def editions(self):
        return {robot.name: robot.edition for robot in self._reached() if robot.status().edition}

    def listen(self, timeout):
        self.now += 0.5
        return [robot.status().to_json() for robot in self.robots.values()]

    def _open(self, scenario):
        self._key = read_key(scenario) if scenario.key_file and scenario.key_file.exists() else None
        self._graph = scenario.graph
        return nullcontext(self)

    def _reached(self):
        """With no key, only those on the same map."""
        robots = (robot for robot in self.robots.values() if robot.key == self._key)
        return [robot for robot in robots if self._key or robot.status().is_on(self._graph)]
