"""Asks another robot for a word, and on a network repeats that until it answers."""

import math
from dataclasses import dataclass

from ....agent.contact import Contact
from ....agent.memory import Memory

_TRIES = 8


@dataclass(slots=True)
class _Call:
    last: float
    tries: int = 1


class Calls:
    def __init__(self, memory: Memory, contact: Contact) -> None:
        self._alarms, self._contact = memory.alarms, contact
        self._unanswered: dict[int, _Call] = {}
        self.heard: dict[int, float] = {}
        """When each robot last spoke."""
        self.revision = 0
        """Rises as calls go unanswered."""

    def hear(self, now: float, peer: int) -> None:
        self.heard[peer] = now
        self._unanswered.pop(peer, None)

    def call(self, now: float, peer: int) -> None:
        self._contact.call(peer)
        if not self._contact.needs_driving:
            self._unanswered[peer] = _Call(now)
            self._set_alarm()

    def is_calling(self, peer: int) -> bool:
        call = self._unanswered.get(peer)
        return call is not None and call.tries <= _TRIES

    def missed_at(self, peer: int) -> float:
        """When the robot was last called, if it has let an answer wait."""
        call = self._unanswered.get(peer)
        return call.last if call and call.tries > 1 else -math.inf

    def given_up_at(self, peer: int) -> float:
        call = self._unanswered.get(peer)
        return call.last if call and call.tries > _TRIES else -math.inf

    def _repeat(self, now: float) -> None:
        for peer, call in self._unanswered.items():
            if call.tries <= _TRIES and now >= call.last + self._contact.meeting_interval:
                call.last, call.tries = now, call.tries + 1
                self.revision += 1
                if call.tries <= _TRIES:
                    self._contact.call(peer)
        self._set_alarm()

    def _set_alarm(self) -> None:
        times = (call.last for call in self._unanswered.values() if call.tries <= _TRIES)
        due = min(times, default=math.inf) + self._contact.meeting_interval
        self._alarms.set(due, self._repeat)
