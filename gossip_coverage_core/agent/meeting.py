"""A meeting of two robots, over a link that may lose, repeat, delay or reorder frames.

The lower id leads. It sends requests and repeats each until it is answered; the follower only
answers. Either merges the page in any letter that reaches it, whenever that is.

    OPEN  → OPENED   until both hold the same entries for their two territories, and the same tasks
    (the leader decides, with the solver's help, and writes the outcome in its ledger)
    CLOSE → CLOSED   the outcome

Where nothing has changed since the pair last settled, OPEN is answered by CLOSED at once. A robot
holds one meeting at a time and answers BUSY to others. If the outcome is never confirmed, the
leader keeps covering what it gave away, until the next letter about those vertices.
"""

import math
import random
from dataclasses import dataclass

import numpy as np

from .. import paths
from ..arrays import Vertices
from ..rules import Split
from ..scenario import Robot, Scenario
from . import trade
from .events import Action, Met, Send, Solve
from .frames import Codec, Kind, Letter
from .ledger import BLANK, Page
from .memory import Memory
from .neighbours import crossing_time

_REPEATS = 12
"""Unanswered repeats after which the other robot counts as out of reach."""
_REPEATS_WHILE_SOLVING = 240
_MAX_OPEN_STEPS = 4
_CROSSINGS_PER_RECHECK = 4
"""A solver may have been wrong to find no improvement, so a settled pair asks again at times."""


@dataclass(slots=True)
class _Meeting:
    peer: int
    id: int
    step: int = 0
    request: bytes = b""
    """What the leader repeats. The follower has none."""
    unanswered: int = 0
    solve: Solve | None = None
    solve_digest: int = 0
    solve_repeats: int = 0
    given: Vertices | None = None
    """What the outcome moves from the leader to the follower."""


class Meetings:
    def __init__(
        self,
        scenario: Scenario,
        robot: Robot,
        memory: Memory,
        codec: Codec,
        rng: random.Random,
        retry: float,
        out: list[Action],
    ) -> None:
        self._graph = scenario.graph
        self._rule = scenario.rule
        self._recheck = _CROSSINGS_PER_RECHECK * crossing_time(scenario)
        self._robot = robot
        self._memory = memory
        self._ledger = memory.ledger
        self._tasks = memory.tasks
        self._neighbours = memory.neighbours
        self._codec = codec
        self._rng = rng
        self._retry = retry
        self._out = out
        self._current: _Meeting | None = None
        self._last_followed: int | None = None
        self.wakeup = math.inf

    @property
    def peer(self) -> int | None:
        return self._current.peer if self._current else None

    def open(self, now: float, peer: int) -> None:
        if self._current or peer <= self._robot.id:
            return
        meeting = self._current = _Meeting(peer, self._rng.getrandbits(32))
        letter = self._letter(Kind.OPEN, peer, meeting.id, meeting.step)
        accord = self._neighbours.accords.get(peer)
        if accord is None or accord.digest != letter.ledger_digest:
            letter.page = self._news(peer, BLANK)
        else:
            letter.settled = accord.settled and now < accord.time + self._recheck
        self._request(now, meeting, letter)

    def receive(self, now: float, letter: Letter) -> None:
        self._neighbours.hear(now, letter.sender)
        self._ledger.merge(letter.page)
        self._tasks.merge(letter.open_tasks, letter.finished_tasks)
        self._memory.wary |= letter.wary
        if letter.kind is Kind.OPEN:
            self._answer_open(now, letter)
        elif letter.kind is Kind.CLOSE:
            self._answer_close(now, letter)
        else:
            self._take_answer(now, letter)

    def solved(self, now: float, request: int, split: Split | None) -> None:
        meeting = self._current
        if meeting is None or meeting.solve is None or meeting.solve.request != request:
            return
        regions, speeds = meeting.solve.regions, meeting.solve.speeds
        meeting.solve = None
        if split is None or meeting.solve_digest != self._digest(meeting.peer):
            self._close(now, meeting, None, settled=False)
        elif trade.is_unchanged(regions, split):
            self._close(now, meeting, None, settled=split.exact)
        elif trade.is_improvement(
            self._graph, regions, speeds, split, allow_tie=self._rule != "pairwise"
        ):
            # Only the exact rule is sure to find nothing more in its own answer.
            final = split.exact and self._rule == "pairwise" and speeds[0] == speeds[1]
            whole = sum(map(len, regions)) == sum(map(len, self._regions(meeting.peer)))
            self._close(now, meeting, split.regions, settled=final and whole)
        else:
            self._close(now, meeting, None, settled=False)

    def tick(self, now: float) -> None:
        """Repeats the leader's request, which also keeps the follower waiting for a slow solver."""
        meeting = self._current
        if meeting is None or now < self.wakeup:
            return
        meeting.unanswered += 1
        meeting.solve_repeats += meeting.solve is not None
        if not meeting.request or meeting.unanswered > _REPEATS:
            self._take_back(meeting)
            self._end()
        elif meeting.solve and meeting.solve_repeats > _REPEATS_WHILE_SOLVING:
            self.solved(now, meeting.solve.request, None)
        else:
            self._out.append(Send(meeting.peer, meeting.request))
            self.wakeup = now + self._retry

    # The follower

    def _answer_open(self, now: float, request: Letter) -> None:
        peer = request.sender
        if request.meeting == self._last_followed:
            self._send(self._answer(Kind.CLOSED, request))
        elif self._current and self._current.peer != peer:
            self._send(self._answer(Kind.BUSY, request))
        elif request.settled and self._agrees(request) and self._neighbours.is_settled(peer):
            self._end()
            self._send(self._answer(Kind.CLOSED, request))
        else:
            self._current = _Meeting(peer, request.meeting)
            # Outlast the leader, so that no outcome is written after this robot has moved on.
            self.wakeup = now + 2 * _REPEATS * self._retry
            self._send(self._with_news(self._answer(Kind.OPENED, request), request))

    def _answer_close(self, now: float, request: Letter) -> None:
        peer = request.sender
        if request.ledger_digest == self._digest(peer):
            self._neighbours.agree(now, peer, settled=request.settled)
        if self._current and self._current.id == request.meeting:
            self._last_followed = request.meeting
            self._end()
        self._send(self._answer(Kind.CLOSED, request))

    # The leader

    def _take_answer(self, now: float, answer: Letter) -> None:
        meeting = self._current
        if meeting is None or not meeting.request:
            return
        if (answer.sender, answer.meeting, answer.step) != (meeting.peer, meeting.id, meeting.step):
            return
        meeting.unanswered = 0
        if answer.kind is not Kind.OPENED:
            if answer.kind is Kind.CLOSED and meeting.step == 0:
                self._out.append(Met(meeting.peer, exchanged=False))
            self._end()
        elif meeting.solve is None:
            self._proceed(now, meeting, answer)

    def _proceed(self, now: float, meeting: _Meeting, answer: Letter) -> None:
        if not self._agrees(answer) and meeting.step + 1 < _MAX_OPEN_STEPS:
            meeting.step += 1
            letter = self._letter(Kind.OPEN, meeting.peer, meeting.id, meeting.step)
            self._request(now, meeting, self._with_news(letter, answer))
        elif answer.ledger_digest == self._digest(meeting.peer):
            # Full task books may never agree, and must not hold the territories up.
            self._decide(now, meeting, answer)
        else:
            self._close(now, meeting, None, settled=False)

    def _decide(self, now: float, meeting: _Meeting, answer: Letter) -> None:
        leaving = (self._memory.leaving, answer.leaving)
        step, regions = trade.propose(self._graph, self._regions(meeting.peer), leaving)
        if step == "solve":
            meeting.solve = Solve(meeting.id, regions, (self._robot.speed, answer.speed))
            meeting.solve_digest = answer.ledger_digest
            self._out.append(meeting.solve)
        elif step == "commit":
            self._close(now, meeting, regions, settled=False)
        else:
            self._close(now, meeting, None, settled=True)

    def _close(
        self, now: float, meeting: _Meeting, regions: trade.Regions | None, *, settled: bool
    ) -> None:
        peer, page = meeting.peer, BLANK
        if regions is not None:
            meeting.given = regions[1][self._ledger.owners(regions[1]) == self._robot.id]
            page = self._ledger.trade({self._robot.id: regions[0], peer: regions[1]})
        meeting.step += 1
        letter = self._letter(Kind.CLOSE, peer, meeting.id, meeting.step)
        letter.page, letter.settled = page, settled
        self._neighbours.agree(now, peer, settled=settled)
        self._out.append(Met(peer, exchanged=regions is not None))
        self._request(now, meeting, letter)

    def _take_back(self, meeting: _Meeting) -> None:
        """The follower may not know what it was given. Better two robots on a vertex than none."""
        if meeting.given is not None:
            unconfirmed = meeting.given[self._ledger.owners(meeting.given) == meeting.peer]
            self._ledger.take_over(self._robot.id, unconfirmed)

    def _request(self, now: float, meeting: _Meeting, letter: Letter) -> None:
        meeting.request, meeting.unanswered = self._send(letter), 0
        self.wakeup = now + self._retry

    # Both

    def _end(self) -> None:
        self._current, self.wakeup = None, math.inf

    def _digest(self, peer: int) -> int:
        return self._ledger.pair_digest(self._robot.id, peer)

    def _regions(self, peer: int) -> trade.Regions:
        return self._ledger.territory(self._robot.id), self._ledger.territory(peer)

    def _agrees(self, letter: Letter) -> bool:
        return (
            letter.ledger_digest == self._digest(letter.sender)
            and letter.task_digest == self._tasks.digest
        )

    def _with_news(self, letter: Letter, received: Letter) -> Letter:
        """Adds what the sender of `received` lacks."""
        if letter.ledger_digest != received.ledger_digest or received.page.vertices.size:
            letter.page = self._news(received.sender, received.page)
        if letter.task_digest != received.task_digest:
            known = set(received.open_tasks)
            letter.open_tasks = [task for task in self._tasks.open.values() if task not in known]
            letter.finished_tasks = self._tasks.finished_among(received.open_tasks)
        return letter

    def _news(self, peer: int, received: Page) -> Page:
        """The two territories and the ring around them, less what the peer has shown it knows."""
        union = np.sort(np.concatenate(self._regions(peer)))
        ring = paths.ring(self._graph, union) if union.size else union
        current = self._ledger.entries[received.vertices] == received.entries
        wanted = {*union.tolist(), *ring.tolist(), *received.vertices[~current].tolist()}
        wanted.difference_update(received.vertices[current].tolist())
        vertices: Vertices = np.array(sorted(wanted), np.int32)
        return self._ledger.page(vertices)

    def _answer(self, kind: Kind, request: Letter) -> Letter:
        return self._letter(kind, request.sender, request.meeting, request.step)

    def _letter(self, kind: Kind, peer: int, meeting: int, step: int) -> Letter:
        return Letter(
            kind,
            self._robot.id,
            peer,
            meeting,
            step,
            self._digest(peer),
            self._tasks.digest,
            settled=False,
            leaving=self._memory.leaving,
            wary=self._memory.wary,
            speed=self._robot.speed,
        )

    def _send(self, letter: Letter) -> bytes:
        frame = self._codec.encode(letter)
        self._out.append(Send(letter.recipient, frame))
        return frame
