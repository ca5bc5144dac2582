"""Whatever goes wrong in a route is answered in one form, with a sentence."""

import logging
import sqlite3
from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.routing import compile_path

from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.terminal import printable

from .models import ErrorAnswer

_log = logging.getLogger(__name__)

_SHOWN = 3  # of a request's mistakes
_OF_ANY_ROUTE = {
    401: "No token, or an unknown one",
    422: "The request cannot be carried out as it stands",
    429: "Too many requests",
    503: "The console cannot do it just now",
}
_OF_ACTING = {
    400: "The body cannot be read",
    403: "A watcher's token, or another site's page",
    408: "The body came too slowly",
    413: "The body is too large",
}


def answer_errors(app: FastAPI) -> None:
    @app.exception_handler(InputError)
    async def bad_input(_: Request, error: InputError) -> JSONResponse:
        return _answer(422, str(error))

    @app.exception_handler(RequestValidationError)
    async def bad_request(_: Request, error: RequestValidationError) -> JSONResponse:
        return _answer(422, "; ".join(map(_in_words, error.errors()[:_SHOWN])))

    @app.exception_handler(405)
    async def bad_method(request: Request, _: Exception) -> JSONResponse:
        """Starlette would name only the methods of the path's first route."""
        paths = app.openapi()["paths"]
        matches = (path for path in paths if compile_path(path)[0].match(request.scope["path"]))
        allowed = ", ".join(map(str.upper, paths.get(next(matches, ""), ["get"])))
        return JSONResponse({"detail": f"this path takes {allowed}"}, 405, {"Allow": allowed})

    @app.exception_handler(OSError)
    @app.exception_handler(sqlite3.OperationalError)
    async def bad_disk(_: Request, error: Exception) -> JSONResponse:
        _log.warning("a request failed: %s", error)
        cause = f"the console cannot use its disk ({error})"
        return _answer(503, f"{cause}: check the free space and the permissions, and try again")


def declare_errors(description: dict[str, Any]) -> None:
    """Adds to an OpenAPI description the errors that any route may give, in their true form."""
    schemas = description["components"]["schemas"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    schemas["ErrorAnswer"] = ErrorAnswer.model_json_schema()
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/ErrorAnswer"}}}
    for operations in description["paths"].values():
        for method, operation in operations.items():
            answers = operation["responses"]
            if answers.get("422", {}).get("description") == "Validation Error":
                del answers["422"]
            for code, meaning in (_OF_ANY_ROUTE | ({} if method == "get" else _OF_ACTING)).items():
                answers.setdefault(str(code), {"description": meaning})
            for status in answers:
                if status >= "400":
                    answers[status]["content"] = content


def _in_words(mistake: Mapping[str, Any]) -> str:
    part, *keys = mistake["loc"]
    if mistake["type"] == "json_invalid":
        return f"the body is not JSON: {mistake['ctx']['error']}"
    if part == "body" and not keys and isinstance(mistake.get("input"), bytes):
        return "send the body as JSON, with `Content-Type: application/json`"
    where = ".".join(map(str, keys))[:80] or f"the {part}"
    return f"{where}: {mistake['msg'].removeprefix('Value error, ')}"


def _answer(status: int, detail: str) -> JSONResponse:
    return JSONResponse({"detail": printable(detail)}, status)
