"""The routes for the event stream, and for the log of actions."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from typing import Annotated, get_args

from fastapi import APIRouter, Header, HTTPException, Query, Request
from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from .access import is_still_welcome
from .models import errors
from .services import Services
from .store.events import EventKind, LogLine

MAX_STREAMS = 64
_AT_ONCE = 500  # events
_POLL = 0.05  # s
_SIGN_OF_LIFE = 10.0  # s
_AN_ID = r"^[0-9]{1,18}$"
_AN_EVENT = {
    "type": "object",
    "properties": {
        "id": {"type": "string", "pattern": _AN_ID},
        "event": {"enum": get_args(EventKind)},
        "data": {"type": "string", "contentMediaType": "application/json"},
    },
}


class _EventStream(StreamingResponse):
    media_type = "text/event-stream"
    open_now = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if _EventStream.open_now >= MAX_STREAMS:
            raise HTTPException(503, f"{MAX_STREAMS} streams are open already: close one")
        _EventStream.open_now += 1
        try:
            await super().__call__(scope, receive, send)
        finally:
            _EventStream.open_now -= 1


def routes(services: Services) -> APIRouter:
    router, events = APIRouter(prefix="/api", tags=["history"]), services.events

    @router.get(
        "/events",
        response_class=_EventStream,
        status_code=200,
        responses={
            200: {"content": {_EventStream.media_type: {"schema": _AN_EVENT}}},
            **errors({410: "Events after that id are no longer kept"}),
        },
    )
    def follow_events(
        request: Request,
        after: Annotated[
            str | None, Query(pattern=_AN_ID, description="The last id seen. Without it, from now")
        ] = None,
        kind: Annotated[list[EventKind] | None, Query(description="Only these")] = None,
        follow: Annotated[bool, Query(description="False ends it after the latest event")] = True,
        last_event_id: Annotated[str | None, Header(pattern=_AN_ID)] = None,
    ) -> _EventStream:
        """Server-sent events, in order and each once. `Last-Event-ID` goes before `after`.

        An event's data is JSON with its `kind`, its `date`, who it was `by` or null, and under the
        name of its kind, what it is about.
        """
        kept = events.kept()
        if (last := int(last_event_id or after or kept[-1])) not in kept:
            raise HTTPException(
                410,
                f"the stream can be resumed after the ids {kept[0]} to {kept[-1]}, and not {last}: "
                "follow it from now, and then read the tasks anew",
            )
        return _EventStream(
            _stream(services, last, kind, lambda: follow and is_still_welcome(request))
        )

    @router.get("/log")
    def read_log(
        before: Annotated[str, Query(pattern=_AN_ID, description="For the next page")] = "9" * 18,
        kind: EventKind | None = None,
        limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    ) -> list[LogLine]:
        """Who did what, the latest first."""
        return events.log(int(before), limit, kind)

    return router


async def _stream(
    services: Services, last: int, kinds: list[EventKind] | None, goes_on: Callable[[], bool]
) -> AsyncIterator[str]:
    """An id comes by itself at first and in each pause, so that any break can be resumed."""
    read_at, spoke = -1, -_SIGN_OF_LIFE
    while True:
        if time.monotonic() > spoke + _SIGN_OF_LIFE:
            spoke = time.monotonic()
            yield f"id: {last}\n\n"
        if (revision := services.database.revision) != read_at:
            batch = await asyncio.to_thread(services.events.after, last, _AT_ONCE)
            if batch and batch[0].id != last + 1:
                return  # The reader is too slow, and learns so when it resumes.
            if wanted := [event for event in batch if not kinds or event.kind in kinds]:
                yield "".join(f"id: {e.id}\nevent: {e.kind}\ndata: {e.data}\n\n" for e in wanted)
            last = batch[-1].id if batch else last
            if len(batch) == _AT_ONCE:
                continue
            read_at = revision
        if services.stopping.is_set() or not goes_on():
            return
        await asyncio.sleep(_POLL)
