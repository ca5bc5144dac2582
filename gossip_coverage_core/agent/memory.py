"""What a robot knows, shared by the parts of its agent."""

from functools import lru_cache
from typing import Any, Literal

from ..features.charging.reservations import Reservations
from ..features.checkpoints.last_visits import LastVisits
from ..features.closures.detector import BlockageDetector
from ..features.patrol.appointments import Appointments
from ..features.patrol.last_seen import LastSeen
from ..features.patrol.schedule import RendezvousSchedule, keeps_appointments
from ..features.patrol.state import PatrolState
from ..features.rebalancing.centre_search import CentreSearch
from ..features.tasks.known_tasks import KnownTasks
from ..features.tasks.queue import TaskQueue
from ..graphs.graph import Graph
from ..scenario import Robot, Scenario
from .background import BackgroundJobs
from .clock import Alarms
from .contact.signal import Signal
from .events import Action, ModeChanged, Notice
from .ownership.known_floor import KnownFloor
from .ownership.ledger import Ledger, Origin
from .ownership.neighbours import Neighbours
from .ownership.takeover_flag import TakeoverFlag
from .protocol.gossip import Gossip
from .protocol.section import Clock, Section

Absence = Literal["told to", "to charge"]


@lru_cache(1)
def _origin(scenario: Scenario) -> Origin:
    """One for all the robots of a simulation."""
    return Origin(scenario.initial_owner)


class Memory:
    def __init__(
        self, scenario: Scenario, robot: Robot, out: list[Action], slowness: float = 1.0
    ) -> None:
        self._out = out
        clock = self.clock = Clock()
        alarms = self.alarms = Alarms()
        self.workshop = BackgroundJobs(out)
        ledger = self.ledger = Ledger(scenario.graph, robot.id, _origin(scenario))
        floor = self.floor = KnownFloor(scenario.graph, robot.id, ledger, clock, alarms)
        self.territory = floor.territory
        self.book = KnownTasks(clock)
        self.wariness = TakeoverFlag()
        sections: list[Section[Any]] = [ledger, self.book, self.wariness]
        sections += [floor.observed, floor.orders]
        self.reservations = Reservations(clock) if scenario.docks or robot.battery else None
        points = scenario.checkpoints
        self.rounds = LastVisits(points, robot.id, ledger, clock) if points else None
        sections += [section for section in (self.reservations, self.rounds) if section]
        self.tasks = TaskQueue(scenario, robot.id, self.book, ledger, floor, alarms, out)
        self.detector = BlockageDetector(scenario, robot.id, floor, alarms, out)
        self.neighbours = Neighbours(scenario, robot.id, ledger, floor, slowness)
        self.patrol: PatrolState | None = None
        self.schedule: RendezvousSchedule | None = None
        if scenario.settled == "patrol":
            sections.append(last_seen := LastSeen(ledger, clock))
            self.patrol = PatrolState(scenario, robot, floor, last_seen)
            if keeps_appointments(scenario):
                self.schedule = RendezvousSchedule(
                    scenario, robot, self.patrol, floor, self.neighbours, clock
                )
                sections += [Appointments(self.schedule), self.schedule.introductions]
        self.centre_search = (
            CentreSearch(scenario, robot.id, self, slowness) if scenario.rebalances else None
        )
        if self.centre_search:
            sections += self.centre_search.sections
            self.neighbours.concerns += self.centre_search.sections
        self.gossip = Gossip(scenario.graph.n, sections)
        self.signal = Signal()
        self.absences: set[Absence] = set()
        self.leaving = False
        """It wants no floor, for any of the `absences`."""
        self.paused = False
        self.changed_at = 0.0
        """When the ledger or the closures last changed."""
        self.moved_at = 0.0
        """When the robot came to the vertex that it is on."""

    @property
    def graph(self) -> Graph:
        """Less the edges that are closed. A new object whenever those change."""
        return self.floor.graph

    def set_absent(self, now: float, reason: Absence, absent: bool) -> None:
        (self.absences.add if absent else self.absences.discard)(reason)
        self.neighbours.accords.clear()
        self.neighbours.restart_timers(now)
        if self.leaving != bool(self.absences):
            self.leaving = not self.leaving
            self._out.append(ModeChanged(self.leaving))
            if self.centre_search:
                self.centre_search.follow()

    def notice(self, kind: str, **values: Any) -> None:
        self._out.append(Notice(kind, values))
