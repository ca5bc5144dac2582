"""The console's database, and the history that every part writes to it."""

from .database import Database, Sql
from .events import Events

__all__ = ["Database", "Events", "Sql"]
