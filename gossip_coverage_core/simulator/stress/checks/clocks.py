"""Checks that a robot whose clock is wrong says so, once it can know."""

from ....agent.events import Event
from ....features.timekeeping import DateRead, TimekeepingFeature
from ...fleet import Fleet, applied
from ...host import Host
from ...invariants import require
from ...schedule import start_date


class ClockChecks:
    """A robot can know if its clock was right since it started, or it has heard a right one."""

    def __init__(self, fleet: Fleet) -> None:
        self._start = start_date(fleet.run) or 0.0
        self._timeline = fleet.timeline
        self._fleet = fleet
        self._informed: set[Host] = set()
        fleet.on_boot.append(self._informed.discard)

    def can_know_the_date(self, host: Host) -> bool:
        return host in self._informed

    def after_step(self, host: Host, event: Event) -> None:
        status = host.status
        if not (status and host.scenario.time_zone):
            self._informed.discard(host)
        elif not isinstance(event, DateRead):
            if host not in self._informed and any(map(self._is_right, self._just_heard(host))):
                self._informed.add(host)
        elif self._is_right(host):
            self._informed.add(host)
        elif host in self._informed or event.date is None:
            clock = status.of(TimekeepingFeature)
            says_so = clock and clock.state not in ("right", "unconfirmed")
            require(says_so, "a robot did not report its wrong clock")

    def _is_right(self, host: Host) -> bool:
        return host.date() == self._start + self._timeline.now

    def _just_heard(self, host: Host) -> list[Host]:
        """Those of another scenario tell it nothing but that."""
        heard = host.status.heard if host.status else {}
        peers = (self._fleet.hosts[peer] for peer, time in heard.items() if time == host.clock())
        return [peer for peer in peers if applied(peer.scenario) == applied(host.scenario)]
