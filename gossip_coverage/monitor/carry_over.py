"""What a new day's log must repeat of the robots' news, so that it stands alone."""

from collections.abc import Container, Mapping
from typing import Any

from gossip_coverage_core.storage.runlog import RunLogWriter

_LASTING_NOTICES = (
    "shift",
    "tour",
    "localisation",
    "clock",
    "rest",
    "scenario",
    "dropped",
    "problems",
)
_ENDED_BY = {"silence": "return", "flat battery": "return", "pause": "resume", "leave": "join"}


class CarryOver:
    """Keeps each robot's last notice of each lasting kind, and the faults that still hold."""

    def __init__(self) -> None:
        self._notices: dict[tuple[int | None, str], Mapping[str, Any]] = {}
        self._faults: dict[tuple[int, str], str] = {}

    def notice(self, robot: int | None, kind: str, values: Mapping[str, Any]) -> None:
        if kind in _LASTING_NOTICES:
            self._notices[robot, kind] = values

    def last(self, robot: int, kind: str) -> Mapping[str, Any]:
        return self._notices.get((robot, kind), {})

    def fault(self, robot: int, kind: str, detail: str) -> None:
        for begun, ended in _ENDED_BY.items():
            if kind == begun:
                self._faults[robot, kind] = detail
            elif kind == ended:
                self._faults.pop((robot, begun), None)

    def write(self, t: float, log: RunLogWriter, gone: Container[int | None]) -> None:
        for (robot, kind), values in self._notices.items():
            if robot not in gone:
                log.notice(t, robot, kind, values)
        for (robot, kind), detail in self._faults.items():
            if robot not in gone:
                log.fault(t, kind, robot, detail)
