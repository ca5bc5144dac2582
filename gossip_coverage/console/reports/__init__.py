"""The shift report of the console's own logs."""

from .routes import routes

__all__ = ["routes"]
