"""A robot's editions outside meetings.

Each robot names its edition now and then, and one that runs a later one offers that. So it reaches
robots that cannot meet the fleet, as their ids or their graph do not fit, and also a newcomer.
"""

import random
import time
from collections.abc import Callable

from gossip_coverage_core.inputs.editions import edition_of
from gossip_coverage_core.scenario import Edition, Scenario, is_newcomer

from ...ros.context import Context
from ...ros.editions import EditionCodec, EditionMessage, Purpose, Speaker, call_period, speaker_of
from ...ros.timing import wall_timer

_PERIOD = 1.0  # s of real time
_EAGER_FOR = 10.0  # s
_EAGER_SHARE = 0.2  # of the usual time between calls


class EditionExchange:
    """`send` gets a message and its bytes. `on_other_map` gets each robot that calls from one."""

    def __init__(
        self,
        context: Context,
        name: str,
        send: Callable[[EditionMessage, bytes], None],
        on_other_map: Callable[[str], None],
    ) -> None:
        self._name, self._send, self._on_other_map = name, send, on_other_map
        self._codec = EditionCodec(context.codec, context.dropped)
        self._rng = random.Random()
        self._behind: set[str] = set()
        """Robots that are due an offer. It waits for the timer, so that seldom two make one."""
        self.on_offer: Callable[[Edition], None] = lambda _: None
        self.follow(context.scenario)
        wall_timer(context.node, _PERIOD, self._update)

    def follow(self, scenario: Scenario) -> None:
        self._edition, self._speaker = edition_of(scenario), speaker_of(scenario, self._name)
        if scenario.edition is None and is_newcomer(scenario, self._name):
            self._speaker = Speaker(self._speaker.graph, frozenset([self._name]), self._name, True)
        self._next_call, self._eager_until = 0.0, time.monotonic() + _EAGER_FOR

    def hear(self, data: bytes) -> None:
        message = self._codec.decode(data)
        if message is None or message.sender.name == self._name:
            return
        if message.purpose is Purpose.RUNS:
            self._on_call(message)
        elif self._codec.are_one_fleet(self._speaker, message.sender):
            if message.purpose is Purpose.OFFER and message.edition:
                self._on_offer(message.edition, message.recipient)
            elif message.purpose is Purpose.ASK and message.recipient == self._name:
                self._say(Purpose.ANSWER)
            elif message.purpose is Purpose.ASK and not message.recipient:
                self._next_call = 0.0

    def _on_call(self, call: EditionMessage) -> None:
        """Files that merely differ are not merged, so only a newcomer is offered number 0."""
        sender, own = call.sender, self._edition
        if self._speaker.is_newcomer:
            return
        if sender.graph != self._speaker.graph and not sender.is_newcomer:
            self._eager_until = time.monotonic() + _EAGER_FOR
            self._next_call = min(self._next_call, time.monotonic() + self._period)
            self._on_other_map(sender.name)
        may_be_behind = own.number >= max(call.number, 1) and own.digest != call.digest
        is_ours = self._codec.are_one_fleet(self._speaker, sender)
        if is_ours and (may_be_behind or sender.is_newcomer):
            self._behind.add(sender.name)

    def _on_offer(self, edition: Edition, recipient: str) -> None:
        if recipient in ("", self._name):
            if edition.number or self._speaker.is_newcomer:
                self.on_offer(edition)
        elif edition.rank >= self._edition.rank:
            self._behind.discard(recipient)

    @property
    def _period(self) -> float:
        is_eager = self._speaker.is_newcomer or time.monotonic() < self._eager_until
        return call_period(self._speaker) * (_EAGER_SHARE if is_eager else 1.0)

    def _update(self) -> None:
        while self._behind:
            self._say(Purpose.OFFER, self._behind.pop())
        if (now := time.monotonic()) >= self._next_call:
            self._next_call = now + self._period * self._rng.uniform(0.5, 1.0)
            self._say(Purpose.RUNS)

    def _say(self, purpose: Purpose, recipient: str = "") -> None:
        own = self._edition
        edition = None if purpose is Purpose.RUNS else own
        message = EditionMessage(purpose, self._speaker, recipient, own.number, own.digest, edition)
        self._send(message, self._codec.encode(message))
