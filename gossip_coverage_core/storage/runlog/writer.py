"""Writes a run log."""

from __future__ import annotations

import itertools
import json
import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...features.patrol.tours import sight_of
from ...support.arrays import Vertices
from ...support.outputs import prepare_output
from .floor_image import FloorImage

if TYPE_CHECKING:
    from ...scenario import Scenario
    from .verdict import Ending

FORMAT = "gossip-coverage-run"
VERSION = 1


class RunLogWriter:
    """Robots are named by id, and `t` is seconds since the run began.

    Claims start as the scenario's initial partition. An earlier log at `path` is set aside.
    """

    def __init__(
        self, path: str | Path, scenario: Scenario, source: Literal["simulate", "ros"]
    ) -> None:
        self.path = Path(path)
        header = _header(scenario, source)
        prepare_output(self.path, FORMAT.encode(), "run log")
        _set_aside(self.path)
        # A simulation can be run again from its seed. A real run cannot, so each line is flushed.
        self._file = self.path.open("w", buffering=1 if source == "ros" else -1, encoding="utf-8")
        self._write(header)
        self._file.flush()

    def __enter__(self) -> RunLogWriter:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def robot(self, t: float, id: int, name: str) -> None:
        """A robot that the scenario does not list has appeared."""
        self._event(t, "robot", robot=id, name=name)

    def territory(self, t: float, id: int, vertices: Vertices) -> None:
        """What the robot itself claims. Empty when it is dead or gone."""
        self._event(t, "territory", robot=id, vertices=np.asarray(vertices).tolist())

    def pose(self, t: float, id: int, x: float, y: float) -> None:
        """A measured position, in metres in the map frame."""
        if math.isfinite(x + y):
            self._file.write(
                f'{{"t":{t:.3f},"event":"pose","robot":{id},"x":{x:.3f},"y":{y:.3f}}}\n'
            )

    def visit(self, t: float, id: int, vertex: int) -> None:
        """The robot has arrived at a vertex. For hosts that move robots along the graph."""
        self._file.write(f'{{"t":{t:.3f},"event":"visit","robot":{id},"vertex":{vertex}}}\n')

    def meeting(self, t: float, i: int, j: int, exchanged: bool) -> None:
        self._event(t, "meeting", robots=[i, j], exchanged=exchanged)

    def fault(self, t: float, kind: str, id: int | None, detail: str = "") -> None:
        self._event(t, "fault", kind=kind, robot=id, detail=detail)

    def task(
        self, t: float, task_id: int, id: int | None, vertex: int, status: str, reason: str = ""
    ) -> None:
        """`status` is requested, accepted, waiting, done, failed, refused or cancelled."""
        # Task ids have 63 bits, and many JSON readers keep only 53 bits of a number.
        self._event(
            t, "task", task=str(task_id), robot=id, vertex=vertex, status=status, reason=reason
        )

    def notice(self, t: float, id: int | None, kind: str, values: Mapping[str, Any]) -> None:
        self._event(t, "notice", kind=kind, robot=id, values=dict(values))

    def end(self, t: float, converged: bool, ending: Ending | None = None, why: str = "") -> None:
        self._event(t, "end", converged=converged, ended=ending, why=why)

    def _event(self, t: float, event: str, **fields: object) -> None:
        self._write({"t": round(t, 3), "event": event, **fields})

    def _write(self, line: dict[str, Any]) -> None:
        self._file.write(_encode(line) + "\n")


_encode = json.JSONEncoder(separators=(",", ":"), default=lambda scalar: scalar.item()).encode


def _header(scenario: Scenario, source: str) -> dict[str, Any]:
    graph = scenario.graph
    return {
        "format": FORMAT,
        "version": VERSION,
        "source": source,
        "name": scenario.name,
        "settings": {
            key: getattr(scenario, key)
            for key in ("rule", "motion", "settled", "comm_range", "comm_rate", "seed")
        },
        "robots": [{"name": robot.name, "speed": robot.speed} for robot in scenario.robots],
        "docks": [
            {"name": dock.name, "vertex": dock.vertex, "robot": dock.robot}
            for dock in scenario.docks
        ],
        "checkpoints": [
            {"name": point.name, "vertex": point.vertex, "every": point.every}
            for point in (() if scenario.rule == "lloyd" else scenario.checkpoints)
        ],
        "warnings": list(scenario.warnings),
        "sight": sight.to_json() if (sight := sight_of(scenario)) else None,
        "owner": scenario.initial_owner.tolist(),
        "graph": {
            "edges": graph.edges.tolist(),
            "weights": graph.weights.tolist(),
            "phi": graph.phi.tolist(),
            "xy": None if graph.xy is None else np.round(graph.xy, 3).tolist(),
        },
        "map": None if scenario.floor is None else FloorImage.of(scenario.floor).to_json(),
    }


def _set_aside(path: Path) -> None:
    if path.is_file() and path.stat().st_size:
        names = (path.with_name(f"{path.stem}.{k}{path.suffix}") for k in itertools.count(1))
        aside = path.rename(next(name for name in names if not name.exists()))
        logging.getLogger(__name__).warning("the earlier run log %s is now %s", path, aside.name)
