"""Sums up the robots' notices, alike for a simulation and for a run of ROS nodes."""

from collections import Counter
from collections.abc import Mapping
from typing import Any


class NoticeFigures:
    """Keeps counts only, so that it stays small however long a run is."""

    def __init__(self) -> None:
        self._charging: dict[int | None, bool] = {}
        self._visits: Counter[str] = Counter()
        self.charges = 0
        """How often a robot began to charge."""
        self.lowest_charge: float | None = None
        """From 0 to 1. A robot posts its level when it docks, and at every step of 5%."""

    def add(self, robot: int | None, kind: str, values: Mapping[str, Any]) -> None:
        if kind == "shift":
            charging, level = values["state"] == "charging", values["level"]
            self.charges += charging and not self._charging.get(robot)
            self._charging[robot] = charging
            if self.lowest_charge is None or level < self.lowest_charge:
                self.lowest_charge = level
        elif kind == "checkpoint":
            self._visits[str(values.get("status"))] += 1

    @property
    def checkpoints(self) -> dict[str, int]:
        """Visits that were in time, that were late, and that failed."""
        return {status: self._visits[status] for status in ("done", "late", "failed")}
