"""Messages from a member of the mesh that has the key, to a robot's node and to the monitor.

An input is up to three messages. Each is a byte for its sender, one for its kind, and its data.
Statuses and reports are compressed on the way.
"""

import json
import struct
import zlib
from dataclasses import replace
from functools import cache

import numpy as np
from stand_in_nodes import StandInNode, machines_for

from gossip_coverage.mesh import Identity, Mesh, MessageKind, Role
from gossip_coverage.mesh.beacons import pack_beacon
from gossip_coverage.mesh.reports import pack_task
from gossip_coverage.monitor.coverage_monitor import CoverageMonitor
from gossip_coverage.robot.coverage_node import start
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import pose_message
from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.features.tasks import Task, TaskHeard
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic.intent import DrivingState, Intent

from . import requests, site, statuses
from .fleet import KEY
from .mutation import mutate_bytes, mutate_json

NEXT = b"next"
ROBOT, OPERATOR = 0, 1
_COMPRESSED = MessageKind.STATUS, MessageKind.REPORT
_COUNTS = {"life": "1f", "meetings": 3, "exchanges": 1}
_NOTICES = {
    "refusal": {"stamp": "5", "id": "7", "reason": "no"},
    "checkpoint": {"name": "gauge", "status": "done", "waited": 20.0, "reason": ""},
    "dock": {"name": "west", "reason": "it has no power"},
    "battery": {"level": 0.5, "state": "charging", "dock": "west"},
}
_REPORTS = [
    ["territory", [1, 2, 3]],
    ["path", [[0.9, 0.9], [1.5, 0.9]]],
    ["task", "done", {"id": 7, "vertex": 3, "x": 0.9, "y": 0.9, "reason": ""}],
    *(["event", kind, {"peer": 0, **_COUNTS}] for kind in ("exchange", "takeover", "leave")),
    *(["event", "notice", {"notice": k, "json": json.dumps(v)}] for k, v in _NOTICES.items()),
]


def message(sender, kind, data):
    return bytes([sender, kind]) + data


def seeds():
    task, request = pack_task(TaskHeard(Task(7, 3, 0.9, 0.9))), requests.seeds()[3]
    fingerprint = _scenario().graph.fingerprint
    messages = [
        (ROBOT, MessageKind.I_AM, Identity(Role.ROBOT, fingerprint, "cy", 2).encode()),
        (ROBOT, MessageKind.THESE_TOO, bytes(8) + bytes([192, 0, 2, 9, 1, 1])),
        (ROBOT, MessageKind.ACK, bytes(8)),
        (ROBOT, MessageKind.BEACON, _beacon()),
        (ROBOT, MessageKind.STATUS, statuses.seeds()[0]),
        (ROBOT, MessageKind.CONFIRMED, bytes([MessageKind.TASK]) + task),
        (ROBOT, MessageKind.CONFIRMED, bytes([MessageKind.REQUEST]) + request),
        *((ROBOT, MessageKind.REPORT, json.dumps(each).encode()) for each in _REPORTS),
        (OPERATOR, MessageKind.TASK, task),
        (OPERATOR, MessageKind.CHUNK, struct.pack("<QB??B", 9, 0, 1, 1, MessageKind.TASK) + task),
        *((OPERATOR, MessageKind.REQUEST, each) for each in requests.seeds() if b"\n" not in each),
    ]
    inputs = [message(*each) for each in messages]
    renamed, confirmed = inputs[0], inputs[5]
    answers = [each for each in inputs if b"refusal" in each or b'["task"' in each]
    return [*inputs, renamed + NEXT + inputs[3], *(confirmed + NEXT + each for each in answers)]


def mutate(rng, data):
    messages = data.split(NEXT)
    at = rng.randrange(len(messages))
    head, body = messages[at][:2], messages[at][2:]
    if rng.random() < 0.1:
        head = mutate_bytes(rng, head)
    messages[at] = head + mutate_json(rng, body)
    return NEXT.join(messages)


def run(data):
    scenario = _scenario()
    with machines_for(scenario) as machines:
        nodes = [StandInNode(machines, robot="ada", navigator="builtin", state_file="")]
        nodes.append(StandInNode(machines))
        start(nodes[0])
        monitor = CoverageMonitor(nodes[1])
        senders = [Mesh(scenario, KEY, member) for member in (scenario.robots[1], Role.COMMAND)]
        for sender in senders:
            nodes[0].create_timer(0.0, sender.receive)
        machines.publish(topics.sim_pose("ada"), pose_message(Pose(*scenario.robots[0].pose)))
        machines.wait(1.0)
        _send(senders[ROBOT], MessageKind.BEACON, _beacon())
        for each in data.split(NEXT)[:3]:
            machines.wait(0.25)
            if len(each) >= 2:
                _send(senders[each[0] % 2], each[1], each[2:])
        machines.wait(1.0)
        machines.wait(4.0, step=2.0)
        monitor.close()
    return not any(node.dropped for node in nodes)


def _send(sender, kind, data):
    listeners = sender.members(Role.ROBOT) + sender.members(Role.MONITOR)
    for session in listeners:
        sender.send(session, kind, zlib.compress(data) if kind in _COMPRESSED else data)


def _beacon():
    intent = Intent(DrivingState.DRIVING, 3, np.array([[2.1, 2.1], [1.5, 2.1]]))
    return pack_beacon(Beacon(1, "bo", 3, 2.1, 2.1, 3.0, intent.encoded))


@cache
def _scenario():
    (key_file := site.folder() / "fleet.key").write_bytes(KEY)
    return replace(site.scenario(0), link="mesh", key_file=key_file)
