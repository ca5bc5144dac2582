"""Which edition each robot runs, for a program that is no robot."""

import time
from collections.abc import Callable
from typing import NamedTuple

from gossip_coverage_core.scenario import Edition, Scenario

from .messages import EditionCodec, EditionMessage, Purpose, call_period, speaker_of

_BETWEEN_QUESTIONS = 0.5  # s
_EAGER_FOR = 10.0  # s after its first question, in which it may still be finding robots
_MISSED_CALLS = 3.5


class _Call(NamedTuple):
    digest: str
    heard: float


class EditionCensus:
    """Robots name their editions, and it fetches each that it lacks from one of them."""

    def __init__(
        self, scenario: Scenario, codec: EditionCodec, send: Callable[[bytes], None]
    ) -> None:
        self._codec, self._send = codec, send
        self._calls: dict[str, _Call] = {}
        self._editions: dict[str, Edition] = {}
        self._eager_until: float | None = None
        self._next_question, self._rounds = 0.0, 0
        self.speaker = speaker_of(scenario)

    @property
    def running(self) -> dict[str, Edition]:
        """By name, of the robots that were heard of late."""
        known = self._editions
        return {name: known[c.digest] for name, c in self._calls.items() if c.digest in known}

    def ask_all_again(self) -> None:
        """As at its start. Robots name their editions only now and then, unless they are asked."""
        self._eager_until = None

    def offer(self, edition: Edition, robot: str | None) -> None:
        self._say(EditionMessage(Purpose.OFFER, self.speaker, robot or "", edition=edition))

    def hear(self, data: bytes) -> None:
        message = self._codec.decode(data)
        if not message or message.sender.is_newcomer:
            return
        if not self._codec.are_one_fleet(self.speaker, message.sender):
            return
        if message.purpose is Purpose.RUNS:
            self._calls[message.sender.name] = _Call(message.digest, time.monotonic())
        elif message.purpose is Purpose.ANSWER and message.edition:
            self._editions[message.edition.digest] = message.edition

    def ask(self) -> None:
        """To be called often. Each round asks another robot, as one may have just died."""
        if (now := time.monotonic()) < self._next_question:
            return
        self._next_question, self._rounds = now + _BETWEEN_QUESTIONS, self._rounds + 1
        self._eager_until = self._eager_until or now + _EAGER_FOR
        if now < self._eager_until:
            self._say(EditionMessage(Purpose.ASK, self.speaker))
        since = now - _MISSED_CALLS * call_period(self.speaker)
        self._calls = {name: call for name, call in self._calls.items() if call.heard > since}
        runners: dict[str, list[str]] = {}
        for name, call in self._calls.items():
            runners.setdefault(call.digest, []).append(name)
        self._editions = {d: edition for d, edition in self._editions.items() if d in runners}
        for digest in runners.keys() - self._editions.keys():
            names = runners[digest]
            self._say(EditionMessage(Purpose.ASK, self.speaker, names[self._rounds % len(names)]))

    def _say(self, message: EditionMessage) -> None:
        self._send(self._codec.encode(message))
