"""The live picture. It is made and serialised once for all viewers, while there are any."""

import asyncio
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

from fastapi import HTTPException

from ..actions import ActionBook, ClosureList
from ..link import FleetLink
from ..tasks import TaskBook
from .checkpoints import shown_checkpoints
from .fleet_watch import FleetWatch
from .floor import FloorLayers, VersionedJson
from .floor_map import map_version, places_version
from .models import LivePicture, ShownDock, ShownZone

# Seconds of real time.
_WATCHED_FOR = 2.0  # after a request
_FRESH = 0.6
_PATIENCE = 5.0
_POLL = 0.02

_OF_EACH_VIEWER = {"age", "floor", "waits"}
_STALLED = "the console has stopped following the fleet: see its output, and restart it"


class MadePicture(NamedTuple):
    made: float
    shown: LivePicture
    json: bytes
    """Of all but what is `_OF_EACH_VIEWER`."""
    floor: VersionedJson
    waits: VersionedJson | None

    def for_viewer(self, floor: str | None, waits: str | None) -> bytes:
        """Who has these versions. With None for `waits`, it wants none."""
        has_floor = floor in (self.floor.version, "none")
        new_waits = self.waits if self.waits and waits not in (None, self.waits.version) else None
        return b'{"age":%.2f,"floor":%b,"waits":%b,%b' % (
            time.monotonic() - self.made,
            b"null" if has_floor else self.floor.json,
            new_waits.json if new_waits else b"null",
            self.json[1:],
        )


class _Audience:
    """It wants a thing for as long as a request waits for that, and a little longer."""

    def __init__(self) -> None:
        self._waiting, self._until = 0, -math.inf

    @property
    def is_wanted(self) -> bool:
        return self._waiting > 0 or time.monotonic() < self._until

    @contextmanager
    def wanted(self) -> Iterator[None]:
        self._waiting += 1
        try:
            yield
        finally:
            self._until = time.monotonic() + _WATCHED_FOR
            self._waiting -= 1


class LivePictures:
    def __init__(
        self,
        link: FleetLink,
        watch: FleetWatch,
        tasks: TaskBook,
        actions: ActionBook,
        closures: ClosureList,
    ) -> None:
        self._link, self._watch, self._tasks = link, watch, tasks
        self._actions, self._closures = actions, closures
        self._layers = FloorLayers(link)
        self._latest: MadePicture | None = None
        self._pictures, self._waits = _Audience(), _Audience()
        link.on_tick(self._tick)

    async def latest(self, *, with_waits: bool = False) -> MadePicture:
        """Where nobody has been watching, this takes until the link's next tick."""
        asked = time.monotonic()
        with self._pictures.wanted(), self._waits.wanted() if with_waits else nullcontext():
            while True:
                picture = self._latest
                if picture and picture.made >= asked - _FRESH and (picture.waits or not with_waits):
                    return picture
                if time.monotonic() >= asked + _PATIENCE:
                    raise HTTPException(503, _STALLED)
                await asyncio.sleep(_POLL)

    def _tick(self) -> None:
        if self._pictures.is_wanted:
            now, floor = time.monotonic(), self._layers.floor(self._watch.robots.names)
            waits = self._layers.waits() if self._waits.is_wanted else None
            shown = self._picture()
            json = shown.model_dump_json(exclude=_OF_EACH_VIEWER).encode()
            self._latest = MadePicture(now, shown, json, floor, waits)

    def _picture(self) -> LivePicture:
        scenario, watch = self._link.scenario, self._watch
        return LivePicture(
            map=map_version(scenario.graph),
            places=places_version(scenario),
            fleet=watch.fleet(),
            stop=self._actions.stop,
            robots=watch.robots.shown(self._layers.colours),
            problems=watch.problems.current,
            tasks=self._tasks.current(),
            open_tasks=self._tasks.open_count,
            closures=self._closures.current(),
            zones=[ShownZone(name=name, polygon=[*each]) for name, each in scenario.zones.items()],
            docks=[
                ShownDock(name=d.name, at=d.pose[:2], heading=d.pose[2]) for d in scenario.docks
            ],
            checkpoints=[*shown_checkpoints(self._link)],
            actions=self._actions.recent,
        )
