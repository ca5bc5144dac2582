"""Requests, one to a line, and on into the agents that hear them."""

import json
from dataclasses import replace

from gossip_coverage.ros.places import Places
from gossip_coverage.ros.requests import Recall, RobotCommand, read_request
from gossip_coverage_core.agent.events import Command
from gossip_coverage_core.features.charging import ChargeNow
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.terminal import printable

from . import site
from .fleet import at_work
from .mutation import mutate_json

_REQUESTS = [
    {"close": "spill", "duration": 20, "by": "desk", "stamp": 5},
    {"close": [[3, 0.6], [3.6, 0.6], [3.6, 3], [3, 3]], "robot": "bo"},
    {"close": "spill", "delay": 5, "duration": 20},
    {"close": "spill", "start": "12:01", "until": "2027-01-05T06:00"},
    {"task": [1.5, 1.5], "start": "Tue 07:30"},
    {"open": site.SPILL, "stamp": 7},
    {"task": [4.5, 2.1, 1.5], "id": 9, "action": "take_photo", "priority": 2, "delay": 3},
    {"task": [1.5, 1.5]},
    {"task": [1.5, 1.5], "id": "WMS-1", "attempt": 1, "by": "desk"},
    {"cancel": 9},
    {"cancel": "WMS-1"},
    {"command": "leave", "robot": "cy", "stamp": 3},
    {"command": "charge"},
]


def seeds():
    lines = [json.dumps(request).encode() for request in _REQUESTS]
    return [*lines, *map(b"\n".join, zip(lines, lines[2:], strict=False))]


def mutate(rng, data):
    lines = data.split(b"\n")
    at = rng.randrange(len(lines))
    lines[at] = mutate_json(rng, lines[at])
    return b"\n".join(lines)


def run(data):
    variant = len(data) % len(site.VARIANTS)
    lines = data.decode(errors="replace").split("\n")[:4]
    if not (heard := [event for line in lines if (event := _read(line, site.scenario(variant)))]):
        return False
    fleet = at_work(variant)
    for event in heard:
        fleet.step()
        for robot in (0, 2):  # The third hears of it from them.
            fleet.tell(robot, event)
    fleet.carry_on()
    return True


def _read(line, scenario):
    scenario = replace(scenario, time_zone=site.HOURS["time_zone"])
    try:
        event = read_request(line, scenario, Places(scenario), scenario.start_date).event
    except InputError as error:
        refusal = str(error)
    else:
        if isinstance(event, RobotCommand):
            return ChargeNow() if event.name == "charge" else Command(event.name)
        return None if isinstance(event, Recall) else event
    assert printable(refusal) == refusal
    return None
