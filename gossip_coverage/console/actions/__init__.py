"""Orders to the fleet: closing and opening floor, and commands to robots."""

from .api import routes
from .book import ActionBook
from .closures import ClosureList

__all__ = ["ActionBook", "ClosureList", "routes"]
