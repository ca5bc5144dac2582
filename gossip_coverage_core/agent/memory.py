"""What a robot knows, shared by the parts of its agent."""

from functools import lru_cache
from typing import Any, Literal

from ..features.charging.reservations import Bookings
from ..features.checkpoints.last_visits import Rounds
from ..features.closures.detector import Lookout
from ..features.patrol.appointments import Appointments
from ..features.patrol.last_seen import LastSeen
from ..features.patrol.schedule import Diary, keeps_appointments
from ..features.patrol.state import Beat
from ..features.rebalancing.centre_search import Mover
from ..features.tasks.known_tasks import TaskBook
from ..features.tasks.queue import TaskQueue
from ..graphs.graph import Graph
from ..scenario import Robot, Scenario
from .background import Workshop
from .clock import Alarms
from .contact.signal import Signal
from .events import Action, ModeChanged, Notice
from .ownership.known_floor import Terrain
from .ownership.ledger import Ledger, Origin
from .ownership.neighbours import Neighbours
from .ownership.takeover_flag import Wariness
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
        self.workshop = Workshop(out)
        ledger = self.ledger = Ledger(scenario.graph, robot.id, _origin(scenario))
        terrain = self.terrain = Terrain(scenario.graph, robot.id, ledger, clock, alarms)
        self.territory = terrain.territory
        self.book = TaskBook(clock)
        self.wariness = Wariness()
        sections: list[Section[Any]] = [ledger, self.book, self.wariness]
        sections += [terrain.findings, terrain.orders]
        self.bookings = Bookings(clock) if scenario.docks or robot.battery else None
        points = scenario.checkpoints
        self.rounds = Rounds(points, robot.id, ledger, clock) if points else None
        sections += [section for section in (self.bookings, self.rounds) if section]
        self.tasks = TaskQueue(scenario, robot.id, self.book, ledger, terrain, alarms, out)
        self.lookout = Lookout(scenario, robot.id, terrain, alarms, out)
        self.neighbours = Neighbours(scenario, robot.id, ledger, terrain, slowness)
        self.beat: Beat | None = None
        self.diary: Diary | None = None
        if scenario.settled == "patrol":
            sections.append(last_seen := LastSeen(ledger, clock))
            self.beat = Beat(scenario, robot, terrain, last_seen)
            if keeps_appointments(scenario):
                self.diary = Diary(scenario, robot, self.beat, terrain, self.neighbours, clock)
                sections += [Appointments(self.diary), self.diary.introductions]
        self.mover = Mover(scenario, robot.id, self, slowness) if scenario.rebalances else None
        if self.mover:
            sections += self.mover.sections
            self.neighbours.concerns += self.mover.sections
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
        return self.terrain.graph

    def set_absent(self, now: float, reason: Absence, absent: bool) -> None:
        (self.absences.add if absent else self.absences.discard)(reason)
        self.neighbours.accords.clear()
        self.neighbours.restart_timers(now)
        if self.leaving != bool(self.absences):
            self.leaving = not self.leaving
            self._out.append(ModeChanged(self.leaving))
            if self.mover:
                self.mover.follow()

    def notice(self, kind: str, **values: Any) -> None:
        self._out.append(Notice(kind, values))
