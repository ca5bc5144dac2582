"""What the fleet is doing, and what is wrong with it."""

from .api import routes

__all__ = ["routes"]
