"""Which robots are at work, and why the others are not."""

from .run_calendar import RunCalendar

STOPS = ("death", "crash", "flat battery", "silence")
"""The kinds of fault after which a robot is not heard from."""
_RETURNS = ("restart", "return")


class Attendance:
    """A robot is at work while it holds floor, and is not stopped, lost, paused or charging.

    Only working hours count. A robot that was taken off the list is missed by nobody.
    """

    def __init__(self, calendar: RunCalendar) -> None:
        self._calendar = calendar
        self._robots = set(calendar.periods[0].scenario.robots)
        self._holding = set(self._robots)
        self._away: set[int] = set()
        self._paused: set[int] = set()
        self._told_to_leave: dict[int, float] = {}
        self._stopped: dict[int, tuple[float, str]] = {}
        self._counted_to = self._robot_seconds = self._seconds_with_nobody = 0.0

    @property
    def stopped(self) -> dict[int, tuple[float, str]]:
        """Since when, and the kind of fault. Being `lost` is one."""
        removed = self._calendar.scenario.removed
        return {robot: stop for robot, stop in self._stopped.items() if robot not in removed}

    @property
    def out_of_action(self) -> dict[int, tuple[float, str]]:
        """Those that have stopped, and those that were told to leave and hold no floor."""
        gone = self._told_to_leave.keys() - self._holding - self._calendar.scenario.removed.keys()
        return {robot: (self._told_to_leave[robot], "leave") for robot in gone} | self.stopped

    @property
    def is_down(self) -> bool:
        if not (self._stopped and self.stopped):
            return False
        return self.out_of_action.keys() >= self._robots - self._calendar.scenario.removed.keys()

    def state(self, robot: int) -> str:
        """`working`, `paused`, `charging`, `left`, `standing by`, or the fault that stopped it."""
        if robot in self._stopped:
            return self._stopped[robot][1]
        if robot in self._paused:
            return "paused"
        if robot in self._away:
            return "charging"
        if robot in self._holding:
            return "working"
        return "left" if robot in self._told_to_leave else "standing by"

    def claim(self, t: float, robot: int, *, holds_floor: bool) -> None:
        self._advance(t, robot)
        (self._holding.add if holds_floor else self._holding.discard)(robot)

    def shift(self, t: float, robot: int, state: str) -> None:
        self._advance(t, robot)
        at_work = state in ("working", "handing over", "undocking")
        (self._away.discard if at_work else self._away.add)(robot)

    def fault(self, t: float, robot: int, kind: str) -> None:
        self._advance(t, robot)
        _, before = self._stopped.get(robot, (t, None))
        if kind in ("pause", "resume"):
            (self._paused.add if kind == "pause" else self._paused.discard)(robot)
        elif kind == "leave":
            self._told_to_leave[robot] = t
        elif kind == "join":
            self._told_to_leave.pop(robot, None)
        elif kind in _RETURNS or (kind == "localised" and before == "lost"):
            self._stopped.pop(robot, None)
        elif (kind in STOPS and before not in STOPS) or (kind == "lost" and before is None):
            self._stopped[robot] = t, kind

    def mean_at_work(self, end: float) -> float:
        worked = self._calendar.worked(end)
        seconds = self._robot_seconds + self._at_work * (worked - self._counted_to)
        return seconds / worked if worked else self._at_work

    def seconds_with_nobody(self, end: float) -> float:
        uncounted = self._calendar.worked(end) - self._counted_to
        return self._seconds_with_nobody + (not self._at_work) * uncounted

    @property
    def _at_work(self) -> int:
        idle = self._away | self._paused | self._stopped.keys()
        return len(self._holding) - len(idle & self._holding)

    def _advance(self, t: float, robot: int) -> None:
        worked = self._calendar.worked(t)
        self._robot_seconds += self._at_work * (worked - self._counted_to)
        self._seconds_with_nobody = self.seconds_with_nobody(t)
        self._counted_to = worked
        self._robots.add(robot)
