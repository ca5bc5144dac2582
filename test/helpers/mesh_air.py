"""Endpoints on a network that is only a list, with a clock that a test moves."""

import heapq
import itertools
import random

from gossip_coverage.mesh import Identity, MessageKind, Role
from gossip_coverage.mesh.endpoint import Endpoint

KEY = b"0123456789abcdef"
PORT = 7370
STEP = 0.05


class Member:
    """Its clock starts at its birth, and runs at `rate`."""

    port = PORT

    def __init__(self, air, name, host, key=KEY, role=Role.ROBOT, peers=(), rate=1.0):
        self.air, self.name, self.peers, self.rate = air, name, peers, rate
        self.address, self.born = (host, PORT if role == Role.ROBOT else 40000), air.now
        self.endpoint = Endpoint(key, Identity(role, bytes(8), name), self)
        self.messages = []

    @property
    def now(self):
        return (self.air.now - self.born) * self.rate

    def hears(self, role=Role.ROBOT):
        return sorted(each.identity.name for each in self.endpoint.members(self.now, role))

    def tell(self, other, data, kind=MessageKind.FRAME, **options):
        sessions = (self.endpoint.members(self.now, role, quiet_too=True) for role in Role)
        *_, session = (s for s in itertools.chain(*sessions) if s.identity.name == other.name)
        self.endpoint.send(self.now, session, kind, data, **options)

    def got(self, kind=MessageKind.FRAME):
        return [message.data for message in self.messages if message.kind == kind]

    def receive(self, packet, source):
        self.messages += self.endpoint.receive(self.now, packet, source)

    def send(self, packet, address):
        self.air.carry(packet, self.address, address)

    def call_out(self, packet):
        listeners = {each.address for each in self.air.members if each.address[1] == PORT}
        called = {(host, PORT) for host in self.peers}
        for address in sorted(called | listeners if self.air.has_multicast else called):
            self.send(packet, address)


class Air:
    """`sent` has every packet with its source and destination. Those to or from `cut` are lost."""

    def __init__(self, seed=0, loss=0.0, delay=0.0, has_multicast=True):
        self.loss, self.delay, self.has_multicast = loss, delay, has_multicast
        self.now, self.members, self.sent, self.cut = 0.0, [], [], set()
        self._rng, self._flying = random.Random(seed), []
        self._hosts = (f"10.0.{k // 250}.{k % 250 + 1}" for k in itertools.count())

    def add(self, name, host=None, **options):
        self.members.append(Member(self, name, host or next(self._hosts), **options))
        return self.members[-1]

    def carry(self, packet, source, destination):
        self.sent.append((packet, source, destination))
        is_cut = any(member.address in (source, destination) for member in self.cut)
        if not is_cut and self._rng.random() >= self.loss:
            due = self.now + self._rng.uniform(0, 2 * self.delay)
            heapq.heappush(self._flying, (due, len(self.sent), packet, source, destination))

    def wait(self, seconds):
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            for member in self.members:
                member.endpoint.tend(member.now)
            while self._flying and self._flying[0][0] <= self.now:
                *_, packet, source, destination = heapq.heappop(self._flying)
                for member in self.members:
                    if member.address == destination:
                        member.receive(packet, source)

    def sent_to(self, member):
        return [(packet, source) for packet, source, to in self.sent if to == member.address]
