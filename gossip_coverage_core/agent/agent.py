"""The agent: routes each event to the part that handles it, then draws the consequences."""

import math
import random
from collections import Counter
from typing import Literal

import numpy as np

from ..features.charging.recharge import Recharge
from ..scenario import Robot, Scenario
from ..storage.state_file import Snapshot
from ..support.arrays import Vertices
from ..support.errors import InputError
from . import events
from .contact.network import Caller
from .duties import DUTIES
from .events import Action, Event, Task
from .meetings.meeting import Meetings
from .memory import Memory
from .motion.destinations import Destinations
from .motion.motion import Motion
from .protocol.frames import Codec, FrameError, MeetingFrame

_SLOW_RETRY = 1.25  # s. On a slower link than this, the times of a network are stretched.


class Agent:
    """One robot's decisions. Times are seconds on any clock of the host's that runs forwards.

    With no `saved` state it starts from the scenario's initial partition, which its first meetings
    correct if the fleet has moved on. `retry` is the time between repeats of an unanswered frame.
    """

    def __init__(
        self,
        scenario: Scenario,
        robot: Robot,
        rng: random.Random,
        *,
        key: bytes | None = None,
        saved: Snapshot | None = None,
        retry: float = 0.25,
        now: float = 0.0,
    ) -> None:
        self.robot = robot
        self.dropped: Counter[str] = Counter()
        """Frames, by `FrameError.reason`."""
        self.heard: dict[int, float] = {}
        """When the last letter came from each robot."""
        self._fingerprint = scenario.graph.fingerprint
        self._codec = Codec(scenario.graph, key)
        self._out: list[Action] = []
        slowness = max(retry / _SLOW_RETRY, 1.0)
        memory = self._memory = Memory(scenario, robot, self._out, slowness)
        self.ledger, self.floor = memory.ledger, memory.floor
        self._tasks, self._neighbours = memory.tasks, memory.neighbours
        self._clock, self._alarms = memory.clock, memory.alarms
        self._clock.now = now
        if saved:
            memory.gossip.restore(now, saved.sections)
            memory.set_absent(now, "told to", saved.leaving)
            memory.paused = saved.paused
        self.timeout = self._neighbours.timeout
        self.territory: Vertices = memory.territory(robot.id)
        """What its ledger gives it, less what closed floor keeps it from."""
        self._meetings = Meetings(scenario, robot, memory, self._codec, rng, retry, self._out)
        self._caller: Caller | None = None
        if scenario.network:
            self._caller = Caller(scenario, robot, memory, self._meetings, rng, slowness, self._out)
        self._destinations = Destinations(scenario, robot, memory, rng)
        kinds = (kind for kind in DUTIES if kind.applies(scenario, robot))
        self._duties = [kind(self._destinations) for kind in kinds]
        self.shift = next((d.states for d in self._duties if isinstance(d, Recharge)), None)
        self._motion = Motion(robot, memory, self._duties, self._destinations, self._out)
        self._followed = -1
        self._closures_revision = 0
        self._saved = self._revisions()

    def handle(self, now: float, event: Event) -> list[Action]:
        self._clock.now = now
        if type(event) is events.Moved:
            located, revision = self.floor.here is not None, self.floor.revision
            self._motion.moved(now, event.vertex)
            # The most frequent event by far, and it seldom decides anything.
            if located and not self._out and revision == self.floor.revision:
                return []
        if self._followed < 0:
            self._follow(now)
        self._dispatch(now, event)
        self._review(now)
        actions = self._out.copy()
        self._out.clear()
        return actions

    @property
    def wakeup(self) -> float:
        """When the next `Tick` is due."""
        if self._meetings.peer is not None:
            return self._meetings.wakeup
        return min(self._motion.wakeup, self._alarms.next)

    @property
    def peer(self) -> int | None:
        """Whom it is meeting."""
        return self._meetings.peer

    @property
    def mode(self) -> Literal["active", "leaving", "away"]:
        if not self._memory.leaving:
            return "active"
        return "leaving" if self.territory.size else "away"

    @property
    def told_to_leave(self) -> bool:
        return "told to" in self._memory.absences

    @property
    def paused(self) -> bool:
        return self._memory.paused

    @property
    def purpose(self) -> str:
        """Of the trip that it is on, in a word."""
        trip = self._destinations.last_trip
        return trip.purpose if trip else "starting"

    @property
    def problems(self) -> list[str | None]:
        """What needs an operator, each with its fix."""
        now, memory, shift = self._clock.now, self._memory, self.shift
        lost = "it has closed all the floor that one robot may: check its localisation and its map"
        alone = "it hears nothing on the network, and works on alone: check its Wi-Fi"
        return [
            lost if memory.detector.at_limit else None,
            alone if memory.signal.lost_for(now) else None,
            *((shift.estimate.problem(now), shift.problem) if shift else ()),
        ]

    @property
    def settled(self) -> bool:
        return self._destinations.is_settled(self._clock.now)

    @property
    def rebalancing(self) -> bool:
        """Whether a move is pending, for all that this robot knows."""
        return self._memory.centre_search is not None and self._memory.centre_search.is_pending

    @property
    def open_tasks(self) -> list[Task]:
        """Those that it owns, oldest first."""
        return list(self._tasks.statuses)

    def standing_of(self, task: Task) -> tuple[events.TaskStatus, float]:
        """The status of one of its open tasks, and the seconds until that may start."""
        start = self._memory.book.starts.get(task.id, -math.inf)
        return self._tasks.statuses[task], max(start - self._clock.now, 0.0)

    def snapshot(self) -> Snapshot:
        """A copy, which another thread may write out."""
        robot, memory = self.robot, self._memory
        sections = memory.gossip.save()
        return Snapshot(
            self._fingerprint, robot.id, robot.name, sections, self.told_to_leave, memory.paused
        )

    def _dispatch(self, now: float, event: Event) -> None:  # noqa: C901 (a flat table)
        match event:
            case events.Received():
                self._receive(now, event.frame)
            case events.LinkUp(peer):
                if not self._memory.centre_search or self._memory.centre_search.cares_to_meet(peer):
                    self._meetings.open(now, peer)
            case events.Tick():
                self._meetings.tick(now)
            case events.Solved(request, split):
                self._meetings.solved(now, request, split)
            case events.Computed():
                self._memory.workshop.deliver(now, event)
            case events.Arrived(goal):
                self._motion.arrived(now, goal)
            case events.DriveFailed():
                self._motion.drive_failed(now, event)
            case events.Acted():
                self._motion.acted(now, event)
            case events.Saw():
                self._memory.detector.saw(now, event)
            case events.TaskHeard():
                self._memory.book.hear(event)
            case events.TaskCancelled(task_id):
                self._tasks.cancel(task_id)
            case events.Online(stranger) if self._caller:
                self._caller.online(now, stranger)
            case events.BatteryReading() if self.shift:
                self.shift.read(now, event)
            case events.ClosureOrder():
                self._carry_out(now, event)
            case events.Command():
                self._obey(now, event)

    def _receive(self, now: float, frame: bytes) -> None:
        try:
            letter = self._codec.decode(frame)
            if (
                isinstance(letter, MeetingFrame)
                and letter.recipient == self.robot.id != letter.sender
            ):
                self.heard[letter.sender] = now
                self._meetings.receive(now, letter)
                if self._caller:
                    self._caller.online(now)
        except FrameError as error:
            self.dropped[error.reason] += 1

    def _carry_out(self, now: float, order: events.ClosureOrder) -> None:
        try:
            self.floor.obey(now, order)
        except InputError as error:
            self._memory.notice("refusal", stamp=str(order.stamp), reason=str(error))

    def _obey(self, now: float, command: events.Command) -> None:
        memory = self._memory
        if command.name == "charge":
            if self.shift:
                self.shift.charge_now(now)
            return
        if command.name in ("pause", "resume"):
            memory.paused = command.name == "pause"
            self._neighbours.restart_timers(now)
        else:
            memory.set_absent(now, "told to", command.name == "leave")
        self._motion.halt()

    def _review(self, now: float) -> None:
        # A meeting may be about to change the territory, so nothing is begun or finished in one.
        free = self._meetings.peer is None
        if self._followed != self.ledger.revision + self.floor.revision:
            self._follow(now)
        while free and now >= self._alarms.next:
            self._alarms.ring(now)
            if self._followed != self.ledger.revision + self.floor.revision:
                self._follow(now)
        if free:
            self._tasks.review(now)
            self._motion.review(now)
            self._take_over_the_dead(now)
        revisions = self._revisions()
        if revisions != self._saved:
            self._saved = revisions
            self._out.insert(0, events.Save())
            self._tell_of_closures()
            if self._caller:
                self._caller.follow(now)

    def _tell_of_closures(self) -> None:
        revision = self.floor.observed.revision + self.floor.orders.revision
        if revision != self._closures_revision:
            self._closures_revision = revision
            self._out.append(events.ClosuresChanged())

    def _follow(self, now: float) -> None:
        """Draws the consequences of a change in the ledger or the closures."""
        if self._followed < 0:
            self._tell_of_closures()
        self._followed = self.ledger.revision + self.floor.revision
        self._memory.changed_at = now
        self._neighbours.refresh(now)
        before, self.territory = self.territory, self.floor.territory(self.robot.id)
        if before is not self.territory and not np.array_equal(before, self.territory):
            self._out.append(events.TerritoryChanged(self.territory))
        if self._caller:
            self._caller.follow(now)
        for duty in self._duties:
            duty.follow(now)

    def _take_over_the_dead(self, now: float) -> None:
        memory, dead = self._memory, self._neighbours.presumed_dead(now)
        if self._caller and dead is not None:
            dead = dead if self._caller.can_judge(now, dead) and not memory.paused else None
        if dead is not None and (not memory.leaving or self._has_yet_to_hand_over):
            self._neighbours.give_up_on(now, dead)
            self._take_over(now, dead)
        elif memory.reservations and self.territory.size and not memory.leaving:
            deserter = memory.reservations.deserter_among(self._neighbours.heard)
            if deserter is not None:
                self._take_over(now, deserter)

    @property
    def _has_yet_to_hand_over(self) -> bool:
        """The way to an heir may cross a dead robot's floor. A battery cannot wait for that."""
        return self.territory.size > 0 and "to charge" not in self._memory.absences

    def _take_over(self, now: float, dead: int) -> None:
        memory = self._memory
        self.ledger.take_over(self.robot.id, self._neighbours.estate(dead))
        memory.wariness.merge(now, True)
        if memory.centre_search:
            memory.centre_search.posts.retire(dead)
        self._out.append(events.TookOver(dead))
        self._follow(now)
        self._tasks.review(now)
        self._motion.review(now)

    def _revisions(self) -> tuple[int, ...]:
        memory = self._memory
        return memory.gossip.revision, len(memory.absences), memory.paused
