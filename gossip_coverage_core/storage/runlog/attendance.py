"""Which robots are at work, and why the others are not."""

from collections.abc import Iterable

STOPS = ("death", "crash", "flat battery", "silence")
"""The kinds of fault after which a robot is not heard from."""
_RETURNS = ("restart", "return")


class Attendance:
    """A robot is at work while it holds floor, and is not stopped, lost, paused or charging."""

    def __init__(self, robots: Iterable[int]) -> None:
        self._robots = set(robots)
        self._holding = set(self._robots)
        self._away: set[int] = set()
        self._paused: set[int] = set()
        self._told_to_leave: dict[int, float] = {}
        self._counted_to = self._robot_seconds = self._seconds_with_nobody = 0.0
        self.stopped: dict[int, tuple[float, str]] = {}
        """Since when, and the kind of fault. Being `lost` is one."""

    @property
    def out_of_action(self) -> dict[int, tuple[float, str]]:
        """Those that have stopped, and those that were told to leave and hold no floor."""
        away = {r: (t, "leave") for r, t in self._told_to_leave.items() if r not in self._holding}
        return away | self.stopped

    @property
    def is_down(self) -> bool:
        return bool(self.stopped) and len(self.out_of_action) == len(self._robots)

    def claim(self, t: float, robot: int, *, holds_floor: bool) -> None:
        self._advance(t, robot)
        (self._holding.add if holds_floor else self._holding.discard)(robot)

    def shift(self, t: float, robot: int, state: str) -> None:
        self._advance(t, robot)
        at_work = state in ("working", "handing over", "undocking")
        (self._away.discard if at_work else self._away.add)(robot)

    def fault(self, t: float, robot: int, kind: str) -> None:
        self._advance(t, robot)
        _, before = self.stopped.get(robot, (t, None))
        if kind in ("pause", "resume"):
            (self._paused.add if kind == "pause" else self._paused.discard)(robot)
        elif kind == "leave":
            self._told_to_leave[robot] = t
        elif kind == "join":
            self._told_to_leave.pop(robot, None)
        elif kind in _RETURNS or (kind == "localised" and before == "lost"):
            self.stopped.pop(robot, None)
        elif (kind in STOPS and before not in STOPS) or (kind == "lost" and before is None):
            self.stopped[robot] = t, kind

    def mean_at_work(self, end: float) -> float:
        seconds = self._robot_seconds + self._at_work * (end - self._counted_to)
        return seconds / end if end else self._at_work

    def seconds_with_nobody(self, end: float) -> float:
        return self._seconds_with_nobody + (not self._at_work) * (end - self._counted_to)

    @property
    def _at_work(self) -> int:
        idle = self._away | self._paused | self.stopped.keys()
        return len(self._holding) - len(idle & self._holding)

    def _advance(self, t: float, robot: int) -> None:
        self._robot_seconds += self._at_work * (t - self._counted_to)
        self._seconds_with_nobody = self.seconds_with_nobody(t)
        self._counted_to = t
        self._robots.add(robot)
