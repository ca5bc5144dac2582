"""The routes for tasks."""

from typing import Annotated, Literal, TypeVar, get_args

from fastapi import APIRouter, HTTPException, Path, Query, Response

from gossip_coverage_core.features.tasks import check_id

from ...client.tasks import TaskSpec
from ..access import Operator
from ..models import errors
from .book import TaskBook, TaskConflict, TooManyTasks
from .models import OPEN, NewTask, ShownTask, TaskStage

_MAX_PAGE = 5000
_GROUPS = {"open": OPEN, "ended": [each for each in get_args(TaskStage) if each not in OPEN]}
_NOT_FOUND = {404: "No task has this id, or it has expired"}

Answer = TypeVar("Answer")
_TaskId = Annotated[str, Path(description="Percent-encoded, as it may be any text")]


def routes(book: TaskBook) -> APIRouter:
    router = APIRouter(prefix="/api/tasks", tags=["tasks"])

    @router.get("", responses=errors({404: "No task has the id in `before`"}))
    def list_tasks(
        status: Annotated[
            list[Literal[TaskStage, "open", "ended"]] | None, Query(description="Only these")
        ] = None,
        before: Annotated[str | None, Query(description="The last id of the page before")] = None,
        limit: Annotated[int, Query(ge=1, le=_MAX_PAGE)] = _MAX_PAGE,
    ) -> list[ShownTask]:
        """The newest first, with those that reached the fleet by other ways."""
        wanted = {each for word in status or () for each in _GROUPS.get(word, [word])}
        return _found(book.newest(list(wanted), before, limit))

    @router.post(
        "",
        status_code=201,
        responses={
            200: {"model": ShownTask, "description": "It was sent before. This is that task."},
            **errors({409: "The id is that of another task", 503: "Too many tasks are open"}),
        },
    )
    def add_task(body: NewTask, caller: Operator, response: Response) -> ShownTask:
        """Sends a robot to a place. Once answered, the task is on the disk and will be tried."""
        spec = TaskSpec(
            id="" if body.id is None else check_id(str(body.id)),
            x=body.at[0],
            y=body.at[1],
            heading=body.heading,
            action=(body.action or "").strip(),
            priority=body.priority,
            by=caller.name,
        )
        try:
            task, is_new = book.add(spec, body.start)
        except TaskConflict as error:
            raise HTTPException(409, str(error)) from None
        except TooManyTasks as error:
            raise HTTPException(503, str(error), {"Retry-After": "10"}) from None
        response.status_code = 201 if is_new else 200
        return task

    @router.get("/{id:path}", responses=errors(_NOT_FOUND))
    def read_task(id: _TaskId) -> ShownTask:
        return _found(book.find(id))

    @router.delete("/{id:path}", responses=errors({**_NOT_FOUND, 409: "It has ended otherwise"}))
    def cancel_task(id: _TaskId, caller: Operator) -> ShownTask:
        """It is `cancelling` until a robot confirms, and may yet be done. A repeat is harmless."""
        try:
            return _found(book.cancel(id, caller.name))
        except TaskConflict as error:
            raise HTTPException(409, str(error)) from None

    return router


def _found(answer: Answer | None) -> Answer:
    if answer is None:
        raise HTTPException(404, "no task has this id: it was never accepted, or has expired")
    return answer
