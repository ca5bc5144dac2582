"""The routes for watching."""

import threading
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response

from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.site.floor import Floor

from ..access import Operator
from ..actions import ActionBook, ClosureList
from ..models import errors
from ..services import Services
from ..tasks import TaskBook
from .fleet_watch import FleetWatch
from .floor_map import shown_map, shown_places
from .live import LivePictures
from .metrics import FleetMetrics
from .models import LivePicture, ShownMap, ShownPlaces, ShownProblem, ShownRobot

_JSON = "application/json"
_ENDED = "no problem has this id, as it may have ended"
_Floor = Annotated[
    str | None, Query(description="The version of `floor` that you have, or `none` to get none")
]
_Waits = Annotated[
    str | None, Query(description="Asks for `waits`: the version that you have, or empty")
]


def routes(
    services: Services, tasks: TaskBook, actions: ActionBook, closures: ClosureList
) -> APIRouter:
    router, link = APIRouter(prefix="/api", tags=["watching"]), services.link
    watch = FleetWatch(services)
    pictures = LivePictures(link, watch, tasks, actions, closures)
    services.metrics.register(FleetMetrics(link, watch, actions))
    drawing = threading.Lock()

    def map_json() -> bytes:
        with drawing:
            scenario = link.scenario
            return _map_json(scenario.graph, scenario.floor)

    def draw_ahead() -> None:
        map_json()
        shown_places(link.scenario)

    services.on_upkeep(draw_ahead)  # So the first viewer does not wait for it.

    @router.get("/map", response_model=ShownMap)
    def read_map() -> Response:
        """The floor that the fleet runs on. It changes only with its `version`."""
        return Response(map_json(), media_type=_JSON)

    @router.get("/places")
    def read_places() -> ShownPlaces:
        """What people call each part of the map. It changes only with its `version`."""
        return shown_places(link.scenario)

    @router.get("/live", response_model=LivePicture)
    async def read_live_picture(floor: _Floor = None, waits: _Waits = None) -> Response:
        """All that the page draws. It is renewed four times a second."""
        picture = await pictures.latest(with_waits=waits is not None)
        return Response(picture.for_viewer(floor, waits), media_type=_JSON)

    @router.get("/robots")
    async def list_robots() -> list[ShownRobot]:
        """Those that the scenario lists, and any others that were heard in the last 10 minutes."""
        return (await pictures.latest()).shown.robots

    @router.get("/problems")
    async def list_problems() -> list[ShownProblem]:
        """The worst first."""
        await pictures.latest()  # So they are no older than that.
        return watch.problems.current

    @router.post("/problems/{id}/acknowledge", responses=errors({404: _ENDED.capitalize()}))
    def acknowledge_problem(id: str, caller: Operator) -> ShownProblem:
        """Shows the others that somebody has seen it. That lasts until the problem ends."""
        if (problem := watch.problems.acknowledge(id, caller.name)) is None:
            raise HTTPException(404, f"{_ENDED}: see /api/problems")
        return problem

    return router


@lru_cache(1)
def _map_json(graph: Graph, floor: Floor | None) -> bytes:
    return shown_map(graph, floor).model_dump_json().encode()
