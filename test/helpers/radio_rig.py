"""Real radios with no agents behind them, on the clocks and topics of `stand_in_nodes`."""

from collections import Counter
from contextlib import contextmanager
from functools import partial

import yaml
from stand_in_nodes import StandInNode, machines_for

from gossip_coverage.mesh import Mesh, MessageKind, Role
from gossip_coverage.robot.radios import make_radio
from gossip_coverage.ros.context import Context
from gossip_coverage.ros.edition_watch import census_on_topic
from gossip_coverage.ros.editions import EditionCensus, EditionCodec
from gossip_coverage.ros.fleet_key import read_key
from gossip_coverage_core.agent.protocol.frames import Beacon, Codec
from gossip_coverage_core.inputs import find_robot, load_scenario
from gossip_coverage_core.inputs.editions import with_edition
from gossip_coverage_core.support.resources import share_folder

KEY = "the key of the fleet under test"
STARTS = {"ada": [0.3, 0.3], "bo": [1.5, 0.3], "cy": [0.3, 1.5], "di": [1.5, 1.5]}
NEW_MAP = {"cell_size": 0.8}


class Station:
    """A robot that stands on its start. It takes up an edition only when it is told to."""

    def __init__(self, node, name):
        self.context = context = Context(node)
        self.robot, self.events, self.offers = find_robot(context.own, name), [], []
        self.intent = b""
        self.radio = make_radio(context, self.robot, 0.0, self.events.append)
        self.radio.take_editions(self.offers.append)
        context.watch.every(0.1, self._tick)

    def adopt(self, edition):
        scenario = with_edition(self.context.own, edition)
        self.robot = find_robot(scenario, self.robot.name)
        self.context.follow(scenario)
        self.radio.follow(scenario, self.robot)

    def heard(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def peers(self):
        peers = self.context.roster.peers.items()
        return {peer.name: robot for robot, peer in peers if peer.name != self.robot.name}

    def _tick(self):
        now, robot, (x, y) = self.context.watch.now(), self.robot, STARTS[self.robot.name]
        self.radio.hear(now)
        beacon = Beacon(
            robot.id, robot.name, self.context.places.locate(x, y), x, y, 0, self.intent
        )
        self.radio.announce(now, beacon, 0.5)
        self.radio.update(now)


class Rig:
    def __init__(self, folder, link, machines):
        self.folder, self.link, self.machines, self.wait = folder, link, machines, machines.wait

    def scenario(self, *names, key=KEY, **keys):
        """With no names, it is a newcomer's."""
        path = self.folder / f"{len(list(self.folder.iterdir()))}.yaml"
        keys = {"map": str(share_folder() / "maps/square.map.yaml"), "link": self.link, **keys}
        if names:
            keys["robots"] = [{"name": name, "start": STARTS[name]} for name in names]
        if key:
            path.with_suffix(".key").write_text(key)
            keys["key_file"] = str(path.with_suffix(".key"))
        path.write_text(yaml.safe_dump({"version": 1, **keys}))
        return load_scenario(path)

    def node(self, scenario, **parameters):
        return StandInNode(self.machines, scenario, **parameters)

    def stations(self, scenario, *names):
        return [Station(self.node(scenario), name) for name in names]

    def operator(self, scenario):
        """The census that a command has."""
        node, key = self.node(scenario), read_key(scenario)
        codec = EditionCodec(Codec(scenario.graph, key), Counter())
        if self.link == "mesh":
            mesh = Mesh(scenario, key, Role.COMMAND)
            send = partial(mesh.send_to_all, Role.ROBOT, MessageKind.EDITION)
            census = EditionCensus(scenario, codec, send)
            node.create_timer(0.0, partial(_pass_on, mesh, census))
        else:
            census = census_on_topic(node, scenario, codec)
        node.create_timer(0.0, census.ask)
        return census


def _pass_on(mesh, census):
    for message in mesh.receive():
        if message.kind == MessageKind.EDITION:
            census.hear(message.data)


@contextmanager
def radio_rig(folder, link):
    with machines_for(None) as machines:
        yield Rig(folder, link, machines)
