"""Puts the console's parts together."""

from collections.abc import Iterator

from fastapi import APIRouter, FastAPI
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest

from . import actions, history, reports, site, tasks, watch
from .access import Caller, Guard, Operator, Tokens
from .errors import answer_errors, declare_errors
from .page import HEADERS, is_public, serve_page
from .services import Services

_PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8"


def make_app(services: Services, tokens: Tokens) -> FastAPI:
    app = FastAPI(
        title="gossip_coverage console",
        summary="Watch and operate a fleet of robots.",
        version="1",
        docs_url=None,  # Those pages load their scripts from elsewhere.
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    for router in _parts(services):
        app.include_router(router)
    serve_page(app)
    answer_errors(app)
    app.add_middleware(GZipMiddleware, minimum_size=4096, compresslevel=1)
    app.add_middleware(Guard, tokens=tokens, is_public=is_public, headers=HEADERS)
    _describe(app)
    return app


def _parts(services: Services) -> Iterator[APIRouter]:
    yield site.routes(services)
    book = tasks.TaskBook(services)
    book.start()
    yield tasks.routes(book)
    given = actions.ActionBook(services)
    closures = actions.ClosureList(services.link, given)
    yield actions.routes(services, given, closures)
    yield watch.routes(services, book, given, closures)
    yield reports.routes(services)
    yield history.routes(services)
    yield _own_routes(services)


def _own_routes(services: Services) -> APIRouter:
    router = APIRouter(tags=["console"])

    @router.get("/api/me")
    async def read_caller(caller: Operator) -> Caller:
        """Whose token this is, and whether it may act."""
        return caller

    @router.get("/metrics", response_class=PlainTextResponse)
    def read_metrics() -> PlainTextResponse:
        """In Prometheus's text format."""
        return PlainTextResponse(generate_latest(services.metrics), media_type=_PROMETHEUS)

    return router


def _describe(app: FastAPI) -> None:
    """FastAPI keeps the description that it has made, and knows nothing of the guard."""
    description = app.openapi()
    description["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    description["security"] = [{"token": []}]
    declare_errors(description)
