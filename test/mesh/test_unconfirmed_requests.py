"""What the monitor passes on while the robots are out of reach."""

import pytest
from mesh_air import Air

from gossip_coverage.mesh import MessageKind, Role
from gossip_coverage.mesh.requests import Requests

KIND = bytes([MessageKind.REQUEST])


class Office:
    """A monitor in the place of a `Mesh`, and a robot that confirms what it hears."""

    def __init__(self):
        self.air = Air(delay=0.05)
        self.robot, self._monitor = self.air.add("ada"), self.air.add("", role=Role.MONITOR)
        self.heard, self.lost = [], []
        self.requests = Requests(self, lambda request, reason: self.lost.append((request, reason)))
        self.wait(1)

    @property
    def now(self):
        return self._monitor.now

    def members(self, role):
        return self._monitor.endpoint.members(self.now, role)

    def send(self, *arguments, **options):
        self._monitor.endpoint.send(self.now, *arguments, **options)

    def wait(self, seconds):
        for _ in range(round(seconds * 10)):
            self.air.wait(0.1)
            for request in self.robot.got(MessageKind.REQUEST)[len(self.heard) :]:
                self.heard.append(request)
                self.requests.confirm(KIND + request)
            self.requests.update()


@pytest.mark.parametrize("outage", [0, 2, 4, 7, 12, 120])
@pytest.mark.parametrize("requests", [(b"open", b"close"), (b"close", b"open", b"close")])
def test_the_last_one_asked_is_the_last_one_heard(requests, outage):
    office = Office()
    office.air.cut = {office.robot}
    for request in requests:
        office.requests.ask(KIND + request, can_wait=True)
        office.wait(3)
    office.wait(outage)
    assert outage < 7 or office.requests.problem
    office.air.cut = set()
    office.wait(25)
    assert office.heard[-2:] == [b"open", b"close"]
    assert office.requests.problem is None


@pytest.mark.parametrize(("can_wait", "outage"), [(False, 11), (True, 601)])
def test_one_that_is_given_up_is_named_and_never_arrives(can_wait, outage):
    office = Office()
    office.air.cut = {office.robot}
    office.requests.ask(KIND + b"resume", can_wait=can_wait)
    office.wait(outage)
    office.air.cut = set()
    office.wait(25)
    assert office.heard == []
    assert office.lost == [(KIND + b"resume", f"no robot has confirmed it in {outage - 1} s")]


def test_a_burst_arrives_whole_and_in_order_but_a_command_does_not_wait_for_it():
    office, burst = Office(), [b"%d" % k for k in range(3000)]
    for request in burst:
        office.requests.ask(KIND + request, can_wait=True)
    office.requests.ask(KIND + b"pause", can_wait=False)
    office.wait(25)
    assert [*dict.fromkeys(office.heard)] == [b"pause", *burst]
    assert office.lost == []


def test_what_finds_no_room_is_given_up_at_once():
    office = Office()
    for k in range(10_000):
        office.requests.ask(KIND + b"%d" % k, can_wait=True)
    assert len(office.lost) == 10_000 - 8192
