"""Serves the page's own files. They hold nothing of the site, and so need no token."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from ..report.page import inline_hashes

_ROOT = Path(__file__).parents[1]
_PACKAGES = "console", "drawing", "report"
_POLICY = (
    "default-src 'none'",
    # A report's own page is opened as a blob, which is under this policy too.
    f"script-src 'self' {inline_hashes('script', 'player')}",
    f"style-src 'self' {inline_hashes('style')}",
    "img-src 'self' data: blob:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
)

HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}
"""For every answer."""


def serve_page(app: FastAPI) -> None:
    """Scripts import each other by their paths in the source tree."""

    @app.get("/", include_in_schema=False)
    def index() -> FileResponse:
        return FileResponse(_ROOT / "console" / "web" / "index.html")

    for package in _PACKAGES:
        files = StaticFiles(directory=_ROOT / package / "web", check_dir=False)
        app.mount(f"/static/{package}/web", files)


def is_public(path: str) -> bool:
    return path in ("/", "/openapi.json") or path.startswith("/static/")
