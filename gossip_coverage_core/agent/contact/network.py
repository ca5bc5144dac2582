"""`r_comm: network`: a robot calls its neighbours wherever they are, and no link has to fire.

It knocks on each neighbour: often while the two may have business, and seldom once they are
settled. The answer holds the neighbour's digests, and the lower id opens a meeting if they call for
one. So traffic follows the number of neighbours, and a dead one costs nobody a wait.

Silence proves a death only to a robot whose own radio is known to work.
"""

import math
import random

from ...scenario import Robot, Scenario
from ..events import Action, CheckRadio
from ..meetings.meeting import Meetings
from ..memory import Memory

_HEARTBEAT = 10.0  # s between the knocks of a settled pair, at most
_LEAST_RATE = 1.0  # knocks a second on a neighbour that is not settled
_KNOCKS_PER_HEARTBEAT = 5
"""On a neighbour that does not answer."""
_HEARTBEATS_PER_STRANGER = 3
_SECONDS_ALONE = 12 * 3600.0
"""After so long with no sign of any network, it is the others that are gone."""


class Caller:
    def __init__(
        self,
        scenario: Scenario,
        robot: Robot,
        memory: Memory,
        meetings: Meetings,
        rng: random.Random,
        slowness: float,
        out: list[Action],
    ) -> None:
        """`slowness` stretches every time, for a clock that runs faster than the network."""
        self._robot = robot.id
        self._memory = memory
        self._neighbours = memory.neighbours
        self._signal = memory.signal
        self._meetings = meetings
        self._rng = rng
        self._out = out
        self._heartbeat = min(_HEARTBEAT * slowness, self._neighbours.timeout / 4)
        self._rate = max(scenario.comm_rate, _LEAST_RATE) / slowness
        self._knocked: dict[int, float] = {}
        self._knocked_at_random = memory.clock.now
        self._hosts: tuple[float, list[int]] = (-math.inf, [])
        self._signal.patience = 2 * self._heartbeat

    def follow(self, now: float) -> None:
        """There may be business with a neighbour."""
        alarms = self._memory.alarms
        soon = now + self._rng.expovariate(self._rate)
        alarms.set(min(soon, alarms.time_of(self._call)), self._call)

    def online(self, now: float, stranger: int | None = None) -> None:
        """Something has come over the network."""
        if lost_for := self._signal.regain(now, self._memory.floor.here):
            self._neighbours.forgive(now, lost_for)
        if stranger is not None and stranger != self._robot and self._wants_a_stranger(now):
            self._knocked_at_random = now
            self._meetings.ping(stranger)

    def can_judge(self, now: float, peer: int) -> bool:
        """Whether the radio has worked for all of this neighbour's timeout."""
        alone = now >= self._signal.heard_at + _SECONDS_ALONE
        silent_until = self._neighbours.heard[peer] + self._neighbours.timeout
        return alone or self._signal.heard_at >= silent_until

    def _call(self, now: float) -> None:
        if self._signal.heard_at == -math.inf:
            self._signal.heard_at = now
        peers = self._peers(now)
        self._knocked = {peer: self._knocked.get(peer, -math.inf) for peer in peers}
        due = [peer for peer in peers if self._due(peer) <= now]
        for peer in due:
            self._knocked[peer] = now
            self._neighbours.searches[peer] += 1
            self._meetings.ping(peer)
        silent = any(self._neighbours.searches[peer] > 1 for peer in due)
        quiet = now >= self._signal.heard_at + self._heartbeat + 1 / self._rate
        if silent or quiet or self._wants_a_stranger(now):
            self._out.append(CheckRadio())
        next_time = min(map(self._due, peers), default=now + self._heartbeat)
        self._memory.alarms.set(next_time + self._rng.expovariate(4 * self._rate), self._call)

    def _wants_a_stranger(self, now: float) -> bool:
        """Two groups may each cover the floor and never call the other.

        That takes a takeover, though a restart with no state may have made all forget it.
        """
        beats = _HEARTBEATS_PER_STRANGER * (1 if self._memory.wariness.raised else 10)
        return now >= self._knocked_at_random + beats * self._heartbeat

    def _due(self, peer: int) -> float:
        neighbours, knocked = self._neighbours, self._knocked[peer]
        if neighbours.searches[peer] > 1:
            return knocked + self._heartbeat / _KNOCKS_PER_HEARTBEAT
        if neighbours.searches[peer] or not neighbours.is_settled(peer):
            return knocked + 1 / self._rate
        return neighbours.heard[peer] + self._heartbeat

    def _peers(self, now: float) -> list[int]:
        """A robot with no floor borders on everyone. It calls on whose floor it is, and another."""
        memory, heard = self._memory, self._neighbours.heard
        if memory.territory(self._robot).size or not heard:
            return list(heard)
        if now >= self._hosts[0] + self._heartbeat:
            here = memory.floor.anchor or 0
            self._hosts = now, [memory.ledger.owner(here), self._rng.choice(list(heard))]
        post = memory.centre_search.posts.of(self._robot) if memory.centre_search else None
        hosts = self._hosts[1] if post is None else [memory.ledger.owner(post), *self._hosts[1]]
        return [peer for peer in dict.fromkeys(hosts) if peer in heard]
