"""The routes for actions and closures."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query

from ..access import Operator
from ..models import errors
from ..services import Services
from .book import ActionBook
from .closures import ClosureList
from .giving import closure_from, command_from, opening_from
from .models import NewClosure, NewCommand, NewOpening, ShownAction, ShownClosure

_UNKNOWN = "no action has this id, or it is no longer kept"
_TAKEN = errors({409: "Another action has this id, or too many orders wait for robots"})


def routes(services: Services, book: ActionBook, closures: ClosureList) -> APIRouter:
    router = APIRouter(prefix="/api", tags=["actions"])
    own_thread = ThreadPoolExecutor(1, "commands")  # A flood of tasks may hold all the server's.
    services.on_close(own_thread.shutdown)

    @router.post("/commands", status_code=202, responses=_TAKEN)
    async def give_command(asked: NewCommand, caller: Operator) -> ShownAction:
        """A pause holds until the robot is resumed. It is no emergency stop.

        Any other command expires for a robot that has not answered within 5 minutes.
        """
        make = partial(command_from, asked, caller.name)
        return await asyncio.wrap_future(own_thread.submit(book.give, asked, make))

    @router.post("/closures", status_code=202, responses=_TAKEN)
    def close_area(asked: NewClosure, caller: Operator) -> ShownAction:
        """Robots are told until it ends. Its time counts from now, whenever they hear of it."""
        return book.give(asked, partial(closure_from, asked, caller.name))

    @router.post("/openings", status_code=202, responses=_TAKEN)
    def open_area(asked: NewOpening, caller: Operator) -> ShownAction:
        """Opens the area, whoever has closed it, and calls off its later closures.

        It expires for a robot that has not answered within 5 minutes.
        """
        return book.give(asked, partial(opening_from, asked, caller.name))

    @router.get("/closures")
    def list_closures() -> list[ShownClosure]:
        """Those in force and to come. While no robot is heard, they are as last heard."""
        return closures.current()

    @router.get("/actions")
    def list_actions(
        limit: Annotated[int, Query(ge=1, le=1000)] = 100,
        before: Annotated[str | None, Query(description="The last id of the page before")] = None,
    ) -> list[ShownAction]:
        """The latest first."""
        return book.latest(limit, before)

    @router.get("/actions/{id}", responses=errors({404: _UNKNOWN.capitalize()}))
    def read_action(id: str) -> ShownAction:
        if (action := book.get(id)) is None:
            raise HTTPException(404, f"{_UNKNOWN}: see /api/actions")
        return action

    return router
