"""Checks each request before any route sees it, so that a new route is safe by default.

A token comes only in a header, and no answer allows another origin. So a browser has nothing that
it could send for another site's page.
"""

import asyncio
import time
from collections.abc import Callable, Mapping
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .rates import PER_SECOND, RateLimit
from .tokens import Caller, Tokens

MAX_BODY_BYTES = 1_000_000
_TIME_FOR_BODY = 20.0  # s
_READING = "GET", "HEAD"


class Guard:
    """ASGI middleware. `headers` go on each answer that does not have them already."""

    def __init__(
        self,
        app: ASGIApp,
        tokens: Tokens,
        is_public: Callable[[str], bool],
        headers: Mapping[str, str],
    ) -> None:
        self._app, self._tokens, self._is_public, self._headers = app, tokens, is_public, headers
        self._rates = RateLimit()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in self._headers.items():
                    headers.setdefault(name, value)
            await send(message)

        request, answer = Request(scope, receive), self._app
        try:
            if request.method not in _READING or not self._is_public(scope["path"]):
                self._admit(request)
            if request.method not in _READING:
                receive = _replay(await _body_of(request), receive)
        except HTTPException as refusal:
            answer = JSONResponse({"detail": refusal.detail}, refusal.status_code, refusal.headers)
        except ClientDisconnect:
            return None
        return await answer(scope, receive, send_with_headers)

    def _admit(self, request: Request) -> None:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        token = token.strip() if scheme.lower() == "bearer" else ""
        if (caller := self._tokens.caller_of(token)) is None:
            cause = (
                "this token is not in the console's token file" if token else "a token is needed"
            )
            fix = "send `Authorization: Bearer TOKEN`, or open the link that the console printed"
            raise HTTPException(401, f"{cause}: {fix}", {"WWW-Authenticate": "Bearer"})
        if request.method not in _READING and caller.role != "operator":
            raise HTTPException(403, "this token may only watch: ask for an operator's")
        if request.method not in _READING and _is_from_another_site(request):
            raise HTTPException(403, "another site's page may not act here: use the console's own")
        # By route too, so that a flood of tasks leaves room for a command to stop.
        route = request.scope["path"].split("/")[1:3]
        if not self._rates.admits(time.monotonic(), (token, *route)):
            cause = f"a token may ask this up to {PER_SECOND:.0f} times a second"
            raise HTTPException(429, f"{cause}: wait, and send it again", {"Retry-After": "1"})
        request.state.caller = caller
        request.state.is_still_welcome = lambda: self._tokens.caller_of(token) is not None


async def _caller(request: Request) -> Caller:
    caller: Caller = request.state.caller
    return caller


Operator = Annotated[Caller, Depends(_caller)]
"""A route's argument for who is calling. The guard lets only operators do more than GET."""


def is_still_welcome(request: Request) -> bool:
    """For an answer that goes on, during which the token may be withdrawn."""
    return bool(request.state.is_still_welcome())


def _is_from_another_site(request: Request) -> bool:
    """Browsers say so themselves, but only over TLS or to this machine."""
    headers = request.headers
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    return "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host")


async def _body_of(request: Request) -> bytes:
    async def read() -> bytes:
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_BODY_BYTES:
                raise HTTPException(413, f"a request may have up to {MAX_BODY_BYTES:,} bytes")
        return bytes(body)

    try:
        return await asyncio.wait_for(read(), _TIME_FOR_BODY)
    except asyncio.TimeoutError:
        raise HTTPException(408, f"a request has {_TIME_FOR_BODY:.0f} s to arrive") from None


def _replay(body: bytes, receive: Receive) -> Receive:
    unread = [{"type": "http.request", "body": body}]

    async def again() -> Message:
        return unread.pop() if unread else await receive()

    return again
